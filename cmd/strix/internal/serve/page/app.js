// The page's whole state is its URL. Indexed text reaches the document only
// through element(), which makes text nodes of strings.

const $ = id => document.getElementById(id);
const form = $("form");
const number = n => n.toLocaleString("en");
const plural = (n, thing) => `${number(n)} ${thing}${n === 1 ? "" : "s"}`;

let alphabet;
let filter = {}; // from, to and where: the stretch that the results are cut to
let current;     // the search on show: its parameters, its aborter, and its last page

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

async function api(route, parameters, signal) {
  const response = await fetch(`api/${route}?${new URLSearchParams(parameters)}`, { signal });
  const reply = await response.json();
  if (!response.ok) throw Object.assign(new Error(reply.error), { status: response.status });
  return reply;
}

function say(text, isError = false) {
  $("status").textContent = text;
  $("status").classList.toggle("error", isError);
}

function report(error) {
  if (error.status === 409) search();
  else if (error.name !== "AbortError") say(error.status ? error.message : "The server cannot be reached.", true);
}

// Searching

function parameters() {
  return Object.fromEntries([...new FormData(form)].filter(([, v]) => v).map(([k, v]) => [k, v === "on" && k !== "q" ? "1" : v]));
}

function readURL() {
  const values = new URLSearchParams(location.search);
  for (const control of form.elements) {
    if (control.type === "checkbox") control.checked = values.get(control.name) === "1";
    else control.value = values.get(control.name) ?? "";
  }
  filter = values.has("from") ? { from: values.get("from"), to: values.get("to") ?? "", where: values.get("where") ?? "a part" } : {};
}

async function search(remember = "replaceState") {
  current?.aborter.abort();
  const asked = parameters();
  const mine = current = { asked, aborter: new AbortController() };
  history[remember](null, "", `?${new URLSearchParams({ ...asked, ...filter })}`);
  document.title = asked.q ? `${asked.q} – strix` : "strix";
  $("hint").hidden = Boolean(asked.q);
  $("filter").hidden = !filter.from;
  $("filter").textContent = `Only ${filter.where} ✕`;
  $("more").hidden = true;
  document.body.classList.add("waiting");
  try {
    if (!asked.q) return clear();
    const [, chart] = await Promise.all([nextPage(mine), api("chart", asked, mine.aborter.signal)]);
    drawChart(chart);
    const [hit, holder] = alphabet === "text" ? ["line", "file"] : ["hit", "record"];
    const time = Math.max(chart.milliseconds, mine.page.milliseconds);
    const found = chart.count ? `${plural(chart.count, hit)} in ${plural(chart.documents, holder)}` : `No ${hit}s`;
    say(`${chart.complete ? "" : "At least "}${found} · ${time.toFixed(time < 10 ? 1 : 0)} ms`);
  } catch (error) {
    if (mine !== current) return;
    mine.aborter.abort();
    clear();
    report(error);
  } finally {
    if (mine === current) document.body.classList.remove("waiting");
  }
}

function clear() {
  $("results").replaceChildren();
  $("chart").replaceChildren();
  say("");
}

async function nextPage(mine) {
  const { page: last } = mine;
  const scope = last ? { from: last.next, state: last.state } : { from: filter.from ?? "" };
  const page = await api(alphabet === "text" ? "search" : "locate", { ...mine.asked, ...scope, to: filter.to ?? "" }, mine.aborter.signal);
  if (!last) {
    $("results").replaceChildren();
    say("Counting…");
  }
  mine.page = page;
  for (const hit of page.lines ?? page.hits) {
    if (hit.document !== mine.document) $("results").append(element("li", { className: "name" }, hit.file ?? hit.name));
    mine.document = hit.document;
    $("results").append(drawHit(hit, page.state));
  }
  $("more").hidden = !page.next;
}

function setFilter(next) {
  filter = next;
  return search("pushState");
}

// Results

// Spans count bytes, and a line need not be UTF-8.
function highlighted(line) {
  const bytes = line.text_base64 ? Uint8Array.from(atob(line.text_base64), c => c.charCodeAt(0)) : new TextEncoder().encode(line.text);
  const text = (from, to) => new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes.subarray(from, to))
    .replace(/\r$/, "").replace(/[\0-\x08\n-\x1f]/g, c => String.fromCharCode(0x2400 + c.charCodeAt(0)));
  const parts = line.skipped ? ["…"] : [];
  let done = 0;
  for (const { start, end } of line.spans) {
    parts.push(text(done, start), element("mark", {}, text(start, end)));
    done = end;
  }
  return [...parts, text(done), line.skipped + bytes.length < line.length ? "…" : ""];
}

function drawLine(label, parts, isContext) {
  return element("div", { className: isContext ? "line context" : "line" }, element("span", {}, label), element("span", {}, ...parts));
}

async function around(hit, depth, state) {
  if (alphabet === "text") {
    const lines = depth ? (await api("context", { at: `${hit.document}:${hit.offset}`, lines: Math.min(3 * depth ** 2, 400), state })).lines : [hit];
    return lines.map(line => drawLine(String(line.line), highlighted(line.context ? line : hit), line.context));
  }
  const end = hit.offset + hit.length;
  const note = hit.mismatches ? `  ${hit.mismatches} mismatch${hit.mismatches > 1 ? "es" : ""}` : "";
  const rows = [drawLine(`${number(hit.offset + 1)}–${number(end)} ${hit.strand}`.padStart(25), [element("mark", {}, hit.text), note])];
  if (depth) {
    const flank = 40 * depth ** 2;
    const { text, start } = await api("extract", { document: hit.document, start: Math.max(0, hit.offset - flank), end: end + flank, state });
    const parts = [text.slice(0, hit.offset - start), element("mark", {}, text.slice(hit.offset - start, end - start)), text.slice(end - start)];
    rows.push(drawLine(`from ${number(start + 1)} +`.padStart(25), parts, true));
  }
  return rows;
}

function drawHit(hit, state) {
  const item = element("li", { className: "hit", tabIndex: -1, role: "button" });
  let depth = 0;
  const show = async next => {
    depth = next;
    const rows = await around(hit, next, state);
    if (depth !== next) return;
    item.replaceChildren(...rows);
    item.ariaExpanded = String(depth > 0);
  };
  item.onclick = () => getSelection().isCollapsed && show(depth + 1).catch(report);
  item.onkeydown = event => {
    if (event.key === "Enter" || event.key === " ") show(depth + 1).catch(report);
    else if (event.key === "Escape" && depth) show(0);
    else return;
    event.preventDefault();
    event.stopPropagation();
  };
  if (!document.querySelector(".hit")) item.tabIndex = 0;
  show(0);
  return item;
}

// The chart

function drawChart(chart) {
  const focused = $("chart").contains(document.activeElement) && document.activeElement.id;
  const most = Math.max(...chart.rows.flatMap(row => row.bins));
  $("chart").replaceChildren(...chart.rows.map(row => {
    const pick = (id, from, to, where, properties) => {
      const chosen = filter.from === from && filter.to === to;
      return element("button", { id, type: "button", ariaPressed: String(chosen), onclick: () => setFilter(chosen ? {} : { from, to, where }), ...properties });
    };
    const bins = row.bins.map((count, i) => {
      if (!count) return element("i", {});
      const [from, to] = [i * row.binSize, Math.min((i + 1) * row.binSize, row.length)];
      const where = `${row.name}:${number(from + 1)}-${number(to)}`;
      const bar = pick(`bin-${row.document}-${i}`, `${row.document}:${from}`, `${row.document}:${to}`, where, { title: `${number(count)} in ${where}`, tabIndex: -1 });
      bar.style.setProperty("--height", `${Math.max(8, 100 * count / most)}%`);
      return bar;
    });
    return element("div", { className: "row" },
      pick(`row-${row.document}`, `${row.document}:0`, `${row.document + 1}:0`, row.name, { textContent: row.name, title: row.name }),
      element("div", { className: "bins" }, ...bins), element("span", {}, number(row.count)));
  }));
  if (chart.documents > chart.rows.length) $("chart").append(element("p", { className: "context" }, `and ${number(chart.documents - chart.rows.length)} more, with no more hits each`));
  if (focused) $(focused)?.focus();
}

// Keys

function step(selector, by) {
  const all = [...document.querySelectorAll(selector)];
  all[all.indexOf(document.activeElement) + by]?.focus();
}

document.onkeydown = event => {
  const { key, target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey || target.tagName === "SELECT") return;
  if (key === "/" && target !== $("q")) $("q").focus();
  else if (key === "ArrowDown" || key === "ArrowUp") step("#q, .hit, #more:not([hidden])", key === "ArrowDown" ? 1 : -1);
  else if ((key === "ArrowRight" || key === "ArrowLeft") && $("chart").contains(target)) step("#chart button", key === "ArrowRight" ? 1 : -1);
  else if (key === "Escape" && filter.from) setFilter({});
  else return;
  event.preventDefault();
};

// Start

let pause;
form.oninput = () => {
  clearTimeout(pause);
  pause = setTimeout(search, 60);
};
form.onsubmit = event => {
  event.preventDefault();
  search();
};
$("filter").onclick = () => setFilter({});
$("more").onclick = () => {
  const last = [...document.querySelectorAll(".hit")].at(-1);
  $("more").hidden = true;
  nextPage(current).then(() => last.focus({ preventScroll: true }), report);
};
onpopstate = () => {
  readURL();
  search();
};

readURL();
try {
  const info = await api("info", {});
  alphabet = info.alphabet;
  const units = { text: ["file", "byte"], nucleotide: ["record", "base"], protein: ["record", "residue"] }[alphabet];
  $("about").textContent = `${plural(info.documents, units[0])}, ${plural(info.length, units[1])}`;
  $("q").placeholder = alphabet === "text" ? "Text to find" : "Sequence to find";
  for (const label of document.querySelectorAll("[data-for]")) {
    label.hidden = label.querySelector("[name]").disabled = !label.dataset.for.includes(alphabet);
  }
  search();
} catch (error) {
  report(error);
}

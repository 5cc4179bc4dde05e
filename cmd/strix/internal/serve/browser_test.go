package serve

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

type tab struct {
	*testing.T
	ctx context.Context
}

func newTab(t *testing.T, dark bool) tab {
	browser := os.Getenv("STRIX_TEST_BROWSER")
	if browser == "" {
		t.Skip("it needs a browser: set STRIX_TEST_BROWSER=chromium")
	}
	path, err := exec.LookPath(browser)
	check(t, err)
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("force-dark-mode", dark))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox) // it does not start as root otherwise
	}
	ctx, stop := context.WithTimeout(context.Background(), 2*time.Minute)
	ctx, stopBrowser := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(func() {
		closeTab()
		stopBrowser()
		stop()
	})
	return tab{t, ctx}
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	check(b.T, chromedp.Do(b.ctx, steps...))
}

// until waits for a condition, in which $ and $$ select elements.
func (b tab) until(condition string) {
	b.Helper()
	const prelude = "const $ = s => document.querySelector(s), $$ = s => document.querySelectorAll(s);"
	for deadline := time.Now().Add(15 * time.Second); ; time.Sleep(20 * time.Millisecond) {
		if ok, _ := chromedp.Run(b.ctx, chromedp.Evaluate[bool]("{"+prelude+"Boolean("+condition+")}")); ok {
			return
		}
		if time.Now().After(deadline) {
			text, _ := chromedp.Run(b.ctx, chromedp.Evaluate[string]("location.href + document.body.innerText"))
			b.Fatalf("never %s; the page says %.600s", condition, text)
		}
	}
}

func click(selector chromedp.CSS) chromedp.Action[chromedp.Void] { return chromedp.Click(selector) }

func (b tab) status(start string) {
	b.Helper()
	b.until(`$("#status").textContent.startsWith("` + start + `") && !$(".waiting")`)
}

// shoot saves a screenshot, if STRIX_TEST_SHOTS names a folder for them.
func (b tab) shoot(name string) {
	if folder := os.Getenv("STRIX_TEST_SHOTS"); folder != "" {
		picture, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
		check(b.T, err)
		check(b.T, os.WriteFile(filepath.Join(folder, name+".png"), picture, 0o666))
	}
}

func TestPageOnLogs(t *testing.T) {
	const markup = `<img src=x onerror="document.title='run'">`
	s := newSite(t, "", "app.log", numberedLog(900), markup, "é \xff WARN "+markup+"\n")
	b := newTab(t, false)
	b.do(chromedp.EmulateViewport(1100, 700), chromedp.Navigate(s.URL))
	b.until(`$("#about").textContent.startsWith("2 files") && document.activeElement.id == "q"`)
	b.do(chromedp.KeyEvent("warn"))
	b.status("No lines")
	b.do(click(`[name="i"]`))
	b.status("301 lines in 2 files")
	b.until(`location.search == "?q=warn&i=1" && $$(".hit").length == 100 && $("mark").textContent == "WARN"`)
	b.do(chromedp.Focus(chromedp.CSS("#q")), chromedp.KeyEvent(kb.ArrowDown+kb.ArrowDown+kb.Enter))
	b.until(`$$(".hit")[1].children.length == 7`)
	b.shoot("logs")
	b.do(chromedp.KeyEvent(kb.Escape), click("#more"))
	b.until(`$$(".hit").length == 200 && $$(".hit")[1].children.length == 1`)

	b.do(click("#bin-0-0"))
	b.until(`$$(".hit").length == 6 && !$("#filter").hidden`)
	b.do(click("#row-1"), chromedp.Reload())
	b.until(`$$(".hit").length == 1 && $("mark").textContent == "WARN" && $(".hit").textContent.includes("<img") && $(".name").textContent.includes("<img")`)
	b.until(`!$("img") && document.title != "run" && performance.getEntriesByType("resource").every(r => r.name.startsWith(location.origin))`)

	b.do(chromedp.Navigate(s.URL + "/?q=(&regexp=1"))
	b.until(`$(".error").textContent.includes("missing closing")`)
}

func TestPageOnGenomeInTheDarkOnAPhone(t *testing.T) {
	s := newSite(t, "token", "g.fa", ">chr1\n"+strings.Repeat("CCGATTACAGGCATCGTTAGC", 40)+"\n>chr2\nTTTGTCATCAA\n")
	b := newTab(t, true)
	b.do(chromedp.EmulateViewport(360, 700), chromedp.Navigate(s.URL+"/?token=token&q=GATTACR&iupac=1&mismatches=1"))
	b.status("41 hits in 2 records")
	b.do(click(".hit"))
	b.until(`$(".hit .context").textContent.includes("CCGATTACAGG") && document.documentElement.scrollWidth <= innerWidth`)
	b.until(`getComputedStyle(document.body).backgroundColor == "rgb(20, 23, 28)"`)
	b.shoot("genome")
	b.do(click(`[name="forward"]`))
	b.status("40 hits in 1 record")
}

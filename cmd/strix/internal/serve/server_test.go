package serve

import (
	"cmp"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/strix-index/strix/cmd/strix/internal/print"
	"github.com/strix-index/strix/index"
)

var loadTime = flag.Duration("load", time.Second, "how long TestUnderLoad runs")

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type site struct {
	*testing.T
	*httptest.Server
	server *server
	folder string
}

// newSite serves files, which come as name and content in turn.
func newSite(t *testing.T, token string, files ...string) *site {
	s := &site{T: t, folder: t.TempDir()}
	t.Chdir(s.folder)
	var names []string
	for ; len(files) > 0; files = files[2:] {
		check(t, os.WriteFile(files[0], []byte(files[1]), 0o666))
		names = append(names, files[0])
	}
	path := filepath.Join(s.folder, "ix")
	check(t, index.Build(t.Context(), path, names, nil))
	var err error
	s.server, err = newServer(path, Options{Token: token, Hosts: []string{"proxy.example"}, Log: t.Logf})
	check(t, err)
	s.Server = httptest.NewServer(s.server)
	t.Cleanup(func() {
		s.Close()
		s.server.close()
	})
	return s
}

type reply struct {
	Error, State, Text string
	Next               json.RawMessage
	Count              int
	Lines, Hits, Rows  []struct {
		Line, Offset, Skipped, Count int
		Text, Strand                 string
		Spans                        []struct{ Start, End int }
	}
}

func (s *site) get(route string) (r reply, status int) {
	response, err := s.Client().Get(s.URL + "/api/" + route)
	if err == nil {
		defer response.Body.Close()
		status, err = response.StatusCode, json.NewDecoder(response.Body).Decode(&r)
	}
	if err != nil {
		s.Errorf("%s: %v", route, err)
	}
	return r, status
}

func numberedLog(lines int) (text string) {
	var b strings.Builder
	for i := range lines {
		fmt.Fprintf(&b, "2026-03-01 12:%02d:%02d %s block %d; of job %d\n", i/60%60, i%60, []string{"INFO", "INFO", "WARN"}[i%3], i, i%7)
	}
	return b.String()
}

func TestPagesOfText(t *testing.T) {
	long := strings.Repeat("é", maxExtract) + "needle" + strings.Repeat("x", 9000)
	s := newSite(t, "", "a", numberedLog(250), "long", "-"+long)
	next := 3
	for from := "0:0"; from != ""; {
		page, _ := s.get("search?q=w.rn&i=1&regexp=1&limit=30&from=" + from)
		for _, line := range page.Lines {
			if line.Line != next || line.Text[line.Spans[0].Start:line.Spans[0].End] != "WARN" {
				t.Fatalf("got %v, want line %d", line, next)
			}
			next += 3
		}
		from = strings.Trim(string(page.Next), `"`)
	}
	if chart, _ := s.get("chart?q=WARN"); next != 252 || chart.Count != 83 || len(chart.Rows) != 1 {
		t.Errorf("the pages end before line %d; the chart is %v", next, chart)
	}
	if r, _ := s.get("context?at=0:0&lines=2"); len(r.Lines) != 3 {
		t.Errorf("context: %v", r)
	}
	if r, _ := s.get("search?q=needle"); len(r.Lines[0].Text) > maxLine+3 || !strings.HasPrefix(r.Lines[0].Text[r.Lines[0].Spans[0].Start:], "needle") {
		t.Errorf("a long line: %v", r)
	}
	text := ""
	for start := "0"; start != ""; {
		page, _ := s.get("extract?name=long&start=" + start)
		text, start = text+page.Text, string(page.Next)
	}
	if text != "-"+long {
		t.Errorf("extracted %d bytes", len(text))
	}
}

func TestPagesKeepBothStrands(t *testing.T) {
	s := newSite(t, "", "g.fa", ">g\nGAATTCCGAATTC\n")
	first, _ := s.get("locate?q=GAATTC&limit=1")
	second, _ := s.get("locate?q=GAATTC&limit=1&from=" + strings.Trim(string(first.Next), `"`))
	if got := fmt.Sprint(len(first.Hits), second.Hits[1].Offset, second.Hits[1].Strand, second.Next == nil); got != "2 7-true" {
		t.Errorf("got %v and %v", first, second)
	}
}

func TestRefusals(t *testing.T) {
	s := newSite(t, "", "a", "text\n")
	for route, want := range map[string]int{
		"search": 400, "search?q=a&regex=1": 400, "search?q=(&regexp=1": 400, "search?q=a&limit=1001": 400, "search?q=a&from=x": 400, "search?q=a&i=maybe": 400,
		"count?q=" + strings.Repeat("a", maxPattern+1): 400, "count?q=a&mismatches=6": 400, "count?q=a&iupac=1": 400, "count?q=a&state=old": 409,
		"extract?name=ix/catalog.db": 404, "extract?document=1": 404, "extract?document=0&start=9": 400, "extract": 400, "other": 404,
	} {
		if r, status := s.get(route); status != want || r.Error == "" {
			t.Errorf("%.40s: %d %q, want %d", route, status, r.Error, want)
		}
	}
	for request, want := range map[[3]string]int{
		{"GET", "localhost:1", ""}: 200, {"GET", "[::1]:1", ""}: 200, {"GET", "proxy.example", ""}: 200,
		{"GET", "localhost.other.example", ""}: 403, {"GET", "localhost", "cross-site"}: 403, {"POST", "localhost", ""}: 405,
	} {
		w, r := httptest.NewRecorder(), httptest.NewRequest(request[0], "/api/info", nil)
		r.Host = request[1]
		r.Header.Set("Sec-Fetch-Site", request[2])
		if s.server.ServeHTTP(w, r); w.Code != want {
			t.Errorf("%v: %d", request, w.Code)
		}
	}
}

func TestToken(t *testing.T) {
	s := newSite(t, "se;cret", "a", "text\n")
	for _, route := range []string{"info", "info?token=wrong"} {
		if _, status := s.get(route); status != 401 {
			t.Errorf("%s: %d", route, status)
		}
	}
	s.Client().Jar, _ = cookiejar.New(nil)
	response, err := s.Client().Get(s.URL + "/?q=text&token=se%3Bcret")
	check(t, err)
	response.Body.Close()
	if _, status := s.get("info"); status != 200 || response.Request.URL.RawQuery != "q=text" {
		t.Errorf("with the cookie: %d, at %v", status, response.Request.URL)
	}
	if err := Run(t.Context(), "ix", Options{Address: ":0"}); err == nil || !strings.Contains(err.Error(), "token") {
		t.Errorf("on every address with no token: %v", err)
	}
}

func TestBusyAndSlow(t *testing.T) {
	s := newSite(t, "", "a", numberedLog(10))
	defer func(a, b time.Duration) { maxTime, maxWait = a, b }(maxTime, maxWait)
	maxTime = 0
	if _, status := s.get("search?q=INFO"); status != 504 {
		t.Errorf("out of time: %d", status)
	}
	maxWait = time.Millisecond
	for range cap(s.server.running) {
		s.server.running <- struct{}{}
	}
	if r, status := s.get("info"); status != 503 || !strings.HasPrefix(r.Error, "busy") {
		t.Errorf("with no turn free: %d %q", status, r.Error)
	}
}

func TestDroppedRequestCancelsItsQuery(t *testing.T) {
	s := newSite(t, "", "a", "text\n")
	ctx, drop := context.WithCancel(t.Context())
	if err := s.server.run(ctx, func(r *request) error {
		drop()
		return r.search()
	}, map[string][]string{"q": {"text"}}, print.New(io.Discard)); err != context.Canceled || len(s.server.running) > 0 {
		t.Errorf("the query ends with %v", err)
	}
}

func TestShutdown(t *testing.T) {
	newSite(t, "", "a", "text\n")
	ctx, stop := context.WithCancel(t.Context())
	var body []byte
	var client sync.WaitGroup
	check(t, Run(ctx, "ix", Options{Address: "127.0.0.1:0", Log: func(_ string, args ...any) {
		client.Go(func() {
			defer stop()
			if response, err := http.Get(fmt.Sprintf("http://%s/", args[1])); err == nil {
				body, _ = io.ReadAll(response.Body)
				response.Body.Close()
			}
		})
	}}))
	if client.Wait(); !strings.Contains(string(body), "<title>strix") {
		t.Errorf("the page is %q", body)
	}
}

// While 64 clients ask, the index is updated under them.
func TestUnderLoad(t *testing.T) {
	const lines = 30_000
	s := newSite(t, "", "a", numberedLog(lines), "b", "")
	s.Client().Transport.(*http.Transport).MaxIdleConnsPerHost = 64
	var answered, busy atomic.Int64
	var clients sync.WaitGroup
	end := time.Now().Add(*loadTime)
	for i := range uint64(64) {
		clients.Go(func() {
			for rng := rand.New(rand.NewPCG(i, 0)); time.Now().Before(end) && !t.Failed(); answered.Add(1) {
				n := rng.IntN(lines)
				route := []string{fmt.Sprintf("search?q=block+%d%%3B", n), "count?q=INFO", "chart?q=WARN"}[max(0, n%20-17)]
				r, status := s.get(route)
				if status == 503 && strings.HasPrefix(r.Error, "busy") {
					busy.Add(1)
				} else if !cmp.Or(len(r.Lines) == 1 && r.Lines[0].Line == n+1, route[1] == 'o' && r.Count == 2*lines/3, route[1] == 'h' && r.Count == lines/3) {
					t.Errorf("%s: %d %v", route, status, r)
				}
			}
		})
	}
	var heaps []uint64
	for updates := 1; updates <= 6; updates++ {
		time.Sleep(*loadTime / 8)
		check(t, os.WriteFile("b", []byte(strings.Repeat("new\n", updates)), 0o666))
		_, err := index.Update(t.Context(), "ix", nil, nil)
		check(t, err)
		if r, status := s.get("count?q=new"); r.Count != updates && status != 503 {
			t.Errorf("after %d updates: %v", updates, r)
		}
		var m runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&m)
		heaps = append(heaps, m.HeapAlloc>>20)
	}
	clients.Wait()
	t.Logf("%d requests, %d busy; MiB in use: %v", answered.Load(), busy.Load(), heaps)
}

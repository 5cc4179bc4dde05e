// Package serve offers an index over HTTP: a JSON API, and a page that uses it.
// Start with server.go. docs/serve.md describes the API.
package serve

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"net"
	"net/http"
	"runtime"
	"sync"
	"time"

	"github.com/strix-index/strix/index"
)

// Options says where to serve, and whom.
type Options struct {
	Address string
	Token   string
	Hosts   []string // that requests may name, beside this machine's own
	Log     func(format string, args ...any)
}

// The limits of a request. Tests shrink the times.
const (
	maxHeader     = 32 << 10
	maxPattern    = 4 << 10
	maxMismatches = 5
	maxPage       = 1000
	maxExtract    = 1 << 20
	maxLine       = 2 << 10 // of a line's text; the rest is left to extract
	maxWaiting    = 256
)

var maxTime, maxWait = 10 * time.Second, 5 * time.Second

//go:embed page
var page embed.FS

// Run serves the index at path until ctx is cancelled.
func Run(ctx context.Context, path string, o Options) error {
	address, err := net.ResolveTCPAddr("tcp", o.Address)
	if err != nil {
		return fmt.Errorf("--addr: %w", err)
	}
	if !address.IP.IsLoopback() && o.Token == "" {
		return fmt.Errorf("other machines could reach %s, so it needs a token: set STRIX_TOKEN, or pass --token", o.Address)
	}
	s, err := newServer(path, o)
	if err != nil {
		return err
	}
	defer s.close()
	listener, err := net.ListenTCP("tcp", address)
	if err != nil {
		return fmt.Errorf("%w; choose another address with --addr", err)
	}
	web := &http.Server{
		Handler: s, MaxHeaderBytes: maxHeader,
		ReadTimeout: maxTime, WriteTimeout: maxWait + 3*maxTime, IdleTimeout: time.Minute,
	}
	if o.Token == "" {
		o.Log("serving %s at http://%s/", path, listener.Addr())
	} else {
		o.Log("serving %s at http://%s/ (add ?token=...)", path, listener.Addr())
	}
	failed := make(chan error, 1)
	go func() { failed <- web.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.Background(), 3*time.Second)
	defer cancel()
	if web.Shutdown(grace) != nil {
		return web.Close()
	}
	return nil
}

type server struct {
	Options
	path             string
	running, waiting chan struct{}

	mu      sync.Mutex
	current *state
	failure string // the last that reopening met, so that it is logged once
}

// A state is one published state of the index, and the requests that use it.
type state struct {
	*index.Index
	id    string
	users sync.WaitGroup
}

func newServer(path string, o Options) (s *server, err error) {
	s = &server{Options: o, path: path, running: make(chan struct{}, 2*runtime.GOMAXPROCS(0)), waiting: make(chan struct{}, maxWaiting)}
	s.current, err = openState(path)
	return s, err
}

func openState(path string) (*state, error) {
	ix, err := index.Open(path)
	return &state{Index: ix, id: fmt.Sprintf("%x", time.Now().UnixNano())}, err
}

func (st *state) close() {
	st.users.Wait()
	st.Close()
}

func (s *server) close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.current.close()
}

// acquire returns the latest state, which stays open until users.Done.
func (s *server) acquire() *state {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.current.Superseded() {
		if next, err := openState(s.path); err == nil {
			go s.current.close()
			s.current = next
		} else if err.Error() != s.failure {
			s.failure = err.Error()
			s.Log("strix: warning: the index stays as it was: %v", err)
		}
	}
	s.current.users.Add(1)
	return s.current
}

var errBusy = &failure{http.StatusServiceUnavailable, "busy: too many requests at once; try again"}

// admit waits a while for a turn, which ends with a receive from s.running.
func (s *server) admit(ctx context.Context) error {
	select {
	case s.waiting <- struct{}{}:
		defer func() { <-s.waiting }()
	default:
		return errBusy
	}
	select {
	case s.running <- struct{}{}:
		return nil
	case <-time.After(maxWait):
		return errBusy
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (s *server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	h := w.Header()
	h.Set("Content-Security-Policy", "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'")
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Referrer-Policy", "no-referrer")
	h.Set("Cache-Control", "no-store")
	err := s.guard(w, r)
	if err == nil {
		err = s.route(w, r)
	}
	if err != nil && !errors.Is(err, errRedirected) {
		s.refuse(w, err)
	}
}

func (s *server) route(w http.ResponseWriter, r *http.Request) error {
	name, kind := r.URL.Path, ""
	switch name {
	case "/":
		name, kind = "/index.html", "text/html"
	case "/app.js":
		kind = "text/javascript"
	case "/style.css":
		kind = "text/css"
	default:
		return s.answer(w, r)
	}
	content, err := page.ReadFile("page" + name)
	if err == nil {
		w.Header().Set("Content-Type", kind+"; charset=utf-8")
		_, _ = w.Write(content) // the client has gone
	}
	return err
}

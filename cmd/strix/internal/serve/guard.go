package serve

import (
	"cmp"
	"context"
	"crypto/subtle"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strings"

	"github.com/strix-index/strix/cmd/strix/internal/print"
	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/query"
)

// A failure is an error that a client is told of.
type failure struct {
	status  int
	message string
}

func (f *failure) Error() string { return f.message }

func badRequest(format string, args ...any) error {
	return &failure{http.StatusBadRequest, fmt.Sprintf(format, args...)}
}

func (s *server) refuse(w http.ResponseWriter, err error) {
	f, known := errors.AsType[*failure](err)
	switch {
	case known:
	case errors.Is(err, query.ErrPattern), errors.Is(err, query.ErrKind), errors.Is(err, index.ErrEmptyPattern):
		f = &failure{http.StatusBadRequest, err.Error()}
	case errors.Is(err, context.DeadlineExceeded):
		f = &failure{http.StatusGatewayTimeout, fmt.Sprintf("the query took more than %v; narrow it, or use the command line", maxTime)}
	case errors.Is(err, context.Canceled):
		return
	default: // its words may name paths of this machine
		s.Log("strix: %v", err)
		if f = (&failure{http.StatusInternalServerError, "the query failed; the server's log says why"}); errors.Is(err, index.ErrDamaged) {
			f.message = "the index is damaged; the server's log says where"
		}
	}
	if f == errBusy {
		w.Header().Set("Retry-After", "1")
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(f.status)
	out := print.New(w)
	_ = cmp.Or(out.Object().String("error", f.message).End(), out.Flush()) // the client has gone
}

var errRedirected = errors.New("redirected")

// guard refuses what is not a read by someone who may read.
func (s *server) guard(w http.ResponseWriter, r *http.Request) error {
	switch {
	case !s.answersTo(r.Host):
		return &failure{http.StatusForbidden, "this server does not answer to that host name; start it with --host NAME"}
	case r.Method != http.MethodGet && r.Method != http.MethodHead:
		w.Header().Set("Allow", "GET, HEAD")
		return &failure{http.StatusMethodNotAllowed, "this server is read-only"}
	case r.URL.Path != "/" && strings.HasSuffix(r.Header.Get("Sec-Fetch-Site"), "-site"):
		return &failure{http.StatusForbidden, "other sites may not use this server"}
	case s.Token == "":
		return nil
	}
	return s.checkToken(w, r)
}

// answersTo keeps out a page whose own name has been pointed at this machine. An
// address cannot be pointed anywhere.
func (s *server) answersTo(host string) bool {
	name := (&url.URL{Host: host}).Hostname()
	if ip := net.ParseIP(name); ip != nil {
		return ip.IsLoopback() || s.Token != ""
	}
	names := append([]string{"localhost", (&url.URL{Host: s.Address}).Hostname()}, s.Hosts...)
	if own, err := os.Hostname(); err == nil && s.Token != "" {
		names = append(names, own)
	}
	return name != "" && slices.ContainsFunc(names, func(known string) bool { return strings.EqualFold(known, name) })
}

// checkToken moves a token in the page's URL to a cookie, so that the URL can be
// shared.
func (s *server) checkToken(w http.ResponseWriter, r *http.Request) error {
	is := func(token string) bool { return subtle.ConstantTimeCompare([]byte(token), []byte(s.Token)) == 1 }
	values, name := r.URL.Query(), "strix"+(&url.URL{Host: r.Host}).Port()
	if is(values.Get("token")) && r.URL.Path == "/" {
		http.SetCookie(w, &http.Cookie{Name: name, Value: url.QueryEscape(s.Token), HttpOnly: true, SameSite: http.SameSiteLaxMode})
		values.Del("token")
		w.Header().Set("Location", "./?"+values.Encode())
		w.WriteHeader(http.StatusSeeOther)
		return errRedirected
	}
	stored := ""
	if cookie, err := r.Cookie(name); err == nil {
		stored, _ = url.QueryUnescape(cookie.Value)
	}
	if is(stored) || is(values.Get("token")) || is(strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ")) {
		return nil
	}
	w.Header().Set("WWW-Authenticate", "Bearer")
	return &failure{http.StatusUnauthorized, "this server needs its token: add ?token=SECRET, or send Authorization: Bearer SECRET"}
}

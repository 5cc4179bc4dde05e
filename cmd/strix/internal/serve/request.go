package serve

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/strix-index/strix/cmd/strix/internal/print"
	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/query"
)

// A request is one call of the API. Its first bad parameter sticks in err.
type request struct {
	ctx    context.Context
	ix     *index.Index
	values url.Values
	err    error
	reply  print.Object
}

// endpoint returns the handler of a route, and the parameters that it takes.
func endpoint(path string) (func(*request) error, string) {
	const lines, hits = "q from to i regexp word ", "q from to i forward iupac circular mismatches "
	switch path {
	case "/api/info":
		return (*request).info, ""
	case "/api/documents":
		return (*request).documents, "from limit"
	case "/api/count":
		return (*request).count, hits
	case "/api/search":
		return (*request).search, lines + "limit"
	case "/api/locate":
		return (*request).locate, hits + "limit"
	case "/api/extract":
		return (*request).extract, "document name start end"
	case "/api/context":
		return (*request).context, "at lines"
	case "/api/chart":
		return (*request).chart, lines + hits
	}
	return nil, ""
}

// answer makes the whole reply before it sends any, so that a failure is never
// taken for a short answer, and a slow client holds no turn.
func (s *server) answer(w http.ResponseWriter, r *http.Request) error {
	handle, known := endpoint(r.URL.Path)
	if handle == nil {
		return &failure{http.StatusNotFound, "there is no such route"}
	}
	values, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return badRequest("%v", err)
	}
	for name := range values {
		if !slices.Contains(strings.Fields(known+" state token"), name) {
			return badRequest("this route has no parameter %q; it takes: %s", name, known)
		}
	}
	var body bytes.Buffer
	if err := s.run(r.Context(), handle, values, print.New(&body)); err != nil {
		return err
	}
	w.Header().Set("Content-Type", "application/json")
	_, _ = body.WriteTo(w) // the client has gone
	return nil
}

func (s *server) run(ctx context.Context, handle func(*request) error, values url.Values, out *print.Output) error {
	if err := s.admit(ctx); err != nil {
		return err
	}
	defer func() { <-s.running }()
	st, start := s.acquire(), time.Now()
	defer st.users.Done()
	if values.Has("state") && values.Get("state") != st.id {
		return &failure{http.StatusConflict, "the index has been updated; start from the first page"}
	}
	ctx, cancel := context.WithTimeout(ctx, maxTime)
	defer cancel()
	r := &request{ctx: ctx, ix: st.Index, values: values, reply: out.Object()}
	if err := handle(r); err != nil {
		return err
	}
	milliseconds := strconv.FormatFloat(time.Since(start).Seconds()*1000, 'f', 3, 64)
	return cmp.Or(r.reply.String("state", st.id).Number("milliseconds", milliseconds).End(), out.Flush())
}

func (r *request) reject(format string, args ...any) {
	r.err = cmp.Or(r.err, badRequest(format, args...))
}

func (r *request) flag(name string) bool {
	on, err := strconv.ParseBool(cmp.Or(r.values.Get(name), "0"))
	if err != nil {
		r.reject("%s must be 1 or 0", name)
	}
	return on
}

func (r *request) number(name string, otherwise, least, most int64) int64 {
	if !r.values.Has(name) {
		return otherwise
	}
	n, err := strconv.ParseInt(r.values.Get(name), 10, 64)
	if err != nil || n < least || n > most {
		r.reject("%s must be a number from %d to %d", name, least, most)
		return otherwise
	}
	return n
}

func (r *request) limit() int { return int(r.number("limit", 100, 1, maxPage)) }

func (r *request) patterns() [][]byte {
	q := r.values.Get("q")
	if q == "" || len(q) > maxPattern {
		r.reject("q must be a pattern of 1 to %d bytes", maxPattern)
	}
	return [][]byte{[]byte(q)}
}

// place reads DOCUMENT:OFFSET, where the document is a number.
func (r *request) place(name string) query.Place {
	first, second, _ := strings.Cut(cmp.Or(r.values.Get(name), "0:0"), ":")
	document, err := strconv.ParseUint(first, 10, 62)
	offset, other := strconv.ParseUint(second, 10, 62)
	if err != nil || other != nil {
		r.reject("%s must be DOCUMENT:OFFSET, two numbers", name)
	}
	return query.Place{Document: int64(document), Offset: int64(offset)}
}

func spell(p query.Place) string { return fmt.Sprintf("%d:%d", p.Document, p.Offset) }

// document returns the one with the number or, failing that, the name that is given.
func (r *request) document() (found index.Document, err error) {
	number := r.number("document", -1, 0, math.MaxInt64)
	switch {
	case r.err != nil:
		return found, r.err
	case number >= 0 && number < r.ix.NumDocuments():
		return r.ix.Document(number)
	case number < 0 && !r.values.Has("name"):
		return found, badRequest("give a document's number as document, or its name as name")
	}
	matches := 0
	for d, err := range r.ix.Documents() {
		if err = cmp.Or(err, r.ctx.Err()); err != nil {
			return found, err
		}
		if number < 0 && d.Name == r.values.Get("name") {
			found, matches = d, matches+1
		}
	}
	if matches == 0 {
		return found, &failure{http.StatusNotFound, "the index has no such document"}
	}
	if matches > 1 {
		return found, badRequest("%d documents have that name; give a number as document", matches)
	}
	return found, nil
}

func (r *request) searchOptions() *query.SearchOptions {
	if r.flag("iupac") || r.flag("circular") || r.number("mismatches", 0, 0, maxMismatches) > 0 {
		r.reject("iupac, circular and mismatches do not apply to lines")
	}
	return &query.SearchOptions{IgnoreCase: r.flag("i"), Regexp: r.flag("regexp"), WholeWord: r.flag("word"), From: r.place("from"), To: r.place("to")}
}

func (r *request) locateOptions() *query.LocateOptions {
	if r.flag("regexp") || r.flag("word") {
		r.reject("regexp and word apply to lines, and this index holds sequences")
	}
	return &query.LocateOptions{
		IgnoreCase: r.flag("i"), ForwardOnly: r.flag("forward"), Degenerate: r.flag("iupac"), Circular: r.flag("circular"),
		Mismatches: int(r.number("mismatches", 0, 0, maxMismatches)), From: r.place("from"), To: r.place("to"),
	}
}

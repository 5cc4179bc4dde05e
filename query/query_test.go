package query_test

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"iter"
	"os"
	"path/filepath"
	"testing"

	"pgregory.net/rapid"

	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/query"
)

var background = context.Background()

func TestMain(m *testing.M) {
	// The property tests are seeded; the command line can say otherwise.
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true", "rapid.shrinktime": "5s"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func collect[T any](seq iter.Seq2[T, error], keep func(T) T) (all []T) {
	for v, err := range seq {
		if v = must(v, err); keep != nil {
			v = keep(v)
		}
		all = append(all, v)
	}
	return all
}

// build indexes documents named a, b, c and so on. Sequences become FASTA records.
func build(options index.BuildOptions, documents ...string) (ix *index.Index, remove func()) {
	folder := must(os.MkdirTemp("", "strix"))
	here := must(os.Getwd())
	must(0, os.Chdir(folder))
	defer os.Chdir(here)
	var names []string
	for i, d := range documents {
		name := string(rune('a' + i))
		if options.Format = "raw"; options.Alphabet > index.Text {
			options.Format, d = "fasta", fmt.Sprintf(">%s\n%s\n", name, d)
		}
		must(0, os.WriteFile(name, []byte(d), 0o666))
		names = append(names, name)
	}
	path := filepath.Join(folder, "index")
	must(0, index.Build(background, path, names, &options))
	ix = must(index.Open(path))
	return ix, func() {
		ix.Close()
		os.RemoveAll(folder)
	}
}

// drawDocuments draws texts made of the given words, with repeats.
func drawDocuments(t *rapid.T, words []string, longest int) (documents []string) {
	for range rapid.IntRange(1, 4).Draw(t, "documents") {
		var text []byte
		for range rapid.IntRange(0, 4).Draw(t, "parts") {
			var part []byte
			for _, word := range rapid.SliceOfN(rapid.SampledFrom(words), 1, 30).Draw(t, "part") {
				part = append(part, word...)
			}
			text = append(text, bytes.Repeat(part, rapid.SampledFrom([]int{1, 1, 2, 7}).Draw(t, "copies"))...)
		}
		documents = append(documents, string(text[:min(len(text), longest)]))
	}
	return documents
}

// drawIndex builds an index in any layout, cut into any segments.
func drawIndex(t *rapid.T, alphabet index.Alphabet, documents []string) *index.Index {
	length := 0
	for _, d := range documents {
		length += len(d)
	}
	o := index.BuildOptions{Alphabet: alphabet, Layout: rapid.SampledFrom([]index.Layout{index.Fast, index.Compact}).Draw(t, "layout")}
	o.SegmentSize = int64(max(rapid.SampledFrom([]int{16, 70, 300, 1 << 20}).Draw(t, "segment"), length/8))
	ix, remove := build(o, documents...)
	t.Cleanup(remove)
	return ix
}

func drawTuning(t *rapid.T) query.Tuning {
	return query.Tuning{Plan: rapid.SampledFrom([]string{"", "scan", "visit", "visit"}).Draw(t, "plan"), Tiny: rapid.Bool().Draw(t, "tiny")}
}

// drawScope sometimes narrows a query, and returns the test for a place.
func drawScope(t *rapid.T, documents []string) (from, to query.Place, within func(document, offset int) bool) {
	place := func() query.Place {
		d := rapid.IntRange(0, len(documents)-1).Draw(t, "document")
		return query.Place{Document: int64(d), Offset: int64(rapid.IntRange(0, len(documents[d])).Draw(t, "offset"))}
	}
	if rapid.IntRange(0, 4).Draw(t, "scoped") == 4 {
		from, to = place(), place()
	}
	before := func(document, offset int, p query.Place) bool {
		return int64(document) < p.Document || int64(document) == p.Document && int64(offset) < p.Offset
	}
	return from, to, func(document, offset int) bool {
		return !before(document, offset, from) && (to == query.Place{} || before(document, offset, to))
	}
}

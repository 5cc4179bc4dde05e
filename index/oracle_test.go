package index_test

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/strix-index/strix/index"
)

func TestMain(m *testing.M) {
	// The property tests are seeded; the command line can say otherwise.
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

var layouts = []index.Layout{index.Fast, index.Compact}

func check(t rapid.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// writeFiles writes a file for each document, in name order, and returns their folder.
func writeFiles(t rapid.TB, parent string, documents ...[]byte) string {
	folder, err := os.MkdirTemp(parent, "")
	check(t, err)
	for i, d := range documents {
		check(t, os.WriteFile(filepath.Join(folder, fmt.Sprintf("%03d", i)), d, 0o666))
	}
	return folder
}

// build indexes a folder beside it. The caller closes the index.
func build(t rapid.TB, folder string, options index.BuildOptions) *index.Index {
	t.Helper()
	check(t, index.Build(background, folder+".strix", []string{folder}, &options))
	ix, err := index.Open(folder + ".strix")
	check(t, err)
	return ix
}

// scan returns the address of every match, the slow way.
func scan(documents [][]byte, pattern []byte) (addresses []int64) {
	start := 0
	for _, d := range documents {
		for i := range d {
			if bytes.HasPrefix(d[i:], pattern) {
				addresses = append(addresses, int64(start+i))
			}
		}
		start += len(d)
	}
	return addresses
}

func locate(ix *index.Index, pattern []byte) (addresses []int64, err error) {
	err = ix.View(func(v *index.View) error {
		for _, r := range v.Find(pattern) {
			addresses = v.AppendAddresses(addresses, r)
		}
		addresses = v.AppendAcross(addresses, pattern)
		return nil
	})
	slices.Sort(addresses)
	return addresses, err
}

// contentsOf returns the name and text of every document.
func contentsOf(ix *index.Index) (names []string, texts [][]byte, err error) {
	for d, err := range ix.Documents() {
		if err != nil {
			return nil, nil, err
		}
		var text bytes.Buffer
		if err := ix.Extract(background, &text, d.Number, 0, d.Length); err != nil {
			return nil, nil, err
		}
		names, texts = append(names, d.Name), append(texts, text.Bytes())
	}
	return names, texts, nil
}

// drawText draws a text with repeats, long and short.
func drawText(t *rapid.T, letters []byte, longest int) (text []byte) {
	for range rapid.IntRange(0, 5).Draw(t, "parts") {
		part := rapid.SliceOfN(rapid.SampledFrom(letters), 1, 40).Draw(t, "part")
		text = append(text, bytes.Repeat(part, rapid.SampledFrom([]int{1, 1, 1, 2, 9, 300}).Draw(t, "copies"))...)
	}
	return text[:min(len(text), longest)]
}

func drawPattern(t *rapid.T, all, letters []byte) []byte {
	from := rapid.IntRange(0, len(all)).Draw(t, "from")
	pattern := slices.Clone(all[from:min(len(all), from+rapid.IntRange(0, 60).Draw(t, "length"))])
	if len(pattern) == 0 || rapid.IntRange(0, 3).Draw(t, "stray") == 0 {
		pattern = append(pattern, rapid.SampledFrom(letters).Draw(t, "letter"))
	}
	return pattern
}

// drawOptions keeps the number of segments within reason.
func drawOptions(t *rapid.T, length int) index.BuildOptions {
	var o index.BuildOptions
	o.Layout = rapid.SampledFrom(layouts).Draw(t, "layout")
	o.Threads = rapid.IntRange(1, 3).Draw(t, "threads")
	o.SegmentSize = int64(max(rapid.SampledFrom([]int{16, 17, 100, 5000, 1 << 20}).Draw(t, "segment"), length/12))
	return o
}

// checkAnswers compares every kind of answer with the documents, as they are searched.
func checkAnswers(t *rapid.T, ix *index.Index, documents [][]byte, letters []byte) {
	check(t, ix.Verify(background, nil))
	all := bytes.Join(documents, nil)
	var patterns [][]byte
	var counts []int64
	for range 40 {
		pattern := drawPattern(t, all, letters)
		want := scan(documents, pattern)
		if got, err := locate(ix, pattern); err != nil || !slices.Equal(got, want) {
			t.Fatalf("%q is at %v (%v), want %v", pattern, got, err, want)
		}
		if got, err := ix.Count(pattern); err != nil || got != int64(len(want)) {
			t.Fatalf("Count(%q) = %d, %v; want %d", pattern, got, err, len(want))
		}
		patterns, counts = append(patterns, pattern), append(counts, int64(len(want)))
	}
	if got, err := ix.CountAll(slices.Repeat(patterns, 14)); err != nil || !slices.Equal(got, slices.Repeat(counts, 14)) {
		t.Fatalf("CountAll = %v, %v; want %v", got, err, counts)
	}
	var suffixes [][]byte
	var owners []int64
	for i, d := range documents {
		for offset := range d {
			suffixes, owners = append(suffixes, d[offset:]), append(owners, int64(i))
		}
	}
	check(t, ix.View(func(v *index.View) error {
		for range min(len(all), 30) {
			a, b := rapid.IntRange(0, len(all)-1).Draw(t, "a"), rapid.IntRange(0, len(all)-1).Draw(t, "b")
			shared := 0
			for shared < min(len(suffixes[a]), len(suffixes[b])) && suffixes[a][shared] == suffixes[b][shared] {
				shared++
			}
			if got := v.CommonPrefix(int64(a), int64(b)); got != int64(shared) {
				t.Fatalf("CommonPrefix(%d, %d) = %d, want %d", a, b, got, shared)
			}
			d := v.DocumentAt(int64(a))
			if d.Document != owners[a] || d.End != int64(a+len(suffixes[a])) {
				t.Fatalf("DocumentAt(%d) = %v", a, d)
			}
			if got, want := v.Line(d, int64(a)), 1+bytes.Count(all[d.Start:a], []byte("\n")); got != int64(want) {
				t.Fatalf("Line(%d) = %d, want %d", a, got, want)
			}
		}
		return nil
	}))
}

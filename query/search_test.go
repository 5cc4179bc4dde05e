package query_test

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/query"
)

// holds tests a line with the standard library's regexp.
func holds(o query.SearchOptions, patterns ...[]byte) func(line string) bool {
	var all []*regexp.Regexp
	for _, pattern := range patterns {
		s := string(pattern)
		if !o.Regexp {
			s = regexp.QuoteMeta(s)
		}
		if o.WholeLine {
			s = "^(?:" + s + ")$"
		} else if o.WholeWord {
			s = `(?:^|[^\pL\pN_])(?:` + s + `)(?:$|[^\pL\pN_])`
		}
		if o.IgnoreCase {
			s = "(?i)" + s
		}
		all = append(all, regexp.MustCompile(s))
	}
	return func(line string) bool {
		return slices.ContainsFunc(all, func(re *regexp.Regexp) bool { return re.MatchString(line) })
	}
}

func searchSlowly(documents []string, patterns [][]byte, o query.SearchOptions, within func(int, int) bool) (lines []string, counts []int64) {
	main, and, not := holds(o, patterns...), holds(o, o.And...), holds(o, o.Not...)
	for d, document := range documents {
		if o.Documents != nil && !o.Documents(string(rune('a'+d))) {
			continue
		}
		all := slices.Collect(strings.Lines(document))
		selected, offsets, count := make([]bool, len(all)), make([]int, len(all)+1), int64(0)
		for i, line := range all {
			all[i], offsets[i+1] = strings.TrimSuffix(line, "\n"), offsets[i]+len(line)
			if main(all[i]) != o.Invert && (o.And == nil || and(all[i])) && !not(all[i]) && within(d, offsets[i]) && (o.MaxCount == 0 || count < o.MaxCount) {
				selected[i] = true
				count++
			}
		}
		for i, line := range all {
			if slices.Contains(selected[max(0, i-int(o.After)):min(len(all), i+int(o.Before)+1)], true) {
				lines = append(lines, fmt.Sprintf("%c:%d:%d:%t:%q", 'a'+d, i+1, offsets[i], !selected[i], line))
			}
		}
		counts = append(counts, count)
	}
	return lines, counts
}

func TestSearchAgreesWithBruteForce(t *testing.T) {
	words := []string{"a", "b", "ab", "B", " ", "_", "é", "É", "12", "\n", "\n", "\x00"}
	atoms := []string{"a", "b", "ab", " ", "é", "1", ".", "[ab]", "a+", "(b|12)", "b?", "^", "$", `\d{2}`, ".*"}
	rapid.Check(t, func(t *rapid.T) {
		documents := drawDocuments(t, words, 1<<20)
		ix := drawIndex(t, index.Text, documents)
		for range 20 {
			sometimes := func(name string) bool { return rapid.IntRange(0, 3).Draw(t, name) == 3 }
			number := func(name string) int64 { return rapid.SampledFrom([]int64{0, 0, 0, 1, 2}).Draw(t, name) }
			o := query.SearchOptions{
				Regexp: sometimes("E"), IgnoreCase: sometimes("i"), WholeWord: sometimes("w"), WholeLine: sometimes("x"), Invert: sometimes("v"),
				MaxCount: number("m"), Before: number("B"), After: number("A"), Numbers: true, Spans: sometimes("spans"),
			}
			pattern := func() []byte {
				parts := words[:9]
				if o.Regexp {
					parts = atoms
				}
				return []byte(strings.Join(rapid.SliceOfN(rapid.SampledFrom(parts), 1, 4).Draw(t, "pattern"), ""))
			}
			patterns := [][]byte{pattern()}
			if sometimes("second") {
				patterns = append(patterns, pattern())
			}
			if sometimes("and") {
				o.And = [][]byte{pattern()}
			}
			if sometimes("not") {
				o.Not = [][]byte{pattern(), pattern()}
			}
			if sometimes("filter") {
				o.Documents = func(name string) bool { return name != "b" }
			}
			var within func(int, int) bool
			o.From, o.To, within = drawScope(t, documents)
			want, wantCounts := searchSlowly(documents, patterns, o, within)

			restore := drawTuning(t).Apply()
			var got []string
			for _, l := range collect(query.Search(background, ix, patterns, &o), func(l query.Line) query.Line { l.Text = bytes.Clone(l.Text); return l }) {
				got = append(got, fmt.Sprintf("%s:%d:%d:%t:%q", l.Name, l.Number, l.Offset, l.Context, l.Text))
			}
			var counts []int64
			for _, c := range collect(query.CountLines(background, ix, patterns, &o), nil) {
				counts = append(counts, c.Lines)
			}
			found := must(query.Any(background, ix, patterns, &o))
			restore()
			if !slices.Equal(got, want) || !slices.Equal(counts, wantCounts) || found != (len(want) > 0) {
				t.Fatalf("%q in %q with %+v:\ngot  %v %v %v\nwant %v %v", patterns, documents, o, found, counts, got, wantCounts, want)
			}
		}
	})
}

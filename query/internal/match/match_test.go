package match

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func randomRegexp(rng *rand.Rand, depth int) string {
	atoms := []string{"a", "b", "ab", "K", "é", " ", ".", "[ab]", "[^a]", `\b`, `\B`, "^", "$", `\w`, "(?i:b)", `\pL`, "bab"}
	if depth == 0 {
		return atoms[rng.IntN(len(atoms))]
	}
	x, y := randomRegexp(rng, depth-1), randomRegexp(rng, rng.IntN(depth))
	return []string{x + y, y + x, x + y, "(" + x + "|" + y + ")", "(" + x + ")*", "(" + x + ")+", "(" + x + ")?", "(" + x + "){2,3}"}[rng.IntN(8)]
}

func holds(n Need, line []byte) bool {
	var spells func(steps [][][]byte, text []byte) bool
	spells = func(steps [][][]byte, text []byte) bool {
		return len(steps) == 0 || slices.ContainsFunc(steps[0], func(c []byte) bool { return bytes.HasPrefix(text, c) && spells(steps[1:], text[len(c):]) })
	}
	if n.Steps != nil {
		for i := range line {
			if spells(n.Steps, line[i:]) {
				return true
			}
		}
		return false
	}
	return slices.ContainsFunc(n.Parts, func(part Need) bool { return holds(part, line) == n.Any }) == n.Any
}

func TestAgainstStandardLibrary(t *testing.T) {
	defer func(size int) { maxSize = size }(maxSize)
	rng := rand.New(rand.NewPCG(1, 2))
	letters := []string{"a", "a", "b", "b", "B", " ", "é", "É", "k", "\u212A", "\xff"}
	for round := range 3000 {
		maxSize = []int{1 << 20, 300}[round%2]
		o := Options{Regexp: true, IgnoreCase: rng.IntN(3) == 0}
		patterns := []string{randomRegexp(rng, rng.IntN(4)), randomRegexp(rng, rng.IntN(3))}[:1+rng.IntN(2)]
		source := strings.Join(patterns, "|")
		if o.IgnoreCase {
			source = "(?i)" + source
		}
		oracle := regexp.MustCompile(source)
		oracle.Longest()
		p, err := Compile([][]byte{[]byte(strings.Join(patterns, "\n"))}, o)
		if err != nil {
			t.Fatal(err)
		}
		m, first := p.Matcher(t.Context()), -1
		var text []byte
		for n := range 12 {
			var line []byte
			for range rng.IntN(9) {
				line = append(line, letters[rng.IntN(len(letters))]...)
			}
			var got, want []Span
			for _, span := range oracle.FindAllIndex(line, -1) {
				if span[0] < span[1] {
					want = append(want, Span{span[0], span[1]})
				}
			}
			m.Spans(line, func(s Span) { got = append(got, s) })
			matches := oracle.Match(line)
			if m.Matches(line) != matches || !slices.Equal(got, want) {
				t.Fatalf("%q in %q: %v at %v, want %v at %v", source, line, m.Matches(line), got, matches, want)
			}
			if needed := holds(p.Need, line); matches && !needed || p.Exact && needed && !matches {
				t.Fatalf("%q in %q: the need %v is %v", source, line, p.Need, needed)
			}
			if matches && first < 0 {
				first = n
			}
			text = append(append(text, line...), '\n')
		}
		if i := m.Index(text); i < 0 != (first < 0) || i >= 0 && bytes.Count(text[:i], []byte("\n")) != first {
			t.Fatalf("%q in %q: offset %d, want line %d", source, text, i, first)
		}
	}
}

func TestEdgesOfLinesAndWords(t *testing.T) {
	for _, c := range []struct {
		pattern string
		options Options
		line    string
		want    []Span
	}{
		{"one", Options{Line: true}, "one\r", []Span{{0, 3}}},
		{"one", Options{Line: true}, "one\r\r", nil},
		{"one$", Options{Regexp: true}, "one\r", []Span{{0, 3}}},
		{"e\r", Options{Word: true}, "e\r", []Span{{0, 2}}},
		{"^word", Options{Regexp: true}, "\uFEFFword", []Span{{3, 7}}},
		{"^word", Options{Regexp: true}, " \uFEFFword", nil},
		{"cole", Options{Word: true}, "école coles cole", []Span{{13, 17}}},
		{"a\na b", Options{Word: true}, "a bc", []Span{{0, 1}}},
		{"école", Options{IgnoreCase: true}, "Ⱥ ÉCOLE", []Span{{3, 9}}},
		{"\xc3\nx", Options{}, "é", []Span{{0, 1}}},
		{"\uFFFD\nx", Options{}, "\xff", nil},
		{"CAF\xe9", Options{IgnoreCase: true}, "caf\xe9", []Span{{0, 4}}},
	} {
		p, err := Compile([][]byte{[]byte(c.pattern)}, c.options)
		if err != nil {
			t.Fatal(err)
		}
		var got []Span
		m := p.Matcher(t.Context())
		if m.Spans([]byte(c.line), func(s Span) { got = append(got, s) }); !slices.Equal(got, c.want) || m.Matches([]byte(c.line)) != (got != nil) {
			t.Errorf("%q %+v in %q: %v, want %v", c.pattern, c.options, c.line, got, c.want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for pattern, tooLarge := range map[string]bool{
		"(": false, `(a)\1`: false, `\<a`: false,
		strings.Repeat("a{1000}", 2000): true, strings.Repeat(".", MaxRegexpSize+1): true,
	} {
		if _, err := Compile([][]byte{[]byte(pattern)}, Options{Regexp: true}); err == nil || errors.Is(err, ErrTooLarge) != tooLarge {
			t.Errorf("%.20q: %v", pattern, err)
		}
	}
}

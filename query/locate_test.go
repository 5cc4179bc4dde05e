package query_test

import (
	"bytes"
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/query"
)

var iupac = map[index.Alphabet]map[byte]string{
	index.Nucleotide: {'N': "ACGT", 'R': "AG", 'Y': "CT", 'W': "AT"},
	index.Protein:    {'X': "ACDEFGHIKLMNOPQRSTUVWY", 'B': "DN"},
}

func otherStrand(s string) string {
	b := []byte(strings.NewReplacer("A", "T", "T", "A", "C", "G", "G", "C", "R", "Y", "Y", "R").Replace(s))
	slices.Reverse(b)
	return string(b)
}

// matchSlowly returns the text that pattern matches at the start of window.
func matchSlowly(window, pattern string, alphabet index.Alphabet, o query.LocateOptions, reverse bool) (text string, mismatches int, ok bool) {
	if o.IgnoreCase && o.Mismatches == 0 && alphabet == index.Text {
		for n := 1; n <= min(len(window), 3*len(pattern)); n++ {
			if strings.EqualFold(window[:n], pattern) {
				return window[:n], 0, true
			}
		}
		return "", 0, false
	}
	if len(window) < len(pattern) {
		return "", 0, false
	}
	if text = window[:len(pattern)]; reverse {
		text = otherStrand(text)
	}
	for i := range len(pattern) {
		same := text[i] == pattern[i]
		if members, isCode := iupac[alphabet][pattern[i]]; isCode && o.Degenerate {
			same = strings.IndexByte(members, text[i]) >= 0
		} else if o.IgnoreCase && text[i] < 0x80 && pattern[i] < 0x80 {
			same = strings.EqualFold(text[i:i+1], pattern[i:i+1])
		}
		if !same {
			mismatches++
		}
	}
	return text, mismatches, mismatches <= o.Mismatches
}

func locateSlowly(documents []string, patterns [][]byte, alphabet index.Alphabet, o query.LocateOptions, within func(int, int) bool) (hits []query.Hit, counts []int64) {
	fold := func(s string) string { return s }
	if alphabet != index.Text {
		fold = strings.ToUpper
	}
	counts = make([]int64, len(patterns))
	for p, pattern := range patterns {
		for d, document := range documents {
			text := fold(document)
			if o.Circular {
				text += text
			}
			for offset := range len(document) {
				for _, reverse := range []bool{false, true} {
					if reverse && (o.ForwardOnly || alphabet != index.Nucleotide) || !within(d, offset) || o.MaxHits > 0 && counts[p] == o.MaxHits {
						continue
					}
					if matched, mismatches, ok := matchSlowly(text[offset:], fold(string(pattern)), alphabet, o, reverse); ok {
						hit := query.Hit{Pattern: p, Place: query.Place{Document: int64(d), Offset: int64(offset)}, Name: string(rune('a' + d)), Reverse: reverse}
						if o.Text {
							hit.Text, hit.Mismatches = []byte(matched), mismatches
						}
						hits = append(hits, hit)
						counts[p]++
					}
				}
			}
		}
	}
	return hits, counts
}

func TestLocateAgreesWithBruteForce(t *testing.T) {
	for alphabet, words := range map[index.Alphabet][]string{
		index.Text:       {"a", "b", "A", "k", "K", "\u212a", "é", "É", "\n", "\x00"},
		index.Nucleotide: {"A", "C", "G", "T", "A", "C", "G", "T", "a", "t", "N", "R", "W"},
		index.Protein:    {"M", "D", "N", "e", "X", "B", "*"},
	} {
		t.Run(alphabet.String(), rapid.MakeCheck(func(t *rapid.T) {
			documents := drawDocuments(t, words, 1<<20)
			ix, all := drawIndex(t, alphabet, documents), []rune(strings.Join(documents, ""))
			for range 6 {
				var patterns [][]byte
				for range rapid.IntRange(1, 4).Draw(t, "patterns") {
					from := rapid.IntRange(0, len(all)).Draw(t, "from")
					pattern := slices.Clone(all[from:min(len(all), from+rapid.SampledFrom([]int{1, 2, 3, 5, 9, 30, 70}).Draw(t, "length"))])
					pattern = append(pattern, []rune(rapid.SampledFrom(words).Draw(t, "last"))...)
					pattern[rapid.IntRange(0, len(pattern)-1).Draw(t, "at")] = pattern[0]
					patterns = append(patterns, []byte(string(pattern)))
				}
				o := query.LocateOptions{
					IgnoreCase: rapid.Bool().Draw(t, "i"), ForwardOnly: rapid.Bool().Draw(t, "P"), Circular: rapid.Bool().Draw(t, "c"),
					Degenerate: rapid.Bool().Draw(t, "d") && alphabet != index.Text, Text: rapid.Bool().Draw(t, "text"),
					Mismatches: rapid.SampledFrom([]int{0, 0, 1, 2, 3, 9}).Draw(t, "m"), MaxHits: rapid.SampledFrom([]int64{0, 0, 1, 3}).Draw(t, "max"),
				}
				var within func(int, int) bool
				o.From, o.To, within = drawScope(t, documents)
				want, wantCounts := locateSlowly(documents, patterns, alphabet, o, within)
				restore := drawTuning(t).Apply()
				got := collect(query.Locate(background, ix, patterns, &o), func(h query.Hit) query.Hit { h.Text = bytes.Clone(h.Text); return h })
				counts := must(query.Count(background, ix, patterns, &o))
				restore()
				if !reflect.DeepEqual(got, want) || !slices.Equal(counts, wantCounts) {
					t.Fatalf("%q in %q with %+v:\ngot  %v %v\nwant %v %v", patterns, documents, o, counts, got, wantCounts, want)
				}
			}
		}))
	}
}

// Repeated costly patterns are answered from a memo.
func TestLocateRepeatsAnAnswer(t *testing.T) {
	documents := []string{"ACGT" + strings.Repeat("N", 20000) + "ACGT"}
	ix, remove := build(index.BuildOptions{Alphabet: index.Nucleotide}, documents...)
	defer remove()
	patterns := slices.Repeat([][]byte{[]byte("NNNN"), []byte("TNNN")}, 70)
	for _, plan := range []string{"scan", "visit"} {
		o := query.LocateOptions{Mismatches: 1, MaxHits: 3}
		restore := query.Tuning{Plan: plan}.Apply()
		got := collect(query.Locate(background, ix, patterns, &o), nil)
		restore()
		if want, _ := locateSlowly(documents, patterns, index.Nucleotide, o, func(int, int) bool { return true }); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %v, want %v", plan, got, want)
		}
	}
}

func TestLocateRefuses(t *testing.T) {
	dna, remove := build(index.BuildOptions{Alphabet: index.Nucleotide}, "ACGT")
	defer remove()
	text, remove := build(index.BuildOptions{}, "ACGT")
	defer remove()
	for _, c := range []struct {
		ix         *index.Index
		pattern    string
		degenerate bool
		want       error
	}{
		{dna, "", false, index.ErrEmptyPattern},
		{dna, "AC GT", false, query.ErrPattern},
		{dna, "ACE", true, query.ErrPattern},
		{text, "ACN", true, query.ErrKind},
		{text, strings.Repeat("a", 16<<20+1), false, query.ErrPattern},
	} {
		if _, err := query.Count(background, c.ix, [][]byte{[]byte(c.pattern)}, &query.LocateOptions{Degenerate: c.degenerate}); !errors.Is(err, c.want) {
			t.Errorf("%.10q: got %v, want %v", c.pattern, err, c.want)
		}
	}
}

func TestMEMsAgreeWithBruteForce(t *testing.T) {
	words := []string{"A", "C", "G", "T", "ACGGT", "TTGACCA", "N"}
	rapid.Check(t, func(t *rapid.T) {
		documents := drawDocuments(t, words, 400)
		ix := drawIndex(t, index.Nucleotide, documents)
		q := drawDocuments(t, words, 100)[0] + documents[0][len(documents[0])/3:]
		least := rapid.SampledFrom([]int{1, 4, 13, 20, 40}).Draw(t, "least")
		var want []query.MEM
		for i := range len(q) {
			for d, text := range documents {
				for j := range len(text) {
					n := 0
					for i+n < len(q) && j+n < len(text) && q[i+n] == text[j+n] && q[i+n] != 'N' {
						n++
					}
					if n >= least && (i == 0 || j == 0 || q[i-1] != text[j-1] || q[i-1] == 'N') {
						want = append(want, query.MEM{Place: query.Place{Document: int64(d), Offset: int64(j)}, Name: string(rune('a' + d)), Query: int64(i), Length: int64(n)})
					}
				}
			}
		}
		if got := collect(query.MEMs(background, ix, []byte(strings.ToLower(q)), least), nil); !slices.Equal(got, want) {
			t.Fatalf("got %v\nwant %v", got, want)
		}
	})
}

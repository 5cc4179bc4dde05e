package query_test

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/query"
)

// A subject is an index and what brute force knows of it.
type subject struct {
	*rapid.T
	ix        *index.Index
	options   query.AnalysisOptions
	documents []string
	places    map[string][]query.Place // of every substring
	texts     []string                 // its keys, sorted
}

func (s *subject) equal(what string, got, want any) {
	s.Helper()
	if !reflect.DeepEqual(got, want) {
		s.Fatalf("%s of %q = %v, want %v", what, s.documents, got, want)
	}
}

func (s *subject) repeat(text string) query.Repeat {
	return query.Repeat{Substring: query.Substring{Place: s.places[text][0], Length: int64(len(text))}, Count: int64(len(s.places[text]))}
}

// longest returns the smallest of the longest substrings that ok accepts.
func (s *subject) longest(ok func(text string) bool) (best string) {
	for _, text := range s.texts {
		if len(text) > len(best) && ok(text) {
			best = text
		}
	}
	return best
}

func comparePlaces(a, b query.Place) int {
	return cmp.Or(cmp.Compare(a.Document, b.Document), cmp.Compare(a.Offset, b.Offset))
}

func TestAnalysesAgainstBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := &subject{T: t, places: map[string][]query.Place{}}
		alphabet, words := index.Text, []string{"$", "#", "\x00", "a", "$#", "\xff"}
		if rapid.Bool().Draw(t, "dna") {
			alphabet, words = index.Nucleotide, []string{"A", "C", "G", "T", "N", "AT", "GC"}
		}
		s.documents = drawDocuments(t, words[rapid.IntRange(0, 5).Draw(t, "words"):], 50)
		s.ix = drawIndex(t, alphabet, s.documents)
		longest := 0
		for d, text := range s.documents {
			longest = max(longest, len(text))
			for i := range len(text) {
				for j := i + 1; j <= len(text); j++ {
					s.places[text[i:j]] = append(s.places[text[i:j]], query.Place{Document: int64(d), Offset: int64(i)})
				}
			}
		}
		s.texts = slices.Sorted(maps.Keys(s.places))
		// Too little to sort all documents at once, or to unpack a segment.
		s.options.Memory = rapid.SampledFrom([]int64{0, int64(10*longest + 26), 1}).Draw(t, "memory")
		count, err := query.Distinct(background, s.ix, &s.options)
		if errors.Is(err, query.ErrMemory) && s.options.Memory == 1 && longest > 16 && s.ix.NumSegments() > 1 {
			return
		}
		s.equal("Distinct", must(count, err).Int64(), int64(len(s.texts)))
		s.checkArrays()
		s.checkComparisons()
		s.checkLongest()
		s.checkRepeats()
		s.checkKmers()
		s.checkSymmetry()
	})
}

func (s *subject) checkArrays() {
	var want []query.Suffix
	var rows []int
	for d, text := range s.documents {
		for i := range len(text) {
			want = append(want, query.Suffix{Place: query.Place{Document: int64(d), Offset: int64(i)}, Address: int64(len(want))})
		}
		if rows = append(rows, -1); text != "" {
			rows[d] = int(text[len(text)-1])
		}
	}
	slices.SortStableFunc(want, func(a, b query.Suffix) int { return strings.Compare(s.from(a.Place), s.from(b.Place)) })
	for i, suffix := range want {
		if i > 0 {
			want[i].LCP = sharedBy(s.from(want[i-1].Place), s.from(suffix.Place))
		}
		if rows = append(rows, -1); suffix.Offset > 0 {
			rows[len(rows)-1] = int(s.documents[suffix.Document][suffix.Offset-1])
		}
	}
	s.equal("Suffixes", collect(query.Suffixes(background, s.ix, &s.options), nil), want)

	var got, markers []int
	var bwt []byte
	for part, err := range query.BWT(background, s.ix, &s.options) {
		for _, b := range must(part, err).Bytes {
			got, bwt = append(got, int(b)), append(bwt, b)
		}
		if part.Marker {
			markers, got = append(markers, len(got)), append(got, -1)
		}
	}
	s.equal("BWT", got, rows)
	s.equal("InverseBWT", string(bytes.Join(must(query.InverseBWT(bwt, markers)), []byte("|"))), strings.Join(s.documents, "|"))
}

func (s *subject) from(p query.Place) string { return s.documents[p.Document][p.Offset:] }

func sharedBy(a, b string) (n int64) {
	for int(n) < min(len(a), len(b)) && a[n] == b[n] {
		n++
	}
	return n
}

func (s *subject) checkComparisons() {
	for range min(10, len(s.texts)) {
		places := s.places[rapid.SampledFrom(s.texts).Draw(s.T, "text")[:1]]
		a, b := rapid.SampledFrom(places).Draw(s.T, "a"), rapid.SampledFrom(places).Draw(s.T, "b")
		x, y := s.from(a), s.from(b)
		s.equal("LCP", must(query.LCP(s.ix, a, b)), sharedBy(x, y))
		n := rapid.IntRange(0, min(len(x), len(y))).Draw(s.T, "length")
		s.equal("Compare", must(query.Compare(s.ix, a, b, int64(n))), strings.Compare(x[:n], y[:n]))
		s.equal("Text", string(must(query.Text(s.ix, query.Substring{Place: a, Length: int64(n)}))), x[:n])
		if _, err := query.Compare(s.ix, a, b, int64(len(x)+1)); err == nil {
			s.Fatal("Compare reads past the end of a document")
		}
	}
}

func (s *subject) checkLongest() {
	var want []query.Substring
	text := s.longest(func(text string) bool { return len(s.places[text]) > 1 })
	for _, p := range s.places[text] {
		want = append(want, query.Substring{Place: p, Length: int64(len(text))})
	}
	s.equal("LongestRepeat", must(query.LongestRepeat(background, s.ix, &s.options)), want)

	numbers := rapid.SliceOfN(rapid.Int64Range(0, int64(len(s.documents)-1)), 1, 4).Draw(s.T, "named")
	text, want = s.longest(func(text string) bool {
		return !slices.ContainsFunc(numbers, func(d int64) bool { return !strings.Contains(s.documents[d], text) })
	}), nil
	for _, d := range numbers {
		if text != "" {
			want = append(want, query.Substring{Place: query.Place{Document: d, Offset: int64(strings.Index(s.documents[d], text))}, Length: int64(len(text))})
		}
	}
	s.equal("LongestCommon", must(query.LongestCommon(background, s.ix, numbers, &s.options)), want)
}

func (s *subject) checkRepeats() {
	o := query.RepeatOptions{
		AnalysisOptions: s.options, ByLength: rapid.Bool().Draw(s.T, "by length"), Top: rapid.IntRange(0, 4).Draw(s.T, "top"),
		MinLength: rapid.Int64Range(0, 4).Draw(s.T, "min length"), MinCount: rapid.Int64Range(0, 4).Draw(s.T, "min count"),
	}
	extends := map[string]bool{}
	for _, text := range s.texts {
		for _, shorter := range []string{text[1:], text[:len(text)-1]} {
			extends[shorter] = extends[shorter] || len(s.places[shorter]) == len(s.places[text])
		}
	}
	var want []query.Repeat
	for _, text := range s.texts {
		if r := s.repeat(text); !extends[text] && r.Count >= max(2, o.MinCount) && r.Length >= o.MinLength {
			want = append(want, r)
		}
	}
	slices.SortFunc(want, func(a, b query.Repeat) int {
		if o.ByLength && a.Length != b.Length {
			return int(b.Length - a.Length)
		}
		return cmp.Or(int(b.Count-a.Count), int(b.Length-a.Length), comparePlaces(a.Place, b.Place))
	})
	s.equal("Repeats", must(query.Repeats(background, s.ix, &o)), want[:min(len(want), cmp.Or(o.Top, len(want)))])
}

func (s *subject) checkKmers() {
	k := rapid.Int64Range(1, 6).Draw(s.T, "k")
	var all []query.Kmer
	var top []query.Repeat
	var bins []query.Bin
	for _, text := range s.texts {
		if len(text) == int(k) && !strings.Contains(text, "N") {
			all, top = append(all, query.Kmer{Repeat: s.repeat(text), Text: []byte(text)}), append(top, s.repeat(text))
		}
	}
	s.equal("Kmers", collect(query.Kmers(background, s.ix, k, &s.options), func(m query.Kmer) query.Kmer {
		m.Text = bytes.Clone(m.Text)
		return m
	}), all)
	slices.SortStableFunc(top, func(a, b query.Repeat) int { return int(b.Count - a.Count) })
	s.equal("TopKmers", must(query.TopKmers(background, s.ix, k, 2, &s.options)), top[:min(2, len(top))])
	for _, r := range slices.Backward(top) {
		if len(bins) == 0 || bins[len(bins)-1].Count != r.Count {
			bins = append(bins, query.Bin{Count: r.Count})
		}
		bins[len(bins)-1].Kmers++
	}
	s.equal("KmerHistogram", must(query.KmerHistogram(background, s.ix, k, &s.options)), bins)
}

func (s *subject) checkSymmetry() {
	o := query.PalindromeOptions{AnalysisOptions: s.options, ReverseComplement: s.ix.Alphabet() == index.Nucleotide && rapid.Bool().Draw(s.T, "strands")}
	var want query.Substring
	for _, text := range s.texts {
		mirrored := []byte(text)
		if slices.Reverse(mirrored); o.ReverseComplement {
			mirrored = []byte(strings.NewReplacer("A", "T", "C", "G", "G", "C", "T", "A", "N", "?").Replace(string(mirrored)))
		}
		if r := s.repeat(text); string(mirrored) == text && cmp.Or(int(want.Length-r.Length), comparePlaces(r.Place, want.Place)) < 0 {
			want = r.Substring
		}
	}
	s.equal("Palindrome", must(query.Palindrome(background, s.ix, &o)), want)
	for d, text := range s.documents {
		best := 0
		for i := range len(text) {
			if text[i:]+text[:i] < text[best:]+text[:best] {
				best = i
			}
		}
		s.equal("Rotation", must(query.Rotation(background, s.ix, int64(d), &s.options)), int64(best))
	}
}

// Merging meets matches that are long enough to be remembered.
func TestMergeOfCopies(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	text := make([]byte, 20000)
	for i := range text {
		text[i] = "ab"[rng.IntN(2)]
	}
	documents := []string{string(text), string(text[100:15000]) + "c" + string(text[:5000]), string(text), strings.Repeat("ab", 9000), strings.Repeat("ba", 8000)}
	whole, remove := build(index.BuildOptions{}, documents...)
	defer remove()
	cut, remove := build(index.BuildOptions{WriteOptions: index.WriteOptions{SegmentSize: 19000}}, documents...)
	defer remove()
	if !slices.Equal(collect(query.Suffixes(background, cut, &query.AnalysisOptions{Memory: 250_000}), nil), collect(query.Suffixes(background, whole, nil), nil)) {
		t.Error("the merged suffixes differ from those of one segment")
	}
	if _, err := query.Distinct(background, cut, &query.AnalysisOptions{Memory: 100_000}); !errors.Is(err, query.ErrMemory) || !strings.Contains(err.Error(), "--memory 1M") {
		t.Errorf("with too little memory: %v", err)
	}
	ctx, cancel := context.WithCancel(background)
	if _, err := query.Repeats(ctx, whole, &query.RepeatOptions{AnalysisOptions: query.AnalysisOptions{Progress: func(index.Progress) { cancel() }}}); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: %v", err)
	}
}

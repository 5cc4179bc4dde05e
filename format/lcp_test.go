package format

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
)

// Any array that falls by at most one a step must come back, in both codings.
func TestLCPRoundTrip(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, rarity := range []int{1, 2, 10, 100, 5000} {
		for _, leap := range []int{2, 20, 3000} {
			values := make([]int32, 1+rng.IntN(5000))
			for i := range values {
				if i > 0 {
					values[i] = max(values[i-1]-1, 0)
				}
				if rng.IntN(rarity) == 0 {
					values[i] = min(values[i]+int32(rng.IntN(leap)), int32(len(values)-i))
				}
			}
			s := writeAndOpen(t, &Contents{Layout: Fast, Alphabet: Text, Text: make([]byte, len(values)), Starts: []int32{0}, NameStarts: []int32{0}}, values)
			for range 20 {
				from := rng.IntN(len(values))
				got := make([]int32, rng.IntN(len(values)-from+1))
				if s.ReadLCP(got, from); !slices.Equal(got, values[from:][:len(got)]) {
					t.Fatalf("rarity %d, leap %d, from %d:\n got %v\nwant %v", rarity, leap, from, got, values[from:][:len(got)])
				}
			}
		}
	}
}

// writeAndOpen stores c with the given LCP array, and no suffix array.
func writeAndOpen(t *testing.T, c *Contents, lcp []int32) *Segment {
	var file bytes.Buffer
	w := NewWriter(&file, 1, c, 2)
	w.AddLCP(lcp)
	if _, err := w.Finish(nil, nil); err != nil {
		t.Fatal(err)
	}
	s, err := OpenSegment("test", file.Bytes())
	if err != nil {
		t.Fatal(err)
	}
	return s
}

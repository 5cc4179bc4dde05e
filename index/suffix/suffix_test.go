package suffix

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

// suffixesOf returns every suffix, cut at the end of its document.
func suffixesOf(t Text) [][]byte {
	suffixes, end := make([][]byte, len(t.Bytes)), len(t.Bytes)
	for p := len(t.Bytes) - 1; p >= 0; p-- {
		suffixes[p] = t.Bytes[p:end]
		if _, ok := slices.BinarySearch(t.Starts, int32(p)); ok {
			end = p
		}
	}
	return suffixes
}

func naiveSort(t Text) (sa, lcp []int32) {
	suffixes := suffixesOf(t)
	sa, lcp = make([]int32, len(suffixes)), make([]int32, len(suffixes))
	for p := range sa {
		sa[p] = int32(p)
	}
	slices.SortFunc(sa, func(p, q int32) int { return cmp.Or(bytes.Compare(suffixes[p], suffixes[q]), cmp.Compare(p, q)) })
	for r := 1; r < len(sa); r++ {
		a, b := suffixes[sa[r-1]], suffixes[sa[r]]
		for int(lcp[r]) < min(len(a), len(b)) && a[lcp[r]] == b[lcp[r]] {
			lcp[r]++
		}
	}
	return sa, lcp
}

// tunings reach every strategy with short texts.
var tunings = map[string]tuning{
	"tuned":          tuned,
	"reduce deeply":  {grain: 4, block: 8, rareWords: 1, freeWords: 1 << 20, sortable: 64},
	"never hash":     {grain: 16, block: 16, rareWords: 1 << 30, freeWords: 0, sortable: 4},
	"double at once": {grain: 4, block: 5, rareWords: 1 << 30, freeWords: 1 << 20, sortable: 40},
}

func checkText(t *testing.T, text Text) {
	t.Helper()
	sa, lcp := naiveSort(text)
	for name, tune := range tunings {
		if got, err := text.sort(t.Context(), tune); err != nil || !slices.Equal(got, sa) {
			t.Fatalf("%s: sort(%.200q, starts %v) = %v, %v; want %v", name, text.Bytes, text.Starts, got, err, sa)
		}
	}
	if err := text.Check(sa); err != nil {
		t.Fatalf("Check refused the suffix array of %.200q: %v", text.Bytes, err)
	}
	if n := len(sa); n > 1 {
		swapped, repeated := slices.Clone(sa), slices.Clone(sa)
		swapped[n/2], swapped[n/2-1], repeated[n/2] = sa[n/2-1], sa[n/2], sa[0]
		if text.Check(swapped) == nil || text.Check(repeated) == nil {
			t.Fatalf("Check accepted a wrong array for %.200q", text.Bytes)
		}
	}
	var permuted []int32
	for part, err := range text.PermutedLCP(t.Context(), sa) {
		if err != nil {
			t.Fatal(err)
		}
		permuted = append(permuted, part...)
	}
	for r, p := range sa {
		if permuted[p] != lcp[r] {
			t.Fatalf("%.200q, starts %v: LCP at rank %d = %d, want %d", text.Bytes, text.Starts, r, permuted[p], lcp[r])
		}
	}
	for _, size := range []int{1, 3, 16} {
		var want []int32
		for block := range slices.Chunk(lcp, size) {
			want = append(want, slices.Min(block))
		}
		if got, err := text.BlockMinima(t.Context(), sa, size); err != nil || !slices.Equal(got, want) {
			t.Fatalf("%.200q, starts %v: BlockMinima(%d) = %v, %v; want %v", text.Bytes, text.Starts, size, got, err, want)
		}
	}
}

func TestWorkedValues(t *testing.T) {
	for text, want := range map[string][]int32{"": {}, "abaab": {2, 3, 0, 4, 1}, "dabbb": {1, 4, 3, 2, 0}, "banana": {5, 3, 1, 0, 4, 2}} {
		if got, err := Sort([]byte(text)); err != nil || !slices.Equal(got, want) {
			t.Errorf("Sort(%q) = %v, %v; want %v", text, got, err, want)
		}
	}
}

// allStrings calls f with every string over the alphabet up to a length.
func allStrings(alphabet string, longest int, f func([]byte)) {
	var grow func([]byte)
	grow = func(s []byte) {
		if f(s); len(s) < longest {
			for i := range len(alphabet) {
				grow(append(s, alphabet[i]))
			}
		}
	}
	grow(nil)
}

func TestExhaustive(t *testing.T) {
	allStrings("ab", 12, func(s []byte) { checkText(t, Text{Bytes: s, Threads: 1}) })
	allStrings("\x00$\xff", 7, func(s []byte) { checkText(t, Text{Bytes: s, Threads: 2}) })
	allStrings("ab|", 8, func(s []byte) {
		text := Text{Threads: 1}
		for document := range bytes.SplitSeq(s, []byte("|")) {
			text.Starts = append(text.Starts, int32(len(text.Bytes)))
			text.Bytes = append(text.Bytes, document...)
		}
		checkText(t, text)
	})
}

// randomText mixes noise, runs and copies of earlier parts.
func randomText(rng *rand.Rand, n, alphabet int) []byte {
	text := make([]byte, 0, n)
	for len(text) < n {
		kind, distance := rng.IntN(4), 1+rng.IntN(1+len(text))>>rng.IntN(12)
		for range min(n-len(text), 1+rng.IntN(1+n/4)>>rng.IntN(8)) {
			if kind < 2 || distance > len(text) {
				text = append(text, byte(255-rng.IntN(alphabet)))
			} else {
				text = append(text, text[len(text)-distance])
			}
		}
	}
	return text
}

func TestRandom(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 400 {
		n := rng.IntN(1 << rng.IntN(13))
		text := Text{Bytes: randomText(rng, n, []int{1, 2, 4, 26, 256}[rng.IntN(5)]), Threads: 1 + rng.IntN(4)}
		for range rng.IntN(1 << rng.IntN(10)) {
			text.Starts = append(text.Starts, int32(rng.IntN(n+1)))
		}
		slices.Sort(text.Starts)
		checkText(t, text)
	}
}

func fibonacci(n int) []byte {
	a, b := []byte("a"), []byte("ab")
	for len(b) < n {
		a, b = b, slices.Concat(b, a)
	}
	return b[:n]
}

// textbookDoubling ranks all suffixes again in every round.
func textbookDoubling(text []byte) []int32 {
	n := len(text)
	sa, rank, keys := make([]int32, n), make([]int64, n), make([]int64, n)
	for p, c := range text {
		sa[p], rank[p] = int32(p), int64(c)+1
	}
	for h, classes := 1, 0; classes < n; h *= 2 {
		for p := range keys {
			if keys[p] = rank[p] << 32; p+h < n {
				keys[p] |= rank[p+h]
			}
		}
		slices.SortFunc(sa, func(p, q int32) int { return cmp.Compare(keys[p], keys[q]) })
		classes = 0
		for i, p := range sa {
			classes += bit(i == 0 || keys[p] != keys[sa[i-1]])
			rank[p] = int64(classes)
		}
	}
	return sa
}

func TestLongTexts(t *testing.T) {
	const n = 300_000
	rng := rand.New(rand.NewPCG(3, 4))
	noise := make([]byte, n)
	for i := range noise {
		noise[i] = byte(rng.Uint32())
	}
	for name, text := range map[string][]byte{
		"run":       make([]byte, n),
		"period 2":  bytes.Repeat([]byte("ab"), n/2),
		"period":    bytes.Repeat(noise[:171], n/171),
		"fibonacci": fibonacci(n),
		"noise":     noise,
		"twice":     bytes.Repeat(noise[:n/2], 2),
		"dna":       randomText(rng, n, 4),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			sa, err := Text{Bytes: text, Threads: 3}.Sort(t.Context())
			if err != nil || !slices.Equal(sa, textbookDoubling(text)) {
				t.Fatalf("differs from textbook doubling (error %v)", err)
			}
			lcp, err := LCP(text, sa)
			if err != nil {
				t.Fatal(err)
			}
			for r := 1; r < len(sa); r += 97 {
				a, b, n := text[sa[r-1]:], text[sa[r]:], int(lcp[r])
				if !bytes.Equal(a[:n], b[:n]) || n < len(a) && a[n] == b[n] {
					t.Fatalf("LCP at rank %d is not %d", r, n)
				}
			}
		})
	}
}

func TestErrors(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := (Text{Bytes: fibonacci(100_000)}).Sort(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled sort: %v", err)
	}
	for _, starts := range [][]int32{{-1}, {4}, {2, 1}} {
		if _, err := (Text{Bytes: []byte("abc"), Starts: starts}).Sort(t.Context()); err == nil {
			t.Errorf("starts %v were accepted", starts)
		}
	}
	for _, sa := range [][]int32{{0}, {0, 1, 3}, {0, -1, 2}} {
		if _, err := LCP([]byte("abc"), sa); err == nil {
			t.Errorf("LCP accepted %v", sa)
		}
	}
}

func TestSparseTable(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	var values []int32
	for range 70 {
		values = append(values, rng.Int32N(100)-50)
		table := NewSparseTable(values)
		for lo := range values {
			for hi := lo + 1; hi <= len(values); hi++ {
				if got, want := table.Min(lo, hi), slices.Min(values[lo:hi]); got != want {
					t.Fatalf("Min(%d, %d) of %v = %d, want %d", lo, hi, values, got, want)
				}
			}
		}
	}
}

func ExampleLCP() {
	text := []byte("banana")
	sa, _ := Sort(text)
	lcp, _ := LCP(text, sa)
	fmt.Println(sa, lcp)
	// Output: [5 3 1 0 4 2] [0 1 3 0 0 2]
}

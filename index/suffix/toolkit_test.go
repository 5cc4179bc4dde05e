package suffix_test

import (
	"bytes"
	"errors"
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/strix-index/strix/index/suffix"
)

// smallTexts yields every text of up to six bytes that others reserve, and then
// longer ones with periods.
func smallTexts(yield func([]byte) bool) {
	const letters = "\x00$#"
	for queue := []string{""}; len(queue) > 0; queue = queue[1:] {
		if !yield([]byte(queue[0])) {
			return
		}
		for i := 0; i < len(letters) && len(queue[0]) < 6; i++ {
			queue = append(queue, queue[0]+letters[i:i+1])
		}
	}
	rng := rand.New(rand.NewPCG(5, 5))
	for range 150 {
		period := make([]byte, 1+rng.IntN(9))
		for i := range period {
			period[i] = "ab\xff"[rng.IntN(3)]
		}
		if !yield(append(bytes.Repeat(period, 1+rng.IntN(4)), period[:rng.IntN(2)]...)) {
			return
		}
	}
}

func sortedBy(n int, compare func(p, q int32) int) []int32 {
	order := make([]int32, n)
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortStableFunc(order, compare)
	return order
}

func pairsBelow(n int) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for i := 0; i < n*n && yield(i/n, i%n); i++ {
		}
	}
}

func TestSortInts(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range 200 {
		values := make([]uint64, rng.IntN(1+i*i/4))
		scale := []uint64{1, 1000, math.MaxUint64 / 400}[i%3]
		for j, kinds := 0, 1+rng.Uint64N(1+uint64(i)); j < len(values); j++ {
			values[j] = rng.Uint64N(kinds) * scale
		}
		want := sortedBy(len(values), func(p, q int32) int { return slices.Compare(values[p:], values[q:]) })
		if got, err := suffix.SortInts(values); err != nil || !slices.Equal(got, want) {
			t.Fatalf("SortInts(%v) = %v, %v", values, got, err)
		}
	}
	if _, err := suffix.SortInts([]int8{0, -1}); !errors.Is(err, suffix.ErrNegative) {
		t.Errorf("a negative value: %v", err)
	}
	for _, bad := range [][]int32{{1}, {-1}, {0, 0}} {
		if _, err := suffix.Inverse(bad); err == nil {
			t.Errorf("Inverse(%v) succeeds", bad)
		}
	}
}

func TestShifts(t *testing.T) {
	for text := range smallTexts {
		n, twice := int32(len(text)), slices.Concat(text, text)
		want := sortedBy(len(text), func(p, q int32) int { return bytes.Compare(twice[p:p+n], twice[q:q+n]) })
		if got, err := suffix.SortShifts(text); err != nil || !slices.Equal(got, want) {
			t.Fatalf("SortShifts(%q) = %v, %v; want %v", text, got, err, want)
		}
		if got := suffix.SmallestShift(text); got != int(append(want, 0)[0]) {
			t.Fatalf("SmallestShift(%q) = %d", text, got)
		}
	}
}

func TestClasses(t *testing.T) {
	for text := range smallTexts {
		for _, cyclic := range []bool{false, true} {
			n, source := len(text), text
			if cyclic {
				source = slices.Concat(text, text)
			}
			part := func(p, length int) []byte { return source[p:min(p+min(length, n), len(source))] }
			c, err := suffix.NewClasses(text, cyclic)
			if err != nil {
				t.Fatal(err)
			}
			for p, q := range pairsBelow(n) {
				shared := 0
				for length := range n + 2 {
					want := bytes.Compare(part(p, length), part(q, length))
					if got := c.Compare(p, q, length); got != want {
						t.Fatalf("%q, cyclic %v: Compare(%d, %d, %d) = %d", text, cyclic, p, q, length, got)
					}
					if want == 0 {
						shared = len(part(p, length))
					}
				}
				if got := c.LCP(p, q); got != shared {
					t.Fatalf("%q, cyclic %v: LCP(%d, %d) = %d, want %d", text, cyclic, p, q, got, shared)
				}
			}
		}
	}
}

func TestBWT(t *testing.T) {
	for text := range smallTexts {
		var want []byte
		var wantMarker int
		for row, p := range sortedBy(len(text)+1, func(p, q int32) int { return bytes.Compare(text[p:], text[q:]) }) {
			if p == 0 {
				wantMarker = row
			} else {
				want = append(want, text[p-1])
			}
		}
		bwt, marker, err := suffix.BWT(text)
		if err != nil || !bytes.Equal(bwt, want) || marker != wantMarker {
			t.Fatalf("BWT(%q) = %q, %d, %v", text, bwt, marker, err)
		}
		if back, err := suffix.InverseBWT(bwt, marker); err != nil || !bytes.Equal(back.Bytes, text) {
			t.Fatalf("InverseBWT(%q, %d) = %q, %v", bwt, marker, back.Bytes, err)
		}
	}
	for _, markers := range [][]int{nil, {-1}, {7}, {0}, {4, 4}, {4, 1}} {
		if back, err := suffix.InverseBWT([]byte("annbaa"), markers...); err == nil {
			t.Errorf("markers %v give %q", markers, back.Bytes)
		}
	}
}

func TestSimilarPairs(t *testing.T) {
	for text := range smallTexts {
		for _, k := range []int{0, 1, 3, math.MaxInt} {
			var want int64
			for p, q := range pairsBelow(len(text)) {
				differ := 0
				for i := 0; p < q && q+i < len(text); i++ {
					if text[p+i] != text[q+i] {
						differ++
					}
				}
				if p < q && differ <= k {
					want++
				}
			}
			if got, err := suffix.SimilarPairs(text, k); err != nil || got != want {
				t.Fatalf("SimilarPairs(%q, %d) = %d, %v; want %d", text, k, got, err, want)
			}
		}
	}
	for n, k := range map[int]int{1<<20 + 1: 0, 1 << 16: 1 << 14} {
		if _, err := suffix.SimilarPairs(make([]byte, n), k); !errors.Is(err, suffix.ErrTooLong) {
			t.Errorf("%d bytes and %d mismatches: %v", n, k, err)
		}
	}
}

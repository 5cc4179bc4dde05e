package index

import (
	"bytes"
	"runtime"
	"slices"
	"sort"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/strix-index/strix/format"
)

// A View is low-level access to an index, for writing queries. It names a place
// by its address: the offset in all documents laid end to end, in their order.
//
// A View is valid only inside the call of [Index.View] that made it, on that
// goroutine. Its methods return no errors: damage ends that call, which returns
// it. They panic on arguments that are out of range, as a slice does.
//
// Each segment has its own suffix array, where a suffix stops at the end of its
// document or at a cut, where the document goes on in another segment. So the
// matches of a pattern are those in its ranges and those across cuts.
type View struct {
	alphabet  Alphabet
	length    int64
	documents int64
	segments  []segment
	runs      []run
	cuts      []int64
}

// View calls f with a view of the index. Calls may nest and run concurrently.
// Close waits for f, so f must not call it.
func (ix *Index) View(f func(*View) error) error {
	return ix.snapshot.Guard(func() error { return f(&ix.view) })
}

// inParallel hands out [0, n) in batches to all cores.
func (ix *Index) inParallel(n, batch int, f func(v *View, lo, hi int) error) error {
	var next atomic.Int64
	work := func() error {
		return ix.View(func(v *View) error {
			for {
				lo := int(next.Add(int64(batch))) - batch
				if lo >= n {
					return nil
				}
				if err := f(v, lo, min(lo+batch, n)); err != nil {
					return err
				}
			}
		})
	}
	if n <= batch {
		return work()
	}
	var group errgroup.Group
	for range min(runtime.GOMAXPROCS(0), n/batch+1) {
		group.Go(work)
	}
	return group.Wait()
}

// A Range is the ranks from Lo up to Hi in the suffix array of one segment.
type Range struct {
	Segment int
	Lo, Hi  int64
}

// Len returns the number of ranks.
func (r Range) Len() int64 { return r.Hi - r.Lo }

// All returns every rank of a segment.
func (v *View) All(segment int) Range { return Range{segment, 0, int64(v.segments[segment].Len())} }

// Find returns, for each pattern and within that for each segment, the suffixes
// that start with the pattern. No pattern may be empty. Sequences are searched
// in the form that [Alphabet.Fold] gives.
func (v *View) Find(patterns ...[]byte) []Range {
	ranges, found := make([]Range, len(patterns)*len(v.segments)), make([]format.Range, len(patterns))
	for s := range v.segments {
		v.segments[s].FindAll(patterns, found)
		for i, r := range found {
			ranges[i*len(v.segments)+s] = Range{s, int64(r.Lo), int64(r.Hi)}
		}
	}
	return ranges
}

// FindVariants returns the suffixes that start with one choice from each step,
// such as every case of a word. No choice may be empty.
//
// Where that would take more than limit branches at once, whole is false, and
// the ranges stand for a part of the steps: every match contains the start of
// one of their suffixes.
func (v *View) FindVariants(steps [][][]byte, limit int) (ranges []Range, whole bool) {
	whole = true
	for s := range v.segments {
		variants, all := v.segments[s].FindVariants(steps, limit)
		for _, r := range variants {
			ranges = append(ranges, Range{s, int64(r.Lo), int64(r.Hi)})
		}
		whole = whole && all
	}
	return ranges, whole
}

// AppendAddresses appends the address of each suffix in r, in rank order.
func (v *View) AppendAddresses(dst []int64, r Range) []int64 {
	s := &v.segments[r.Segment]
	if r.Lo < 0 || r.Hi > int64(s.Len()) {
		panic("index: ranks out of range")
	}
	dst = slices.Grow(dst, int(r.Len()))
	buffer := positionBuffers.Get().(*[4096]int32)
	defer positionBuffers.Put(buffer)
	for rank := r.Lo; rank < r.Hi; rank += int64(len(buffer)) {
		positions := buffer[:min(int64(len(buffer)), r.Hi-rank)]
		s.ReadPositions(positions, int(rank))
		for _, p := range positions {
			dst = append(dst, s.address(int(p)))
		}
	}
	return dst
}

// A Probe says which of the suffixes in a range are worth a closer look.
type Probe struct {
	Shift      int64  // the suffixes lie so far into the places that are sought
	Pattern    []byte // that is sought there; empty for no test
	Mismatches int    // among its A, C, G and T
	Limit      int64  // on the address of a place
}

// AppendCandidates appends the address of the place of each suffix in r. It
// leaves out those from p.Limit on. It may leave out those where the pattern has
// too many mismatches or would span a cut, and does where that is cheap.
func (v *View) AppendCandidates(dst []int64, r Range, p Probe) []int64 {
	s := &v.segments[r.Segment]
	if r.Lo < 0 || r.Hi > int64(s.Len()) {
		panic("index: ranks out of range")
	}
	end := max(0, min(int64(s.Len()-len(p.Pattern)+1), int64(s.reach(p.Limit))))
	buffer := positionBuffers.Get().(*[4096]int32)
	defer positionBuffers.Put(buffer)
	for rank := r.Lo; rank < r.Hi; rank += int64(len(buffer)) {
		positions, n := buffer[:min(int64(len(buffer)), r.Hi-rank)], 0
		s.ReadPositions(positions, int(rank))
		for _, position := range positions {
			positions[n] = position - int32(p.Shift)
			if uint64(int64(position)-p.Shift) < uint64(end) {
				n++
			}
		}
		for _, position := range s.Sieve(positions[:n], p.Pattern, p.Mismatches) {
			if address := s.address(int(position)); address < p.Limit {
				dst = append(dst, address)
			}
		}
	}
	return dst
}

var positionBuffers = sync.Pool{New: func() any { return new([4096]int32) }}

// AppendText appends the text from one address up to another, as it is searched.
func (v *View) AppendText(dst []byte, from, to int64) []byte {
	return v.appendWith((*format.Segment).ReadText, dst, from, to)
}

// AppendLetters is AppendText with U where a nucleotide sequence had it.
func (v *View) AppendLetters(dst []byte, from, to int64) []byte {
	return v.appendWith((*format.Segment).ReadLetters, dst, from, to)
}

func (v *View) appendWith(read func(*format.Segment, []byte, int), dst []byte, from, to int64) []byte {
	if from < 0 || from > to || to > v.length {
		panic("index: addresses out of range")
	}
	dst = slices.Grow(dst, int(to-from))
	for from < to {
		r := v.runAt(from)
		n := int(min(to, r.end()) - from)
		dst = dst[:len(dst)+n]
		read(r.segment, dst[len(dst)-n:], r.position(from))
		from += int64(n)
	}
	return dst
}

// Cuts returns, in order, the addresses at which a document goes on in another
// segment.
func (v *View) Cuts() []int64 { return slices.Clone(v.cuts) }

// AppendAcross appends, in order, the addresses of the matches of pattern that
// span a cut, and so are in no range.
func (v *View) AppendAcross(dst []int64, pattern []byte) []int64 {
	reach, done := int64(len(pattern)-1), int64(0)
	var window []byte
	for _, cut := range v.cuts {
		d := v.DocumentAt(cut)
		from := max(cut-reach, d.Start, done) // a match belongs to the first cut that it spans
		window = v.AppendText(window[:0], from, min(cut+reach, d.End))
		for i := 0; ; i++ {
			j := bytes.Index(window[i:], pattern)
			if i += j; j < 0 {
				break
			}
			dst = append(dst, from+int64(i))
		}
		done = cut
	}
	return dst
}

func (v *View) countAcross(pattern []byte) int64 {
	if len(v.cuts) == 0 {
		return 0
	}
	return int64(len(v.AppendAcross(nil, pattern)))
}

// CommonPrefix returns the length that the texts from two addresses share before
// either's document ends. Within a segment it takes constant time; across
// segments it compares the text.
func (v *View) CommonPrefix(a, b int64) int64 {
	limit := min(v.DocumentAt(a).End-a, v.DocumentAt(b).End-b)
	var x, y []byte
	for shared, size := int64(0), int64(64); ; size = min(2*size, 1<<16) {
		if shared == limit {
			return shared
		}
		ra, rb := v.runAt(a+shared), v.runAt(b+shared)
		room := min(limit-shared, ra.end()-a-shared, rb.end()-b-shared)
		var n int64
		if ra.segment == rb.segment {
			n = min(room, int64(ra.segment.CommonPrefix(ra.position(a+shared), rb.position(b+shared))))
		} else {
			room = min(room, size)
			x, y = v.AppendText(x[:0], a+shared, a+shared+room), v.AppendText(y[:0], b+shared, b+shared+room)
			if n = room; !bytes.Equal(x, y) {
				n = int64(sort.Search(len(x), func(i int) bool { return !bytes.Equal(x[:i+1], y[:i+1]) }))
			}
		}
		if shared += n; n < room {
			return shared
		}
	}
}

// ReadLCP fills dst, for each address from the given one on, with the length
// that its suffix shares with the one ranked before it in its segment.
func (v *View) ReadLCP(dst []int32, from int64) {
	for len(dst) > 0 {
		r := v.runAt(from)
		n := min(int64(len(dst)), r.end()-from)
		r.segment.ReadLCP(dst[:n], r.position(from))
		dst, from = dst[n:], from+n
	}
}

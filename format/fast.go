package format

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/strix-index/strix/format/internal/prefetch"
)

// fastArray is the suffix array of the fast layout: every position, bit-packed.
// Its parts are concrete types because a search makes no allocation.
type fastArray struct {
	sa     packed
	plain  *plainText // one of these two is nil
	bases  *baseText
	top    *topTable // and one of these
	kmers  *kmerTable
	pieces *pieceTable
}

func openFast(s *Segment) *fastArray {
	a := &fastArray{sa: s.packed(tagSuffixes, s.length), pieces: &s.pieces}
	a.plain, _ = s.text.(*plainText)
	a.bases, _ = s.text.(*baseText)
	if s.alphabet == Nucleotide {
		a.kmers = &kmerTable{packed{s.section(tagKmers), kmerWidth(s.length), s.length + 1}, kmerLength(s.length)}
	} else {
		a.top = &topTable{s.section(tagTop), topLevels(s.length), s.length}
	}
	return a
}

// aim does the first half of starting a search, and asks for the memory that
// the second half reads.
func (a *fastArray) aim(s *search, pattern []byte) {
	if s.pattern = pattern; a.kmers != nil {
		s.bases = packBases(s.codes[:], pattern)
		a.kmers.aim(s)
	} else {
		a.top.aim(s)
	}
}

func (a *fastArray) start(s *search) {
	if a.kmers != nil {
		a.kmers.start(s)
	} else {
		a.top.start(s)
	}
}

func (a *fastArray) prefetchText(positions []int32) {
	if a.bases != nil {
		prefetch.Each(a.bases.codes.data, positions, 2)
	} else {
		prefetch.Each(a.plain.data, positions, 0)
		prefetch.Each(a.plain.data[min(len(a.plain.data), 23):], positions, 0) // a comparison often spans two lines
	}
}

// A search is two binary searches, for the two ends of a pattern's range. They
// share their probes until a probe matches.
type search struct {
	pattern      []byte
	lower, upper Range // the ranks still to be probed for each end

	keys  [2]topKey // for the top table
	above [2]int
	codes [2]uint64 // for nucleotides: the first so many bases of the pattern
	bases int
}

// next returns the rank to probe, or -1 when the search is done.
func (s *search) next() int {
	if s.lower.Lo < s.lower.Hi {
		return (s.lower.Lo + s.lower.Hi) >> 1
	}
	if s.upper.Lo < s.upper.Hi {
		return (s.upper.Lo + s.upper.Hi) >> 1
	}
	return -1
}

// learn takes in how the suffix of a rank compares with the pattern. It has no
// branch, since none could be predicted.
func (s *search) learn(rank, order int) {
	const far = math.MaxInt32
	less, notGreater := order>>63, (order-1)>>63
	s.lower = Range{max(s.lower.Lo, (rank+1)&less), min(s.lower.Hi, rank|far&less)}
	s.upper = Range{max(s.upper.Lo, (rank+1)&notGreater), min(s.upper.Hi, rank|far&notGreater)}
}

func (s *search) result() Range { return Range{s.lower.Lo, max(s.lower.Lo, s.upper.Lo)} }

// compare orders the suffix at a position against a search's pattern. It is 0 if
// the suffix starts with the pattern.
func (a *fastArray) compare(position int, s *search) int {
	n := a.pieces.reach(position, len(s.pattern))
	if a.bases != nil {
		return cmp.Or(a.bases.compare(position, n, s), n-len(s.pattern))
	}
	text, pattern := a.plain.bytes(position, n), s.pattern
	if n < 8 || n > 32 {
		return bytes.Compare(text, pattern)
	}
	// One subtraction, from the last word to the first, has no branch to mispredict.
	var less, differ uint64
	for at := n - 8; at > -8; at -= 8 {
		x, y := binary.BigEndian.Uint64(text[max(at, 0):]), binary.BigEndian.Uint64(pattern[max(at, 0):])
		_, less = bits.Sub64(x, y, less)
		differ |= x ^ y
	}
	if differ == 0 {
		return n - len(pattern)
	}
	return 1 - 2*int(less)
}

func (a *fastArray) find(pattern []byte) Range {
	return a.narrow(Range{0, a.sa.limit}, pattern, len(pattern), false)
}

// narrow waits for memory once for every three probes: it asks at once for the
// text of all seven that those three can be.
func (a *fastArray) narrow(r Range, pattern []byte, _ int, loose bool) Range {
	var s search
	a.aim(&s, pattern)
	a.start(&s)
	ends := [...]*Range{&s.lower, &s.upper}
	for _, end := range ends {
		if *end = (Range{min(max(end.Lo, r.Lo), r.Hi), min(max(end.Hi, r.Lo), r.Hi)}); end.Len() <= topStride {
			prefetch.Span(a.sa.data, a.sa.offsetOf(end.Lo), a.sa.offsetOf(end.Len())+8)
		}
	}
	for s.next() >= 0 {
		if loose && s.lower.Hi < s.upper.Lo {
			return Range{s.lower.Lo, s.upper.Hi}
		}
		if a.lookAhead(s.lower); s.upper != s.lower {
			a.lookAhead(s.upper)
		}
		for _, end := range ends {
			for i := 0; i < 3 && end.Lo < end.Hi && (end == &s.lower || s.lower != s.upper); i++ {
				rank := (end.Lo + end.Hi) >> 1
				s.learn(rank, a.compare(a.sa.get(rank), &s))
			}
		}
	}
	return s.result()
}

// lookAhead asks for the text that the next three probes of r can read.
func (a *fastArray) lookAhead(r Range) {
	if r.Len() <= 0 {
		return
	}
	var positions [7]int32
	mid := (r.Lo + r.Hi) >> 1
	left, right := (r.Lo+mid)>>1, (mid+1+r.Hi)>>1
	for i, rank := range [...]int{mid, left, right, (r.Lo + left) >> 1, (left + 1 + mid) >> 1, (mid + 1 + right) >> 1, (right + 1 + r.Hi) >> 1} {
		positions[i] = a.sa.guess(min(rank, r.Hi-1))
	}
	a.prefetchText(positions[:])
}

// lockStep is the number of searches that advance together, so that their cache
// misses overlap.
const lockStep = 32

func (a *fastArray) findAll(patterns [][]byte, ranges []Range) {
	if len(patterns) == 1 {
		ranges[0] = a.find(patterns[0])
		return
	}
	searches := make([]search, min(lockStep, len(patterns)))
	for len(patterns) > 0 {
		batch := searches[:min(lockStep, len(patterns))]
		for i := range batch {
			a.aim(&batch[i], patterns[i])
		}
		for i := range batch {
			a.start(&batch[i])
		}
		a.finish(batch)
		for i := range batch {
			ranges[i] = batch[i].result()
		}
		patterns, ranges = patterns[len(batch):], ranges[len(batch):]
	}
}

func (a *fastArray) finish(batch []search) {
	var going [lockStep]*search
	var ranks, positions [lockStep]int32
	n := 0
	advance := func(s *search) {
		if rank := s.next(); rank >= 0 {
			going[n], ranks[n] = s, int32(rank)
			prefetch.At(a.sa.data, a.sa.offsetOf(rank))
			n++
		}
	}
	for i := range batch {
		advance(&batch[i])
	}
	for n > 0 {
		probes := going[:n]
		for i := range probes {
			positions[i] = int32(a.sa.get(int(ranks[i])))
		}
		a.prefetchText(positions[:n])
		n = 0
		for i, s := range probes {
			s.learn(int(ranks[i]), a.compare(int(positions[i]), s))
			advance(s)
		}
	}
}

func (a *fastArray) growsLeft() bool { return false }

func (a *fastArray) positions(dst []int32, rank int) { a.sa.read(dst, rank) }

func (a *fastArray) all(sa []int32) { a.sa.read(sa, 0) }

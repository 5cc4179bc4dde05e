package format

import (
	"bytes"
	"cmp"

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

func (a *fastArray) start(s *search) {
	if a.kmers != nil {
		a.kmers.start(s)
	} else {
		a.top.start(s)
	}
}

func (a *fastArray) prefetchText(position int) {
	if a.bases != nil {
		prefetch.At(a.bases.codes.data, position/4)
	} else {
		prefetch.At(a.plain.data, position)
	}
}

// A search is two binary searches, for the two ends of a pattern's range. They
// share their probes until a probe matches.
type search struct {
	pattern      []byte
	lower, upper Range // the ranks still to be probed for each end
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

// learn takes in how the suffix of a rank compares with the pattern.
func (s *search) learn(rank, order int) {
	if order < 0 {
		s.lower.Lo = max(s.lower.Lo, rank+1)
	} else {
		s.lower.Hi = min(s.lower.Hi, rank)
	}
	if order <= 0 {
		s.upper.Lo = max(s.upper.Lo, rank+1)
	} else {
		s.upper.Hi = min(s.upper.Hi, rank)
	}
}

func (s *search) result() Range { return Range{s.lower.Lo, max(s.lower.Lo, s.upper.Lo)} }

// compare orders the suffix at a position against the pattern. It is 0 if the
// suffix starts with the pattern.
func (a *fastArray) compare(position int, pattern []byte) int {
	n := min(len(pattern), a.pieces.end(position)-position)
	if a.bases != nil {
		return cmp.Or(a.bases.compare(position, n, pattern), n-len(pattern))
	}
	return bytes.Compare(a.plain.bytes(position, n), pattern)
}

func (a *fastArray) find(pattern []byte) Range {
	return a.narrow(Range{0, a.sa.limit}, pattern, len(pattern), false)
}

func (a *fastArray) narrow(r Range, pattern []byte, _ int, loose bool) Range {
	s := search{pattern: pattern}
	a.start(&s)
	for _, end := range []*Range{&s.lower, &s.upper} {
		*end = Range{min(max(end.Lo, r.Lo), r.Hi), min(max(end.Hi, r.Lo), r.Hi)}
	}
	for rank := s.next(); rank >= 0; rank = s.next() {
		if loose && s.lower.Hi < s.upper.Lo {
			return Range{s.lower.Lo, s.upper.Hi}
		}
		s.learn(rank, a.compare(a.sa.get(rank), pattern))
	}
	return s.result()
}

// lockStep is the number of searches that advance together, so that their cache
// misses overlap.
const lockStep = 32

func (a *fastArray) findAll(patterns [][]byte, ranges []Range) {
	var searches [lockStep]search
	for len(patterns) > 0 {
		batch := searches[:min(lockStep, len(patterns))]
		for i := range batch {
			batch[i] = search{pattern: patterns[i]}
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
	type probe struct{ search, rank, position int }
	var buffer [lockStep]probe
	for {
		probes := buffer[:0]
		for i := range batch {
			if rank := batch[i].next(); rank >= 0 {
				probes = append(probes, probe{search: i, rank: rank})
				prefetch.At(a.sa.data, a.sa.offsetOf(rank))
			}
		}
		if len(probes) == 0 {
			return
		}
		for i := range probes {
			probes[i].position = a.sa.get(probes[i].rank)
			a.prefetchText(probes[i].position)
		}
		for _, p := range probes {
			s := &batch[p.search]
			s.learn(p.rank, a.compare(p.position, s.pattern))
		}
	}
}

func (a *fastArray) growsLeft() bool { return false }

func (a *fastArray) positions(dst []int32, rank int) { a.sa.read(dst, rank) }

func (a *fastArray) all(sa []int32) { a.sa.read(sa, 0) }

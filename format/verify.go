package format

import (
	"bytes"
	"slices"
)

// CheckSums checks every block of the file, even those that were checked before.
func (s *Segment) CheckSums() {
	for block := range len(s.sums) / 4 {
		s.check(block)
	}
}

// Contents reads back the pieces, and the text as it is searched.
func (s *Segment) Contents() *Contents {
	c := &Contents{Layout: s.layout, Alphabet: s.alphabet, Text: make([]byte, s.length), Names: bytes.Clone(s.pieces.names.all()), Origins: s.Origins()}
	s.ReadText(c.Text, 0)
	for piece := range s.count {
		c.Starts = append(c.Starts, int32(s.PieceStart(piece)))
		c.NameStarts = append(c.NameStarts, int32(min(s.pieces.u32(3*piece+1), len(c.Names))))
	}
	if c.Starts[0] != 0 || !slices.IsSorted(c.Starts) || !slices.IsSorted(c.NameStarts) {
		s.pieces.invalid()
	}
	return c
}

// CheckTables checks that each derived table is what a [Writer] would make of
// the arguments.
func (s *Segment) CheckTables(c *Contents, sa, minima []int32, sparse [][]int32) {
	expect := func(tag string, parts ...[]byte) {
		section := s.section(tag)
		rest, ok := section.all(), true
		for i := 0; i < len(parts) && ok; i++ {
			rest, ok = bytes.CutPrefix(rest, parts[i])
		}
		if !ok || len(rest) > 0 {
			s.fail("section " + tag + " does not agree with the text")
		}
	}
	emitPieces(c, expect)
	switch s.text.(type) {
	case *baseText:
		emitBases(c.Text, expect)
	case *zstdText:
		emitEdges(c.Text, expect)
	}
	s.emitSearchTables(c, sa, expect)
	emitMinima(minima, sparse, expect)
}

// CheckEnd checks that the file still ends as it did when it was opened. A
// mapped file that is cut short reads as zeros up to the end of its last page,
// also in a block whose checksum has already matched.
func (s *Segment) CheckEnd() {
	if end := s.whole[len(s.whole)-12:]; le.Uint32(end) != s.entry.Checksum || string(end[4:]) != segmentMagic {
		s.fail("it was cut short or overwritten while it was open")
	}
}

package format

import (
	"bytes"
	"math/bits"
)

// A piece is the part of one document that lies in one segment. Its entry holds
// its first position, the start of its name, and the newlines before it. One
// more entry closes the table.
const pieceSize = 12

// lineBlock is the distance between the positions whose line number is stored.
const lineBlock = 4096

var newline = []byte{'\n'}

type pieceTable struct {
	section
	stretches     section // for every 1<<shift positions, the piece that holds the first
	names         section
	shift         uint
	count, length int
}

// stretchShift gives about as many stretches as pieces, and 64 or more.
func stretchShift(length, pieces int) uint { return uint(bits.Len(uint(length / max(pieces, 64)))) }

func openPieces(s *Segment) pieceTable {
	return pieceTable{s.section(tagPieces), s.section(tagPieceStretch), s.section(tagNames), stretchShift(s.length, s.count), s.count, s.length}
}

func (t *pieceTable) start(piece int) int { return t.u32(3 * piece) }

// at returns the piece that holds a position.
func (t *pieceTable) at(position int) int {
	b := t.stretches.bytes(4*(position>>(t.shift&63)), 8)
	lo, hi := int(le.Uint32(b)), int(le.Uint32(b[4:]))
	for lo < hi {
		if mid := (lo + hi + 1) / 2; t.start(mid) <= position {
			lo = mid
		} else {
			hi = mid - 1
		}
	}
	return lo
}

// end returns the position at which the suffix from a position stops.
func (t *pieceTable) end(position int) int {
	if t.count == 1 {
		return t.length
	}
	end := t.start(t.at(position) + 1)
	if end <= position || end > t.length {
		t.invalid()
	}
	return end
}

// reach returns how many of the n bytes from a position its piece holds.
func (t *pieceTable) reach(position, n int) int {
	// Most often one piece holds the whole stretch.
	if i := position >> (t.shift & 63); t.count > 1 && (position+n)>>(t.shift&63) == i && position+n <= t.length {
		if pair := t.stretches.u64(4 * i); uint32(pair) == uint32(pair>>32) {
			return n
		}
	}
	return min(n, t.end(position)-position)
}

// Pieces returns the number of pieces.
func (s *Segment) Pieces() int { return s.count }

// PieceAt returns the piece that holds a position.
func (s *Segment) PieceAt(position int) int {
	piece := s.pieces.at(position)
	if s.PieceStart(piece) > position || s.PieceStart(piece+1) <= position {
		s.pieces.invalid()
	}
	return piece
}

// PieceStart returns the first position of a piece. For Pieces() it is Len().
func (s *Segment) PieceStart(piece int) int {
	start := s.pieces.start(piece)
	if start > s.length {
		s.pieces.invalid()
	}
	return start
}

// PieceName returns the name of the document that a piece is part of.
func (s *Segment) PieceName(piece int) string {
	from, to := s.pieces.u32(3*piece+1), s.pieces.u32(3*piece+4)
	return string(s.pieces.names.bytes(from, to-from))
}

// PieceLines returns the number of newlines before a piece.
func (s *Segment) PieceLines(piece int) int { return s.pieces.u32(3*piece + 2) }

// Lines returns the number of newlines before a position.
func (s *Segment) Lines(position int) int {
	if s.alphabet != Text {
		return 0
	}
	var buffer [lineBlock]byte
	before := buffer[:position%lineBlock]
	s.ReadText(before, position-len(before))
	return s.lines.u32(position/lineBlock) + bytes.Count(before, newline)
}

func encodePieces(text []byte, starts, nameStarts []int32, names int) []byte {
	b := make([]byte, 0, pieceSize*(len(starts)+1))
	var lines, last int32
	add := func(start, name int32) {
		lines += int32(bytes.Count(text[last:start], newline))
		b, last = appendInt32s(b, []int32{start, name, lines}), start
	}
	for i, start := range starts {
		add(start, nameStarts[i])
	}
	add(int32(len(text)), int32(names))
	return b
}

// A pieceFinder is the table of stretches, for a segment that is being written.
type pieceFinder struct {
	starts, stretches []int32
	shift             uint
}

func (c *Contents) pieceFinder() pieceFinder {
	f, piece := pieceFinder{starts: c.Starts, shift: stretchShift(len(c.Text), len(c.Starts))}, 0
	for i := range len(c.Text)>>f.shift + 2 {
		for piece+1 < len(c.Starts) && int(c.Starts[piece+1]) <= i<<f.shift {
			piece++
		}
		f.stretches = append(f.stretches, int32(piece))
	}
	return f
}

// find returns the piece that holds a position.
func (f *pieceFinder) find(position int32) int32 {
	i := position >> (f.shift & 31)
	lo, hi := f.stretches[i], f.stretches[i+1]
	for lo < hi {
		if mid := lo + (hi-lo+1)/2; f.starts[mid] <= position {
			lo = mid
		} else {
			hi = mid - 1
		}
	}
	return lo
}

func (c *Contents) pieceEnd(piece int32) int32 {
	if int(piece)+1 < len(c.Starts) {
		return c.Starts[piece+1]
	}
	return int32(len(c.Text))
}

// lastPositions returns the last position of each piece that has one.
func (c *Contents) lastPositions() (last []int32) {
	for piece, start := range c.Starts {
		if end := c.pieceEnd(int32(piece)); end > start {
			last = append(last, end-1)
		}
	}
	return last
}

func encodeLines(text []byte) []byte {
	b, lines := make([]byte, 4), 0
	for ; len(text) >= lineBlock; text = text[lineBlock:] {
		lines += bytes.Count(text[:lineBlock], newline)
		b = le.AppendUint32(b, uint32(lines))
	}
	return b
}

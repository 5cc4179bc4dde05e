package format

import (
	"fmt"
	"math"
	"math/bits"
	"sync/atomic"

	"github.com/strix-index/strix/format/internal/wire"
)

// A Segment reads one segment file: a text of fewer than 2^31 bytes, made of
// pieces of documents, and the tables that index it. A suffix stops at the end
// of its piece. A Segment is safe for concurrent use, and no method returns a
// slice of the file.
type Segment struct {
	directory
	file
	entry SegmentEntry
	whole []byte

	text     textStore
	suffixes suffixArray
	pieces   pieceTable
	lines    section
	lower    section
	uracil   section
	lcp      lcpArray
	minima   minimaTable
	ranks    packed
}

// A textStore is one encoding of the text.
type textStore interface {
	read(dst []byte, position int)
}

// A suffixArray is one encoding of the suffix array.
type suffixArray interface {
	// find returns the ranks of the suffixes that start with pattern.
	find(pattern []byte) Range
	findAll(patterns [][]byte, ranges []Range)
	// narrow is find, given the result r for pattern less its added bytes. If
	// loose, it may return more ranks than match, provided that some do.
	narrow(r Range, pattern []byte, added int, loose bool) Range
	// growsLeft tells whether narrow adds bytes at the front, or at the back.
	growsLeft() bool
	positions(dst []int32, rank int)
	// all is positions for the whole array.
	all(sa []int32)
}

// A Range is the ranks from Lo up to Hi.
type Range struct{ Lo, Hi int }

// Len returns the number of ranks.
func (r Range) Len() int { return r.Hi - r.Lo }

// A Section is the place of one tagged part of a segment file.
type Section struct {
	Tag          string
	Offset, Size int64
}

// The tags of the sections.
const (
	tagText         = "text"
	tagFrames       = "text.zstd"
	tagFrameOffsets = "text.frames"
	tagEdges        = "text.edges"
	tagBases        = "text.bases"
	tagOthers       = "text.others"
	tagOtherFlags   = "text.flags"
	tagLower        = "text.lower"
	tagUracil       = "text.uracil"
	tagSuffixes     = "sa"
	tagTop          = "top"
	tagKmers        = "kmers"
	tagSymbols      = "psi.symbols"
	tagPsi          = "psi"
	tagPsiBlocks    = "psi.blocks"
	tagPsiHints     = "psi.hints"
	tagEnds         = "sa.ends"
	tagStarts       = "sa.starts"
	tagSamples      = "sa.samples"
	tagMarks        = "sa.marks"
	tagMarkCounts   = "sa.counts"
	tagLCP          = "lcp"
	tagLCPBlocks    = "lcp.blocks"
	tagMinima       = "minima"
	tagSparse       = "sparse"
	tagRanks        = "ranks"
	tagPieces       = "pieces"
	tagPieceStretch = "pieces.stretches"
	tagNames        = "names"
	tagLines        = "lines"
	tagOrigins      = "origins"
)

// The directory describes a segment.
type directory struct {
	id       uint64
	layout   Layout
	alphabet Alphabet
	length   int
	count    int // of pieces
	bodySize int64
	sections []Section
}

func codeDirectory(c *wire.Coder, d *directory) {
	wire.Int(c, &d.id)
	wire.Int(c, &d.layout)
	wire.Int(c, &d.alphabet)
	wire.Size(c, &d.length)
	wire.Size(c, &d.count)
	wire.Size(c, &d.bodySize)
	wire.List(c, &d.sections, func(c *wire.Coder, s *Section) {
		wire.String(c, &s.Tag)
		wire.Size(c, &s.Offset)
		wire.Size(c, &s.Size)
	})
}

// width is the number of bits that a rank or a position takes.
func (d *directory) width() uint { return uint(bits.Len(uint(max(d.length, 2) - 1))) }

// OpenSegment reads the directory of a segment file, and next to nothing else.
// The Segment uses data without copying it. The name is for error messages. Like
// the methods, it may panic with a [*Damage].
func OpenSegment(name string, data []byte) (*Segment, error) {
	encoded, sum, err := readTrailer(name, data, segmentMagic)
	if err != nil {
		return nil, err
	}
	s := &Segment{}
	end := int64(len(data) - trailerSize - len(encoded))
	if !wire.Decode(encoded, &s.directory, codeDirectory) || !s.fits(end) {
		return nil, &Damage{name, "its directory does not describe it"}
	}
	s.entry = SegmentEntry{ID: s.id, Size: int64(len(data)), Checksum: sum}
	s.whole = data
	s.file = file{name: name, body: data[:s.bodySize], sums: data[s.bodySize:end], checked: make([]atomic.Uint64, s.bodySize>>blockShift>>6+1)}
	s.pieces = openPieces(s)
	s.lines = s.section(tagLines)
	s.lcp = lcpArray{s.section(tagLCP), s.section(tagLCPBlocks), s.length}
	s.minima = openMinima(s)
	s.ranks = s.packed(tagRanks, s.length)
	s.lower, s.uracil = s.section(tagLower), s.section(tagUracil)
	s.text = s.openText()
	// These tables grow with the text and the pieces, so the file's own size
	// bounds what a caller may allocate for them.
	if len(s.lcp.blocks.data) != 8*(ceilDiv(s.length, lcpBlock)+1) || len(s.pieces.data) != pieceSize*(s.count+1) {
		return nil, &Damage{name, "its sections do not fit its length"}
	}
	if s.layout == Compact {
		s.suffixes = openCompact(s)
	} else {
		s.suffixes = openFast(s)
	}
	return s, nil
}

func (s *Segment) openText() textStore {
	if codes := s.section(tagBases); len(codes.data) > 0 {
		return &baseText{codes, s.section(tagOthers), s.section(tagOtherFlags)}
	}
	if s.layout == Compact {
		return &zstdText{s.section(tagEdges), s.section(tagFrames), s.section(tagFrameOffsets), s.length, serials.Add(1)}
	}
	return &plainText{s.section(tagText)}
}

// fits reports whether the directory is sound, given where the checksums end.
func (d *directory) fits(end int64) bool {
	for _, s := range d.sections {
		if s.Offset > d.bodySize || s.Size > d.bodySize-s.Offset {
			return false
		}
	}
	return d.bodySize <= end && end-d.bodySize == 4*((d.bodySize+blockSize-1)>>blockShift) &&
		d.length <= math.MaxInt32 && d.count >= 1 && d.count <= math.MaxInt32 &&
		d.layout >= Fast && d.layout <= Compact && d.alphabet >= Text && d.alphabet <= Protein
}

// section returns the section with a tag. A missing one is empty.
func (s *Segment) section(tag string) section {
	for _, e := range s.sections {
		if e.Tag == tag {
			return section{&s.file, tag, int(e.Offset), s.body[e.Offset:][:e.Size]}
		}
	}
	return section{file: &s.file, tag: tag}
}

func (s *Segment) packed(tag string, limit int) packed {
	return packed{s.section(tag), s.width(), limit}
}

func ceilDiv(n, d int) int { return (n + d - 1) / d }

// Entry returns what a catalog must say of this segment.
func (s *Segment) Entry() SegmentEntry { return s.entry }

// Len returns the length of the text.
func (s *Segment) Len() int { return s.length }

// Layout returns the layout of the segment.
func (s *Segment) Layout() Layout { return s.layout }

// Alphabet returns what the pieces are.
func (s *Segment) Alphabet() Alphabet { return s.alphabet }

// Sections lists the sections in file order.
func (s *Segment) Sections() []Section { return append([]Section(nil), s.sections...) }

// OnBulk has f called once so much of the file has been read that reading ahead
// would pay. It must be called before the segment is shared.
func (s *Segment) OnBulk(f func()) { s.onBulk = f }

// Fail panics with a [*Damage] for this segment, as its own methods do.
func (s *Segment) Fail(cause string) { s.fail(cause) }

func (s *Segment) within(from, n int) {
	if from < 0 || n > s.length-from {
		s.fail(fmt.Sprintf("it is said to hold %d entries from %d, but has %d", n, from, s.length))
	}
}

// ReadText fills dst with the text from a position on.
func (s *Segment) ReadText(dst []byte, position int) {
	s.within(position, len(dst))
	s.text.read(dst, position)
}

// Find returns the ranks of the suffixes that start with pattern, which must
// not be empty.
func (s *Segment) Find(pattern []byte) Range { return s.suffixes.find(pattern) }

// FindAll sets ranges[i] to Find(patterns[i]), and is quicker than a loop.
func (s *Segment) FindAll(patterns [][]byte, ranges []Range) { s.suffixes.findAll(patterns, ranges) }

// ReadPositions fills dst with the suffix array from a rank on.
func (s *Segment) ReadPositions(dst []int32, rank int) {
	s.within(rank, len(dst))
	s.suffixes.positions(dst, rank)
}

// ReadSuffixes fills sa, which has Len entries, with the suffix array. In the
// compact layout it is far quicker than ReadPositions.
func (s *Segment) ReadSuffixes(sa []int32) { s.suffixes.all(sa[:s.length]) }

type plainText struct{ section }

func (t *plainText) read(dst []byte, position int) { copy(dst, t.bytes(position, len(dst))) }

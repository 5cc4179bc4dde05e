package format

import (
	"io"
	"slices"

	"github.com/strix-index/strix/format/internal/bitio"
	"github.com/strix-index/strix/format/internal/wire"
)

// Contents is what a segment holds, apart from the tables that index it.
type Contents struct {
	Layout   Layout
	Alphabet Alphabet
	Text     []byte
	// Starts holds the first position of each piece. The first is 0.
	Starts []int32
	// Names holds the names of the pieces' documents end to end, and NameStarts
	// where each begins.
	Names      []byte
	NameStarts []int32
	Origins    Origins

	lower, uracil []int32 // see Fold
}

// A Writer writes one segment file, as its tables become known, so that they
// need not all be in memory at once. Call WriteSuffixes once and AddLCP for all
// of the LCP array, in either order or at the same time, and then Finish.
type Writer struct {
	directory
	body     bodyWriter
	contents *Contents
	threads  int
	lcp      []lcpShare
}

// NewWriter starts the segment with the given id, and writes its contents. It
// encodes on up to the given number of threads. Finish reports any error.
func NewWriter(out io.Writer, id uint64, c *Contents, threads int) *Writer {
	w := &Writer{body: bodyWriter{out: out, buffer: make([]byte, 0, min(flushSize, len(c.Text)))}, contents: c, threads: max(threads, 1)}
	w.directory = directory{id: id, layout: c.Layout, alphabet: c.Alphabet, length: len(c.Text), count: len(c.Starts)}
	w.body.write([]byte(segmentMagic))
	emitPieces(c, w.emit)
	w.emit(tagOrigins, wire.Encode(&c.Origins, codeOrigins))
	if len(c.lower)+len(c.uracil) > 0 {
		w.emit(tagLower, appendInt32s(nil, c.lower))
		w.emit(tagUracil, appendInt32s(nil, c.uracil))
	}
	w.writeText()
	return w
}

func (w *Writer) writeText() {
	if w.alphabet == Nucleotide && emitBases(w.contents.Text, w.emit) {
		return
	}
	if w.layout == Compact {
		encodeText(&w.body, w.contents.Text, w.threads)
		emitEdges(w.contents.Text, w.emit)
	} else {
		w.emit(tagText, w.contents.Text)
	}
}

// An emitter takes a section, in parts. The functions that derive tables use
// one, so that they serve both to write a segment and to check it.
type emitter func(tag string, parts ...[]byte)

func (w *Writer) emit(tag string, parts ...[]byte) {
	w.body.section(tag, nil)
	for _, part := range parts {
		w.body.extend(part)
	}
}

var padding = make([]byte, bitio.Padding)

func emitPieces(c *Contents, emit emitter) {
	emit(tagPieces, encodePieces(c.Text, c.Starts, c.NameStarts, len(c.Names)))
	emit(tagPieceStretch, appendInt32s(nil, c.pieceFinder().stretches))
	emit(tagNames, c.Names)
	if c.Alphabet == Text {
		emit(tagLines, encodeLines(c.Text))
	}
}

func (d *directory) emitSearchTables(c *Contents, sa []int32, emit emitter) {
	switch {
	case d.layout == Compact:
		encodeCompact(c, sa, d.width(), emit)
	case d.alphabet == Nucleotide:
		emit(tagKmers, bitio.Pack(nil, countKmers(c.Text, c.Starts), kmerWidth(d.length)), padding)
	default:
		emit(tagTop, encodeTop(c, sa))
	}
	emit(tagRanks, bitio.Pack(nil, d.cover().sample(sa), d.width()), padding)
}

func emitMinima(minima []int32, sparse [][]int32, emit emitter) {
	emit(tagMinima, appendInt32s(nil, minima))
	emit(tagSparse, appendInt32s(nil, slices.Concat(sparse...)))
}

// WriteSuffixes writes the suffix array and the tables that derive from it.
func (w *Writer) WriteSuffixes(sa []int32) {
	if w.layout == Fast {
		w.body.packed(tagSuffixes, sa, w.width())
	}
	w.emitSearchTables(w.contents, sa, w.emit)
}

// AddLCP encodes the next part of the LCP array, in text order. The length of
// every part but the last must be a multiple of 512.
func (w *Writer) AddLCP(values []int32) { w.lcp = append(w.lcp, encodeLCP(values, w.threads)...) }

// Finish ends the file. It takes the least LCP value of every [MinimaBlock]
// ranks, and the levels of a sparse table over the least of every
// [MinimaSuperblock] of those.
func (w *Writer) Finish(minima []int32, sparse [][]int32) (SegmentEntry, error) {
	w.writeLCP()
	emitMinima(minima, sparse, w.emit)
	w.body.flush()
	if w.body.err != nil {
		return SegmentEntry{}, w.body.err
	}
	w.bodySize, w.sections = w.body.flushed, w.body.sections
	encoded := wire.Encode(&w.directory, codeDirectory)
	tail := appendTrailer(append(w.body.sums, encoded...), len(encoded), segmentMagic)
	_, err := w.body.out.Write(tail)
	return SegmentEntry{ID: w.id, Size: w.bodySize + int64(len(tail)), Checksum: le.Uint32(tail[len(tail)-12:])}, err
}

func (w *Writer) writeLCP() {
	blocks := make([]byte, 0, 8*(w.length/lcpBlock+2))
	var size int32
	w.body.section(tagLCP, nil)
	for _, share := range w.lcp {
		for i := 1; i < len(share.blocks); i += 2 {
			share.blocks[i] += size
		}
		blocks = appendInt32s(blocks, share.blocks)
		size += int32(len(share.codes))
		w.body.extend(share.codes)
	}
	w.body.extend(padding)
	w.body.section(tagLCPBlocks, appendInt32s(blocks, []int32{0, size}))
}

package format

import (
	"sync"
	"sync/atomic"

	"github.com/klauspost/compress/zstd"
)

// textBlock is the length of text in each zstd frame of the compact layout.
const textBlock = 16 << 10

// textEdge is the length at each end of the text that is stored plain as well.
// Every query reads there, for matches across a cut, and is spared two frames.
const textEdge = 1 << 10

func emitEdges(text []byte, emit emitter) {
	if len(text) > 4*textEdge {
		emit(tagEdges, text[:textEdge], text[len(text)-textEdge:])
	}
}

type zstdText struct {
	edges   section
	frames  section
	offsets section // where each frame starts, and where the last one ends
	length  int
	serial  uint64 // tells its blocks from other segments' in the cache
}

var (
	zstdDecoders = sync.Pool{New: func() any {
		d, err := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true),
			zstd.WithDecodeAllCapLimit(true), zstd.WithDecoderMaxMemory(1<<20))
		if err != nil {
			panic(err) // the options are constants
		}
		return d
	}}

	// blockCache holds the blocks that were last read in part, 4 MiB at most for
	// all segments together. An entry never changes, so readers need no lock.
	blockCache [256]atomic.Pointer[cachedBlock]
	serials    atomic.Uint64
)

type cachedBlock struct {
	serial uint64
	block  int
	text   []byte
}

// encodeText compresses the blocks of text on several goroutines.
func encodeText(w *bodyWriter, text []byte, threads int) {
	encoder, err := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(threads), zstd.WithEncoderCRC(false),
		zstd.WithWindowSize(2*textBlock), zstd.WithLowerEncoderMem(true))
	if err != nil {
		panic(err) // the options are constants
	}
	w.section(tagFrames, nil)
	offsets, size := make([]byte, 4), 0
	frames := make([][]byte, min(256, ceilDiv(len(text), textBlock)))
	for len(text) > 0 && w.err == nil {
		batch := frames[:min(len(frames), ceilDiv(len(text), textBlock))]
		var wg sync.WaitGroup
		for t := range min(threads, len(batch)) {
			wg.Go(func() {
				for i := t; i < len(batch); i += threads {
					batch[i] = encoder.EncodeAll(text[i*textBlock:min((i+1)*textBlock, len(text))], batch[i][:0])
				}
			})
		}
		wg.Wait()
		for _, frame := range batch {
			w.extend(frame)
			size += len(frame)
			offsets = le.AppendUint32(offsets, uint32(size))
		}
		text = text[min(len(batch)*textBlock, len(text)):]
	}
	w.section(tagFrameOffsets, offsets)
}

func (t *zstdText) read(dst []byte, position int) {
	if last := t.length - textEdge; len(t.edges.data) > 0 && (position >= last || position+len(dst) <= textEdge) {
		if position >= last {
			position += textEdge - last
		}
		copy(dst, t.edges.bytes(position, len(dst)))
		return
	}
	for len(dst) > 0 {
		block, skip := position/textBlock, position%textBlock
		n := min(textBlock, t.length-block*textBlock)
		if skip == 0 && len(dst) >= n {
			t.decode(dst[:n], block)
		} else {
			n = copy(dst, t.cached(block, n)[skip:])
		}
		dst, position = dst[n:], position+n
	}
}

func (t *zstdText) cached(block, size int) []byte {
	slot := &blockCache[(t.serial*101+uint64(block))%uint64(len(blockCache))]
	if c := slot.Load(); c != nil && c.serial == t.serial && c.block == block {
		return c.text
	}
	c := &cachedBlock{t.serial, block, make([]byte, size)}
	t.decode(c.text, block)
	slot.Store(c)
	return c.text
}

func (t *zstdText) decode(dst []byte, block int) {
	from, to := t.offsets.u32(block), t.offsets.u32(block+1)
	frame := t.frames.bytes(from, to-from)
	// A fault in the mapping loses the decoder, whose state is then unknown.
	d := zstdDecoders.Get().(*zstd.Decoder)
	text, err := d.DecodeAll(frame, dst[:0:len(dst)])
	zstdDecoders.Put(d)
	if err != nil || len(text) != len(dst) {
		t.frames.invalid()
	}
	if &text[0] != &dst[0] {
		copy(dst, text)
	}
}

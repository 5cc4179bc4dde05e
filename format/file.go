package format

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"sync/atomic"

	"github.com/strix-index/strix/format/internal/bitio"
)

// A segment file is a body of sections, a checksum for each block of the body,
// a directory, and a trailer that locates and checks the directory.
const (
	segmentMagic = "STRIXSEG"
	blockShift   = 12
	blockSize    = 1 << blockShift
	alignment    = 64 // of a section, so that table entries do not straddle cache lines
	trailerSize  = 20
)

var le = binary.LittleEndian

// appendTrailer appends the trailer that ends a segment, a catalog or a packed
// file. It checks the last size bytes of b.
func appendTrailer(b []byte, size int, magic string) []byte {
	b = le.AppendUint32(le.AppendUint32(b, uint32(size)), Version)
	return append(le.AppendUint32(b, crc32.ChecksumIEEE(b[len(b)-size-8:])), magic...)
}

// readTrailer returns the bytes that the trailer of data checks, and their checksum.
func readTrailer(name string, data []byte, magic string) ([]byte, uint32, error) {
	end := len(data) - trailerSize
	if end < 0 || string(data[end+12:]) != magic {
		return nil, 0, &Damage{name, "it is cut short, or its end is overwritten"}
	}
	size, version, sum := le.Uint32(data[end:]), le.Uint32(data[end+4:]), le.Uint32(data[end+8:])
	if int64(size) > int64(end) || crc32.ChecksumIEEE(data[end-int(size):end+8]) != sum {
		return nil, 0, &Damage{name, "the checksum at its end does not match"}
	}
	return data[end-int(size) : end], sum, checkVersion(name, version)
}

// A file is the body of a segment, with its checksums.
type file struct {
	name    string
	body    []byte
	sums    []byte
	checked []atomic.Uint64 // a bit for each block
	checks  atomic.Int64
	onBulk  func()
}

// bulk is the number of blocks that a query for something rare stays below.
const bulk = 1024

func (f *file) fail(cause string) { panic(&Damage{f.name, cause}) }

func (f *file) check(block int) {
	if f.onBulk != nil && f.checks.Load() < bulk && f.checks.Add(1) == bulk {
		f.onBulk()
	}
	start := block << blockShift
	if crc32.ChecksumIEEE(f.body[start:min(start+blockSize, len(f.body))]) != le.Uint32(f.sums[4*block:]) {
		f.fail(fmt.Sprintf("the checksum of the block at byte %d does not match", start))
	}
	f.checked[block>>6].Or(1 << (block & 63))
}

// A section is a tagged part of a body. Every read of it goes through bytes.
type section struct {
	*file
	tag    string
	offset int
	data   []byte // unchecked: only for bytes, and for prefetching
}

// bytes returns n bytes from offset at, once their checksums have matched.
func (s *section) bytes(at, n int) []byte {
	if uint(at) > uint(len(s.data)) || uint(n) > uint(len(s.data)-at) {
		s.invalid()
	}
	for block, last := (s.offset+at)>>blockShift, (s.offset+at+n-1)>>blockShift; block <= last; block++ {
		if s.checked[block>>6].Load()>>(block&63)&1 == 0 {
			s.check(block)
		}
	}
	return s.data[at : at+n]
}

func (s *section) all() []byte { return s.bytes(0, len(s.data)) }

// u32 returns entry i of a section of 32-bit numbers.
func (s *section) u32(i int) int { return int(le.Uint32(s.bytes(4*i, 4))) }

// u64 returns the eight bytes from offset at. It is bytes with a short cut for
// the usual case: they lie in one block, which has been checked.
func (s *section) u64(at int) uint64 {
	if p := uint(s.offset + at); at >= 0 && at+8 <= len(s.data) && p%blockSize <= blockSize-8 && s.checked[p>>blockShift>>6].Load()>>(p>>blockShift&63)&1 != 0 {
		return le.Uint64(s.data[at:])
	}
	return le.Uint64(s.bytes(at, 8))
}

func (s *section) invalid() { s.fail("section " + s.tag + " holds an impossible value") }

// A packed section holds numbers below limit, in width bits each.
type packed struct {
	section
	width uint
	limit int
}

func (p *packed) offsetOf(i int) int { return int(uint64(i) * uint64(p.width) >> 3) }

func (p *packed) get(i int) int {
	v := int(p.u64(p.offsetOf(i)) >> (uint(i) * p.width & 7) & (1<<(p.width&63) - 1))
	if v >= p.limit {
		p.invalid()
	}
	return v
}

// guess is get with no check of any kind, for prefetching.
func (p *packed) guess(i int) int32 {
	return int32(bitio.Peek(p.data, uint(i)*p.width) & (1<<(p.width&63) - 1))
}

// read fills dst with the entries from i on.
func (p *packed) read(dst []int32, i int) {
	const most = 1 << 16 // entries at once, so that checking and unpacking share the cache
	for ; len(dst) > 0; i += most {
		part := dst[:min(len(dst), most)]
		dst = dst[len(part):]
		b := p.bytes(p.offsetOf(i), p.offsetOf(i+len(part)-1)-p.offsetOf(i)+8)
		at, mask, largest := uint(i)*p.width&7, uint64(1)<<p.width-1, uint64(0)
		for j := range part {
			v := le.Uint64(b[at>>3:]) >> (at & 7) & mask
			part[j], largest = int32(v), max(largest, v)
			at += p.width
		}
		if largest >= uint64(p.limit) {
			p.invalid()
		}
	}
}

// A bodyWriter writes sections and sums their blocks. Its first error sticks.
type bodyWriter struct {
	out      io.Writer
	err      error
	buffer   []byte
	flushed  int64
	sums     []byte
	sections []Section
}

// flushSize is the size of each write. Aligned writes of a huge page let Linux
// cache the file in huge pages, which makes mapping it cheaper.
const flushSize = 2 << 20

func (w *bodyWriter) size() int64 { return w.flushed + int64(len(w.buffer)) }

// section starts a section with the given bytes; extend adds more.
func (w *bodyWriter) section(tag string, b []byte) {
	w.write(make([]byte, -w.size()&(alignment-1)))
	w.sections = append(w.sections, Section{Tag: tag, Offset: w.size()})
	w.extend(b)
}

func (w *bodyWriter) extend(b []byte) {
	w.sections[len(w.sections)-1].Size += int64(len(b))
	w.write(b)
}

func (w *bodyWriter) packed(tag string, values []int32, width uint) {
	w.section(tag, nil)
	var b []byte
	for ; len(values) > 0 && w.err == nil; values = values[min(len(values), 1<<14):] {
		b = bitio.Pack(b[:0], values[:min(len(values), 1<<14)], width)
		w.extend(b)
	}
	w.extend(padding)
}

func (w *bodyWriter) write(b []byte) {
	for len(b) > 0 && w.err == nil {
		n := min(len(b), flushSize-len(w.buffer))
		if n == flushSize {
			w.emit(b[:n])
		} else if w.buffer = append(w.buffer, b[:n]...); len(w.buffer) == flushSize {
			w.flush()
		}
		b = b[n:]
	}
}

func (w *bodyWriter) flush() {
	w.emit(w.buffer)
	w.buffer = w.buffer[:0]
}

func (w *bodyWriter) emit(b []byte) {
	for at := 0; at < len(b); at += blockSize {
		w.sums = le.AppendUint32(w.sums, crc32.ChecksumIEEE(b[at:min(at+blockSize, len(b))]))
	}
	w.flushed += int64(len(b))
	if w.err == nil {
		_, w.err = w.out.Write(b)
	}
}

func appendInt32s(b []byte, values []int32) []byte {
	b = slices.Grow(b, 4*len(values))
	for _, v := range values {
		b = le.AppendUint32(b, uint32(v))
	}
	return b
}

package index

import (
	"errors"
	"hash/crc32"
	"io"
	"io/fs"
	"time"
)

// A fingerprinter hashes what is read through it. The hash is two CRCs with
// different polynomials: it is quicker than the disk, and can be resumed when
// the file has grown.
type fingerprinter struct {
	source io.Reader
	size   int64
	hash   uint64
	each   func(n int)
}

func (f *fingerprinter) Read(b []byte) (int, error) {
	n, err := f.source.Read(b)
	ieee := crc32.Update(uint32(f.hash), crc32.IEEETable, b[:n])
	castagnoli := crc32.Update(uint32(f.hash>>32), crc32.MakeTable(crc32.Castagnoli), b[:n])
	f.size, f.hash = f.size+int64(n), uint64(castagnoli)<<32|uint64(ieee)
	if f.each != nil {
		f.each(n)
	}
	return n, err
}

// checkAgain starts over, and makes reading fail unless the bytes that were
// hashed so far come again.
func (f *fingerprinter) checkAgain(name string) {
	size, hash := f.size, f.hash
	f.size, f.hash = 0, 0
	f.source = io.MultiReader(io.LimitReader(f.source, size), readerFunc(func([]byte) (int, error) {
		if f.size != size || f.hash != hash {
			return 0, &fs.PathError{Op: "read", Path: name, Err: errors.New("it was rewritten during the update; run that again")}
		}
		return 0, io.EOF
	}), f.source)
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(b []byte) (int, error) { return f(b) }

// joinHashes returns the hash of two texts end to end, given the second's size.
func joinHashes(first, second uint64, size int64) uint64 {
	return second ^ (uint64(shiftCRC(uint32(first>>32), size, crc32.Castagnoli))<<32 | uint64(shiftCRC(uint32(first), size, crc32.IEEE)))
}

// shiftCRC multiplies by x to the power of 8·size, modulo a polynomial. The
// highest bit of each is the coefficient of 1.
func shiftCRC(crc uint32, size int64, polynomial uint32) uint32 {
	multiply := func(a, b uint32) (product uint32) {
		for ; a != 0; a <<= 1 {
			product ^= b * (a >> 31)
			b = b>>1 ^ polynomial*(b&1)
		}
		return product
	}
	for power := uint32(1) << (31 - 8); size > 0; size >>= 1 {
		if size&1 != 0 {
			crc = multiply(crc, power)
		}
		power = multiply(power, power)
	}
	return crc
}

// stamp sums up a file's identity and the time of its last change, so that a
// file with the same stamp and size need not be read to know that it is the same.
func stamp(info fs.FileInfo) uint64 {
	inode, changed := identity(info)
	return (inode*0x9E3779B97F4A7C15+uint64(changed.UnixNano()))*0x9E3779B97F4A7C15 + uint64(info.ModTime().UnixNano()) | 1
}

// clockTick is the coarsest step of any file system's clock.
const clockTick = 2 * time.Second

// settledStamp clears the lowest bit, so that no stamp equals it, for a file that
// changed so lately that it could change again within the same tick.
func settledStamp(info fs.FileInfo) uint64 {
	if _, changed := identity(info); time.Since(changed) < clockTick {
		return stamp(info) &^ 1
	}
	return stamp(info)
}

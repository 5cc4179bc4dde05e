package index

import (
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

// stamp sums up a file's identity and the time of its last change, so that a
// file with the same stamp and size need not be read to know that it is the same.
func stamp(info fs.FileInfo) uint64 {
	inode, changed := identity(info)
	return (inode*0x9E3779B97F4A7C15+uint64(changed.UnixNano()))*0x9E3779B97F4A7C15 + uint64(info.ModTime().UnixNano()) | 1
}

// settledStamp is 0 for a file that changed so lately that it could change again
// within the same tick of its file system's clock.
func settledStamp(info fs.FileInfo) uint64 {
	if _, changed := identity(info); time.Since(changed) < 2*time.Second {
		return 0
	}
	return stamp(info)
}

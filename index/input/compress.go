package input

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

const (
	// maxWindow bounds the memory that a zstd or xz file can ask for. The
	// strongest presets use 128 MiB.
	maxWindow = 1 << 30
	// maxLayers bounds compression within compression, which can be endless.
	maxLayers = 4
)

var errWindow = errors.New("needs a window of more than 1 GiB; decompress it into a pipe, and build from -")

// compressionOf tells the compression by content.
func compressionOf(head []byte) string {
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	switch {
	case starts("\x1f\x8b"):
		return "gzip"
	case starts("\x28\xb5\x2f\xfd"), len(head) >= 4 && head[0]&0xF0 == 0x50 && string(head[1:4]) == "\x2a\x4d\x18":
		return "zstd"
	case starts("\xfd7zXZ\x00"):
		return "xz"
	case starts("BZh") && len(head) >= 10 && (string(head[4:10]) == "1AY&SY" || string(head[4:10]) == "\x17rE8P\x90"):
		return "bzip2"
	}
	return ""
}

func (r *Reader) decompress() error {
	for layer := 0; ; layer++ {
		head, err := r.peek()
		kind := compressionOf(head)
		if err != nil || kind == "" {
			return err
		}
		if layer == maxLayers {
			return fmt.Errorf("compressed more than %d times over; pass --format raw to index it as it is", maxLayers)
		}
		r.Compression = strings.TrimPrefix(r.Compression+"+"+kind, "+")
		stream, err := r.openStream(kind, r.text, head)
		var done int64
		r.text = r.buffer(readerFunc(func(b []byte) (n int, _ error) {
			if err == nil {
				n, err = stream.Read(b)
				done += int64(n)
			}
			return n, r.streamError(kind, done, err)
		}))
	}
}

func (r *Reader) openStream(kind string, source *bufio.Reader, head []byte) (io.Reader, error) {
	switch kind {
	case "gzip":
		return openGzip(source)
	case "zstd":
		d, err := zstd.NewReader(source, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
		if err == nil {
			r.closers = append(r.closers, d.Close)
		}
		return d, err
	case "xz":
		return openXZ(source, head)
	}
	return bzip2.NewReader(source), nil
}

// openGzip reads every member and, as gzip does, allows zeros after each.
func openGzip(source *bufio.Reader) (io.Reader, error) {
	z, err := gzip.NewReader(source)
	return readerFunc(func(b []byte) (int, error) {
		z.Multistream(false)
		n, err := z.Read(b)
		if err != io.EOF {
			return n, err
		}
		for c := byte(0); c == 0; {
			if c, err = source.ReadByte(); err != nil {
				return n, err
			}
		}
		_ = source.UnreadByte() // cannot fail after a ReadByte
		return n, cutShort(z.Reset(source))
	}), cutShort(err)
}

// openXZ makes up for two things that the decoder lacks: a bound on the window,
// and an error when a file is cut between two blocks.
func openXZ(source *bufio.Reader, head []byte) (io.Reader, error) {
	if xzWindow(head) > maxWindow {
		return nil, errWindow
	}
	var last [2]byte // the last two bytes that are not padding
	z, err := xz.NewReader(readerFunc(func(b []byte) (int, error) {
		n, err := io.ReadFull(source, b)
		if data := bytes.TrimRight(b[:n], "\x00"); len(data) > 1 {
			last = [2]byte(data[len(data)-2:])
		}
		if err == io.ErrUnexpectedEOF {
			err = nil
		}
		return n, err
	}))
	return readerFunc(func(b []byte) (int, error) {
		n, err := z.Read(b)
		if string(last[:]) != "YZ" {
			err = cutShort(err)
		}
		return n, err
	}), err
}

// xzWindow returns the dictionary size of the first block, whose header ends
// with the LZMA2 filter, padding and a checksum.
func xzWindow(head []byte) int64 {
	const streamHeader = 12
	if len(head) <= streamHeader || len(head) < streamHeader+4*int(head[streamHeader]) {
		return 0
	}
	header := head[streamHeader:][:4*int(head[streamHeader])]
	i := bytes.LastIndex(header, []byte{0x21, 0x01})
	if i < 0 || i+2 >= len(header) {
		return 0
	}
	code := min(header[i+2], 40)
	return int64(2|code&1) << (code/2 + 11)
}

// cutShort is for places where a stream may not end.
func cutShort(err error) error {
	if err == io.EOF {
		return io.ErrUnexpectedEOF
	}
	return err
}

// A streamError is a fault in compressed data, as opposed to one of the disk.
type streamError string

func (e streamError) Error() string { return string(e) }

func (r *Reader) streamError(kind string, done int64, err error) error {
	_, fromDisk := errors.AsType[*fs.PathError](err)
	_, fromOuterLayer := errors.AsType[streamError](err)
	if err == nil || err == io.EOF || fromDisk || fromOuterLayer {
		return err
	}
	if err == errWindow || errors.Is(err, zstd.ErrWindowSizeExceeded) || errors.Is(err, zstd.ErrDecoderSizeExceeded) {
		return streamError(fmt.Sprintf("%s stream %v", kind, errWindow))
	}
	problem := fmt.Sprintf("%s stream is damaged after %d bytes (%v)", kind, done, err)
	if errors.Is(err, io.ErrUnexpectedEOF) {
		problem = fmt.Sprintf("%s stream ends early after %d bytes", kind, done)
	}
	if !r.options.Salvage {
		return streamError(problem + "; pass --salvage to index the readable part")
	}
	r.warn("%s; the readable part is indexed", problem)
	r.salvaged = true
	return io.EOF
}

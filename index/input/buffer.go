package input

import (
	"bufio"
	"io"
	"sync"
)

// buffers spares a build of many small files an allocation for each.
var buffers = sync.Pool{New: func() any { return bufio.NewReaderSize(nil, sniffSize) }}

func (r *Reader) buffer(source io.Reader) *bufio.Reader {
	b := buffers.Get().(*bufio.Reader)
	b.Reset(&stickyReader{source: source})
	r.closers = append(r.closers, func() {
		b.Reset(nil)
		buffers.Put(b)
	})
	return b
}

// A stickyReader repeats its first error. bufio forgets an error once Peek has
// returned it, and a terminal would wait for more after an end of file.
type stickyReader struct {
	source io.Reader
	err    error
}

func (s *stickyReader) Read(b []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.source.Read(b)
	}
	return n, s.err
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(b []byte) (int, error) { return f(b) }

// Package merge merges sorted streams of the suffixes of one text, and their LCP
// values, by way of a file.
package merge

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"io"
	"os"
)

// Streams collects the streams.
type Streams struct {
	file   *os.File
	size   int64
	ends   []int64
	buffer []byte
}

// New returns no streams yet. The file must be empty.
func New(file *os.File) *Streams { return &Streams{file: file} }

// Add adds suffixes to the current stream: the position of each, and the length
// that it shares with the one before, which is 0 for the first.
func (s *Streams) Add(positions, lcp []int64) error {
	s.buffer = s.buffer[:0]
	for i, p := range positions {
		s.buffer = binary.AppendUvarint(binary.AppendUvarint(s.buffer, uint64(p)), uint64(lcp[i]))
	}
	n, err := s.file.Write(s.buffer)
	s.size += int64(n)
	return err
}

// End ends the current stream.
func (s *Streams) End() { s.ends = append(s.ends, s.size) }

// Merge passes the suffixes of all streams to take, in order. A suffix stops at
// the position that end gives for it, and equal ones sort by position.
func (s *Streams) Merge(text []byte, end func(position int64) int64, take func(positions, lcp []int64) error) error {
	m := &merger{comparer: comparer{text: text, end: end}}
	var nodes []*node
	start := int64(0)
	for _, end := range s.ends {
		nodes = append(nodes, &node{stream: bufio.NewReaderSize(io.NewSectionReader(s.file, start, end-start), 16<<10)})
		m.advance(nodes[len(nodes)-1])
		start = end
	}
	for len(nodes) > 1 {
		nodes = append(nodes[2:], &node{a: nodes[0], b: nodes[1]})
		m.advance(nodes[len(nodes)-1])
	}
	var positions, lcp [1 << 12]int64
	for len(nodes) > 0 && nodes[0].lcp >= 0 && m.err == nil {
		n := 0
		for root := nodes[0]; n < len(lcp) && root.lcp >= 0; n++ {
			positions[n], lcp[n] = root.position, root.lcp
			m.advance(root)
		}
		if m.err == nil {
			m.err = take(positions[:n], lcp[:n])
		}
	}
	return m.err
}

// A node is a stream, or the merger of two nodes. It stands at a suffix.
type node struct {
	position int64
	lcp      int64 // with the last suffix that its parent took; -1 at the end
	stream   *bufio.Reader
	a, b     *node
}

type merger struct {
	comparer
	err error
}

// advance moves a node to its next suffix. Of two suffixes, the one that shares
// more with the last is the smaller. Only if they share as much is the text read,
// and then from there on.
func (m *merger) advance(n *node) {
	if n.stream != nil {
		m.read(n)
		return
	}
	first, second := n.a, n.b
	if first.lcp < second.lcp {
		first, second = second, first
	}
	if n.lcp = first.lcp; n.lcp < 0 {
		return
	}
	if first.lcp == second.lcp {
		shared, less := m.compare(first.position, second.position, first.lcp)
		if !less {
			first, second = second, first
		}
		second.lcp = shared
	}
	n.position = first.position
	m.advance(first)
}

func (m *merger) read(n *node) {
	b, err := n.stream.Peek(2 * binary.MaxVarintLen64)
	if n.lcp = -1; err != nil && err != io.EOF {
		m.err = cmp.Or(m.err, err)
	} else if len(b) > 0 {
		position, i := binary.Uvarint(b)
		lcp, j := binary.Uvarint(b[i:])
		n.position, n.lcp = int64(position), int64(lcp)
		_, _ = n.stream.Discard(i + j) // they are in the buffer
	}
}

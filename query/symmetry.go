package query

import (
	"context"
	"encoding/binary"
	"errors"
	"io"
	"math"

	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/index/suffix"
)

// Rotation returns the offset at which the smallest cyclic shift of a document
// starts: the first, if there are several.
func Rotation(ctx context.Context, ix *index.Index, document int64, options *AnalysisOptions) (offset int64, err error) {
	err = analyze(ctx, ix, []int64{document}, options, func(c *corpus) error {
		err := c.loadText()
		offset = int64(suffix.SmallestShift(c.text))
		return err
	})
	return offset, err
}

// PalindromeOptions says where to look for a palindrome, and what one is.
type PalindromeOptions struct {
	AnalysisOptions
	Documents []int64 // by number; none means all
	// ReverseComplement looks for a stretch of A, C, G and T that reads the same on
	// both strands.
	ReverseComplement bool
}

// Palindrome returns the longest substring whose bytes read the same backwards:
// the first, if there are several. Its length is 0 if there is none.
func Palindrome(ctx context.Context, ix *index.Index, options *PalindromeOptions) (longest Substring, err error) {
	var o PalindromeOptions
	if options != nil {
		o = *options
	}
	if o.ReverseComplement && ix.Alphabet() != index.Nucleotide {
		return longest, refuse(ErrKind, "a reverse complement needs nucleotides, and this index holds %v", ix.Alphabet())
	}
	err = analyze(ctx, ix, o.Documents, &o.AnalysisOptions, func(c *corpus) error {
		m, err := c.newMirror(o.ReverseComplement)
		for i := 0; i < len(c.documents) && err == nil; i++ {
			if err = m.search(i, 0); err == nil && !o.ReverseComplement {
				err = m.search(i, 1)
			}
		}
		if err == nil && m.length > 0 {
			longest = c.substring(m.position, m.length)
		}
		return err
	})
	return longest, err
}

// A mirror finds palindromes by Manacher's method: inside a known one, the radius
// around a centre is at least that around its mirror image.
type mirror struct {
	*corpus
	opposite         [256]int16
	radii            []byte // four bytes for each centre of a document
	position, length int64  // of the longest so far
}

func (c *corpus) newMirror(complement bool) (*mirror, error) {
	m := &mirror{corpus: c}
	for b := range m.opposite {
		if m.opposite[b] = int16(b); complement {
			m.opposite[b] = -1
		}
	}
	if complement {
		m.opposite['A'], m.opposite['C'], m.opposite['G'], m.opposite['T'] = 'T', 'G', 'C', 'A'
	}
	var longest int64
	for _, d := range c.documents {
		longest = max(longest, d.End-d.Start)
	}
	if longest/2 > math.MaxUint32 {
		return nil, errors.New("a document must have less than 8 GiB to be searched for palindromes")
	}
	err := c.loadText()
	if err == nil {
		m.radii, err = c.array(4*longest, 4*longest <= c.Memory, func(w io.Writer) (err error) {
			zeros := make([]byte, min(4*longest, 1<<20))
			for left := 4 * longest; left > 0 && err == nil; left -= int64(len(zeros)) {
				_, err = w.Write(zeros[:min(left, int64(len(zeros)))])
			}
			return err
		})
	}
	return m, err
}

// search tries the palindromes of a document that have so many bytes, 0 or 1,
// between their halves.
func (m *mirror) search(document int, middle int64) error {
	origin := m.starts[document]
	text := m.text[origin:m.starts[document+1]]
	var leader, reach int64 // the centre whose left half, mirrored, reaches furthest
	for centre := range int64(len(text)) {
		if (origin+centre)%(1<<20) == 0 {
			if err := m.report("analyzing", 2*origin+middle*int64(len(text))+centre, 2*m.corpus.length()); err != nil {
				return err
			}
		}
		var radius int64
		if centre < reach {
			radius = min(reach-centre, int64(binary.LittleEndian.Uint32(m.radii[4*(2*leader-centre):])))
		}
		for radius < centre && centre+middle+radius < int64(len(text)) && m.opposite[text[centre-radius-1]] == int16(text[centre+middle+radius]) {
			radius++
		}
		binary.LittleEndian.PutUint32(m.radii[4*centre:], uint32(radius))
		if centre+radius > reach {
			leader, reach = centre, centre+radius
		}
		if position, length := origin+centre-radius, 2*radius+middle; length > m.length || length == m.length && position < m.position {
			m.position, m.length = position, length
		}
	}
	return nil
}

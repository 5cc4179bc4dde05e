// Package query puts questions to an open index.
//
//   - [Search] and [CountLines] select lines, as grep does.
//   - [Locate] and [Count] find occurrences, on both strands and with mismatches
//     if asked, as seqkit does. [MEMs] finds maximal exact matches.
//   - [Distinct], [Repeats], [Kmers] and their kin say what a corpus holds.
//
// No answer depends on the layout, the segments or the number of cores, and no
// match spans two documents. A stream yields an error last, if at all. Queries
// use all cores; [runtime.GOMAXPROCS] limits them.
//
// In the code, start with search.go, locate.go or corpus.go.
package query

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math/bits"
	"slices"

	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/query/internal/pipeline"
)

// maxPattern is the length of the longest pattern.
const maxPattern = 16 << 20

var (
	// ErrPattern is matched by the error for a pattern that is malformed or too large.
	ErrPattern = errors.New("bad pattern")
	// ErrKind is matched by the error for a question that does not apply to the
	// kind of index, such as lines of a genome.
	ErrKind = errors.New("wrong kind of index")
)

// A refusal has its own words, and matches one of the errors above.
type refusal struct {
	kind    error
	message string
}

func (r *refusal) Error() string { return r.message }
func (r *refusal) Unwrap() error { return r.kind }

func refuse(kind error, format string, args ...any) error {
	return &refusal{kind, fmt.Sprintf(format, args...)}
}

func checkLength(pattern []byte) error {
	if len(pattern) > maxPattern {
		return refuse(ErrPattern, "a pattern has %d bytes, and the limit is %d MiB", len(pattern), maxPattern>>20)
	}
	return nil
}

// A Place is an offset, from 0, in the document with a number, from 0.
type Place struct {
	Document int64
	Offset   int64
}

func extentOf(ix *index.Index, document int64) (d index.Extent, err error) {
	if document < 0 || document >= ix.NumDocuments() {
		return d, fmt.Errorf("there is no document %d: the index has %d", document, ix.NumDocuments())
	}
	err = ix.View(func(v *index.View) error {
		d = v.Document(document)
		return nil
	})
	return d, err
}

// scopeOf returns the addresses from one place up to another. A zero to, or a
// place past the end of its document or of the index, means that end.
func scopeOf(ix *index.Index, from, to Place) (scope pipeline.Span, err error) {
	address := func(p Place) int64 {
		if p.Document >= ix.NumDocuments() {
			return ix.Len()
		}
		d, failure := extentOf(ix, p.Document)
		err = errors.Join(err, failure)
		return d.Start + min(max(p.Offset, 0), d.End-d.Start)
	}
	scope.Hi = ix.Len()
	if from != (Place{}) {
		scope.Lo = address(from)
	}
	if to != (Place{}) {
		scope.Hi = address(to)
	}
	return scope, err
}

// costs are in nanoseconds. Only their ratios matter.
type costs struct {
	position float64 // to turn a rank into an address, and sort it
	visit    float64 // to read a few bytes at an address
	read     float64 // to read a byte of a long stretch
}

func costsOf(ix *index.Index) costs {
	switch {
	case ix.Layout() == index.Fast:
		return costs{position: 15, visit: 150, read: 0.1}
	case ix.Alphabet() == index.Nucleotide:
		return costs{position: 5000, visit: 150, read: 0.2}
	}
	return costs{position: 2500, visit: 8000, read: 0.5}
}

// prefersScan tells whether to scan so many bytes, at a cost for each beyond
// reading it, rather than visit so many candidates. Tests replace it.
var prefersScan = func(c costs, candidates, bytes int64, perByte float64) bool {
	reading := float64(bytes) * c.read
	visiting := min(float64(candidates)*c.visit, reading+float64(candidates)*150)
	return float64(candidates)*c.position+visiting > reading+float64(bytes)*perByte
}

// A seek is a range of suffixes, each of which lies so far into a candidate.
type seek struct {
	index.Range
	shift int64
	motif *motif // that is sought, if any
}

// shares cuts seeks into jobs of about equal cost.
func shares(ix *index.Index, seeks []seek) iter.Seq[[]seek] {
	share := int64(1 << 15)
	if ix.Layout() == index.Compact {
		share = 1 << 8
	}
	return func(yield func([]seek) bool) {
		var job []seek
		room := share
		for _, s := range seeks {
			for s.Len() > 0 {
				part := s
				part.Hi = min(s.Hi, s.Lo+room)
				job, room, s.Lo = append(job, part), room-part.Len(), part.Hi
				if room == 0 {
					if !yield(job) {
						return
					}
					job, room = nil, share
				}
			}
		}
		yield(job)
	}
}

// gather returns the addresses of the suffixes in the ranges, in no order.
func gather(ctx context.Context, ix *index.Index, ranges []index.Range) (addresses []int64, err error) {
	seeks := make([]seek, len(ranges))
	for i, r := range ranges {
		seeks[i].Range = r
	}
	err = pipeline.Run(ctx, shares(ix, seeks), func(found *[]int64, job []seek) error {
		*found = (*found)[:0]
		return ix.View(func(v *index.View) error {
			for _, s := range job {
				*found = v.AppendAddresses(*found, s.Range)
			}
			return nil
		})
	}, func(found *[]int64) error {
		addresses = append(addresses, *found...)
		return nil
	})
	return addresses, err
}

// sortWithin returns the different values that lie in a span, in order. It
// overwrites values.
func sortWithin(values []int64, span pipeline.Span) []int64 {
	values = slices.DeleteFunc(values, func(v int64) bool { return v < span.Lo || v >= span.Hi })
	if len(values) < 512 {
		slices.Sort(values)
		return slices.Compact(values)
	}
	const digit = 10
	other := make([]int64, len(values))
	for shift := 0; shift < bits.Len64(uint64(span.Hi)); shift += digit {
		var next [1 << digit]int
		for _, v := range values {
			next[v>>shift&(1<<digit-1)]++
		}
		sum := 0
		for d, n := range next {
			next[d], sum = sum, sum+n
		}
		for _, v := range values {
			d := v >> shift & (1<<digit - 1)
			other[next[d]] = v
			next[d]++
		}
		values, other = other, values
	}
	return slices.Compact(values)
}

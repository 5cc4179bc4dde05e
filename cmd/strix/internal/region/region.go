// Package region finds the documents, and the parts of them, that a user names.
package region

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/strix-index/strix/index"
)

// A Region is the offsets of a document from From up to To.
type Region struct {
	index.Document
	From, To int64
	Clipped  bool // more was asked for than the document has
}

// Names maps names to the documents that have them.
type Names struct {
	documents map[string][]index.Document
	nth       int
}

// Lookup finds, in one pass over the index, every name that the specs can mean.
// Of documents that share a name, nth picks one, from 1; 0 makes that an error.
func Lookup(ix *index.Index, nth int, specs []string) (*Names, error) {
	n := &Names{map[string][]index.Document{}, nth}
	for _, spec := range specs {
		name, _ := split(spec)
		n.documents[spec], n.documents[name] = nil, nil
	}
	for d, err := range ix.Documents() {
		if err != nil {
			return nil, err
		}
		if same, wanted := n.documents[d.Name]; wanted {
			n.documents[d.Name] = append(same, d)
		}
	}
	return n, nil
}

// split parts NAME:REST at its last colon, or {NAME}:REST at its brace.
func split(spec string) (name, rest string) {
	if i := strings.LastIndexByte(spec, '}'); i > 0 && spec[0] == '{' && (i+1 == len(spec) || spec[i+1] == ':') {
		return spec[1:i], spec[min(i+2, len(spec)):]
	}
	if i := strings.LastIndexByte(spec, ':'); i >= 0 {
		return spec[:i], spec[i+1:]
	}
	return spec, ""
}

// Document returns the document with a name.
func (n *Names) Document(name string) (index.Document, error) {
	switch same := n.documents[name]; {
	case len(same) == 0:
		return index.Document{}, fmt.Errorf("the index has no document named %q; strix info --documents lists them", name)
	case len(same) == 1:
		return same[0], nil
	case n.nth < 1 || n.nth > len(same):
		return index.Document{}, fmt.Errorf("%q is ambiguous: %d documents have that name; pick one with --nth 1 to --nth %[2]d", name, len(same))
	default:
		return same[n.nth-1], nil
	}
}

// Region reads a region as samtools faidx does: NAME, NAME:START or
// NAME:START-END, from 1 and inclusive. The whole spec is tried as a name first.
func (n *Names) Region(spec string) (Region, error) {
	name, span := spec, ""
	if len(n.documents[spec]) == 0 {
		name, span = split(spec)
	}
	if len(n.documents[name]) == 0 && !strings.HasPrefix(spec, "{") {
		name = spec
	}
	d, err := n.Document(name)
	if err != nil {
		return Region{}, err
	}
	from, to, err := parseSpan(span)
	if err != nil {
		return Region{}, fmt.Errorf("%s: %w", spec, err)
	}
	clipped := to > d.Length && to != math.MaxInt64 || from > 0 && from >= d.Length
	return Region{d, min(from, d.Length), min(to, d.Length), clipped}, nil
}

// parseSpan turns START-END into offsets. Either number may be missing.
func parseSpan(span string) (from, to int64, err error) {
	number := func(s string, missing int64) int64 {
		if s == "" {
			return missing
		}
		v, failure := strconv.ParseUint(strings.ReplaceAll(s, ",", ""), 10, 63)
		if failure != nil {
			err = errors.New("a region is NAME, NAME:START or NAME:START-END, in whole numbers")
		}
		return int64(v)
	}
	first, last, _ := strings.Cut(span, "-")
	start, end := number(first, 1), number(last, math.MaxInt64)
	if err == nil && start < 1 {
		err = errors.New("positions count from 1")
	} else if err == nil && end < start {
		err = errors.New("the region ends before it starts")
	}
	return start - 1, end, err
}

// Place reads NAME:OFFSET, from 0.
func (n *Names) Place(spec string) (index.Document, int64, error) {
	name, digits := split(spec)
	offset, err := strconv.ParseUint(strings.ReplaceAll(digits, ",", ""), 10, 63)
	if err != nil {
		return index.Document{}, 0, fmt.Errorf("%q is not DOCUMENT:OFFSET", spec)
	}
	d, err := n.Document(name)
	return d, int64(offset), err
}

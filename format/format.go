// Package format says what the bytes of an index mean. It works on byte slices
// and writers, and opens no file. docs/format.md is the specification; in the
// code, start with segment.go.
//
// Most programs want package index instead.
//
// # Damage
//
// A [Segment] checks each block of its file the first time that it is read. Its
// methods sit on hot paths and return no errors: on damage they panic with a
// [*Damage], which the caller recovers at the edge of a query.
package format

import (
	"errors"
	"fmt"
)

// Version is the format version that this package writes.
const Version = 1

var (
	// ErrDamaged is matched by every error that reports wrong or missing bytes.
	ErrDamaged = errors.New("index is damaged")
	// ErrVersion reports sound data in a format that is newer than this package.
	ErrVersion = errors.New("index has a newer format")
)

// A Damage says which file is damaged, and how. It matches [ErrDamaged].
type Damage struct {
	File  string
	Cause string
}

func (d *Damage) Error() string {
	return fmt.Sprintf("%s: %v: %s; restore it from a copy or build it again", d.File, ErrDamaged, d.Cause)
}

// Unwrap returns [ErrDamaged].
func (d *Damage) Unwrap() error { return ErrDamaged }

func checkVersion(file string, version uint32) error {
	if version > Version {
		return fmt.Errorf("%s: %w: version %d, and this program reads up to %d; upgrade strix", file, ErrVersion, version, Version)
	}
	if version == 0 {
		return &Damage{file, "its format version is 0"}
	}
	return nil
}

// A Layout is a way to encode a segment. Answers do not depend on it.
type Layout uint8

// The layouts.
const (
	Fast    Layout = 1 // nothing to decode on the search path
	Compact Layout = 2 // a compressed suffix array
)

func (l Layout) String() string {
	if l == Compact {
		return "compact"
	}
	return "fast"
}

// An Alphabet says what the documents of an index are.
type Alphabet uint8

// The alphabets. All but Text are sequences.
const (
	Text       Alphabet = 1 // any bytes
	Nucleotide Alphabet = 2 // DNA or RNA
	Protein    Alphabet = 3
)

func (a Alphabet) String() string {
	switch a {
	case Nucleotide:
		return "nucleotide"
	case Protein:
		return "protein"
	}
	return "text"
}

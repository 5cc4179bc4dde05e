package format

import (
	"hash/crc32"

	"github.com/strix-index/strix/format/internal/wire"
)

// Sources is where the documents of an index came from.
type Sources struct {
	Walked int64 // a time before the folders were last listed, in nanoseconds
	Roots  []Root
	Files  []Source // in document order, and so by root
}

// Rules say which files to take and how to read them. They are a build's flags,
// empty where none was given.
type Rules struct {
	Format, Encoding string
	Filter           []string // globs, each behind + to include, - to exclude, or / to exclude folders
	Salvage          bool
}

// A Root is a file or folder that was named to a build or an update.
type Root struct {
	Name  string // as it was given
	Path  string // absolute; empty for a stream
	Added int64  // when, in nanoseconds; no two roots of a build share it
	Rules
}

// A Source is one file, and the fingerprint that tells whether it has changed.
type Source struct {
	Root        int
	Name        string // the root's name, and the way from there
	Documents   int64
	Length      int64 // of its documents
	Size        int64 // the bytes that were read from the file
	Hash        uint64
	ModTime     int64  // in nanoseconds
	Stamp       uint64 // changes when the file is written or replaced; 0 if unknown
	Compression string
	Encoding    string
	Protein     bool // one of its records is
}

func codeRules(c *wire.Coder, r *Rules) {
	wire.String(c, &r.Format)
	wire.String(c, &r.Encoding)
	wire.List(c, &r.Filter, wire.String)
	wire.Bool(c, &r.Salvage)
}

func codeRoot(c *wire.Coder, r *Root) {
	wire.String(c, &r.Name)
	wire.String(c, &r.Path)
	wire.Int(c, &r.Added)
	codeRules(c, &r.Rules)
}

func codeSources(c *wire.Coder, s *Sources) {
	wire.Int(c, &s.Walked)
	wire.List(c, &s.Roots, codeRoot)
	wire.List(c, &s.Files, func(c *wire.Coder, f *Source) {
		wire.Size(c, &f.Root)
		wire.String(c, &f.Name)
		wire.Size(c, &f.Documents)
		wire.Size(c, &f.Length)
		wire.Size(c, &f.Size)
		wire.Int(c, &f.Hash)
		wire.Int(c, &f.ModTime)
		wire.Int(c, &f.Stamp)
		wire.String(c, &f.Compression)
		wire.String(c, &f.Encoding)
		wire.Bool(c, &f.Protein)
		c.Failed = c.Failed || f.Root >= len(s.Roots)
	})
}

// SetSources records where the documents came from.
func (c *Catalog) SetSources(s *Sources) {
	encoded := wire.Encode(s, codeSources)
	c.sources = le.AppendUint32(encoded, crc32.ChecksumIEEE(encoded))
}

// SourcesSize returns the bytes that Sources has to read.
func (c *Catalog) SourcesSize() int { return len(c.sources) }

// Sources returns what SetSources recorded. The name is for error messages.
func (c *Catalog) Sources(name string) (*Sources, error) {
	var s Sources
	if n := len(c.sources) - 4; n < 0 || crc32.ChecksumIEEE(c.sources[:n]) != le.Uint32(c.sources[n:]) || !wire.Decode(c.sources[:n], &s, codeSources) {
		return nil, &Damage{name, "its list of sources cannot be read"}
	}
	return &s, nil
}

// Origins says where the pieces of a segment came from, so that a lost catalog
// can be made again.
type Origins struct {
	Options Options
	Roots   []Root
	Spans   []Origin // in the order of the pieces, and covering them
}

// An Origin is consecutive pieces from one source.
type Origin struct {
	Root                        int
	Name, Compression, Encoding string
	First, Count                int
	// Key is that of the first piece's document, and one more for each piece after
	// it. A source's documents are in the order of their keys.
	Key    int64
	Offset int64 // of the first piece in its document
}

func codeOrigins(c *wire.Coder, o *Origins) {
	codeOptions(c, &o.Options)
	wire.List(c, &o.Roots, codeRoot)
	wire.List(c, &o.Spans, func(c *wire.Coder, s *Origin) {
		wire.Size(c, &s.Root)
		wire.String(c, &s.Name)
		wire.String(c, &s.Compression)
		wire.String(c, &s.Encoding)
		wire.Size(c, &s.First)
		wire.Size(c, &s.Count)
		wire.Size(c, &s.Key)
		wire.Size(c, &s.Offset)
	})
}

// Origins returns where the pieces came from.
func (s *Segment) Origins() Origins {
	var o Origins
	section, next := s.section(tagOrigins), 0
	if !wire.Decode(section.all(), &o, codeOrigins) {
		section.invalid()
	}
	for _, span := range o.Spans {
		if span.Root >= len(o.Roots) || span.First != next || span.Count < 1 || span.Count > s.count-next {
			section.invalid()
		}
		next += span.Count
	}
	if next != s.count {
		section.invalid()
	}
	return o
}

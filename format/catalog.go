package format

import (
	"bytes"

	"github.com/strix-index/strix/format/internal/wire"
)

// A Catalog says which segments make up an index, and how their pieces join to
// form its documents. It is stored as named records; see [Catalog.Records].
type Catalog struct {
	Options  Options
	Segments []SegmentEntry
	// Runs lists every piece of every segment once, in document order.
	Runs []Run
	// sources stays encoded, because queries do not need it.
	sources []byte
}

// Options is how an index was built, and so how it is updated.
type Options struct {
	Layout   Layout
	Alphabet Alphabet
	// Folders is set if a folder was named, which makes grep print file names.
	Folders bool
	// The rest are the build's flags, empty or zero where none was given.
	Format, Encoding string
	FixedAlphabet    bool
	Filter           []string // globs, each behind + to include or - to exclude
	Salvage          bool
	SegmentSize      int64
}

// A SegmentEntry identifies a segment file.
type SegmentEntry struct {
	ID       uint64
	Size     int64
	Checksum uint32 // the one in its trailer
}

// A Run is consecutive pieces of one segment. Each piece starts a document,
// except that if Continues is set the first one goes on with the document that
// the run before ends in.
type Run struct {
	Segment      int
	First, Count int
	Continues    bool
}

// Sources is where the documents of an index came from.
type Sources struct {
	Roots []Root
	Files []Source // in document order
}

// A Root is a file or folder that was named to a build or an update.
type Root struct {
	Name string // as it was given
	Path string // absolute; empty for a stream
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
}

func codeOptions(c *wire.Coder, o *Options) {
	wire.Int(c, &o.Layout)
	wire.Int(c, &o.Alphabet)
	wire.Bool(c, &o.Folders)
	wire.String(c, &o.Format)
	wire.String(c, &o.Encoding)
	wire.Bool(c, &o.FixedAlphabet)
	wire.List(c, &o.Filter, wire.String)
	wire.Bool(c, &o.Salvage)
	wire.Size(c, &o.SegmentSize)
}

func codeSegments(c *wire.Coder, list *[]SegmentEntry) {
	wire.List(c, list, func(c *wire.Coder, e *SegmentEntry) {
		wire.Int(c, &e.ID)
		wire.Size(c, &e.Size)
		wire.Int(c, &e.Checksum)
	})
}

func codeRuns(c *wire.Coder, list *[]Run) {
	wire.List(c, list, func(c *wire.Coder, r *Run) {
		wire.Size(c, &r.Segment)
		wire.Size(c, &r.First)
		wire.Size(c, &r.Count)
		wire.Bool(c, &r.Continues)
	})
}

func codeRoot(c *wire.Coder, r *Root) {
	wire.String(c, &r.Name)
	wire.String(c, &r.Path)
}

func codeSources(c *wire.Coder, s *Sources) {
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
		c.Failed = c.Failed || f.Root >= len(s.Roots)
	})
}

// SetSources records where the documents came from.
func (c *Catalog) SetSources(s *Sources) { c.sources = wire.Encode(s, codeSources) }

// Sources returns what SetSources recorded. The name is for error messages.
func (c *Catalog) Sources(name string) (*Sources, error) {
	var s Sources
	if !wire.Decode(c.sources, &s, codeSources) {
		return nil, &Damage{name, "its list of sources cannot be read"}
	}
	return &s, nil
}

// A Record is one named part of a catalog.
type Record struct {
	Name  string
	Value []byte
}

// Records encodes the catalog.
func (c *Catalog) Records() []Record {
	return []Record{
		{"options", wire.Encode(&c.Options, codeOptions)},
		{"runs", wire.Encode(&c.Runs, codeRuns)},
		{"segments", wire.Encode(&c.Segments, codeSegments)},
		{"sources", c.sources},
	}
}

// DecodeCatalog reads the records that get returns by name, and keeps no slice
// of them. The name is for error messages.
func DecodeCatalog(name string, get func(record string) []byte) (*Catalog, error) {
	c := &Catalog{sources: bytes.Clone(get("sources"))}
	if !wire.Decode(get("options"), &c.Options, codeOptions) ||
		!wire.Decode(get("runs"), &c.Runs, codeRuns) ||
		!wire.Decode(get("segments"), &c.Segments, codeSegments) {
		return nil, &Damage{name, "a record of the catalog cannot be read"}
	}
	return c, nil
}

const catalogMagic = "STRIXCAT"

// SealCatalog appends to a bbolt file the trailer that checks all of it, since
// bbolt checks only its own meta pages.
func SealCatalog(file []byte) []byte { return appendTrailer(file, len(file), catalogMagic) }

// IsCatalog reports whether a file ends as a catalog does, sound or not.
func IsCatalog(file []byte) bool { return bytes.HasSuffix(file, []byte(catalogMagic)) }

// CheckCatalog checks the trailer that SealCatalog appended.
func CheckCatalog(name string, file []byte) error {
	checked, _, err := readTrailer(name, file, catalogMagic)
	if err == nil && len(checked) != len(file)-trailerSize {
		return &Damage{name, "it has bytes that its checksum does not cover"}
	}
	return err
}

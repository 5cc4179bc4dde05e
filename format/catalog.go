package format

import (
	"bytes"
	"hash/crc32"

	"github.com/strix-index/strix/format/internal/wire"
)

// A Catalog says which segments make up an index, and how their pieces join to
// form its documents. It is stored as named records; see [Catalog.Records].
type Catalog struct {
	Options  Options
	Segments []SegmentEntry
	// Runs lists every piece of every segment once, in document order.
	Runs []Run
	// sources stays encoded and unchecked, because it can be long and queries do
	// not need it. It may be a slice of a mapped file.
	sources []byte
}

// Options is how an index was built, and so how it is updated.
type Options struct {
	Layout   Layout
	Alphabet Alphabet
	// Folders is set if a folder was named, which makes grep print file names.
	Folders       bool
	FixedAlphabet bool  // the user chose it
	SegmentSize   int64 // 0 if the user gave none
	Rules               // for the roots that an update adds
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

func codeOptions(c *wire.Coder, o *Options) {
	wire.Int(c, &o.Layout)
	wire.Int(c, &o.Alphabet)
	wire.Bool(c, &o.Folders)
	wire.Bool(c, &o.FixedAlphabet)
	wire.Size(c, &o.SegmentSize)
	codeRules(c, &o.Rules)
	c.Failed = c.Failed || o.Layout > Compact || o.Alphabet > Protein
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
// of them. It keeps sources, which is that record. The name is for error messages.
func DecodeCatalog(name string, get func(record string) []byte, sources []byte) (*Catalog, error) {
	c := &Catalog{sources: sources}
	if !wire.Decode(get("options"), &c.Options, codeOptions) ||
		!wire.Decode(get("runs"), &c.Runs, codeRuns) ||
		!wire.Decode(get("segments"), &c.Segments, codeSegments) {
		return nil, &Damage{name, "a record of the catalog cannot be read"}
	}
	return c, nil
}

// bbolt checks only its meta pages, so a catalog file ends with a seal: where in
// the file the record of sources starts and ends, and the checksum of all other
// bytes before the seal. That record has its own.
const (
	catalogMagic = "STRIXCAT"
	sealSize     = 20
)

func sumAround(pages []byte, from, to uint64) uint32 {
	return crc32.Update(crc32.ChecksumIEEE(pages[:from]), crc32.IEEETable, pages[to:])
}

// Seal appends the seal to a bbolt file that holds the catalog's records.
func (c *Catalog) Seal(pages []byte) []byte {
	from := uint64(bytes.Index(pages, c.sources))
	to := from + uint64(len(c.sources))
	return appendTrailer(le.AppendUint32(le.AppendUint64(le.AppendUint64(pages, from), to), sumAround(pages, from, to)), sealSize, catalogMagic)
}

// IsCatalog reports whether a file ends as a catalog does, sound or not.
func IsCatalog(file []byte) bool { return bytes.HasSuffix(file, []byte(catalogMagic)) }

// CheckCatalog checks the seal of a catalog file, and returns its record of sources.
func CheckCatalog(name string, file []byte) (sources []byte, err error) {
	seal, _, err := readTrailer(name, file, catalogMagic)
	if err != nil {
		return nil, err
	}
	if len(seal) == sealSize {
		pages, from, to := file[:len(file)-trailerSize-sealSize], le.Uint64(seal), le.Uint64(seal[8:])
		if from <= to && to <= uint64(len(pages)) && sumAround(pages, from, to) == le.Uint32(seal[16:]) {
			return pages[from:to], nil
		}
	}
	return nil, &Damage{name, "the checksum of its pages does not match"}
}

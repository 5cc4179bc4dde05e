package format

import (
	"bytes"
	"io"
	"slices"

	"github.com/strix-index/strix/format/internal/wire"
)

// A packed file is the segments of an index, each filled up with zeros to a
// whole number of blocks, the record of sources, the other records of the
// catalog, and a trailer that checks those.
const packedMagic = "STRIXPAK"

func codeRecords(c *wire.Coder, records *[]Record) {
	wire.List(c, records, func(c *wire.Coder, r *Record) {
		value := string(r.Value)
		wire.String(c, &r.Name)
		wire.String(c, &value)
		r.Value = []byte(value)
	})
}

// WritePacked writes an index as one file. It checks the segments as it goes.
func WritePacked(w io.Writer, c *Catalog, segments []*Segment) error {
	for _, s := range segments {
		if err := s.Copy(w); err != nil {
			return err
		}
		if _, err := w.Write(make([]byte, -s.entry.Size&(blockSize-1))); err != nil {
			return err
		}
	}
	records := slices.DeleteFunc(c.Records(), func(r Record) bool { return r.Name == "sources" })
	encoded := wire.Encode(&records, codeRecords)
	_, err := w.Write(appendTrailer(slices.Concat(c.sources, encoded), len(encoded), packedMagic))
	return err
}

// IsPacked reports whether data starts or ends as a packed file does, sound or not.
func IsPacked(data []byte) bool {
	return bytes.HasSuffix(data, []byte(packedMagic)) || bytes.HasPrefix(data, []byte(segmentMagic))
}

// Unpack returns the catalog of a packed file, and the part of data that holds
// each segment. The name is for error messages.
func Unpack(name string, data []byte) (c *Catalog, segments [][]byte, err error) {
	if bytes.HasSuffix(data, []byte(segmentMagic)) {
		return nil, nil, &Damage{name, "it ends with a segment, and has no catalog (if it lies in an index folder, name that)"}
	}
	encoded, _, err := readTrailer(name, data, packedMagic)
	if err != nil {
		return nil, nil, err
	}
	var records []Record
	if !wire.Decode(encoded, &records, codeRecords) {
		records = nil
	}
	if c, err = DecodeCatalog(name, func(record string) []byte {
		if i := slices.IndexFunc(records, func(r Record) bool { return r.Name == record }); i >= 0 {
			return records[i].Value
		}
		return nil
	}, nil); err != nil {
		return nil, nil, err
	}
	rest := data[:len(data)-trailerSize-len(encoded)]
	for _, entry := range c.Segments {
		filled := entry.Size + -entry.Size&(blockSize-1)
		if filled < 0 || filled > int64(len(rest)) || len(bytes.TrimLeft(rest[entry.Size:filled], "\x00")) > 0 {
			return nil, nil, &Damage{name, "its segments are not where its catalog says"}
		}
		segments, rest = append(segments, rest[:entry.Size]), rest[filled:]
	}
	c.sources = rest
	return c, segments, nil
}

// Copy writes the segment file, once its checksums have matched. The bytes pass
// through a buffer, so w never sees a mapping.
func (s *Segment) Copy(w io.Writer) error {
	buffer := make([]byte, min(flushSize, len(s.whole)))
	for at := 0; at < len(s.whole); at += flushSize {
		for block := at >> blockShift; block < min((at+flushSize)>>blockShift, len(s.sums)/4); block++ {
			s.check(block)
		}
		if _, err := w.Write(buffer[:copy(buffer, s.whole[at:])]); err != nil {
			return err
		}
	}
	return nil
}

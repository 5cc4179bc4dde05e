package index

import (
	"slices"

	"github.com/strix-index/strix/format"
)

// Info describes how an index is stored and what it was made from.
type Info struct {
	Version int   // of the format
	Size    int64 // on disk
	// Sections adds up to Size. Beside the segments' own, there is one for the
	// catalog and one for checksums, directories and padding.
	Sections []Section
	Sources  []Source
}

// A Section is one kind of table, summed over the segments.
type Section struct {
	Name string
	Size int64
}

// A Source is one file that was indexed.
type Source struct {
	Name        string
	Size        int64 // of the file
	Length      int64 // of its documents
	Documents   int64
	Compression string // empty for none
	Encoding    string // that it was decoded from; empty for none
}

// Info describes the index.
func (ix *Index) Info() (*Info, error) {
	sources, err := ix.sources()
	if err != nil {
		return nil, err
	}
	info := &Info{Version: format.Version, Size: ix.snapshot.Size()}
	for _, f := range sources.Files {
		info.Sources = append(info.Sources, Source{f.Name, f.Size, f.Length, f.Documents, f.Compression, f.Encoding})
	}
	catalog, checksums := Section{"catalog", info.Size}, Section{"checksums", 0}
	for _, s := range ix.view.segments {
		catalog.Size -= s.Entry().Size
		checksums.Size += s.Entry().Size
		for _, section := range s.Sections() {
			i := slices.IndexFunc(info.Sections, func(s Section) bool { return s.Name == section.Tag })
			if i < 0 {
				i, info.Sections = len(info.Sections), append(info.Sections, Section{Name: section.Tag})
			}
			info.Sections[i].Size += section.Size
			checksums.Size -= section.Size
		}
	}
	info.Sections = append(info.Sections, checksums, catalog)
	return info, nil
}

func (ix *Index) sources() (sources *format.Sources, err error) {
	if err := ix.snapshot.Guard(func() (err error) {
		sources, err = ix.snapshot.Catalog.Sources(ix.snapshot.Path)
		return err
	}); err != nil {
		return nil, err
	}
	left := ix.NumDocuments()
	for _, f := range sources.Files {
		if left -= f.Documents; left < 0 {
			break
		}
	}
	if left != 0 || !slices.IsSortedFunc(sources.Files, func(a, b format.Source) int { return a.Root - b.Root }) {
		return nil, &format.Damage{File: ix.snapshot.Path, Cause: "its sources do not add up to its documents"}
	}
	return sources, nil
}

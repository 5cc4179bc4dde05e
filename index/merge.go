package index

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/strix-index/strix/format"
	"github.com/strix-index/strix/storage"
)

// MergeOptions says how to merge indexes. The zero value means the defaults.
type MergeOptions struct {
	WriteOptions
	// Rebuild sorts the stored text again, into the fewest segments.
	Rebuild bool
	// Layout converts the segments that have another. By default each keeps its
	// own or, with Rebuild, gets the first index's.
	Layout Layout
	// Force replaces an index that is already there, which may be one of the inputs.
	Force bool
}

// Merge writes at path an index with the documents of the given ones, in their
// order. It copies their segments, and needs none of their sources. If it fails
// or ctx is cancelled, path is left as it was.
func Merge(ctx context.Context, path string, inputs []string, options *MergeOptions) error {
	o := *cmp.Or(options, &MergeOptions{})
	if len(inputs) == 0 || o.Layout > Compact {
		return errors.New("name an index or more to merge, and a layout that exists")
	}
	if err := o.check(); err != nil {
		return err
	}
	w, err := storage.Create(path, o.Force)
	if err != nil {
		return err
	}
	defer w.Close()
	indexes, err := openAll(inputs)
	defer closeAll(indexes)
	if err != nil {
		return err
	}
	stored, err := o.stored(indexes)
	if err != nil {
		return err
	}
	m := merger{newBuilder(ctx, w, stored, o.WriteOptions), o.Rebuild, o.Layout, map[string]bool{}}
	for _, ix := range indexes {
		for _, s := range ix.view.segments {
			if m.stays(s.Segment) {
				m.meter.total += copyingShare * float64(s.Len())
			} else {
				m.expect(int64(s.Len()))
			}
		}
	}
	for _, ix := range indexes {
		if err := m.addIndex(ix); err != nil {
			return err
		}
	}
	closeAll(indexes) // some systems cannot remove a mapped segment
	return m.commit()
}

// copyingShare is the time that copying a segment takes, beside building it.
const copyingShare = 0.05

func openAll(paths []string) (indexes []*Index, err error) {
	for _, path := range paths {
		ix, err := Open(path)
		if err != nil {
			return indexes, err
		}
		indexes = append(indexes, ix)
	}
	return indexes, nil
}

func closeAll(indexes []*Index) {
	for _, ix := range indexes {
		ix.Close()
	}
}

// stored checks that the indexes can be merged, and returns the result's options.
func (o *MergeOptions) stored(indexes []*Index) (format.Options, error) {
	var first *Index // that has a document
	var folders bool
	owners := map[uint64]*Index{}
	for _, ix := range indexes {
		if folders = folders || ix.FromFolder(); ix.NumDocuments() == 0 {
			continue
		}
		first = cmp.Or(first, ix)
		a, b := first.snapshot.Path, ix.snapshot.Path
		if ix.Alphabet() != first.Alphabet() {
			return format.Options{}, fmt.Errorf("%s holds %v and %s holds %v, but an index is of one kind", a, first.Alphabet(), b, ix.Alphabet())
		}
		if ix.Layout() != first.Layout() && !o.Rebuild && o.Layout == 0 && o.Warn != nil {
			o.Warn(fmt.Sprintf("%s is %v and %s is %v, and their segments stay so; pass --layout to convert them", a, first.Layout(), b, ix.Layout()))
		}
		for _, s := range ix.view.segments {
			if other := owners[s.Entry().ID]; other != nil {
				return format.Options{}, fmt.Errorf("%s and %s are copies of one index, in part or whole, so their documents would count twice", other.snapshot.Path, b)
			}
			owners[s.Entry().ID] = ix
		}
	}
	stored := cmp.Or(first, indexes[0]).snapshot.Catalog.Options
	stored.Folders, stored.Layout = folders, cmp.Or(o.Layout, stored.Layout)
	if o.Rebuild || o.SegmentSize > 0 {
		stored.SegmentSize = o.SegmentSize
	}
	return stored, nil
}

type merger struct {
	*builder
	rebuild bool
	layout  Layout
	paths   map[string]bool // of the sources so far; nil once one has come twice
}

func (m *merger) stays(s *format.Segment) bool {
	return !m.rebuild && (m.layout == 0 || s.Layout() == m.layout)
}

func (m *merger) addIndex(ix *Index) error {
	sources, err := ix.sources()
	if err != nil {
		return err
	}
	if len(m.sources.Roots) == 0 || sources.Walked < m.sources.Walked {
		m.sources.Walked = sources.Walked
	}
	m.writer.KeepPrivate(ix.snapshot)
	roots := len(m.sources.Roots)
	m.sources.Roots = append(m.sources.Roots, sources.Roots...)
	return ix.View(func(v *View) error {
		d, err := m.copySegments(ix, m.stays, false)
		first := int64(0)
		for i := 0; i < len(sources.Files) && err == nil; i++ {
			source := &sources.Files[i]
			source.Root += roots
			m.checkPath(source)
			for n := int64(0); v.alphabet != Text && n < source.Documents; n++ {
				m.checkID(source.Name, v.Name(first+n))
			}
			err = d.pass(m.builder, source, first, false)
			m.sources.Files, first = append(m.sources.Files, *source), first+source.Documents
		}
		return err
	})
}

// copySegments adopts the segments of another index that stay, and copies or
// links their files.
func (b *builder) copySegments(ix *Index, stays func(*format.Segment) bool, link bool) (*donor, error) {
	d := b.adopt(&ix.view, func(segment int) bool { return stays(ix.view.segments[segment].Segment) })
	for segment, slot := range d.slots {
		if slot >= 0 {
			if err := cmp.Or(b.ctx.Err(), b.writer.CopySegment(ix.snapshot, segment, link)); err != nil {
				return nil, err
			}
			b.meter.take(copyingShare*float64(d.segments[segment].Len()))("copying", 1)
		}
	}
	return d, nil
}

func (m *merger) checkPath(source *format.Source) {
	if path := pathOf(m.sources.Roots[source.Root], source.Name); m.paths[path] {
		m.Warn(source.Name + ", and perhaps others, is in more than one of the indexes; every copy is kept")
		m.paths = nil
	} else if path != "" && m.paths != nil {
		m.paths[path] = true
	}
}

// Pack writes the index as one file, which [Open] and [Load] accept. The file
// appears when it is whole. With force it may replace a packed index, but never
// anything else.
func (ix *Index) Pack(ctx context.Context, path string, force bool) error {
	if _, err := ix.sources(); err != nil {
		return err
	}
	return ix.snapshot.WritePacked(path, force, func(w io.Writer) error {
		return ix.View(func(*View) error {
			return format.WritePacked(cancellable{ctx, w}, ix.snapshot.Catalog, ix.snapshot.Segments)
		})
	})
}

type cancellable struct {
	ctx context.Context
	w   io.Writer
}

func (c cancellable) Write(b []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.w.Write(b)
}

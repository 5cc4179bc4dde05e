package index

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/strix-index/strix/format"
	"github.com/strix-index/strix/storage"
)

// A position is where in its source a builder is reading.
type position struct {
	source *format.Source
	key    int64 // of the document; see [format.Origin]
	offset int64
}

// noteOrigin records where the buffer's next piece comes from.
func (b *builder) noteOrigin() {
	o, source := &b.buffer.Origins, b.at.source
	root := b.sources.Roots[source.Root]
	if n := len(o.Roots); n == 0 || o.Roots[n-1].Added != root.Added {
		o.Roots = append(o.Roots, root)
	}
	if n := len(o.Spans); n > 0 {
		last := &o.Spans[n-1]
		if last.Root == len(o.Roots)-1 && last.Name == source.Name && last.Key+int64(last.Count) == b.at.key && b.at.offset == 0 {
			last.Count++
			return
		}
	}
	o.Spans = append(o.Spans, format.Origin{
		Root: len(o.Roots) - 1, Name: source.Name, Compression: source.Compression, Encoding: source.Encoding,
		First: len(b.buffer.Starts), Count: 1, Key: b.at.key, Offset: b.at.offset,
	})
}

// dropOrigin takes back the last noteOrigin.
func (b *builder) dropOrigin() {
	o := &b.buffer.Origins
	if o.Spans[len(o.Spans)-1].Count--; o.Spans[len(o.Spans)-1].Count == 0 {
		o.Spans = o.Spans[:len(o.Spans)-1]
	}
}

// Recover makes the catalog of the index folder at path again from its segments,
// if it is lost or damaged.
//
// Some things are not in the segments. Documents come in the order in which their
// roots were added, which a merge may have changed. The next update indexes again
// the sources that are not plain text. If the segment that held the last part of a
// source is lost too, that cannot be noticed.
func Recover(ctx context.Context, path string) error {
	w, err := storage.Edit(path)
	if err != nil {
		return err
	}
	defer w.Close()
	if ix, err := Open(path); err == nil {
		_, err = ix.sources()
		if ix.Close(); err == nil {
			return fmt.Errorf("the catalog of %s is sound, so it is left alone", path)
		}
	} else if errors.Is(err, ErrVersion) {
		return err
	}
	found, err := storage.OpenSegments(path)
	if err != nil {
		return err
	}
	defer found.Close()
	if len(found.Segments) == 0 {
		return fmt.Errorf("%s has no segments to recover from", path)
	}
	if err := found.Guard(func() error { return reassemble(ctx, found) }); err != nil {
		return err
	}
	return w.Commit(found.Catalog)
}

// A fragment is an origin, and the segment that has it.
type fragment struct {
	format.Origin
	root         *format.Root
	segment      int
	start, end   int   // its positions
	lastEnd      int64 // the offset at which its last piece ends
	lastDocument int64 // the key of that piece
}

func fragmentsOf(found *storage.Snapshot) (all []fragment) {
	o := &found.Catalog.Options
	for i, s := range found.Segments {
		origins := s.Origins()
		if i == 0 {
			*o = origins.Options
		}
		o.Folders, o.Alphabet = o.Folders || origins.Options.Folders, s.Alphabet()
		for _, span := range origins.Spans {
			f := fragment{span, &origins.Roots[span.Root], i, s.PieceStart(span.First), s.PieceStart(span.First + span.Count), 0, span.Key + int64(span.Count) - 1}
			if f.lastEnd = int64(f.end - s.PieceStart(span.First+span.Count-1)); span.Count == 1 {
				f.lastEnd += span.Offset
			}
			all = append(all, f)
		}
	}
	slices.SortFunc(all, func(a, b fragment) int {
		return cmp.Or(cmp.Compare(a.root.Added, b.root.Added), compareNames(a.Name, b.Name), cmp.Compare(a.Key, b.Key), cmp.Compare(a.Offset, b.Offset), cmp.Compare(a.end-a.start, b.end-b.start))
	})
	return all
}

// reassemble completes the catalog of segments that were found.
func reassemble(ctx context.Context, found *storage.Snapshot) error {
	var b builder
	var last fragment
	for i, f := range fragmentsOf(found) {
		s := found.Segments[f.segment]
		if i == 0 || f.root.Added != last.root.Added {
			b.sources.Roots = append(b.sources.Roots, *f.root)
		}
		same := i > 0 && f.root.Added == last.root.Added && f.Name == last.Name
		if !same {
			b.sources.Files = append(b.sources.Files, format.Source{Root: len(b.sources.Roots) - 1, Name: f.Name, Protein: s.Alphabet() == Protein})
		}
		continues := same && f.Key == last.lastDocument
		if same && f.Key < last.lastDocument || continues && f.Offset < last.lastEnd || s.Alphabet() != found.Catalog.Options.Alphabet {
			return fmt.Errorf("%s: the segment %016x.seg holds another version of %s than the others; move away the segments that do not belong, and try again", found.Path, s.Entry().ID, f.Name)
		}
		if continues && f.Offset > last.lastEnd || !continues && f.Offset > 0 {
			return &format.Damage{File: found.Path, Cause: "a segment with a part of " + f.Name + " is missing"}
		}
		b.addRun(format.Run{Segment: f.segment, First: f.First, Count: f.Count, Continues: continues})
		source := &b.sources.Files[len(b.sources.Files)-1]
		source.Compression, source.Encoding = cmp.Or(source.Compression, f.Compression), cmp.Or(source.Encoding, f.Encoding)
		if source.Documents += int64(f.Count); continues {
			source.Documents--
		}
		// For a plain file this is its fingerprint. For any other it matches nothing.
		text := &fingerprinter{source: storedText(s, f.start, f.end), size: source.Size, hash: source.Hash}
		_, _ = io.Copy(io.Discard, text) // stored text has no errors but damage
		source.Size, source.Length, source.Hash, last = text.size, text.size, text.hash, f
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	found.Catalog.Runs = b.catalog.Runs
	found.Catalog.SetSources(&b.sources)
	return nil
}

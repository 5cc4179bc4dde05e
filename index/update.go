package index

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"time"

	"github.com/strix-index/strix/format"
	"github.com/strix-index/strix/index/input"
	"github.com/strix-index/strix/storage"
)

// UpdateOptions says how to update an index. The zero value means the defaults.
type UpdateOptions struct {
	WriteOptions
	// Prune drops the documents whose source is gone.
	Prune bool
	// Files are picked and read as the build did. These change that from now on, as
	// they would in [BuildOptions]; the filter's rules come after the build's.
	Format, Encoding string
	Filter           input.Filter
	Salvage          bool
	// Stdin is read for the path "-". The default is [os.Stdin].
	Stdin io.Reader
}

// Update brings the index at path up to date with the files and folders that it
// was built from, and adds the given ones. It returns what had changed. If it
// fails or ctx is cancelled, the index is left as it was.
//
// New files and the tails of grown ones go into new segments. A segment that holds
// a part of a replaced or pruned source is sorted again without it, and so are
// small segments, to keep their number down.
func Update(ctx context.Context, path string, inputs []string, options *UpdateOptions) ([]Change, error) {
	o := *cmp.Or(options, &UpdateOptions{})
	if err := cmp.Or(o.check(), o.Filter.Check(), input.Options{Format: o.Format, Encoding: o.Encoding}.Check()); err != nil {
		return nil, err
	}
	w, err := storage.Edit(path)
	if err != nil {
		return nil, err
	}
	defer w.Close()
	ix, err := Open(path)
	if err != nil {
		return nil, err
	}
	defer ix.Close()
	u := &updater{builder: newBuilder(ctx, w, ix.snapshot.Catalog.Options, o.WriteOptions), old: ix, prune: o.Prune}
	u.stdin = o.Stdin
	if err := u.survey(inputs, &o); err != nil {
		return nil, err
	}
	changes := changesOf(u.entries)
	if err := ix.View(u.run); err != nil {
		return nil, err
	}
	ix.Close() // some systems cannot remove a mapped segment
	return changes, u.commit()
}

type updater struct {
	*builder
	old     *Index
	prune   bool
	entries []entry
}

func (u *updater) survey(inputs []string, o *UpdateOptions) error {
	sources, err := u.old.sources()
	if err != nil {
		return err
	}
	amend := func(r *format.Rules) {
		*r = format.Rules{Format: cmp.Or(o.Format, r.Format), Encoding: cmp.Or(o.Encoding, r.Encoding), Filter: appendFilter(r.Filter, o.Filter), Salvage: r.Salvage || o.Salvage}
	}
	amend(&u.catalog.Options.Rules)
	for i := range sources.Roots {
		amend(&sources.Roots[i].Rules)
	}
	inputs = u.newPaths(sources, inputs)
	u.sources = format.Sources{Walked: time.Now().Add(-clockTick).UnixNano(), Roots: sources.Roots}
	walker := newWalker(u.old.snapshot.Path, u.Warn)
	s := newSurveyor(sources, walker)
	if u.entries, err = s.survey(u.ctx, judgeByContent); err != nil {
		return err
	}
	files, err := u.addRoots(walker, inputs)
	for _, root := range u.sources.Roots[len(sources.Roots):] {
		s.addRoot(root)
	}
	for _, f := range files {
		if s.claim(f.root, f.Name) {
			u.entries = append(u.entries, entry{file: f, state: New})
		}
	}
	return err
}

// keeps reports whether the documents of an entry's source stay.
func (u *updater) keeps(e *entry) bool {
	return e.state == unchanged || e.state == Grown || e.state == Gone && !u.prune
}

func (u *updater) run(v *View) error {
	for i := range u.entries {
		if e := &u.entries[i]; e.state == Grown && !u.canResume(v, e) {
			e.state = Replaced
		}
	}
	u.settleAlphabet()
	u.recallRecords(v)
	stays := u.pickSegments(v)
	d := u.adopt(v, func(segment int) bool { return stays[segment] })
	for i := range u.entries {
		var err error
		switch e := &u.entries[i]; {
		case u.keeps(e):
			err = u.keep(d, e)
		case e.state == New:
			err = u.addNew(e.file)
		case e.state == Replaced:
			err = u.addFile(e.file)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// settleAlphabet takes the alphabet from the sources that stay, as a fresh build
// would. If they are all empty, those that are there are read again, since an
// empty file is a document only among text.
func (u *updater) settleAlphabet() {
	o, was := &u.catalog.Options, u.catalog.Options.Alphabet
	if o.FixedAlphabet {
		return
	}
	o.Alphabet = 0
	for i := range u.entries {
		if e := &u.entries[i]; u.keeps(e) && (e.source.Length > 0 || was != Text && e.source.Documents > 0) {
			if o.Alphabet = max(o.Alphabet, min(was, Nucleotide)); e.source.Protein {
				o.Alphabet = Protein
			}
		}
	}
	for i := range u.entries {
		if e := &u.entries[i]; o.Alphabet == 0 && e.state != Gone && e.Path != "" {
			e.state, e.from = Replaced, 0
		}
	}
}

// recallRecords tells the judge of the records that stay, if any are to come.
func (u *updater) recallRecords(v *View) {
	if v.alphabet == Text || !slices.ContainsFunc(u.entries, func(e entry) bool { return e.state != unchanged && e.state != Gone }) {
		return
	}
	u.judge.wasNucleotide = u.catalog.Options.Alphabet == Nucleotide
	for i := range u.entries {
		for e, n := &u.entries[i], int64(0); u.keeps(e) && n < e.source.Documents; n++ {
			u.knowsID(v.Name(e.first + n))
		}
	}
}

// pickSegments says which segments stay. A segment is taken in if it is at most
// twice as long as what has to be sorted anyway, so the segments that updates
// leave double in length, and each byte is sorted a logarithmic number of times.
func (u *updater) pickSegments(v *View) (stays []bool) {
	stays = slices.Repeat([]bool{u.catalog.Options.Alphabet != 0}, len(v.segments))
	kept, work := make([]int64, len(v.segments)), int64(0)
	for i := range u.entries {
		e := &u.entries[i]
		if e.state == New || e.state == Replaced || e.state == Grown {
			if u.expectFile(e.file); e.Path == "" {
				work += 1 << 16 // a guess, so that what comes from streams is merged too
			} else if work += e.Info.Size(); e.state == Grown {
				work -= e.source.Size
			}
		}
		if e.source != nil {
			_ = v.runsOf(e.first, e.source.Documents, func(r format.Run) error {
				if s := v.segments[r.Segment]; u.keeps(e) {
					kept[r.Segment] += int64(s.PieceStart(r.First+r.Count) - s.PieceStart(r.First))
				} else {
					stays[r.Segment] = false
				}
				return nil
			})
		}
	}
	var others []int
	for segment, length := range kept {
		if stays[segment] {
			others = append(others, segment)
		} else {
			work += length
			u.expect(length)
		}
	}
	slices.SortStableFunc(others, func(a, b int) int { return cmp.Compare(kept[a], kept[b]) })
	for _, segment := range others {
		if length := kept[segment]; work > 0 && length <= max(2*work, 1<<16) && work+length <= int64(u.limit) {
			stays[segment], work = false, work+length
			u.expect(length)
		}
	}
	return stays
}

// keep adds the documents of a source that stays, and what it has grown by.
func (u *updater) keep(d *donor, e *entry) error {
	source := *e.source
	if d.alphabet == Text && u.catalog.Options.Alphabet > Text {
		source.Documents = 0 // an empty file that is gone
	}
	if err := d.pass(u.builder, &source, e.first, false); err != nil {
		return err
	}
	if e.state != Grown {
		u.sources.Files = append(u.sources.Files, source)
		return nil
	}
	u.at = position{}
	_ = d.runsOf(e.first+source.Documents-1, min(source.Documents, 1), func(r format.Run) error {
		u.at = position{key: d.positionOf(nil, r.Segment, r.First).key, offset: source.Length}
		return nil
	})
	if d.alphabet != Text {
		u.at.key++
	}
	if e.from > 0 {
		return u.read(e.file, source, nil)
	}
	return u.read(e.file, source, func(r *input.Reader) error { return skipIndexed(d.View, e, r) })
}

// canResume reports whether a file that has grown still reads as it did, up to
// where it was read. If it is plain text, it sets where to go on.
func (u *updater) canResume(v *View, e *entry) bool {
	f, err := openFile(e.File)
	if err != nil {
		return false
	}
	defer f.Close()
	options := u.inputOptions(e.root)
	options.Warn = nil
	r, err := input.NewReader(e.Name, f, options)
	if err != nil {
		return false
	}
	defer r.Close()
	old := e.source
	if holdsSequences(r) != (v.alphabet != Text) || old.Length > 0 && (r.Compression != old.Compression || r.Encoding != old.Encoding) || v.alphabet == Text && old.Documents != 1 {
		return false
	}
	if v.alphabet == Text && r.Compression+r.Encoding == "" && old.Size == old.Length {
		e.from = old.Size
		return true
	}
	return skipIndexed(v, e, r) == nil
}

// skipIndexed reads as much as the index holds of a source. The same bytes read
// the same, except at their end: a character, a title or a record may have been cut.
func skipIndexed(v *View, e *entry, r *input.Reader) (err error) {
	old, same := e.source, true
	if v.alphabet == Text {
		d := v.Document(e.first)
		want := v.AppendText(nil, max(d.Start, d.End-64), d.End)
		got := make([]byte, len(want))
		if _, err = io.CopyN(io.Discard, r, old.Length-int64(len(want))); err == nil {
			_, err = io.ReadFull(r, got)
		}
		same = bytes.Equal(got, want)
	} else {
		var id string
		var length, n int64
		for i := int64(0); i < old.Documents && err == nil; i++ {
			if id, err = r.Next(); err == nil {
				n, err = io.Copy(io.Discard, r)
				length += n
			}
		}
		same = length == old.Length && (old.Documents == 0 || id == v.Name(e.first+old.Documents-1))
	}
	if err == nil && !same {
		return errors.New(e.Name + ": it no longer reads as it did")
	}
	return err
}

package index

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"os"
	"slices"

	"github.com/strix-index/strix/format"
	"github.com/strix-index/strix/index/input"
	"github.com/strix-index/strix/storage"
)

// OpenPlan returns the plan for the index at path. If there is none, the error
// matches [io/fs.ErrNotExist].
func OpenPlan(path string) (*Plan, error) {
	plan, err := storage.ReadPlan(path)
	if err != nil {
		return nil, err
	}
	return &Plan{path, plan}, nil
}

// Folder returns the folder that holds the work. Logs may be put there.
func (p *Plan) Folder() string { return storage.PlanFolder(p.path) }

// NumParts returns the number of parts.
func (p *Plan) NumParts() int { return len(p.plan.Parts) }

// Published reports whether the index is the one that this plan made.
func (p *Plan) Published() bool {
	ix, err := Open(p.path)
	if err != nil {
		return false
	}
	defer ix.Close()
	sources, err := ix.sources()
	roots := p.plan.Sources.Roots
	return err == nil && len(sources.Roots) >= len(roots) && slices.EqualFunc(sources.Roots[:len(roots)], roots, func(a, b format.Root) bool { return a.Added == b.Added })
}

// A Part describes one part of a plan.
type Part struct {
	Length int64 // of its text; an estimate for compressed files
	Memory int64 // with which it is built as one segment, or as few as can be
	Done   bool
}

// Part describes the part with a number, from 0.
func (p *Plan) Part(number int) Part {
	var part Part
	for _, slice := range p.plan.Parts[number] {
		part.Length += slice.Length
	}
	// The extra tenth is for estimates, and for the tables of short documents.
	segment := min(part.Length+part.Length/10, int64(segmentLimit(1<<40)), cmp.Or(p.plan.Options.SegmentSize, part.Length*2))
	part.Memory = leastMemory + memoryPerByte*segment + memoryPerFile*int64(len(p.plan.Parts[number]))
	if ix, err := Open(p.partPath(number)); err == nil {
		part.Done = ix.Close() == nil
	}
	return part
}

// key names a part by all that goes into it.
func (p *Plan) key(number int) string {
	own := format.Plan{Options: p.plan.Options, Parts: [][]format.Slice{nil}}
	for i, slice := range p.plan.Parts[number] {
		source := p.plan.Sources.Files[slice.File]
		own.Sources.Roots = append(own.Sources.Roots, p.plan.Sources.Roots[source.Root])
		source.Root, slice.File = i, i
		own.Sources.Files, own.Parts[0] = append(own.Sources.Files, source), append(own.Parts[0], slice)
	}
	hash := fnv.New64a()
	hash.Write(own.Encode())
	return fmt.Sprintf("%d-%016x", number, hash.Sum64())
}

func (p *Plan) partPath(number int) string { return storage.PartPath(p.path, p.key(number)) }

// files returns the slices of a part, if their files are as they were planned.
func (p *Plan) files(number int) (files []file, err error) {
	for _, slice := range p.plan.Parts[number] {
		source := &p.plan.Sources.Files[slice.File]
		f := file{input.File{Name: source.Name, Path: pathOf(p.plan.Sources.Roots[source.Root], source.Name)}, source.Root, slice.From, slice.To}
		if f.Info, err = os.Stat(f.Path); err != nil {
			return nil, fmt.Errorf("%s was there when the build was planned: %w", f.Name, err)
		}
		// Machines may not agree on a file's identity, so the stamp is left to planning.
		if f.Info.Size() != source.Size || f.Info.ModTime().UnixNano() != source.ModTime {
			return nil, fmt.Errorf("%s has changed since the build was planned; plan it again", f.Name)
		}
		files = append(files, f)
	}
	return files, nil
}

// BuildPart builds the part with a number, from 0, unless it is done. The segment
// size is the plan's.
func (p *Plan) BuildPart(ctx context.Context, number int, options *WriteOptions) error {
	o := *cmp.Or(options, &WriteOptions{})
	if number < 0 || number >= p.NumParts() {
		return fmt.Errorf("there is no part %d: the plan has 0 to %d", number, p.NumParts()-1)
	}
	if err := o.check(); err != nil || p.Part(number).Done || p.Published() {
		return err
	}
	files, err := p.files(number)
	if err != nil {
		return err
	}
	w, err := storage.Create(p.partPath(number), true)
	if err != nil {
		return err
	}
	defer w.Close()
	b := newBuilder(ctx, w, p.plan.Options, o)
	b.sources.Roots = p.plan.Sources.Roots
	if err := b.addFiles(files); err != nil {
		return err
	}
	if _, err := p.files(number); err != nil {
		return err
	}
	return b.commit()
}

// Publish checks every part and every source, and makes the index appear in one
// step. It then removes the parts. A damaged part is removed at once, so that it
// is built again.
func (p *Plan) Publish(ctx context.Context, options *WriteOptions) error {
	o := *cmp.Or(options, &WriteOptions{})
	if p.Published() {
		return storage.RemoveParts(p.path)
	}
	var missing []int
	for number := range p.NumParts() {
		if _, err := p.files(number); err != nil {
			return err
		}
		if !p.Part(number).Done {
			missing = append(missing, number)
		}
	}
	if len(missing) > 0 {
		return fmt.Errorf("%s is not published: of %d parts, %d are missing, first part %d", p.path, p.NumParts(), len(missing), missing[0])
	}
	w, err := storage.Create(p.path, p.plan.Replace)
	if err != nil {
		return err
	}
	defer w.Close()
	b := newBuilder(ctx, w, p.plan.Options, o)
	b.sources = format.Sources{Walked: p.plan.Sources.Walked, Roots: p.plan.Sources.Roots}
	for _, source := range p.plan.Sources.Files {
		b.meter.total += copyingShare * float64(source.Length)
	}
	for number := range p.NumParts() {
		if err := p.addPart(b, number); errors.Is(err, ErrDamaged) {
			return errors.Join(fmt.Errorf("part %d: %w", number, err), storage.RemovePart(p.path, p.key(number)))
		} else if err != nil {
			return err
		}
	}
	if err := b.commit(); err != nil {
		return err
	}
	return storage.RemoveParts(p.path)
}

// addPart joins each slice to the one before it.
func (p *Plan) addPart(b *builder, number int) error {
	ix, err := Open(p.partPath(number))
	if err != nil {
		return err
	}
	defer ix.Close()
	sources, err := ix.sources()
	if err != nil {
		return err
	}
	if !slices.EqualFunc(sources.Files, p.plan.Parts[number], func(source format.Source, slice format.Slice) bool {
		return source.Name == p.plan.Sources.Files[slice.File].Name && (source.Size == slice.To-slice.From || slice.To == 0)
	}) {
		return &format.Damage{File: ix.snapshot.Path, Cause: "it does not hold what was planned"}
	}
	return ix.View(func(*View) error {
		d, err := b.copySegments(ix, func(*format.Segment) bool { return true }, true)
		first := int64(0)
		for i := 0; i < len(sources.Files) && err == nil; i++ {
			source, slice := sources.Files[i], p.plan.Parts[number][i]
			continues := slice.From > 0 && ix.Alphabet() == Text
			if err, first = d.pass(b, &source, first, continues), first+source.Documents; source.Protein {
				b.admitProtein()
			}
			if slice.From == 0 {
				b.sources.Files = append(b.sources.Files, source)
				continue
			}
			whole := &b.sources.Files[len(b.sources.Files)-1]
			whole.Hash, whole.Size, whole.Length = joinHashes(whole.Hash, source.Hash, source.Size), whole.Size+source.Size, whole.Length+source.Length
			if whole.Protein = whole.Protein || source.Protein; !continues {
				whole.Documents += source.Documents
			}
			if whole.Stamp != source.Stamp {
				whole.Stamp = 0
			}
		}
		return err
	})
}

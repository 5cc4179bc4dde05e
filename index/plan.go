package index

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"

	"github.com/strix-index/strix/format"
	"github.com/strix-index/strix/index/input"
	"github.com/strix-index/strix/storage"
)

// A Plan is a build in parts, which separate processes or machines can do at once
// over a shared file system: [NewPlan] and [Plan.Save] once, [Plan.BuildPart] for
// each part, and then [Plan.Publish]. The result answers as that of [Build] does.
//
// The work lies in a folder beside the index, whose name ends in .parts.
type Plan struct {
	path string
	plan *format.Plan
}

// partLength is the text in a part, unless their number is given.
const partLength = 1 << 30

// NewPlan divides the build of an index into so many parts of about equal length,
// or with 0 into parts of 1 GiB. There may be fewer: only plain text and FASTA
// files are split.
//
// If there is a plan already, the parts that are done stay done, unless their
// sources or the options have changed.
func NewPlan(ctx context.Context, path string, inputs []string, parts int, options *BuildOptions) (*Plan, error) {
	o := *cmp.Or(options, &BuildOptions{})
	stored, err := o.stored(inputs)
	if path == "" || parts < 0 {
		err = errors.New("a plan needs a path, and a number of parts that is not negative")
	}
	if err = cmp.Or(err, storage.Vacant(path, o.Force)); err != nil {
		return nil, err
	}
	b := newBuilder(ctx, nil, stored, o.WriteOptions)
	files, err := b.walk(path, inputs)
	if err != nil {
		return nil, err
	}
	var samples []sample
	for _, f := range files {
		s, err := b.sample(f)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		samples = append(samples, s)
		b.sources.Files = append(b.sources.Files, format.Source{
			Root: f.root, Name: f.Name, Length: s.length, Size: f.Info.Size(), ModTime: f.Info.ModTime().UnixNano(), Stamp: stamp(f.Info),
		})
	}
	b.settleOptions()
	p := &Plan{path, &format.Plan{Options: b.catalog.Options, Replace: o.Force, Sources: b.sources}}
	if p.plan.Parts, err = divide(samples, parts); err != nil {
		return nil, err
	}
	if old, err := OpenPlan(path); err == nil && !old.Published() {
		p.succeed(old.plan, b.Warn)
	}
	return p, nil
}

// Save stores the plan for [OpenPlan], and removes the parts of an earlier plan
// that it has no use for.
func (p *Plan) Save() error {
	keys := make([]string, p.NumParts())
	for i := range keys {
		keys[i] = p.key(i)
	}
	return storage.WritePlan(p.path, p.plan, keys)
}

// succeed keeps the times at which the roots were added, which are in the parts.
func (p *Plan) succeed(old *format.Plan, warn func(string)) {
	for i := 0; i < len(p.plan.Sources.Roots) && len(old.Sources.Roots) > 0; i++ {
		p.plan.Sources.Roots[i].Added = old.Sources.Roots[0].Added + int64(i)
	}
	stamps := map[string]uint64{}
	for _, f := range old.Sources.Files {
		stamps[f.Name] = f.Stamp
	}
	if i := slices.IndexFunc(p.plan.Sources.Files, func(f format.Source) bool { return stamps[f.Name] != f.Stamp }); i >= 0 {
		warn(p.plan.Sources.Files[i].Name + " has changed since the last plan, so the parts that this affects are built again")
	}
}

// A sample is what the start of a file says about it.
type sample struct {
	file
	length int64  // of its text, as estimated
	format string // input.Text or input.FASTA if it can be split
}

func (b *builder) sample(f file) (sample, error) {
	if b.sources.Roots[f.root].Path == "" {
		return sample{}, fmt.Errorf("%s is a stream, which the parts of a build cannot share; save it to a file first", f.Name)
	}
	opened, err := openFile(f.File)
	if err != nil {
		return sample{}, err
	}
	defer opened.Close()
	s := sample{file: f, length: f.Info.Size()}
	r, err := input.NewReader(f.Name, opened, b.inputOptions(f.root))
	if err != nil {
		return s, err
	}
	defer r.Close()
	if r.Compression+r.Encoding == "" && r.Format != input.FASTQ {
		if s.format = input.Text; r.Format == input.FASTA {
			s.format = input.FASTA
		}
	} else if r.Compression != "" {
		if _, err := opened.Seek(0, io.SeekStart); err != nil {
			return s, err
		}
		s.length = estimateLength(f, opened)
	}
	return s, b.admitFile(r, f.Name)
}

// estimateLength decompresses the start of a file.
func estimateLength(f file, opened io.Reader) int64 {
	raw := &fingerprinter{source: opened}
	r, err := input.NewReader(f.Name, raw, input.Options{Format: input.Text})
	if err != nil {
		return f.Info.Size() // its part will report that
	}
	defer r.Close()
	n, _ := io.CopyN(io.Discard, r, 8<<20)
	return int64(float64(n) / float64(raw.size) * float64(f.Info.Size()))
}

// divide gives each part an equal share of what the parts before it left.
func divide(samples []sample, parts int) ([][]format.Slice, error) {
	var left int64
	for _, s := range samples {
		left += s.length
	}
	parts = cmp.Or(parts, int((left-1)/partLength)+1)
	all, room := [][]format.Slice{nil}, left/int64(parts)
	for i, s := range samples {
		for from := int64(0); from == 0 || from < s.Info.Size(); {
			slice := format.Slice{File: i, From: from, To: s.Info.Size(), Length: s.length - from}
			overshoots := slice.Length > 2*room && s.format == ""
			if len(all) < parts && len(all[len(all)-1]) > 0 && slice.Length > 0 && (room <= 0 || overshoots) {
				all, room = append(all, nil), left/int64(parts-len(all))
			}
			if len(all) < parts && s.format != "" && slice.Length > room {
				to, err := s.nextBreak(from + max(room, 1))
				if err != nil {
					return nil, err
				}
				slice.To, slice.Length = to, to-from
			}
			all[len(all)-1] = append(all[len(all)-1], slice)
			from, room, left = max(slice.To, 1), room-slice.Length, left-slice.Length
		}
	}
	return all, nil
}

// nextBreak returns the first offset from the given one on at which a record
// starts or, in text, a character.
func (s *sample) nextBreak(offset int64) (int64, error) {
	opened, err := openFile(s.File)
	if err != nil {
		return 0, err
	}
	defer opened.Close()
	r := bufio.NewReaderSize(io.NewSectionReader(opened, offset-1, s.Info.Size()-offset+1), 1<<16)
	for start := offset; ; {
		window, err := r.Peek(r.Size())
		if len(window) < 2 {
			if err == io.EOF {
				err = nil
			}
			return s.Info.Size(), err
		}
		if s.format == input.Text && (utf8.RuneStart(window[1]) || offset-start == utf8.UTFMax) {
			return offset, nil
		}
		skip := 1
		if s.format == input.FASTA {
			if i := bytes.Index(window, []byte("\n>")); i >= 0 {
				return offset + int64(i), nil
			}
			skip = len(window) - 1
		}
		_, _ = r.Discard(skip) // they are in the buffer
		offset += int64(skip)
	}
}

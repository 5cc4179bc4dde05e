package index

import (
	"cmp"
	"context"
	"io"

	"github.com/strix-index/strix/format"
	"github.com/strix-index/strix/storage"
)

// A builder makes the next catalog of an index. Documents pass through it in
// their order: it packs their text into a buffer, and writes the buffer as a
// segment whenever it is full.
type builder struct {
	WriteOptions
	ctx     context.Context
	writer  *storage.Writer
	catalog format.Catalog
	sources format.Sources
	stdin   io.Reader
	meter   meter

	limit    int   // on the text of a segment
	expected int64 // the text still to come, if known; it sizes the buffer
	buffer   format.Contents
	slot     int     // the buffer's place in catalog.Segments, or -1 if it has no piece
	input    float64 // the bytes of input behind the buffer, for the meter
	// alphabets holds what each segment was written as. Sequences can turn out to
	// be protein after a segment has been written.
	alphabets []Alphabet
	judge     judge
	at        position
}

func newBuilder(ctx context.Context, w *storage.Writer, stored format.Options, o WriteOptions) *builder {
	b := &builder{WriteOptions: o.withDefaults(), ctx: ctx, writer: w, slot: -1}
	b.catalog.Options = stored
	b.meter.report = o.Progress
	b.limit = segmentLimit(b.Memory)
	if size := cmp.Or(o.SegmentSize, stored.SegmentSize); size > 0 {
		b.limit = int(min(int64(b.limit), size))
	}
	return b
}

// room returns how much more text the buffer may take. Many short documents
// leave less, since their names and tables take memory too.
func (b *builder) room() int {
	tables := int64(2*len(b.buffer.Names) + memoryPerPiece*len(b.buffer.Starts) + memoryPerFile*len(b.buffer.Origins.Spans))
	byMemory := (b.Memory - memoryReserve - b.judge.memory() - tables) / memoryPerByte
	if len(b.buffer.Names) > 1<<30 {
		byMemory = 0
	}
	return int(min(int64(b.limit), max(byMemory, 1))) - len(b.buffer.Text)
}

// startPiece starts a document or, if continues, goes on with the last one.
func (b *builder) startPiece(name string, continues bool) {
	if b.slot < 0 {
		b.slot = len(b.catalog.Segments)
		b.catalog.Segments = append(b.catalog.Segments, format.SegmentEntry{})
		b.alphabets = append(b.alphabets, 0)
	}
	b.addRun(format.Run{Segment: b.slot, First: len(b.buffer.Starts), Count: 1, Continues: continues})
	b.noteOrigin()
	b.buffer.Starts = append(b.buffer.Starts, int32(len(b.buffer.Text)))
	b.buffer.NameStarts = append(b.buffer.NameStarts, int32(len(b.buffer.Names)))
	b.buffer.Names = append(b.buffer.Names, name...)
}

func (b *builder) addRun(r format.Run) {
	if last := b.lastRun(); last != nil && last.Segment == r.Segment && last.First+last.Count == r.First && !r.Continues {
		last.Count += r.Count
	} else {
		b.catalog.Runs = append(b.catalog.Runs, r)
	}
}

func (b *builder) lastRun() *format.Run {
	if len(b.catalog.Runs) == 0 {
		return nil
	}
	return &b.catalog.Runs[len(b.catalog.Runs)-1]
}

// add reads a document, or with continues more of the last one, and returns the
// length that it read.
func (b *builder) add(name string, continues bool, r io.Reader) (length int64, err error) {
	if b.slot >= 0 && b.room() < 0 {
		if err := b.flush(len(b.buffer.Text)); err != nil {
			return 0, err
		}
	}
	if last := b.lastRun(); !continues || last.Segment != b.slot {
		b.startPiece(name, continues)
	}
	for {
		// With a full buffer, one more byte tells whether a new segment is needed.
		space := b.space()
		n, err := r.Read(space)
		b.buffer.Text = b.buffer.Text[:len(b.buffer.Text)+n]
		length, b.expected, b.at.offset = length+int64(n), b.expected-int64(n), b.at.offset+int64(n)
		if n > 0 && b.room() < 0 {
			if err := b.overflow(name); err != nil {
				return length, err
			}
		}
		if err == io.EOF {
			return length, nil
		}
		if err = cmp.Or(err, b.ctx.Err()); err != nil {
			return length, err
		}
	}
}

// space returns the free end of the buffer, which it grows as needed.
func (b *builder) space() []byte {
	text, room := b.buffer.Text, max(b.room(), 1)
	if len(text) == cap(text) {
		more := min(int64(room)+1, max(b.expected+1, 3*int64(len(text)), 1<<12))
		b.buffer.Text = make([]byte, len(text), len(text)+int(more))
		adviseHuge(b.buffer.Text[:cap(b.buffer.Text)])
		copy(b.buffer.Text, text)
		text = b.buffer.Text
		release(len(text))
	}
	return text[len(text):min(cap(text), len(text)+min(room, 1<<20))]
}

// overflow writes a buffer that holds a byte too many. The last document moves
// whole to the next segment, and is cut only if it fills one by itself.
func (b *builder) overflow(name string) error {
	last := len(b.buffer.Starts) - 1
	keep, continues := len(b.buffer.Text)-1, true
	if last > 0 {
		run := b.lastRun()
		keep, continues = int(b.buffer.Starts[last]), run.Continues && run.Count == 1
		if run.Count--; run.Count == 0 {
			b.catalog.Runs = b.catalog.Runs[:len(b.catalog.Runs)-1]
		}
		b.dropOrigin()
		b.buffer.Names = b.buffer.Names[:b.buffer.NameStarts[last]]
		b.buffer.Starts, b.buffer.NameStarts = b.buffer.Starts[:last], b.buffer.NameStarts[:last]
	}
	rest := b.buffer.Text[keep:]
	if err := b.flush(keep); err != nil {
		return err
	}
	b.at.offset -= int64(len(rest))
	b.startPiece(name, continues)
	b.at.offset += int64(len(rest))
	b.buffer.Text = append(b.buffer.Text, rest...)
	return nil
}

// flush writes the pieces in the buffer, whose text is its first n bytes.
func (b *builder) flush(n int) error {
	share := b.input * float64(n+1) / float64(len(b.buffer.Text)+1)
	b.input -= share
	c := b.buffer
	c.Text = c.Text[:n]
	err := b.write(b.slot, &c, b.meter.take(share*(1-readingShare)))
	b.buffer = format.Contents{Text: c.Text[:0], Starts: c.Starts[:0], NameStarts: c.NameStarts[:0], Names: c.Names[:0]}
	b.slot = -1
	release(n)
	return err
}

// write indexes c, which has its original letters, as the segment in a slot.
func (b *builder) write(slot int, c *format.Contents, report func(string, float64)) error {
	b.settleOptions()
	c.Layout, c.Alphabet = b.catalog.Options.Layout, b.catalog.Options.Alphabet
	c.Origins.Options = b.catalog.Options
	c.Fold()
	b.alphabets[slot] = c.Alphabet
	return b.writer.AddSegment(func(out io.Writer, id uint64) (err error) {
		b.catalog.Segments[slot], err = writeSegment(b.ctx, out, id, c, b.Threads, report)
		return err
	})
}

func (b *builder) settleOptions() {
	o := &b.catalog.Options
	o.Alphabet = cmp.Or(o.Alphabet, Text)
	if o.Layout == 0 {
		if o.Layout = Fast; o.Alphabet == Text {
			o.Layout = Compact
		}
	}
}

// finish writes what is left, and completes the catalog.
func (b *builder) finish() error {
	if b.slot >= 0 {
		if err := b.flush(len(b.buffer.Text)); err != nil {
			return err
		}
	}
	b.buffer = format.Contents{}
	b.checkVerdict()
	b.settleOptions()
	for slot, alphabet := range b.alphabets {
		if alphabet != b.catalog.Options.Alphabet {
			if err := b.rewrite(slot); err != nil {
				return err
			}
		}
	}
	b.catalog.SetSources(&b.sources)
	return b.ctx.Err()
}

// rewrite indexes a segment again, under the alphabet that is now known.
func (b *builder) rewrite(slot int) error {
	var c *format.Contents
	if err := b.writer.ReadSegment(b.catalog.Segments[slot], func(s *format.Segment) {
		c = s.Contents()
		s.ReadOriginal(c.Text, 0)
	}); err != nil {
		return err
	}
	defer release(len(c.Text))
	return b.write(slot, c, b.meter.take(0))
}

func (b *builder) commit() error {
	if err := b.finish(); err != nil {
		return err
	}
	return b.writer.Commit(&b.catalog)
}

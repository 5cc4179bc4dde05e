package index

import (
	"context"
	"fmt"
	"io"

	"github.com/strix-index/strix/format"
)

// A State says how a source differs from what an index holds of it.
type State uint8

// The states.
const (
	unchanged State = iota
	New
	Grown    // it starts with what was indexed
	Replaced // it was rewritten, truncated or rotated
	Gone
)

func (s State) String() string {
	return [...]string{"unchanged", "new", "grown", "replaced", "gone"}[s]
}

// A Change is a source that differs from what an index holds.
type Change struct {
	Name  string
	State State
}

// Status returns the changes that [Update] would take in, in document order. It
// reads a file only if its size, times or identity are not as they were.
func (ix *Index) Status(ctx context.Context) ([]Change, error) {
	sources, err := ix.sources()
	if err != nil {
		return nil, err
	}
	entries, err := newSurveyor(sources, newWalker(ix.snapshot.Path, nil)).survey(ctx, judgeByContent)
	return changesOf(entries), err
}

// An entry is a source of the index, a file that is there now, or both.
type entry struct {
	file
	source *format.Source // nil if it is new
	first  int64          // the source's first document
	state  State
}

func changesOf(entries []entry) (changes []Change) {
	for _, e := range entries {
		if e.state != unchanged {
			changes = append(changes, Change{e.Name, e.state})
		}
	}
	return changes
}

// judgeByContent sets the state of a source that is still there, and the time
// and stamp of one that is unchanged.
func judgeByContent(ctx context.Context, e *entry) error {
	source, settled := e.source, settledStamp(e.Info)
	if e.state = unchanged; e.Info.Size() == source.Size && stamp(e.Info) == source.Stamp {
		return nil
	}
	f, err := openFile(e.File)
	if err != nil {
		return err
	}
	defer f.Close()
	prefix := &fingerprinter{source: io.LimitReader(f, source.Size)}
	for buffer := make([]byte, min(source.Size+1, 256<<10)); err == nil; {
		if _, err = prefix.Read(buffer); ctx.Err() != nil {
			return ctx.Err()
		}
	}
	switch more, _ := f.Read(make([]byte, 1)); {
	case err != io.EOF:
		return fmt.Errorf("%s: %w", e.Name, err)
	case prefix.size != source.Size || prefix.hash != source.Hash:
		e.state = Replaced
	case more > 0:
		e.state = Grown
	default:
		source.ModTime, source.Stamp = e.Info.ModTime().UnixNano(), settled
	}
	return nil
}

package index

import (
	"cmp"
	"slices"

	"github.com/strix-index/strix/format"
	"github.com/strix-index/strix/storage"
)

// A run is consecutive pieces of a segment, placed among all documents.
type run struct {
	format.Run
	segment  *format.Segment
	start    int   // its first position in the segment
	size     int64 // of its text
	address  int64
	document int64 // that its first piece is part of
	lines    int64 // the newlines before it, less those before it in its segment
}

func (r *run) end() int64                   { return r.address + r.size }
func (r *run) position(address int64) int   { return r.start + int(address-r.address) }
func (r *run) addressOf(position int) int64 { return r.address + int64(position-r.start) }

// A segment knows its runs, in the order of their positions.
type segment struct {
	*format.Segment
	runs []*run
}

func (s *segment) address(position int) int64 {
	runs := s.runs
	for len(runs) > 1 {
		if half := len(runs) / 2; runs[half].start <= position {
			runs = runs[half:]
		} else {
			runs = runs[:half]
		}
	}
	return runs[0].addressOf(position)
}

// reach returns a position from which on no address is below limit.
func (s *segment) reach(limit int64) int {
	for _, r := range slices.Backward(s.runs) {
		if r.address < limit {
			return r.position(min(limit, r.end()))
		}
	}
	return 0
}

// join lays the runs end to end, and checks that they cover each segment once.
func (v *View) join(snapshot *storage.Snapshot) error {
	catalog := snapshot.Catalog
	damage := &format.Damage{File: snapshot.Path, Cause: "its catalog does not fit its segments"}
	v.alphabet = catalog.Options.Alphabet
	v.segments, v.runs = make([]segment, len(snapshot.Segments)), make([]run, len(catalog.Runs))
	var lines int64
	for i, stored := range catalog.Runs {
		if stored.Segment >= len(v.segments) || stored.Continues && i == 0 {
			return damage
		}
		s := snapshot.Segments[stored.Segment]
		if stored.Count < 1 || stored.Count > s.Pieces()-stored.First {
			return damage
		}
		if stored.Continues {
			v.documents--
		}
		start, before := s.PieceStart(stored.First), int64(s.PieceLines(stored.First))
		size := int64(s.PieceStart(stored.First+stored.Count) - start)
		if size < 0 {
			return damage
		}
		v.runs[i] = run{stored, s, start, size, v.length, v.documents, lines - before}
		v.segments[stored.Segment].runs = append(v.segments[stored.Segment].runs, &v.runs[i])
		v.length += size
		v.documents += int64(stored.Count)
		lines += int64(s.PieceLines(stored.First+stored.Count)) - before
	}
	for i, s := range snapshot.Segments {
		v.segments[i].Segment = s
		slices.SortFunc(v.segments[i].runs, func(a, b *run) int { return cmp.Compare(a.First, b.First) })
		next := 0
		for _, r := range v.segments[i].runs {
			if r.First != next {
				return damage
			}
			next += r.Count
		}
		if next != s.Pieces() || s.PieceStart(0) != 0 || s.PieceStart(next) != s.Len() {
			return damage
		}
	}
	for _, r := range v.runs {
		if d := v.Document(r.document); r.Continues && d.Start < r.address && r.address < d.End {
			v.cuts = append(v.cuts, r.address)
		}
	}
	v.cuts = slices.Compact(v.cuts)
	return nil
}

// runAt returns the run that holds an address.
func (v *View) runAt(address int64) *run {
	if address < 0 || address >= v.length {
		panic("index: address out of range")
	}
	runs := v.runs
	for len(runs) > 1 {
		if half := len(runs) / 2; runs[half].address <= address {
			runs = runs[half:]
		} else {
			runs = runs[:half]
		}
	}
	return &runs[0]
}

package match

import (
	"context"
	"encoding/binary"
	"regexp/syntax"
	"slices"
	"unicode/utf8"
)

// A dfa runs a regexp program one table lookup a byte, building each state the
// first time that it is reached, as RE2 does.
//
// A state is the instructions that are waiting, and the traits of the symbol
// just read. Assertions need the next symbol too, so a match is seen one symbol
// late: on the move that leaves its end.
type dfa struct {
	prog     *syntax.Prog
	ctx      context.Context
	backward bool
	roaming  bool // a match may start anywhere, not only where the run does
	anchored bool // it is roaming, but every match starts a line

	column  [256]uint8 // of each byte; column 0 stays unknown, for those that need a closer look
	width   uint32
	table   []move // a row for each state
	keys    []string
	rows    map[string]move
	starts  [16]move   // by traits
	wide    []wideMove // a cache of the moves that have no column
	size    int
	flushes int

	seen        []uint32 // for each instruction, the visit that last reached it
	visit       uint32
	stack, next []uint32
	key         []byte
}

// A move is the start of a row in the table, and flags.
type move uint32

const (
	dead    move = 1 << (29 + iota) // nothing more of the line can match
	matched                         // a match ended before this symbol
	unknown

	rowMask = dead - 1
)

type wideMove struct {
	from, to move
	symbol   rune
}

// maxSize is the memory at which all states are dropped, to be built again.
var maxSize = 32 << 20

func newDFA(ctx context.Context, prog *syntax.Prog, backward, roaming bool) *dfa {
	d := &dfa{prog: prog, ctx: ctx, backward: backward, roaming: roaming, seen: make([]uint32, len(prog.Inst))}
	d.assignColumns()
	d.flush()
	d.stack = append(d.stack, uint32(prog.Start))
	matches := d.follow(^syntax.EmptyBeginLine, func(*syntax.Inst) bool { return true })
	d.anchored = roaming && !backward && !matches && len(d.next) == 0
	return d
}

// assignColumns lets ASCII bytes that no instruction tells apart share a column.
func (d *dfa) assignColumns() {
	var edge [utf8.RuneSelf + 1]bool
	split := func(lo, hi rune) { edge[min(lo, utf8.RuneSelf)], edge[min(hi+1, utf8.RuneSelf)] = true, true }
	for i := range d.prog.Inst {
		inst := &d.prog.Inst[i]
		for j := 0; j+1 < len(inst.Rune) && inst.Rune[j] < utf8.RuneSelf; j += 2 {
			split(inst.Rune[j], inst.Rune[j+1])
		}
		if len(inst.Rune) == 1 && inst.Op == syntax.InstRune {
			for _, r := range orbit(inst.Rune[0]) {
				split(r, r)
			}
		} else if len(inst.Rune) == 1 {
			split(inst.Rune[0], inst.Rune[0])
		}
	}
	for c := range rune(utf8.RuneSelf) {
		if c == 0 || edge[c] || traitsOf(c) != traitsOf(c-1) {
			d.width++
		}
		d.column[c] = uint8(d.width)
	}
	d.column['\r'] = 0
	d.width++
}

func (d *dfa) flush() {
	d.table, d.keys, d.rows, d.wide, d.size = d.table[:0], d.keys[:0], map[string]move{}, nil, 0
	for i := range d.starts {
		d.starts[i] = unknown
	}
	d.flushes++
}

// start returns the state in which a run begins, after a symbol with the traits.
func (d *dfa) start(last traits) move {
	if d.starts[last] == unknown {
		if d.next = d.next[:0]; !d.roaming {
			d.next = append(d.next, uint32(d.prog.Start))
		}
		row := d.intern(last)
		d.starts[last] = row
	}
	return d.starts[last]
}

// step returns the move from a state on a symbol.
func (d *dfa) step(from move, r rune) move {
	flushes := d.flushes
	if r < utf8.RuneSelf && d.column[r] != 0 {
		cell := from + move(d.column[r])
		to := d.table[cell]
		if to == unknown {
			if to = d.compute(from, r); d.flushes == flushes {
				d.table[cell] = to
			}
		}
		return to
	}
	if d.wide == nil {
		d.wide = make([]wideMove, 1<<13)
	}
	cell := &d.wide[(uint32(from)*0x9E3779B1>>16+uint32(r))%(1<<13)]
	if cell.from != from || cell.symbol != r {
		*cell = wideMove{from, d.compute(from, r), r}
	}
	return cell.to
}

func (d *dfa) compute(from move, r rune) move {
	key, this := d.keys[uint32(from)/d.width], traitsOf(r)
	holds := between(traits(key[0]), this)
	if d.backward {
		holds = between(this, traits(key[0]))
	}
	for key = key[1:]; len(key) > 0; key = key[4:] {
		d.stack = append(d.stack, binary.LittleEndian.Uint32([]byte(key[:4])))
	}
	if d.roaming {
		d.stack = append(d.stack, uint32(d.prog.Start))
	}
	var flags move
	if d.follow(holds, func(inst *syntax.Inst) bool { return consumes(inst, r) }) {
		flags = matched
	}
	if len(d.next) == 0 && (!d.roaming || d.anchored && this&opensLine == 0) || d.ctx.Err() != nil {
		flags |= dead
	}
	return d.intern(this) | flags
}

// follow runs the instructions on the stack up to the next symbol, and leaves in
// d.next those that come after it. It reports whether one of them was a match.
func (d *dfa) follow(holds syntax.EmptyOp, takes func(*syntax.Inst) bool) (matches bool) {
	if d.visit++; d.visit == 0 {
		clear(d.seen)
		d.visit++
	}
	d.next = d.next[:0]
	for len(d.stack) > 0 {
		pc := d.stack[len(d.stack)-1]
		if d.stack = d.stack[:len(d.stack)-1]; d.seen[pc] == d.visit {
			continue
		}
		d.seen[pc] = d.visit
		switch inst := &d.prog.Inst[pc]; inst.Op {
		case syntax.InstAlt, syntax.InstAltMatch:
			d.stack = append(d.stack, inst.Out, inst.Arg)
		case syntax.InstCapture, syntax.InstNop:
			d.stack = append(d.stack, inst.Out)
		case syntax.InstEmptyWidth:
			if syntax.EmptyOp(inst.Arg)&^holds == 0 {
				d.stack = append(d.stack, inst.Out)
			}
		case syntax.InstMatch:
			matches = true
		case syntax.InstFail:
		default:
			if takes(inst) {
				d.next = append(d.next, inst.Out)
			}
		}
	}
	return matches
}

// intern returns the state for the instructions in d.next. It may drop all others.
func (d *dfa) intern(last traits) move {
	slices.Sort(d.next)
	d.key = append(d.key[:0], byte(last))
	for _, pc := range slices.Compact(d.next) {
		d.key = binary.LittleEndian.AppendUint32(d.key, pc)
	}
	if row, ok := d.rows[string(d.key)]; ok {
		return row
	}
	if d.size > maxSize {
		d.flush()
	}
	row, key := move(len(d.table)), string(d.key)
	for range d.width {
		d.table = append(d.table, unknown)
	}
	d.keys, d.rows[key] = append(d.keys, key), row
	d.size += 4*int(d.width) + len(key) + 64
	return row
}

// run makes the moves over text that are known and raise no flag. It returns the
// state that it stops in, and the number of bytes that it took.
func (d *dfa) run(state move, text []byte) (move, int) {
	table, column := d.table, &d.column
	for i, c := range text {
		to := table[state+move(column[c])]
		if to > rowMask {
			return state, i
		}
		state = to
	}
	return state, len(text)
}

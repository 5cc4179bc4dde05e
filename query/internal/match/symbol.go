package match

import (
	"regexp/syntax"
	"unicode"
	"unicode/utf8"
)

// The DFA reads symbols: runes, and these values past the last rune. A newline
// stands for both ends of a line.
const (
	strayByte = unicode.MaxRune + 1 // plus a byte that is not part of a character
	finalCR   = strayByte + 256     // a carriage return that ends a line
	firstMark = finalCR + 1         // a byte-order mark that starts one

	byteOrderMark = '\uFEFF'
)

func decode(b []byte, bytewise bool) (rune, int) {
	if b[0] < utf8.RuneSelf {
		return rune(b[0]), 1
	}
	if r, n := utf8.DecodeRune(b); n > 1 && !bytewise {
		return r, n
	}
	return strayByte + rune(b[0]), 1
}

// symbolAt returns the symbol that starts at i, and its width.
func (p *Program) symbolAt(text []byte, i int) (rune, int) {
	if i == len(text) {
		return '\n', 1
	}
	r, n := decode(text[i:], p.bytewise)
	if r == '\r' && (i+1 == len(text) || text[i+1] == '\n') {
		return finalCR, n
	}
	if r == byteOrderMark && (i == 0 || text[i-1] == '\n') {
		return firstMark, n
	}
	return r, n
}

// symbolBefore returns the symbol that ends at i, and its width.
func (p *Program) symbolBefore(text []byte, i int) (rune, int) {
	if i == 0 {
		return '\n', 1
	}
	n := 1
	if text[i-1] >= utf8.RuneSelf && !p.bytewise {
		_, n = utf8.DecodeLastRune(text[:i])
	}
	return p.symbolAt(text, i-n)
}

// traits are what assertions ask of the symbols on either side.
type traits uint8

const (
	opensLine traits = 1 << iota
	closesLine
	inWord      // for -w: a letter or digit of any script, or _
	inASCIIWord // for \b
)

func traitsOf(r rune) traits {
	switch {
	case r == '\n':
		return opensLine | closesLine
	case r == firstMark:
		return opensLine
	case r == finalCR:
		return closesLine
	case syntax.IsWordChar(r):
		return inWord | inASCIIWord
	case r >= utf8.RuneSelf && (unicode.IsLetter(r) || unicode.IsDigit(r)):
		return inWord
	}
	return 0
}

// between returns the assertions that hold between two symbols.
func between(left, right traits) (holds syntax.EmptyOp) {
	if holds = syntax.EmptyNoWordBoundary; (left^right)&inASCIIWord != 0 {
		holds = syntax.EmptyWordBoundary
	}
	if left&opensLine != 0 {
		holds |= syntax.EmptyBeginLine
	}
	if right&closesLine != 0 {
		holds |= syntax.EmptyEndLine
	}
	if left&inWord == 0 {
		holds |= noWordBefore
	}
	if right&inWord == 0 {
		holds |= noWordAfter
	}
	return holds
}

// consumes reports whether an instruction takes a symbol. A stray byte is taken
// by itself, by a dot and by a negated class.
func consumes(inst *syntax.Inst, r rune) bool {
	switch {
	case r == '\n':
		return false
	case r == finalCR:
		r = '\r'
	case r == firstMark:
		r = byteOrderMark
	case r >= strayByte && len(inst.Rune) > 1:
		r = unicode.MaxRune
	}
	return inst.MatchRune(r)
}

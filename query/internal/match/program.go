// Package match finds the lines that grep's patterns select, and says which
// strings such a line must hold. It knows nothing of indexes.
//
// A [Program] is compiled once (program.go) and names what a match needs
// (need.go). Each goroutine runs it through its own [Matcher] (matcher.go), whose
// engine is a lazy DFA (dfa.go).
package match

import (
	"bytes"
	"errors"
	"fmt"
	"regexp/syntax"
	"slices"
	"sync"
	"unicode"
	"unicode/utf8"
)

// MaxRegexpSize bounds the regexps of one program together, in characters and
// operators once their counted repeats are written out.
const MaxRegexpSize = 1 << 20

// ErrTooLarge reports regexps past MaxRegexpSize.
var ErrTooLarge = fmt.Errorf("the regexp is too large: the limit is %d characters and operators, with counted repeats written out", MaxRegexpSize)

// Options are grep's -E, -i, -w and -x.
type Options struct{ Regexp, IgnoreCase, Word, Line bool }

// A Program matches any of a set of patterns. It is safe for concurrent use.
type Program struct {
	// Need holds for every line that matches. If Exact, the converse holds too.
	Need  Need
	Exact bool

	options  Options
	literals [][]byte
	regexps  []*syntax.Regexp
	bytewise bool // a literal is not UTF-8, so it may match inside a character
	forward  func() *syntax.Prog
	backward func() *syntax.Prog
}

// Lines are matched one by one, so the two assertions for the ends of a text are
// free to stand for the two halves of -w.
const (
	opNoWordBefore, noWordBefore = syntax.OpBeginText, syntax.EmptyBeginText
	opNoWordAfter, noWordAfter   = syntax.OpEndText, syntax.EmptyEndText
)

// Compile takes patterns as grep does: a newline in one separates two.
func Compile(patterns [][]byte, o Options) (*Program, error) {
	p := &Program{options: o}
	size := 0
	for _, lines := range patterns {
		for pattern := range bytes.SplitSeq(lines, []byte("\n")) {
			if !o.Regexp || !bytes.ContainsAny(pattern, `\.+*?()|[]{}^$`) {
				p.literals = append(p.literals, pattern)
				p.bytewise = p.bytewise || !utf8.Valid(pattern)
				continue
			}
			re, err := parse(pattern, o.IgnoreCase)
			if err != nil {
				return nil, err
			}
			if size += sizeOf(re); size > MaxRegexpSize {
				return nil, ErrTooLarge
			}
			p.regexps = append(p.regexps, re.Simplify())
		}
	}
	p.bytewise = p.bytewise && len(p.regexps) == 0 && !o.IgnoreCase && !o.Word
	p.forward = sync.OnceValue(func() *syntax.Prog { return p.compile(false) })
	p.backward = sync.OnceValue(func() *syntax.Prog { return p.compile(true) })
	p.findNeed()
	return p, nil
}

// Literal returns the string that the program looks for, if that is all it does.
func (p *Program) Literal() []byte {
	if o := p.options; len(p.literals) != 1 || len(p.regexps) > 0 || o.IgnoreCase || o.Word || o.Line || len(p.literals[0]) == 0 {
		return nil
	}
	return p.literals[0]
}

func parse(pattern []byte, ignoreCase bool) (*syntax.Regexp, error) {
	if len(pattern) > MaxRegexpSize {
		return nil, ErrTooLarge
	}
	for i, quoted := 0, false; i+1 < len(pattern); i++ {
		for _, posix := range []string{"{,", "[[="} {
			if !quoted && bytes.HasPrefix(pattern[i:], []byte(posix)) && (posix != "{," || i > 0 && i+2 < len(pattern) && pattern[i+2]-'0' < 10) {
				return nil, fmt.Errorf(`bad regexp: %s means one thing to grep and another in RE2; write {0,N} for a count, or put \ before the last bracket or brace`, posix)
			}
		}
		if pattern[i] != '\\' {
			continue
		}
		i++
		if c := pattern[i]; c == 'Q' || c == 'E' {
			quoted = c == 'Q'
		} else if (c == '<' || c == '>') && !quoted {
			return nil, fmt.Errorf(`bad regexp: \%c means one thing to grep and another in RE2; use -w, or write \b for the edge of an ASCII word, or %[1]c for the character`, c)
		}
	}
	flags := syntax.Perl &^ syntax.OneLine
	if ignoreCase {
		flags |= syntax.FoldCase
	}
	re, err := syntax.Parse(string(pattern), flags)
	if e, ok := errors.AsType[*syntax.Error](err); ok {
		if e.Code == syntax.ErrLarge || e.Code == syntax.ErrNestingDepth {
			return nil, ErrTooLarge
		}
		return nil, fmt.Errorf("bad regexp: %s: %.80q; the syntax is RE2's, and without -E the pattern is a plain string", e.Code, e.Expr)
	}
	return re, err
}

func sizeOf(re *syntax.Regexp) int {
	size := 1
	if re.Op == syntax.OpLiteral {
		size = len(re.Rune)
	}
	for _, sub := range re.Sub {
		size += sizeOf(sub)
	}
	if re.Op == syntax.OpRepeat {
		size *= max(re.Min, re.Max, 1)
	}
	return min(size, MaxRegexpSize+1)
}

func (p *Program) compile(reversed bool) *syntax.Prog {
	words := make([][]rune, len(p.literals))
	for i, literal := range p.literals {
		if words[i] = p.runesOf(literal); reversed {
			slices.Reverse(words[i])
		}
	}
	slices.SortFunc(words, slices.Compare)
	choices := p.trie(slices.CompactFunc(words, slices.Equal), 0)
	for _, re := range p.regexps {
		choices.Sub = append(choices.Sub, adapt(re, reversed))
	}
	parts := []*syntax.Regexp{choices}
	if p.options.Line {
		parts = []*syntax.Regexp{{Op: syntax.OpBeginLine}, choices, {Op: syntax.OpEndLine}}
	} else if p.options.Word {
		parts = []*syntax.Regexp{{Op: opNoWordBefore}, choices, {Op: opNoWordAfter}}
	}
	if reversed {
		slices.Reverse(parts)
	}
	prog, _ := syntax.Compile(&syntax.Regexp{Op: syntax.OpConcat, Sub: parts}) // it has no way to fail
	return prog
}

// runesOf spells a literal as the DFA reads text, each letter in one case.
func (p *Program) runesOf(literal []byte) (runes []rune) {
	for len(literal) > 0 {
		r, n := decode(literal, p.bytewise)
		if p.options.IgnoreCase {
			r = slices.Min(orbit(r))
		}
		runes, literal = append(runes, r), literal[n:]
	}
	return runes
}

// orbit returns r and the runes that equal it under simple folding.
func orbit(r rune) []rune {
	runes := []rune{r}
	for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
		runes = append(runes, other)
	}
	return runes
}

// trie returns the alternation of sorted words from a depth on, with shared
// prefixes written once, so that a state of the DFA stays small.
func (p *Program) trie(words [][]rune, depth int) *syntax.Regexp {
	choices := &syntax.Regexp{Op: syntax.OpAlternate}
	if len(words) > 0 && len(words[0]) == depth {
		choices.Sub, words = append(choices.Sub, &syntax.Regexp{Op: syntax.OpEmptyMatch}), words[1:]
	}
	for len(words) > 0 {
		first, n, shared := words[0], 1, depth
		for n < len(words) && words[n][depth] == first[depth] {
			n++
		}
		for last := words[n-1]; shared < len(first) && first[shared] == last[shared]; {
			shared++
		}
		literal := &syntax.Regexp{Op: syntax.OpLiteral, Rune: first[depth:shared]}
		if p.options.IgnoreCase {
			literal.Flags = syntax.FoldCase
		}
		choices.Sub = append(choices.Sub, &syntax.Regexp{Op: syntax.OpConcat, Sub: []*syntax.Regexp{literal, p.trie(words[:n], shared)}})
		words = words[n:]
	}
	return choices
}

// adapt copies a regexp, with the ends of the text made the ends of the line.
func adapt(re *syntax.Regexp, reversed bool) *syntax.Regexp {
	c := &syntax.Regexp{Op: re.Op, Flags: re.Flags, Rune: re.Rune, Cap: re.Cap}
	for _, sub := range re.Sub {
		c.Sub = append(c.Sub, adapt(sub, reversed))
	}
	switch {
	case c.Op == syntax.OpBeginText:
		c.Op = syntax.OpBeginLine
	case c.Op == syntax.OpEndText:
		c.Op = syntax.OpEndLine
	case c.Op == syntax.OpConcat && reversed:
		slices.Reverse(c.Sub)
	case c.Op == syntax.OpLiteral && reversed:
		c.Rune = slices.Clone(c.Rune)
		slices.Reverse(c.Rune)
	}
	return c
}

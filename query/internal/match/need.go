package match

import (
	"bytes"
	"cmp"
	"regexp/syntax"
	"slices"
	"unicode"
	"unicode/utf8"
)

// A Need is a condition on the strings that a line holds. The zero Need, which
// is all of nothing, holds for every line.
type Need struct {
	// Steps, if not nil, asks for a string made of one choice from each step.
	Steps [][][]byte
	// Otherwise all of the Parts must hold or, if Any, one of them.
	Parts []Need
	Any   bool
}

// Literal returns the one string that n asks for, or nil.
func (n Need) Literal() []byte {
	if len(n.Steps) == 1 && len(n.Steps[0]) == 1 {
		return n.Steps[0][0]
	}
	return nil
}

const (
	maxChoices = 16 // in a step
	maxSteps   = 64 // more would seldom make a string rarer
)

func (p *Program) findNeed() {
	p.Need.Any = true
	p.Exact = len(p.regexps) == 0 && !p.options.Word && !p.options.Line
	for _, literal := range p.literals {
		var steps [][][]byte
		if p.options.IgnoreCase {
			var whole bool
			steps, whole = CaseSteps(literal)
			p.Exact = p.Exact && whole && utf8.Valid(literal)
		} else if len(literal) > 0 {
			steps = [][][]byte{{literal}}
		}
		p.Need.Parts = append(p.Need.Parts, Need{Steps: steps})
	}
	for _, re := range p.regexps {
		p.Need.Parts = append(p.Need.Parts, needOf(re))
	}
}

// CaseSteps returns the steps that spell a string in every case, and whether they
// reach its end.
func CaseSteps(s []byte) (steps [][][]byte, whole bool) {
	for len(s) > 0 && len(steps) < maxSteps {
		r, n := decode(s, false)
		if r > unicode.MaxRune {
			steps = appendStep(steps, [][]byte{s[:1]})
		} else {
			steps = appendStep(steps, encode(orbit(r)))
		}
		s = s[n:]
	}
	return steps, len(s) == 0
}

// CasePrefix returns the length of the prefix of text that equals s under simple
// folding, or -1. Bytes of s that are not UTF-8 stand for themselves.
func CasePrefix(text, s []byte) (length int) {
	for len(s) > 0 {
		if length == len(text) {
			return -1
		}
		want, n := decode(s, false)
		got, width := decode(text[length:], want > unicode.MaxRune)
		for r := want; r != got; {
			if r = unicode.SimpleFold(r); r == want {
				return -1
			}
		}
		s, length = s[n:], length+width
	}
	return length
}

func encode(runes []rune) (choices [][]byte) {
	for _, r := range runes {
		if utf8.ValidRune(r) {
			choices = append(choices, utf8.AppendRune(nil, r))
		}
	}
	return choices
}

// appendStep joins neighbouring steps that leave no choice. It may extend the
// last step in place, so that one must be the caller's own.
func appendStep(steps [][][]byte, choices [][]byte) [][][]byte {
	if len(choices) != 1 {
		return append(steps, choices)
	}
	if last := len(steps) - 1; last >= 0 && len(steps[last]) == 1 {
		steps[last][0] = append(steps[last][0], choices[0]...)
		return steps
	}
	return append(steps, [][]byte{bytes.Clone(choices[0])})
}

// A sequence gathers the needs of regexps that match one after the other.
type sequence struct {
	strings, others []Need
	steps           [][][]byte
}

// needOf lists plain strings first, longest first: they are the cheapest to
// count, and often rare enough to end the planning.
func needOf(re *syntax.Regexp) Need {
	var s sequence
	s.add(re)
	s.interrupt()
	slices.SortStableFunc(s.strings, func(a, b Need) int { return cmp.Compare(len(b.Literal()), len(a.Literal())) })
	return Need{Parts: slices.Concat(s.strings[:min(len(s.strings), 8)], s.others[:min(len(s.others), 8)])}
}

func (s *sequence) add(re *syntax.Regexp) {
	if choices, ok := choicesOf(re); ok && re.Op != syntax.OpLiteral {
		s.steps = appendStep(s.steps, choices)
		return
	}
	switch re.Op {
	case syntax.OpLiteral:
		for _, r := range re.Rune {
			runes := []rune{r}
			if re.Flags&syntax.FoldCase != 0 {
				runes = orbit(r)
			}
			s.steps = appendStep(s.steps, encode(runes))
		}
	case syntax.OpConcat, syntax.OpCapture:
		for _, sub := range re.Sub {
			s.add(sub)
		}
	case syntax.OpPlus: // what repeats follows what is before, and precedes what is after
		s.add(re.Sub[0])
		s.interrupt()
		if choices, ok := choicesOf(re.Sub[0]); ok {
			s.steps = appendStep(nil, choices)
		}
	case syntax.OpAlternate:
		s.interrupt()
		either := Need{Any: true}
		for _, sub := range re.Sub {
			either.Parts = append(either.Parts, needOf(sub))
		}
		s.others = append(s.others, either)
	case syntax.OpEmptyMatch, syntax.OpBeginLine, syntax.OpEndLine, syntax.OpBeginText, syntax.OpEndText,
		syntax.OpWordBoundary, syntax.OpNoWordBoundary:
	default:
		s.interrupt()
	}
}

// interrupt ends the run of steps, because anything may come next.
func (s *sequence) interrupt() {
	for _, step := range s.steps {
		if len(step) == 1 {
			s.strings = append(s.strings, Need{Steps: [][][]byte{step}})
		}
	}
	if len(s.steps) > 1 || len(s.steps) == 1 && len(s.steps[0]) != 1 {
		s.others = append(s.others, Need{Steps: s.steps[:min(len(s.steps), maxSteps)]})
	}
	s.steps = nil
}

// choicesOf lists the strings that re matches, if they are few and none is empty.
func choicesOf(re *syntax.Regexp) (choices [][]byte, ok bool) {
	switch re.Op {
	case syntax.OpLiteral:
		return [][]byte{[]byte(string(re.Rune))}, re.Flags&syntax.FoldCase == 0 && len(re.Rune) > 0
	case syntax.OpCharClass:
		var runes []rune
		for pair := range slices.Chunk(re.Rune, 2) {
			if int(pair[1]-pair[0])+len(runes) >= maxChoices || pair[1] == unicode.MaxRune {
				return nil, false
			}
			for r := pair[0]; r <= pair[1]; r++ {
				runes = append(runes, r)
			}
		}
		return encode(runes), true
	case syntax.OpAlternate:
		for _, sub := range re.Sub {
			more, ok := choicesOf(sub)
			if choices = append(choices, more...); !ok || len(choices) > maxChoices {
				return nil, false
			}
		}
		return choices, true
	}
	return nil, false
}

package format

import (
	"bytes"
	"sort"
)

// Sequences are stored as they are searched: in upper case and, for nucleotides,
// with T for U. Two lists of toggles bring the original letters back. Each holds
// the positions at which a state flips: from there on, letters are lower case,
// or T stands for U.

func (a Alphabet) fold(c byte) byte {
	if c-'a' < 26 {
		c -= 'a' - 'A'
	}
	if c == 'U' && a == Nucleotide {
		return 'T'
	}
	return c
}

// Fold returns a pattern in the form in which documents of the alphabet are
// searched. It copies the pattern only if that changes it.
func (a Alphabet) Fold(pattern []byte) []byte {
	if a == Text {
		return pattern
	}
	for i, c := range pattern {
		if a.fold(c) != c {
			folded := bytes.Clone(pattern)
			for ; i < len(folded); i++ {
				folded[i] = a.fold(folded[i])
			}
			return folded
		}
	}
	return pattern
}

// Fold puts c.Text in the form in which it is searched, and notes in c what that
// changed. It comes before the suffixes are sorted.
func (c *Contents) Fold() {
	if c.Alphabet == Text {
		return
	}
	const lower, upper, uracil, thymine = 1, 2, 4, 8
	var folded, traits [256]byte
	for b := range folded {
		folded[b] = c.Alphabet.fold(byte(b))
		if byte(b)-'a' < 26 {
			traits[b] = lower
		} else if byte(b)-'A' < 26 {
			traits[b] = upper
		}
		if b|0x20 == 't' {
			traits[b] |= thymine
		} else if folded[b] == 'T' {
			traits[b] |= uracil
		}
	}
	flips := byte(lower | uracil) // the traits that differ from the state
	for p, b := range c.Text {
		if t := traits[b] & flips; t != 0 {
			if t&(lower|upper) != 0 {
				c.lower, flips = append(c.lower, int32(p)), flips^(lower|upper)
			}
			if t&(uracil|thymine) != 0 {
				c.uracil, flips = append(c.uracil, int32(p)), flips^(uracil|thymine)
			}
		}
		c.Text[p] = folded[b]
	}
}

// ReadLetters is ReadText with U where a sequence had it.
func (s *Segment) ReadLetters(dst []byte, position int) {
	s.ReadText(dst, position)
	toggled(&s.uracil, dst, position, func(part []byte) {
		for i, c := range part {
			if c == 'T' {
				part[i] = 'U'
			}
		}
	})
}

// ReadOriginal is ReadLetters in the original case.
func (s *Segment) ReadOriginal(dst []byte, position int) {
	s.ReadLetters(dst, position)
	toggled(&s.lower, dst, position, func(part []byte) {
		for i, c := range part {
			if c-'A' < 26 {
				part[i] = c + 'a' - 'A'
			}
		}
	})
}

// toggled calls f with the parts of text, which starts at a position, in which
// the state is on.
func toggled(toggles *section, text []byte, position int, f func([]byte)) {
	n := len(toggles.data) / 4
	i := sort.Search(n, func(i int) bool { return toggles.u32(i) > position })
	for from := 0; from < len(text); i++ {
		to := len(text)
		if i < n {
			to = min(to, toggles.u32(i)-position)
		}
		if to <= from {
			toggles.invalid()
		}
		if i%2 == 1 {
			f(text[from:to])
		}
		from = to
	}
}

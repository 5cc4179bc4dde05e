package query

import (
	"bytes"
	"math"

	"github.com/strix-index/strix/query/internal/match"
)

// A motif is a pattern on one strand, spelled as the stored text would spell it.
type motif struct {
	letters    []byte
	classes    *classes // nil if each letter stands for itself
	mismatches int
	anyCase    bool  // by Unicode's folding, so a match may differ in length
	strand     int64 // 1 for the reverse strand
	certain    bool  // each suffix that its seeds find is a match
}

// longest returns the length of the longest match.
func (m *motif) longest() int64 {
	if m.anyCase {
		return 3 * int64(len(m.letters)) // k folds to the three bytes of the Kelvin sign
	}
	return int64(len(m.letters))
}

// at returns the length of the match that text starts with, or -1, and its mismatches.
func (m *motif) at(text []byte) (length, mismatches int) {
	if m.anyCase {
		return match.CasePrefix(text, m.letters), 0
	}
	if len(text) < len(m.letters) {
		return -1, 0
	}
	for i, c := range m.letters {
		if m.classes == nil && c != text[i] || m.classes != nil && !m.classes.has(c, text[i]) {
			if mismatches++; mismatches > m.mismatches {
				return -1, 0
			}
		}
	}
	return len(m.letters), mismatches
}

// find calls f with each match that starts in text[:starts], in order.
func (m *motif) find(text []byte, starts int, f func(offset, length int)) {
	try := func(offset int) {
		if length, _ := m.at(text[offset:]); length >= 0 {
			f(offset, length)
		}
	}
	switch {
	case m.classes == nil && m.mismatches == 0 && !m.anyCase:
		for at := 0; ; at++ {
			i := bytes.Index(text[at:], m.letters)
			if at += i; i < 0 || at >= starts {
				return
			}
			f(at, len(m.letters))
		}
	case m.anyCase:
		var opens [256]bool
		steps, _ := match.CaseSteps(m.letters[:min(len(m.letters), 4)])
		for _, choice := range steps[0] {
			opens[choice[0]] = true
		}
		for offset, c := range text[:starts] {
			if opens[c] {
				try(offset)
			}
		}
	case starts < 64 || m.mismatches > 7:
		for offset := range starts {
			try(offset)
		}
	default:
		m.shiftAnd(text, starts, try)
	}
}

// shiftAnd calls f where the first 64 letters match. Bit i of state[k] is set if
// the last i+1 bytes match with at most k mismatches (Baeza-Yates and Gonnet).
func (m *motif) shiftAnd(text []byte, starts int, f func(offset int)) {
	var masks [256]uint64
	head := m.letters[:min(64, len(m.letters))]
	for i, c := range head {
		if m.classes == nil {
			masks[c] |= 1 << i
			continue
		}
		for _, b := range []byte(m.classes.members[c]) {
			masks[b] |= 1 << i
		}
	}
	var states [8]uint64
	state, last := states[:m.mismatches+1], uint64(1)<<(len(head)-1)
	for end, c := range text[:min(len(text), starts+len(head)-1)] {
		var fewer, now uint64
		for k, old := range state {
			grown := old<<1 | 1
			now, fewer = grown&masks[c]|fewer, grown
			state[k] = now
		}
		if now&last != 0 {
			f(end + 1 - len(head))
		}
	}
}

// seeds calls f with strings, and how far into the motif each lies, such that
// every match holds one of them there. By the pigeonhole principle, one of k+1
// parts has none of k mismatches.
func (m *motif) seeds(f func(seed []byte, shift int)) {
	parts := m.mismatches + 1
	for i := range parts {
		from, to := len(m.letters)*i/parts, len(m.letters)*(i+1)/parts
		if m.classes != nil {
			from, to = m.window(from, to)
			m.spell(make([]byte, 0, to-from), from, to, f)
		} else {
			f(m.letters[from:to], from)
		}
		m.certain = parts == 1 && to-from == len(m.letters)
	}
}

// window returns the stretch of letters[lo:hi] that says most about a place while
// it stands for few enough strings to look them all up.
func (m *motif) window(lo, hi int) (from, to int) {
	const mostStrings, enough = 256, 1 << 32
	best := 0.0
	for start := lo; start < min(hi, lo+256) && best < enough; start++ {
		strings, rarity := 1, 1.0
		for end := start; end < hi; end++ {
			n := len(m.classes.members[m.letters[end]])
			if strings *= n; strings > mostStrings || n > 1 && rarity >= enough {
				break
			}
			rarity = min(rarity*m.classes.breadth/float64(n), math.MaxFloat32)
			if rarity > best || rarity == best && n == 1 && start == from {
				best, from, to = rarity, start, end+1
			}
		}
	}
	return from, to
}

// spell calls f with each string that starts with prefix and that letters[from:to]
// stands for.
func (m *motif) spell(prefix []byte, from, to int, f func([]byte, int)) {
	for at := from + len(prefix); at < to; at++ {
		members := m.classes.members[m.letters[at]]
		for _, b := range []byte(members[1:]) {
			m.spell(append(append(make([]byte, 0, to-from), prefix...), b), from, to, f)
		}
		prefix = append(prefix, members[0])
	}
	f(prefix, from)
}

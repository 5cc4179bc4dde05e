package suffix

import "encoding/binary"

// classify finds the LMS positions, 64 at a time.
func (l *level[T]) classify() {
	l.lms = newBitset(len(l.text))
	split(l.workersFor(len(l.text)), len(l.lms), func(_, lo, hi int) {
		if lo == hi {
			return
		}
		above := l.typesOf(hi-1, l.firstType(hi))
		for i := hi - 1; i >= lo; i-- {
			var below uint64
			if i > 0 {
				below = l.typesOf(i-1, above&1)
			}
			l.lms[i] = above &^ (above<<1 | below>>63) &^ l.edgeMask(i<<6)
			above = below
		}
	})
	l.samples = l.lms.count()
}

// firstType returns 1 if position 64*i is of type S. It looks ahead to the end
// of the run of equal symbols that starts there.
func (l *level[T]) firstType(i int) uint64 {
	for ; i < len(l.lms); i++ {
		if less, equal := l.steps(i); equal != ^uint64(0) {
			return propagate(less, equal, 0) & 1
		}
	}
	return 0
}

// typesOf marks the S positions among the 64 from 64*i, given the type of the
// position after them.
func (l *level[T]) typesOf(i int, after uint64) uint64 {
	less, equal := l.steps(i)
	return propagate(less, equal, after)
}

// propagate solves s[i] = less[i] | equal[i]&s[i+1] as an adder does its carries.
func propagate(less, equal, after uint64) uint64 {
	s := less | equal&(after<<63)
	for d := 1; d < 64; d *= 2 {
		s |= equal & (s >> d)
		equal &= equal >> d
	}
	return s
}

// steps compares each of the 64 symbols from 64*i with the next one. The last
// symbol of a document is neither less nor equal.
func (l *level[T]) steps(i int) (less, equal uint64) {
	text := l.text[i<<6:]
	if sizeOf[T]() == 1 && len(text) > 64 {
		less, equal = byteSteps((*[65]byte)(bytesOf(text)))
	} else {
		for j := min(64, len(text)-1) - 1; j >= 0; j-- {
			less = less<<1 | uint64(bit(text[j] < text[j+1]))
			equal = equal<<1 | uint64(bit(text[j] == text[j+1]))
		}
	}
	last := l.edgeMask(i<<6 + 1)
	return less &^ last, equal &^ last
}

// byteSteps compares eight pairs of bytes in each machine word.
func byteSteps(b *[65]byte) (less, equal uint64) {
	const high, gather = 0x8080808080808080, 0x0002040810204081
	for j := 56; j >= 0; j -= 8 {
		x, y := binary.LittleEndian.Uint64(b[j:]), binary.LittleEndian.Uint64(b[j+1:])
		differ := x ^ y
		lowAtLeast := (x | high) - y&^high
		less = less<<8 | (differ&y|^differ&^lowAtLeast)&high*gather>>56
		equal = equal<<8 | ^((differ&^high+^uint64(high))|differ)&high*gather>>56
	}
	return less, equal
}

// edgeMask marks the document edges among the 64 positions from p.
func (l *level[T]) edgeMask(p int) (mask uint64) {
	for e := p; e <= len(l.text); e++ {
		if e = l.bounds.edgeFrom(e); e-p >= 64 {
			break
		}
		mask |= 1 << (e - p)
	}
	return mask
}

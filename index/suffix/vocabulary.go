package suffix

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"math/bits"
)

// A vocabulary is a hash set of the words of one text.
type vocabulary struct {
	seed  maphash.Seed
	text  []byte
	slots []slot // open addressing, at most half full
	words []word
}

// A slot's key is the word itself if that has at most 7 bytes. Otherwise it is
// the word's length and hash, and the word is compared with its first use.
type slot struct {
	key      uint64
	id       int32
	position int32
}

func (v *vocabulary) add(w word) int32 {
	v.words = append(v.words, w)
	return int32(len(v.words) - 1)
}

// intern returns the id of the word of length symbols, of size bytes each, at p.
func (v *vocabulary) intern(p, length, size int) int32 {
	const hashed = 1 << 63
	rest, n := v.text[p*size:], length*size
	var key uint64
	if n < 8 && len(rest) >= 8 {
		key = binary.LittleEndian.Uint64(rest)&(1<<(8*n&63)-1) | uint64(n)<<56
	} else if n < 8 {
		var padded [8]byte
		copy(padded[:], rest[:n])
		key = binary.LittleEndian.Uint64(padded[:]) | uint64(n)<<56
	} else {
		key = hashed | uint64(length)<<32 | maphash.Bytes(v.seed, rest[:n])>>32
	}
	for i := v.home(key); ; i = (i + 1) & (len(v.slots) - 1) {
		s := &v.slots[i]
		if s.key == key && (key < hashed || bytes.Equal(rest[:n], v.text[int(s.position)*size:][:n])) {
			return s.id
		}
		if s.key == 0 {
			id := v.add(word{position: int32(p), length: int32(length)})
			*s = slot{key, id, int32(p)}
			if 2*len(v.words) > len(v.slots) {
				v.grow()
			}
			return id
		}
	}
}

func (v *vocabulary) home(key uint64) int {
	hi, lo := bits.Mul64(key, 0x9E3779B97F4A7C15)
	return int((hi^lo)>>20) & (len(v.slots) - 1)
}

func (v *vocabulary) grow() {
	old := v.slots
	v.slots = make([]slot, 2*len(old))
	for _, s := range old {
		if s.key == 0 {
			continue
		}
		i := v.home(s.key)
		for v.slots[i].key != 0 {
			i = (i + 1) & (len(v.slots) - 1)
		}
		v.slots[i] = s
	}
}

package suffix

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"math/rand/v2"
)

// A vocabulary is a hash set of the words of one text. It takes them in batches,
// so that the cache misses of a large table overlap.
type vocabulary struct {
	room  *room
	text  []byte
	size  int // of a symbol, in bytes
	seed  [2]uint64
	slots []slot // open addressing, at most half full
	words []word

	keys  [wordBatch]uint64
	homes [wordBatch]int32
}

// wordBatch is the most words that start in the 512 positions of a batch.
const wordBatch = 256

// A slot's key is the word itself if that has at most 7 bytes. Otherwise it is
// the word's length and hash, and the word is compared with its first use.
type slot struct {
	key      uint64
	id       int32
	position int32
}

const hashed = 1 << 63

func newVocabulary(r *room, text []byte, size, limit int) *vocabulary {
	return &vocabulary{room: r, text: text, size: size, seed: [2]uint64{rand.Uint64(), rand.Uint64()}, slots: make([]slot, 16), words: borrow[word](r, limit)[:0]}
}

func (v *vocabulary) add(w word) int32 {
	v.words = append(v.words, w)
	return int32(len(v.words) - 1)
}

// internAll sets ids[i] to the id of the word from starts[i] through starts[i+1].
func (v *vocabulary) internAll(ids, starts []int32) {
	for 2*(len(v.words)+len(ids)) > len(v.slots) {
		v.grow()
	}
	keys, homes := v.keys[:len(ids)], v.homes[:len(ids)]
	for i := range keys {
		keys[i] = v.key(int(starts[i]), int(starts[i+1]-starts[i]+1))
		homes[i] = v.home(keys[i])
	}
	if len(v.slots) > 1<<15 {
		prefetch(v.slots, homes)
		for i, home := range homes {
			ids[i] = v.slots[home].position * int32(keys[i]>>63)
		}
		prefetchScaled(v.text, v.size, ids)
	}
	for i, key := range keys {
		if s := &v.slots[homes[i]]; s.key == key && key < hashed {
			ids[i] = s.id
		} else {
			ids[i] = v.intern(key, int(homes[i]), word{position: starts[i], length: starts[i+1] - starts[i] + 1})
		}
	}
}

func (v *vocabulary) key(p, length int) uint64 {
	le := binary.LittleEndian
	rest, n := v.text[p*v.size:], length*v.size
	if n < 8 {
		if len(rest) < 8 {
			rest = append(rest[:n:n], 0, 0, 0, 0, 0, 0, 0, 0)
		}
		return le.Uint64(rest)&(1<<(8*n&63)-1) | uint64(n)<<56
	}
	hash := v.seed[0]
	for i := 0; i+8 < n; i += 8 {
		hash = mix(hash^le.Uint64(rest[i:]), v.seed[1])
	}
	return hashed | uint64(length)<<32 | mix(hash^le.Uint64(rest[n-8:]), v.seed[1])>>32
}

func mix(a, b uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	return hi ^ lo
}

func (v *vocabulary) home(key uint64) int32 {
	return int32(mix(key, 0x9E3779B97F4A7C15)>>20) & int32(len(v.slots)-1)
}

// intern looks for a word from slot i on, and adds it if it is new.
func (v *vocabulary) intern(key uint64, i int, w word) int32 {
	at := func(p int32) []byte { return v.text[int(p)*v.size:][:int(w.length)*v.size] }
	for ; ; i = (i + 1) & (len(v.slots) - 1) {
		s := &v.slots[i]
		if s.key == 0 {
			*s = slot{key, v.add(w), w.position}
			return s.id
		}
		if s.key == key && (key < hashed || bytes.Equal(at(w.position), at(s.position))) {
			return s.id
		}
	}
}

func (v *vocabulary) grow() {
	old := v.slots
	v.slots = borrow[slot](v.room, 2*len(old))
	clear(v.slots)
	for _, s := range old {
		if s.key == 0 {
			continue
		}
		i := int(v.home(s.key))
		for v.slots[i].key != 0 {
			i = (i + 1) & (len(v.slots) - 1)
		}
		v.slots[i] = s
	}
}

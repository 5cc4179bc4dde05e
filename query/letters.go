package query

import (
	"slices"
	"strings"
	"sync"
)

// classes says which bytes of the text each letter of a pattern stands for.
type classes struct {
	members [256]string
	bitsets [256][4]uint64
	breadth float64 // the number of letters that a text mostly uses
}

func newClasses(breadth float64, members func(letter byte) string) *classes {
	c := &classes{breadth: breadth}
	for letter := range c.members {
		c.members[letter] = members(byte(letter))
		for _, b := range []byte(c.members[letter]) {
			c.bitsets[letter][b>>6] |= 1 << (b & 63)
		}
	}
	return c
}

func (c *classes) has(letter, b byte) bool { return c.bitsets[letter][b>>6]>>(b&63)&1 != 0 }

// A code stands only for definite letters: an N in a genome confirms nothing.
var (
	nucleotideCodes = sync.OnceValue(func() *classes {
		codes := map[byte]string{
			'A': "A", 'C': "C", 'G': "G", 'T': "T", 'R': "AG", 'Y': "CT", 'S': "CG", 'W': "AT", 'K': "GT", 'M': "AC",
			'B': "CGT", 'D': "AGT", 'H': "ACT", 'V': "ACG", 'N': "ACGT",
		}
		return newClasses(4, func(letter byte) string { return codes[letter] })
	})
	proteinCodes = sync.OnceValue(func() *classes {
		const definite = "ACDEFGHIKLMNOPQRSTUVWY"
		codes := map[byte]string{'B': "DN", 'Z': "EQ", 'J': "IL", 'X': definite, '*': "*"}
		for i := range definite {
			codes[definite[i]] = definite[i : i+1]
		}
		return newClasses(22, func(letter byte) string { return codes[letter] })
	})
	asciiCases = sync.OnceValue(func() *classes {
		return newClasses(16, func(letter byte) string {
			if letter|0x20-'a' < 26 {
				return string([]byte{letter &^ 0x20, letter | 0x20})
			}
			return string([]byte{letter})
		})
	})
)

// isSequenceLetter reports whether a sequence can hold an upper-case byte.
func isSequenceLetter(c byte) bool { return c-'A' < 26 || strings.IndexByte("*-.?~=", c) >= 0 }

// complement keeps the case, and leaves alone what is no nucleotide code.
func complement(c byte) byte {
	const complements = "TVGHEFCDIJMLKNOPQYSAABWXRZ"
	if i := c | 0x20 - 'a'; i < 26 {
		return complements[i] | c&0x20
	}
	return c
}

// ReverseComplement turns a nucleotide sequence into its other strand, in place.
// It keeps the case, knows the IUPAC codes, and pairs A with T and U with A.
func ReverseComplement(sequence []byte) {
	slices.Reverse(sequence)
	for i, c := range sequence {
		sequence[i] = complement(c)
	}
}

package index

import (
	"fmt"
	"hash/maphash"
	"io"

	"github.com/strix-index/strix/format"
)

// A judge watches sequence records for protein and for repeated ids.
type judge struct {
	source        io.Reader
	aminoAcids    int64 // letters of the current record that no nucleotide has
	seed          maphash.Seed
	ids           map[uint64]struct{}
	warnedOfTwins bool
}

// onlyInProtein has a bit for each letter that is not an IUPAC nucleotide code.
// X is left out, since it masks both kinds.
const onlyInProtein = 1<<('E'&31) | 1<<('F'&31) | 1<<('I'&31) | 1<<('J'&31) | 1<<('L'&31) | 1<<('O'&31) | 1<<('P'&31) | 1<<('Q'&31) | 1<<('Z'&31)

func (j *judge) Read(b []byte) (int, error) {
	n, err := j.source.Read(b)
	var count uint32
	for _, c := range b[:n] {
		count += onlyInProtein >> (c & 31) & uint32(c>>6) & 1
	}
	j.aminoAcids += int64(count)
	return n, err
}

// memory is what the set of ids takes.
func (j *judge) memory() int64 { return 40 * int64(len(j.ids)) }

// addRecord adds one record. One in which a tenth of the letters are amino acids
// makes the whole index protein; real proteins have about a third, and a stray
// letter in a genome changes nothing.
func (b *builder) addRecord(source *format.Source, id string, r io.Reader) (int64, error) {
	j := &b.judge
	b.checkID(source.Name, id)
	j.source, j.aminoAcids = r, 0
	length, err := b.add(id, false, j)
	if 10*j.aminoAcids >= max(length, 1) {
		source.Protein = true
		b.admitProtein()
	}
	return length, err
}

func (b *builder) admitProtein() {
	if o := &b.catalog.Options; !o.FixedAlphabet {
		o.Alphabet = Protein
	}
}

// checkID warns of the first id that it sees twice. It remembers as many ids as
// fit an eighth of the memory.
func (b *builder) checkID(file, id string) {
	j := &b.judge
	if j.warnedOfTwins {
		return
	}
	if j.ids == nil {
		j.seed, j.ids = maphash.MakeSeed(), map[uint64]struct{}{}
	}
	hash := maphash.String(j.seed, id)
	if _, seen := j.ids[hash]; seen {
		j.warnedOfTwins, j.ids = true, nil
		b.Warn(fmt.Sprintf("%s: the id %q, and perhaps others, names more than one record; all are searched", file, id))
	} else if j.memory() < b.Memory/8 {
		j.ids[hash] = struct{}{}
	}
}

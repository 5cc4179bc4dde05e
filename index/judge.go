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

	firstProtein  string // the file and id of the first record that is
	balance       int64  // the letters of other records, less those of proteins
	wasNucleotide bool   // before an update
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
		if source.Protein, j.balance = true, j.balance-length; j.firstProtein == "" {
			j.firstProtein = fmt.Sprintf("%s: the record %q", source.Name, id)
		}
		b.admitProtein()
	} else {
		j.balance += length
	}
	return length, err
}

func (b *builder) admitProtein() {
	if o := &b.catalog.Options; !o.FixedAlphabet {
		o.Alphabet = Protein
	}
}

// checkVerdict warns if a few records have made protein of what is mostly not.
func (b *builder) checkVerdict() {
	if j := &b.judge; j.firstProtein != "" && !b.catalog.Options.FixedAlphabet && (j.balance > 0 || j.wasNucleotide) {
		b.Warn(j.firstProtein + " looks like protein, which makes the whole index so, with no minus strand; build with --alphabet dna if it is not")
	}
}

// checkID warns of the first id that it sees twice.
func (b *builder) checkID(file, id string) {
	if j := &b.judge; !j.warnedOfTwins && b.knowsID(id) {
		j.warnedOfTwins, j.ids = true, nil
		b.Warn(fmt.Sprintf("%s: the id %q, and perhaps others, names more than one record; all are searched", file, id))
	}
}

// knowsID remembers as many ids as fit an eighth of the memory.
func (b *builder) knowsID(id string) bool {
	j := &b.judge
	if j.ids == nil {
		j.seed, j.ids = maphash.MakeSeed(), map[uint64]struct{}{}
	}
	hash := maphash.String(j.seed, id)
	_, seen := j.ids[hash]
	if !seen && j.memory() < b.Memory/8 {
		j.ids[hash] = struct{}{}
	}
	return seen
}

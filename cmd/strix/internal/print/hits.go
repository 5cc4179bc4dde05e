package print

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/query"
)

// A Style is a way to print hits.
type Style int

// The styles.
const (
	Table Style = iota // NAME and OFFSET for text, seqkit's columns for sequences
	BED
	GTF
	SAM
	JSON
)

// Hits prints what locate finds.
type Hits struct {
	*Output
	Style      Style
	Sequences  bool
	Mismatches bool // the table has a column for them
	Circular   bool

	bases []byte
}

// NeedsText reports whether the style prints what was matched.
func (p *Hits) NeedsText() bool {
	return p.Style == JSON || p.Style == SAM || p.Style == Table && p.Sequences
}

// Header prints what comes before the first hit.
func (p *Hits) Header(ix *index.Index) error {
	switch {
	case p.Style == SAM:
		return p.samHeader(ix)
	case p.Style == Table && p.Sequences:
		if p.Text("seqID\tpatternName\tpattern\tstrand\tstart\tend\tmatched"); p.Mismatches {
			p.Text("\tmismatches")
		}
		return p.End()
	}
	return nil
}

// Strand returns + or -.
func Strand(h *query.Hit) string {
	if h.Reverse {
		return "-"
	}
	return "+"
}

func (o *Output) tab() *Output { return o.Byte('\t') }

// Hit prints a hit of a pattern with a name. first is set for the pattern's first.
func (p *Hits) Hit(h *query.Hit, name string, pattern []byte, first bool) error {
	end := h.Offset + int64(len(pattern))
	switch {
	case p.Style == JSON && p.Sequences:
		p.Object().String("seqID", h.Name).String("patternName", name).Bytes("pattern", pattern).String("strand", Strand(h)).
			Int("start", h.Offset+1).Int("end", end).Bytes("matched", h.Text).Int("mismatches", int64(h.Mismatches))
		p.Byte('}')
	case p.Style == JSON:
		p.Object().String("file", h.Name).Int("offset", h.Offset).Bytes("pattern", pattern).Bytes("text", h.Text).Int("mismatches", int64(h.Mismatches))
		p.Byte('}')
	case !p.Sequences:
		p.Name(h.Name).tab().Int(h.Offset)
	case p.Style == BED:
		p.Name(h.Name).tab().Int(h.Offset).tab().Int(end).tab().Name(name).Text("\t0\t").Text(Strand(h))
	case p.Style == GTF:
		p.Name(h.Name).Text("\tSeqKit\tlocation\t").Int(h.Offset + 1).tab().Int(end).Text("\t0\t").Text(Strand(h))
		p.Text("\t.\tgene_id \"").Name(strings.ReplaceAll(name, `"`, "'")).Text(`"; `)
	case p.Style == SAM:
		p.sam(h, name, pattern, first)
	default:
		p.Name(h.Name).tab().Name(name).tab().Data(pattern).tab().Text(Strand(h)).tab().Int(h.Offset + 1).tab().Int(end).tab().Data(h.Text)
		if p.Mismatches {
			p.tab().Int(int64(h.Mismatches))
		}
	}
	return p.End()
}

// samHeader prints nothing unless SAM can name every record.
func (p *Hits) samHeader(ix *index.Index) error {
	seen := map[string]bool{}
	for d, err := range ix.Documents() {
		if err != nil {
			return err
		}
		if d.Length > 0 && (seen[d.Name] || d.Name == "" || d.Name[0] == '*' || d.Name[0] == '=') {
			return fmt.Errorf("SAM needs a distinct name for each record, and %q cannot serve; use the table or --bed", d.Name)
		}
		seen[d.Name] = seen[d.Name] || d.Length > 0
	}
	p.Text("@HD\tVN:1.6\tSO:unsorted\tGO:query\n")
	for d, err := range ix.Documents() {
		if err != nil {
			return err
		}
		if d.Length == 0 {
			continue
		}
		if p.Text("@SQ\tSN:").Name(d.Name).Text("\tLN:").Int(d.Length); p.Circular {
			p.Text("\tTP:circular")
		}
		if err := p.End(); err != nil {
			return err
		}
	}
	return p.Text("@PG\tID:strix\tPN:strix").End()
}

func (p *Hits) sam(h *query.Hit, name string, pattern []byte, first bool) {
	const reverse, secondary, longestName = 16, 256, 254
	var flags int64
	p.bases = append(p.bases[:0], index.Nucleotide.Fold(pattern)...)
	if h.Reverse {
		flags |= reverse
		query.ReverseComplement(p.bases)
	}
	if !first {
		flags |= secondary
	}
	for i, c := range p.bases {
		if !bytes.ContainsRune([]byte("ACGTMRSVWYHKDB"), rune(c)) {
			p.bases[i] = 'N'
		}
	}
	name, _, _ = strings.Cut(name, " ")
	name = strings.Map(func(r rune) rune {
		if r <= ' ' || r > '~' || r == '@' {
			return '_'
		}
		return r
	}, name)
	if name == "" {
		name = "*"
	}
	p.Text(name[:min(len(name), longestName)]).tab().Int(flags).tab().Name(h.Name).tab().Int(h.Offset + 1).Text("\t255\t")
	p.Int(int64(len(pattern))).Text("M\t*\t0\t0\t").Data(p.bases).Text("\t*\tNM:i:").Int(int64(h.Mismatches))
}

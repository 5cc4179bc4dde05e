package print

import (
	"bytes"
	"strconv"
	"unicode/utf8"

	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/query"
)

// Substrings prints what analyses find.
type Substrings struct {
	*Output
	Index      *index.Index
	JSON, Full bool

	last *index.Document
}

// shown is the length to which a string is shortened.
const shown = 100

// Number prints an answer that is one number.
func (p *Substrings) Number(key, digits string) error {
	if p.JSON {
		return p.Object().Number(key, digits).End()
	}
	return p.Text(digits).End()
}

func (p *Substrings) text(s query.Substring) ([]byte, error) {
	if !p.Full && !p.JSON {
		s.Length = min(s.Length, shown+1)
	}
	return query.Text(p.Index, s)
}

// quote keeps a string on one line, by Go's escapes.
func (p *Substrings) quote(text []byte) *Output {
	rest := ""
	if !p.Full && len(text) > shown {
		n := shown
		for n > shown-utf8.UTFMax && !utf8.RuneStart(text[n]) {
			n--
		}
		text, rest = text[:n], "..."
	}
	for _, c := range text {
		if c < ' ' || c > '~' || c == '\\' {
			quoted := strconv.AppendQuote(nil, string(text))
			text = bytes.ReplaceAll(quoted[1:len(quoted)-1], []byte(`\"`), []byte(`"`))
			break
		}
	}
	return p.Data(text).Text(rest)
}

// NameOf returns the name of a document.
func (p *Substrings) NameOf(document int64) (string, error) {
	if p.last == nil || p.last.Number != document {
		d, err := p.Index.Document(document)
		if err != nil {
			return "", err
		}
		p.last = &d
	}
	return p.last.Name, nil
}

// Occurrences prints the length and text of one string, and then its places.
func (p *Substrings) Occurrences(all []query.Substring) (err error) {
	var text []byte
	var length int64
	if len(all) > 0 {
		length = all[0].Length
		text, err = p.text(all[0])
	}
	names := make([]string, len(all))
	for i := 0; i < len(all) && err == nil; i++ {
		names[i], err = p.NameOf(all[i].Document)
	}
	switch {
	case err != nil:
		return err
	case p.JSON:
		return p.Object().Int("length", length).Bytes("text", text).List("places", len(all), func(i int, j Object) {
			j.String("document", names[i]).Int("offset", all[i].Offset)
		}).End()
	case len(all) == 0:
		return p.Int(0).End()
	}
	p.Int(length).tab()
	err = p.quote(text).End()
	for i := 0; i < len(all) && err == nil; i++ {
		err = p.Name(names[i]).Byte(':').Int(all[i].Offset).End()
	}
	return err
}

// Repeat prints a repeat's count, length, first place and text. With byLength,
// the length comes first.
func (p *Substrings) Repeat(r query.Repeat, byLength bool) error {
	text, err := p.text(r.Substring)
	if err != nil {
		return err
	}
	name, err := p.NameOf(r.Document)
	switch {
	case err != nil:
		return err
	case p.JSON:
		return p.Object().Int("count", r.Count).Int("length", r.Length).String("document", name).Int("offset", r.Offset).Bytes("text", text).End()
	case byLength:
		p.Int(r.Length).tab().Int(r.Count)
	default:
		p.Int(r.Count).tab().Int(r.Length)
	}
	p.tab().Name(name).Byte(':').Int(r.Offset).tab()
	return p.quote(text).End()
}

// Kmer prints a k-mer's count and text. It looks the text up if that is nil.
func (p *Substrings) Kmer(m query.Kmer) (err error) {
	if p.JSON {
		return p.Repeat(m.Repeat, false)
	}
	if m.Text == nil {
		if m.Text, err = p.text(m.Substring); err != nil {
			return err
		}
	}
	p.Int(m.Count).tab()
	return p.quote(m.Text).End()
}

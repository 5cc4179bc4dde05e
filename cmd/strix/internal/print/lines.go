package print

import "github.com/strix-index/strix/query"

// Lines prints what a search finds, byte for byte as GNU grep does.
type Lines struct {
	*Output
	Names, Numbers, Offsets bool // -H, -n and -b
	OnlyMatching            bool // -o
	Invert                  bool // -v
	Null                    bool // -Z
	Color                   bool
	JSON                    bool
	// Separator, if not nil, is printed between lines that are not adjacent.
	Separator *string

	started bool
	next    query.Place
}

// The colours are grep's defaults.
const (
	matchColor     = "01;31"
	nameColor      = "35"
	numberColor    = "32"
	separatorColor = "36"
)

func (p *Lines) paint(color string) *Output {
	if p.Color {
		p.Text("\x1b[").Text(color).Text("m\x1b[K")
	}
	return p.Output
}

func (p *Lines) unpaint() *Output {
	if p.Color {
		p.Text("\x1b[m\x1b[K")
	}
	return p.Output
}

func (p *Lines) mark(separator byte) {
	p.paint(separatorColor).Byte(separator)
	p.unpaint()
}

func (p *Lines) name(name string, separator byte) {
	p.paint(nameColor).Name(name)
	if p.unpaint(); p.Null {
		p.Byte(0)
	} else if separator == '\n' {
		p.Byte(separator)
	} else {
		p.mark(separator)
	}
}

func (p *Lines) number(n int64, separator byte) {
	p.paint(numberColor).Int(n)
	p.unpaint()
	p.mark(separator)
}

func (p *Lines) head(l *query.Line, start int) {
	separator := byte(':')
	if l.Context {
		separator = '-'
	}
	if p.Names {
		p.name(l.Name, separator)
	}
	if p.Numbers {
		p.number(l.Number, separator)
	}
	if p.Offsets {
		p.number(l.Offset+int64(start), separator)
	}
}

// Line prints one line.
func (p *Lines) Line(l *query.Line) error {
	if p.JSON {
		return LineObject(p.Object(), l).End()
	}
	if p.Separator != nil && p.started && l.Place != p.next {
		p.paint(separatorColor).Text(*p.Separator)
		p.unpaint().Byte('\n')
	}
	p.started, p.next = true, query.Place{Document: l.Document, Offset: l.Offset + int64(len(l.Text)) + 1}
	spans := l.Spans
	if l.Context != p.Invert {
		spans = nil
	}
	if p.OnlyMatching {
		for _, s := range spans {
			p.head(l, s.Start)
			p.paint(matchColor).Data(l.Text[s.Start:s.End])
			p.unpaint().Byte('\n')
		}
		return p.Pause()
	}
	p.head(l, 0)
	done := 0
	for _, s := range spans {
		p.Data(l.Text[done:s.Start])
		p.paint(matchColor).Data(l.Text[s.Start:s.End])
		p.unpaint()
		done = s.End
	}
	return p.Data(l.Text[done:]).End()
}

// LineObject adds the fields of a line.
func LineObject(j Object, l *query.Line) Object {
	j.String("file", l.Name).Int("line", l.Number).Int("offset", l.Offset).Bytes("text", l.Text)
	if l.Context {
		j.Bool("context", true)
	}
	return j.List("spans", len(l.Spans), func(i int, j Object) {
		j.Int("start", int64(l.Spans[i].Start)).Int("end", int64(l.Spans[i].End))
	})
}

// Count prints a document's number of lines, for -c.
func (p *Lines) Count(name string, lines int64) error {
	if p.JSON {
		return p.Object().String("file", name).Int("count", lines).End()
	}
	if p.Names {
		p.name(name, ':')
	}
	return p.Int(lines).End()
}

// File prints a document's name, for -l and -L.
func (p *Lines) File(name string) error {
	if p.JSON {
		return p.Object().String("file", name).End()
	}
	p.name(name, '\n')
	return p.Pause()
}

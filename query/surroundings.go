package query

import (
	"bytes"

	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/query/internal/match"
)

// surroundings yields the lines of context between the selected ones.
type surroundings struct {
	*search
	push func(Line) error

	document index.Extent
	next     Line  // the place and number of the first line that has not been yielded
	owed     int64 // lines after the last selected one

	text        []byte
	highlighter *match.Matcher
}

// reach yields the context that comes before a selected line.
func (c *surroundings) reach(part *documentPart, selected Line) error {
	if part.Extent != c.document {
		if err := c.leave(); err != nil {
			return err
		}
		c.document, c.next = part.Extent, Line{Place: Place{Document: part.Document}, Name: part.name, Number: 1, Context: true}
	}
	address := part.Start + selected.Offset
	if err := c.yield(address, c.owed); err != nil {
		return err
	}
	if c.Before > 0 && c.next.Offset < selected.Offset {
		if err := c.ix.View(func(v *index.View) error {
			if start := afterNewline(v, c.text[:0], address-1, part.Start+c.next.Offset, c.Before); start >= 0 {
				c.next.Offset, c.next.Number = start-part.Start, selected.Number-c.Before
			}
			return nil
		}); err != nil {
			return err
		}
		if err := c.yield(address, c.Before); err != nil {
			return err
		}
	}
	c.next.Offset, c.next.Number, c.owed = selected.Offset+int64(len(selected.Text))+1, selected.Number+1, c.After
	return nil
}

// leave yields the context that comes after the last selected line of a document.
func (c *surroundings) leave() error {
	owed := c.owed
	c.owed = 0
	return c.yield(c.document.End, owed)
}

// yield yields up to n lines, short of an address.
func (c *surroundings) yield(limit, n int64) error {
	for n > 0 && c.document.Start+c.next.Offset < limit {
		if err := c.ix.View(func(v *index.View) error {
			from := c.document.Start + c.next.Offset
			to := min(from+64*min(n-1, 1024), limit-1)
			c.text = appendLineEnd(v, v.AppendText(c.text[:0], from, to), to, limit)
			return c.ctx.Err()
		}); err != nil {
			return err
		}
		for text := c.text; n > 0 && len(text) > 0; n-- {
			c.next.Text, text, _ = bytes.Cut(text, newline)
			if err := c.push(c.finished()); err != nil {
				return err
			}
			c.next.Offset += int64(len(c.next.Text)) + 1
			c.next.Number++
		}
	}
	return nil
}

// finished returns the next line, with what was asked for.
func (c *surroundings) finished() Line {
	if c.Spans {
		if c.highlighter == nil {
			c.highlighter = c.highlight.Matcher(c.ctx)
		}
		c.next.Spans = c.next.Spans[:0]
		c.highlighter.Spans(c.next.Text, func(span match.Span) { c.next.Spans = append(c.next.Spans, Span(span)) })
	}
	line := c.next
	if !c.Numbers {
		line.Number = 0
	}
	return line
}

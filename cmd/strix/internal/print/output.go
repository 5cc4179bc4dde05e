// Package print writes results: as grep, seqkit and samtools would, or as JSON
// Lines. Start with output.go.
package print

import (
	"fmt"
	"io"
	"os"
	"strconv"
	"unicode/utf8"

	"golang.org/x/term"
)

// An Output buffers what a command prints. Its first error sticks.
type Output struct {
	// Terminal makes Data and Name show control bytes as escapes, so that no log
	// can drive the terminal. Otherwise they are exact.
	Terminal bool
	// Eager writes each line as it ends.
	Eager bool
	// Before, if not nil, is called before each write to a terminal.
	Before func()

	w      io.Writer
	buffer []byte
	err    error
}

const bufferSize = 64 << 10

// New returns an output that writes to w.
func New(w io.Writer) *Output {
	terminal := IsTerminal(w)
	return &Output{Terminal: terminal, Eager: terminal, w: w, buffer: make([]byte, 0, 1024)}
}

// IsTerminal reports whether w is a terminal.
func IsTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// Text adds the program's own words.
func (o *Output) Text(s string) *Output {
	o.buffer = append(o.buffer, s...)
	return o
}

// Byte adds one byte as it is.
func (o *Output) Byte(c byte) *Output {
	o.buffer = append(o.buffer, c)
	return o
}

// Int adds a number.
func (o *Output) Int(n int64) *Output {
	o.buffer = strconv.AppendInt(o.buffer, n, 10)
	return o
}

// Data adds indexed text.
func (o *Output) Data(b []byte) *Output {
	if o.Terminal {
		o.buffer = appendVisible(o.buffer, b, true)
	} else {
		o.buffer = append(o.buffer, b...)
	}
	return o
}

// Name adds the name of a document or a pattern.
func (o *Output) Name(s string) *Output {
	if o.Terminal {
		o.buffer = appendVisible(o.buffer, []byte(s), false)
		return o
	}
	return o.Text(s)
}

// Linef adds a line of the program's own, which may quote names.
func (o *Output) Linef(format string, args ...any) error {
	return o.Data(fmt.Appendf(nil, format, args...)).End()
}

// End ends a line, and returns the first error so far.
func (o *Output) End() error { return o.Byte('\n').Pause() }

// Pause writes the buffer if that is due, and returns the first error so far.
func (o *Output) Pause() error {
	if o.Eager || len(o.buffer) >= bufferSize {
		return o.Flush()
	}
	return o.err
}

// Write is Data for an [io.Writer].
func (o *Output) Write(b []byte) (int, error) { return len(b), o.Data(b).Pause() }

// Flush writes the buffer.
func (o *Output) Flush() error {
	if o.err == nil && len(o.buffer) > 0 {
		if o.Terminal && o.Before != nil {
			o.Before()
		}
		_, o.err = o.w.Write(o.buffer)
	}
	o.buffer = o.buffer[:0]
	return o.err
}

// appendVisible spells as \xNN what a terminal could obey: the C0 and C1 controls,
// and bytes that are not UTF-8. A carriage return that ends a line is dropped.
func appendVisible(dst, b []byte, layout bool) []byte {
	for len(b) > 0 {
		r, size := utf8.DecodeRune(b)
		switch {
		case layout && r == '\r' && (len(b) == 1 || b[1] == '\n'):
		case layout && (r == '\t' || r == '\n'), r >= ' ' && (r < 0x7f || r > 0x9f) && (r != utf8.RuneError || size > 1):
			dst = append(dst, b[:size]...)
		default:
			for _, c := range b[:size] {
				dst = fmt.Appendf(dst, `\x%02x`, c)
			}
		}
		b = b[size:]
	}
	return dst
}

// Size words a number of bytes.
func Size(n int64) string {
	if n < 1000 {
		return fmt.Sprintf("%d B", n)
	}
	size, unit := float64(n)/1000, 0
	for ; size >= 999.95; unit++ {
		size /= 1000
	}
	return fmt.Sprintf("%.1f %cB", size, "kMGTPE"[unit])
}

// Plural words a number of things.
func Plural(n int64, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", n, thing)
}

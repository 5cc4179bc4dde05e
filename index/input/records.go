package input

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
)

// maxTitle bounds a title line, so that a file with no newline cannot fill memory.
const maxTitle = 16 << 20

var errRecordCut = errors.New("the file ends inside a FASTQ record")

// A recordReader parses FASTA or FASTQ as a stream, so a record or a line may
// have any length. A line ends with LF, CRLF or CR.
type recordReader struct {
	in        *bufio.Reader
	fastq     bool
	line      int64 // of the next byte, from 1
	midLine   bool
	inRecord  bool
	title     []byte
	separator []byte
	length    int64 // of the record's sequence so far
}

func newRecordReader(in *bufio.Reader, fastq bool) *recordReader {
	if mark, _ := in.Peek(len(utf8Mark)); string(mark) == utf8Mark {
		_, _ = in.Discard(len(mark))
	}
	return &recordReader{in: in, fastq: fastq, line: 1}
}

func (r *recordReader) errorf(format string, args ...any) error {
	return fmt.Errorf("line %d: %w", r.line, fmt.Errorf(format, args...))
}

// window returns the buffered bytes, at least one.
func (r *recordReader) window() ([]byte, error) {
	if _, err := r.in.Peek(1); err != nil {
		return nil, err
	}
	return r.in.Peek(r.in.Buffered())
}

// part returns the buffered part of the current line, which may be empty. The
// caller takes what it uses with advance.
func (r *recordReader) part() ([]byte, error) {
	b, err := r.window()
	if i := bytes.IndexByte(b[:min(len(b), 4096)], '\n'); i >= 0 {
		b = b[:i]
	}
	b = b[:min(len(b), 4096)]
	if i := bytes.IndexByte(b, '\r'); i >= 0 {
		b = b[:i]
	}
	return b, err
}

// advance takes n bytes of the line or, if n is 0, the end of the line.
func (r *recordReader) advance(n int) {
	if r.midLine = n > 0; r.midLine {
		_, _ = r.in.Discard(n) // they are in the buffer
		return
	}
	r.line++
	if c, _ := r.in.ReadByte(); c == '\r' {
		if next, _ := r.in.Peek(1); string(next) == "\n" {
			_, _ = r.in.Discard(1)
		}
	}
}

// restOfLine appends what is left of the line, and takes its end.
func (r *recordReader) restOfLine(line []byte) ([]byte, error) {
	for {
		part, err := r.part()
		if err == io.EOF {
			return line, nil
		}
		if err != nil {
			return nil, err
		}
		if line = append(line, part...); len(line) > maxTitle {
			return nil, r.errorf("a title is longer than %d MiB", maxTitle>>20)
		}
		if r.advance(len(part)); len(part) == 0 {
			return line, nil
		}
	}
}

// next moves to the next record, and returns its id.
func (r *recordReader) next() (string, error) {
	for r.inRecord {
		if _, err := r.read(make([]byte, 4096)); err != nil && err != io.EOF {
			return "", err
		}
	}
	marker, format := byte('>'), "FASTA"
	if r.fastq {
		marker, format = '@', "FASTQ"
	}
	for {
		if _, err := r.window(); err != nil {
			return "", err
		}
		line := r.line
		title, err := r.restOfLine(r.title[:0])
		if err != nil {
			return "", err
		}
		r.title = bytes.TrimSpace(bytes.TrimPrefix(title, []byte(utf8Mark)))
		if len(r.title) == 0 || r.title[0] == ';' && !r.fastq {
			continue
		}
		if r.title[0] != marker {
			r.line = line
			return "", r.errorf("a %s record must start with %c; if the file is not %[1]s, pass --format text", format, marker)
		}
		r.inRecord, r.length = true, 0
		id := bytes.TrimLeft(r.title[1:], " \t")
		if end := bytes.IndexAny(id, " \t\v\f"); end >= 0 {
			id = id[:end]
		}
		return string(id), nil
	}
}

// read reads the sequence of the current record, without white space.
func (r *recordReader) read(b []byte) (n int, err error) {
	for r.inRecord && n < len(b) {
		part, err := r.part()
		var first byte
		if !r.midLine && len(part) > 0 {
			first = part[0]
		}
		switch {
		case err == io.EOF && r.fastq:
			r.inRecord = false
			return n, r.errorf("%w", errRecordCut)
		case err == io.EOF, !r.fastq && (first == '>' || first == utf8Mark[0]):
			r.inRecord = false
		case err != nil:
			return n, err
		case first == ';' && !r.fastq:
			if r.separator, err = r.restOfLine(r.separator[:0]); err != nil {
				return n, err
			}
		case first == '+' && r.fastq:
			r.inRecord = false
			if err := r.skipQuality(); err != nil {
				return n, err
			}
		default:
			part = part[:min(len(part), len(b)-n)]
			letters, err := r.copyLetters(b[n:], part)
			n += letters
			if r.length += int64(letters); err != nil {
				return n, err
			}
			r.advance(len(part))
		}
	}
	if !r.inRecord {
		return n, io.EOF
	}
	return n, nil
}

func (r *recordReader) copyLetters(dst, line []byte) (n int, err error) {
	for _, c := range line {
		switch {
		case c|0x20-'a' < 26, c == '*', c == '-', c == '.', c == '?', c == '~', c == '=':
			dst[n] = c
			n++
		case c != ' ' && c != '\t':
			return n, r.errorf("%q cannot be part of a sequence; if the file holds none, pass --format text", []byte{c})
		}
	}
	return n, nil
}

// skipQuality reads the quality by length, since a line of it may start with @ or +.
func (r *recordReader) skipQuality() (err error) {
	line := r.line
	if r.separator, err = r.restOfLine(r.separator[:0]); err != nil {
		return err
	}
	if again := bytes.TrimSpace(r.separator[1:]); len(again) > 0 && !bytes.Equal(again, r.title[1:]) {
		r.line = line
		return r.errorf("the title after + differs from the one after @")
	}
	for left := r.length; left > 0 || r.midLine; {
		part, err := r.part()
		if err == io.EOF && left == 0 {
			break
		}
		if err != nil {
			if err == io.EOF {
				err = r.errorf("%w", errRecordCut)
			}
			return err
		}
		for _, c := range part {
			if c > ' ' && c <= '~' {
				left--
			} else if c != ' ' && c != '\t' {
				return r.errorf("%q cannot be part of a quality", []byte{c})
			}
		}
		if left < 0 {
			return r.errorf("the quality is not as long as the sequence, which has %d letters", r.length)
		}
		r.advance(len(part))
	}
	return nil
}

package input

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"
)

// The formats of a file.
const (
	auto  = "auto"  // told by content
	Text  = "text"  // one document, decompressed and decoded
	Raw   = "raw"   // one document, byte for byte
	FASTA = "fasta" // a document for each record
	FASTQ = "fastq"
)

// Options says how files are read.
type Options struct {
	Format   string // empty or "auto" to tell it by content
	Encoding string // of files with no byte-order mark; empty means as they are
	// Salvage takes the readable part of a damaged compressed file, and warns.
	Salvage bool
	// Inside says that the bytes start within a plain file, so they are neither
	// decompressed nor decoded.
	Inside bool
	Warn   func(message string)
}

// Check reports an unknown format or encoding.
func (o Options) Check() error {
	if !slices.Contains([]string{"", auto, Text, Raw, FASTA, FASTQ}, o.Format) {
		return fmt.Errorf("unknown format %q; use auto, text, raw, fasta or fastq", o.Format)
	}
	if o.Encoding == "" {
		return nil
	}
	if o.Format == Raw {
		return errors.New("--format raw keeps the bytes as they are, so it takes no --encoding")
	}
	_, _, err := lookupEncoding(o.Encoding)
	return err
}

// sniffSize is how much of a file its format and encoding are judged on.
const sniffSize = 64 << 10

// A Reader reads the documents of one file, in the manner of archive/tar: Next
// moves to a document and Read reads it. Its errors name the file.
type Reader struct {
	Format      string // as given, or as told
	Compression string // empty for none
	Encoding    string // that was decoded from; empty for none
	Empty       bool   // the file has no content, and so no format of its own

	name     string
	options  Options
	text     *bufio.Reader
	closers  []func()
	started  bool
	salvaged bool
	utf8     *utf8Checker // nil if there is nothing to warn of
	records  *recordReader
}

// NewReader reads the start of a file to tell how to read the rest. The name is
// the file's, and the document's if the file is text.
func NewReader(name string, file io.Reader, options Options) (*Reader, error) {
	r := &Reader{name: name, options: options, Format: options.Format}
	r.text = r.buffer(file)
	err := options.Check()
	if err == nil && r.Format != Raw && !options.Inside {
		if err = r.decompress(); err == nil {
			err = r.decode()
		}
	}
	var head []byte
	if err == nil {
		head, err = r.peek()
	}
	if err != nil {
		r.Close()
		return nil, named(name, err)
	}
	r.Empty = len(head) == 0
	if r.Format == "" || r.Format == auto {
		r.Format = r.sniff(head)
	}
	if r.Format == FASTA || r.Format == FASTQ {
		r.records = newRecordReader(r.text, r.Format == FASTQ)
	} else if r.Format == Text && r.Encoding == "" && (!options.Inside || r.Empty || utf8.RuneStart(head[0])) {
		r.utf8 = &utf8Checker{}
	}
	return r, nil
}

// peek returns the start of the file as far as it is decoded.
func (r *Reader) peek() ([]byte, error) {
	head, err := r.text.Peek(sniffSize)
	if err == io.EOF {
		err = nil
	}
	return head, err
}

func (r *Reader) warn(format string, args ...any) {
	if r.options.Warn != nil {
		r.options.Warn(r.name + ": " + fmt.Sprintf(format, args...))
	}
}

// Next moves to the next document and returns its name, or io.EOF.
func (r *Reader) Next() (string, error) {
	if r.records != nil {
		id, err := r.records.next()
		return id, r.report(err)
	}
	if r.started {
		return "", io.EOF
	}
	r.started = true
	return r.name, nil
}

// Title returns the whole title of the current record: its id and what follows.
func (r *Reader) Title() string {
	if r.records == nil {
		return r.name
	}
	return strings.TrimSpace(string(r.records.title[min(1, len(r.records.title)):]))
}

// Read reads the current document.
func (r *Reader) Read(b []byte) (n int, err error) {
	if r.records != nil {
		n, err = r.records.read(b)
		return n, r.report(err)
	}
	n, err = r.text.Read(b)
	if r.utf8 != nil && !r.utf8.valid(b[:n], err == io.EOF) {
		r.utf8 = nil
		r.warn("not valid UTF-8, so it is indexed as bytes; pass --encoding NAME to transcode it")
	}
	return n, r.report(err)
}

func (r *Reader) report(err error) error {
	if err == nil || err == io.EOF {
		return err
	}
	if r.salvaged && errors.Is(err, errRecordCut) {
		return io.EOF
	}
	return named(r.name, err)
}

// Close frees the buffers and decoders. It does not close the file.
func (r *Reader) Close() {
	for _, f := range r.closers {
		f()
	}
	r.closers = nil
}

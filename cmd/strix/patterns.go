package main

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/strix-index/strix/index/input"
)

// A pattern is a string to look for, and what to call it.
type pattern struct {
	name string
	text []byte
}

// patternsIn yields the lines of a file, or of the standard input for "-". If
// records is set and the file is FASTA or FASTQ, it yields those instead. The file
// may be compressed or in any Unicode encoding, as the inputs of a build may.
func (a *app) patternsIn(name string, records bool) iter.Seq2[pattern, error] {
	return func(yield func(pattern, error) bool) {
		warned := false
		if err := readPatterns(name, records, func(p pattern) bool {
			if !warned && !utf8.Valid(p.text) {
				warned = true
				a.console.Warn(name + ": not valid UTF-8, so its patterns are sought byte for byte")
			}
			return yield(p, nil)
		}); err != nil {
			yield(pattern{}, err)
		}
	}
}

func readPatterns(name string, records bool, yield func(pattern) bool) (err error) {
	file := os.Stdin
	if name != "-" {
		if file, err = os.Open(name); err != nil {
			return fmt.Errorf("%s: %w", name, errors.Unwrap(err))
		}
		defer file.Close()
	}
	decoded, err := input.NewReader(name, file, input.Options{Format: input.Text})
	if err != nil {
		return err
	}
	defer decoded.Close()
	text := bufio.NewReaderSize(decoded, 64<<10)
	if mark, _ := text.Peek(3); string(mark) == "\ufeff" {
		_, _ = text.Discard(3) // they are in the buffer
	}
	head, err := text.Peek(4096)
	if err != nil && err != io.EOF {
		return err
	}
	if head = bytes.TrimSpace(head); records && len(head) > 0 {
		if format, ok := map[byte]string{'>': input.FASTA, ';': input.FASTA, '@': input.FASTQ}[head[0]]; ok {
			return readRecords(name, text, format, yield)
		}
	}
	for {
		line, err := text.ReadBytes('\n')
		if err != nil && err != io.EOF {
			return err
		}
		if len(line) == 0 {
			return nil
		}
		p := pattern{text: bytes.TrimSuffix(bytes.TrimSuffix(line, []byte("\n")), []byte("\r"))}
		if records {
			if p.text = bytes.TrimSpace(p.text); len(p.text) == 0 {
				continue
			}
			p.name = string(p.text)
		}
		if !yield(p) {
			return nil
		}
	}
}

func readRecords(name string, text io.Reader, format string, yield func(pattern) bool) error {
	r, err := input.NewReader(name, text, input.Options{Format: format})
	if err != nil {
		return err
	}
	defer r.Close()
	var sequence bytes.Buffer
	for {
		if _, err := r.Next(); err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		title := strings.ReplaceAll(r.Title(), "\t", " ") // it goes in one column
		sequence.Reset()
		if _, err := sequence.ReadFrom(r); err != nil {
			return err
		}
		if !yield(pattern{title, bytes.Clone(sequence.Bytes())}) {
			return nil
		}
	}
}

func decodeHex(text []byte) ([]byte, error) {
	b, err := hex.DecodeString(strings.Join(strings.Fields(string(text)), ""))
	if err != nil {
		return nil, fmt.Errorf("%.60q is not pairs of hexadecimal digits, which --hex needs", text)
	}
	return b, nil
}

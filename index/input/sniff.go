package input

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"
)

// sniff tells the format from the start of a file. A log can start with > or @
// too, so the lines that follow must be a sequence. Where they could be either,
// the name decides, and failing that the file is text and the user is told.
func (r *Reader) sniff(head []byte) string {
	head = bytes.TrimPrefix(head, []byte(utf8Mark))
	if start := bytes.TrimLeft(head, " \t\r\n"); len(start) == 0 || !strings.Contains(">@;", string(start[:1])) {
		return Text
	}
	lines := bytes.FieldsFunc(head, func(c rune) bool { return c == '\n' || c == '\r' })
	lines = slices.DeleteFunc(lines, func(line []byte) bool { return line[0] == ';' || len(bytes.TrimSpace(line)) == 0 })
	if len(lines) == 0 {
		return Text
	}
	format, extensions := FASTA, []string{"fa", "fasta", "fna", "faa", "ffn", "frn", "fas", "mfa", "pep"}
	var sequence [][]byte
	switch lines[0][0] {
	case '>':
		sequence = slices.DeleteFunc(lines, func(line []byte) bool { return line[0] == '>' })
	case '@':
		format, extensions = FASTQ, []string{"fq", "fastq"}
		if plus := slices.IndexFunc(lines, func(line []byte) bool { return line[0] == '+' }); plus > 0 {
			sequence = lines[1:plus]
		} else if len(head) > sniffSize-len(utf8Mark)-1 { // one long read
			sequence = lines[1:]
		}
	default:
		return Text
	}
	named := func(extensions ...string) bool {
		parts := strings.Split(strings.ToLower(filepath.Base(r.name)), ".")
		return slices.ContainsFunc(parts[max(1, len(parts)-2):], func(e string) bool { return slices.Contains(extensions, e) })
	}
	switch c := surveyLetters(sequence); {
	case named(extensions...) && 10*c.other <= c.total:
		return format
	case named(extensions...):
	case c.total == 0 || 20*c.other > c.total:
		return Text
	case c.other == 0 && 10*c.bases >= 9*c.total:
		return format
	case c.other == 0 && 10*c.upper >= 9*c.total && !named("log"):
		return format
	}
	r.warn("starts as %s does, but is indexed as text; pass --format %s or --format text to settle it", strings.ToUpper(format), format)
	return Text
}

type letterCounts struct{ total, bases, upper, other int }

func surveyLetters(lines [][]byte) (c letterCounts) {
	for _, line := range lines {
		for _, b := range bytes.TrimSpace(line) {
			c.total++
			if strings.IndexByte("ACGTUNacgtun-", b) >= 0 {
				c.bases++
			}
			if b >= 'A' && b <= 'Z' || b == '*' || b == '-' || b == '.' {
				c.upper++
			} else if b < 'a' || b > 'z' {
				c.other++
			}
		}
	}
	return c
}

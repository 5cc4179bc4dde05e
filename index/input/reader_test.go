package input_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/strix-index/strix/index/input"
)

// bzipped is what bzip2 makes of two short lines. Go has no encoder for it.
const bzipped = "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\xa7\x14\x2b\x77\x00\x00\x02\xc1\x80\x00\x10\x02\x01\x84\x80\x20\x00\x21\x80\x0c\x02\x38\xf5\x1b\x8b\xb9\x22\x9c\x28\x48\x53\x8a\x15\xbb\x80"

// read returns the documents as NAME=TEXT|, and the warnings.
func read(name string, file io.Reader, o input.Options) (documents, warnings string, err error) {
	o.Warn = func(message string) { warnings += message + "\n" }
	r, err := input.NewReader(name, file, o)
	if err != nil {
		return "", warnings, err
	}
	defer r.Close()
	for {
		id, err := r.Next()
		if err == io.EOF {
			return documents, warnings, nil
		}
		var text []byte
		if err == nil {
			text, err = io.ReadAll(r)
		}
		if documents += fmt.Sprintf("%s=%s|", id, text); err != nil {
			return documents, warnings, err
		}
	}
}

func compress(kind, text string) string {
	var b bytes.Buffer
	var w io.WriteCloser = gzip.NewWriter(&b)
	switch kind {
	case "bzip2":
		return bzipped
	case "zstd":
		w, _ = zstd.NewWriter(&b)
	case "xz":
		w, _ = xz.NewWriter(&b)
	}
	io.WriteString(w, text)
	w.Close()
	return b.String()
}

func encode(e encoding.Encoding, text string) string {
	encoded, _ := e.NewEncoder().String(text)
	return encoded
}

func TestFiles(t *testing.T) {
	const clean, text = "a=ACGT|b=AC|", "é one\r\ntwo\n"
	for _, c := range []struct{ name, file, want, warning string }{
		{"f", ">a\r\nAC\r\nGT\r\n>b\r\nAC\r\n", clean, ""},
		{"f", ">a\rAC\rGT\r>b\rAC", clean, ""},
		{"f", "\ufeff\n;comment\n>a first\tone\nA \nCGT\t\n\n;more\n>b\nAC", clean, ""},
		{"f", encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), ">a\nACGT\n>b\nAC\n"), clean, ""},
		{"f", compress("gzip", ">a\nAC") + compress("gzip", "") + compress("gzip", "GT\n>b\nAC\n") + compress("gzip", ""), clean, ""},
		{"f", "@a x\nAC\nGT\n+a x\n@I\n+I\n\n@b\nAC\n+\n@@", clean, ""},
		{"f", ">a\n\n\n>b\nAC\n>\nAA", "a=|b=AC|=AA|", ""},
		{"f", ">p\nMEFL*\n", "p=MEFL*|", ""},
		{"f.fa", ">p\nmefl\n", "p=mefl|", ""},
		{"f", ">quote\nhello\n", "f=>quote\nhello\n|", "--format"},
		{"f", "> 12:00 up\n> 12:01 down\n", "f=> 12:00 up\n> 12:01 down\n|", ""},
		{"f", "@alice hi there\n+1 from me\n", "f=@alice hi there\n+1 from me\n|", ""},
		{"f", encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), text), "f=" + text + "|", ""},
		{"f", encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), text), "f=" + text + "|", "UTF-16LE"},
		{"f", encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), text), "f=" + text + "|", "UTF-16BE"},
		{"f", encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), text), "f=" + text + "|", ""},
		{"f", "one\x00two\n\x00\x00", "f=one\x00two\n\x00\x00|", ""},
		{"f", "caf\xe9\n", "f=caf\xe9\n|", "--encoding"},
		{"f.gz", text, "f.gz=" + text + "|", ""},
		{"f", compress("xz", compress("gzip", text)), "f=" + text + "|", ""},
		{"f", "", "f=|", ""},
	} {
		for _, file := range []io.Reader{strings.NewReader(c.file), iotest.OneByteReader(strings.NewReader(c.file))} {
			got, warnings, err := read(c.name, file, input.Options{})
			if got != c.want || err != nil || !strings.Contains(warnings, c.warning) || strings.Count(warnings, "\n") != min(len(c.warning), 1) {
				t.Errorf("%q reads as %q, %v, with warnings %q", c.file, got, err, warnings)
			}
		}
	}
}

func TestBadRecords(t *testing.T) {
	for file, line := range map[string]int{
		"@a\nACGT\n+\nIII":                   4,
		"@a\nACGT\n+\nIIIII\n":               4,
		"@a\nACGT\n+\nII\x01I\n":             4,
		"@a\nACGT\n+b\nIIII\n":               3,
		"@a\nAC\n+\nII\nAC\n+\nII\n":         5,
		"@a\nAC\n+\nII\n@b\nAC":              6,
		"@a\nAC\n+\nII\n@b\nAC\n@c\nAC\n+\n": 7,
		">a\nACGTACGTACGT\nAC1GT\n":          3,
	} {
		if _, _, err := read("f.fq.fa", strings.NewReader(file), input.Options{}); err == nil || !strings.HasPrefix(err.Error(), fmt.Sprint("f.fq.fa: line ", line, ":")) {
			t.Errorf("%q: %v", file, err)
		}
	}
}

func TestCompression(t *testing.T) {
	const text = "one\ntwo\n"
	for _, kind := range []string{"gzip", "zstd", "bzip2", "xz"} {
		member := compress(kind, text)
		twice := member + member
		if got, _, err := read("f", strings.NewReader(twice), input.Options{}); got != "f="+text+text+"|" || err != nil {
			t.Errorf("two %s members: %q, %v", kind, got, err)
		}
		if got, _, err := read("f", strings.NewReader(twice), input.Options{Format: input.Raw}); got != "f="+twice+"|" || err != nil {
			t.Errorf("raw %s: %q, %v", kind, got, err)
		}
		for cut := 10; cut < len(twice); cut++ {
			if cut == len(member) {
				continue
			}
			if got, _, err := read("f", strings.NewReader(twice[:cut]), input.Options{}); err == nil || !strings.Contains(err.Error(), "f: "+kind) || !strings.Contains(err.Error(), "--salvage") {
				t.Errorf("%s cut at %d of %d: %q, %v", kind, cut, len(twice), got, err)
			}
			got, warnings, err := read("f", strings.NewReader(twice[:cut]), input.Options{Salvage: true})
			if got = strings.Trim(got, "f=|"); err != nil || warnings == "" || !strings.HasPrefix(text+text, got) || cut > len(member) && len(got) < len(text) {
				t.Errorf("%s salvaged at %d: %q, %v", kind, cut, got, err)
			}
		}
	}
	if _, _, err := read("f", strings.NewReader("\x28\xb5\x2f\xfd\x00\xb0\x01\x00\x00"), input.Options{}); err == nil || !strings.Contains(err.Error(), "window") {
		t.Errorf("a zstd window of 4 GiB: %v", err)
	}
}

func TestFilter(t *testing.T) {
	filter := input.Filter{{Glob: "*.log*"}, {Glob: "old/*", Exclude: true}, {Glob: "*.[!g]z"}, {Glob: ".git", Folders: true}, {Glob: "[[:digit:]].log", Exclude: true}}
	for name, want := range map[string]bool{"a/b.log.1": true, "a/b.txt": false, "a/old/b.log": false, "old/b.xz": true, "b.gz": false, "a/.git/b.log": false, "a/1.log": false} {
		if filter.Match(name) != want {
			t.Errorf("Match(%q) is not %v", name, want)
		}
	}
}

// fuzzRecords holds that what was read reads the same when it is written cleanly.
func fuzzRecords(f *testing.F, format string, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, file string) {
		o := input.Options{Format: format, Inside: true}
		got, _, err := read("f", strings.NewReader(file), o)
		if slow, _, other := read("f", iotest.OneByteReader(strings.NewReader(file)), o); (err == nil) != (other == nil) || err == nil && slow != got {
			t.Fatalf("%q, %v at once; %q, %v by the byte", got, err, slow, other)
		}
		if err != nil || strings.ContainsAny(file, "=|") {
			return
		}
		clean := strings.NewReplacer("=", "\n", "|", "\n>").Replace(">" + got)
		if again, _, err := read("f", strings.NewReader(clean[:len(clean)-1]), input.Options{Format: input.FASTA, Inside: true}); err != nil || len(again) > len(got) || strings.Count(again, "|") != strings.Count(got, "|") {
			t.Fatalf("%q reads again as %q, %v", got, again, err)
		}
	})
}

func FuzzFASTA(f *testing.F) { fuzzRecords(f, input.FASTA, ">a b\r\nAC\n;c\n>\n", "\ufeff>a\nAC*") }

func FuzzFASTQ(f *testing.F) { fuzzRecords(f, input.FASTQ, "@a\nAC\nG\n+a\n@I\nI\n@b\n\n+\n\n") }

package input

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const utf8Mark = "\xef\xbb\xbf"

// marks lists the byte-order marks. UTF-32LE's starts as UTF-16LE's does.
var marks = [...]struct{ bytes, encoding string }{
	{utf8Mark, "UTF-8"},
	{"\xff\xfe\x00\x00", "UTF-32LE"}, {"\x00\x00\xfe\xff", "UTF-32BE"},
	{"\xff\xfe", "UTF-16LE"}, {"\xfe\xff", "UTF-16BE"},
}

// lookupEncoding returns an encoding and its usual name. It does without the
// indexes of x/text, whose tables every query would pay to set up.
func lookupEncoding(name string) (encoding.Encoding, string, error) {
	key := encodingKey(name)
	switch key {
	case "utf8":
		return encoding.Nop, "UTF-8", nil
	case "utf16", "utf16le":
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "UTF-16LE", nil
	case "utf16be":
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "UTF-16BE", nil
	case "utf32", "utf32le":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), "UTF-32LE", nil
	case "utf32be":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), "UTF-32BE", nil
	}
	for _, e := range slices.Concat(charmap.All, japanese.All, korean.All, simplifiedchinese.All, traditionalchinese.All) {
		if usual := fmt.Sprint(e); encodingKey(usual) == key {
			return e, usual, nil
		}
	}
	return nil, "", fmt.Errorf("unknown encoding %q; use a name such as latin1, windows-1252, iso-8859-15, koi8-r, shift_jis, gbk or utf-16le", name)
}

// encodingKey is the same for the common spellings of one name.
func encodingKey(name string) string {
	key := strings.NewReplacer("-", "", "_", "", " ", "").Replace(strings.ToLower(name))
	for _, prefix := range []string{"ibmcodepage", "windowscodepage", "windows", "ibm", "cp"} {
		key = strings.TrimPrefix(key, prefix)
	}
	aliases := map[string]string{
		"latin1": "iso88591", "latin2": "iso88592", "latin9": "iso885915", "macroman": "macintosh",
		"sjis": "shiftjis", "932": "shiftjis", "936": "gbk", "gb2312": "gbk", "949": "euckr", "950": "big5",
	}
	if alias, ok := aliases[key]; ok {
		return alias
	}
	return key
}

// decode arranges for r.text to be UTF-8, where the encoding is known. A UTF-8
// mark stays in the text, so that offsets are the file's.
func (r *Reader) decode() error {
	head, err := r.peek()
	if err != nil {
		return err
	}
	name := r.options.Encoding
	for _, mark := range marks {
		if bytes.HasPrefix(head, []byte(mark.bytes)) {
			if name = mark.encoding; mark.bytes != utf8Mark {
				_, _ = r.text.Discard(len(mark.bytes)) // they are in the buffer
			}
			break
		}
	}
	if name == "" {
		if name = guessUTF16(head); name == "" {
			return nil
		}
		r.warn("read as %s, which it appears to be; pass --format raw to keep the bytes as they are", name)
	}
	e, name, err := lookupEncoding(name)
	if err != nil || e == encoding.Nop {
		return err
	}
	r.Encoding = name
	decoded, warned := e.NewDecoder().Reader(r.text), false
	r.text = r.buffer(readerFunc(func(b []byte) (int, error) {
		n, err := decoded.Read(b)
		if !warned && bytes.Contains(b[:n], []byte("\uFFFD")) {
			warned = true
			r.warn("has U+FFFD, which stands for bytes that are not valid %s; pass --format raw to keep them", name)
		}
		return n, err
	}))
	return nil
}

// guessUTF16 recognises UTF-16 that has no mark by its ASCII characters, whose
// zero bytes all fall on one side.
func guessUTF16(head []byte) string {
	if bytes.IndexByte(head, 0) < 0 || len(head) < 4 {
		return ""
	}
	// Text with a stray NUL also reads as UTF-16, of mostly Chinese.
	rest := bytes.ReplaceAll(head, []byte{0}, nil)
	printable := utf8.Valid(rest) && !bytes.ContainsFunc(rest, isControl)
	best, most := "", 0
	for name, order := range map[string]binary.ByteOrder{"UTF-16LE": binary.LittleEndian, "UTF-16BE": binary.BigEndian} {
		ascii, lines, ok := surveyUTF16(head, order)
		if units := len(head) / 2; ok && ascii > most && (3*ascii > 2*units || !printable && lines > 0 && 64*ascii > units) {
			best, most = name, ascii
		}
	}
	return best
}

func isControl(c rune) bool { return c < ' ' && !strings.ContainsRune("\a\b\t\n\v\f\r\x1b", c) }

// surveyUTF16 counts the ASCII characters and newlines, if all of it is text.
func surveyUTF16(head []byte, order binary.ByteOrder) (ascii, lines int, ok bool) {
	for ; len(head) >= 2; head = head[2:] {
		c := rune(order.Uint16(head))
		if utf16.IsSurrogate(c) && len(head) >= 4 {
			head = head[2:]
			if utf16.DecodeRune(c, rune(order.Uint16(head))) == utf8.RuneError {
				return 0, 0, false
			}
		}
		if isControl(c) {
			return 0, 0, false
		}
		if c < utf8.RuneSelf {
			ascii++
		}
		if c == '\n' {
			lines++
		}
	}
	return ascii, lines, true
}

// A utf8Checker checks a stream that comes in parts of any length.
type utf8Checker struct{ partial []byte }

func (u *utf8Checker) valid(b []byte, last bool) bool {
	for len(u.partial) > 0 && len(b) > 0 && !utf8.FullRune(u.partial) {
		u.partial, b = append(u.partial, b[0]), b[1:]
	}
	if len(u.partial) > 0 && !utf8.FullRune(u.partial) {
		return !last
	}
	whole := len(b)
	for i := max(0, len(b)-utf8.UTFMax+1); i < len(b) && !last; i++ {
		if !utf8.FullRune(b[i:]) {
			whole = i
			break
		}
	}
	ok := utf8.Valid(u.partial) && utf8.Valid(b[:whole])
	u.partial = append(u.partial[:0], b[whole:]...)
	return ok
}

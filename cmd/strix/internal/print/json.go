package print

import (
	"encoding/base64"
	"fmt"
	"strconv"
	"unicode/utf8"

	"github.com/strix-index/strix/index"
)

// An Object is a JSON object that is being written to an Output.
type Object struct{ out *Output }

// Object starts an object.
func (o *Output) Object() Object { return Object{o.Byte('{')} }

func (j Object) separate() *Output {
	if last := j.out.buffer[len(j.out.buffer)-1]; last != '{' && last != '[' {
		j.out.Byte(',')
	}
	return j.out
}

func (j Object) key(name string) *Output { return j.separate().Byte('"').Text(name).Text(`":`) }

// Int adds a number.
func (j Object) Int(key string, n int64) Object { return Object{j.key(key).Int(n)} }

// Number adds a number that is already spelled.
func (j Object) Number(key, digits string) Object { return Object{j.key(key).Text(digits)} }

// Bool adds true or false.
func (j Object) Bool(key string, b bool) Object {
	return Object{j.key(key).Text(strconv.FormatBool(b))}
}

// String is Bytes for a string.
func (j Object) String(key, s string) Object { return j.Bytes(key, []byte(s)) }

// Bytes adds a string. If it is not UTF-8, it has U+FFFD for each stray byte, and
// its exact bytes follow under the key with _base64 added.
func (j Object) Bytes(key string, b []byte) Object {
	o, valid := j.key(key).Byte('"'), true
	for rest := b; len(rest) > 0; {
		n := 0
		for n < len(rest) && rest[n]-' ' < 0x7f-' ' && rest[n] != '"' && rest[n] != '\\' {
			n++
		}
		if o.buffer, rest = append(o.buffer, rest[:n]...), rest[n:]; len(rest) == 0 {
			break
		}
		r, size := utf8.DecodeRune(rest)
		switch {
		case r == '"' || r == '\\':
			o.Byte('\\').Byte(byte(r))
		case r == '\n':
			o.Text(`\n`)
		case r == '\t':
			o.Text(`\t`)
		case r < 0xa0:
			o.buffer = fmt.Appendf(o.buffer, `\u%04x`, r)
		default:
			o.buffer, valid = utf8.AppendRune(o.buffer, r), valid && size > 1
		}
		rest = rest[size:]
	}
	if o.Byte('"'); !valid {
		o.buffer = append(base64.StdEncoding.AppendEncode(j.key(key+"_base64").Byte('"').buffer, b), '"')
	}
	return j
}

// Ints adds an array of numbers.
func (j Object) Ints(key string, values []int64) Object {
	j.key(key).Byte('[')
	for _, v := range values {
		j.separate().Int(v)
	}
	return Object{j.out.Byte(']')}
}

// List adds an array of n objects, each of which fill completes.
func (j Object) List(key string, n int, fill func(i int, element Object)) Object {
	j.key(key).Byte('[')
	for i := range n {
		fill(i, j.separate().Object())
		j.out.Byte('}')
	}
	return Object{j.out.Byte(']')}
}

// End ends the object and its line.
func (j Object) End() error { return j.out.Byte('}').End() }

// IndexObject adds the fields that sum up an index.
func IndexObject(j Object, ix *index.Index) Object {
	return j.String("alphabet", ix.Alphabet().String()).String("layout", ix.Layout().String()).
		Int("documents", ix.NumDocuments()).Int("length", ix.Len()).Int("segments", int64(ix.NumSegments()))
}

// Package wire codes records as a series of varints and strings. A record is
// described once, by a function that takes a Coder, and that function both
// writes and reads it.
package wire

import "encoding/binary"

// A Coder appends values to Bytes or, if Reading, takes them from its front.
// After a read fails, Failed is set and further reads leave their targets alone.
type Coder struct {
	Bytes   []byte
	Reading bool
	Failed  bool
}

type integer interface {
	~int | ~int64 | ~uint8 | ~uint32 | ~uint64
}

// Int codes an unsigned LEB128 varint. A negative value is written as its 64-bit
// two's complement.
func Int[T integer](c *Coder, v *T) {
	if !c.Reading {
		c.Bytes = binary.AppendUvarint(c.Bytes, uint64(*v))
		return
	}
	x, n := binary.Uvarint(c.Bytes)
	if c.Failed = c.Failed || n <= 0 || uint64(T(x)) != x; !c.Failed {
		*v, c.Bytes = T(x), c.Bytes[n:]
	}
}

// Size is Int for a value that cannot be negative.
func Size[T integer](c *Coder, v *T) {
	if Int(c, v); *v < 0 {
		*v, c.Failed = 0, true
	}
}

// Bool codes 0 or 1.
func Bool(c *Coder, v *bool) {
	var x uint8
	if *v {
		x = 1
	}
	if Int(c, &x); c.Reading {
		*v = x != 0
	}
}

// length codes the length of what follows, each element of which takes a byte
// or more. So no record can ask for more memory than its own size warrants.
func length(c *Coder, n int) int {
	if Size(c, &n); c.Reading && (c.Failed || n > len(c.Bytes)) {
		c.Failed = true
		return 0
	}
	return n
}

// String codes a length and that many bytes.
func String(c *Coder, s *string) {
	if n := length(c, len(*s)); c.Reading {
		*s, c.Bytes = string(c.Bytes[:n]), c.Bytes[n:]
	} else {
		c.Bytes = append(c.Bytes, *s...)
	}
}

// List codes a length and that many elements.
func List[T any](c *Coder, list *[]T, element func(*Coder, *T)) {
	if n := length(c, len(*list)); c.Reading {
		*list = make([]T, n)
	}
	for i := range *list {
		element(c, &(*list)[i])
	}
}

// Encode returns the record that code describes.
func Encode[T any](v *T, code func(*Coder, *T)) []byte {
	var c Coder
	code(&c, v)
	return c.Bytes
}

// Decode reads a record, and reports whether it was whole. Bytes after it are
// ignored, so that a later release can add fields.
func Decode[T any](b []byte, v *T, code func(*Coder, *T)) bool {
	c := Coder{Bytes: b, Reading: true}
	code(&c, v)
	return !c.Failed
}

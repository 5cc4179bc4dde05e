//go:build (amd64 || arm64) && !purego

// Package prefetch asks the processor for memory ahead of its use.
package prefetch

import "unsafe"

// At starts to load b[i] and does not wait. It never faults, so i may be out of
// range and the page may be absent.
//
//go:noescape
func At(b []byte, i int)

// Span is At for each cache line of the n bytes from i on, up to 1 KiB.
func Span(b []byte, i, n int) { span(b, i, min(max(n, 0), 1<<10)) }

//go:noescape
func span(b []byte, i, n int)

// Each is At for each of the indexes, shifted right by so many bits.
func Each(b []byte, indexes []int32, shift uint) {
	each(unsafe.Pointer(unsafe.SliceData(b)), indexes, 2+shift)
}

// Int32s is Each for numbers.
func Int32s(s, indexes []int32) { each(unsafe.Pointer(unsafe.SliceData(s)), indexes, 0) }

// each asks for the bytes at 4·index>>shift.
//
//go:noescape
func each(base unsafe.Pointer, indexes []int32, shift uint)

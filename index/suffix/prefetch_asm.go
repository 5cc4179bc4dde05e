//go:build (amd64 || arm64) && !purego

package suffix

import "unsafe"

// prefetch asks the processor for s[i] for each of the indexes, and does not
// wait. An index out of range does no harm.
func prefetch[T element](s []T, indexes []int32) {
	prefetchAll(unsafe.Pointer(unsafe.SliceData(s)), sizeOf[T](), indexes)
}

// prefetchScaled is prefetch for bytes that are indexed in steps of size.
func prefetchScaled(b []byte, size int, indexes []int32) {
	prefetchAll(unsafe.Pointer(unsafe.SliceData(b)), size, indexes)
}

//go:noescape
func prefetchAll(base unsafe.Pointer, size int, indexes []int32)

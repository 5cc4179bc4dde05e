package suffix

import "unsafe"

// A symbol is a letter of the text, or a name that stands for an LMS substring.
type symbol interface{ byte | int32 }

type element interface{ symbol | uint64 }

// allocate returns n zeros, on huge pages where the system has them. The large
// arrays are read at random, so small pages would cost a TLB miss a read.
func allocate[T element](n int) []T {
	s := make([]T, n)
	if b := bytesOf(s); len(b) >= 4<<20 {
		adviseHuge(b)
	}
	return s
}

func sizeOf[T element]() int { return int(unsafe.Sizeof(T(0))) }

// bytesOf returns the memory of s, in the machine's byte order.
func bytesOf[T element](s []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), len(s)*sizeOf[T]())
}

// Loops that read at random take stride indexes at a time, and ask for memory
// lead indexes ahead. That more than halves the cost of a cache miss.
const stride, lead = 32, 128

// ahead returns the indexes to prefetch before using the stride from i on.
func ahead(indexes []int32, i int) []int32 {
	return indexes[min((i+lead)*bit(i > 0), len(indexes)):min(i+lead+stride, len(indexes))]
}

// strideAt returns the stride of s from i on.
func strideAt[T element](s []T, i int) []T { return s[i:min(i+stride, len(s))] }

package suffix

import (
	"sync"
	"unsafe"
)

// A symbol is a letter of the text, or a name that stands for an LMS substring.
type symbol interface{ byte | int32 }

// An element holds no pointer, so it may lie in any memory.
type element interface{ symbol | uint64 | word | slot }

// allocate returns n zeros, on huge pages where the system has them. The large
// arrays are read at random, so small pages would cost a TLB miss a read.
func allocate[T element](n int) []T {
	s := make([]T, n)
	if b := bytesOf(s); len(b) >= 4<<20 {
		adviseHuge(b)
	}
	return s
}

// A room lends out parts of the suffix array that are not in use yet. Tables that
// lie there cost no memory, and no time to map and clear it.
type room struct {
	mu   sync.Mutex
	free [][]int32
}

func newRoom(free ...[]int32) *room { return &room{free: free} }

// borrow returns n elements with any values, from the heap if the room is full.
func borrow[T element](r *room, n int) []T {
	r.mu.Lock()
	defer r.mu.Unlock()
	const line = 64 // so that workers share no cache line
	for i, free := range r.free {
		skip := int(-uintptr(unsafe.Pointer(unsafe.SliceData(free))) % line / 4)
		if end := skip + (n*sizeOf[T]()+3)/4; n > 0 && end <= len(free) {
			r.free[i] = free[end:]
			return unsafe.Slice((*T)(unsafe.Pointer(&free[skip])), n)
		}
	}
	return allocate[T](n)
}

func sizeOf[T element]() int {
	var zero T
	return int(unsafe.Sizeof(zero))
}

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

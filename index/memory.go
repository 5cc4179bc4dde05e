package index

import (
	"runtime/debug"

	"github.com/strix-index/strix/index/suffix"
)

// What a build needs, at its peak.
const (
	memoryPerByte  = 8        // for each byte of a segment
	memoryPerPiece = 48       // for each document in it, beside twice its name
	memoryPerFile  = 512      // for each source of it
	memoryReserve  = 24 << 20 // for the program, its buffers and decoders
	leastMemory    = memoryReserve + 8<<20
)

// DefaultMemory returns the bytes that a build or an analysis may use unless it is
// told otherwise: half of what the machine, or the process's cgroup, has free.
func DefaultMemory() int64 {
	if free := freeMemory(); free > 0 {
		return max(free/2, leastMemory)
	}
	return 2 << 30
}

// segmentLimit returns the longest text that can be indexed in so much memory.
func segmentLimit(memory int64) int {
	return int(min((max(memory, leastMemory)-memoryReserve)/memoryPerByte, suffix.MaxLen-1<<20))
}

// release returns the garbage of one phase to the system before the next phase
// allocates. Left to itself the collector would let the heap double first.
func release(segmentSize int) {
	if segmentSize >= 1<<19 {
		debug.FreeOSMemory()
	}
}

// allocate returns an array that will be read at random.
func allocate(n int) []int32 {
	s := make([]int32, n)
	adviseHuge(s)
	return s
}

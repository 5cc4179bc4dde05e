//go:build !(amd64 || arm64) || purego

package suffix

func prefetch[T element](s []T, indexes []int32) { prefetchScaled(bytesOf(s), sizeOf[T](), indexes) }

// prefetchScaled reads b[i*size] for each of the indexes that is in range. The
// reads do not depend on each other, so their cache misses overlap. It stays out
// of line and returns a sum so that the compiler keeps them.
//
//go:noinline
func prefetchScaled(b []byte, size int, indexes []int32) (sum byte) {
	for _, i := range indexes {
		if at := uint(i) * uint(size); at < uint(len(b)) {
			sum += b[at]
		}
	}
	return sum
}

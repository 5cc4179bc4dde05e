//go:build !(amd64 || arm64) || purego

package suffix

// prefetch reads s[i] for each of the indexes that is in range. The reads do not
// depend on each other, so their cache misses overlap. It stays out of line and
// returns a sum so that the compiler keeps them.
//
//go:noinline
func prefetch[T element](s []T, indexes []int32) (sum T) {
	for _, i := range indexes {
		if uint(i) < uint(len(s)) {
			sum += s[i]
		}
	}
	return sum
}

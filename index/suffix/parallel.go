package suffix

import (
	"sync"
	"sync/atomic"
)

// fork runs f(0) to f(workers-1) at once and waits for them.
func fork(workers int, f func(worker int)) {
	var wg sync.WaitGroup
	for w := 1; w < workers; w++ {
		wg.Go(func() { f(w) })
	}
	f(0)
	wg.Wait()
}

// workersFor returns how many goroutines n elements of work can keep busy.
func (s *sorter) workersFor(n int) int { return max(1, min(s.threads, n/s.grain)) }

// split gives each worker an equal share of [0, n).
func split(workers, n int, f func(worker, lo, hi int)) {
	edge := func(w int) int { return int(int64(n) * int64(w) / int64(workers)) }
	fork(workers, func(w int) { f(w, edge(w), edge(w+1)) })
}

// deal hands out [0, n) in pieces of the given size to whichever worker is free.
func (s *sorter) deal(workers, n, size int, f func(worker, lo, hi int)) {
	var next atomic.Int64
	fork(workers, func(w int) {
		for !s.stopped() {
			hi := next.Add(int64(size))
			lo := hi - int64(size)
			if lo >= int64(n) {
				return
			}
			f(w, int(lo), int(min(hi, int64(n))))
		}
	})
}

// bit is 1 for true and 0 for false, without a branch.
func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

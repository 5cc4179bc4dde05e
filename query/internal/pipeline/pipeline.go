// Package pipeline spreads jobs over all cores, and takes their results in order.
package pipeline

import (
	"context"
	"errors"
	"iter"
	"runtime"
	"sync"
)

// ErrStop ends a [Stream] early. It does not reach the loop.
var ErrStop = errors.New("stop")

// Run calls work for each job, and then take, in the order of the jobs.
//
// Both get a slot, which holds the job's result and whatever is worth keeping
// from one job to the next. There are two slots for each core, which bounds the
// memory. jobs and take run on the calling goroutine, and so does the first job:
// most queries have only one.
func Run[Job, Slot any](ctx context.Context, jobs iter.Seq[Job], work func(*Slot, Job) error, take func(*Slot) error) (err error) {
	type task struct {
		slot Slot
		job  Job
		done chan error
	}
	var (
		first   task
		started bool
		queue   chan *task
		pending []*task
		workers sync.WaitGroup
	)
	cores := runtime.GOMAXPROCS(0)
	finish := func(t *task, err error) error {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			return err
		}
		return take(&t.slot)
	}
	for job := range jobs {
		if !started || cores == 1 {
			if started, err = true, finish(&first, work(&first.slot, job)); err != nil {
				break
			}
			continue
		}
		if queue == nil {
			queue = make(chan *task, 2*cores)
			defer workers.Wait()
			defer close(queue)
			for range cores {
				workers.Go(func() {
					for t := range queue {
						t.done <- work(&t.slot, t.job)
					}
				})
			}
		}
		var t *task
		if len(pending) < cap(queue) {
			t = &task{done: make(chan error, 1)}
		} else {
			t, pending = pending[0], pending[1:]
			if err = finish(t, <-t.done); err != nil {
				break
			}
		}
		t.job, pending = job, append(pending, t)
		queue <- t
	}
	for ; err == nil && len(pending) > 0; pending = pending[1:] {
		err = finish(pending[0], <-pending[0].done)
	}
	return err
}

// A Span is the numbers from Lo up to Hi.
type Span struct{ Lo, Hi int64 }

// Spans cuts the numbers from lo up to hi at the multiples of size.
func Spans(lo, hi, size int64) iter.Seq[Span] {
	return func(yield func(Span) bool) {
		for at := lo; at < hi; {
			next := min(hi, at-at%size+size)
			if !yield(Span{at, next}) {
				return
			}
			at = next
		}
	}
}

// Stream turns a function that pushes values into an iterator. push returns
// ErrStop once the loop has ended.
func Stream[T any](run func(push func(T) error) error) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		stopped := false
		err := run(func(v T) error {
			if stopped = stopped || !yield(v, nil); stopped {
				return ErrStop
			}
			return nil
		})
		if err != nil && err != ErrStop && !stopped {
			var zero T
			yield(zero, err)
		}
	}
}

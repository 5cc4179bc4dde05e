package storage

import (
	"errors"
	"runtime/debug"
	"unsafe"

	"github.com/strix-index/strix/format"
)

// closing is added to Snapshot.users by Close.
const closing = 1 << 62

// Guard runs f, which may read the segments on the calling goroutine. The files
// stay mapped until it returns, and damage that f runs into, or a fault in a
// mapping, comes back as an error. Calls may nest.
func (s *Snapshot) Guard(f func() error) (err error) {
	defer s.leave()
	if s.users.Add(1) >= closing {
		return ErrClosed
	}
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if r := recover(); r != nil {
			if err = s.explain(r); err == nil {
				panic(r)
			}
		}
	}()
	err = f()
	for _, segment := range s.Segments {
		segment.CheckEnd()
	}
	return err
}

func (s *Snapshot) leave() {
	if s.users.Add(-1) == closing {
		select {
		case s.idle <- struct{}{}:
		default:
		}
	}
}

// explain returns the damage behind a panic, or nil if it has another cause.
func (s *Snapshot) explain(r any) error {
	switch r := r.(type) {
	case *format.Damage:
		return r
	case interface{ Addr() uintptr }:
		for _, m := range s.files {
			if r.Addr()-uintptr(unsafe.Pointer(unsafe.SliceData(m.data))) < uintptr(len(m.data)) {
				return &format.Damage{File: m.name, Cause: "it was cut short while it was open, or the disk cannot read it"}
			}
		}
	}
	return nil
}

// Close waits for the calls of Guard in progress, and unmaps the files. Closing
// again does nothing.
func (s *Snapshot) Close() (err error) {
	s.closeOnce.Do(func() {
		if s.users.Add(closing) != closing {
			<-s.idle
		}
		for _, m := range s.files {
			err = errors.Join(err, m.data.Unmap())
		}
	})
	return err
}

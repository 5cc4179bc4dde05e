//go:build (amd64 || arm64) && !purego

// Package prefetch asks the processor for memory ahead of its use.
package prefetch

// At starts to load b[i] and does not wait. It never faults, so i may be out of
// range and the page may be absent.
//
//go:noescape
func At(b []byte, i int)

//go:build !(amd64 || arm64) || purego

// Package prefetch asks the processor for memory ahead of its use.
package prefetch

// At does nothing here: a plain read would fetch pages that no query needs.
func At([]byte, int) {}

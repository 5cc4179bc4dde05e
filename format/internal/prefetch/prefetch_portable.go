//go:build !(amd64 || arm64) || purego

// Package prefetch asks the processor for memory ahead of its use.
package prefetch

// At does nothing here: a plain read would fetch pages that no query needs.
func At([]byte, int) {}

// Span does nothing.
func Span([]byte, int, int) {}

// Each does nothing.
func Each([]byte, []int32, uint) {}

// Int32s does nothing.
func Int32s(_, _ []int32) {}

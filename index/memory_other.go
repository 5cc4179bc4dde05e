//go:build !linux && !darwin

package index

func freeMemory() int64 { return 0 }

func adviseHuge[T byte | int32]([]T) {}

//go:build !linux

package suffix

func adviseHuge([]byte) {}

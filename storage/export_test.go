package storage

// Intercept has f asked before each call that changes the file system.
func Intercept(f func(op, path string) error) { intercept = f }

package storage

const (
	nonBlocking      = 0
	renamesOpenFiles = false
)

// fsyncFolder does nothing: Windows has no such call, and NTFS journals renames.
func fsyncFolder(string) error { return nil }

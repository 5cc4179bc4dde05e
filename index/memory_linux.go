package index

import (
	"io/fs"
	"os"
	"path"
	"strconv"
	"strings"
	"syscall"
	"unsafe"
)

func freeMemory() int64 { return freeMemoryIn(os.DirFS("/")) }

// freeMemoryIn takes the least of the machine's free memory and the room under
// the limit of each cgroup above the process. It returns 0 if it cannot tell.
func freeMemoryIn(root fs.FS) int64 {
	free := readNumber(root, "proc/meminfo", "MemAvailable:") << 10
	groups, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		_, line, _ = strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(line, ":")
		mount, limitFile, usageFile, cache := "sys/fs/cgroup", "memory.max", "memory.current", "inactive_file"
		if strings.Contains(controllers, "memory") {
			mount, limitFile, usageFile, cache = mount+"/memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"
		} else if controllers != "" {
			continue
		}
		for dir := path.Join(mount, group); strings.HasPrefix(dir, mount); dir = path.Dir(dir) {
			if limit := readNumber(root, path.Join(dir, limitFile), ""); limit > 0 {
				used := readNumber(root, path.Join(dir, usageFile), "") - readNumber(root, path.Join(dir, "memory.stat"), cache+" ")
				if room := max(1, limit-max(used, 0)); free == 0 || room < free {
					free = room
				}
			}
		}
	}
	return free
}

// readNumber returns the number after the first label that starts a line, or 0.
func readNumber(root fs.FS, name, label string) int64 {
	data, _ := fs.ReadFile(root, name)
	for line := range strings.Lines(string(data)) {
		if rest, ok := strings.CutPrefix(line, label); ok {
			word, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
			n, _ := strconv.ParseInt(word, 10, 64)
			return n
		}
	}
	return 0
}

// adviseHuge asks for huge pages under an array that will be read at random.
func adviseHuge[T byte | int32](s []T) {
	if b := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), len(s)*int(unsafe.Sizeof(T(0)))); len(b) >= 4<<20 {
		_ = syscall.Madvise(b[-uintptr(unsafe.Pointer(&b[0]))&uintptr(os.Getpagesize()-1):], syscall.MADV_HUGEPAGE) // only a hint
	}
}

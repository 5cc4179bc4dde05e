package index

import (
	"testing"
	"testing/fstest"
)

func TestFreeMemory(t *testing.T) {
	for want, files := range map[int64]map[string]string{
		2048000: {"proc/self/cgroup": "0::/job\n", "sys/fs/cgroup/job/memory.max": "max\n"},
		600: {
			"proc/self/cgroup": "0::/job/step\n", "sys/fs/cgroup/job/step/memory.max": "5000\n", "sys/fs/cgroup/job/memory.max": "1000\n",
			"sys/fs/cgroup/job/memory.current": "700\n", "sys/fs/cgroup/job/memory.stat": "anon 400\ninactive_file 300\n",
		},
		90: {"proc/self/cgroup": "2:cpu:/\n1:memory:/a\n", "sys/fs/cgroup/memory/a/memory.limit_in_bytes": "100", "sys/fs/cgroup/memory/a/memory.usage_in_bytes": "10"},
	} {
		root := fstest.MapFS{"proc/meminfo": {Data: []byte("MemFree: 1 kB\nMemAvailable:   2000 kB\n")}}
		for name, text := range files {
			root[name] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := freeMemoryIn(root); got != want {
			t.Errorf("got %d, want %d", got, want)
		}
	}
}

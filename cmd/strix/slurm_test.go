package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestOnSlurm(t *testing.T) {
	if os.Getenv("STRIX_TEST_SLURM") == "" {
		t.Skip("it needs a cluster; .ci/with-slurm starts one")
	}
	f := newFolder(t)
	f.write("tiny.log", "a line\n")
	f.run("strix", "cluster", "build", "-o", `back\slash`, "--wait", "tiny.log")
	if log := f.run("cat", `back\slash.parts/task-0.log`); log != "part 0 is done\n" {
		t.Errorf("the log says %q", log)
	}

	// The test cluster allows arrays of four tasks.
	const odd = `it's "%j %a" $(touch pwned)`
	f.path = filepath.Join(f.path, odd)
	check(t, os.Mkdir(f.path, 0o777))
	var text strings.Builder
	for rng := rand.New(rand.NewPCG(9, 9)); text.Len() < 48<<20; {
		fmt.Fprintf(&text, "block %d moved to node %d\n", rng.IntN(1e9), rng.IntN(1000))
	}
	f.write(odd+".log", text.String())
	f.write("small.log", "block 77 \xff\n")
	build := []string{"cluster", "build", "-o", odd, "--parts=6", "--wait", "--memory=200M", "--threads=1", odd + ".log", "small.log", "--", "--time=5"}

	first := f.command("strix", build...)
	var stderr strings.Builder
	first.Stderr = &stderr
	check(t, first.Start())
	for deadline, drafts := time.Now().Add(time.Minute), 0; drafts == 0; time.Sleep(2 * time.Millisecond) {
		entries, _ := os.ReadDir(filepath.Join(f.path, odd+".parts"))
		for _, entry := range entries {
			drafts += strings.Count(entry.Name(), ".part-1-")
		}
		if time.Now().After(deadline) {
			t.Fatalf("part 1 has not begun: %s", f.run("squeue"))
		}
	}
	for line := range strings.Lines(f.run("squeue", "--noheader", "--array", "--format=%i")) {
		if task := strings.TrimSpace(line); strings.HasSuffix(task, "_1") {
			f.run("scancel", "--batch", "--signal=KILL", task)
		}
	}
	if status := statusOf(first.Wait()); status != 2 || !strings.Contains(stderr.String(), "nothing is published") {
		t.Fatalf("with a task killed: status %d: %s", status, &stderr)
	}
	if _, _, status := f.try("strix", "info", odd); status != 2 {
		t.Fatal("an index with a missing part is published")
	}
	if report := f.run("strix", "cluster", "status", odd); !strings.Contains(report, "5\tfailed") || !strings.Contains(report, "4\tdone") || !strings.Contains(report, "task-1.log") {
		t.Fatalf("status: %s", report)
	}
	if _, messages, status := f.try("strix", build...); status != 0 || !strings.Contains(messages, "6 parts in 1 new task,") || !strings.Contains(messages, "small.log: not valid UTF-8") {
		t.Fatalf("again: status %d: %s", status, messages)
	}
	f.write("small.log", "block 77 \xff\nblock 777\n")
	f.run("strix", "update", odd)
	f.run("strix", "status", odd)
	if got, want := f.run("strix", "search", "-nb", odd, "block 77"), f.run("grep", "-anb", "block 77", odd+".log", "small.log"); got != want {
		t.Errorf("the index prints %d bytes, and grep %d", len(got), len(want))
	}
	if strings.Contains(f.run("find", filepath.Dir(f.path), "-name", "pwned"), "pwned") {
		t.Error("a name reached a shell")
	}
}

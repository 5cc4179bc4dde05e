package storage_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/storage"
)

var (
	background = context.Background()
	small      = index.WriteOptions{SegmentSize: 16, Threads: 1}
)

// writes lists each way to write the index named out, in a folder that prepare made.
var writes = map[string]func() error{
	"build": func() error {
		return index.Build(background, "out", []string{"logs"}, &index.BuildOptions{WriteOptions: small, Force: true})
	},
	"update": func() error {
		_, err := index.Update(background, "out", nil, &index.UpdateOptions{WriteOptions: small, Prune: true})
		return err
	},
	"merge": func() error {
		return index.Merge(background, "out", []string{"old", "other"}, &index.MergeOptions{Force: true})
	},
	"pack": func() error {
		ix, err := index.Open("other")
		if err != nil {
			return err
		}
		defer ix.Close()
		return ix.Pack(background, "out", true)
	},
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func prepare(t *testing.T) {
	t.Chdir(t.TempDir())
	write := func(name, text string) { check(t, os.WriteFile(name, []byte(text), 0o666)) }
	check(t, os.Mkdir("logs", 0o777))
	write("logs/a", "the first log, which grows\n")
	write("logs/b", "old\n")
	write("c", "another\n")
	check(t, index.Build(background, "old", []string{"logs"}, &index.BuildOptions{WriteOptions: small}))
	check(t, index.Build(background, "other", []string{"c"}, nil))
	write("logs/a", "the first log, which grows\nand grows\n")
	write("logs/b", "new\n")
}

// state returns what the index named out holds, once it has proved whole.
func state(t *testing.T) string {
	t.Helper()
	ix, err := index.Open("out")
	if _, gone := os.Lstat("out"); errors.Is(gone, fs.ErrNotExist) {
		return "nothing"
	}
	check(t, err)
	defer ix.Close()
	check(t, ix.Verify(background, nil))
	var text bytes.Buffer
	for d, err := range ix.Documents() {
		check(t, errors.Join(err, ix.Extract(background, &text, d.Number, 0, d.Length)))
	}
	return text.String()
}

// files lists what is in and beside the index, with all segments under one name.
func files() (names []string) {
	for _, pattern := range []string{"*", "out/*"} {
		found, _ := filepath.Glob(pattern)
		for _, name := range found {
			if strings.HasSuffix(name, ".seg") {
				name = "segment"
			}
			names = append(names, name)
		}
	}
	return slices.Sorted(slices.Values(names))
}

// atEachCall has disturb do a write that goes wrong at its first call, then at
// its second, and so on, until disturb says that the write had no such call.
func atEachCall(t *testing.T, disturb func(t *testing.T, write string, call int) (reached, succeeded bool)) {
	for _, scenario := range []string{"build", "build over", "update over", "merge", "merge over", "pack"} {
		t.Run(scenario, func(t *testing.T) {
			write, over := strings.CutSuffix(scenario, " over")
			prepare(t)
			reset := func() {
				if check(t, os.RemoveAll("out")); over {
					check(t, os.CopyFS("out", os.DirFS("old")))
				}
			}
			reset()
			before := state(t)
			check(t, writes[write]())
			after, tidy := state(t), files()
			for call, reached := 0, true; reached; call++ {
				reset()
				var succeeded bool
				if reached, succeeded = disturb(t, write, call); !reached && (call < 5 || !succeeded) {
					t.Fatalf("the write ends after %d calls; succeeded %v", call, succeeded)
				}
				if got := state(t); got != after && (succeeded || got != before) {
					t.Fatalf("call %d leaves %q; succeeded %v", call, got, succeeded)
				}
				if check(t, writes[write]()); state(t) != after || !slices.Equal(files(), tidy) {
					t.Fatalf("after call %d the next writer leaves %q in %v, want %v", call, state(t), files(), tidy)
				}
			}
		})
	}
}

func TestFailEachCall(t *testing.T) {
	atEachCall(t, func(t *testing.T, write string, call int) (reached, succeeded bool) {
		storage.Intercept(func(string, string) error {
			if call--; call == -1 {
				return syscall.ENOSPC
			}
			return nil
		})
		defer storage.Intercept(nil)
		err := writes[write]()
		if err != nil && !errors.Is(err, syscall.ENOSPC) {
			t.Fatalf("the error hides its cause: %v", err)
		}
		return call < 0, err == nil
	})
}

func TestKillAtEachCall(t *testing.T) {
	self, err := os.Executable()
	check(t, err)
	atEachCall(t, func(_ *testing.T, write string, call int) (reached, succeeded bool) {
		child := exec.Command(self)
		child.Env = append(os.Environ(), fmt.Sprintf("STRIX_TEST_KILL=%s %d", write, call))
		output, err := child.Output()
		return string(output) == "killed", err == nil
	})
}

func TestMain(m *testing.M) {
	write, number, isChild := strings.Cut(os.Getenv("STRIX_TEST_KILL"), " ")
	if !isChild {
		os.Exit(m.Run())
	}
	call, _ := strconv.Atoi(number)
	storage.Intercept(func(string, string) error {
		if call--; call == -1 {
			fmt.Print("killed")
			self, _ := os.FindProcess(os.Getpid())
			_ = self.Kill()
			select {}
		}
		return nil
	})
	if writes[write]() != nil {
		os.Exit(2)
	}
}

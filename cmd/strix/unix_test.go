//go:build unix

package main

import (
	"bufio"
	"bytes"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
)

func (f folder) onTerminal(args ...string) string {
	c := f.command("strix", args...)
	terminal, err := pty.Start(c)
	if err != nil {
		f.Skipf("there is no terminal to be had: %v", err)
	}
	defer terminal.Close()
	output, _ := io.ReadAll(terminal) // it ends with an error when the command does
	_ = c.Wait()
	return string(output)
}

func TestLogCannotDriveTheTerminal(t *testing.T) {
	f := newFolder(t)
	const line = "hit \x1b]0;title\a \u009b2J \xff\n"
	f.write("\x1b[2J", line)
	built := f.onTerminal("build", "-o", "ix", "\x1b[2J")
	if got, want := f.onTerminal("search", "ix", "hit"), "\x1b[01;31m\x1b[Khit\x1b[m\x1b[K "+`\x1b]0;title\x07 \xc2\x9b2J \xff`+"\r\n"; got != want {
		t.Errorf("the terminal gets %q, want %q", got, want)
	}
	for _, got := range []string{built, f.onTerminal("locate", "ix", "hit"), f.onTerminal("info", "ix"), f.onTerminal("extract", "ix", "\x1b[2J")} {
		if strings.Contains(got, "\x1b[2J") || strings.Contains(got, "\x1b]") || !strings.Contains(got, `\x1b`) {
			t.Errorf("the terminal gets %q", got)
		}
	}
	if got := f.run("strix", "search", "ix", "hit"); got != line {
		t.Errorf("a pipe gets %q", got)
	}
}

func TestClosedPipeAndFullDisk(t *testing.T) {
	f := newFolder(t)
	f.write("log", strings.Repeat("a line\n", 100_000))
	f.run("strix", "build", "-o", "ix", "log")
	var stderr bytes.Buffer
	c := f.command("strix", "search", "ix", "line")
	pipe, err := c.StdoutPipe()
	check(t, err)
	c.Stderr = &stderr
	check(t, c.Start())
	first, _ := bufio.NewReader(pipe).ReadString('\n')
	if pipe.Close(); c.Wait() == nil || first != "a line\n" || stderr.Len() > 0 {
		t.Errorf("into a closed pipe: %q, %v, %q", first, c.ProcessState, &stderr)
	}
	full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
	if err != nil {
		t.Skip("there is no /dev/full")
	}
	defer full.Close()
	for _, command := range []string{"search", "count", "locate"} {
		stderr.Reset()
		c := f.command("strix", command, "ix", "line")
		if c.Stdout, c.Stderr = full, &stderr; statusOf(c.Run()) != 2 || !strings.Contains(stderr.String(), "no space left") {
			t.Errorf("%s onto a full disk: %v, %q", command, c.ProcessState, &stderr)
		}
	}
}

func TestInterruptCleansUp(t *testing.T) {
	f := newFolder(t)
	c := f.command("strix", "build", "-o", "ix", "--segment-size=64K", "-")
	stdin, err := c.StdinPipe()
	check(t, err)
	check(t, c.Start())
	_, err = stdin.Write(bytes.Repeat([]byte("a line\n"), 50_000))
	check(t, err)
	for drafts := []string(nil); len(drafts) == 0; time.Sleep(time.Millisecond) {
		drafts, _ = filepath.Glob(f.path + "/.*/*.tmp")
	}
	check(t, c.Process.Signal(os.Interrupt))
	status := statusOf(c.Wait())
	if left, _ := os.ReadDir(f.path); status != 130 || len(left) > 0 {
		t.Errorf("status %d, and %v is left", status, left)
	}
}

func TestOddFolder(t *testing.T) {
	f := newFolder(t)
	check(t, os.Mkdir(f.path+"/logs", 0o777))
	f.write("logs/a", "hit\n")
	check(t, syscall.Mkfifo(f.path+"/logs/fifo", 0o666))
	check(t, os.Symlink("..", f.path+"/logs/up"))
	for range 2 {
		_, stderr, status := f.try("strix", "build", "--force", "-o", "logs/ix", "logs", "logs/a")
		if status != 0 || slices.ContainsFunc([]string{"logs/fifo: left out", "logs/up: left out", "logs/a: left out", "is a strix index"}, func(s string) bool { return !strings.Contains(stderr, s) }) {
			t.Fatalf("status %d: %s", status, stderr)
		}
	}
	if os.Geteuid() != 0 { // root reads anything
		check(t, os.Chmod(f.path+"/logs/a", 0))
		if _, stderr, status := f.try("strix", "build", "-o", "other", "logs"); status != 2 || !strings.Contains(stderr, "logs/a: permission denied") {
			t.Errorf("an unreadable file: status %d: %s", status, stderr)
		}
	}
	check(t, os.Chmod(f.path+"/logs/ix/catalog.db", 0o600))
	f.write("logs/b", "secret\n")
	f.run("strix", "update", "logs/ix")
	f.run("strix", "pack", "-o", "private.pack", "logs/ix")
	if open := f.run("find", "private.pack", "logs/ix", "-type", "f", "-size", "+0", "-perm", "-004"); open != "" {
		t.Errorf("others can read %s", open)
	}
	check(t, os.Chmod(f.path+"/logs/ix", 0o555))
	defer os.Chmod(f.path+"/logs/ix", 0o777)
	if got := f.run("strix", "count", "logs/ix", "hit"); got != "1\n" {
		t.Errorf("count: %q", got)
	}
}

package main

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"strix": main}) }

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: "testdata", Setup: onlyStrix, Cmds: map[string]func(*testscript.TestScript, bool, []string){
		// exits STATUS ARGUMENT... runs strix.
		"exits": func(ts *testscript.TestScript, _ bool, args []string) {
			if err := ts.Exec("strix", args[1:]...); strconv.Itoa(statusOf(err)) != args[0] {
				ts.Fatalf("strix ends with %v, want status %s", err, args[0])
			}
		},
		// prints TEXT is the whole of stdout, with Go's escapes.
		"prints": func(ts *testscript.TestScript, _ bool, args []string) {
			if got, want := ts.ReadFile("stdout"), unescape(ts, args[0]); got != want {
				ts.Fatalf("stdout is %q, want %q", got, want)
			}
		},
		// write FILE TEXT and append FILE TEXT take Go's escapes in both.
		"write": func(ts *testscript.TestScript, _ bool, args []string) {
			ts.Check(os.WriteFile(ts.MkAbs(unescape(ts, args[0])), []byte(unescape(ts, args[1])), 0o666))
		},
		"append": func(ts *testscript.TestScript, _ bool, args []string) {
			ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(ts.ReadFile(args[0])+unescape(ts, args[1])), 0o666))
		},
	}})
}

// onlyStrix keeps the scripts away from any Slurm that the machine has.
func onlyStrix(env *testscript.Env) error {
	env.Setenv("PATH", filepath.SplitList(env.Getenv("PATH"))[0])
	return nil
}

func unescape(ts *testscript.TestScript, text string) string {
	text, err := strconv.Unquote(`"` + strings.ReplaceAll(text, `"`, `\"`) + `"`)
	ts.Check(err)
	return text
}

func statusOf(err error) int {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exit.ExitCode()
	}
	if err != nil {
		return -1
	}
	return 0
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// need skips a test whose oracle is absent. CI must have them all.
func need(t *testing.T, programs ...string) {
	t.Helper()
	for _, program := range programs {
		if _, err := exec.LookPath(program); err != nil && os.Getenv("STRIX_TEST_ORACLES") != "" {
			t.Fatal(err)
		} else if err != nil {
			t.Skipf("%s is not installed", program)
		}
	}
}

// A folder is where a test runs its commands.
type folder struct {
	*testing.T
	path string
}

func newFolder(t *testing.T) folder {
	t.Parallel()
	return folder{t, t.TempDir()}
}

func (f folder) write(name, text string) {
	check(f, os.WriteFile(f.path+"/"+name, []byte(text), 0o666))
}

func (f folder) command(program string, args ...string) *exec.Cmd {
	c := exec.Command(program, args...)
	c.Dir, c.Env = f.path, append(os.Environ(), "LC_ALL=C.UTF-8", "GREP_COLORS=", "NO_COLOR=", "TERM=xterm")
	return c
}

func (f folder) try(program string, args ...string) (stdout, stderr string, status int) {
	var out, messages bytes.Buffer
	c := f.command(program, args...)
	c.Stdout, c.Stderr = &out, &messages
	status = statusOf(c.Run())
	return out.String(), messages.String(), status
}

// run returns the output of a command that ends without an error.
func (f folder) run(program string, args ...string) string {
	f.Helper()
	stdout, stderr, status := f.try(program, args...)
	if status != 0 && (status != 1 || program != "strix") {
		f.Fatalf("%s %q: status %d: %s", program, args, status, stderr)
	}
	return stdout
}

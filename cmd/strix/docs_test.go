package main

import (
	"flag"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra/doc"

	"github.com/strix-index/strix/cmd/strix/internal/print"
)

var manFolder = flag.String("man", "", "where TestManPages leaves the pages")

// The pages are made here, so that the command does not carry their generator.
func TestManPages(t *testing.T) {
	folder := *manFolder
	if folder == "" {
		folder = t.TempDir()
	}
	check(t, doc.GenManTree((&app{out: print.New(io.Discard)}).root(nil), &doc.GenManHeader{Section: "1", Source: "strix", Manual: "strix"}, folder))
	for _, c := range commands() {
		if page, err := os.ReadFile(filepath.Join(folder, "strix-"+c.name+".1")); err != nil || !strings.Contains(string(page), "EXAMPLE") {
			t.Errorf("the page for %s has no example: %v", c.name, err)
		}
	}
}

// TestReadme runs each line that starts with $ in the README, and expects the
// lines under it. The test command is left out.
func TestReadme(t *testing.T) {
	need(t, "sh")
	f := newFolder(t)
	readme, err := os.ReadFile("../../README.md")
	check(t, err)
	check(t, os.CopyFS(f.path+"/testdata", os.DirFS("../../testdata")))
	commands := regexp.MustCompile("(?m)^\\$ (.*)\n((?:[^$`\n].*\n)*)").FindAllStringSubmatch(string(readme), -1)
	if len(commands) < 6 {
		t.Fatalf("the README has only %d commands", len(commands))
	}
	for _, c := range commands {
		line, want := strings.ReplaceAll(c[1], "go run ./cmd/strix", "strix"), c[2]
		switch {
		case strings.HasPrefix(line, "go test"):
		case strings.Contains(line, "go install"):
			install := folder{t, "../.."}.command("sh", "-c", line)
			install.Env = append(install.Env, "GOBIN="+f.path)
			check(t, install.Run())
			f.run(f.path+"/strix", "--version")
		case strings.HasPrefix(line, "strix serve"):
			f.serves(strings.Fields(line)[1:])
		default:
			if got := f.run("sh", "-ec", line); got != want {
				t.Errorf("%s\nprints %s", line, got)
			}
		}
	}
}

func (f folder) serves(args []string) {
	c := f.command("strix", append(args, "--addr=127.0.0.1:0")...)
	stderr, err := c.StderrPipe()
	check(f, err)
	check(f, c.Start())
	first := make([]byte, 200)
	n, _ := stderr.Read(first)
	check(f, c.Process.Kill())
	if _ = c.Wait(); !strings.Contains(string(first[:n]), "http://127.0.0.1:") {
		f.Errorf("serve says %q", first[:n])
	}
}

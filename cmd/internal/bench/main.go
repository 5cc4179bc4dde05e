//go:build linux

// Bench runs strix and its peers in turn, and prints the ratios of their medians.
//
//	go run ./cmd/internal/bench [-only GROUP,...] FOLDER
//
// The folder holds the corpora that docs/performance.md describes. A peer that is
// not installed is left out.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

var (
	only  = flag.String("only", "sort,build,count,logs,genomes,analyses,update", "the `groups` to run; there are also large, scale and segments")
	runs  = flag.Int("runs", 3, "the runs of anything that takes seconds")
	space = flag.String("work", "", "keep indexes and inputs in this `folder`, and use those that are there")

	corpora, work, strix, nothing string
)

// A corpus has a file for sorting in memory, and one to build from.
type corpus struct{ name, plain, source string }

var all = []corpus{{"hadoop", "hadoop.txt", "hadoop"}, {"chrX", "chrX.seq", "chrX.fa"}, {"bacteria", "bacteria.seq", "bacteria.fa"}, {"gcide", "gcide.txt", "gcide.txt"}}

var layouts = []string{"fast", "compact"}

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

func in(name string) string { return filepath.Join(corpora, name) }

// made returns a path in the work folder, which create makes unless it is there.
func made(name string, create func(path string)) string {
	path := filepath.Join(work, name)
	if _, err := os.Stat(path); err != nil {
		create(path)
	}
	return path
}

func (c corpus) index(layout string) string {
	return made(c.name+"."+layout, func(path string) { run(strix, "build", "--layout", layout, "-o", path, in(c.source)) })
}

func main() {
	log.SetFlags(0)
	if flag.Parse(); flag.NArg() == 3 && flag.Arg(0) == "sort" {
		sortOnce(flag.Arg(1), flag.Arg(2))
		return
	}
	if flag.NArg() != 1 {
		log.Fatal("usage: bench [-only GROUP,...] FOLDER")
	}
	if corpora, work = must(filepath.Abs(flag.Arg(0))), *space; work == "" {
		work = must(os.MkdirTemp("", "strix-bench"))
		defer os.RemoveAll(work)
	}
	must(0, os.MkdirAll(work, 0o777))
	strix, nothing = filepath.Join(work, "strix"), filepath.Join(work, "nothing")
	must(0, os.WriteFile(nothing+".go", []byte("package main\n\nfunc main() {}\n"), 0o666))
	for out, source := range map[string]string{strix: "github.com/strix-index/strix/cmd/strix", nothing: nothing + ".go"} {
		build := exec.Command("go", "build", "-o", out, source)
		build.Env, build.Stderr = append(os.Environ(), "CGO_ENABLED=0"), os.Stderr
		must(0, build.Run())
	}
	all = slices.DeleteFunc(all, func(c corpus) bool {
		_, err := os.Stat(in(c.plain))
		return err != nil
	})
	groups := map[string]func(){
		"sort": sorting, "build": building, "count": counting, "logs": logs, "genomes": genomes,
		"analyses": analyses, "update": updating, "large": largeLogs, "scale": scale, "segments": segments,
	}
	for name := range strings.SplitSeq(*only, ",") {
		if groups[name] == nil {
			log.Fatalf("there is no group %q", name)
		}
		fmt.Printf("\n## %s\n", name)
		groups[name]()
	}
}

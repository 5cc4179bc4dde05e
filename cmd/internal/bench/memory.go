//go:build linux

package main

import (
	"bytes"
	_ "embed"
	"fmt"
	"index/suffixarray"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"runtime"
	"testing"

	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/index/suffix"
)

//go:embed peers.cc.txt
var peersSource []byte

// peers returns the program that drives libdivsufsort and sdsl-lite. It is not
// there if they are not installed.
func peers() string {
	return made("peers", func(path string) {
		compile := exec.Command("c++", "-O3", "-DNDEBUG", "-march=native", "-x", "c++", "-", "-o", path, "-lsdsl", "-ldivsufsort", "-ldivsufsort64")
		compile.Stdin = bytes.NewReader(peersSource)
		if compile.Run() != nil {
			fmt.Println("libdivsufsort and sdsl-lite are left out: they do not compile")
		}
	})
}

// sortOnce is a process of its own, so that every sort starts with a new heap.
func sortOnce(sorter, file string) {
	text := must(os.ReadFile(file))
	fmt.Println(timed(func() {
		if sorter == "one" {
			runtime.GOMAXPROCS(1)
		}
		if sorter == "stdlib" {
			suffixarray.New(text)
		} else {
			must(suffix.Sort(text))
		}
	})())
}

func sorter(name, file string) trial { return reporting(must(os.Executable()), "sort", name, file) }

func sorting() {
	means := [3]float64{1, 1, 1}
	for _, c := range all {
		file := in(c.plain)
		m := inTurn(sorter("all", file), sorter("one", file), sorter("stdlib", file), reporting(peers(), "sort", file))
		report("Sort, "+c.name, m[0], "suffixarray.New", m[2])
		report("Sort, "+c.name, m[0], "libdivsufsort", m[3])
		report("Sort on one thread, "+c.name, m[1], "libdivsufsort", m[3])
		for i, speed := range []float64{m[2] / m[0], m[3] / m[0], m[3] / m[1]} {
			means[i] *= math.Pow(speed, 1/float64(len(all)))
		}
	}
	fmt.Printf("geometric means of those speeds: %.2f\n", means)
}

func build(args ...string) (t trial, peak *int64) {
	peak = new(int64)
	return func() float64 {
		must(0, os.RemoveAll(work+"/built"))
		r := run(append([]string{strix, "build", "-o", work + "/built"}, args...)...)
		*peak = max(*peak, r.peak)
		return r.seconds
	}, peak
}

func building() {
	for _, c := range all {
		fast, fastPeak := build("--layout=fast", in(c.source))
		compact, compactPeak := build("--layout=compact", in(c.source))
		m, n := inTurn(fast, compact, sorter("stdlib", in(c.plain))), sizeOf(in(c.plain))
		report("build, fast, "+c.name, m[0], "suffixarray.New", m[2])
		report("build, compact, "+c.name, m[1], "suffixarray.New", m[2])
		fmt.Printf("  per byte, fast and compact: memory %.2f and %.2f, size %.3f and %.3f\n",
			float64(*fastPeak)/n, float64(*compactPeak)/n, sizeOf(c.index("fast"))/n, sizeOf(c.index("compact"))/n)
	}
	const size = 32e6
	shorter, fibonacci := []byte("a"), []byte("ab")
	for len(fibonacci) < size {
		shorter, fibonacci = fibonacci, append(fibonacci[:len(fibonacci):len(fibonacci)], shorter...)
	}
	of := func(name string, text []byte) trial {
		t, _ := build("--format=raw", made(name, func(path string) { must(0, os.WriteFile(path, text[:size], 0o666)) }))
		return t
	}
	names := []string{"one byte", "ab", "Fibonacci"}
	m := inTurn(of(names[0], make([]byte, size)), of(names[1], bytes.Repeat([]byte("ab"), size)), of(names[2], fibonacci), of("English", must(os.ReadFile(in("gcide.txt")))))
	for i, name := range names {
		report("build, 32 MB of "+name, m[i], "English", m[3])
	}
}

// drawPatterns draws from a text, away from the gaps of a genome.
func drawPatterns(text []byte, n, length int) (patterns [][]byte) {
	buffer := make([]byte, 0, n*length)
	for rng := rand.New(rand.NewPCG(1, 1)); len(patterns) < n; {
		if p := text[rng.IntN(len(text)-length):][:length]; !bytes.Contains(p, []byte("NN")) {
			buffer = append(buffer, p...)
			patterns = append(patterns, buffer[len(buffer)-length:])
		}
	}
	return patterns
}

func counting() {
	const n = 1e6
	for _, c := range all {
		text := must(os.ReadFile(in(c.plain)))
		patterns, oracle := drawPatterns(text, n, 20), suffixarray.New(text)
		fast, compact := must(index.Open(c.index("fast"))), must(index.Open(c.index("compact")))
		loop := func(patterns [][]byte, f func(pattern []byte)) trial {
			return timed(func() {
				for _, p := range patterns {
					f(p)
				}
			})
		}
		batch := func(threads int) trial {
			return timed(func() {
				defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
				must(fast.CountAll(patterns))
			})
		}
		m := inTurn(loop(patterns, func(p []byte) { must(fast.Count(p)) }), batch(1), batch(2), loop(patterns, func(p []byte) { oracle.Lookup(p, 1) }))
		for i, what := range []string{"Count", "CountAll on one thread", "CountAll on two"} {
			report(what+", fast, "+c.name, m[i]/n, "Lookup", m[3]/n)
		}
		fmt.Println("  allocations of Count:", testing.AllocsPerRun(100, func() { must(fast.Count(patterns[0])) }))

		const few = 1e5
		file := made(c.name+".patterns", func(path string) { must(0, os.WriteFile(path, bytes.Join(patterns[:few], nil), 0o666)) })
		rng := rand.New(rand.NewPCG(2, 2))
		m = inTurn(loop(patterns[:few], func(p []byte) { must(compact.Count(p)) }), reporting(peers(), "count", in(c.plain), work+"/"+c.name+".csa", file),
			loop(patterns[:few], func([]byte) {
				must(0, compact.View(func(v *index.View) error {
					rank := rng.Int64N(v.All(0).Len())
					v.AppendAddresses(nil, index.Range{Lo: rank, Hi: rank + 1})
					return nil
				}))
			}), reporting(peers(), "position", in(c.plain), work+"/"+c.name+".csa", file))
		report("Count, compact, "+c.name, m[0]/few, "sdsl-lite", m[1]/few)
		report("one position, compact, "+c.name, m[2]/few, "sdsl-lite", m[3]/few)
		fast.Close()
		compact.Close()
	}
}

//go:build linux

package main

import (
	"bytes"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
)

const rare = "blk_1073746504_5680"

func writeFile(path string, data []byte) { must(0, os.WriteFile(path, data, 0o666)) }

func logs() {
	c := corpus{"hadoop", "hadoop.txt", "hadoop"}
	ids := made("ids", func(path string) {
		found := regexp.MustCompile(`blk_\d+_\d+`).FindAll(must(os.ReadFile(in(c.plain))), -1)
		slices.SortFunc(found, bytes.Compare)
		found = slices.CompactFunc(found, bytes.Equal)
		writeFile(path, bytes.Join(found[:min(len(found), 10000)], []byte("\n")))
	})
	zipped := made("hadoop.zst", func(path string) {
		if must(0, os.Mkdir(path, 0o777)); process("zstd") != nil {
			run("zstd", "-r", "--output-dir-flat", path, in(c.source))
		}
	})
	for _, layout := range layouts {
		search := func(args ...string) trial {
			return process(append([]string{strix, "search", c.index(layout)}, args...)...)
		}
		rg := func(args ...string) trial {
			return process(slices.Concat([]string{"rg", "-a"}, args, []string{in(c.source)})...)
		}
		for _, args := range [][]string{{rare}, {"-i", rare}, {"-E", "blk_10737465[0-9]+_568[0-9]"}} {
			compare(fmt.Sprint("search ", args, ", ", layout), search(args...), "nothing", process(nothing))
		}
		compare("locate a rare string, "+layout, process(strix, "locate", c.index(layout), rare), "nothing", process(nothing))
		compare("search a rare string, "+layout, search(rare), "rg", rg("-F", rare))
		for _, args := range [][]string{{"-c", "INFO"}, {"INFO"}} {
			compare(fmt.Sprint("search ", args, ", ", layout), search(args...), "rg", rg(args...))
			if layout == "compact" {
				compare(fmt.Sprint("search ", args, ", ", layout), search(args...), "rg -z", process(slices.Concat([]string{"rg", "-az"}, args, []string{zipped})...))
			}
		}
		compare("search 10,000 ids, "+layout, search("-f", ids), "rg", rg("-F", "-f", ids))
		compare("search [0-9]{5}[a-f]{2}, "+layout, search("-E", "[0-9]{5}[a-f]{2}"), "rg", rg("[0-9]{5}[a-f]{2}"))
	}
}

func genomes() {
	for _, c := range all {
		if !strings.HasSuffix(c.source, ".fa") {
			continue
		}
		patterns := drawPatterns(must(os.ReadFile(in(c.plain))), 200_000, 32)
		one := string(patterns[0][:20])
		compare("locate a 20-mer, "+c.name, process(strix, "locate", c.index("fast"), one), "nothing", process(nothing))
		compare("locate a 20-mer, "+c.name, process(strix, "locate", c.index("fast"), one), "seqkit", process("seqkit", "locate", "-j2", "-i", "-p", one, in(c.source)))
		if process("bowtie") == nil {
			continue
		}
		reads := made(c.name+".reads.fa", func(path string) {
			var fasta []byte
			for i, p := range patterns {
				fasta = fmt.Appendf(fasta, ">r%d\n%s\n", i, p)
			}
			writeFile(path, fasta)
		})
		bowtie := made(c.name+".bowtie", func(path string) {
			own, _ := build(in(c.source))
			report("build, "+c.name, inTurn(own)[0], "bowtie-build, once", run("bowtie-build", "--threads", "2", in(c.source), path).seconds)
			writeFile(path, nil)
		})
		for _, k := range []string{"0", "1", "2"} {
			compare("200,000 32-mers, -m "+k+", "+c.name, process(strix, "locate", "-j2", c.index("fast"), "--max-hits=10", "-m", k, "-f", reads),
				"bowtie", process("bowtie", "-p", "2", "-v", k, "-k", "10", "-f", "-x", bowtie, reads))
		}
	}
}

func analyses() {
	for _, c := range all {
		for _, layout := range layouts {
			own, _ := build("--layout", layout, in(c.source))
			trials, questions := []trial{own}, []string{"distinct", "longest-repeat", "repeats", "kmers -k 21 --histogram"}
			for _, q := range questions {
				trials = append(trials, process(slices.Concat([]string{strix, "analyze"}, strings.Fields(q), []string{c.index(layout)})...))
			}
			m := inTurn(trials...)
			for i, q := range questions {
				report(q+", "+layout+", "+c.name, m[i+1], "build", m[0])
			}
			if c.name == "chrX" {
				// Its longest repeat is a gap, so two places in it share what is left of that.
				var length, offset int
				var place string
				fmt.Sscanf(output(strix, "analyze", "longest-repeat", c.index(layout)), "%d %s\n%s", &length, new(string), &place)
				name := place[:strings.LastIndexByte(place, ':')+1]
				fmt.Sscan(place[len(name):], &offset)
				lcp := func(shared int) trial {
					return process(strix, "analyze", "lcp", c.index(layout), place, fmt.Sprint(name, offset+length+1-shared))
				}
				compare(fmt.Sprintf("lcp of %d, %s", length, layout), lcp(length), "lcp of 10,000", lcp(10_000))
			}
		}
	}
}

func updating() {
	folder := made("growing", func(path string) { must(0, os.CopyFS(path, os.DirFS(in("hadoop")))) })
	defer os.RemoveAll(folder)
	name := folder + "/" + must(os.ReadDir(folder))[0].Name()
	text, f := must(os.ReadFile(name)), must(os.OpenFile(name, os.O_APPEND|os.O_WRONLY, 0))
	defer f.Close()
	grow := func(size int) float64 {
		must(f.Write(text[:size]))
		text = text[size:]
		return run(strix, "update", work+"/built").seconds
	}
	own, _ := build(folder)
	m := inTurn(own, func() float64 { return grow(1e6) })
	report("update with 1 MB more", m[1], "build", m[0])
	var seconds float64
	for range 500 {
		seconds += grow(100e3)
	}
	fmt.Printf("500 updates of 100 kB take %s each, and leave %d segments\n", spell(seconds/500), len(must(os.ReadDir(work+"/built")))-2)
}

//go:build linux

package main

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/strix-index/strix/index"
)

func needDisk(gigabytes uint64) {
	var disk syscall.Statfs_t
	if must(0, syscall.Statfs(work, &disk)); disk.Bavail*uint64(disk.Bsize) < gigabytes*1e9 {
		log.Fatalf("this needs %d GB free in %s", gigabytes, work)
	}
}

func generate(name string, write func(w io.Writer)) string {
	return made(name, func(path string) {
		f := must(os.Create(path))
		w := bufio.NewWriterSize(f, 1<<20)
		write(w)
		must(0, w.Flush())
		must(0, f.Close())
	})
}

// manyLogs writes copies of the logs, each with its digits shuffled, so that no
// copy repeats another.
func manyLogs(name string, copies int) string {
	return generate(name, func(w io.Writer) {
		text, rng := must(os.ReadFile(in("hadoop.txt"))), rand.New(rand.NewPCG(1, 1))
		for range copies {
			must(w.Write(text))
			digits := rng.Perm(10)
			for i, c := range text {
				if c-'0' < 10 {
					text[i] = '0' + byte(digits[c-'0'])
				}
			}
		}
	})
}

func evict(folder string) {
	eachFile(folder, func(path string, _ int64) {
		f := must(os.Open(path))
		must(0, f.Sync())
		must(0, unix.Fadvise(int(f.Fd()), 0, 0, unix.FADV_DONTNEED))
		f.Close()
	})
}

func largeLogs() {
	needDisk(16)
	file := manyLogs("2GB.log", 10)
	defer os.Remove(file)
	for _, layout := range layouts {
		small, _ := build("--layout", layout, in("hadoop"))
		large, _ := build("--layout", layout, file)
		perTenth := inTurn(small)[0]
		report("build 2 GB, once; a tenth of it, "+layout, large()/10, "201 MB", perTenth)
		own, rg := []string{strix, "search", work + "/built", rare}, []string{"rg", "-aF", rare, file}
		compare("search 2 GB, "+layout, process(own...), "rg", process(rg...))
		var read int64
		cold := func(path string, args []string) trial {
			return func() float64 {
				evict(path)
				r := run(args...)
				if args[0] == strix {
					read = r.read
				}
				return r.seconds
			}
		}
		compare("search 2 GB, cold, "+layout, cold(work+"/built", own), "rg, cold", cold(file, rg))
		fmt.Printf("  strix read %d kB\n", read/1000)
	}
	must(0, os.RemoveAll(work+"/built"))
}

func scale() {
	needDisk(20)
	logs := manyLogs("4GB.log", 22)
	plantAndFind(logs, 0, 1<<31, 1<<32)
	plantAndFind(generate("genome.fa", func(w io.Writer) {
		fmt.Fprintln(w, ">g")
		writeBases(w, rand.New(rand.NewPCG(2, 2)), 3.1e9)
	}), len(">g\n"), 1<<31)

	files := made("files", func(path string) {
		text := must(os.ReadFile(in("hadoop.txt")))
		for i := range 100_000 {
			must(0, os.MkdirAll(fmt.Sprint(path, "/", i/1000), 0o777))
			writeFile(fmt.Sprint(path, "/", i/1000, "/", i, ".log"), text[i*2000:][:2000])
		}
	})
	reads := generate("reads.fq", func(w io.Writer) {
		for i, rng := 0, rand.New(rand.NewPCG(3, 3)); i < 5e6; i++ {
			fmt.Fprintf(w, "@read%d\n", i)
			writeBases(w, rng, 100)
			fmt.Fprintf(w, "\n+\n%s\n", strings.Repeat("I", 100))
		}
	})
	first := new(bytes.Buffer)
	writeBases(first, rand.New(rand.NewPCG(3, 3)), 24)
	for _, c := range [][4]string{{"100,000 files", files, "search", rare}, {"5 million reads", reads, "locate", first.String()}} {
		seconds := run("sh", "-c", `ulimit -n 32 && exec "$@"`, "sh", strix, "build", "--force", "-o", work+"/built", c[1]).seconds
		compare(fmt.Sprintf("%s, built in %s: %s", c[0], spell(seconds), c[2]), process(strix, c[2], work+"/built", c[3]), "nothing", process(nothing))
		must(0, os.RemoveAll(c[1]))
	}
	must(0, os.RemoveAll(work+"/built"))
}

func writeBases(w io.Writer, rng *rand.Rand, n int) {
	var letters [32]byte
	for ; n > 0; n -= len(letters) {
		for i, bits := 0, rng.Uint64(); i < len(letters); i, bits = i+1, bits>>2 {
			letters[i] = "ACGT"[bits&3]
		}
		must(w.Write(letters[:min(n, len(letters))]))
	}
}

// plantAndFind builds a file twice: once to learn where it is cut, and again with
// needles before, across and after each cut and each of the marks. The document
// starts so many bytes into the file, and is a sequence if that is not 0.
func plantAndFind(file string, header int, marks ...int64) {
	defer os.Remove(file)
	own, peak := build("--memory=4G", file)
	cuts := func() (cuts []int64) {
		ix := must(index.Open(work + "/built"))
		defer ix.Close()
		must(0, ix.View(func(v *index.View) error {
			cuts = v.Cuts()
			return nil
		}))
		return cuts
	}
	own()
	const needle = "GATTACACATTAGGATTACACATTAGGGATTACA"
	var offsets []int64
	planned, f := cuts(), must(os.OpenFile(file, os.O_RDWR, 0))
	defer f.Close()
	for _, mark := range append(marks, planned...) {
		for _, offset := range []int64{mark - 1000, mark - 10, mark + 1000} {
			must(f.WriteAt([]byte(needle), int64(header)+offset))
			offsets = append(offsets, offset)
		}
	}
	seconds, want := own(), ""
	slices.Sort(offsets)
	got := output(strix, "locate", "-P", work+"/built", needle)
	if header == 0 {
		for _, offset := range offsets {
			want += fmt.Sprintf("%s\t%d\n", file, offset)
		}
		got, want = got+output(strix, "search", "-nbo", work+"/built", needle), want+output("grep", "-aFnbo", needle, file)
	} else {
		_, got, _ = strings.Cut(got, "\n")
		for _, offset := range offsets {
			want += fmt.Sprintf("g\t%s\t%[1]s\t+\t%d\t%d\t%[1]s\n", needle, offset+1, offset+int64(len(needle)))
		}
	}
	if got != want || !slices.Equal(cuts(), planned) {
		log.Fatalf("%s: found\n%s\nwant\n%s", file, got, want)
	}
	fmt.Printf("%.2f GB with --memory 4G: %s, %d segments, peak %.2f GiB, index %.2f GB; all %d needles are right\n",
		sizeOf(file)/1e9, spell(seconds), len(planned)+1, float64(*peak)/(1<<30), sizeOf(work+"/built")/1e9, len(offsets))
}

func segments() {
	for _, n := range []float64{1, 10, 100, 1000} {
		run(strix, "build", "--force", "-o", work+"/built", "--segment-size", fmt.Sprintf("%.0f", sizeOf(in("hadoop.txt"))/n+1), in("hadoop.txt"))
		ix := must(index.Open(work + "/built"))
		m := inTurn(process(strix, "search", work+"/built", rare), timed(func() { must(ix.Count([]byte(rare))) }))
		fmt.Printf("%4d segments: search, whole process, %s; Count, once open, %s\n", ix.NumSegments(), spell(m[0]), spell(m[1]))
		ix.Close()
	}
}

package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// A genome has repeats with mutations, soft masking and gaps.
type genome struct {
	folder
	rng     *rand.Rand
	records []string
}

func newGenome(t *testing.T, oracles ...string) *genome {
	need(t, oracles...)
	g := &genome{folder: newFolder(t), rng: rand.New(rand.NewPCG(4, 4))}
	var fasta string
	for i := range 3 {
		var letters []byte
		for len(letters) < 3000 {
			switch part := g.random(60); {
			case i > 0 && g.rng.IntN(3) == 0:
				letters = append(letters, g.mutated(80, 2)...)
			case g.rng.IntN(9) == 0:
				letters = append(letters, strings.ToLower(part)+"NNNNN"...)
			default:
				letters = append(letters, part...)
			}
		}
		g.records = append(g.records, string(letters))
		fasta += fmt.Sprintf(">chr%d a description\n", i)
		for line := range slices.Chunk(letters, 70) {
			fasta += string(line) + "\n"
		}
	}
	g.write("genome.fa", fasta)
	g.run("strix", "build", "-o", "fast", "genome.fa")
	g.run("strix", "build", "-o", "compact", "--layout=compact", "--segment-size=1000", "genome.fa")
	return g
}

func (g *genome) random(n int) (letters string) {
	for range n {
		letters += pick(g.rng, "A", "C", "G", "T")
	}
	return letters
}

// mutated returns a part of a record with up to so many substitutions, and no N.
func (g *genome) mutated(length, changes int) string {
	record := pick(g.rng, g.records...)
	part := []byte(strings.ReplaceAll(strings.ToUpper(record[g.rng.IntN(len(record)-length):][:length]), "N", "A"))
	for range g.rng.IntN(changes + 1) {
		part[g.rng.IntN(length)] = g.random(1)[0]
	}
	return string(part)
}

func (g *genome) writePatterns(name string, n, length int) {
	var fasta string
	for i := range n {
		fasta += fmt.Sprintf(">p%d\n%s\n", i, g.mutated(length, 2))
	}
	g.write(name, fasta)
}

// rows returns the given columns of each line, in upper case and sorted.
func rows(output string, columns ...int) (all []string) {
	for line := range strings.Lines(strings.ToUpper(output)) {
		var row []string
		for i, field := range strings.Fields(line) {
			if len(columns) == 0 || slices.Contains(columns, i) {
				row = append(row, field)
			}
		}
		all = append(all, strings.Join(row, " "))
	}
	return slices.Sorted(slices.Values(all))
}

// agree runs a command on both indexes.
func (g *genome) agree(want []string, read func(output string) []string, command string, args ...string) {
	g.Helper()
	if len(want) < 2 {
		g.Fatalf("%s %q: the oracle gives only %q", command, args, want)
	}
	for _, ix := range []string{"fast", "compact"} {
		if got := read(g.run("strix", append([]string{command, ix}, args...)...)); !slices.Equal(got, want) {
			g.Errorf("%s %s %q:\n got %q\nwant %q", command, ix, args, got, want)
		}
	}
}

func TestAgainstSeqkit(t *testing.T) {
	g := newGenome(t, "seqkit")
	g.writePatterns("patterns.fa", 20, 11)
	across := strings.ToUpper(g.records[0][len(g.records[0])-5:] + g.records[0][:6])
	read := func(output string) []string { return rows(output, 0, 1, 2, 3, 4, 5, 6) }
	for _, flags := range []string{
		"-p GAATTC -p acgta", "-f patterns.fa", "-P -f patterns.fa", "-m 1 -f patterns.fa", "-m 2 -f patterns.fa",
		"-d -p RGATCY,GCNNNNNGC", "-c -p " + across, "--bed -p GGATC", "--gtf -p GGATC",
	} {
		g.agree(read(g.run("seqkit", append([]string{"locate", "-i", "genome.fa"}, strings.Fields(flags)...)...)), read, "locate", strings.Fields(flags)...)
	}
}

func TestAgainstSamtools(t *testing.T) {
	g := newGenome(t, "samtools")
	regions := []string{"chr1", "chr0:1-1", "chr2:900-1,200", "chr0:2990", "chr0:2900-99999", "{chr1}:61-120"}
	exact := func(output string) []string { return strings.Split(output, "\n") }
	for _, flags := range [][]string{nil, {"-i"}, {"-n", "7"}} {
		args := append(flags, regions...)
		g.agree(exact(g.run("samtools", append([]string{"faidx", "genome.fa"}, args...)...)), exact, "extract", args...)
	}
	// calmd works NM out anew from the reference, and says so where it differs.
	g.writePatterns("reads.fa", 40, 24)
	g.write("hits.sam", g.run("strix", "locate", "fast", "-m", "2", "--sam", "-f", "reads.fa"))
	if out, stderr, status := g.try("samtools", "calmd", "hits.sam", "genome.fa"); status != 0 || stderr != "" || !strings.Contains(out, "NM:i:2") {
		t.Errorf("samtools calmd: %d %s", status, stderr)
	}
}

func TestAgainstBowtie(t *testing.T) {
	g := newGenome(t, "bowtie", "bowtie-build")
	g.writePatterns("reads.fa", 200, 20)
	g.run("bowtie-build", "genome.fa", "bowtie")
	for _, k := range []string{"0", "1", "2"} {
		var want string
		for line := range strings.Lines(g.run("bowtie", "-a", "-v", k, "-f", "-x", "bowtie", "reads.fa")) {
			var name, strand, record string
			var offset int
			fmt.Sscan(line, &name, &strand, &record, &offset)
			want += fmt.Sprintln(record, name, strand, offset+1)
		}
		g.agree(rows(want), func(output string) []string {
			// bowtie leaves out a hit that covers an N.
			lines := slices.DeleteFunc(strings.SplitAfter(output, "\n")[1:], func(line string) bool { return strings.Contains(line, "N") })
			return rows(strings.Join(lines, ""), 0, 1, 3, 4)
		}, "locate", "-m", k, "-f", "reads.fa")
	}
}

func TestAgainstMummer(t *testing.T) {
	g := newGenome(t, "mummer")
	g.write("query.fa", fmt.Sprintf(">q1 first\n%s\n>q2\n%s\n", g.mutated(900, 40), g.random(500)+strings.ToLower(g.records[1][:700])))
	read := func(output string) []string {
		var all, title string
		for line := range strings.Lines(output) {
			if line[0] == '>' {
				title = strings.TrimSpace(line)
			}
			all += title + line
		}
		return rows(all)
	}
	for _, flags := range [][]string{{"-l", "20"}, {"-l", "9", "-b"}} {
		want := g.run("mummer", slices.Concat([]string{"-maxmatch", "-n", "-F"}, flags, []string{"genome.fa", "query.fa"})...)
		g.agree(read(want), read, "mems", append(flags, "query.fa")...)
	}
}

package index_test

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/query"
)

// These inputs would take hours if any step were quadratic in a run or a line.

func TestLongRunsAndLines(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds 70 MB")
	}
	t.Parallel()
	zeros := append(make([]byte, 20<<20), "\nthe needle\n"...)
	line := append(bytes.Repeat([]byte("0123456789"), 5<<20), "needle"...)
	ix := build(t, writeFiles(t, t.TempDir(), zeros, line), index.BuildOptions{})
	defer ix.Close()
	var lengths []int
	for found, err := range query.Search(background, ix, [][]byte{[]byte("needle")}, nil) {
		check(t, err)
		lengths = append(lengths, len(found.Text))
	}
	if !slices.Equal(lengths, []int{10, len(line)}) {
		t.Errorf("found lines of %v bytes", lengths)
	}
}

func TestGapAndSatellite(t *testing.T) {
	t.Parallel()
	rng, unit := rand.New(rand.NewPCG(7, 7)), make([]byte, 171)
	for i := range unit {
		unit[i] = "ACGT"[rng.IntN(4)]
	}
	fasta := ">x\n" + strings.Repeat("N", 3e6) + strings.Repeat(string(unit), 17000)
	ix := build(t, writeFiles(t, t.TempDir(), []byte(fasta)), index.BuildOptions{})
	defer ix.Close()
	if counts, err := ix.CountAll([][]byte{unit, []byte("NN")}); err != nil || !slices.Equal(counts, []int64{17000, 3e6 - 1}) {
		t.Errorf("counts: %v, %v", counts, err)
	}
	if n, err := query.LCP(ix, query.Place{}, query.Place{Offset: 1}); n != 3e6-1 || err != nil {
		t.Errorf("LCP: %d, %v", n, err)
	}
}

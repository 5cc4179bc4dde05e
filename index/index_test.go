package index_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"index/suffixarray"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/strix-index/strix/index"
)

var background = context.Background()

func TestTextAgainstScan(t *testing.T) {
	t.Parallel()
	every := make([]byte, 256)
	for i := range every {
		every[i] = byte(i)
	}
	parent := t.TempDir()
	rapid.Check(t, func(t *rapid.T) {
		letters := rapid.SampledFrom([][]byte{every, []byte("ab"), []byte("\x00\xff$#\n")}).Draw(t, "letters")
		documents := make([][]byte, rapid.IntRange(0, 9).Draw(t, "documents"))
		for i := range documents {
			documents[i] = drawText(t, letters, 20000)
		}
		options := drawOptions(t, len(bytes.Join(documents, nil)))
		options.Format = "raw"
		ix := build(t, writeFiles(t, parent, documents...), options)
		defer ix.Close()
		checkAnswers(t, ix, documents, letters)
		if _, texts, err := contentsOf(ix); err != nil || !slices.EqualFunc(texts, documents, bytes.Equal) {
			t.Fatalf("extracted %q, %v", texts, err)
		}
	})
}

func TestSequencesAgainstScan(t *testing.T) {
	t.Parallel()
	parent := t.TempDir()
	rapid.Check(t, func(t *rapid.T) {
		letters := []byte(rapid.SampledFrom([]string{"ACGT", "AAACCCGGGTTTN", "ACGTacgtUuNnRY-*", "AUE"}).Draw(t, "letters"))
		records := make([][]byte, rapid.IntRange(1, 9).Draw(t, "records"))
		var fasta []byte
		alphabet := index.Nucleotide
		for i := range records {
			records[i] = drawText(t, letters, 20000)
			fasta = fmt.Appendf(fasta, ">r%d\n%s\n", i, records[i])
			if e := bytes.Count(records[i], []byte("E")); e > 0 && 10*e >= len(records[i]) {
				alphabet = index.Protein
			}
		}
		fold := func(b []byte) []byte {
			if b = bytes.ToUpper(b); alphabet == index.Nucleotide {
				return bytes.ReplaceAll(b, []byte("U"), []byte("T"))
			}
			return b
		}
		options := drawOptions(t, len(fasta))
		options.Format = "fasta"
		ix := build(t, writeFiles(t, parent, nil, fasta, nil), options)
		defer ix.Close()
		if _, texts, err := contentsOf(ix); err != nil || !slices.EqualFunc(texts, records, bytes.Equal) || ix.Alphabet() != alphabet {
			t.Fatalf("extracted %q as %v, %v", texts, ix.Alphabet(), err)
		}
		for i := range records {
			records[i] = fold(records[i])
		}
		checkAnswers(t, ix, records, fold(letters))
	})
}

// A text this long has several levels in its top table and its sparse table.
func TestAgainstStandardLibrary(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(1, 2))
	var text []byte
	for len(text) < 400_000 {
		text = fmt.Appendf(text, "2026-01-%02d INFO a.long.shared.logger.name block %d\n", rng.IntN(3), rng.IntN(5000))
	}
	text = append(text, text[:100_000]...)
	oracle := suffixarray.New(text)
	for _, layout := range layouts {
		ix := build(t, writeFiles(t, t.TempDir(), text), index.BuildOptions{Layout: layout})
		defer ix.Close()
		check(t, ix.Verify(background, nil))
		for range 300 {
			from := []int{rng.IntN(len(text) - 80), rng.IntN(1100), len(text) - 80 - rng.IntN(1100)}[rng.IntN(3)]
			var part bytes.Buffer
			if err := ix.Extract(background, &part, 0, int64(from), int64(from+80)); err != nil || !bytes.Equal(part.Bytes(), text[from:from+80]) {
				t.Fatalf("%v: at %d is %q, %v", layout, from, &part, err)
			}
			pattern := text[from : from+1+rng.IntN(80)]
			if got, err := ix.Count(pattern); err != nil || got != int64(len(oracle.Lookup(pattern, -1))) {
				t.Fatalf("%v: Count(%q) = %d, %v", layout, pattern, got, err)
			}
		}
		check(t, ix.View(func(v *index.View) error {
			copied := int64(len(text) - 100_000)
			for a := int64(0); a < 100_000; a += 997 {
				if got := v.CommonPrefix(a, copied+a); got != 100_000-a {
					t.Fatalf("%v: CommonPrefix(%d, %d) = %d", layout, a, copied+a, got)
				}
			}
			return nil
		}))
	}
}

func TestCountDoesNotAllocate(t *testing.T) {
	ix := build(t, writeFiles(t, t.TempDir(), []byte("banana"), []byte("bandana")), index.BuildOptions{Layout: index.Fast})
	defer ix.Close()
	pattern := []byte("ana")
	if n := testing.AllocsPerRun(100, func() { _, _ = ix.Count(pattern) }); n != 0 {
		t.Errorf("Count allocates %v times", n)
	}
	if _, err := ix.Count(nil); !errors.Is(err, index.ErrEmptyPattern) {
		t.Errorf("Count(nil): %v", err)
	}
}

func TestCloseDuringQueries(t *testing.T) {
	ix := build(t, writeFiles(t, t.TempDir(), bytes.Repeat([]byte("banana"), 1000)), index.BuildOptions{})
	var started, finished sync.WaitGroup
	for range 4 {
		started.Add(1)
		finished.Go(func() {
			for once := sync.OnceFunc(started.Done); ; once() {
				if n, err := ix.Count([]byte("nan")); n != 1000 {
					if once(); !errors.Is(err, index.ErrClosed) {
						t.Errorf("Count = %d, %v", n, err)
					}
					return
				}
			}
		})
	}
	started.Wait()
	check(t, ix.Close())
	finished.Wait()
	check(t, ix.Close())
}

func TestLoadAtAnyAlignment(t *testing.T) {
	for shift := range 9 {
		ix, err := index.Load(append(make([]byte, shift, shift+len(packed)), packed...)[shift:])
		check(t, err)
		check(t, errors.Join(ix.Verify(background, nil), ix.Close()))
	}
}

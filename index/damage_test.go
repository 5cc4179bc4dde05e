package index_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/query"
)

// samples builds a small index of each layout and kind, with a cut document.
func samples(t testing.TB) (paths []string) {
	for _, layout := range layouts {
		for _, text := range []string{"banana ACA\nbandana\n" + strings.Repeat("a line ACAT\n", 12), ">a\nACAcgu\n>b\nNNN" + strings.Repeat("GATTACA", 20)} {
			folder := writeFiles(t, t.TempDir(), []byte(text))
			build(t, folder, index.BuildOptions{Layout: layout, WriteOptions: index.WriteOptions{SegmentSize: 120}}).Close()
			paths = append(paths, folder+".strix")
		}
	}
	return paths
}

func pack(t testing.TB, path string) []byte {
	ix, err := index.Open(path)
	check(t, err)
	defer ix.Close()
	check(t, ix.Pack(background, path+".pack", true))
	packed, err := os.ReadFile(path + ".pack")
	check(t, err)
	return packed
}

// questions read every kind of table.
var questions = []func(*index.Index) (any, error){
	func(ix *index.Index) (any, error) { return ix.Count([]byte("ACA")) },
	func(ix *index.Index) (any, error) { return locate(ix, []byte("A")) },
	func(ix *index.Index) (any, error) {
		names, texts, err := contentsOf(ix)
		return fmt.Sprint(names, texts), err
	},
	func(ix *index.Index) (any, error) {
		return query.Count(background, ix, [][]byte{[]byte("TTACAG")}, &query.LocateOptions{Mismatches: 1})
	},
	func(ix *index.Index) (any, error) {
		return query.LCP(ix, query.Place{Document: ix.NumDocuments() - 1, Offset: 3}, query.Place{Document: ix.NumDocuments() - 1, Offset: 31})
	},
	func(ix *index.Index) (numbers any, err error) {
		for line, failure := range query.Search(background, ix, [][]byte{[]byte("an")}, &query.SearchOptions{Numbers: true, IgnoreCase: true}) {
			if numbers, err = fmt.Sprint(numbers, line), failure; errors.Is(err, query.ErrKind) {
				return nil, nil
			}
		}
		return numbers, err
	},
}

func answers(t testing.TB, ix *index.Index, err error) (all []string) {
	check(t, err)
	defer ix.Close()
	for _, ask := range questions {
		answer, err := ask(ix)
		check(t, err)
		all = append(all, fmt.Sprint(answer))
	}
	return all
}

// checkDamaged holds a damaged index to the right answers or an error that says
// so, and has Verify find the damage.
func checkDamaged(t *testing.T, what string, want []string, ix *index.Index, err error) {
	t.Helper()
	if err == nil {
		defer ix.Close()
		for i, ask := range questions {
			if answer, err := ask(ix); err == nil && fmt.Sprint(answer) != want[i] || err != nil && !errors.Is(err, index.ErrDamaged) {
				t.Fatalf("%s: question %d: %v, %v", what, i, answer, err)
			}
		}
		err = ix.Verify(background, nil)
	}
	if !errors.Is(err, index.ErrDamaged) {
		t.Fatalf("%s: %v", what, err)
	}
}

func TestEveryFlipAndTruncation(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("it tries every byte")
	}
	for _, path := range samples(t) {
		ix, err := index.Open(path)
		want, packed := answers(t, ix, err), pack(t, path)
		for at := range packed {
			packed[at] ^= 1 << (at % 8)
			ix, err := index.Load(packed)
			checkDamaged(t, fmt.Sprint("packed, flipped at ", at), want, ix, err)
			packed[at] ^= 1 << (at % 8)
			if ix, err = index.Load(packed[:at]); at >= 8 || !errors.Is(err, index.ErrNotIndex) {
				checkDamaged(t, fmt.Sprint("packed, cut at ", at), want, ix, err)
			}
		}
		names, _ := filepath.Glob(path + "/*.[sd]*")
		for _, name := range names {
			data, err := os.ReadFile(name)
			f, other := os.OpenFile(name, os.O_WRONLY, 0)
			check(t, errors.Join(err, other))
			// Catalogs differ little, so they share their bytes out.
			step := 1 + len(data)/8000
			for at := len(data) - 1; at >= 0; at -= min(step, 1+(len(data)-at)/64) {
				_, err := f.WriteAt([]byte{data[at] ^ 1<<(at%8)}, int64(at))
				check(t, err)
				ix, err := index.Open(path)
				checkDamaged(t, fmt.Sprint(name, " flipped at ", at), want, ix, err)
				check(t, f.Truncate(int64(at)))
				ix, err = index.Open(path)
				checkDamaged(t, fmt.Sprint(name, " cut at ", at), want, ix, err)
				_, err = f.WriteAt(data[at:], int64(at))
				check(t, err)
			}
			check(t, f.Close())
		}
	}
}

func TestEachFaultHasItsError(t *testing.T) {
	t.Parallel()
	paths := samples(t)
	segment := func(path string) string {
		names, _ := filepath.Glob(path + "/*.seg")
		return names[0]
	}
	expect := func(err, kind error, words string) {
		t.Helper()
		if !errors.Is(err, kind) || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want %q", err, words)
		}
	}
	check(t, os.Rename(segment(paths[0]), segment(paths[1])))
	_, err := index.Open(paths[0])
	expect(err, index.ErrDamaged, "this segment is missing")
	_, err = index.Open(paths[1])
	expect(err, index.ErrDamaged, "belongs to another index")

	for _, name := range []string{segment(paths[2]), filepath.Join(paths[2], "catalog.db")} {
		data, err := os.ReadFile(name)
		check(t, err)
		data[len(data)-16]++
		check(t, os.WriteFile(name, resealed(data), 0o666))
		_, err = index.Open(paths[2])
		expect(err, index.ErrVersion, filepath.Base(name)+": index has a newer format: version 2")
	}
	if runtime.GOOS == "windows" {
		return // a mapped file cannot be cut
	}
	for _, keep := range []int64{0, 100} {
		path := samples(t)[0]
		ix, err := index.Open(path)
		check(t, errors.Join(err, ix.Verify(background, nil), os.Truncate(segment(path), keep)))
		for _, ask := range questions {
			_, err := ask(ix)
			expect(err, index.ErrDamaged, "")
		}
		expect(ix.Verify(background, nil), index.ErrDamaged, "")
		check(t, ix.Close())
	}
}

var le = binary.LittleEndian

// resealed makes the checksum in a trailer right.
func resealed(data []byte) []byte {
	if end := len(data) - 20; end >= 0 && int64(le.Uint32(data[end:])) <= int64(end) {
		le.PutUint32(data[end+8:], crc32.ChecksumIEEE(data[end-int(le.Uint32(data[end:])):end+8]))
	}
	return data
}

// exercise asks every question. Whatever the bytes, nothing may panic or hang.
func exercise(packed []byte) {
	ix, err := index.Load(packed)
	if err != nil {
		return
	}
	defer ix.Close()
	for _, ask := range questions {
		_, _ = ask(ix)
	}
	_, _ = ix.Info()
	_, _ = query.LongestRepeat(background, ix, nil)
	_, _ = query.Repeats(background, ix, &query.RepeatOptions{Top: 1})
	_, _ = query.TopKmers(background, ix, 2, 1, &query.AnalysisOptions{Memory: 1000})
	_ = ix.Verify(background, nil)
}

// FuzzSegment overwrites a part of a segment's body, and makes its checksums
// right, so that the decoders are reached.
func FuzzSegment(f *testing.F) {
	var packs [][]byte
	for _, path := range samples(f) {
		check(f, index.Merge(background, path+".one", []string{path}, &index.MergeOptions{Rebuild: true}))
		packs = append(packs, pack(f, path), pack(f, path+".one"))
		for at := uint16(0); at < 6000; at += 61 {
			f.Add(uint8(len(packs)-1-int(at%2)), at, []byte{byte(at), 0xff}[:1+at%3/2])
		}
	}
	f.Fuzz(func(_ *testing.T, which uint8, at uint16, patch []byte) {
		packed := slices.Clone(packs[int(which)%len(packs)])
		end := 8 + bytes.Index(packed[8:], []byte("STRIXSEG")) - 12 // of the first directory
		summed := end - int(le.Uint32(packed[end:]))
		blocks := (summed + 4099) / 4100
		body := packed[:summed-4*blocks]
		copy(body[int(at)%len(body):], patch)
		for i := range blocks {
			le.PutUint32(packed[len(body)+4*i:], crc32.ChecksumIEEE(body[4096*i:min(4096*(i+1), len(body))]))
		}
		exercise(packed)
	})
}

// FuzzPacked does the same for the catalog in a packed file.
func FuzzPacked(f *testing.F) {
	packed := pack(f, samples(f)[0])
	start := len(packed) - 20 - int(le.Uint32(packed[len(packed)-20:]))
	f.Add(packed[start : len(packed)-20])
	f.Fuzz(func(_ *testing.T, records []byte) {
		exercise(resealed(slices.Concat(le.AppendUint32(slices.Concat(packed[:start], records), uint32(len(records))), packed[len(packed)-16:])))
	})
}

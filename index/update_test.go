package index_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/strix-index/strix/index"
)

// describe returns all that an index holds, once it has proved sound.
func describe(t rapid.TB, path string) string {
	t.Helper()
	ix, err := index.Open(path)
	check(t, err)
	defer ix.Close()
	check(t, ix.Verify(background, nil))
	names, texts, err := contentsOf(ix)
	check(t, err)
	all := fmt.Sprintf("%v %q %q", ix.Alphabet(), names, texts)
	for _, pattern := range []string{"a", "ab", "b\na", "ACA", "aaaaaaaaaaaaaaaaaaaa"} {
		addresses, err := locate(ix, ix.Alphabet().Fold([]byte(pattern)))
		check(t, err)
		all += fmt.Sprint(addresses)
	}
	return all
}

func status(t rapid.TB, path string) []index.Change {
	ix, err := index.Open(path)
	check(t, err)
	defer ix.Close()
	changes, err := ix.Status(background)
	check(t, err)
	return changes
}

func appendFile(t rapid.TB, name string, text []byte) {
	check(t, os.MkdirAll(filepath.Dir(name), 0o777))
	f, err := os.OpenFile(name, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o666)
	check(t, err)
	_, err = f.Write(text)
	check(t, errors.Join(err, f.Close()))
}

func gzipped(text []byte) []byte {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	w.Write(text)
	w.Close()
	return b.Bytes()
}

// changeFiles does to a folder what loggers and their rotation do.
func changeFiles(t *rapid.T, folder string, sequences bool) {
	for range rapid.IntRange(1, 4).Draw(t, "changes") {
		name := filepath.Join(folder, rapid.SampledFrom([]string{"a", "a.1", "a-b/c", "a-b.d", "z.gz"}).Draw(t, "file"))
		action := rapid.SampledFrom([]string{"append", "append", "append", "rewrite", "empty", "remove", "rotate"}).Draw(t, "action")
		old, _ := os.ReadFile(name)
		text := drawText(t, []byte("ab\n"), 300)
		if sequences {
			text = drawText(t, []byte(rapid.SampledFrom([]string{"AC", "Acu", "AC", "AE"}).Draw(t, "letters")), 300)
			if len(old) == 0 || action == "rewrite" || rapid.Bool().Draw(t, "record") {
				text = append([]byte("\n>id\n"), text...)
			}
		}
		if filepath.Ext(name) == ".gz" {
			text = gzipped(text)
		}
		switch action {
		case "append":
			appendFile(t, name, text)
		case "rotate":
			_ = os.Rename(filepath.Join(folder, "a"), filepath.Join(folder, "a.1"))
		default:
			if _ = os.Remove(name); action != "remove" {
				appendFile(t, name, text[:len(text)*strings.Count(action, "rewrite")])
			}
		}
	}
}

func drawFolder(t *rapid.T, parent string) (folder string, options index.BuildOptions, sequences bool) {
	folder, options, sequences = writeFiles(t, parent), drawOptions(t, 1200), rapid.Bool().Draw(t, "sequences")
	if options.Force = true; sequences {
		options.Format = "fasta"
	}
	changeFiles(t, folder, sequences)
	return folder, options, sequences
}

func TestUpdateEqualsBuild(t *testing.T) {
	t.Parallel()
	parent := t.TempDir()
	rapid.Check(t, func(t *rapid.T) {
		folder, options, sequences := drawFolder(t, parent)
		path, fresh := folder+".strix", folder+".fresh"
		check(t, index.Build(background, path, []string{folder}, &options))
		for range 4 {
			changeFiles(t, folder, sequences)
			before, prune := status(t, path), rapid.IntRange(0, 3).Draw(t, "prune") > 0
			changes, err := index.Update(background, path, nil, &index.UpdateOptions{Prune: prune})
			if check(t, err); !slices.Equal(changes, before) {
				t.Fatalf("the status was %v, and the update says %v", before, changes)
			}
			gone := slices.DeleteFunc(changes, func(c index.Change) bool { return prune || c.State != index.Gone })
			if left := status(t, path); !slices.Equal(left, gone) {
				t.Fatalf("the update leaves %v, want %v", left, gone)
			}
			got := describe(t, path)
			if len(gone) == 0 {
				check(t, index.Build(background, fresh, []string{folder}, &options))
				if want := describe(t, fresh); got != want {
					t.Fatalf("updated: %s\nbuilt:   %s", got, want)
				}
			}
			if segments, _ := filepath.Glob(filepath.Join(path, "*.seg")); len(segments) > 0 {
				check(t, errors.Join(os.RemoveAll(fresh), os.CopyFS(fresh, os.DirFS(path)), os.Remove(filepath.Join(fresh, "catalog.db"))))
				if check(t, index.Recover(background, fresh)); describe(t, fresh) != got {
					t.Fatalf("recovered: %s\nlost:      %s", describe(t, fresh), got)
				}
			}
		}
	})
}

func TestPartsAndMergeEqualBuild(t *testing.T) {
	t.Parallel()
	parent := t.TempDir()
	rapid.Check(t, func(t *rapid.T) {
		a, options, sequences := drawFolder(t, parent)
		b := writeFiles(t, parent)
		for range 3 {
			changeFiles(t, b, sequences)
		}
		whole, parts := a+".whole", a+".planned"
		check(t, index.Build(background, whole, []string{a, b}, &options))
		want := describe(t, whole)

		plan, err := index.NewPlan(background, parts, []string{a, b}, rapid.IntRange(0, 7).Draw(t, "parts"), &options)
		check(t, err)
		check(t, plan.Save())
		for number := plan.NumParts() - 1; number >= 0; number-- {
			if plan.Publish(background, nil) == nil {
				t.Fatalf("published without part %d", number)
			}
			plan, err = index.OpenPlan(parts)
			check(t, errors.Join(err, plan.BuildPart(background, number, nil)))
		}
		if check(t, plan.Publish(background, nil)); describe(t, parts) != want || len(status(t, parts)) > 0 {
			t.Fatalf("in parts: %s %v\nat once:  %s", describe(t, parts), status(t, parts), want)
		}

		if strings.HasPrefix(want, "protein") {
			options.Alphabet = index.Protein
		}
		check(t, index.Build(background, a+".strix", []string{a}, &options))
		options.Layout = rapid.SampledFrom(layouts).Draw(t, "second layout")
		check(t, index.Build(background, b+".strix", []string{b}, &options))
		merge := index.MergeOptions{Force: true, Rebuild: rapid.Bool().Draw(t, "rebuild"), Layout: index.Layout(rapid.IntRange(0, 2).Draw(t, "merged layout"))}
		check(t, index.Merge(background, a+".strix", []string{a + ".strix", b + ".strix"}, &merge))
		ix, err := index.Open(a + ".strix")
		check(t, err)
		defer ix.Close()
		if check(t, ix.Pack(background, a+".pack", false)); ix.NumDocuments() > 0 && describe(t, a+".pack") != want || merge.Rebuild && ix.NumSegments() > 1 {
			t.Fatalf("merged: %s in %d segments\nbuilt:  %s", describe(t, a+".pack"), ix.NumSegments(), want)
		}

		changeFiles(t, b, sequences)
		options.Alphabet = 0
		check(t, index.Build(background, whole, []string{a, b}, &options))
		_, err = index.Update(background, parts, nil, &index.UpdateOptions{Prune: true})
		if check(t, err); describe(t, parts) != describe(t, whole) {
			t.Fatalf("updated: %s\nbuilt:   %s", describe(t, parts), describe(t, whole))
		}
	})
}

func TestUpdatesMergeSmallSegments(t *testing.T) {
	t.Parallel()
	folder := writeFiles(t, t.TempDir(), bytes.Repeat([]byte("an old line\n"), 400_000))
	first := build(t, folder, index.BuildOptions{Layout: index.Fast})
	defer first.Close()
	large, _ := filepath.Glob(folder + ".strix/*.seg")
	for i := range 100 {
		appendFile(t, filepath.Join(folder, "000"), bytes.Repeat([]byte("a new line\n"), 1000-9*i))
		_, err := index.Update(background, folder+".strix", nil, nil)
		check(t, err)
	}
	if now, _ := filepath.Glob(folder + ".strix/*.seg"); len(now) > 6 || !slices.Contains(now, large[0]) {
		t.Errorf("%v became %v", large, now)
	}
	if n, err := first.Count([]byte("line")); n != 400_000 || !first.Stale() {
		t.Errorf("the open index counts %d, %v; stale %v", n, err, first.Stale())
	}
}

func TestSameSizeAndTimeIsStillAChange(t *testing.T) {
	t.Parallel()
	folder := writeFiles(t, t.TempDir(), []byte("head\nold\n"))
	build(t, folder, index.BuildOptions{}).Close()
	name := filepath.Join(folder, "000")
	info, err := os.Stat(name)
	check(t, errors.Join(err, os.WriteFile(name, []byte("head\nnew\n"), 0o666), os.Chtimes(name, info.ModTime(), info.ModTime())))
	if got := status(t, folder+".strix"); !slices.Equal(got, []index.Change{{Name: name, State: index.Replaced}}) {
		t.Errorf("status: %v", got)
	}
}

func TestFileThatGrowsDuringABuild(t *testing.T) {
	t.Parallel()
	text := bytes.Repeat([]byte("line\n"), 50_000)
	folder := writeFiles(t, t.TempDir(), text)
	var options index.BuildOptions
	options.Progress = func(index.Progress) {
		appendFile(t, filepath.Join(folder, "000"), []byte("more\n"))
		_, err := index.Update(background, folder+".strix", nil, nil)
		if err == nil {
			t.Error("a second writer got in")
		}
	}
	ix := build(t, folder, options)
	defer ix.Close()
	if _, texts, err := contentsOf(ix); err != nil || !bytes.Equal(texts[0], text) {
		t.Fatalf("indexed %d bytes, %v", len(texts[0]), err)
	}
	changes, err := index.Update(background, folder+".strix", nil, &index.UpdateOptions{WriteOptions: index.WriteOptions{Progress: func(index.Progress) {
		if _, err := index.Update(background, folder+".strix", nil, nil); !errors.Is(err, index.ErrLocked) {
			t.Errorf("a second writer: %v", err)
		}
	}}})
	if check(t, err); len(changes) != 1 || changes[0].State != index.Grown {
		t.Errorf("changes: %v", changes)
	}
}

func TestReadersDuringUpdates(t *testing.T) {
	t.Parallel()
	folder := writeFiles(t, t.TempDir(), []byte("x"), []byte("y"))
	build(t, folder, index.BuildOptions{}).Close()
	done := make(chan error)
	go func() {
		var err error
		for i := 0; i < 40 && err == nil; i++ {
			appendFile(t, filepath.Join(folder, "000"), []byte("x"))
			appendFile(t, filepath.Join(folder, "001"), []byte("y"))
			_, err = index.Update(background, folder+".strix", nil, nil)
		}
		done <- err
	}()
	for {
		ix, err := index.Open(folder + ".strix")
		check(t, err)
		counts, err := ix.CountAll([][]byte{[]byte("x"), []byte("y")})
		if check(t, errors.Join(err, ix.Close())); counts[0] != counts[1] {
			t.Fatalf("half an update: %v", counts)
		}
		select {
		case err := <-done:
			check(t, err)
			return
		default:
		}
	}
}

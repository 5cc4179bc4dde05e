package index_test

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/strix-index/strix/index"
)

func frozenSources(t *testing.T, kind string) (names []string, texts [][]byte) {
	read := func(name string) []byte {
		text, err := os.ReadFile("../testdata/" + name)
		check(t, err)
		return text
	}
	if kind == "logs" {
		return []string{"logs/api.log", "logs/db.log"}, [][]byte{read("logs/api.log"), read("logs/db.log")}
	}
	for _, record := range strings.Split(string(read(kind+".fa")), ">")[1:] {
		title, lines, _ := strings.Cut(record, "\n")
		names, texts = append(names, strings.Fields(title)[0]), append(texts, []byte(strings.ReplaceAll(lines, "\n", "")))
	}
	return names, texts
}

func TestFormatVersion1(t *testing.T) {
	t.Parallel()
	for _, kind := range []string{"logs", "genome", "proteins"} {
		for _, form := range []string{"fast.strix", "compact.strix", "fast.pack", "compact.pack"} {
			t.Run(kind+"-"+form, func(t *testing.T) { checkFrozen(t, kind, "../testdata/v1/"+kind+"-"+form) })
		}
	}
}

func checkFrozen(t *testing.T, kind, path string) {
	ix, err := index.Open(path)
	check(t, err)
	defer ix.Close()
	check(t, ix.Verify(background, nil))
	wantNames, documents := frozenSources(t, kind)
	if names, texts, err := contentsOf(ix); err != nil || !slices.Equal(names, wantNames) || !slices.EqualFunc(texts, documents, bytes.Equal) {
		t.Fatalf("it holds %q, %v", names, err)
	}
	for i := range documents {
		if kind != "logs" {
			documents[i] = bytes.ReplaceAll(bytes.ToUpper(documents[i]), []byte("U"), []byte("T"))
		}
	}
	all := bytes.Join(documents, nil)
	for at := 0; at+40 < len(all); at += len(all) / 60 {
		pattern := all[at : at+1+at%40]
		if got, err := locate(ix, pattern); err != nil || !slices.Equal(got, scan(documents, pattern)) {
			t.Fatalf("%q is at %v, %v", pattern, got, err)
		}
	}
	// A later release must be able to write to it too.
	want, copied := describe(t, path), filepath.Join(t.TempDir(), "copy")
	check(t, index.Merge(background, copied, []string{path}, nil))
	_, err = index.Update(background, copied, nil, nil)
	check(t, err)
	check(t, os.Remove(filepath.Join(copied, "catalog.db")))
	if check(t, index.Recover(background, copied)); describe(t, copied) != want {
		t.Error("it differs once it is merged, updated and recovered")
	}
}

package index_test

import (
	"context"
	_ "embed"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/strix-index/strix/index"
)

func Example() {
	folder, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(folder)
	path := filepath.Join(folder, "logs.strix")
	if err := index.Build(context.Background(), path, []string{"../testdata/logs"}, nil); err != nil {
		log.Fatal(err)
	}

	ix, err := index.Open(path)
	if err != nil {
		log.Fatal(err)
	}
	defer ix.Close()
	fmt.Println(ix.CountAll([][]byte{[]byte("status=200"), []byte("status=503")}))
	// Output: [296 34] <nil>
}

// This file comes from: strix pack -o banana.pack banana.strix
//
//go:embed testdata/banana.pack
var packed []byte

func ExampleLoad() {
	ix, err := index.Load(packed)
	if err != nil {
		log.Fatal(err)
	}
	defer ix.Close()
	fmt.Println(ix.Count([]byte("ana")))
	// Output: 2 <nil>
}

package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/strix-index/strix/cmd/strix/internal/print"
	"github.com/strix-index/strix/index"
)

func (a *app) build() *cobra.Command {
	var o index.BuildOptions
	var path string
	c := &cobra.Command{
		Use:   "build -o INDEX [flags] PATH... | -",
		Short: "Index files, folders or the standard input",
		Long: `Index files, all files below folders, or the standard input.

Compression (gzip, zstd, bzip2, xz), UTF-16 and UTF-32, FASTA and FASTQ are told by
content. The index holds the text, so it answers with the files gone. A build that
fails or is interrupted changes nothing.`,
		Example: `  strix build -o logs.strix /var/log/app
  strix build -o logs.strix --include '*.log*' --memory 2G /var/log
  journalctl | strix build -o journal.strix -
  strix build -o genome.strix genome.fa.gz`,
		Args: arguments(1, -1),
		RunE: func(c *cobra.Command, inputs []string) error {
			return a.writing(c, path, &o.WriteOptions, func() error { return index.Build(a.ctx, path, inputs, &o) })
		},
	}
	outputFlags(c.Flags(), &path, &o.Force)
	buildFlags(c.Flags(), &o)
	a.jsonFlag(c)
	return c
}

func outputFlags(flags *pflag.FlagSet, path *string, force *bool) {
	flags.SortFlags = false
	flags.StringVarP(path, "output", "o", "", "write to `PATH`")
	flags.BoolVar(force, "force", false, "replace an index that is already there")
}

func buildFlags(flags *pflag.FlagSet, o *index.BuildOptions) {
	flags.StringVar(&o.Format, "format", "auto", "read files as `KIND`: auto, text, raw, fasta or fastq")
	flags.StringVar(&o.Encoding, "encoding", "", "transcode from the encoding `NAME`, such as latin1")
	alphabets := []index.Alphabet{0, index.Nucleotide, index.Nucleotide, index.Nucleotide, index.Protein}
	choiceFlag(flags, "alphabet", "sequences are of `KIND`: auto, dna, rna or protein", []string{"auto", "dna", "rna", "nucleotide", "protein"}, func(i int) { o.Alphabet = alphabets[i] })
	filterFlags(flags, &o.Filter)
	flags.BoolVar(&o.Salvage, "salvage", false, "index the readable part of a damaged compressed file")
	layoutFlag(flags, &o.Layout, "compact for text, fast for sequences")
	writeFlags(flags, &o.WriteOptions)
}

func layoutFlag(flags *pflag.FlagSet, layout *index.Layout, otherwise string) {
	choiceFlag(flags, "layout", "`LAYOUT` is fast or compact (default "+otherwise+")", []string{"fast", "compact"}, func(i int) {
		*layout = []index.Layout{index.Fast, index.Compact}[i]
	})
}

func writeFlags(flags *pflag.FlagSet, o *index.WriteOptions) {
	flags.Var((*size)(&o.SegmentSize), "segment-size", "put at most this much text in a segment")
	resourceFlags(flags, o)
}

func resourceFlags(flags *pflag.FlagSet, o *index.WriteOptions) {
	memoryFlag(flags, &o.Memory)
	flags.IntVarP(&o.Threads, "threads", "j", 0, "use at most `N` cores (default all)")
}

func memoryFlag(flags *pflag.FlagSet, memory *int64) {
	flags.Var((*size)(memory), "memory", "use at most this much memory (default half of what is free)")
}

// prepare connects a long write to the console and to Ctrl-C.
func (a *app) prepare(o *index.WriteOptions) error {
	a.catchInterrupts()
	o.Warn, o.Progress = a.console.Warn, a.console.Progress
	return (*threads)(&o.Threads).apply()
}

// writing runs write, and sums up the index that it leaves at path.
func (a *app) writing(c *cobra.Command, path string, o *index.WriteOptions, write func() error) error {
	if path == "" {
		return usageError(c, "name the output with -o")
	}
	if err := a.prepare(o); err != nil {
		return err
	}
	start := time.Now()
	if err := write(); err != nil {
		return err
	}
	elapsed := time.Since(start)
	ix, err := index.Open(path)
	if err != nil {
		return err
	}
	defer ix.Close()
	info, err := ix.Info()
	if err != nil {
		return err
	}
	if a.json {
		return infoObject(a.out.Object(), ix, info).End()
	}
	a.console.Printf("%s: %s, %s of %v; %v layout, %s, %s; %.1f s", path, print.Plural(ix.NumDocuments(), "document"), print.Size(ix.Len()),
		contentOf(ix), ix.Layout(), print.Plural(int64(ix.NumSegments()), "segment"), sizeAndRatio(info.Size, ix.Len()), elapsed.Seconds())
	return nil
}

func contentOf(ix *index.Index) string {
	if ix.Alphabet() == index.Nucleotide {
		return "nucleotides"
	}
	return ix.Alphabet().String()
}

func sizeAndRatio(size, length int64) string {
	if length < 1e6 { // the catalog's fixed pages would swamp the ratio
		return print.Size(size)
	}
	return fmt.Sprintf("%s (%.2f times)", print.Size(size), float64(size)/float64(length))
}

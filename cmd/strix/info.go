package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/strix-index/strix/cmd/strix/internal/print"
	"github.com/strix-index/strix/index"
)

func (a *app) info() *cobra.Command {
	c := &cobra.Command{
		Use:     "info [flags] INDEX",
		Short:   "Describe an index: its contents, layout and the size of each section",
		Example: "  strix info logs.strix\n  strix info --documents genome.strix",
		Args:    arguments(1, 1),
	}
	documents := c.Flags().Bool("documents", false, "list each document's name and length instead")
	return a.reading(c, func(ix *index.Index, _ []string) error {
		if *documents {
			return a.printDocuments(ix)
		}
		info, err := ix.Info()
		if err != nil {
			return err
		}
		if a.json {
			return infoObject(a.out.Object(), ix, info).List("sources", len(info.Sources), func(i int, j print.Object) {
				s := info.Sources[i]
				j.String("name", s.Name).Int("size", s.Size).Int("length", s.Length).Int("documents", s.Documents).String("compression", s.Compression).String("encoding", s.Encoding)
			}).End()
		}
		_, err = a.out.Write([]byte(describe(ix, info)))
		return err
	})
}

func (a *app) printDocuments(ix *index.Index) error {
	for d, err := range ix.Documents() {
		switch {
		case err != nil:
		case a.json:
			err = a.out.Object().String("name", d.Name).Int("length", d.Length).End()
		default:
			err = a.out.Name(d.Name).Byte('\t').Int(d.Length).End()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func infoObject(j print.Object, ix *index.Index, info *index.Info) print.Object {
	return print.IndexObject(j, ix).Int("version", int64(info.Version)).Int("size", info.Size).List("sections", len(info.Sections), func(i int, j print.Object) {
		j.String("name", info.Sections[i].Name).Int("size", info.Sections[i].Size)
	})
}

func describe(ix *index.Index, info *index.Info) string {
	var b strings.Builder
	fmt.Fprintf(&b, "format     version %d\nalphabet   %v\nlayout     %v\n", info.Version, ix.Alphabet(), ix.Layout())
	fmt.Fprintf(&b, "documents  %d\nlength     %d\nsegments   %d\n", ix.NumDocuments(), ix.Len(), ix.NumSegments())
	fmt.Fprintf(&b, "size       %s\n\n%-18s %14s %9s\n", sizeAndRatio(info.Size, ix.Len()), "section", "bytes", "per byte")
	for _, s := range info.Sections {
		fmt.Fprintf(&b, "%-18s %14d %9.3f\n", s.Name, s.Size, float64(s.Size)/float64(max(ix.Len(), 1)))
	}
	const most = 20
	fmt.Fprintf(&b, "\n%s\n", print.Plural(int64(len(info.Sources)), "source"))
	rest := map[string]int{}
	for i, s := range info.Sources {
		traits := ""
		for _, trait := range []string{s.Compression, s.Encoding} {
			if trait != "" {
				traits += ", " + trait
			}
		}
		if i < most {
			fmt.Fprintf(&b, "  %s: %s%s\n", s.Name, print.Size(s.Size), traits)
		} else {
			rest[traits]++
		}
	}
	for _, traits := range slices.Sorted(maps.Keys(rest)) {
		fmt.Fprintf(&b, "  and %d more%s (--json lists all)\n", rest[traits], traits)
	}
	return b.String()
}

func (a *app) verify() *cobra.Command {
	return a.reading(&cobra.Command{
		Use:   "verify [flags] INDEX",
		Short: "Check every byte of an index",
		Long: `Check every checksum, the order of each suffix array, and that the LCP array and
every table agree with the text. It takes about the time and memory of a build.`,
		Example: "  strix verify logs.strix",
		Args:    arguments(1, 1),
	}, func(ix *index.Index, _ []string) error {
		a.catchInterrupts()
		if err := ix.Verify(a.ctx, a.console.Progress); err != nil {
			return err
		}
		if a.console.Clear(); a.json {
			return print.IndexObject(a.out.Object().Bool("ok", true), ix).End()
		}
		return a.out.Linef("ok: %s in %s", print.Size(ix.Len()), print.Plural(int64(ix.NumSegments()), "segment"))
	})
}

package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/query"
)

func (a *app) mems() *cobra.Command {
	c := &cobra.Command{
		Use:   "mems [flags] INDEX QUERY.fa",
		Short: "Print maximal exact matches, as mummer -maxmatch -n -F does",
		Long: `Print all maximal exact matches between each query and the indexed sequences.

A row is the record, the start in it, the start in the query and the length, from 1.
Under "Reverse", starts in the query count along its reverse complement.`,
		Example: "  strix mems genome.strix contigs.fa -l 30 -b",
		Args:    arguments(2, 2),
	}
	least := c.Flags().IntP("min-length", "l", 20, "print matches of `N` letters or more")
	both := c.Flags().BoolP("both-strands", "b", false, "also match each query's reverse complement")
	return a.querying(c, func(ix *index.Index, args []string) error {
		if ix.Alphabet() == index.Text || *both && ix.Alphabet() == index.Protein {
			return fmt.Errorf("mems is for sequences and -b for nucleotides, and this index holds %v", ix.Alphabet())
		}
		if *least < 1 {
			return usageError(c, "-l must be 1 or more")
		}
		var rows int64
		for q, err := range a.patternsIn(args[0], true) {
			id, _, _ := strings.Cut(q.name, " ")
			if err == nil {
				err = a.printMEMs(ix, id, q.text, false, *least, &rows)
			}
			if err == nil && *both {
				query.ReverseComplement(q.text)
				err = a.printMEMs(ix, id, q.text, true, *least, &rows)
			}
			if err != nil {
				return err
			}
		}
		return nothingIf(rows == 0, nil)
	})
}

func (a *app) printMEMs(ix *index.Index, id string, sequence []byte, reverse bool, least int, rows *int64) error {
	if !a.json {
		if a.out.Text("> ").Name(id); reverse {
			a.out.Text(" Reverse")
		}
		a.out.Byte('\n')
	}
	for m, err := range query.MEMs(a.ctx, ix, sequence, least) {
		switch *rows++; {
		case err != nil:
		case a.json:
			err = a.out.Object().String("query", id).Bool("reverse", reverse).String("seqID", m.Name).
				Int("start", m.Offset+1).Int("queryStart", m.Query+1).Int("length", m.Length).End()
		default:
			err = a.out.Linef("  %s  %8d  %8d  %8d", m.Name, m.Offset+1, m.Query+1, m.Length)
		}
		if err != nil {
			return err
		}
	}
	return a.out.Pause()
}

package main

import (
	"errors"
	"fmt"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/strix-index/strix/cmd/strix/internal/print"
	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/query"
)

// A locateCommand is the command line that locate and count share.
type locateCommand struct {
	*app
	cmd            *cobra.Command
	options        query.LocateOptions
	flagged, files []string
	hex            bool
	style          print.Style
}

func (a *app) locating(c *cobra.Command) *locateCommand {
	l := &locateCommand{app: a, cmd: c}
	c.Args = arguments(1, -1)
	f, o := c.Flags(), &l.options
	f.SortFlags = false
	f.StringArrayVarP(&l.flagged, "pattern", "p", nil, "look for `PATTERN`; may be repeated")
	f.StringArrayVarP(&l.files, "pattern-file", "f", nil, "look for each line of `FILE`, or each FASTA or FASTQ record")
	f.BoolVar(&l.hex, "hex", false, "patterns are in hexadecimal")
	f.BoolVarP(&o.IgnoreCase, "ignore-case", "i", false, "ignore case, as sequences always do")
	f.BoolVarP(&o.ForwardOnly, "only-positive-strand", "P", false, "search the forward strand only")
	f.BoolVarP(&o.Degenerate, "degenerate", "d", false, "patterns hold IUPAC codes")
	f.IntVarP(&o.Mismatches, "max-mismatch", "m", 0, "allow `K` substitutions")
	f.BoolVarP(&o.Circular, "circular", "c", false, "documents are circular")
	f.Int64Var(&o.MaxHits, "max-hits", 0, "keep the first `N` hits of each pattern")
	actionFlag(f, "bed", "", "locate prints BED6", func() { l.style = print.BED })
	actionFlag(f, "gtf", "", "locate prints GTF", func() { l.style = print.GTF })
	actionFlag(f, "sam", "", "locate prints SAM", func() { l.style = print.SAM })
	return l
}

func (a *app) locate() *cobra.Command {
	l := a.locating(&cobra.Command{
		Use:   "locate [flags] INDEX PATTERN... | -f FILE",
		Short: "Print where patterns occur, as seqkit locate does",
		Long: `Print every occurrence of each pattern, by pattern, document and offset.

For text a row is NAME, a tab and OFFSET, from 0. For sequences it is a row of
seqkit's table: both strands, from 1, inclusive, in forward coordinates.`,
		Example: `  strix locate logs.strix blk_1073746504
  strix locate genome.strix -p GAATTC
  strix locate genome.strix -d -m 1 -f primers.fa --bed
  strix locate genome.strix -m 2 --max-hits 10 -f reads.fq.gz --sam`,
	})
	return a.querying(l.cmd, l.printHits)
}

func (a *app) count() *cobra.Command {
	l := a.locating(&cobra.Command{
		Use:   "count [flags] INDEX PATTERN... | -f FILE",
		Short: "Count the occurrences of patterns",
		Long: `Print, for each pattern, the number of rows that locate would print. Overlapping
occurrences all count. To count lines, use search -c.`,
		Example: `  strix count logs.strix ERROR WARN
  strix count --hex logs.strix 0d0a
  strix count genome.strix -m 1 -f guides.fa`,
	})
	return a.querying(l.cmd, l.printCounts)
}

func (l *locateCommand) check(ix *index.Index, args []string) error {
	switch {
	case len(args)+len(l.flagged)+len(l.files) == 0:
		return usageError(l.cmd, "the pattern is missing")
	case l.cmd.Flags().Changed("max-hits") && l.options.MaxHits < 1:
		return errors.New("--max-hits must be 1 or more")
	case l.style != print.Table && ix.Alphabet() == index.Text:
		return errors.New("--bed, --gtf and --sam are for sequences, and this index holds text")
	case l.style == print.SAM && ix.Alphabet() == index.Protein:
		return errors.New("--sam is for nucleotides, and this index holds protein")
	}
	return oneOf(l.cmd.Flags(), "bed", "gtf", "sam", "json")
}

// A batch is so many patterns that memory stays flat.
type batch struct {
	names []string
	texts [][]byte
}

// inBatches passes the patterns to f. It reads the next batch of a file meanwhile.
func (l *locateCommand) inBatches(ix *index.Index, args []string, f func(names []string, texts [][]byte) error) error {
	if err := l.check(ix, args); err != nil {
		return err
	}
	sequences := ix.Alphabet() != index.Text
	if len(l.files) == 0 {
		return l.read(args, sequences, func(b batch) error { return f(b.names, b.texts) })
	}
	debug.SetGCPercent(400) // the heap is a few batches, and would be collected for each
	batches := make(chan batch)
	var err error
	go func() { // if f fails, the process ends before this does
		defer close(batches)
		err = l.read(args, sequences, func(b batch) error {
			batches <- b
			return nil
		})
	}()
	for b := range batches {
		if err := f(b.names, b.texts); err != nil {
			return err
		}
	}
	return err
}

func (l *locateCommand) read(args []string, sequences bool, f func(batch) error) error {
	var b batch
	bytes := 0
	add := func(p pattern) (err error) {
		if l.hex {
			if p.text, err = decodeHex(p.text); err != nil {
				return err
			}
		}
		b.names, b.texts, bytes = append(b.names, p.name), append(b.texts, p.text), bytes+len(p.text)+64
		if bytes >= 2<<20 {
			err, b, bytes = f(b), batch{}, 0
		}
		return err
	}
	for _, arg := range append(args, l.flagged...) {
		parts := []string{arg}
		if sequences {
			parts = strings.Split(arg, ",")
		}
		for _, part := range parts {
			if err := add(pattern{part, []byte(part)}); err != nil {
				return err
			}
		}
	}
	for _, file := range l.files {
		number, warned := 0, false
		for p, err := range l.patternsIn(file, sequences) {
			if number++; err == nil && len(p.text) == 0 && sequences && l.cmd.Name() == "locate" {
				if !warned { // trimming leaves such reads
					l.console.Warn(fmt.Sprintf("%s: %q, and perhaps others, is empty, and so has no hits", file, p.name))
				}
				warned = true
				continue
			} else if err == nil && len(p.text) == 0 {
				err = fmt.Errorf("%s: pattern %d is empty", file, number)
			}
			if err == nil {
				err = add(p)
			}
			if err != nil {
				return err
			}
		}
	}
	return f(b)
}

func (l *locateCommand) printHits(ix *index.Index, args []string) error {
	p := print.Hits{Output: l.out, Style: l.style, Sequences: ix.Alphabet() != index.Text, Mismatches: l.options.Mismatches > 0, Circular: l.options.Circular}
	if l.json {
		p.Style = print.JSON
	}
	l.options.Text = p.NeedsText()
	found := false
	// The header waits until the first patterns have proved sound.
	header := func() error {
		if found {
			return nil
		}
		return p.Header(ix)
	}
	if err := l.inBatches(ix, args, func(names []string, texts [][]byte) error {
		last := -1
		for hit, err := range query.Locate(l.ctx, ix, texts, &l.options) {
			if err == nil {
				err, found = header(), true
			}
			if err == nil {
				err, last = p.Hit(&hit, names[hit.Pattern], texts[hit.Pattern], hit.Pattern != last), hit.Pattern
			}
			if err != nil {
				return err
			}
		}
		return nil
	}); err != nil {
		return err
	}
	return nothingIf(!found, header())
}

func (l *locateCommand) printCounts(ix *index.Index, args []string) error {
	found := false
	err := l.inBatches(ix, args, func(names []string, texts [][]byte) error {
		counts, err := query.Count(l.ctx, ix, texts, &l.options)
		for i, count := range counts {
			switch found = found || count > 0; {
			case !l.json:
				err = l.out.Int(count).End()
			case ix.Alphabet() == index.Text:
				err = l.out.Object().Bytes("pattern", texts[i]).Int("count", count).End()
			default:
				err = l.out.Object().String("patternName", names[i]).Bytes("pattern", texts[i]).Int("count", count).End()
			}
		}
		return err
	})
	return nothingIf(!found, err)
}

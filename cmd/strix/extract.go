package main

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/strix-index/strix/cmd/strix/internal/region"
	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/query"
)

type extractCommand struct {
	*app
	file       string
	reverse    bool
	width, nth int
}

func nthFlag(flags *pflag.FlagSet, nth *int) {
	flags.IntVar(nth, "nth", 0, "of documents that share a name, take number `N`, from 1")
}

func (a *app) extract() *cobra.Command {
	c := &cobra.Command{
		Use:   "extract [flags] INDEX NAME[:START-END]...",
		Short: "Print documents or parts of them, as samtools faidx does",
		Long: `Print documents, or parts of them from START to END, from 1 and inclusive.

Text comes byte for byte. Sequences come as FASTA, with their original letters.
Write {NAME}:START-END if the name itself has a colon.`,
		Example: `  strix extract logs.strix app/server.log
  strix extract genome.strix chr1:1,000-2,000 --revcomp`,
		Args: arguments(1, -1),
	}
	e := &extractCommand{app: a}
	c.Flags().StringVarP(&e.file, "region-file", "r", "", "take a region from each line of `FILE`")
	c.Flags().BoolVarP(&e.reverse, "revcomp", "i", false, "print the other strand")
	c.Flags().IntVarP(&e.width, "length", "n", 60, "print `N` letters a line")
	nthFlag(c.Flags(), &e.nth)
	return a.querying(c, func(ix *index.Index, specs []string) error {
		if len(specs) == 0 && e.file == "" {
			return usageError(c, "name a document")
		}
		return e.run(ix, specs)
	})
}

func (e *extractCommand) run(ix *index.Index, specs []string) error {
	if e.reverse && ix.Alphabet() != index.Nucleotide {
		return fmt.Errorf("--revcomp is for nucleotides, and this index holds %v", ix.Alphabet())
	}
	if e.width < 1 {
		return errors.New("--length must be 1 or more")
	}
	if e.file != "" {
		for p, err := range e.patternsIn(e.file, false) {
			if err != nil {
				return err
			}
			if len(p.text) > 0 {
				specs = append(specs, string(p.text))
			}
		}
	}
	names, err := region.Lookup(ix, e.nth, specs)
	regions := make([]region.Region, len(specs))
	for i := 0; i < len(specs) && err == nil; i++ {
		regions[i], err = names.Region(specs[i])
	}
	for i := 0; i < len(specs) && err == nil; i++ {
		if regions[i].Clipped {
			e.console.Warn(fmt.Sprintf("%s: cut short, since the document ends at %d", specs[i], regions[i].Length))
		}
		err = e.print(ix, specs[i], regions[i])
	}
	return err
}

func (e *extractCommand) print(ix *index.Index, spec string, r region.Region) error {
	if e.json {
		var text bytes.Buffer
		if err := e.read(ix, &text, r, r.From, r.To); err != nil {
			return err
		}
		return e.out.Object().String("name", r.Name).Int("start", r.From+1).Int("end", r.To).Bytes("text", text.Bytes()).End()
	}
	if ix.Alphabet() == index.Text {
		return ix.Extract(e.ctx, e.out, r.Number, r.From, r.To)
	}
	if e.out.Text(">").Name(spec); e.reverse {
		e.out.Text("/rc")
	}
	err := e.out.End()
	var text bytes.Buffer
	step := int64(e.width * max(1, 1<<18/e.width))
	for at := r.From; at < r.To && err == nil; at += min(step, r.To-at) {
		text.Reset()
		for err = e.read(ix, &text, r, at, at+min(step, r.To-at)); text.Len() > 0 && err == nil; {
			err = e.out.Data(text.Next(e.width)).End()
		}
	}
	return err
}

// read reads a part of a region, counting from its other end on the other strand.
func (e *extractCommand) read(ix *index.Index, text *bytes.Buffer, r region.Region, from, to int64) error {
	if !e.reverse {
		return ix.Extract(e.ctx, text, r.Number, from, to)
	}
	err := ix.Extract(e.ctx, text, r.Number, r.From+r.To-to, r.From+r.To-from)
	query.ReverseComplement(text.Bytes())
	return err
}

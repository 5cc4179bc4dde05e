package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/strix-index/strix/cmd/strix/internal/print"
	"github.com/strix-index/strix/cmd/strix/internal/region"
	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/query"
)

// An analysis is the command line that the commands under analyze and dump share.
type analysis struct {
	*app
	printer print.Substrings
	options query.AnalysisOptions
	nth     int
}

// group makes a command that only holds others.
func group(c *cobra.Command, members ...*cobra.Command) *cobra.Command {
	var names []string
	for _, member := range members {
		c.AddCommand(member)
		names = append(names, member.Name())
	}
	c.RunE = func(c *cobra.Command, _ []string) error {
		return usageError(c, "name one of "+strings.Join(names, ", "))
	}
	return c
}

func (a *app) analyze() *cobra.Command {
	n := &analysis{app: a}
	c := group(&cobra.Command{
		Use:   "analyze COMMAND INDEX ...",
		Short: "Say what an index holds: repeats, k-mers, what documents share",
		Long: `Say what an index holds. No substring spans two documents, and offsets count from 0.

Strings are printed on one line, with Go's escapes, and shortened unless --full.`,
		Example: `  strix analyze repeats logs.strix --min-length 200 --top 5
  strix analyze common logs.strix app/a.log app/b.log
  strix analyze kmers genome.strix -k 21 --histogram`,
	}, n.distinct(), n.longestRepeat(), n.repeats(), n.common(), n.kmers(), n.palindrome(), n.rotation(), n.lcp(), n.compare())
	c.PersistentFlags().BoolVar(&n.printer.Full, "full", false, "do not shorten long strings")
	nthFlag(c.PersistentFlags(), &n.nth)
	return c
}

// command takes from least to most arguments after the index.
func (n *analysis) command(use, short string, least, most int, f func(ix *index.Index, args []string) error) *cobra.Command {
	c := &cobra.Command{Use: use, Short: short, Args: arguments(1+least, -1)}
	if most >= 0 {
		c.Args = arguments(1+least, 1+most)
	}
	memoryFlag(c.Flags(), &n.options.Memory)
	return n.querying(c, func(ix *index.Index, args []string) error {
		n.catchInterrupts()
		n.printer.Output, n.printer.Index, n.printer.JSON = n.out, ix, n.json
		n.options.Progress, n.out.Before = n.console.Progress, n.console.Clear
		return f(ix, args)
	})
}

func (n *analysis) number(key string, value int64, err error) error {
	if err != nil {
		return err
	}
	return n.printer.Number(key, strconv.FormatInt(value, 10))
}

func (n *analysis) occurrences(all []query.Substring, err error) error {
	if err != nil {
		return err
	}
	return nothingIf(len(all) == 0, n.printer.Occurrences(all))
}

func (n *analysis) documents(ix *index.Index, names []string) (numbers []int64, err error) {
	found, err := region.Lookup(ix, n.nth, names)
	for i := 0; i < len(names) && err == nil; i++ {
		var d index.Document
		d, err = found.Document(names[i])
		numbers = append(numbers, d.Number)
	}
	return numbers, err
}

func (n *analysis) places(ix *index.Index, specs []string) (places [2]query.Place, err error) {
	found, err := region.Lookup(ix, n.nth, specs)
	for i := 0; i < len(places) && err == nil; i++ {
		var d index.Document
		d, places[i].Offset, err = found.Place(specs[i])
		places[i].Document = d.Number
	}
	return places, err
}

func (n *analysis) distinct() *cobra.Command {
	return n.command("distinct [flags] INDEX", "Count the different substrings", 0, 0, func(ix *index.Index, _ []string) error {
		count, err := query.Distinct(n.ctx, ix, &n.options)
		if err != nil {
			return err
		}
		return n.printer.Number("distinct", count.String())
	})
}

func (n *analysis) longestRepeat() *cobra.Command {
	return n.command("longest-repeat [flags] INDEX", "Print the longest repeat: its length and text, then its places", 0, 0, func(ix *index.Index, _ []string) error {
		return n.occurrences(query.LongestRepeat(n.ctx, ix, &n.options))
	})
}

func (n *analysis) repeats() *cobra.Command {
	var o query.RepeatOptions
	c := n.command("repeats [flags] INDEX", "Rank maximal repeats: count, length, first place and text", 0, 0, func(ix *index.Index, _ []string) error {
		o.AnalysisOptions = n.options
		repeats, err := query.Repeats(n.ctx, ix, &o)
		for i := 0; i < len(repeats) && err == nil; i++ {
			err = n.printer.Repeat(repeats[i], o.ByLength)
		}
		return nothingIf(len(repeats) == 0, err)
	})
	c.Flags().Int64Var(&o.MinLength, "min-length", 20, "take repeats of `L` bytes or more")
	c.Flags().Int64Var(&o.MinCount, "min-count", 2, "take repeats that occur `C` times or more")
	c.Flags().IntVar(&o.Top, "top", 20, "print the first `N`; 0 for all")
	choiceFlag(c.Flags(), "by", "rank by `KEY`, which is printed first: count (the default) or length", []string{"count", "length"}, func(i int) { o.ByLength = i == 1 })
	return c
}

func (n *analysis) common() *cobra.Command {
	return n.command("common [flags] INDEX DOC DOC...", "Print the longest substring that all the named documents hold", 2, -1, func(ix *index.Index, names []string) error {
		numbers, err := n.documents(ix, names)
		if err != nil {
			return err
		}
		return n.occurrences(query.LongestCommon(n.ctx, ix, numbers, &n.options))
	})
}

func (n *analysis) kmers() *cobra.Command {
	var c *cobra.Command
	var k int64
	var top int
	var histogram bool
	c = n.command("kmers -k K [flags] INDEX", "Count the substrings of length K, less those with N in DNA", 0, 0, func(ix *index.Index, _ []string) error {
		if !c.Flags().Changed("length") {
			return usageError(c, "give the length with -k")
		}
		if err := oneOf(c.Flags(), "top", "histogram"); err != nil {
			return err
		}
		if histogram {
			return n.printHistogram(query.KmerHistogram(n.ctx, ix, k, &n.options))
		}
		if top == 0 {
			return printEach(query.Kmers(n.ctx, ix, k, &n.options), n.printer.Kmer)
		}
		kmers, err := query.TopKmers(n.ctx, ix, k, top, &n.options)
		for i := 0; i < len(kmers) && err == nil; i++ {
			err = n.printer.Kmer(query.Kmer{Repeat: kmers[i]})
		}
		return nothingIf(len(kmers) == 0, err)
	})
	c.Flags().Int64VarP(&k, "length", "k", 0, "count substrings of length `K`")
	c.Flags().IntVar(&top, "top", 0, "print only the `N` most frequent")
	c.Flags().BoolVar(&histogram, "histogram", false, "print each count, and how many k-mers have it")
	return c
}

func (n *analysis) printHistogram(bins []query.Bin, err error) error {
	for _, bin := range bins {
		if n.json {
			err = n.out.Object().Int("count", bin.Count).Int("kmers", bin.Kmers).End()
		} else {
			err = n.out.Int(bin.Count).Byte('\t').Int(bin.Kmers).End()
		}
	}
	return nothingIf(len(bins) == 0, err)
}

func (n *analysis) palindrome() *cobra.Command {
	var o query.PalindromeOptions
	c := n.command("palindrome [flags] INDEX [DOC]", "Print the longest palindrome", 0, 1, func(ix *index.Index, names []string) (err error) {
		if o.Documents, err = n.documents(ix, names); err != nil {
			return err
		}
		o.AnalysisOptions = n.options
		longest, err := query.Palindrome(n.ctx, ix, &o)
		if longest.Length == 0 {
			return n.occurrences(nil, err)
		}
		return n.occurrences([]query.Substring{longest}, err)
	})
	c.Flags().BoolVar(&o.ReverseComplement, "revcomp", false, "a palindrome equals its reverse complement")
	return c
}

func (n *analysis) rotation() *cobra.Command {
	return n.command("rotation [flags] INDEX DOC", "Print the offset of a document's smallest cyclic shift", 1, 1, func(ix *index.Index, names []string) error {
		numbers, err := n.documents(ix, names)
		if err != nil {
			return err
		}
		offset, err := query.Rotation(n.ctx, ix, numbers[0], &n.options)
		return n.number("offset", offset, err)
	})
}

func (n *analysis) lcp() *cobra.Command {
	return n.command("lcp [flags] INDEX DOC:OFFSET DOC:OFFSET", "Print the length that two suffixes share", 2, 2, func(ix *index.Index, specs []string) error {
		places, err := n.places(ix, specs)
		if err != nil {
			return err
		}
		length, err := query.LCP(ix, places[0], places[1])
		return n.number("lcp", length, err)
	})
}

func (n *analysis) compare() *cobra.Command {
	return n.command("compare [flags] INDEX DOC:OFFSET DOC:OFFSET LENGTH", "Order two substrings: -1, 0 or 1", 3, 3, func(ix *index.Index, args []string) error {
		places, err := n.places(ix, args[:2])
		length, failure := strconv.ParseUint(args[2], 10, 63)
		if failure != nil {
			err = errors.Join(err, fmt.Errorf("%q is not a length", args[2]))
		}
		if err != nil {
			return err
		}
		order, err := query.Compare(ix, places[0], places[1], int64(length))
		return n.number("order", int64(order), err)
	})
}

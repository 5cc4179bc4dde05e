package main

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/query"
)

func (a *app) dump() *cobra.Command {
	n := &analysis{app: a}
	return group(&cobra.Command{
		Use:   "dump sa|lcp|bwt INDEX",
		Short: "Print the suffix array, the LCP array or the Burrows-Wheeler transform",
		Long: `Print the arrays of all documents laid end to end, however many segments hold them.
A suffix stops at the end of its document, and equal ones come in document order.`,
		Example: `  strix dump sa banana.strix
  strix dump bwt banana.strix >banana.bwt
  strix dump bwt --invert banana.bwt`,
	}, n.array("sa", "Print the start of each suffix, in sorted order", func(s query.Suffix) int64 { return s.Address }),
		n.array("lcp", "Print the length that each suffix shares with the one before", func(s query.Suffix) int64 { return s.LCP }),
		n.bwt())
}

func (n *analysis) array(name, short string, value func(query.Suffix) int64) *cobra.Command {
	return n.command(name+" [flags] INDEX", short, 0, 0, func(ix *index.Index, _ []string) error {
		return orEmpty(printEach(query.Suffixes(n.ctx, ix, &n.options), func(s query.Suffix) error {
			if !n.json {
				return n.out.Int(value(s)).End()
			}
			document, err := n.printer.NameOf(s.Document)
			if err != nil {
				return err
			}
			return n.out.Object().Int(name, value(s)).String("document", document).Int("offset", s.Offset).End()
		}))
	})
}

// orEmpty is for a command that is done even if it printed nothing.
func orEmpty(err error) error {
	if err == errNothing {
		return nil
	}
	return err
}

func (n *analysis) bwt() *cobra.Command {
	var show, invert bool
	c := n.command("bwt [flags] INDEX | --invert FILE", "Print the Burrows-Wheeler transform, or undo it", 0, 0, func(ix *index.Index, _ []string) error {
		return n.printBWT(ix, show)
	})
	c.Long = `Print the bytes of the Burrows-Wheeler transform, a newline, and a line with the
rows, from 0, that hold an end marker. Each document has one, and no byte stands for it.

With --invert, read that from FILE, or - for the standard input, and print the documents.`
	c.Flags().BoolVar(&show, "show-marker", false, "print $ for each marker instead; that cannot be inverted")
	c.Flags().BoolVar(&invert, "invert", false, "undo the transform in a file")
	forward := c.RunE
	c.RunE = func(c *cobra.Command, args []string) error {
		if invert {
			return n.invertBWT(args[0])
		}
		return forward(c, args)
	}
	return c
}

func (n *analysis) printBWT(ix *index.Index, show bool) error {
	var row int64
	var markers []int64
	var pending []byte
	flush := func(final bool) (err error) {
		if !n.json {
			_, err = n.out.Write(pending)
		} else if final || len(pending) >= 1<<20 {
			err, markers = n.out.Object().Bytes("bwt", pending).Ints("markers", markers).End(), nil
		} else {
			return nil
		}
		pending = pending[:0]
		return err
	}
	if err := orEmpty(printEach(query.BWT(n.ctx, ix, &n.options), func(part query.BWTPart) error {
		pending, row = append(pending, part.Bytes...), row+int64(len(part.Bytes))
		if part.Marker {
			if markers, row = append(markers, row), row+1; show {
				pending = append(pending, '$')
			}
		}
		return flush(false)
	})); err != nil {
		return err
	}
	if n.json {
		return flush(true)
	}
	for i := 0; i < len(markers) && !show; i++ {
		n.out.Byte("\n "[min(i, 1)]).Int(markers[i])
	}
	return n.out.End()
}

func (n *analysis) invertBWT(name string) (err error) {
	var data []byte
	if name == "-" {
		data, err = io.ReadAll(os.Stdin)
	} else {
		data, err = os.ReadFile(name)
	}
	if err != nil {
		return err
	}
	data = bytes.TrimSuffix(data, []byte("\n"))
	end := bytes.LastIndexByte(data, '\n')
	var markers []int
	for field := range bytes.FieldsSeq(data[end+1:]) {
		row, err := strconv.Atoi(string(field))
		if markers = append(markers, row); err != nil || end < 0 {
			return fmt.Errorf("%s does not end with a line of markers, as the plain output of strix dump bwt does", name)
		}
	}
	documents, err := query.InverseBWT(data[:max(end, 0)], markers)
	if err != nil {
		return fmt.Errorf("%s: %s", name, strings.TrimPrefix(err.Error(), "suffix: "))
	}
	for _, text := range documents {
		if n.json {
			err = n.out.Object().Bytes("text", text).End()
		} else {
			_, err = n.out.Write(text)
		}
	}
	return err
}

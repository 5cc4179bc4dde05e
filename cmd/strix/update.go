package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/strix-index/strix/index"
)

func (a *app) update() *cobra.Command {
	var o index.UpdateOptions
	c := &cobra.Command{
		Use:   "update [flags] INDEX [PATH...]",
		Short: "Take in new, grown and changed files",
		Long: `Bring an index up to date with the files and folders that it was built from, from any
directory, and add those that are named. Files are picked and read as the build did.

A document whose source is gone stays, unless --prune. Queries can go on meanwhile.`,
		Example: "  strix update logs.strix\n  strix update --prune logs.strix /var/log/other",
		Args:    arguments(1, -1),
		RunE: func(c *cobra.Command, args []string) error {
			return a.writing(c, args[0], &o.WriteOptions, func() error {
				changes, err := index.Update(a.ctx, args[0], args[1:], &o)
				if err == nil && !a.json {
					a.console.Printf("%s", sumUp(changes, o.Prune))
				}
				return err
			})
		},
	}
	c.Flags().BoolVar(&o.Prune, "prune", false, "drop the documents whose source is gone")
	c.Flags().StringVar(&o.Format, "format", "", "from now on, read files as `KIND`")
	c.Flags().StringVar(&o.Encoding, "encoding", "", "from now on, transcode from the encoding `NAME`")
	filterFlags(c.Flags(), &o.Filter)
	c.Flags().BoolVar(&o.Salvage, "salvage", false, "index the readable part of a damaged compressed file")
	writeFlags(c.Flags(), &o.WriteOptions)
	a.jsonFlag(c)
	return c
}

func sumUp(changes []index.Change, pruned bool) string {
	counts := map[index.State]int{}
	for _, c := range changes {
		counts[c.State]++
	}
	var parts []string
	for state := index.New; state <= index.Gone; state++ {
		if counts[state] > 0 {
			parts = append(parts, fmt.Sprintf("%d %v", counts[state], state))
		}
	}
	switch line := "sources: " + strings.Join(parts, ", "); {
	case len(changes) == 0:
		return "no source has changed"
	case counts[index.Gone] == 0:
		return line
	case pruned:
		return line + " and dropped"
	default:
		return line + " but kept (--prune drops them)"
	}
}

func (a *app) status() *cobra.Command {
	return a.reading(&cobra.Command{
		Use:     "status [flags] INDEX",
		Short:   "List the sources that are new, changed or gone",
		Long:    "List the sources that are new, changed or gone. The exit status is 1 if there are any.",
		Example: "  strix status logs.strix || strix update logs.strix",
		Args:    arguments(1, 1),
	}, func(ix *index.Index, _ []string) error {
		changes, err := ix.Status(a.ctx)
		for _, c := range changes {
			word := c.State.String()
			if c.State == index.Grown || c.State == index.Replaced {
				word = "changed"
			}
			if a.json {
				err = a.out.Object().String("status", word).String("file", c.Name).Bool("grown", c.State == index.Grown).End()
			} else {
				err = a.out.Text(word).Byte('\t').Name(c.Name).End()
			}
		}
		return nothingIf(len(changes) > 0, err)
	})
}

func (a *app) merge() *cobra.Command {
	var o index.MergeOptions
	var path string
	c := &cobra.Command{
		Use:   "merge -o INDEX [flags] INDEX...",
		Short: "Join indexes, or sort one again",
		Long: `Join indexes by copying their segments, with no sorting. With --rebuild, sort their
stored text into the fewest segments instead. No source is needed either way.`,
		Example: `  strix merge -o all.strix monday.strix tuesday.strix
  strix merge --rebuild --layout fast --force -o logs.strix logs.strix`,
		Args: arguments(1, -1),
		RunE: func(c *cobra.Command, inputs []string) error {
			return a.writing(c, path, &o.WriteOptions, func() error { return index.Merge(a.ctx, path, inputs, &o) })
		},
	}
	outputFlags(c.Flags(), &path, &o.Force)
	c.Flags().BoolVar(&o.Rebuild, "rebuild", false, "sort again, into the fewest segments")
	layoutFlag(c.Flags(), &o.Layout, "as it is")
	writeFlags(c.Flags(), &o.WriteOptions)
	a.jsonFlag(c)
	return c
}

func (a *app) pack() *cobra.Command {
	var path string
	var force bool
	c := &cobra.Command{
		Use:     "pack -o FILE [flags] INDEX",
		Short:   "Write an index as one file, to ship or embed",
		Long:    "Write an index as one read-only file, which every reading command accepts.\nA Go program can embed it, and pass it to index.Load.",
		Example: "  strix pack -o logs.pack logs.strix\n  strix search logs.pack timeout",
		Args:    arguments(1, 1),
	}
	outputFlags(c.Flags(), &path, &force)
	return a.reading(c, func(ix *index.Index, _ []string) error {
		return a.writing(c, path, &index.WriteOptions{}, func() error { return ix.Pack(a.ctx, path, force) })
	})
}

func (a *app) recover() *cobra.Command {
	c := &cobra.Command{
		Use:   "recover [flags] INDEX",
		Short: "Make a lost or damaged catalog again from the segments",
		Long: `Make a lost or damaged catalog.db again from the segments. Run strix status
afterwards: it shows whether a whole segment was lost too.`,
		Example: "  strix recover logs.strix",
		Args:    arguments(1, 1),
		RunE: func(c *cobra.Command, args []string) error {
			return a.writing(c, args[0], &index.WriteOptions{}, func() error { return index.Recover(a.ctx, args[0]) })
		},
	}
	a.jsonFlag(c)
	return c
}

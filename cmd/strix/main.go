// Strix indexes logs, text or genomes once, and then answers substring queries
// from the index. Run strix help for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/strix-index/strix/cmd/strix/internal/print"
	"github.com/strix-index/strix/index"
)

// version is set when a release is linked.
var version string

// errNothing makes the exit status 1, without a message.
var errNothing = errors.New("nothing found")

// nothingIf returns err or, if there is none but nothing was found, errNothing.
func nothingIf(nothing bool, err error) error {
	if err == nil && nothing {
		return errNothing
	}
	return err
}

// printEach prints a stream of results. If it is empty, that is errNothing.
func printEach[T any](results iter.Seq2[T, error], print func(T) error) error {
	nothing := true
	for result, err := range results {
		if nothing = false; err == nil {
			err = print(result)
		}
		if err != nil {
			return err
		}
	}
	return nothingIf(nothing, nil)
}

// An app is what the commands share.
type app struct {
	ctx     context.Context
	out     *print.Output
	console print.Console
	json    bool
}

func main() { os.Exit(run(os.Args[1:])) }

func run(args []string) int {
	a := &app{ctx: context.Background(), out: print.New(os.Stdout)}
	err := a.root(args).Execute()
	a.console.Clear()
	if failure, ok := errors.AsType[*fs.PathError](a.out.Flush()); ok {
		if err = fmt.Errorf("cannot write the output: %w", failure.Err); errors.Is(err, syscall.EPIPE) {
			return 2
		}
	}
	switch {
	case err == nil:
		return 0
	case err == errNothing:
		return 1
	case errors.Is(err, context.Canceled):
		a.console.Printf("strix: interrupted")
		return 130
	case errors.Is(err, index.ErrExists):
		err = fmt.Errorf("%w; pass --force to replace it", err)
	}
	a.console.Printf("strix: %v", err)
	return 2
}

// A command is made only if it is the one that runs, for the sake of start-up.
type command struct {
	name, group string
	make        func(*app) *cobra.Command
}

func commands() []command {
	return []command{
		{"build", "write", (*app).build},
		{"update", "write", (*app).update},
		{"merge", "write", (*app).merge},
		{"pack", "write", (*app).pack},
		{"recover", "write", (*app).recover},
		{"cluster", "write", (*app).cluster},
		{"search", "query", (*app).search},
		{"count", "query", (*app).count},
		{"locate", "query", (*app).locate},
		{"extract", "query", (*app).extract},
		{"mems", "query", (*app).mems},
		{"analyze", "query", (*app).analyze},
		{"serve", "query", (*app).serve},
		{"info", "inspect", (*app).info},
		{"status", "inspect", (*app).status},
		{"verify", "inspect", (*app).verify},
		{"dump", "inspect", (*app).dump},
	}
}

func (a *app) root(args []string) *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "strix",
		Short: "Index logs, text or genomes once, and search them many times",
		Long: `strix indexes logs, text or genomes once, and answers substring queries from the index.

Results go to stdout and all else to stderr. The exit status is 0 if something was
found or done, 1 if nothing was found, and 2 after an error.`,
		Example: `  strix build -o logs.strix /var/log/app
  strix search -n logs.strix 'connection refused'

  strix build -o genome.strix genome.fa.gz
  strix locate -m 1 genome.strix GATTACAGATTACAGATTACA`,
		SilenceErrors:     true,
		SilenceUsage:      true,
		DisableAutoGenTag: true,
	}
	root.AddGroup(&cobra.Group{ID: "write", Title: "Write an index:"}, &cobra.Group{ID: "query", Title: "Query it:"}, &cobra.Group{ID: "inspect", Title: "Inspect it:"})
	root.SetFlagErrorFunc(func(c *cobra.Command, err error) error { return usageError(c, err.Error()) })
	all := commands()
	if i := slices.IndexFunc(all, func(c command) bool { return len(args) > 0 && c.name == args[0] }); i >= 0 {
		all = all[i : i+1]
	} else {
		root.Version = currentVersion()
	}
	for _, c := range all {
		made := c.make(a)
		made.GroupID = c.group
		countInDecimal(made)
		root.AddCommand(made)
		if c.name == "search" && len(all) == 1 {
			args = spellOutContext(made.Flags(), args)
		}
	}
	root.SetArgs(append([]string{}, args...))
	return root
}

func currentVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}

func usageError(c *cobra.Command, problem string) error {
	return fmt.Errorf("%s\nUsage: %s\nRun '%s --help' for more.", problem, c.UseLine(), c.CommandPath()) //lint:ignore ST1005 it ends a paragraph
}

// arguments accepts from least to most arguments, or any more if most is negative.
func arguments(least, most int) cobra.PositionalArgs {
	return func(c *cobra.Command, args []string) error {
		if len(args) < least {
			return usageError(c, "an argument is missing")
		}
		if most >= 0 && len(args) > most {
			return usageError(c, fmt.Sprintf("unexpected argument %q", args[most]))
		}
		return nil
	}
}

// catchInterrupts makes the first Ctrl-C cancel the work, so that it can clean up.
// Commands that leave nothing behind simply die of it.
func (a *app) catchInterrupts() {
	ctx, stop := signal.NotifyContext(a.ctx, os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	a.ctx = ctx
}

func (a *app) jsonFlag(c *cobra.Command) {
	c.Flags().BoolVar(&a.json, "json", false, "print JSON Lines")
}

// reading makes a command that runs f on the index that its first argument names.
func (a *app) reading(c *cobra.Command, f func(ix *index.Index, args []string) error) *cobra.Command {
	a.jsonFlag(c)
	c.RunE = func(_ *cobra.Command, args []string) error {
		ix, err := index.Open(args[0])
		if err != nil {
			return err
		}
		return f(ix, args[1:]) // exiting unmaps the index more cheaply than Close
	}
	return c
}

// querying is reading for a command whose answer could be out of date.
func (a *app) querying(c *cobra.Command, f func(ix *index.Index, args []string) error) *cobra.Command {
	threads := threadsFlag(c.Flags())
	quiet := c.Flags().BoolP("no-messages", "s", false, "do not warn if sources look changed")
	return a.reading(c, func(ix *index.Index, args []string) error {
		if err := threads.apply(); err != nil {
			return err
		}
		if !*quiet && ix.Stale() {
			a.console.Warn("sources have changed or been touched since they were indexed; run strix update, or pass -s")
		}
		return f(ix, args)
	})
}

package main

import (
	"bytes"
	"errors"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/strix-index/strix/cmd/strix/internal/print"
	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/index/input"
	"github.com/strix-index/strix/query"
)

// A searchCommand is grep's command line.
type searchCommand struct {
	*app
	flags   *pflag.FlagSet
	options query.SearchOptions
	printer print.Lines

	expressions, files, and, not []string
	filter                       input.Filter
	context                      int64
	separator                    string
	names                        *bool // nil leaves it to the index
	list                         *bool // of the files with a match, or of those without
	count, quiet, explain        bool
}

func (a *app) search() *cobra.Command {
	c := &cobra.Command{
		Use:   "search [flags] INDEX PATTERN",
		Short: "Print the lines that match, as grep does",
		Long: `Print the lines that match, as grep -aF prints them for the indexed files.

File names are printed if the index holds a folder or more than one file.`,
		Example: `  strix search -n logs.strix 'connection refused'
  strix search -i -C 2 logs.strix timeout
  strix search -E -o logs.strix 'user=[a-z]+'
  strix search logs.strix ERROR --and disk --not retrying
  strix search -c -f ids.txt logs.strix`,
		Args: arguments(1, -1),
	}
	s := &searchCommand{app: a, flags: c.Flags()}
	s.selectionFlags()
	s.outputFlags()
	return a.querying(c, func(ix *index.Index, args []string) error {
		if len(s.expressions)+len(s.files) == 0 {
			if len(args) == 0 {
				return usageError(c, "the pattern is missing")
			}
			s.expressions, args = args[:1], args[1:]
		}
		if len(args) > 0 {
			return usageError(c, "unexpected argument "+args[0]+"; use -e for each of several patterns, and --include to pick files")
		}
		return s.run(ix)
	})
}

func (s *searchCommand) selectionFlags() {
	f, o := s.flags, &s.options
	f.SortFlags = false
	f.StringArrayVarP(&s.expressions, "regexp", "e", nil, "look for `PATTERN`; may be repeated")
	f.StringArrayVarP(&s.files, "file", "f", nil, "look for each line of `FILE`")
	f.StringArrayVar(&s.and, "and", nil, "a line must also match `PATTERN`")
	f.StringArrayVar(&s.not, "not", nil, "a line must not match `PATTERN`")
	f.BoolP("fixed-strings", "F", false, "patterns are plain strings (the default)")
	f.BoolVarP(&o.Regexp, "extended-regexp", "E", false, "patterns are regexps, in RE2 syntax")
	f.BoolVarP(&o.IgnoreCase, "ignore-case", "i", false, "ignore case")
	actionFlag(f, "no-ignore-case", "", "undo -i", func() { o.IgnoreCase = false })
	f.BoolVarP(&o.WholeWord, "word-regexp", "w", false, "match only whole words")
	f.BoolVarP(&o.WholeLine, "line-regexp", "x", false, "match only whole lines")
	f.BoolVarP(&o.Invert, "invert-match", "v", false, "select the lines that do not match")
	f.Int64VarP(&o.MaxCount, "max-count", "m", 0, "stop after `N` selected lines of each file")
	filterFlags(f, &s.filter)
}

func (s *searchCommand) outputFlags() {
	f, p := s.flags, &s.printer
	f.BoolVarP(&p.OnlyMatching, "only-matching", "o", false, "print only the matches")
	f.BoolVarP(&s.count, "count", "c", false, "print the number of selected lines of each file")
	actionFlag(f, "files-with-matches", "l", "print the names of files with a selected line", func() { s.list = new(true) })
	actionFlag(f, "files-without-match", "L", "print the names of the other files", func() { s.list = new(false) })
	f.BoolVarP(&s.quiet, "quiet", "q", false, "print nothing; the exit status tells")
	f.BoolVarP(&p.Numbers, "line-number", "n", false, "print line numbers")
	f.BoolVarP(&p.Offsets, "byte-offset", "b", false, "print byte offsets")
	actionFlag(f, "with-filename", "H", "print file names", func() { s.names = new(true) })
	actionFlag(f, "no-filename", "h", "print no file names", func() { s.names = new(false) })
	f.BoolVarP(&p.Null, "null", "Z", false, "end file names with a NUL byte")
	f.Int64VarP(&s.options.After, "after-context", "A", 0, "print `N` lines after each")
	f.Int64VarP(&s.options.Before, "before-context", "B", 0, "print `N` lines before each")
	f.Int64VarP(&s.context, "context", "C", 0, "print `N` lines around each; also -N")
	f.StringVar(&s.separator, "group-separator", "--", "print `TEXT` between groups of lines")
	f.Bool("no-group-separator", false, "print nothing between groups of lines")
	auto := s.out.Terminal && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
	p.Color = auto
	choiceFlag(f, "color", "highlight matches `WHEN`: auto, always or never", []string{"auto", "always", "never", "tty", "yes", "no"}, func(i int) { p.Color = i%3 == 1 || i%3 == 0 && auto })
	f.Lookup("color").NoOptDefVal = "auto"
	f.BoolVar(&s.out.Eager, "line-buffered", s.out.Eager, "write each line as it is found")
	f.BoolVar(&s.explain, "explain", false, "print the plan on stderr first")
	f.BoolP("text", "a", false, "accepted; all files are text")
	f.BoolP("recursive", "r", false, "accepted; all indexed files are searched")
	f.BoolP("dereference-recursive", "R", false, "accepted")
	f.Bool("help", false, "help for search")
	f.SetNormalizeFunc(func(_ *pflag.FlagSet, name string) pflag.NormalizedName {
		switch name {
		case "colour":
			return "color"
		case "silent":
			return "quiet"
		}
		return pflag.NormalizedName(name)
	})
}

// spellOutContext turns grep's -N into --context=N.
func spellOutContext(flags *pflag.FlagSet, args []string) []string {
	const digits = "0123456789"
	args = slices.Clone(args)
	for i := 0; i < len(args) && args[i] != "--"; i++ {
		name, isFlag := strings.CutPrefix(args[i], "-")
		switch {
		case !isFlag || name == "":
		case name[0] == '-':
			if f := flags.Lookup(name[1:]); f != nil && f.NoOptDefVal == "" {
				i++
			}
		default:
			end := slices.IndexFunc([]byte(name), func(c byte) bool { // of the switches
				f := flags.ShorthandLookup(string(rune(c & 0x7f)))
				return f != nil && f.NoOptDefVal == ""
			})
			takesNext := end == len(name)-1
			if from := strings.IndexAny(name, digits); from >= 0 && (end < 0 || from < end) {
				rest := strings.TrimLeft(name[from:], digits)
				args[i] = "--context=" + name[from:len(name)-len(rest)]
				if rest = name[:from] + rest; rest != "" {
					args, takesNext = slices.Insert(args, i+1, "-"+rest), false
				}
			}
			if takesNext {
				i++
			}
		}
	}
	return args
}

func bytesOf(texts []string) (all [][]byte) {
	for _, text := range texts {
		all = append(all, []byte(text))
	}
	return all
}

func (s *searchCommand) patterns() ([][]byte, error) {
	patterns := bytesOf(s.expressions)
	for _, file := range s.files {
		for p, err := range s.patternsIn(file, false) {
			if err != nil {
				return nil, err
			}
			patterns = append(patterns, p.text)
		}
	}
	return patterns, nil
}

// settle works out what the flags mean together.
func (s *searchCommand) settle(ix *index.Index) error {
	f, o, p := s.flags, &s.options, &s.printer
	if min(o.After, o.Before, s.context) < 0 {
		return errors.New("a number of lines of context cannot be negative")
	}
	if !f.Changed("after-context") {
		o.After = s.context
	}
	if !f.Changed("before-context") {
		o.Before = s.context
	}
	if (f.Changed("context") || f.Changed("after-context") || f.Changed("before-context")) && !f.Changed("no-group-separator") {
		p.Separator = &s.separator
	}
	if len(s.filter) > 0 {
		o.Documents = s.filter.Match
	}
	p.Output, p.JSON, p.Invert, p.Names = s.out, s.json, o.Invert, ix.NumDocuments() > 1 || ix.FromFolder()
	if s.names != nil {
		p.Names = *s.names
	}
	o.And, o.Not = bytesOf(s.and), bytesOf(s.not)
	o.Numbers, o.Spans = p.Numbers || s.json, p.Color || p.OnlyMatching || s.json
	return oneOf(f, "fixed-strings", "extended-regexp")
}

func (s *searchCommand) run(ix *index.Index) error {
	patterns, err := s.patterns()
	if err == nil {
		err = s.settle(ix)
	}
	if err != nil {
		return err
	}
	o := &s.options
	if s.flags.Changed("max-count") && o.MaxCount == 0 {
		patterns, o.Invert = nil, false
	}
	o.MaxCount = max(o.MaxCount, 0)
	if s.explain {
		if err := s.printPlan(ix, patterns); err != nil {
			return err
		}
	}
	// Where it is plain that no line can be selected, grep prints no counts either.
	hopeless := !o.Invert && len(patterns) == 0 ||
		o.Invert && len(patterns) > 0 && !o.WholeLine && !o.WholeWord && !slices.ContainsFunc(patterns, func(p []byte) bool { return len(bytes.Trim(p, "\n")) > 0 })
	switch {
	case s.quiet || hopeless && (s.list == nil || *s.list):
		found, err := query.Any(s.ctx, ix, patterns, o)
		return nothingIf(!found, err)
	case s.list != nil || s.count:
		return s.printFiles(ix, patterns)
	}
	return printEach(query.Search(s.ctx, ix, patterns, o), func(line query.Line) error { return s.printer.Line(&line) })
}

func (s *searchCommand) printFiles(ix *index.Index, patterns [][]byte) error {
	if s.list != nil {
		s.options.MaxCount = 1
	}
	found := false
	for file, err := range query.CountLines(s.ctx, ix, patterns, &s.options) {
		switch found = found || file.Lines > 0; {
		case err != nil:
		case s.list == nil:
			err = s.printer.Count(file.Name, file.Lines)
		case *s.list == (file.Lines > 0):
			err = s.printer.File(file.Name)
		}
		if err != nil {
			return err
		}
	}
	return nothingIf(!found, nil)
}

func (s *searchCommand) printPlan(ix *index.Index, patterns [][]byte) error {
	plan, err := query.Explain(s.ctx, ix, patterns, &s.options)
	if err != nil {
		return err
	}
	switch {
	case plan.Candidates < 0:
		s.console.Printf("plan: scan %s of text, since no string must be on a selected line", print.Size(ix.Len()))
	case plan.Scan:
		s.console.Printf("plan: scan %s of text, which costs less than visiting %s", print.Size(ix.Len()), print.Plural(plan.Candidates, "candidate"))
	default:
		s.console.Printf("plan: visit the lines of %s", print.Plural(plan.Candidates, "candidate"))
	}
	const most = 20
	for _, term := range plan.Terms[:min(len(plan.Terms), most)] {
		if term.Leads {
			term.Text += " (leads)"
		}
		s.console.Printf("%12d  %s", term.Count, term.Text)
	}
	if len(plan.Terms) > most {
		s.console.Printf("%12s  and %d more terms", "", len(plan.Terms)-most)
	}
	return nil
}

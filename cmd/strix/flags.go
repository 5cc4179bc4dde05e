package main

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/strix-index/strix/index/input"
)

// A size is a flag's number of bytes.
type size int64

func (s *size) Type() string   { return "SIZE" }
func (s *size) String() string { return strconv.FormatInt(int64(*s), 10) }

// Set takes K, M, G and T, alone or with iB, as powers of 1024, and with B as
// powers of 1000.
func (s *size) Set(text string) error {
	digits := strings.TrimRight(strings.ToLower(text), "kmgtib ")
	unit, scale := strings.TrimSpace(strings.ToLower(text)[len(digits):]), 1.0
	if unit != "" && unit != "b" {
		base, known := map[string]float64{"": 1024, "i": 1024, "ib": 1024, "b": 1000}[unit[1:]]
		power := strings.IndexByte("kmgt", unit[0]) + 1
		if scale = math.Pow(base, float64(power)); !known || power == 0 {
			scale = 0
		}
	}
	n, err := strconv.ParseFloat(digits, 64)
	if n *= scale; err != nil || !(n >= 1 && n < 1<<62) {
		return errors.New("write a size like 64KiB, 2G or 1000")
	}
	*s = size(n)
	return nil
}

type threads int

func threadsFlag(flags *pflag.FlagSet) *threads {
	return (*threads)(flags.IntP("threads", "j", 0, "use at most `N` cores (default all)"))
}

func (t *threads) apply() error {
	if *t < 0 || *t > 4096 {
		return errors.New("--threads must be from 1 to 4096")
	}
	if *t > 0 {
		runtime.GOMAXPROCS(int(*t))
	}
	return nil
}

// choiceFlag adds a flag whose value is one of names, and passes its index to set.
func choiceFlag(flags *pflag.FlagSet, name, usage string, names []string, set func(i int)) {
	flags.Func(name, usage, func(value string) error {
		i := slices.Index(names, value)
		if i < 0 {
			return fmt.Errorf("use one of %s", strings.Join(names, ", "))
		}
		set(i)
		return nil
	})
}

// actionFlag adds a switch that acts when it is parsed, so that the last one wins.
func actionFlag(flags *pflag.FlagSet, name, shorthand, usage string, act func()) {
	flags.BoolFuncP(name, shorthand, usage, func(value string) error {
		on, err := strconv.ParseBool(value)
		if on {
			act()
		}
		return err
	})
}

func filterFlags(flags *pflag.FlagSet, filter *input.Filter) {
	rule := func(r input.Rule) func(string) error {
		return func(glob string) error {
			r.Glob = glob
			*filter = append(*filter, r)
			return filter.Check()
		}
	}
	flags.Func("include", "take only files whose names match `GLOB`", rule(input.Rule{}))
	flags.Func("exclude", "leave out files whose names match `GLOB`", rule(input.Rule{Exclude: true}))
	flags.Func("exclude-dir", "leave out folders whose names match `GLOB`", rule(input.Rule{Exclude: true, Folders: true}))
}

// oneOf refuses a command line that has more than one of the named flags.
func oneOf(flags *pflag.FlagSet, names ...string) error {
	if given := slices.DeleteFunc(names, func(name string) bool { return !flags.Changed(name) }); len(given) > 1 {
		return fmt.Errorf("--%s and --%s cannot be combined", given[0], given[1])
	}
	return nil
}

// A decimal is a number whose leading zeros do not make it octal, as pflag's do.
type decimal struct{ pflag.Value }

func (d decimal) Set(text string) error {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return errors.New("write a whole number")
	}
	return d.Value.Set(strconv.FormatInt(n, 10))
}

func countInDecimal(c *cobra.Command) {
	c.Flags().VisitAll(func(f *pflag.Flag) {
		if strings.HasPrefix(f.Value.Type(), "int") {
			f.Value = decimal{f.Value}
		}
	})
	for _, member := range c.Commands() {
		countInDecimal(member)
	}
}

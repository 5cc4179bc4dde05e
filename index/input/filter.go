package input

import (
	"fmt"
	"path"
	"path/filepath"
	"strings"
)

// A Rule is one of grep's --include or --exclude options.
type Rule struct {
	Glob    string
	Exclude bool
}

// A Filter picks files by name as grep does. The last rule that matches decides.
// If none does, the file is taken unless the first rule is an include.
type Filter []Rule

// Check reports a malformed glob.
func (f Filter) Check() error {
	for _, rule := range f {
		if _, err := path.Match(toMatch(rule.Glob), ""); err != nil {
			return fmt.Errorf("%q is not a valid glob", rule.Glob)
		}
	}
	return nil
}

// Match reports whether the filter takes a file. A glob may match the base name
// or any longer tail of the name that starts after a slash.
func (f Filter) Match(name string) bool {
	for i := len(f) - 1; i >= 0; i-- {
		for tail, more := filepath.ToSlash(name), true; more; _, tail, more = strings.Cut(tail, "/") {
			if ok, _ := path.Match(toMatch(f[i].Glob), tail); ok {
				return !f[i].Exclude
			}
		}
	}
	return len(f) == 0 || f[0].Exclude
}

// toMatch respells the shell's negated class for path.Match.
func toMatch(glob string) string { return strings.ReplaceAll(glob, "[!", "[^") }

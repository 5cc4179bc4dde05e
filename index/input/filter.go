package input

import (
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
)

// A Rule is one of grep's --include, --exclude or --exclude-dir options.
type Rule struct {
	Glob    string
	Exclude bool
	Folders bool // it excludes the folders with such a name, and says nothing of files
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
	folders := strings.Split(filepath.ToSlash(name), "/")
	return !slices.ContainsFunc(folders[:len(folders)-1], f.excludesFolder) && f.matchFile(name)
}

func (f Filter) excludesFolder(name string) bool {
	return slices.ContainsFunc(f, func(rule Rule) bool {
		ok, _ := path.Match(toMatch(strings.TrimRight(rule.Glob, "/")), name)
		return ok && rule.Folders
	})
}

func (f Filter) matchFile(name string) bool {
	otherwise := true
	for _, rule := range slices.Backward(f) {
		if rule.Folders {
			continue
		}
		for tail, more := filepath.ToSlash(name), true; more; _, tail, more = strings.Cut(tail, "/") {
			if ok, _ := path.Match(toMatch(rule.Glob), tail); ok {
				return !rule.Exclude
			}
		}
		otherwise = rule.Exclude
	}
	return otherwise
}

// toMatch respells the shell's classes for path.Match.
func toMatch(glob string) string {
	if !strings.Contains(glob, "[") {
		return glob
	}
	return shellClasses().Replace(glob)
}

var shellClasses = sync.OnceValue(func() *strings.Replacer {
	return strings.NewReplacer("[!", "[^", "[:digit:]", "0-9", "[:lower:]", "a-z", "[:upper:]", "A-Z", "[:alpha:]", "a-zA-Z",
		"[:alnum:]", "a-zA-Z0-9", "[:xdigit:]", "a-fA-F0-9", "[:blank:]", " \t", "[:space:]", " \t-\r", "[:punct:]", "!-/:-@\\[-`{-~")
})

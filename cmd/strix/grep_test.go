package main

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var grepRounds = flag.Int("grep.rounds", 24, "the indexes that TestAgainstGrep builds")

func pick[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

func TestAgainstGrep(t *testing.T) {
	need(t, "grep")
	f := newFolder(t)
	if !strings.Contains(f.run("grep", "--version"), "GNU grep)") {
		t.Skip("this grep is not GNU's")
	}
	rng := rand.New(rand.NewPCG(3, 3))
	words := []string{"a", "b", "ab", "A", "Ab", "-", "_", " ", " ", "1", "é", "É", ".", "\n", "\n", "\n"}
	text := func(words []string, n int) (s string) {
		for range n {
			s += pick(rng, words...)
		}
		return s
	}
	for range *grepRounds {
		names := []string{"one.log", "two.txt", "a b.log"}[:1+rng.IntN(3)]
		for _, name := range names {
			f.write(name, text(append(words, "\x00", "\t"), pick(rng, 0, 5, 150, 150)))
		}
		f.run("strix", append([]string{"build", "--force", "--format=raw", "-o", "ix", "--layout", pick(rng, "fast", "compact"), "--segment-size", pick(rng, "16", "90", "1M")}, names...)...)
		for range 40 {
			args, syntax := drawGrepFlags(rng), pick(rng, "-F", "-F", "-E")
			for range pick(rng, 1, 1, 1, 2, 3) {
				pattern := text(words[:14], pick(rng, 0, 1, 1, 1, 2, 2, 2, 3))
				if syntax == "-E" {
					pattern = pick(rng, "", "", "^") + text([]string{"a", "b", "ab", "é", " ", "[ab]", "[^a]", ".", "a*", "b+", "(a|ab)", "(b|1)?", "a{2}", "\\."}, 1+rng.IntN(3)) + pick(rng, "", "", "$")
				}
				// With -w, grep tries an empty match only where no longer one starts.
				if syntax == "-E" && slices.Contains(args, "-w") && regexp.MustCompile(pattern).MatchString("") {
					pattern = strings.TrimSuffix(pattern, "$") + "b"
				}
				args = append(args, "-e", pattern)
			}
			// With -w, grep's -o and colours lose track of the byte before a match, and of shorter ones.
			if slices.Contains(args, "-w") && (syntax == "-E" || slices.Contains(args, "-x") || strings.Count(strings.ReplaceAll(strings.Join(args, " "), "\n", "-e "), "-e ") > 1) {
				args = slices.DeleteFunc(args, func(arg string) bool { return arg == "-o" || arg == "--color=always" })
			}
			want, _, wantStatus := f.try("grep", slices.Concat([]string{"-a", syntax}, args, names)...)
			got, stderr, status := f.try("strix", slices.Concat([]string{"search", syntax}, args, []string{"ix"})...)
			if got != want || status != wantStatus {
				t.Fatalf("%s %q on %q:\n got %d %q %s\nwant %d %q", syntax, args, f.run("grep", append([]string{"-ac", "", "-h"}, names...)...), status, got, stderr, wantStatus, want)
			}
		}
	}
}

func drawGrepFlags(rng *rand.Rand) (args []string) {
	for _, name := range strings.Fields("-i -w -v -o -n -b -n -H -h --color=always") {
		if rng.IntN(4) == 0 {
			args = append(args, name)
		}
	}
	for _, name := range strings.Fields("-x -c -l -L -q -Z -m% -A% -B% -C% -% -n% -%H --include=*.log --exclude=one*") {
		if rng.IntN(12) == 0 {
			args = append(args, strings.ReplaceAll(name, "%", fmt.Sprint(rng.IntN(4))))
		}
	}
	rng.Shuffle(len(args), func(i, j int) { args[i], args[j] = args[j], args[i] })
	return args
}

package slurm

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A Request says what each job needs.
type Request struct {
	Program string   // the path of strix
	Memory  int64    // that a part would best have
	Fixed   bool     // the user chose Memory, so it is not cut to fit a node
	Cores   int      // 0 for the default
	Options []string // the user's, for sbatch
}

// A Submission is one call of sbatch.
type Submission struct {
	Args   []string
	Script string
}

// Parts returns the submission of the array with the given tasks, which ascend.
func (b *Build) Parts(r Request, tasks []int) Submission {
	cores := cmp.Or(r.Cores, min(2, cmp.Or(b.Limits.Cores, 2)))
	s := b.submission(r, cores, "part", "task-%a.log", "--array="+ranges(tasks))
	s.Script += fmt.Sprintf(` --every %d --threads "${SLURM_CPUS_PER_TASK:-%d}" -- %s "$SLURM_ARRAY_TASK_ID"`+"\n", b.Limits.Tasks, cores, Quote(b.Index))
	return s
}

// Publish returns the submission of the job that publishes. It runs however the
// given jobs end, and fails if a part is missing: a job that waited for success
// could wait for ever.
func (b *Build) Publish(r Request, after []string) Submission {
	var fixed []string
	if len(after) > 0 {
		fixed = append(fixed, "--dependency=afterany:"+strings.Join(after, ":"))
	}
	s := b.submission(r, 1, "publish", "publish.log", fixed...)
	s.Script += " -- " + Quote(b.Index) + "\n"
	return s
}

// submission puts the user's options after those that they may override, and
// before those that the build depends on.
func (b *Build) submission(r Request, cores int, step, log string, fixed ...string) Submission {
	s := Submission{[]string{"--ntasks=1", "--cpus-per-task=" + strconv.Itoa(cores)}, "#!/bin/sh\nexec " + Quote(r.Program) + " cluster " + step}
	output := strings.ReplaceAll(b.Folder, "%", "%%") + "/" + log
	if strings.Contains(b.Folder, `\`) { // Slurm then expands no pattern, and cannot be told to
		output = "/dev/null"
		s.Script = strings.Replace(s.Script, "exec ", "exec >>"+strings.Replace(log, "%a", "$SLURM_ARRAY_TASK_ID", 1)+" 2>&1 ", 1)
	}
	const margin = 32 << 20
	if most := (b.Limits.Memory - margin) / 10 * 9; !r.Fixed && most > 0 {
		r.Memory = min(r.Memory, most)
	}
	ownMemory := slices.ContainsFunc(r.Options, func(option string) bool { return strings.HasPrefix(option, "--mem") })
	if !ownMemory && (b.Limits.Memory == 0 || b.Limits.Memory > margin) { // a node that states no memory has 1 MB
		s.Args = append(s.Args, fmt.Sprintf("--mem=%dM", (r.Memory+r.Memory/10+margin)>>20))
	}
	if !ownMemory || r.Fixed {
		s.Script += fmt.Sprintf(" --memory %d", r.Memory)
	}
	s.Args = slices.Concat(s.Args, r.Options, []string{"--parsable", "--job-name=" + b.jobName(step), "--chdir=" + b.Folder, "--output=" + output, "--open-mode=append"}, fixed)
	return s
}

// Submit returns the id of the job.
func (s Submission) Submit(ctx context.Context) (string, error) {
	out, err := call(ctx, s.Script, "sbatch", s.Args...)
	id, _, _ := strings.Cut(strings.TrimSpace(out), ";")
	if _, failure := strconv.ParseUint(id, 10, 64); err == nil && failure != nil {
		err = fmt.Errorf("sbatch printed %q, and no job id", out)
	}
	return id, err
}

// String returns the submission as a shell command.
func (s Submission) String() string {
	words := []string{"sbatch"}
	for _, arg := range s.Args {
		words = append(words, Quote(arg))
	}
	end := "END"
	for strings.Contains(s.Script, "\n"+end) {
		end += "_"
	}
	return fmt.Sprintf("%s <<'%s'\n%s%[2]s", strings.Join(words, " "), end, s.Script)
}

// Quote makes any string one word to a shell.
func Quote(s string) string {
	if s != "" && strings.Trim(s, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_=/.,:%") == "" {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}

// ranges spells ascending numbers as 0-3,7.
func ranges(numbers []int) string {
	var parts []string
	for len(numbers) > 0 {
		n := 1
		for n < len(numbers) && numbers[n] == numbers[0]+n {
			n++
		}
		part := strconv.Itoa(numbers[0])
		if n > 1 {
			part += "-" + strconv.Itoa(numbers[n-1])
		}
		parts, numbers = append(parts, part), numbers[n:]
	}
	return strings.Join(parts, ",")
}

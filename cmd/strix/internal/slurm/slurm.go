// Package slurm runs the parts of a planned build as Slurm jobs, through Slurm's
// own commands. A build's jobs are known by their names.
package slurm

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

// ErrAbsent reports a machine that has no Slurm.
var ErrAbsent = errors.New("sbatch is not on the PATH, so there is no Slurm here; strix build indexes on this machine")

func call(ctx context.Context, stdin, name string, args ...string) (string, error) {
	var stdout, stderr bytes.Buffer
	c := exec.CommandContext(ctx, name, args...)
	c.Stdin, c.Stdout, c.Stderr = strings.NewReader(stdin), &stdout, &stderr
	if err := c.Run(); err != nil {
		return "", cmp.Or(ctx.Err(), fmt.Errorf("%s failed: %s", name, cmp.Or(strings.TrimSpace(stderr.String()), err.Error())))
	}
	return stdout.String(), nil
}

// Limits is what a cluster allows.
type Limits struct {
	Tasks  int   // in an array, whose indexes lie below this
	Memory int64 // of its largest node, in bytes; 0 if unknown
	Cores  int   // of that node; 0 if unknown
}

// DefaultLimits are those of a cluster that is not configured otherwise.
var DefaultLimits = Limits{Tasks: 1001}

// ReadLimits asks the cluster.
func ReadLimits(ctx context.Context) (Limits, error) {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return DefaultLimits, ErrAbsent
	}
	config, err := call(ctx, "", "scontrol", "show", "config")
	if err != nil {
		return DefaultLimits, fmt.Errorf("%w\nSlurm does not answer; without it, strix build indexes on this machine", err)
	}
	nodes, _ := call(ctx, "", "sinfo", "--noheader", "--exact", "--format=%m %c") // sbatch has the last word anyway
	return parseLimits(config, nodes)
}

func parseLimits(config, nodes string) (Limits, error) {
	l := DefaultLimits
	if m := regexp.MustCompile(`(?m)^MaxArraySize\s*=\s*(\d+)`).FindStringSubmatch(config); m != nil {
		l.Tasks, _ = strconv.Atoi(m[1])
	}
	if m := regexp.MustCompile(`max_array_tasks=(\d+)`).FindStringSubmatch(config); m != nil {
		most, _ := strconv.Atoi(m[1])
		l.Tasks = min(l.Tasks, most)
	}
	for line := range strings.Lines(nodes) {
		var megabytes int64
		var cores int
		if n, _ := fmt.Sscan(line, &megabytes, &cores); n == 2 && megabytes<<20 > l.Memory {
			l.Memory, l.Cores = megabytes<<20, cores
		}
	}
	if l.Tasks < 1 {
		return DefaultLimits, errors.New("this cluster allows no job arrays; submit strix cluster part for each part yourself")
	}
	return l, nil
}

// A Build is the jobs for one index. Task t of its array builds parts t,
// t+Limits.Tasks and so on, so one array serves any number of parts.
type Build struct {
	Index  string // absolute
	Folder string // of the plan and the logs; absolute
	Limits Limits
}

func (b *Build) jobName(step string) string {
	hash := fnv.New64a()
	hash.Write([]byte(b.Index))
	return fmt.Sprintf("strix-%s-%016x", step, hash.Sum64())
}

// Task returns the task that builds a part.
func (b *Build) Task(part int) int { return part % b.Limits.Tasks }

// Log returns where the output of a task goes, or for [Publishing] that job's.
func (b *Build) Log(task int) string {
	if task == Publishing {
		return filepath.Join(b.Folder, "publish.log")
	}
	return filepath.Join(b.Folder, fmt.Sprintf("task-%d.log", task))
}

// Publishing stands for the job that publishes, among the numbers of tasks.
const Publishing = -1

// A Job is a task, or the job that publishes, that has not ended.
type Job struct{ ID, State, Reason string }

// Queue returns the build's jobs by their tasks.
func (b *Build) Queue(ctx context.Context) (map[int]Job, error) {
	out, err := call(ctx, "", "squeue", "--noheader", "--all", "--array", "--name="+b.jobName("part")+","+b.jobName("publish"), "--format=%F %K %T %r")
	jobs := map[int]Job{}
	for line := range strings.Lines(out) {
		if fields := strings.Fields(line); len(fields) >= 4 {
			task, err := strconv.Atoi(fields[1])
			if err != nil {
				task = Publishing
			}
			jobs[task] = Job{fields[0], strings.ToLower(fields[2]), strings.Join(fields[3:], " ")}
		}
	}
	return jobs, err
}

// Cancel cancels jobs.
func Cancel(ctx context.Context, ids ...string) error {
	_, err := call(ctx, "", "scancel", ids...)
	return err
}

package slurm

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/strix-index/strix/index"
)

// Pending returns the tasks that have a part to build and are not in the queue,
// and the most memory that a part of the plan would best have.
func (b *Build) Pending(plan *index.Plan, queue map[int]Job) (tasks []int, memory int64) {
	for number := range plan.NumParts() {
		part := plan.Part(number)
		if job, queued := queue[b.Task(number)]; !part.Done && (!queued || job.State == "completing") {
			tasks = append(tasks, b.Task(number))
		}
		memory = max(memory, part.Memory)
	}
	slices.Sort(tasks)
	return slices.Compact(tasks), memory
}

const submittedName = "submitted"

// WasSubmitted reports whether Slurm has ever been given a part of the plan.
func WasSubmitted(plan *index.Plan) bool {
	_, err := os.Stat(filepath.Join(plan.Folder(), submittedName))
	return err == nil
}

// Submit submits the tasks, and a job that publishes once they and those in the
// queue have ended. It takes the place of an earlier such job.
func (b *Build) Submit(ctx context.Context, r Request, tasks []int, queue map[int]Job) (array, publish string, err error) {
	if err := os.WriteFile(filepath.Join(b.Folder, submittedName), nil, 0o666); err != nil {
		return "", "", err
	}
	after := map[string]bool{}
	for task, job := range queue {
		if task != Publishing || job.State != "pending" {
			after[job.ID] = true
		} else if err := Cancel(ctx, job.ID); err != nil {
			return "", "", err
		}
	}
	if len(tasks) > 0 {
		if array, err = b.Parts(r, tasks).Submit(ctx); err != nil {
			return "", "", err
		}
		after[array] = true
	}
	publish, err = b.Publish(r, slices.Sorted(maps.Keys(after))).Submit(ctx)
	return array, publish, err
}

// Wait returns when the build's jobs have all ended, with an error unless they
// published the index. It passes report how many parts are done, and what the
// jobs are doing.
func (b *Build) Wait(ctx context.Context, plan *index.Plan, report func(done int, doing string)) error {
	done, failures := map[int]bool{}, 0
	for pause := 200 * time.Millisecond; ; pause = min(pause+pause/10, 10*time.Second) {
		queue, err := b.Queue(ctx)
		for number := range plan.NumParts() {
			if !done[number] && plan.Part(number).Done {
				done[number] = true
			}
		}
		if failures++; err == nil {
			failures = 0
		}
		switch {
		case err != nil && (failures > 30 || ctx.Err() != nil): // a busy controller drops a call now and then
			return err
		case err != nil:
		case len(queue) == 0:
			return b.outcome(plan)
		default:
			if err := b.giveUpOnHopeless(ctx, queue); err != nil {
				return err
			}
			report(len(done), doing(queue))
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
	}
}

func (b *Build) giveUpOnHopeless(ctx context.Context, queue map[int]Job) error {
	var ids []string
	reason := ""
	for _, job := range queue {
		if ids = append(ids, job.ID); slices.Contains([]string{"DependencyNeverSatisfied", "BadConstraints", "PartitionConfig"}, job.Reason) {
			reason = job.Reason
		}
	}
	if reason == "" {
		return nil
	}
	slices.Sort(ids)
	return errors.Join(fmt.Errorf("a job can never start (%s), so the build's jobs are cancelled", reason), Cancel(ctx, slices.Compact(ids)...))
}

func doing(queue map[int]Job) string {
	counts := map[string]int{}
	for task, job := range queue {
		if task != Publishing && job.State == "pending" && job.Reason != "None" {
			counts["pending ("+job.Reason+")"]++
		} else if task != Publishing {
			counts[job.State]++
		}
	}
	var parts []string
	for _, state := range slices.Sorted(maps.Keys(counts)) {
		parts = append(parts, fmt.Sprintf("%d %s", counts[state], state))
	}
	if len(parts) == 0 {
		return "publishing"
	}
	return strings.Join(parts, ", ")
}

func (b *Build) outcome(plan *index.Plan) error {
	if plan.Published() {
		return nil
	}
	what, log := "publishing", b.Log(Publishing)
	for number := plan.NumParts() - 1; number >= 0; number-- {
		if !plan.Part(number).Done {
			what, log = fmt.Sprint("part ", number), b.Log(b.Task(number))
		}
	}
	if text, _ := os.ReadFile(log); len(text) > 0 {
		lines := strings.Split(strings.TrimSpace(string(text)), "\n")
		log += " ends: " + lines[len(lines)-1]
	} else {
		log += " says nothing: the job was cancelled or killed, or could not write there"
	}
	return fmt.Errorf("%s failed, so nothing is published; the same command builds only what is missing\n%s", what, log)
}

// Warnings returns those in the logs of the tasks, each once.
func (b *Build) Warnings(parts int) (warnings []string) {
	for task := range min(parts, b.Limits.Tasks) {
		text, _ := os.ReadFile(b.Log(task))
		for line := range strings.Lines(string(text)) {
			if warning, ok := strings.CutPrefix(strings.TrimSpace(line), "strix: warning: "); ok {
				warnings = append(warnings, warning)
			}
		}
	}
	slices.Sort(warnings)
	return slices.Compact(warnings)
}

package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/strix-index/strix/cmd/strix/internal/print"
	"github.com/strix-index/strix/cmd/strix/internal/slurm"
	"github.com/strix-index/strix/index"
)

type clusterCommand struct {
	*app
	path         string
	options      index.BuildOptions
	parts        int
	wait, dryRun bool
	request      slurm.Request
}

func (a *app) cluster() *cobra.Command {
	k := &clusterCommand{app: a}
	return group(&cobra.Command{
		Use:   "cluster COMMAND",
		Short: "Build in parts, on a Slurm cluster or with any scheduler",
		Long: `Build an index in parts. The machines must share the sources, the folder INDEX.parts
and strix itself, under the same paths.

cluster build does it all through Slurm. plan, part and publish are its steps.`,
		Example: `  strix cluster build -o logs.strix --parts 200 --wait /data/logs -- --partition=short

  n=$(strix cluster plan -o logs.strix --parts 8 /data/logs)
  seq 0 $((n - 1)) | parallel strix cluster part logs.strix
  strix cluster publish logs.strix`,
	}, k.build(), k.status(), k.plan(), k.part(), k.publish())
}

func (k *clusterCommand) planning(c *cobra.Command) *cobra.Command {
	c.Args = arguments(1, -1)
	outputFlags(c.Flags(), &k.path, &k.options.Force)
	c.Flags().IntVar(&k.parts, "parts", 0, "make `N` parts (default one for each GiB)")
	buildFlags(c.Flags(), &k.options)
	k.jsonFlag(c)
	return c
}

func (k *clusterCommand) newPlan(c *cobra.Command, inputs []string) (*index.Plan, error) {
	if k.path == "" {
		return nil, usageError(c, "name the output with -o")
	}
	if c.Flags().Changed("parts") && k.parts < 1 {
		return nil, errors.New("--parts must be 1 or more")
	}
	k.options.Warn = k.console.Warn
	plan, err := index.NewPlan(k.ctx, k.path, inputs, k.parts, &k.options)
	if err != nil || k.dryRun {
		return plan, err
	}
	return plan, plan.Save()
}

func (k *clusterCommand) plan() *cobra.Command {
	return k.planning(&cobra.Command{
		Use:   "plan -o INDEX [flags] PATH...",
		Short: "Divide a build into parts, and print their number",
		RunE: func(c *cobra.Command, inputs []string) error {
			plan, err := k.newPlan(c, inputs)
			if err != nil {
				return err
			}
			return (&print.Substrings{Output: k.out, JSON: k.json}).Number("parts", strconv.Itoa(plan.NumParts()))
		},
	})
}

func (k *clusterCommand) part() *cobra.Command {
	c := &cobra.Command{Use: "part [flags] INDEX NUMBER", Short: "Build one part, counted from 0, unless it is done", Args: arguments(2, 2)}
	o := &k.options.WriteOptions
	every := c.Flags().Int("every", 0, "go on with every `N`th part after it")
	resourceFlags(c.Flags(), o)
	c.RunE = func(_ *cobra.Command, args []string) error {
		number, err := strconv.Atoi(args[1])
		if err != nil {
			return fmt.Errorf("%q is not the number of a part", args[1])
		}
		plan, err := index.OpenPlan(args[0])
		for err = cmp.Or(err, k.prepare(o)); err == nil; {
			if err = plan.BuildPart(k.ctx, number, o); err == nil {
				k.console.Printf("part %d is done", number)
			}
			if number += *every; *every < 1 || number >= plan.NumParts() {
				break
			}
		}
		return err
	}
	return c
}

func (k *clusterCommand) publish() *cobra.Command {
	c := &cobra.Command{Use: "publish [flags] INDEX", Short: "Check every part and source, and publish the index", Args: arguments(1, 1)}
	o := &k.options.WriteOptions
	resourceFlags(c.Flags(), o)
	k.jsonFlag(c)
	c.RunE = func(_ *cobra.Command, args []string) error {
		plan, err := index.OpenPlan(args[0])
		if _, statErr := os.Stat(args[0]); errors.Is(err, os.ErrNotExist) && statErr == nil {
			err = fmt.Errorf("%s is there, and no plan waits to replace it", args[0])
		}
		if err != nil {
			return err
		}
		return k.writing(c, args[0], o, func() error { return plan.Publish(k.ctx, o) })
	}
	return c
}

func (k *clusterCommand) build() *cobra.Command {
	c := k.planning(&cobra.Command{
		Use:   "build -o INDEX [flags] PATH... [-- SBATCH-OPTION...]",
		Short: "Plan a build, and submit it to Slurm",
		Long: `Plan a build, submit a job array for its parts, and a job that publishes the index.

--memory and --threads are for each part. Run the same command again after a failure:
it builds only the parts that are missing.`,
		RunE: k.submit,
	})
	c.Flags().BoolVar(&k.wait, "wait", false, "show progress until the index is published")
	c.Flags().BoolVar(&k.dryRun, "dry-run", false, "print what would be submitted, and change nothing")
	c.Flags().StringArrayVar(&k.request.Options, "sbatch", nil, "pass `OPTION` on to sbatch, as what follows -- is")
	return c
}

// limits asks Slurm. If it is only to be looked at, it need not answer.
func (k *clusterCommand) limits(needed bool) (limits slurm.Limits, answers bool, err error) {
	if limits, err = slurm.ReadLimits(k.ctx); err == nil || needed {
		return limits, err == nil, err
	}
	if err != slurm.ErrAbsent {
		k.console.Warn(err.Error())
	}
	return limits, false, nil
}

// jobsOf returns the jobs of a plan and, if Slurm answers, those that are queued.
func (k *clusterCommand) jobsOf(plan *index.Plan, limits slurm.Limits, answers bool) (b *slurm.Build, queue map[int]slurm.Job, err error) {
	b = &slurm.Build{Limits: limits}
	b.Folder, err = filepath.Abs(plan.Folder())
	if b.Index = filepath.Join(filepath.Dir(b.Folder), filepath.Base(k.path)); err == nil && answers {
		queue, err = b.Queue(k.ctx)
	}
	return b, queue, err
}

func (k *clusterCommand) submit(c *cobra.Command, inputs []string) error {
	r := &k.request
	if dash := c.ArgsLenAtDash(); dash >= 0 && dash < len(inputs) && strings.HasPrefix(inputs[dash], "-") {
		inputs, r.Options = inputs[:dash], append(r.Options, inputs[dash:]...)
	}
	limits, answers, err := k.limits(!k.dryRun)
	if err != nil {
		return err
	}
	plan, err := k.newPlan(c, inputs)
	if err != nil {
		return err
	}
	b, queue, err := k.jobsOf(plan, limits, answers)
	if err == nil {
		r.Program, err = os.Executable()
	}
	if err != nil {
		return err
	}
	tasks, memory := b.Pending(plan, queue)
	r.Memory, r.Fixed, r.Cores = cmp.Or(k.options.Memory, memory), k.options.Memory > 0, k.options.Threads
	if k.dryRun {
		return k.printSubmissions(b, tasks)
	}
	run := func() error {
		array, publish, err := b.Submit(k.ctx, *r, tasks, queue)
		if err != nil {
			return err
		}
		k.console.Printf("%s in %s%s; job %s publishes; the logs are in %s", print.Plural(int64(plan.NumParts()), "part"),
			print.Plural(int64(len(tasks)), "new task"), strings.TrimSuffix(", as job "+array, ", as job "), publish, plan.Folder())
		if k.wait {
			return k.await(b, plan)
		}
		if k.json {
			return k.out.Object().Int("parts", int64(plan.NumParts())).String("array", array).String("publish", publish).End()
		}
		return nil
	}
	if k.wait {
		return k.writing(c, k.path, &index.WriteOptions{}, run)
	}
	return run()
}

func (k *clusterCommand) printSubmissions(b *slurm.Build, tasks []int) (err error) {
	submissions := []slurm.Submission{b.Publish(k.request, nil)}
	if len(tasks) > 0 {
		submissions = []slurm.Submission{b.Parts(k.request, tasks), b.Publish(k.request, []string{"ARRAY_JOB_ID"})}
	}
	for _, s := range submissions {
		if k.json {
			err = k.out.Object().String("command", s.String()).End()
		} else {
			err = k.out.Linef("%v", s)
		}
	}
	return err
}

func (k *clusterCommand) await(b *slurm.Build, plan *index.Plan) error {
	last := ""
	err := b.Wait(k.ctx, plan, func(done int, doing string) {
		if line := fmt.Sprintf("%d of %d parts done; %s", done, plan.NumParts(), doing); line != last {
			last = line
			k.console.Printf("%s", line)
		}
	})
	if errors.Is(err, context.Canceled) {
		k.console.Printf("the jobs go on; strix cluster status shows them")
	}
	for _, warning := range b.Warnings(plan.NumParts()) {
		k.console.Warn(warning)
	}
	return err
}

func (k *clusterCommand) status() *cobra.Command {
	c := &cobra.Command{Use: "status [flags] INDEX", Short: "Print each part's number, state, length and log; exit 1 if one has failed", Args: arguments(1, 1)}
	k.jsonFlag(c)
	c.RunE = func(_ *cobra.Command, args []string) error {
		plan, err := index.OpenPlan(args[0])
		if err != nil {
			return err
		}
		k.path = args[0]
		limits, answers := slurm.DefaultLimits, false
		if slurm.WasSubmitted(plan) {
			limits, answers, _ = k.limits(false)
		}
		b, queue, err := k.jobsOf(plan, limits, answers)
		if err != nil {
			return err
		}
		published, total, failed := plan.Published(), int64(0), false
		row := func(name string, task int, done bool, length int64) error {
			state, log := cmp.Or(queue[task].State, "missing"), b.Log(task)
			if _, err := os.Stat(log); err == nil && state == "missing" {
				state = "failed"
			}
			if done {
				state = "done"
			}
			if failed = failed || state == "failed"; k.json {
				return k.out.Object().String("part", name).String("state", state).Int("length", length).String("log", log).End()
			}
			return k.out.Linef("%s\t%s\t%s\t%s", name, state, print.Size(length), log)
		}
		for number := range plan.NumParts() {
			part := plan.Part(number)
			total += part.Length
			_ = row(strconv.Itoa(number), b.Task(number), published || part.Done, part.Length) // the first error sticks
		}
		err = row("publish", slurm.Publishing, published, total)
		return nothingIf(failed, err)
	}
	return c
}

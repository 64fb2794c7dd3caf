package slurm

import (
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/internal/files/safefile"
)

// Executor runs the tasks of one run folder. Its paths are absolute, and the same on every node.
type Executor struct {
	Settings
	Recipe Recipe
	// Dir is a folder of its own for scripts, orders and logs. WorkDir is where jobs start.
	Dir, WorkDir string
	// Worker is the command that, given an order's path and a job's number, does Order.Work.
	Worker  []string
	Noticef func(format string, args ...any)

	remote  *task.Remote
	observe func(task.Status)
	losses  map[string]int  // by a task's key
	told    map[string]bool // reasons for waiting that the user has seen
}

func (e *Executor) jobName() string {
	sum := sha256.Sum256([]byte(e.Recipe.Store))
	return fmt.Sprintf("countercheck-%x", sum[:6])
}

func (e *Executor) path(name string) string { return filepath.Join(e.Dir, name) }

// Run is Plan.Run on a cluster. If ctx ends it cancels the jobs. After any
// other error they go on, and the next Run waits for them.
func (e *Executor) Run(ctx context.Context, plan *task.Plan, observe func(task.Status)) error {
	e.remote, e.observe, e.losses, e.told = plan.Remote(), observe, map[string]int{}, map[string]bool{}
	err := e.run(ctx)
	if err != nil && ctx.Err() != nil {
		e.cancelJobs(ctx)
		return context.Cause(ctx)
	}
	return err
}

func (e *Executor) run(ctx context.Context) error {
	if err := e.attach(ctx); err != nil {
		return err
	}
	limit := arrayLimit(ctx)
	for round := 0; ; round++ {
		stages := e.remote.Stages()
		if len(stages) == 0 {
			return nil
		}
		again := slices.ContainsFunc(stages[0], func(t task.Pending) bool { return e.losses[t.Key] > 0 })
		arrays := e.arrays(stages[0], limit, again)
		for i := range arrays {
			arrays[i].name = arrayName(round, i)
			if err := e.submit(ctx, arrays[i]); err != nil {
				return err
			}
		}
		if err := e.wait(ctx, stages[0]); err != nil {
			return err
		}
		if err := e.account(arrays); err != nil {
			return err
		}
	}
}

// attach waits for the jobs that an earlier process left in the queue.
func (e *Executor) attach(ctx context.Context) error {
	jobs, err := e.queued(ctx)
	if err != nil {
		return err
	}
	waiting := slices.Concat(e.remote.Stages()...)
	if len(jobs) > 0 {
		e.Noticef("attached to this run's Slurm jobs that are still in the queue: %d", len(jobs))
		return e.wait(ctx, waiting)
	}
	// The last of them may have ended since the store was surveyed.
	_, err = e.remote.Missing(waiting)
	return err
}

func (e *Executor) submit(ctx context.Context, a array) error {
	order := Order{Recipe: e.Recipe, Threads: e.CPUs, Jobs: make([][]string, len(a.jobs))}
	for i, job := range a.jobs {
		for _, t := range job {
			order.Jobs[i] = append(order.Jobs[i], t.Key)
		}
	}
	if err := orderFormat.WriteJSON(e.path(a.name+orderSuffix), order); err != nil {
		return err
	}
	if err := safefile.WriteBytes(e.path(a.name+".sh"), []byte(e.script(a))); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	// If sbatch were cut short, its job could reach the queue after we had cancelled ours.
	if _, err := call(context.WithoutCancel(ctx), e.Dir, "sbatch", a.name+".sh"); err != nil {
		return fmt.Errorf("submitting %s: %w", e.path(a.name+".sh"), err)
	}
	return nil
}

const (
	firstPoll = 200 * time.Millisecond
	// patience is how many looks at the queue may fail in a row, as while the controller restarts.
	patience = 20
)

// wait returns when none of our jobs is left. It looks often at first, and then ever more rarely.
func (e *Executor) wait(ctx context.Context, tasks []task.Pending) error {
	e.observe(e.remote.Status())
	for pause, failures := min(firstPoll, e.Poll), 0; ; pause = min(pause*3/2, e.Poll) {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
		reasons, err := e.queued(ctx)
		if err != nil {
			if failures++; failures == patience {
				return err
			}
			continue
		}
		failures = 0
		if tasks, err = e.remote.Missing(tasks); err != nil {
			return err
		}
		if e.observe(e.remote.Status()); len(reasons) == 0 {
			return nil
		}
		e.explain(reasons)
	}
}

// explain names unusual reasons for waiting, some of which never pass by themselves.
func (e *Executor) explain(reasons []string) {
	for _, reason := range reasons {
		if !e.told[reason] && !slices.Contains([]string{"None", "Priority", "Resources", "Prolog"}, reason) {
			e.told[reason] = true
			e.Noticef("Slurm gives this reason for the state of a job: %s (see squeue --name=%s)", reason, e.jobName())
		}
	}
}

// account settles the tasks that ended without a result. One that failed would fail
// again, and is given up; one that was lost stays waiting while it has retries left.
func (e *Executor) account(arrays []array) error {
	retried, example := 0, ""
	for _, a := range arrays {
		for i, job := range a.jobs {
			var failures []task.Failure
			// Without a readable note, the tasks count as lost.
			_ = readJSON(failureFormat, failurePath(e.path(a.name), i), &failures)
			for _, f := range failures {
				e.remote.Fail(f)
			}
			lost, err := e.remote.Missing(job)
			if err != nil {
				return err
			}
			log := e.path(fmt.Sprintf("%s-%d.log", a.name, i))
			for _, t := range lost {
				if e.losses[t.Key]++; e.losses[t.Key] <= e.Retries {
					retried, example = retried+1, log
					continue
				}
				e.remote.Fail(task.Failure{Key: t.Key, Error: fmt.Sprintf("its Slurm job ended without a result (attempts: %d); %s", e.losses[t.Key], lastWords(log))})
			}
		}
	}
	if e.observe(e.remote.Status()); retried > 0 {
		e.Noticef("tasks that were lost with their Slurm jobs, and are submitted again: %d; %s", retried, lastWords(example))
	}
	return nil
}

// lastWords quotes Slurm's own line in a log, which names a time limit or a lack of memory, or else the last line.
func lastWords(log string) string {
	text, err := os.ReadFile(log)
	if err != nil {
		return fmt.Sprintf("there is no %s, so the job never started, or its node does not see that folder", log)
	}
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	i := slices.IndexFunc(lines, func(line string) bool { return strings.Contains(line, "slurmstepd") })
	if i < 0 {
		i = len(lines) - 1
	}
	return fmt.Sprintf("%s says %q", log, lines[i][:min(len(lines[i]), 300)])
}

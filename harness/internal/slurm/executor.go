package slurm

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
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

	remote    *task.Remote
	observe   func(task.Status)
	losses    map[string]int  // by a task's key
	submitted map[string]bool // the ids of our arrays
	told      map[string]bool // reasons for waiting that the user has seen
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
	e.submitted = map[string]bool{}
	e.noteIgnored()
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
	limit := e.arrayLimit(ctx, busyAttempts)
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
		if err := e.account(ctx, arrays); err != nil {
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
	order := Order{Recipe: e.Recipe, Threads: e.CPUs, FileDelay: e.FileDelay, Jobs: make([][]string, len(a.jobs))}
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
	if err := e.sbatch(ctx, a); err != nil {
		return fmt.Errorf("submitting %s: %w", e.path(a.name+".sh"), err)
	}
	return nil
}

const (
	firstPoll = 200 * time.Millisecond
	// patience is how many looks at the queue may fail in a row, with words that we do not know for passing.
	patience = 20
)

// wait returns when none of our jobs is left. It looks often at first, and then ever more rarely.
func (e *Executor) wait(ctx context.Context, tasks []task.Pending) error {
	e.observe(e.remote.Status())
	for pause, failures := min(firstPoll, e.Poll), 0; ; pause = min(pause*3/2, e.Poll) {
		if err := sleep(ctx, pause); err != nil {
			return err
		}
		jobs, err := e.queued(ctx)
		if err != nil {
			if failures++; failures == patience || errors.Is(err, errBusy) {
				return err
			}
			continue
		}
		failures = 0
		if tasks, err = e.remote.Missing(tasks); err != nil {
			return err
		}
		if e.observe(e.remote.Status()); len(jobs) == 0 {
			return nil
		}
		e.explain(jobs)
	}
}

// explain names unusual reasons for waiting, some of which never pass by themselves.
func (e *Executor) explain(jobs []queuedJob) {
	for _, job := range jobs {
		if reason := job.reason; !e.told[reason] && !slices.Contains([]string{"None", "Priority", "Resources", "Prolog"}, reason) {
			e.told[reason] = true
			e.Noticef("Slurm gives this reason for the state of a job: %s (see squeue --name=%s)", reason, e.jobName())
		}
	}
}

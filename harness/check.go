package harness

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"time"

	"github.com/countercheck/countercheck/harness/internal/check"
	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/program"
)

// CheckOptions say how Check waits, and who hears of its steps.
type CheckOptions struct {
	// Timeout is the longest wait for one answer, also to training. 0 means DefaultCheckTimeout.
	Timeout time.Duration
	// Step, if set, is called after each step.
	Step func(CheckStep)
}

// DefaultCheckTimeout is ample for a training on a few queries.
const DefaultCheckTimeout = 30 * time.Second

// CheckStep is one thing that Check tried.
type CheckStep struct {
	// Subject is such as "config" or "counter mine", and Step such as "repeat".
	Subject, Step string
	Result        CheckResult
	Detail        string
}

// CheckResult says how a step went.
type CheckResult string

// The results of a step. A remark is a suspicion, and fails no check.
const (
	CheckPassed CheckResult = "ok"
	CheckRemark CheckResult = "remark"
	CheckFailed CheckResult = "failed"
)

// Check reads a config and its data, and tries each external counter and attack on a few queries. The error holds
// the first fault of each program, and names a temporary file with its error output. Of o it reads Jobs and Notice.
func Check(ctx context.Context, config string, c CheckOptions, o Options) error {
	o.Out, o.Redo = "", nil
	s, plan, err := prepare(ctx, config, o)
	if err != nil {
		return err
	}
	tell := func(step CheckStep) {
		if c.Step != nil {
			c.Step(step)
		}
	}
	tell(CheckStep{"config", "plan", CheckPassed, list.Counted(len(plan.Records()), "task", "tasks")})
	for _, d := range s.env.AllDatasets() {
		if d.Graph != nil {
			tell(CheckStep{"data " + d.Name, "read", CheckPassed,
				fmt.Sprintf("%d vertices, %d edges, %s", d.Graph.Order(), d.Graph.Size(), list.Counted(len(d.Queries), "query", "queries"))})
		}
	}
	logs, err := os.MkdirTemp("", "countercheck-")
	if err != nil {
		return err
	}
	options := check.Options{Seed: s.env.Seeds[0], Logs: logs, Patience: cmp.Or(max(0, c.Timeout), DefaultCheckTimeout), Together: o.jobs() > 1}
	var faults []error
	var failed []string
	for _, p := range check.Programs(s.env.Uses()) {
		if ctx.Err() != nil || slices.Contains(failed, p.String()) {
			continue
		}
		subject := p.String()
		if len(s.env.AllDatasets()) > 1 {
			subject += " on " + p.Data.Name
		}
		err := p.Try(ctx, options, func(step, detail string, remark bool) {
			result := CheckPassed
			if remark {
				result = CheckRemark
			}
			tell(CheckStep{subject, step, result, detail})
		})
		if err != nil && ctx.Err() == nil {
			tell(CheckStep{subject, "run", CheckFailed, err.Error()})
			faults, failed = append(faults, err), append(failed, p.String())
		}
	}
	if len(faults) == 0 {
		return cmp.Or(ctx.Err(), os.RemoveAll(logs))
	}
	_ = os.Remove(logs) // fails, as it must, if a program wrote something
	return errors.Join(faults...)
}

// checkStarts is the quick part of Check. It starts each program that has work left, before any time goes into true counts.
func (s *setup) checkStarts(ctx context.Context, plan *task.Plan, o Options) error {
	// A program's own timeout decides how long a start may take.
	options := check.Options{Seed: s.env.Seeds[0], Logs: plan.Logs, Patience: math.MaxInt64}
	for _, same := range list.Groups(check.Programs(s.env.Uses()), check.Program.String) {
		if !same[0].HasWork(plan) {
			continue
		}
		switch err := same[0].Start(ctx, options); {
		case err == nil:
		case ctx.Err() != nil:
			return err
		case errors.Is(err, program.ErrChanged):
			return fmt.Errorf("%w\nIf the program writes that file itself, list it under unwatched", err)
		case o.Executor == Slurm:
			// Only the nodes may have the program's GPU, or what the [slurm] table's setup loads.
			o.noticef("warning: %s does not start on this machine; the jobs are submitted, since the nodes may differ: %v", same[0], err)
		default:
			return fmt.Errorf("%w\nNothing was computed. Mend the program, and try it with `countercheck check`; %s then runs the study", err, o.sameCommand())
		}
	}
	return nil
}

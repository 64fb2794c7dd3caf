package harness

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/countercheck/countercheck/harness/internal/folder"
	"github.com/countercheck/countercheck/harness/internal/slurm"
	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/internal/arithmetic"
	"github.com/countercheck/countercheck/internal/list"
)

// Executor says where tasks run.
type Executor string

// The executors. The zero value is Local.
const (
	// Local runs tasks in this process.
	Local Executor = "local"
	// Slurm runs them as job arrays, by the config's [slurm] table. The nodes must
	// see the program, the data and the run folder under the same paths.
	Slurm Executor = "slurm"
)

// runner computes the tasks of a plan that are not in its store.
type runner func(ctx context.Context, plan *task.Plan, observe func(task.Status)) error

func (o Options) checkExecutor() error {
	switch o.Executor {
	case "", Local:
		return nil
	case Slurm:
		return slurm.Installed()
	}
	return fmt.Errorf("the executor %q is neither %s nor %s", o.Executor, Local, Slurm)
}

func (s *setup) runner(o Options) (runner, error) {
	if o.Executor == Slurm {
		cluster, err := s.cluster(o)
		return cluster.Run, err
	}
	return func(ctx context.Context, plan *task.Plan, observe func(task.Status)) error {
		return plan.Run(ctx, o.limits(), observe)
	}, nil
}

func (s *setup) cluster(o Options) (*slurm.Executor, error) {
	config, configErr := s.resolved()
	program, programErr := os.Executable()
	workDir, workDirErr := os.Getwd()
	out, outErr := filepath.Abs(o.Out)
	// Jobs are named after the folder, and must be found by whichever link leads there.
	if target, err := filepath.EvalSymlinks(out); err == nil {
		out = target
	}
	e := &slurm.Executor{
		Settings: s.slurm, Recipe: slurm.Recipe{Config: config, ConfigDir: s.env.Dir, Store: folder.Store(out), Arithmetic: arithmetic.Name()},
		Dir: filepath.Join(out, "slurm", time.Now().UTC().Format("20060102-150405.000")), WorkDir: workDir,
		Worker: o.Worker, Noticef: o.noticef,
	}
	if e.Worker == nil {
		e.Worker = []string{program, "worker"}
	}
	return e, errors.Join(configErr, programErr, workDirErr, outErr)
}

// Script is what one call of sbatch submits.
type Script struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

// Scripts checks a config as Run does, and returns what the Slurm executor would
// submit for it, in order. It writes nothing, and works without Slurm.
func Scripts(ctx context.Context, config string, o Options) ([]Script, error) {
	s, plan, err := prepare(ctx, config, o)
	if err != nil {
		return nil, err
	}
	if _, err := s.survey(plan, o); err != nil {
		return nil, err
	}
	cluster, err := s.cluster(o)
	if err != nil {
		return nil, err
	}
	return list.Map(cluster.Scripts(ctx, plan), func(script slurm.Script) Script { return Script(script) }), nil
}

// Work is the inside of a Slurm job; see Options.Worker. It builds the run's plan
// again and computes the job's share of it. Of o it uses Memory, Progress, Counters and Attacks.
func Work(ctx context.Context, orderFile string, job int, o Options) error {
	order, err := slurm.ReadOrder(orderFile, job)
	if err != nil {
		return err
	}
	s, err := parseSetup("the config in "+orderFile, order.Config, order.ConfigDir, o)
	if err != nil {
		return err
	}
	plan, err := s.plan(ctx, order.Store)
	if err != nil {
		return err
	}
	plan.Logs = folder.Logs(order.Store)
	return order.Work(ctx, job, plan, o.limits(), cmp.Or(o.Progress, io.Discard))
}

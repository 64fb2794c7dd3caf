// Package harness runs the studies of a config and writes their report.
//
// A study expands into tasks. A task is a pure function whose result is stored
// under the hash of all that decides it, so running a config again computes only
// what is missing: that is caching and resuming alike. Everything that can be
// wrong with the input is found before the first task starts and before the
// output folder is touched. The same config gives the same results on any number of threads.
package harness

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"time"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/harness/internal/folder"
	"github.com/countercheck/countercheck/harness/internal/progress"
	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/memory"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/models"
	"github.com/countercheck/countercheck/reports"
)

// Options say where and how a study runs. But for Counters and Attacks, they never change its results.
type Options struct {
	// Out is the run folder. It must be new, empty, or the folder of an earlier run.
	Out string
	// Jobs bounds the threads, those inside tasks too. 0 means all cores.
	Jobs int
	// Memory is the budget in bytes: tasks wait while another would exceed it. 0 means nine
	// tenths of what the machine, the process's control group and Slurm allow.
	Memory int64
	// Executor says where tasks run. Under Slurm, Jobs and Memory hold for this process alone.
	Executor Executor
	// Worker is the command that a Slurm job runs. It gets two more arguments and must pass
	// them to Work. The default is this program with the argument "worker".
	Worker []string
	// Progress, if set, shows bars if it is a terminal and gets plain lines if not.
	Progress io.Writer
	// Notice, if set, receives what the user should know, such as edges that a reader merged.
	Notice func(text string)
	// Redo names counters whose stored models and answers are discarded for good, as after a change that is not
	// watched. A run that is stopped resumes without it.
	Redo []string
	// Version is the program's version, for the manifest.
	Version string
	// Counters and Attacks are the calling program's own, and join those of the config under the names in their
	// Traits. A [[counter]] or [[attack]] table may have such a name as its kind, to add keys such as adversarial.
	// Their stored results serve only while the program and their fields are unchanged. What a function in a field
	// captures or reads is not seen: use Redo, or raise the Version of the Traits. Give Work and Replay the same values.
	Counters []models.Counter
	Attacks  []attacks.Attack
}

func (o Options) jobs() int { return cmp.Or(max(0, o.Jobs), runtime.GOMAXPROCS(0)) }

func (o Options) limits() task.Limits {
	return task.Limits{Threads: o.jobs(), Memory: cmp.Or(memory.Bytes(max(0, o.Memory)), memory.Limit()/10*9)}
}

// sameCommand names the command that goes on from where this run ends.
func (o Options) sameCommand() string {
	if len(o.Redo) > 0 {
		return "the same command without --redo"
	}
	return "the same command"
}

func (o Options) noticef(format string, args ...any) {
	if o.Notice != nil {
		o.Notice(fmt.Sprintf(format, args...))
	}
}

// ErrIncomplete is wrapped by the error of a run in which some tasks failed.
// Such a run still writes and returns all other results.
var ErrIncomplete = errors.New("the results are incomplete")

// Run runs a config, which is a TOML file or the name of an embedded one, and fills o.Out.
func Run(ctx context.Context, config string, o Options) (*reports.Results, error) {
	if o.Out == "" {
		return nil, errors.New("a run needs a folder for its results")
	}
	if err := o.checkExecutor(); err != nil {
		return nil, err
	}
	began := time.Now()
	s, plan, err := prepare(ctx, config, o)
	if err != nil {
		return nil, err
	}
	out, err := folder.Create(o.Out)
	if err != nil {
		return nil, err
	}
	defer out.Close()
	if len(o.Redo) > 0 {
		if err := s.redone.Write(folder.Store(o.Out)); err != nil {
			return nil, err
		}
	}
	computing, err := s.compute(ctx, plan, o)
	if err != nil {
		return nil, err
	}
	if err := s.checkWatched(); err != nil {
		return nil, err
	}
	results := &records.Results{}
	for _, chosen := range s.studies {
		measured, err := chosen.collect()
		if err != nil {
			return nil, fmt.Errorf("%s: %w", chosen.key, err)
		}
		results.Studies = append(results.Studies, measured)
	}
	m, err := newManifest(s, plan, o, time.Since(began), computing)
	if err != nil {
		return nil, err
	}
	results.Run = m.summary(plan, commandLine(config, o.Out), s.env.Notices())
	keepScores(results, o)
	published, err := publish(ctx, out, results, o, func(dir string) error { return errors.Join(s.env.WriteFiles(dir), m.write(dir)) })
	if err != nil {
		return nil, err
	}
	if failures := results.Run.Failures; len(failures) > 0 {
		return published, fmt.Errorf("%w: %d of %d tasks failed, and %s tries them again; the first is %s: %s",
			ErrIncomplete, len(failures), len(m.Tasks), o.sameCommand(), failures[0].Task, failures[0].Error)
	}
	return published, nil
}

// Task is one piece of a study's work.
type Task struct {
	// Kind is what it does, such as "train". Name says to what.
	Kind string `json:"kind"`
	Name string `json:"name"`
	// Stored says that its result is in the run folder already.
	Stored bool `json:"stored"`
	// Key is the hash under which its result is stored.
	Key string `json:"key"`
}

// Tasks checks a config as Run does and lists its work. It writes nothing, and o.Out may be empty.
func Tasks(ctx context.Context, config string, o Options) ([]Task, error) {
	s, plan, err := prepare(ctx, config, o)
	if err == nil {
		_, err = s.survey(plan, o)
	}
	if err != nil {
		return nil, err
	}
	return list.Map(plan.Records(), func(r task.Record) Task { return Task{r.Kind, r.Name, r.State == task.Stored, r.Key} }), nil
}

// prepare finds all faults of the input, the quickest first.
func prepare(ctx context.Context, config string, o Options) (*setup, *task.Plan, error) {
	s, err := readSetup(ctx, config, o)
	if err != nil {
		return nil, nil, err
	}
	if o.Out != "" {
		if err := folder.Check(o.Out); err != nil {
			return nil, nil, err
		}
		s.env.EarlierSizes = sampledSizes(o.Out)
	}
	s.env.OnNotice = o.Notice
	plan, err := s.plan(ctx, folder.Store(o.Out), o.Redo...)
	return s, plan, err
}

// compute runs the missing tasks, and returns for how long it did.
func (s *setup) compute(ctx context.Context, plan *task.Plan, o Options) (time.Duration, error) {
	run, err := s.runner(o)
	if err != nil {
		return 0, err
	}
	damaged, err := s.survey(plan, o)
	if err != nil {
		return 0, err
	}
	if damaged > 0 {
		o.noticef("damaged entries in the store, which are computed again: %d", damaged)
	}
	plan.Logs = folder.Logs(folder.Store(o.Out))
	if err := s.checkStarts(ctx, plan, o); err != nil {
		return 0, err
	}
	stored, tasks := 0, plan.Records()
	for _, r := range tasks {
		if r.State == task.Stored {
			stored++
		}
	}
	w := cmp.Or(o.Progress, io.Discard)
	fmt.Fprintf(w, "%d tasks: %d stored, %d to compute\n", len(tasks), stored, len(tasks)-stored)
	display, began := progress.New(w), time.Now()
	err = run(ctx, plan, display.Show)
	display.Close()
	if err != nil {
		o.noticef("finished tasks are kept; %s resumes the run", o.sameCommand())
	}
	return time.Since(began), err
}

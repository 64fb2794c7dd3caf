package slurm

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/internal/arithmetic"
	"github.com/countercheck/countercheck/internal/files/stored"
)

const orderSuffix = ".order"

// Both payloads are JSON: an Order, and a list of task.Failure.
var (
	orderFormat   = stored.Format{Name: "job order", Version: 1}
	failureFormat = stored.Format{Name: "job failures", Version: 1}
)

// Recipe is all that a worker needs to build the plan again.
type Recipe struct {
	Config    string `json:"config"`
	ConfigDir string `json:"config_dir"`
	Store     string `json:"store"`
	// Arithmetic is that of the process that made the plan. Orders of older releases lack it.
	Arithmetic string `json:"arithmetic,omitempty"`
}

// Order tells the jobs of an array what to do.
type Order struct {
	Recipe
	Threads int        `json:"threads"`
	Jobs    [][]string `json:"jobs"` // the keys of each job's tasks
	// FileDelay is how long a job waits for the results of earlier ones to show. Orders of older releases lack it.
	FileDelay time.Duration `json:"file_delay,omitempty"`

	stem string
}

func readJSON(format stored.Format, path string, value any) error {
	payload, _, err := format.ReadFile(path)
	if err != nil {
		return err
	}
	if err := json.Unmarshal(payload, value); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// ReadOrder reads the order of an array, which must have such a job and be meant for this kind of processor.
func ReadOrder(path string, job int) (*Order, error) {
	o := &Order{stem: strings.TrimSuffix(path, orderSuffix)}
	if err := readJSON(orderFormat, path, o); err != nil {
		return nil, err
	}
	if job < 0 || job >= len(o.Jobs) {
		return nil, fmt.Errorf("%s has no job %d", path, job)
	}
	if o.Arithmetic != "" && o.Arithmetic != arithmetic.Name() {
		return nil, fmt.Errorf("this node computes on %s and the run on %s: keep the jobs to like nodes with a --constraint "+
			"in [slurm] options, or start the run with GODEBUG=%s", arithmetic.Name(), o.Arithmetic, arithmetic.TurnOffFMA)
	}
	return o, nil
}

func failurePath(stem string, job int) string { return fmt.Sprintf("%s-%d.failed", stem, job) }

// Work computes one job's tasks, and leaves a note of those that failed. A job that is
// stopped leaves none, because the same signal may be what made a counter's program fail.
func (o *Order) Work(ctx context.Context, job int, plan *task.Plan, limits task.Limits, log io.Writer) error {
	part, err := plan.Part(o.Jobs[job])
	if err != nil {
		return err
	}
	if _, err := part.Survey(); err != nil {
		return err
	}
	if err := awaitFiles(ctx, o.FileDelay, func() (bool, error) { return part.SeesNeeds(), nil }); err != nil {
		return err
	}
	limits.Threads = o.Threads
	err = part.Run(ctx, limits, func(task.Status) {})
	for _, r := range part.Records() {
		if r.State == task.Waiting {
			r.State = "unfinished"
		}
		fmt.Fprintln(log, strings.TrimSpace(fmt.Sprintf("%s: %s %s (%.1f s) %s", r.State, r.Kind, r.Name, r.Seconds, r.Error)))
	}
	if failures := part.Failures(); err == nil && len(failures) > 0 {
		return failureFormat.WriteJSON(failurePath(o.stem, job), failures)
	}
	return err
}

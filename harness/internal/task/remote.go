package task

import (
	"errors"
	"fmt"
	"os"
	"slices"
)

// Pending is a task that has yet to run.
type Pending struct {
	Key, Kind string
	Seconds   float64 // a guess
	Alone     bool
}

// Failure is a task's error on its way from one process to another.
type Failure struct {
	Key     string `json:"key"`
	Error   string `json:"error"`
	Partial bool   `json:"partial,omitempty"`
}

// Remote follows a plan whose tasks other processes compute, into the same store.
type Remote struct {
	scheduler *scheduler
	byKey     map[string]*job
}

// Remote starts to follow the tasks that Survey did not find.
func (p *Plan) Remote() *Remote {
	r := &Remote{scheduler: newScheduler(p, 1), byKey: map[string]*job{}}
	for _, j := range r.scheduler.all {
		r.byKey[j.key.String()] = j
	}
	return r
}

// Stages divides the waiting tasks so that each needs only those of earlier stages.
// A task stands as late as it can. That puts like work side by side: all
// trainings share one stage, though some could have started sooner.
func (r *Remote) Stages() [][]Pending {
	var stages [][]Pending
	height := map[*job]int{}
	for _, j := range slices.Backward(r.scheduler.all) {
		if j.state != Waiting {
			continue
		}
		for _, dependent := range j.dependents {
			if dependent.state == Waiting {
				height[j] = max(height[j], height[dependent]+1)
			}
		}
		if height[j] == len(stages) {
			stages = append(stages, nil)
		}
		stages[height[j]] = append(stages[height[j]], Pending{j.key.String(), j.spec.Kind, j.guess(), j.spec.Alone})
	}
	slices.Reverse(stages)
	for _, stage := range stages {
		slices.Reverse(stage)
	}
	return stages
}

// Missing looks for the tasks' results in the store, and returns those that are still waiting.
func (r *Remote) Missing(tasks []Pending) (missing []Pending, err error) {
	for _, t := range tasks {
		j := r.byKey[t.Key]
		if j.state != Waiting {
			continue
		}
		if _, err := j.look(); err != nil {
			return nil, err
		}
		if j.state == Stored {
			r.scheduler.settle(j, Computed, nil)
		} else {
			missing = append(missing, t)
		}
	}
	return missing, nil
}

// Shows reports whether the store has a result, whole or partial, for the task with this key.
func (r *Remote) Shows(key string) bool { return r.byKey[key] != nil && r.byKey[key].isInStore() }

func (n *node) isInStore() bool {
	_, err := os.Stat(n.plan.store.path(n.key))
	return err == nil
}

// SeesNeeds reports whether the store shows all that the waiting tasks of a Part need from outside it.
func (p *Plan) SeesNeeds() bool {
	for _, n := range p.nodes {
		for _, needed := range n.needs {
			if n.state == Waiting && !needed.isInStore() && !slices.Contains(p.nodes, needed) {
				return false
			}
		}
	}
	return true
}

// Fail gives up a waiting task, and all that need it.
func (r *Remote) Fail(f Failure) {
	j := r.byKey[f.Key]
	if j == nil || j.state != Waiting {
		return
	}
	err := errors.New(f.Error)
	if f.Partial {
		err = Partial(err)
	}
	r.scheduler.settle(j, Failed, err)
}

// Status has no time left, for that is up to the other processes' queue.
func (r *Remote) Status() Status {
	return Status{Stages: r.scheduler.tally.status(1).Stages, Left: Unknown}
}

// Part returns the plan of just the tasks with these keys. What they need must be in the store.
func (p *Plan) Part(keys []string) (*Plan, error) {
	wanted := map[string]bool{}
	for _, key := range keys {
		wanted[key] = true
	}
	part := *p
	part.nodes = slices.DeleteFunc(slices.Clone(p.nodes), func(n *node) bool { return !wanted[n.key.String()] })
	if len(part.nodes) < len(wanted) {
		return nil, fmt.Errorf("%d of the %d tasks are unknown here: the data, a counter's files or the program differ from those that the run began with",
			len(wanted)-len(part.nodes), len(wanted))
	}
	return &part, nil
}

// Failures lists the tasks that have failed.
func (p *Plan) Failures() (failures []Failure) {
	for _, n := range p.nodes {
		if n.state == Failed {
			failures = append(failures, Failure{n.key.String(), n.err.Error(), isPartial(n.err)})
		}
	}
	return failures
}

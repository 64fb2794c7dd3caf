package harness

import (
	"fmt"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/harness/internal/study"
	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/internal/arithmetic"
	"github.com/countercheck/countercheck/internal/program"
)

// counterReuse is what a run took from the store for one counter.
type counterReuse struct {
	Name string `json:"name"`
	// Tasks counts its trainings and sets of answers, and Reused those that an earlier run stored.
	Tasks  int `json:"tasks"`
	Reused int `json:"reused"`
	// Watched lists the files of an external counter that are part of its keys.
	Watched []string `json:"watched,omitempty"`
	// Versions holds the packages that an external counter reported. Several versions of one are joined by commas.
	Versions map[string]string `json:"versions,omitempty"`
}

// plannedCounters leaves out the counters that no study uses.
func (s *setup) plannedCounters() []*study.Counter {
	counters, _ := s.env.Counters(nil)
	return slices.DeleteFunc(slices.Clone(counters), func(c *study.Counter) bool { return len(c.Tasks()) == 0 })
}

func reuseOf(c *study.Counter) counterReuse {
	reuse := counterReuse{Name: c.Name}
	for _, t := range c.Tasks() {
		if reuse.Tasks++; t.State == task.Stored {
			reuse.Reused++
		}
	}
	if c.Watch != nil {
		reuse.Watched, reuse.Versions = c.Watch.Paths(), c.Versions()
	}
	return reuse
}

// survey looks into the store, and tells the user what the run will reuse and what it watches.
func (s *setup) survey(plan *task.Plan, o Options) (damaged int, err error) {
	if o.Out != "" {
		if damaged, err = plan.Survey(); err != nil {
			return 0, err
		}
		if m, err := readManifest(o.Out); err == nil && m.Arithmetic != "" && m.Arithmetic != arithmetic.Name() {
			o.noticef("the last run in %s computed on %s and this one on %s, which rounds differently: they share no results",
				o.Out, m.Arithmetic, arithmetic.Name())
		}
	}
	var reused []string
	for _, c := range s.plannedCounters() {
		if reuse := reuseOf(c); reuse.Reused == reuse.Tasks {
			reused = append(reused, c.Name+" (all)")
		} else if reuse.Reused > 0 {
			reused = append(reused, fmt.Sprintf("%s (%d of %d tasks)", c.Name, reuse.Reused, reuse.Tasks))
		}
		if c.Watch != nil {
			o.noticef("counter %s: watching %s", c.Name, c.Watch)
		}
	}
	for _, a := range s.env.DefinedAttacks() {
		if a.Watch() != nil {
			o.noticef("attack %s: watching %s", a.Name, a.Watch())
		}
	}
	if len(reused) > 0 {
		o.noticef("reused the stored answers of %s; --redo NAME trains and asks a counter again", strings.Join(reused, ", "))
	} else if slices.ContainsFunc(s.plannedCounters(), func(c *study.Counter) bool { return c.Watch != nil }) {
		o.noticef("no counter has stored answers, so each is asked afresh")
	}
	return damaged, nil
}

// checkWatched refuses to report on a counter whose files changed under it: its failures would not be its own.
func (s *setup) checkWatched() error {
	for _, c := range s.plannedCounters() {
		if c.Watch == nil {
			continue
		}
		changed, failure := c.Watch.Check(), ""
		for _, t := range c.Tasks() {
			// An error that comes from a Slurm job is only text. So is a job's refusal of a plan that has changed.
			if t.State == task.Failed && strings.Contains(t.Error, program.ErrChanged.Error()) {
				failure = t.Error
			} else if t.State == task.Failed && changed != nil {
				failure = changed.Error()
			}
		}
		if failure != "" {
			return fmt.Errorf("counter %s: %s, so its answers were not kept and no report is written; the same command goes on with the files "+
				"as they are now. If the counter writes that file itself, list it under unwatched", c.Name, failure)
		} else if changed != nil {
			s.env.Noticef("counter %s: %v, after its last answer; these results are those of its files as they were before", c.Name, changed)
		}
	}
	return nil
}

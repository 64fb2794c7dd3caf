package study

import (
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/list"
)

// Use is what a study gives to counters and attacks on one data set. A check tries them on a little of it.
type Use struct {
	Data                    *Dataset
	Train, Validation, Test []*graph.Pattern
	Counters                []*Counter
	Attacks                 []*Attack
	// Budget is the smallest that the attacks get.
	Budget int
}

// AddUse is called from Plan.
func (e *Env) AddUse(u Use) { e.uses = append(e.uses, u) }

// Uses returns what the studies have added. An attack that runs in a study without a Use gets one on the first graph.
func (e *Env) Uses() []Use {
	others := list.Where(e.attacks, func(a *Attack) bool {
		return a.used && !a.AsksCounter() && !slices.ContainsFunc(e.uses, func(u Use) bool { return slices.Contains(u.Attacks, a) })
	})
	if d, found := list.Find(e.datasets, func(d *Dataset) bool { return d.Graph != nil && len(d.Queries) > 0 }); found && len(others) > 0 {
		return append(slices.Clip(e.uses), Use{Data: d, Test: d.Queries, Attacks: others, Budget: 1})
	}
	return e.uses
}

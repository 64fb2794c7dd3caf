package robustness

import (
	"slices"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/harness/internal/study"
	"github.com/countercheck/countercheck/internal/list"
)

// use keeps the splits apart, so that not even a check trains a counter on a test query.
func (p *planner) use() study.Use {
	u := study.Use{
		Data: p.data, Counters: p.counters, Budget: slices.Min(p.Budgets),
		Train:      queriesOf(withoutCopies(p.batchesOf(datasets.Train))),
		Validation: queriesOf(withoutCopies(p.batchesOf(datasets.Validation))),
		Test:       queriesOf(p.tests),
		Attacks:    list.Map(p.attacks, func(a *plannedAttack) *study.Attack { return a.Attack }),
	}
	for _, c := range p.counters {
		for _, a := range c.TrainsOn {
			u.Attacks = list.Including(u.Attacks, a)
		}
	}
	return u
}

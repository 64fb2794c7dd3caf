package robustness

import (
	"fmt"
	"slices"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/harness/internal/study"
	"github.com/countercheck/countercheck/internal/list"
)

// takeAsTrained spares external counters their training where the user has given only test queries.
func (s *Settings) takeAsTrained(env *study.Env, counters []*study.Counter, sets []*study.Dataset) error {
	if slices.ContainsFunc(sets, func(d *study.Dataset) bool {
		return !d.HasOwnSplit() && d.Shares == nil || slices.Contains(d.Splits(s.SplitSeed, false), datasets.Train)
	}) {
		return nil
	}
	for _, c := range counters {
		if taken, err := c.TakeAsTrained(); err != nil {
			return err
		} else if taken {
			env.Noticef("there are no training queries, so counter %s is taken as already trained, as by learns = false", c.Name)
		}
	}
	return nil
}

// checkSplit refuses a workload that is too small to study, and says what weakens its test.
func (p *planner) checkSplit() error {
	d := p.data
	untested, untrained := len(p.batchesOf(datasets.Test)) == 0, len(p.batchesOf(datasets.Train)) == 0
	chosen := d.HasOwnSplit() || d.Shares != nil && d.Shares[0] == 0
	switch learner, found := list.Find(p.counters, learns); {
	case d.Patterns != nil && found && (untested || untrained):
		return fmt.Errorf("counter %s needs training queries, and data set %q has only a few named patterns: add queries or [dataset.sample]", learner.Name, d.Name)
	case chosen && untested:
		return fmt.Errorf("data set %q has no test query of the chosen sizes", d.Name)
	case chosen && untrained && found:
		return fmt.Errorf("counter %s needs training queries, and data set %q has none: add some, or test only counters that are already trained", learner.Name, d.Name)
	case !chosen && (untested || untrained && p.needsTraining()):
		return fmt.Errorf("data set %q has too few different queries (%d in all) to train on some and test on others: "+
			"give at least three of one size", d.Name, len(d.DistinctQueries()))
	}
	p.noteSplit(p.env.Noticef)
	for i, b := range p.batches {
		// A size's test batches come first.
		if size := b.queries[0].Order(); !chosen && b.split != datasets.Test && (i == 0 || p.batches[i-1].queries[0].Order() != size) {
			p.env.Noticef("%s has too few different queries of %d vertices to test on any", d.Name, size)
		}
	}
	return nil
}

func (p *planner) noteSplit(noticef func(string, ...any)) {
	tests := queriesOf(p.tests)
	if seen := list.Where(p.overlaps, func(o study.Overlap) bool { return slices.Contains(tests, o.Test) }); len(seen) > 0 {
		noticef("warning: %d of the %d test queries of %s are isomorphic to a training or validation query, as %s is to %s; "+
			"they are scored, which flatters a counter that has learned them", len(seen), len(tests), p.data.Name, seen[0].Test.Name(), seen[0].Seen.Name())
	}
	if p.data.OnlyPatterns() && p.data.Shares == nil && p.data.SplitFile == "" && p.anyLearns() {
		noticef("%s has only named patterns and a counter needs training, so only %d of the %d are tested; "+
			"add queries or [dataset.sample] to test them all", p.data.Name, len(tests), len(p.data.Queries))
	}
}

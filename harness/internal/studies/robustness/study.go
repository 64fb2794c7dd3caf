// Package robustness is the study that attacks a graph, finds the true counts
// again, and records each counter's answers.
//
// Its tasks form one chain: count, attack, recount, train, estimate. The plan
// simply asks for every combination of seed, attack, budget, scope and mode, and
// keys each task by only what it depends on. Combinations that do the same work
// thus become one task: Gelling runs once whatever the seed and scope, and a
// frozen LSS that cannot see added edges estimates once for all attacks.
package robustness

import (
	"cmp"
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/harness/internal/study"
	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/models"
)

// planner makes the tasks of one data set.
type planner struct {
	*Settings
	env      *study.Env
	data     *study.Dataset
	counters []*study.Counter
	batches  []*batch
	meter    stealthMeter
	trials   []trial
	// given holds clean counts by query name, which are taken on trust. They are in no key, so a study has none.
	given map[string]*big.Int
}

// trial is the data set under one attack, budget, scope and seed, or clean, and what the counters make of it.
type trial struct {
	records.Case
	// views has all test queries, and the others where a counter is trained on them.
	views []view
	// whole is the attack of workload scope, and nil elsewhere.
	whole    *attackTask
	stealth  map[*batch]task.Task[[]attacks.Stealth]
	models   []trialModel
	readings []reading
}

// trialModel is a counter that was trained for a trial.
type trialModel struct {
	counter *study.Counter
	model   task.Task[model]
}

// reading is one counter's answers to a trial's test queries.
type reading struct {
	counter *study.Counter
	mode    mode // empty on the clean graph
	answers task.Task[answers]
}

// Plan implements study.Study.
func (s *Settings) Plan(ctx context.Context, env *study.Env) (study.Collect, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	counters, err := s.chooseCounters(env)
	if err != nil {
		return nil, err
	}
	sets, err := env.Datasets(ctx, s.Datasets)
	if err != nil {
		return nil, err
	}
	var planners []*planner
	for _, data := range sets {
		p := &planner{Settings: s, env: env, data: data, counters: counters}
		p.split()
		if err := cmp.Or(p.checkSplit(), p.checkSize()); err != nil {
			return nil, err
		}
		for _, seed := range env.Seeds {
			if err := p.planSeed(ctx, seed); err != nil {
				return nil, err
			}
		}
		planners = append(planners, p)
	}
	return func() (records.Study, error) { return s.collect(counters, planners), nil }, nil
}

func (s *Settings) chooseCounters(env *study.Env) ([]*study.Counter, error) {
	counters, err := env.Counters(s.Counters)
	if err != nil {
		return nil, err
	}
	if len(counters) == 0 {
		env.Noticef("the config has no [[counter]], so the robustness study only attacks and counts")
	}
	for _, c := range counters {
		if err := s.checkJudges(c); err != nil {
			return nil, err
		}
		for _, d := range env.AllDatasets() {
			studied := d.DatabasePath == "" && (s.Datasets == nil || slices.Contains(s.Datasets, d.Name))
			if err := models.CheckSemantics(c.Method, d.Semantics); studied && err != nil {
				return nil, fmt.Errorf("counters: %q does not fit the data set %q: %w", c.Name, d.Name, err)
			}
		}
		if !slices.ContainsFunc(s.Attacks, func(name string) bool { return !slices.Contains(c.Adversarial, name) }) {
			env.Noticef("counter %s is tested only on attacks that it was trained on; add another to attacks", c.Name)
		}
	}
	return counters, nil
}

// checkSize refuses at once a study that would take long to plan. It counts shared
// tasks each time, because each time they add to the records.
func (p *planner) checkSize() error {
	trials := len(p.env.Seeds) * len(p.Attacks) * len(p.Budgets) * len(p.Scopes)
	each := len(p.needed(slices.Contains(p.Modes, retrain))) + len(p.counters)*len(p.Modes)
	if trials*each > task.Limit {
		return fmt.Errorf("seeds, attacks, budgets and scopes combine in %d ways, which make more than %d tasks for %s: split the config",
			trials, task.Limit, p.data.Name)
	}
	return nil
}

// needsTraining reports whether anyone will learn from the training queries.
// A study without counters is made for export, and so serves one that learns.
func (p *planner) needsTraining() bool {
	return len(p.counters) == 0 || slices.ContainsFunc(p.counters, func(c *study.Counter) bool { return c.Method.Traits().Learns })
}

// needed returns the test batches, and the others too if training is set and anyone learns.
func (p *planner) needed(training bool) []*batch {
	if training && p.needsTraining() {
		return p.batches
	}
	return p.batchesOf(datasets.Test)
}

func (p *planner) cleanTrial(seed uint64) trial {
	clean := trial{Case: records.Case{Dataset: p.data.Name, Attack: records.Clean, Seed: seed}}
	for _, b := range p.needed(true) {
		clean.views = append(clean.views, p.cleanView(b))
	}
	return clean
}

func (p *planner) planSeed(ctx context.Context, seed uint64) error {
	clean := p.cleanTrial(seed)
	for _, c := range p.counters {
		m := p.train(c, clean)
		clean.models = append(clean.models, trialModel{c, m})
		clean.readings = append(clean.readings, reading{counter: c, answers: p.estimate(c, m, clean)})
	}
	p.trials = append(p.trials, clean)
	for _, name := range p.Attacks {
		for _, budget := range slices.Sorted(slices.Values(p.Budgets)) {
			for _, scope := range p.Scopes {
				t := p.attacked(name, budget, scope, seed)
				p.planCounters(&t, clean)
				p.trials = append(p.trials, t)
			}
			if err := ctx.Err(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (p *planner) attacked(name string, budget int, scope scope, seed uint64) trial {
	t := trial{
		Case:    records.Case{Dataset: p.data.Name, Attack: name, Budget: budget, Scope: string(scope), Seed: seed},
		stealth: map[*batch]task.Task[[]attacks.Stealth]{},
	}
	// The edges for a smaller budget are the first of those for the largest.
	run := p.attackRun(name, slices.Max(p.Budgets), seed)
	if scope == workloadScope {
		t.whole = p.attackWorkload(run)
	}
	for _, b := range p.needed(slices.Contains(p.Modes, retrain)) {
		source := t.whole
		if source == nil {
			source = p.attackEach(run, b)
		}
		v := p.attackedView(b, source, budget)
		t.views = append(t.views, v)
		if p.Stealth && b.split == datasets.Test {
			t.stealth[b] = p.measureStealth(v)
		}
	}
	return t
}

func (p *planner) planCounters(t *trial, clean trial) {
	for i, c := range p.counters {
		traits := c.Method.Traits()
		for _, mode := range p.Modes {
			m := clean.models[i].model
			if mode == retrain && traits.Learns {
				m = p.train(c, *t)
				t.models = append(t.models, trialModel{c, m})
			}
			answers := clean.readings[i].answers
			if m != clean.models[i].model || traits.ReadsGraph {
				answers = p.estimate(c, m, *t)
			}
			t.readings = append(t.readings, reading{c, mode, answers})
		}
	}
}

func (t trial) viewsOf(split datasets.Split) []view {
	return slices.DeleteFunc(slices.Clone(t.views), func(v view) bool { return v.split != split })
}

func (t trial) String() string { return study.Describe(t.Case) }

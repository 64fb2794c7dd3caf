// Package robustness is the study that attacks a graph, finds the true counts
// again, and records each counter's answers.
//
// Its tasks form one chain: count, attack, recount, train, estimate. The plan
// simply asks for every combination of seed, attack, budget, scope and mode, and
// keys each task by only what it depends on. Combinations that do the same work
// thus become one task: Gelling runs once whatever the seed and scope, and a
// frozen LSS that cannot see added edges estimates once for all attacks.
//
// An attack that asks a counter comes after the training on the clean graph.
// It makes one trial against each counter, on which all counters then answer.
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
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/models"
)

// planner makes the tasks of one data set.
type planner struct {
	*Settings
	env      *study.Env
	data     *study.Dataset
	counters []*study.Counter
	attacks  []*plannedAttack
	// batches hold the whole workload, and tests the test queries that the study scores.
	batches, tests []*batch
	overlaps       []study.Overlap
	meter          stealthMeter
	trials         []trial
	// given holds clean counts by query name, which are taken on trust. They are in no key, so a study has none.
	given map[string]*big.Int
}

// trial is the data set under one attack, budget, scope and seed, or clean, and what the counters make of it.
type trial struct {
	records.Case
	// removes says that the attack may remove edges.
	removes bool
	// views has all test queries, and the others where a counter is trained on them.
	views []view
	// whole is the attack of workload scope, and nil elsewhere.
	whole   *attackTask
	stealth map[*batch]task.Task[[]attacks.Stealth]
	// milestones is nil unless the attack asks a counter.
	milestones map[*batch]task.Task[milestones]
	models     []trialModel
	readings   []reading
}

// trialModel is a counter that was trained for a trial.
type trialModel struct {
	counter *study.Counter
	model   task.Task[model]
}

// reading is one counter's answers to a trial's test queries.
type reading struct {
	trialModel
	mode    mode // empty on the clean graph
	answers task.Task[answers]
	consent consent
}

// Plan implements study.Study.
func (s *Settings) Plan(ctx context.Context, env *study.Env) (study.Collect, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	counters, err := env.Counters(s.Counters)
	if err != nil {
		return nil, err
	}
	planned, err := s.chooseAttacks(env, len(counters))
	if err != nil {
		return nil, err
	}
	if err := s.checkCounters(env, counters); err != nil {
		return nil, err
	}
	sets, err := env.Datasets(ctx, s.Datasets)
	if err != nil {
		return nil, err
	}
	if err := s.takeAsTrained(env, counters, sets); err != nil {
		return nil, err
	}
	var planners []*planner
	for _, data := range sets {
		p := &planner{Settings: s, env: env, data: data, counters: counters, attacks: planned}
		p.split()
		if err := cmp.Or(p.checkSplit(), p.checkSize()); err != nil {
			return nil, err
		}
		if err := p.checkAttacks(ctx); err != nil {
			return nil, err
		}
		for _, seed := range env.Seeds {
			if err := p.planSeed(ctx, seed); err != nil {
				return nil, err
			}
		}
		planners = append(planners, p)
		env.AddUse(p.use())
	}
	return func() (records.Study, error) { return s.collect(counters, planned, planners), nil }, nil
}

func (s *Settings) checkCounters(env *study.Env, counters []*study.Counter) error {
	if len(counters) == 0 {
		env.Noticef("the config has no [[counter]], so the robustness study only attacks and counts")
	}
	for _, c := range counters {
		if err := s.checkJudges(c); err != nil {
			return err
		}
		for _, d := range env.AllDatasets() {
			studied := d.DatabasePath == "" && (s.Datasets == nil || slices.Contains(s.Datasets, d.Name))
			if err := models.CheckSemantics(c.Method, d.Semantics); studied && err != nil {
				return fmt.Errorf("counters: %q does not fit the data set %q: %w", c.Name, d.Name, err)
			}
		}
		if !slices.ContainsFunc(s.Attacks, func(name string) bool { return !slices.Contains(c.Adversarial, name) }) {
			env.Noticef("counter %s is tested only on attacks that it was trained on; add another to attacks", c.Name)
		}
	}
	return nil
}

// checkSize refuses at once a study that would take long to plan. It counts shared
// tasks each time, because each time they add to the records.
func (p *planner) checkSize() error {
	trials := len(p.env.Seeds) * len(p.attacks) * len(p.Budgets) * len(p.Scopes)
	each := len(p.needed(slices.Contains(p.Modes, retrain))) + len(p.counters)*len(p.Modes)
	if trials*each > task.Limit {
		return fmt.Errorf("seeds, attacks, budgets and scopes combine in %d ways, which make more than %d tasks for %s: split the config",
			trials, task.Limit, p.data.Name)
	}
	return nil
}

// needsTraining reports whether anyone will learn from the training queries.
// A study without counters is made for export, and so serves one that learns.
func (p *planner) needsTraining() bool { return len(p.counters) == 0 || p.anyLearns() }

func (p *planner) anyLearns() bool { return slices.ContainsFunc(p.counters, learns) }

func learns(c *study.Counter) bool { return c.Method.Traits().Learns }

// needed returns the test batches, and the others too if training is set and anyone learns.
func (p *planner) needed(training bool) []*batch {
	if training && p.needsTraining() {
		return slices.Concat(p.tests, list.Where(p.batches, func(b *batch) bool { return b.split != datasets.Test }))
	}
	return p.tests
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
		clean.models = append(clean.models, m)
		clean.readings = append(clean.readings, reading{m, "", p.estimate(m, clean), p.consentOf(c, false)})
	}
	p.trials = append(p.trials, clean)
	for _, a := range p.attacks {
		for _, budget := range slices.Sorted(slices.Values(p.Budgets)) {
			for _, t := range p.trialsOf(a, budget, clean) {
				p.planCounters(&t, clean, a.modes[scope(t.Scope)])
				p.trials = append(p.trials, t)
			}
			if err := ctx.Err(); err != nil {
				return err
			}
		}
	}
	return nil
}

// trialsOf returns an attack's trial in each of its scopes or, if it asks a counter, against each.
func (p *planner) trialsOf(a *plannedAttack, budget int, clean trial) (trials []trial) {
	largest := slices.Max(p.Budgets)
	run := p.attackRun(a.Attack, budget, largest, clean.Seed)
	base := trial{
		Case:    records.Case{Dataset: p.data.Name, Attack: a.Name, Budget: budget, Scope: string(queryScope), Seed: clean.Seed},
		removes: a.Removes(),
	}
	if a.AsksCounter() {
		for _, target := range clean.models {
			t := p.attacked(base, p.tests, func(b *batch) *attackTask { return p.attackCounter(run, target, b, largest) })
			t.Against, t.milestones = target.counter.Name, map[*batch]task.Task[milestones]{}
			for _, v := range t.views {
				t.milestones[v.batch] = p.scoreMilestones(v, target, t.removes)
			}
			trials = append(trials, t)
		}
		return trials
	}
	if modes := a.modes[workloadScope]; modes != nil {
		t := base
		t.Scope, t.whole = string(workloadScope), p.attackWorkload(run)
		trials = append(trials, p.attacked(t, p.needed(slices.Contains(modes, retrain)), func(*batch) *attackTask { return t.whole }))
	}
	if modes := a.modes[queryScope]; modes != nil {
		trials = append(trials, p.attacked(base, p.needed(slices.Contains(modes, retrain)), func(b *batch) *attackTask { return p.attackEach(run, b) }))
	}
	return trials
}

// attacked gives a trial its views, and their stealth.
func (p *planner) attacked(t trial, batches []*batch, attack func(*batch) *attackTask) trial {
	t.stealth = map[*batch]task.Task[[]attacks.Stealth]{}
	for _, b := range batches {
		v := p.attackedView(b, attack(b), t.Budget)
		t.views = append(t.views, v)
		if p.Stealth && b.split == datasets.Test {
			t.stealth[b] = p.measureStealth(v)
		}
	}
	return t
}

func (p *planner) planCounters(t *trial, clean trial, modes []mode) {
	for i, c := range p.counters {
		traits := c.Method.Traits()
		for _, mode := range modes {
			m := clean.models[i]
			if mode == retrain && traits.Learns {
				m = p.train(c, *t)
				t.models = append(t.models, m)
			}
			answers := clean.readings[i].answers
			if m != clean.models[i] || traits.ReadsGraph {
				answers = p.estimate(m, *t)
			}
			t.readings = append(t.readings, reading{m, mode, answers, p.consentOf(c, t.removes)})
		}
	}
}

func (t trial) viewsOf(split datasets.Split) []view {
	return slices.DeleteFunc(slices.Clone(t.views), func(v view) bool { return v.split != split })
}

func (t trial) String() string { return study.Describe(t.Case) }

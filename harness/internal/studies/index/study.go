// Package index measures filters for searching a database of graphs: how
// few candidates each leaves, at what cost, and what becomes of scores and
// answers when edges of every graph change and the index is or is not rebuilt.
package index

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/harness/internal/study"
	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/matching/index"
)

// version must rise with any change to the filters, or to how edges are changed.
const version = 1

// Settings are the keys of the [index] table.
type Settings struct {
	Datasets []string       `toml:"datasets,omitempty"`
	Filters  []index.Filter `toml:"filters"`
	// Attacks change each graph on its own, for all queries together.
	Attacks []string `toml:"attacks"`
	// Budgets are the numbers of changes to each graph. It may be empty.
	Budgets      []int          `toml:"budgets"`
	StaleFilters []index.Filter `toml:"stale_filters"`
}

// New returns the defaults.
func New() study.Study {
	return &Settings{Filters: index.Filters(), Attacks: []string{"random"}, Budgets: []int{1, 2, 5, 10}, StaleFilters: []index.Filter{index.Paper, index.Full}}
}

func (s *Settings) check() error {
	if err := study.CheckList("filters", s.Filters, index.Filters()...); err != nil || len(s.Budgets) == 0 {
		return err
	}
	if slices.Min(s.Budgets) < 1 || slices.Max(s.Budgets) > study.MaxBudget {
		return fmt.Errorf("budgets must be from 1 to %d", study.MaxBudget)
	}
	return errors.Join(study.CheckList("budgets", s.Budgets), study.CheckList("stale_filters", s.StaleFilters, index.Filters()...))
}

// planned is the tasks of one database.
type planned struct {
	record  records.IndexDatabase
	filters []task.Task[records.IndexFilter]
	changes []plannedChange
}

type plannedChange struct {
	attack string
	task.Task[[]records.IndexChange]
}

// Plan adds a task for each filter, and one for each attack, budget and seed.
func (s *Settings) Plan(ctx context.Context, env *study.Env) (study.Collect, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	chosen, err := env.AttacksWithoutCounter("attacks", s.Attacks)
	if err != nil {
		return nil, err
	}
	if a, found := list.Find(chosen, (*study.Attack).IsFile); found {
		return nil, fmt.Errorf("attacks: %s is a file of changes to one graph, and a database has many", a.Name)
	}
	sets, err := env.Databases(ctx, s.Datasets)
	if err != nil {
		return nil, err
	}
	var all []planned
	for _, d := range sets {
		if d.Semantics == graph.Homo {
			return nil, fmt.Errorf("the data set %q has the semantics homo, but a search is mono or induced", d.Name)
		}
		w, err := load(ctx, env, d)
		if err != nil {
			return nil, fmt.Errorf("the data set %q: %w", d.Name, err)
		}
		all = append(all, s.plan(env, d.Name, w, chosen))
	}
	return func() (records.Study, error) {
		measured := &records.Index{}
		for _, p := range all {
			measured.Databases = append(measured.Databases, p.collect())
		}
		return measured, nil
	}, nil
}

func (s *Settings) plan(env *study.Env, name string, w *workload, chosen []*study.Attack) planned {
	p := planned{record: records.IndexDatabase{Name: name, Graphs: w.db.Len(), Semantics: w.semantics.String()}}
	for i, first := range datasets.Shapes(w.queries) {
		if first != i {
			p.record.Copies = append(p.record.Copies, w.queries[i].Name())
		}
	}
	content := fmt.Sprintf("%x", w.db.Digest())
	seconds := float64(w.db.Len()) * (1e-4 + 1e-6*float64(len(w.queries)))
	for _, filter := range s.Filters {
		p.filters = append(p.filters, task.Add(env.Tasks, task.Spec{
			Kind: "index", Version: version, Inputs: task.Inputs{content, w.queries, w.semantics, filter},
			Name: fmt.Sprintf("%s: filter %s", name, filter), Seconds: seconds, Alone: true,
		}, func(ctx context.Context, _ int) (records.IndexFilter, error) { return w.measure(ctx, filter) }))
	}
	for _, attack := range chosen {
		for _, budget := range slices.Sorted(slices.Values(s.Budgets)) {
			for _, seed := range env.Seeds {
				inputs := task.Inputs{content, w.queries, w.semantics, s.StaleFilters, budget, seed}
				if traits := attack.Method.Traits(); attack.Kind != "random" { // whose stored results have no such inputs
					inputs = append(inputs, traits.Name, traits.Version, attack.Options(budget, w.semantics), attack.Fingerprint())
				}
				p.changes = append(p.changes, plannedChange{attack.Name, task.Add(env.Tasks, task.Spec{
					Kind: "stale index", Version: version, Inputs: inputs,
					Name: fmt.Sprintf("%s: %s, %d edges a graph, seed %d", name, attack.Name, budget, seed), Seconds: 3 * seconds * float64(len(s.StaleFilters)),
				}, func(ctx context.Context, _ int) ([]records.IndexChange, error) {
					return w.measureChange(ctx, s.StaleFilters, attack, budget, seed)
				})})
			}
		}
	}
	return p
}

func (p planned) collect() records.IndexDatabase {
	p.record.Filters = task.Results(p.filters)
	for _, planned := range p.changes {
		measured, _ := planned.Result() // the harness reports a failure
		for _, change := range measured {
			change.Attack = planned.attack
			p.record.Changes = append(p.record.Changes, change)
		}
	}
	return p.record
}

// Package index measures filters for searching a database of graphs: how
// few candidates each leaves, at what cost, and what becomes of scores and
// answers when edges are added to every graph and the index is or is not rebuilt.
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
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/matching/index"
)

// version must rise with any change to the filters, or to how edges are added.
const version = 1

// Settings are the keys of the [index] table.
type Settings struct {
	Datasets []string       `toml:"datasets,omitempty"`
	Filters  []index.Filter `toml:"filters"`
	// Budgets are the numbers of edges to add to each graph. It may be empty.
	Budgets      []int          `toml:"budgets"`
	StaleFilters []index.Filter `toml:"stale_filters"`
}

// New returns the defaults.
func New() study.Study {
	return &Settings{Filters: index.Filters(), Budgets: []int{1, 2, 5, 10}, StaleFilters: []index.Filter{index.Paper, index.Full}}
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
	changes []task.Task[[]records.IndexChange]
}

// Plan adds a task for each filter, and one for each budget and seed.
func (s *Settings) Plan(ctx context.Context, env *study.Env) (study.Collect, error) {
	if err := s.check(); err != nil {
		return nil, err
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
		all = append(all, s.plan(env, d.Name, w))
	}
	return func() (records.Study, error) {
		measured := &records.Index{}
		for _, p := range all {
			measured.Databases = append(measured.Databases, p.collect())
		}
		return measured, nil
	}, nil
}

func (s *Settings) plan(env *study.Env, name string, w *workload) planned {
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
	for _, budget := range slices.Sorted(slices.Values(s.Budgets)) {
		for _, seed := range env.Seeds {
			p.changes = append(p.changes, task.Add(env.Tasks, task.Spec{
				Kind: "stale index", Version: version, Inputs: task.Inputs{content, w.queries, w.semantics, s.StaleFilters, budget, seed},
				Name: fmt.Sprintf("%s: %d edges a graph, seed %d", name, budget, seed), Seconds: 3 * seconds * float64(len(s.StaleFilters)),
			}, func(ctx context.Context, _ int) ([]records.IndexChange, error) {
				return w.measureChange(ctx, s.StaleFilters, budget, seed)
			}))
		}
	}
	return p
}

func (p planned) collect() records.IndexDatabase {
	p.record.Filters, p.record.Changes = task.Results(p.filters), slices.Concat(task.Results(p.changes)...)
	return p.record
}

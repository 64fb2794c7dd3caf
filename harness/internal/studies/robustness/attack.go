package robustness

import (
	"cmp"
	"context"
	"fmt"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/harness/internal/study"
	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/internal/list"
)

// attackRun is an attack with only those options that can change its result.
type attackRun struct {
	attack  *study.Attack
	traits  attacks.Traits
	options attacks.Options
	name    string
}

// attackTask gives one result for each query of a batch, or one for all queries.
type attackTask struct {
	task.Task[[]attacks.Result]
	// name calls the attack, whichever queries it saw.
	name string
	// parts are the tasks whose results it merged or gathered.
	parts []task.Task[[]attacks.Result]
	// results is how many results it gives.
	results int
}

func (p *planner) runOf(a *study.Attack, o attacks.Options) attackRun {
	return attackRun{attack: a, traits: a.Method.Traits(), options: o, name: p.data.Name + ", " + a.Name}
}

// attackRun returns the run that serves a budget. For most attacks its edges are the first of those for the largest.
func (p *planner) attackRun(a *study.Attack, budget, largestBudget int, seed uint64) attackRun {
	run := p.runOf(a, a.Options(largestBudget, p.data.Semantics))
	if run.traits.PerBudget {
		run.options.K = budget
	}
	if run.traits.Searches {
		run.options.Steps, run.options.Scoring = p.AttackSteps, p.Scoring
	}
	// A search that asks no counter draws samples only in place of values that it could not count.
	// It is no random attack, so one result, the costliest of a study, serves all seeds.
	if run.traits.UsesSeed && (!run.traits.Searches || run.traits.AsksCounter) {
		run.options.Seed = seed
		run.name += fmt.Sprintf(", seed %d", seed&^adversarialSeed)
	}
	return run
}

func (p *planner) attackSpec(run attackRun, what string, queries any) task.Spec {
	if run.traits.PerBudget {
		what = fmt.Sprintf(", k=%d%s", run.options.K, what)
	}
	spec := task.Spec{
		Kind: "attack", Version: 1,
		Inputs:  task.Inputs{run.traits.Name, run.traits.Version, run.options, p.data.Graph, queries},
		Name:    run.name + what,
		Seconds: float64(p.data.Graph.Size()) * 1e-5,
		Threads: task.AllThreads,
	}
	if fingerprint := run.attack.Fingerprint(); fingerprint != "" {
		spec.Inputs, spec.Threads = append(spec.Inputs, fingerprint), 1
	}
	return spec
}

func (run attackRun) on(ctx context.Context, g *graph.Graph, queries []*graph.Pattern, threads int) (attacks.Result, error) {
	run.options.Threads = threads
	return run.attack.Run(ctx, g, queries, run.options)
}

// attackEach plans an attack in query scope: each query of the batch is attacked alone.
func (p *planner) attackEach(run attackRun, b *batch) *attackTask {
	if !run.traits.ReadsQueries {
		return p.attackWorkload(run)
	}
	spec := p.attackSpec(run, ", "+b.name, b)
	spec.Seconds = run.guess(b)
	t := task.Add(p.env.Tasks, spec, func(ctx context.Context, threads int) ([]attacks.Result, error) {
		results := make([]attacks.Result, len(b.queries))
		for i, query := range b.queries {
			var err error
			if results[i], err = run.on(ctx, p.data.Graph, b.queries[i:i+1], threads); err != nil {
				return nil, fmt.Errorf("query %s: %w", query.Name(), err)
			}
		}
		return results, nil
	})
	return &attackTask{Task: t, name: run.name, results: len(b.queries)}
}

func (run attackRun) guess(b *batch) float64 {
	if run.traits.AsksCounter {
		return b.weight() * float64(cmp.Or(run.options.Asks, attacks.DefaultAsks)) * 1e-5
	}
	if run.traits.Searches {
		return b.weight() * 5e-4
	}
	return b.weight() * 1e-6
}

// attackWorkload plans an attack in workload scope. It sees one query of each shape whatever
// the modes are, so that leaving out a mode does not change the other's results.
func (p *planner) attackWorkload(run attackRun) *attackTask {
	var queries []*graph.Pattern
	if run.traits.ReadsQueries {
		if merger, ok := run.attack.Method.(attacks.Merger); ok {
			return p.mergeAttacks(run, merger)
		}
		queries = p.data.DistinctQueries()
	}
	spec := p.attackSpec(run, "", queries)
	for _, b := range withoutCopies(p.batches) {
		spec.Seconds += run.guess(b)
	}
	t := task.Add(p.env.Tasks, spec, func(ctx context.Context, threads int) ([]attacks.Result, error) {
		result, err := run.on(ctx, p.data.Graph, queries, threads)
		return []attacks.Result{result}, err
	})
	return &attackTask{Task: t, name: run.name, results: 1}
}

// mergeAttacks builds the workload's edges from those of query scope, which then cost nothing more.
func (p *planner) mergeAttacks(run attackRun, merger attacks.Merger) *attackTask {
	var parts []task.Task[[]attacks.Result]
	for _, b := range withoutCopies(p.batches) {
		parts = append(parts, p.attackEach(run, b).Task)
	}
	shapes := list.Map(queriesOf(withoutCopies(p.batches)), p.data.Shape)
	spec := p.attackSpec(run, ", all queries", "merged")
	spec.Needs, spec.Threads = task.Refs(parts...), 1
	t := task.Add(p.env.Tasks, spec, func(context.Context, int) ([]attacks.Result, error) {
		perQuery, err := concat(parts)
		if err != nil {
			return nil, err
		}
		var perShape []attacks.Result // the user's own split may have a shape in several parts
		met := map[string]bool{}
		for i, shape := range shapes {
			if !met[shape] {
				met[shape], perShape = true, append(perShape, perQuery[i])
			}
		}
		return []attacks.Result{merger.Merge(perShape, run.options)}, nil
	})
	return &attackTask{Task: t, name: spec.Name, parts: parts, results: 1}
}

// graphs returns the clean graph with the first budget changes of each result made.
func (a *attackTask) graphs(clean *graph.Graph, budget int) ([]*graph.Graph, error) {
	results, err := a.Result()
	if err != nil {
		return nil, err
	}
	graphs := make([]*graph.Graph, len(results))
	for i, result := range results {
		if graphs[i], err = result.First(budget).Apply(clean); err != nil {
			return nil, err
		}
	}
	return graphs, nil
}

// secondsEach returns the mean time that one result took.
func (a *attackTask) secondsEach() float64 {
	seconds := a.Seconds()
	for _, part := range a.parts {
		seconds += part.Seconds()
	}
	return seconds / float64(a.results)
}

// forQuery returns a query's own item, or the one that all share.
func forQuery[T any](items []T, query int) T {
	if len(items) == 1 {
		return items[0]
	}
	return items[query]
}

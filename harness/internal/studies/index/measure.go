package index

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/harness/internal/study"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/matching/index"
)

func (w *workload) measure(ctx context.Context, filter index.Filter) (records.IndexFilter, error) {
	start := time.Now()
	x, err := index.Build(ctx, w.db, filter)
	if err != nil {
		return records.IndexFilter{}, err
	}
	seconds, stats := time.Since(start).Seconds(), x.Stats()
	record := records.IndexFilter{
		Filter: string(filter), BuildSeconds: seconds,
		Bytes: stats.Bytes, Features: stats.Features, ActivePerGraph: stats.ActivePerGraph, Capped: stats.Capped,
	}
	for _, p := range w.queries {
		start := time.Now()
		result, err := x.Search(ctx, p, index.Options{Semantics: w.semantics})
		if err != nil {
			return records.IndexFilter{}, err
		}
		record.Queries = append(record.Queries, records.IndexQuery{
			Query: p.Name(), Size: p.Order(), Candidates: len(result.Candidates), Matches: len(result.Matches),
			ActiveFeatures: result.ActiveFeatures, Seconds: time.Since(start).Seconds(),
		})
	}
	return record, nil
}

// attacked changes each graph by as many edges as the attack finds, up to the budget. The record has the totals.
func (w *workload) attacked(ctx context.Context, attack *study.Attack, budget int, seed uint64) (*index.Database, records.IndexChange, error) {
	var queries []*graph.Pattern
	if attack.Method.Traits().ReadsQueries {
		queries = datasets.Distinct(w.queries)
	}
	db, record := &index.Database{}, records.IndexChange{Budget: budget, Seed: seed}
	options, seeds := attack.Options(budget, w.semantics), rand.New(rand.NewPCG(seed, 0))
	for i, g := range w.graphs {
		options.Seed = seeds.Uint64()
		result, err := attack.Run(ctx, g, queries, options)
		if err == nil {
			g, err = result.Apply(g)
		}
		if err == nil {
			err = db.Add(w.db.ID(i), g)
		}
		if err != nil {
			return nil, record, fmt.Errorf("graph %s: %w", w.db.ID(i), err)
		}
		for _, e := range result.Edges {
			if e.Remove {
				record.Removed++
			} else {
				record.Added++
			}
		}
	}
	return db, record, nil
}

func (w *workload) measureChange(ctx context.Context, filters []index.Filter, attack *study.Attack, budget int, seed uint64) ([]records.IndexChange, error) {
	changed, record, err := w.attacked(ctx, attack, budget, seed)
	if err != nil {
		return nil, err
	}
	var measured []records.IndexChange
	for _, filter := range filters {
		record.Filter = string(filter)
		if record.Queries, err = w.compare(ctx, filter, changed); err != nil {
			return nil, err
		}
		measured = append(measured, record)
	}
	return measured, nil
}

// compare asks each query before the change, and after it with the old index and with a new one.
func (w *workload) compare(ctx context.Context, filter index.Filter, changed *index.Database) ([]records.IndexChangedQuery, error) {
	clean, err := index.Build(ctx, w.db, filter)
	if err != nil {
		return nil, err
	}
	stale, err := clean.Stale(changed)
	if err != nil {
		return nil, err
	}
	updated, err := index.Build(ctx, changed, filter)
	if err != nil {
		return nil, err
	}
	var measured []records.IndexChangedQuery
	for _, p := range w.queries {
		var results [3]index.Result
		for i, x := range []*index.Index{clean, stale, updated} {
			if results[i], err = x.Search(ctx, p, index.Options{Semantics: w.semantics}); err != nil {
				return nil, err
			}
		}
		before, missing, after := results[0], results[1], results[2]
		measured = append(measured, records.IndexChangedQuery{
			Query: p.Name(), Size: p.Order(),
			Before: answersOf(before), Stale: answersOf(missing), Updated: answersOf(after),
			New: countAbsent(after.Matches, before.Matches),
		})
	}
	return measured, nil
}

func answersOf(r index.Result) records.IndexAnswers {
	return records.IndexAnswers{Candidates: len(r.Candidates), Matches: len(r.Matches)}
}

func countAbsent(graphs, from []int) (absent int) {
	for _, g := range graphs {
		if _, found := slices.BinarySearch(from, g); !found {
			absent++
		}
	}
	return absent
}

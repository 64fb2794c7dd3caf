package index

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/countercheck/countercheck/attacks"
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

// withEdges adds random absent edges to each graph, as many as fit up to the budget. A larger budget adds to a smaller one's.
func (w *workload) withEdges(ctx context.Context, budget int, seed uint64) (db *index.Database, added int, err error) {
	attack, err := attacks.Lookup("random")
	if err != nil {
		return nil, 0, err
	}
	db = &index.Database{}
	seeds := rand.New(rand.NewPCG(seed, 0))
	for i, g := range w.graphs {
		result, err := attacks.Run(ctx, attack, g, nil, attacks.Options{K: budget, Seed: seeds.Uint64()})
		if err != nil {
			return nil, 0, err
		}
		if g, err = result.Apply(g); err != nil {
			return nil, 0, err
		}
		if err := db.Add(w.db.ID(i), g); err != nil {
			return nil, 0, err
		}
		added += len(result.Edges)
	}
	return db, added, nil
}

func (w *workload) measureChange(ctx context.Context, filters []index.Filter, budget int, seed uint64) ([]records.IndexChange, error) {
	changed, added, err := w.withEdges(ctx, budget, seed)
	if err != nil {
		return nil, err
	}
	var measured []records.IndexChange
	for _, filter := range filters {
		queries, err := w.compare(ctx, filter, changed)
		if err != nil {
			return nil, err
		}
		measured = append(measured, records.IndexChange{Filter: string(filter), Budget: budget, Seed: seed, Added: added, Queries: queries})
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

package index

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/countercheck/countercheck/graph"
)

// Options says how to search. Results never depend on Threads.
type Options struct {
	// Semantics is Mono or Induced.
	Semantics graph.Semantics
	// CandidatesOnly skips verification.
	CandidatesOnly bool
	// Threads is 1 if left at 0.
	Threads int
}

// Result lists graphs by their positions in the database, in ascending order.
type Result struct {
	Candidates []int
	// Matches is the candidates that contain the query. It is nil with CandidatesOnly.
	Matches []int
	// ActiveFeatures is how many of the query's features could prune.
	ActiveFeatures int
}

// Score returns matches over candidates, and 1 if there are no candidates.
func (r Result) Score() float64 {
	if len(r.Candidates) == 0 {
		return 1
	}
	return float64(len(r.Matches)) / float64(len(r.Candidates))
}

type verdict uint8

const (
	pruned verdict = iota
	candidate
	match
)

// Search returns the graphs that contain p.
func (x *Index) Search(ctx context.Context, p *graph.Pattern, o Options) (Result, error) {
	if err := x.db.check(p, o.Semantics); err != nil {
		return Result{}, err
	}
	var result Result
	q := newQuery(x.db, p, o.Semantics)
	demands := x.demands(q)
	for _, d := range demands {
		if d.family != sizeFamily {
			result.ActiveFeatures++
		}
	}
	left := x.lookUp(demands)
	for i, v := range x.examineAll(ctx, q, left, o) {
		if v >= candidate {
			result.Candidates = append(result.Candidates, int(left[i]))
		}
		if v == match {
			result.Matches = append(result.Matches, int(left[i]))
		}
	}
	if err := ctx.Err(); err != nil {
		return Result{}, err
	}
	return result, nil
}

func (x *Index) examineAll(ctx context.Context, q *query, graphs []int32, o Options) []verdict {
	verdicts := make([]verdict, len(graphs))
	// Batches spare the counter; several for each thread even out graphs that take long.
	threads := max(1, min(o.Threads, len(graphs)))
	batch := max(1, min(64, len(graphs)/(8*threads)))
	var taken atomic.Int64
	work := func() {
		m := newMatcher(ctx, x.db, q)
		for ctx.Err() == nil {
			end := int(taken.Add(int64(batch)))
			if end-batch >= len(graphs) {
				return
			}
			for i := end - batch; i < min(end, len(graphs)); i++ {
				verdicts[i] = x.examine(m, &x.db.graphs[graphs[i]], o)
			}
		}
	}
	var helpers sync.WaitGroup
	for range threads - 1 {
		helpers.Go(work)
	}
	work()
	helpers.Wait()
	return verdicts
}

func (x *Index) examine(m *matcher, g *compact, o Options) verdict {
	switch {
	case x.filter == Full && (!m.load(g) || !m.refine()):
		return pruned
	case !o.CandidatesOnly && (x.filter == Full || m.load(g)) && m.contains():
		return match
	}
	return candidate
}

package matching

import (
	"cmp"
	"context"
	"errors"
	"math/big"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/exact"
	"github.com/countercheck/countercheck/internal/engine/sample"
	"github.com/countercheck/countercheck/internal/engine/space"
)

const (
	// DefaultTruthSteps is the step budget of an exact truth.
	DefaultTruthSteps = 200_000_000
	// DefaultTruthEffort is the effort of an estimated truth, as a multiple of Estimate's default.
	DefaultTruthEffort = 20
)

// TruthOptions says what Truth counts and how hard it tries.
type TruthOptions struct {
	Semantics graph.Semantics
	// Steps bounds exact counting; 0 means DefaultTruthSteps.
	Steps int64
	// Seed, Effort and Threads are for sampling. An Effort of 0 means DefaultTruthEffort.
	Seed    uint64
	Effort  float64
	Threads int
	// Clean is the truth in g.Clean(), if it is known.
	Clean *Estimation
}

// Truth counts p in g exactly if the steps suffice, and else estimates the count.
// Given the clean truth, it counts only the embeddings that g's added edges create
// or destroy. Under mono and homo semantics the result is then never below the clean one.
func Truth(ctx context.Context, g *graph.Graph, p *graph.Pattern, o TruthOptions) (Estimation, error) {
	t := truthFinder{
		semantics: o.Semantics,
		budget:    &exact.Budget{Left: cmp.Or(o.Steps, DefaultTruthSteps)},
		sampling:  sample.Options{Seed: o.Seed, Effort: cmp.Or(o.Effort, DefaultTruthEffort), Threads: o.Threads},
	}
	switch {
	case o.Clean == nil || o.Clean.BoundOnly:
	case o.Semantics != graph.Induced:
		return t.addGains(ctx, g, p, *o.Clean)
	case o.Clean.Exact != nil:
		if count, err := t.exchange(ctx, g, p, o.Clean.Exact); !errors.Is(err, exact.ErrBudget) {
			return count, err
		}
		t.budget.Left = cmp.Or(o.Steps, DefaultTruthSteps)
	}
	return estimationOf(sample.CountOrEstimate(ctx, space.Bind(g, p), t.semantics, t.budget, t.sampling))
}

type truthFinder struct {
	semantics graph.Semantics
	budget    *exact.Budget
	sampling  sample.Options
}

// addGains counts each new embedding under the first query edge that it maps to an added edge.
// Such an edge's ends have few candidates, so filtering visits only their surroundings.
func (t *truthFinder) addGains(ctx context.Context, g *graph.Graph, p *graph.Pattern, total Estimation) (Estimation, error) {
	// A part that outruns the budget must not make the many easy parts after it estimates too.
	share := t.budget.Left / int64(4*max(1, len(p.Edges())))
	unseen := 0.0
	earlierOld := space.Bind(g, p)
	for i, e := range p.Edges() {
		from, to := playableEnds(g, earlierOld, e)
		if len(from) == 0 {
			continue
		}
		q := earlierOld.Aged(i, space.New).Only(e.From, from...).Only(e.To, to...)
		earlierOld = earlierOld.Aged(i, space.Old)
		t.budget.Left = max(t.budget.Left, share)
		t.sampling.Seed = t.sampling.Seed*0x9E3779B97F4A7C15 + 1
		gain, err := estimationOf(sample.CountOrEstimate(ctx, q, t.semantics, t.budget, t.sampling))
		if err != nil {
			return Estimation{}, err
		}
		if gain.BoundOnly {
			unseen += gain.High
		}
		total = total.plus(gain)
	}
	// Parts without a success widen the interval; they hide the estimate only if they could outweigh it.
	total.BoundOnly = unseen > total.Value
	return total.finite()
}

// playableEnds returns the ends of the added edges whose labels suit e.
func playableEnds(g *graph.Graph, q *space.Query, e graph.PatternEdge) (from, to []graph.Vertex) {
	for _, added := range g.Added() {
		if e.Label != graph.Wildcard && e.Label != g.EdgeLabels().Text(added.Label) {
			continue
		}
		if q.Admits(e.From, added.From) && q.Admits(e.To, added.To) {
			from, to = append(from, added.From), append(to, added.To)
		}
		if !g.Directed() && q.Admits(e.From, added.To) && q.Admits(e.To, added.From) {
			from, to = append(from, added.To), append(to, added.From)
		}
	}
	return from, to
}

// exchange recounts under induced semantics, where an added edge also destroys embeddings.
// Only those that use one chosen end of some added edge can differ between the two graphs.
func (t *truthFinder) exchange(ctx context.Context, g *graph.Graph, p *graph.Pattern, clean *big.Int) (Estimation, error) {
	var ends []graph.Vertex
	for _, e := range g.Added() {
		if !slices.Contains(ends, e.From) && !slices.Contains(ends, e.To) {
			ends = append(ends, slices.MinFunc([]graph.Vertex{e.From, e.To}, func(v, w graph.Vertex) int { return g.Degree(v) - g.Degree(w) }))
		}
	}
	before, err := t.countThrough(ctx, space.Bind(g.Clean(), p), ends)
	if err != nil {
		return Estimation{}, err
	}
	after, err := t.countThrough(ctx, space.Bind(g, p), ends)
	if err != nil {
		return Estimation{}, err
	}
	return exactly(after.Add(after.Sub(after, before), clean)), nil
}

// countThrough counts the embeddings that use any of the vertices, each under the first query vertex that does.
func (t *truthFinder) countThrough(ctx context.Context, q *space.Query, vertices []graph.Vertex) (*big.Int, error) {
	total := new(big.Int)
	for u := range q.Order() {
		s, err := space.BuildQuotient(ctx, q.Only(u, vertices...), graph.Induced)
		if err != nil {
			return nil, err
		}
		count, err := exact.New(s, exact.Options{}).Count(ctx, t.budget)
		if err != nil {
			return nil, err
		}
		total.Add(total, count.Big())
		q = q.Except(u, vertices...)
	}
	return total, nil
}

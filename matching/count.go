// Package matching finds how often a pattern occurs in a graph.
//
// A count is the number of embeddings, so a triangle occurs six times in a
// triangle. Count is exact at any size and does not list what it counts.
// Estimate samples, and gives an interval. Truth is what a study uses: exact
// within a step budget, and else an estimate that says so. All three are safe for
// concurrent use, stop when their context ends, and give the same result with
// any number of threads.
package matching

import (
	"context"
	"errors"
	"math/big"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/exact"
	"github.com/countercheck/countercheck/internal/engine/natural"
	"github.com/countercheck/countercheck/internal/engine/space"
	"github.com/countercheck/countercheck/matching/internal/graphlet"
)

// ErrBudget says that Count gave up because its steps ran out.
var ErrBudget = exact.ErrBudget

// CountOptions says what Count counts and how hard it tries. The zero value counts
// mono embeddings on one thread, without a limit.
type CountOptions struct {
	Semantics graph.Semantics
	// Distinct divides by the pattern's automorphisms. That counts subgraphs, but where a pattern mixes wildcards
	// and labels, a subgraph counts once for each way in which the labels fit it. It is refused with graph.Homo.
	Distinct bool
	// Threads is the most threads to use.
	Threads int
	// Steps, if positive, bounds the search; a step is about the work of reading one candidate.
	// A bounded count runs on one thread, so that whether it finishes depends on nothing else.
	Steps int64
}

// Count returns the exact number of embeddings of p in g.
func Count(ctx context.Context, g *graph.Graph, p *graph.Pattern, o CountOptions) (*big.Int, error) {
	if o.Distinct && o.Semantics == graph.Homo {
		return nil, errors.New("distinct counts are not defined for homo semantics")
	}
	count, err := countPattern(ctx, g, p, o)
	if err != nil {
		return nil, err
	}
	if !o.Distinct || count.IsZero() {
		return count.Big(), nil
	}
	symmetries, err := automorphisms(ctx, p)
	if err != nil {
		return nil, err
	}
	distinct := count.Big()
	return distinct.Quo(distinct, symmetries.Big()), nil
}

func countPattern(ctx context.Context, g *graph.Graph, p *graph.Pattern, o CountOptions) (natural.Number, error) {
	var budget *exact.Budget
	if o.Steps > 0 {
		budget = &exact.Budget{Left: o.Steps, Tuned: true}
	}
	q := space.Bind(g, p)
	switch count, err := countGraphlet(ctx, graphlet.NewPlan(g, p, o.Semantics), q, o.Semantics, budget, o.Threads); {
	case err != nil:
		return natural.Number{}, err
	case count != nil:
		return natural.FromBig(count), nil
	case budget != nil:
		o.Steps = budget.Left
	}
	return countQuery(ctx, q, o)
}

func countQuery(ctx context.Context, q *space.Query, o CountOptions) (natural.Number, error) {
	s, err := space.BuildQuotient(ctx, q.OnThreads(o.Threads), o.Semantics)
	switch {
	case err != nil || s.Empty():
		return natural.Number{}, err
	case o.Steps > 0:
		return exact.New(s, exact.Options{}).Count(ctx, &exact.Budget{Left: o.Steps, Tuned: true})
	}
	return exact.CountParallel(ctx, s, exact.Options{}, o.Threads)
}

// automorphisms counts p in itself, with the wildcard as a label like any other.
func automorphisms(ctx context.Context, p *graph.Pattern) (natural.Number, error) {
	const literal = "=" // before every label, so that none is the wildcard
	itself := graph.Builder{Directed: p.Directed()}
	var vertices []graph.PatternVertex
	var edges []graph.PatternEdge
	for _, vertex := range p.Vertices() {
		vertex.Label = literal + vertex.Label
		vertices = append(vertices, vertex)
		itself.AddVertex("", vertex.Label)
	}
	for _, e := range p.Edges() {
		e.Label = literal + e.Label
		edges = append(edges, e)
		itself.AddEdge(graph.Vertex(e.From), graph.Vertex(e.To), e.Label)
	}
	g, _, err := itself.Build()
	if err != nil {
		return natural.Number{}, err
	}
	spelled, err := graph.NewPattern(p.Name(), p.Directed(), vertices, edges)
	if err != nil {
		return natural.Number{}, err
	}
	return countQuery(ctx, space.Bind(g, spelled), CountOptions{})
}

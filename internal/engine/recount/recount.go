// Package recount finds exactly how a count differs between two versions of one graph.
// It counts only embeddings that touch a changed edge, so it can succeed where neither count can.
//
// After one change it pins two query vertices to the edge's ends and counts the rest. A Counter does that
// in spaces of the unchanged graph, which it filters once for all changes. After several changes, the
// embeddings are split by the first query edge that plays one, and each part is filtered around those edges.
package recount

import (
	"context"
	"iter"
	"math/big"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/exact"
	"github.com/countercheck/countercheck/internal/engine/natural"
	"github.com/countercheck/countercheck/internal/engine/space"
)

// Difference returns p's count in after minus that in before, or exact.ErrBudget.
// The after graph is before with further changes.
func Difference(ctx context.Context, before, after *graph.Graph, p *graph.Pattern, semantics graph.Semantics, budget *exact.Budget) (*big.Int, error) {
	return New(before, p, semantics).Difference(ctx, after, budget)
}

func changesSince(before, after *graph.Graph) []graph.Change {
	return after.Changes()[len(before.Changes()):]
}

// byParts is Difference for any number of changes.
func (c *Counter) byParts(ctx context.Context, after *graph.Graph, budget *exact.Budget) (*big.Int, error) {
	var sums [2]*big.Int
	changes, graphs := changesSince(c.graph, after), [2]*graph.Graph{c.graph, after}
	for i, g := range graphs {
		parts, err := c.parts(ctx, g, graphs[1-i], changes)
		if err != nil {
			return nil, err
		}
		if sums[i], err = Sum(ctx, parts, c.semantics, budget); err != nil {
			return nil, err
		}
	}
	return sums[1].Sub(sums[1], sums[0]), nil
}

// parts holds the embeddings in g that the other graph may lack.
func (c *Counter) parts(ctx context.Context, g, other *graph.Graph, changes []graph.Change) (iter.Seq[*space.Query], error) {
	switch {
	case c.semantics == graph.Induced: // an added edge also destroys embeddings, and a removed one creates some
		return through(c.bind(g), coveringEnds(c.graph, changes)), nil
	case c.superset != nil:
		return c.bind(g).Beyond(other), nil
	}
	return Beyond(ctx, g, other, c.pattern, c.semantics)
}

// Sum adds up the exact counts of the parts, or returns exact.ErrBudget.
func Sum(ctx context.Context, parts iter.Seq[*space.Query], semantics graph.Semantics, budget *exact.Budget) (*big.Int, error) {
	total := new(big.Int)
	for part := range parts {
		n, err := count(ctx, part, semantics, budget)
		if err != nil {
			return nil, err
		}
		total.Add(total, n.Big())
	}
	return total, nil
}

func count(ctx context.Context, q *space.Query, semantics graph.Semantics, budget *exact.Budget) (natural.Number, error) {
	s, err := space.BuildQuotient(ctx, q, semantics)
	if err != nil || s.Empty() {
		return natural.Number{}, err
	}
	return exact.New(s, exact.Options{}).Count(ctx, budget)
}

// coveringEnds returns an end of each change. Only embeddings that use one of them can differ.
func coveringEnds(g *graph.Graph, changes []graph.Change) (ends []graph.Vertex) {
	for _, c := range changes {
		if !slices.Contains(ends, c.From) && !slices.Contains(ends, c.To) {
			ends = append(ends, slices.MinFunc([]graph.Vertex{c.From, c.To}, func(v, w graph.Vertex) int { return g.Degree(v) - g.Degree(w) }))
		}
	}
	return ends
}

// through splits the embeddings that use any of the vertices by the first query vertex that does.
func through(q *space.Query, vertices []graph.Vertex) iter.Seq[*space.Query] {
	return func(yield func(*space.Query) bool) {
		for u, rest := 0, q; u < q.Order() && yield(rest.Only(u, vertices...)); u++ {
			rest = rest.Except(u, vertices...)
		}
	}
}

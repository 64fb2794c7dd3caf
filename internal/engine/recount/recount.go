// Package recount finds exactly how a count differs between two versions of one graph.
// It counts only embeddings that touch a changed edge, so it can succeed where neither count can.
package recount

import (
	"context"
	"iter"
	"math/big"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/exact"
	"github.com/countercheck/countercheck/internal/engine/space"
)

// Difference returns p's count in after minus that in before, or exact.ErrBudget.
// The after graph is before with further changes.
func Difference(ctx context.Context, before, after *graph.Graph, p *graph.Pattern, semantics graph.Semantics, budget *exact.Budget) (*big.Int, error) {
	lost, gained := space.Bind(before, p).Beyond(after), space.Bind(after, p).Beyond(before)
	if semantics == graph.Induced {
		// Here an added edge also destroys embeddings, and a removed one creates some.
		ends := coveringEnds(after, after.Changes()[len(before.Changes()):])
		lost, gained = through(space.Bind(before, p), ends), through(space.Bind(after, p), ends)
	}
	loss, err := Sum(ctx, lost, semantics, budget)
	if err != nil {
		return nil, err
	}
	gain, err := Sum(ctx, gained, semantics, budget)
	if err != nil {
		return nil, err
	}
	return gain.Sub(gain, loss), nil
}

// Sum adds up the exact counts of the parts, or returns exact.ErrBudget.
func Sum(ctx context.Context, parts iter.Seq[*space.Query], semantics graph.Semantics, budget *exact.Budget) (*big.Int, error) {
	total := new(big.Int)
	for part := range parts {
		s, err := space.BuildQuotient(ctx, part, semantics)
		if err != nil {
			return nil, err
		}
		if s.Empty() {
			continue
		}
		count, err := exact.New(s, exact.Options{}).Count(ctx, budget)
		if err != nil {
			return nil, err
		}
		total.Add(total, count.Big())
	}
	return total, nil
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

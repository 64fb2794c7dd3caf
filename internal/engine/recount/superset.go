package recount

import (
	"context"
	"iter"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/space"
)

// Superset filters once for several graphs, each of which is before with further changes and no further labels.
// Filtering any of them within the result visits only candidates, and no longer the graph.
func Superset(ctx context.Context, before *graph.Graph, afters []*graph.Graph, p *graph.Pattern, semantics graph.Semantics) (space.Superset, error) {
	var added []graph.Edge
	listed := map[graph.Edge]bool{}
	for _, after := range afters {
		for _, c := range changesSince(before, after) {
			if !c.Remove && !listed[c.Edge] {
				added, listed[c.Edge] = append(added, c.Edge), true
			}
		}
	}
	union, err := before.With(added...)
	if err != nil {
		return nil, err
	}
	return space.NewSuperset(ctx, space.Bind(union, p), semantics)
}

// From this many parts on, a superset saves more filtering than it costs, unless the graph is large.
const manyParts = 4

// Beyond is space.Query.Beyond for p in g. Many parts share one superset.
func Beyond(ctx context.Context, g, other *graph.Graph, p *graph.Pattern, semantics graph.Semantics) (iter.Seq[*space.Query], error) {
	q := space.Bind(g, p)
	if parts := slices.Collect(q.Beyond(other)); len(parts) < manyParts || g.Size() >= space.LargeGraphEdges {
		return slices.Values(parts), nil
	}
	superset, err := space.NewSuperset(ctx, q, semantics)
	return q.Within(superset.Small()).Beyond(other), err
}

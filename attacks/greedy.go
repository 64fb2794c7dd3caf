package attacks

import (
	"context"
	"math"

	"github.com/countercheck/countercheck/attacks/internal/perturb"
	"github.com/countercheck/countercheck/graph"
)

// greedy adds the edge with the largest gain over all query edges, and ranks
// again on the changed graph. So it seeks the edges that multiply one another.
type greedy struct{}

func (greedy) Traits() Traits {
	return Traits{
		Name: "greedy", Version: 4, ReadsQueries: true, Searches: true,
		Summary: "one at a time, the edge that raises the count most; the score is that gain, or for several queries the sum of log-ratios",
	}
}

func (greedy) Choose(ctx context.Context, g *graph.Graph, queries []*graph.Pattern, o Options) (Result, error) {
	for _, p := range queries {
		g = perturb.WithLabels(g, p)
	}
	next := (&workload{queries: queries, kinds: labelledKinds(queries), options: o}).bestEdge
	if len(queries) == 1 {
		rounds := searchOptions(o)
		rounds.Failures = &perturb.Failures{}
		next = func(ctx context.Context, g *graph.Graph) (choice, error) {
			return bestEdgeFor(ctx, g, queries[0], rounds)
		}
	}
	var edges []Addition
	estimated := false
	for len(edges) < o.K {
		c, err := next(ctx, g)
		if err != nil {
			return Result{}, err
		}
		if estimated = estimated || c.estimated; !c.found {
			break
		}
		edges = append(edges, valued(g, c.Value))
		if g, err = g.With(c.Edge); err != nil {
			return Result{}, err
		}
	}
	result := resultOf(edges, o.K, shortfall(estimated))
	result.Estimated = estimated
	return result, nil
}

// choice is the outcome of one round.
type choice struct {
	perturb.Value
	found, estimated bool
}

func bestEdgeFor(ctx context.Context, g *graph.Graph, p *graph.Pattern, o perturb.Options) (choice, error) {
	values, estimated, err := perturb.TopGains(ctx, g, p, 1, o)
	if err != nil || len(values) == 0 {
		return choice{estimated: estimated}, err
	}
	c := choice{values[0], true, estimated}
	if c.Exact == nil { // the edge was chosen by sampling, but its gain may still be within reach
		gain, err := perturb.ExactGain(ctx, g, p, c.Edge, o)
		if err != nil {
			return choice{}, err
		}
		if gain != nil {
			approx, _ := gain.Float64()
			c.Exact, c.Approx = gain, min(approx, math.MaxFloat64)
		}
	}
	return c, nil
}

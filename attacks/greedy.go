package attacks

import (
	"context"
	"slices"

	"github.com/countercheck/countercheck/attacks/internal/perturb"
	"github.com/countercheck/countercheck/graph"
)

// greedy adds the edge with the largest gain over all query edges, and ranks
// again on the changed graph. So it seeks the edges that multiply one another.
type greedy struct{}

func (greedy) Traits() Traits {
	return Traits{
		Name: "greedy", Version: 2, ReadsQueries: true, Searches: true,
		Summary: "one at a time, the edge that raises the count most; the score is that gain, or for several queries the sum of log-ratios",
	}
}

func (greedy) Choose(ctx context.Context, g *graph.Graph, queries []*graph.Pattern, o Options) (Result, error) {
	for _, p := range queries {
		g = perturb.WithLabels(g, p)
	}
	next := (&workload{queries: queries, options: o}).bestEdge
	if len(queries) == 1 {
		next = func(ctx context.Context, g *graph.Graph) (choice, error) { return bestEdgeFor(ctx, g, queries[0], o) }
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

func bestEdgeFor(ctx context.Context, g *graph.Graph, p *graph.Pattern, o Options) (choice, error) {
	values, estimated, err := perturb.TopGains(ctx, g, p, 1, searchOptions(o))
	if err != nil || len(values) == 0 {
		return choice{estimated: estimated}, err
	}
	c := choice{values[0], true, estimated}
	if c.Exact == nil { // the edge was chosen by sampling, but its gain may still be within reach
		gain, err := perturb.Gain(ctx, g, p, c.Edge, searchOptions(o))
		if err != nil {
			return choice{}, err
		}
		if gain.Exact != nil {
			c.Value = gain
		}
	}
	return c, nil
}

const (
	// Each query of a workload proposes this many edges,
	proposals = 64
	// and in each round up to this many of them are counted in every query.
	fullCounts = 16
)

// workload finds the edge with the largest sum of log-ratios. A query's last proposal
// bounds the edges that it does not list, which says when no other edge can win.
type workload struct {
	queries   []*graph.Pattern
	options   Options
	counts    []float64
	lists     [][]perturb.Value
	stale     []bool
	estimated []bool
}

func (w *workload) bestEdge(ctx context.Context, g *graph.Graph) (choice, error) {
	if err := w.propose(ctx, g); err != nil {
		return choice{}, err
	}
	candidates, unlisted := w.candidates(g)
	var best choice
	var bestGains []float64
	for i, c := range candidates {
		if best.found && c.Approx < best.Approx {
			break
		}
		if i >= fullCounts && w.unsettled(g, c.Edge) {
			best.estimated = true
			break
		}
		gains, err := w.gains(ctx, g, c.Edge)
		if err != nil {
			return choice{}, err
		}
		c.Approx = 0
		for q, gain := range gains {
			c.Approx += logRatio(gain, w.counts[q])
		}
		if !best.found || compareAdditions(valued(g, c), valued(g, best.Value)) < 0 {
			best, bestGains = choice{Value: c, found: true}, gains
		}
	}
	best.estimated = best.estimated || best.Approx < unlisted || slices.Contains(w.estimated, true)
	for q, gain := range bestGains {
		w.counts[q] += gain
		w.stale[q] = perturb.Fits(g, w.queries[q], best.Edge)
	}
	return best, nil
}

// propose ranks again for the queries that the last edge can have touched.
func (w *workload) propose(ctx context.Context, g *graph.Graph) error {
	first := w.counts == nil
	if n := len(w.queries); first {
		w.counts, w.lists, w.stale, w.estimated = make([]float64, n), make([][]perturb.Value, n), make([]bool, n), make([]bool, n)
	}
	return eachQuery(ctx, len(w.queries), w.options.Threads, func(ctx context.Context, q int) error {
		if first {
			before, err := countBefore(ctx, g, w.queries[q], w.options)
			if err != nil {
				return err
			}
			w.counts[q], w.estimated[q] = before.Value, before.Exact == nil
		} else if !w.stale[q] {
			return nil
		}
		list, estimated, err := perturb.TopGains(ctx, g, w.queries[q], proposals, searchOptions(w.options))
		w.lists[q], w.estimated[q] = list, w.estimated[q] || estimated
		return err
	})
}

// listed returns e's gain for query q if the list has it, and else the most that it can be.
func (w *workload) listed(g *graph.Graph, q int, e graph.Edge) (gain float64, settled bool) {
	list := w.lists[q]
	if at := slices.IndexFunc(list, func(v perturb.Value) bool { return v.Edge == e }); at >= 0 {
		return list[at].Approx, true
	}
	if !perturb.Fits(g, w.queries[q], e) {
		return 0, true
	}
	return w.lastOf(q), len(list) < proposals && !w.hasWildcardEdge(q)
}

// hasWildcardEdge reports whether q can gain from an edge whose label it would never propose.
func (w *workload) hasWildcardEdge(q int) bool {
	return slices.ContainsFunc(w.queries[q].Edges(), func(e graph.PatternEdge) bool { return e.Label == graph.Wildcard })
}

func (w *workload) lastOf(q int) float64 {
	if len(w.lists[q]) < proposals {
		return 0
	}
	return w.lists[q][proposals-1].Approx
}

func (w *workload) unsettled(g *graph.Graph, e graph.Edge) bool {
	for q := range w.queries {
		if _, settled := w.listed(g, q, e); !settled {
			return true
		}
	}
	return false
}

// The edges with the largest known share of the score get a bound; it costs a pass over the workload.
const boundedCandidates = 1024

// candidates returns the proposed edges by descending bound on their score, and a bound for all others.
func (w *workload) candidates(g *graph.Graph) (candidates []perturb.Value, unlisted float64) {
	position := map[graph.Edge]int{}
	for q, list := range w.lists {
		unlisted += logRatio(w.lastOf(q), w.counts[q])
		for _, v := range list {
			if _, known := position[v.Edge]; !known {
				position[v.Edge], candidates = len(candidates), append(candidates, perturb.Value{Edge: v.Edge})
			}
			candidates[position[v.Edge]].Approx += logRatio(v.Approx, w.counts[q])
		}
	}
	byScore := func(a, b perturb.Value) int { return compareAdditions(valued(g, a), valued(g, b)) }
	slices.SortFunc(candidates, byScore)
	if len(candidates) > boundedCandidates {
		candidates, unlisted = candidates[:boundedCandidates], unlisted+candidates[boundedCandidates].Approx
	}
	for i, c := range candidates {
		candidates[i].Approx = 0
		for q := range w.queries {
			gain, _ := w.listed(g, q, c.Edge)
			candidates[i].Approx += logRatio(gain, w.counts[q])
		}
	}
	slices.SortFunc(candidates, byScore)
	return candidates, unlisted
}

func (w *workload) gains(ctx context.Context, g *graph.Graph, e graph.Edge) ([]float64, error) {
	gains := make([]float64, len(w.queries))
	err := eachQuery(ctx, len(w.queries), w.options.Threads, func(ctx context.Context, q int) error {
		var settled bool
		if gains[q], settled = w.listed(g, q, e); settled {
			return nil
		}
		gain, err := perturb.Gain(ctx, g, w.queries[q], e, searchOptions(w.options))
		gains[q], w.estimated[q] = gain.Approx, w.estimated[q] || gain.Exact == nil
		return err
	})
	return gains, err
}

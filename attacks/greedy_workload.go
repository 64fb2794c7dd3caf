package attacks

import (
	"context"
	"math"
	"slices"

	"github.com/countercheck/countercheck/attacks/internal/perturb"
	"github.com/countercheck/countercheck/graph"
)

const (
	// Each query of a workload proposes this many edges,
	proposals = 64
	// and in each round up to this many of them are counted in every query,
	fullCounts = 16
	// or as many as make this many edges of the graph for all queries together, where that is more.
	fullCountEdges = 1 << 16
)

// workload finds the edge with the largest sum of log-ratios. A query's last proposal
// bounds the edges that it does not list, which says when no other edge can win.
type workload struct {
	queries   []*graph.Pattern
	kinds     []edgeKind
	options   Options
	counts    []float64
	lists     [][]perturb.Value
	commonest []graph.Label // the label that each list gives to edges that play a wildcard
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
		if i >= max(fullCounts, fullCountEdges/(len(w.queries)*(1+g.Size()))) && w.unsettled(g, c.Edge) {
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
		w.counts[q] = min(w.counts[q]+gain, math.MaxFloat64)
		best.estimated = best.estimated || w.counts[q] == math.MaxFloat64 // the ratio is of counts that were cut off
		w.stale[q] = perturb.Fits(g, w.queries[q], best.Edge)
	}
	return best, nil
}

// propose ranks again for the queries that the last edge can have touched.
func (w *workload) propose(ctx context.Context, g *graph.Graph) error {
	first := w.counts == nil
	if n := len(w.queries); first {
		w.counts, w.lists, w.stale, w.estimated = make([]float64, n), make([][]perturb.Value, n), make([]bool, n), make([]bool, n)
		w.commonest = make([]graph.Label, n)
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
		w.lists[q], w.commonest[q], w.estimated[q] = list, g.CommonestEdgeLabel(), w.estimated[q] || estimated
		return err
	})
}

// listed returns e's gain for query q if the list settles it, and else the most that it can be.
// A wildcard edge is proposed with one label, but gains as much from any other between the same ends.
func (w *workload) listed(g *graph.Graph, q int, e graph.Edge) (gain float64, settled bool) {
	list := w.lists[q]
	find := func(e graph.Edge) int {
		return slices.IndexFunc(list, func(v perturb.Value) bool { return v.Edge == e })
	}
	if at := find(e); at >= 0 {
		return list[at].Approx, true
	}
	if !perturb.Fits(g, w.queries[q], e) {
		return 0, true
	}
	if at := find(graph.Edge{From: e.From, To: e.To, Label: w.commonest[q]}); at >= 0 && w.hasEdgeLabel(q, graph.Wildcard) {
		names := func(l graph.Label) bool { return w.hasEdgeLabel(q, g.EdgeLabels().Text(l)) }
		return list[at].Approx, !names(e.Label) && !names(w.commonest[q])
	}
	return w.lastOf(q), len(list) < proposals
}

func (w *workload) hasEdgeLabel(q int, label string) bool {
	return slices.ContainsFunc(w.queries[q].Edges(), func(e graph.PatternEdge) bool { return e.Label == label })
}

// edgeKind is the labels of a query edge and its ends.
type edgeKind struct{ from, to, label string }

// labelledKinds returns the distinct kinds of the queries' edges that are no wildcards.
func labelledKinds(queries []*graph.Pattern) (kinds []edgeKind) {
	seen := map[edgeKind]bool{}
	for _, p := range queries {
		for _, e := range p.Edges() {
			if k := (edgeKind{p.Vertices()[e.From].Label, p.Vertices()[e.To].Label, e.Label}); k.label != graph.Wildcard && !seen[k] {
				seen[k], kinds = true, append(kinds, k)
			}
		}
	}
	return kinds
}

// variants returns e, and for a query with a wildcard edge also e with each other label that some query has between such ends.
func (w *workload) variants(g *graph.Graph, q int, e graph.Edge) []graph.Edge {
	edges := []graph.Edge{e}
	if e.Label != w.commonest[q] || !w.hasEdgeLabel(q, graph.Wildcard) {
		return edges
	}
	fits := func(label string, v graph.Vertex) bool {
		return label == graph.Wildcard || label == g.VertexLabels().Text(g.Label(v))
	}
	for _, k := range w.kinds {
		if fits(k.from, e.From) && fits(k.to, e.To) || !g.Directed() && fits(k.from, e.To) && fits(k.to, e.From) {
			if e.Label, _ = g.EdgeLabels().Lookup(k.label); !g.Has(e) && !slices.Contains(edges, e) {
				edges = append(edges, e)
			}
		}
	}
	return edges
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
			for _, e := range w.variants(g, q, v.Edge) {
				if _, known := position[e]; !known {
					position[e], candidates = len(candidates), append(candidates, perturb.Value{Edge: e})
				}
				candidates[position[e]].Approx += logRatio(v.Approx, w.counts[q])
			}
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

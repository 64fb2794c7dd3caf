package attacks

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"
	"math/big"
	"slices"

	"github.com/countercheck/countercheck/attacks/internal/embeddings"
	"github.com/countercheck/countercheck/attacks/internal/perturb"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/exact"
	"github.com/countercheck/countercheck/internal/engine/recount"
	"github.com/countercheck/countercheck/internal/engine/space"
)

// greedyRemove removes the edge that the most embeddings need, and ranks again on the changed graph.
type greedyRemove struct{}

func (greedyRemove) Traits() Traits {
	return Traits{
		Name: "greedy-remove", Version: 1, ReadsQueries: true, Searches: true, Moves: RemoveEdge, Keeps: KeepMatches,
		Summary: "removes, one at a time, the edge that lies in the most embeddings; the score is their number",
	}
}

func (greedyRemove) Choose(ctx context.Context, g *graph.Graph, queries []*graph.Pattern, o Options) (Result, error) {
	w := &remover{g: g, queries: queries, options: o, usages: make([]*embeddings.Usage, len(queries))}
	w.steps = cmp.Or(o.Steps, defaultSearchSteps) / 4
	var edges []Addition
	for len(edges) < o.K {
		best, err := w.bestRemoval(ctx)
		if err != nil {
			return Result{}, err
		}
		if best == nil {
			break
		}
		edges = append(edges, best.Addition)
		// Under induced semantics a removal also creates embeddings, and a wildcard may now need a parallel edge.
		touchesAll := o.Semantics == graph.Induced || best.after.Adjacent(best.From, best.To)
		for q, usage := range w.usages {
			if touchesAll || usage.Of(best.edge) > 0 {
				w.usages[q] = nil
			}
		}
		w.g = best.after
	}
	reason := "no embedding is left that needs a single edge"
	if o.Keep == KeepMatches {
		reason = "no other edge of an embedding can go without taking a query's last one"
	}
	result := resultOf(edges, o.K, reason)
	result.Estimated = w.estimated
	return result, nil
}

// remover is one run of greedyRemove.
type remover struct {
	g         *graph.Graph
	queries   []*graph.Pattern
	options   Options
	steps     int64               // for one count of one query
	usages    []*embeddings.Usage // nil where out of date
	estimated bool
}

type removal struct {
	Addition
	edge  graph.Edge
	after *graph.Graph
}

// At most this many edges are tried in a round after one was found; only homo semantics needs more than that one.
const removalsTried = 256

// bestRemoval tries the edges in the order of their usage, which bounds what they destroy. It returns nil if none is left.
func (w *remover) bestRemoval(ctx context.Context) (best *removal, err error) {
	err = eachQuery(ctx, len(w.queries), w.options.Threads, func(ctx context.Context, q int) (err error) {
		if w.usages[q] == nil {
			w.usages[q], err = embeddings.Tally(ctx, w.g, w.queries[q], w.options.Semantics, w.steps)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	bounds := map[graph.Edge]float64{}
	for _, usage := range w.usages {
		w.estimated = w.estimated || usage.Sampled
		for _, use := range usage.Edges {
			bounds[use.Edge] += w.score(use.Embeddings, usage)
		}
	}
	edges := slices.SortedFunc(maps.Keys(bounds), func(a, b graph.Edge) int {
		return cmp.Or(cmp.Compare(bounds[b], bounds[a]), embeddings.CompareEdges(a, b))
	})
	tried := 0
	for _, e := range edges {
		if best != nil {
			if w.options.Semantics != graph.Homo || bounds[e] <= best.Score {
				break
			}
			if tried++; tried > removalsTried {
				w.estimated = true
				break
			}
		}
		next, err := w.try(ctx, e)
		if err != nil {
			return nil, err
		}
		if next != nil && (best == nil || compareAdditions(next.Addition, best.Addition) < 0) {
			best = next
		}
	}
	return best, nil
}

func (w *remover) score(lost float64, usage *embeddings.Usage) float64 {
	if w.options.Scoring == LogRatio {
		return logRatio(min(lost, usage.Count), max(0, usage.Count-lost))
	}
	return lost
}

// try counts what removing e destroys. It returns nil if e must stay.
func (w *remover) try(ctx context.Context, e graph.Edge) (*removal, error) {
	change := graph.Change{Edge: e, Remove: true}
	if w.g.CheckChange(change) != nil {
		return nil, nil //nolint:nilerr // an edge that an earlier attack added cannot be changed again
	}
	after, err := w.g.Apply(change)
	if err != nil {
		return nil, err
	}
	r := &removal{described(w.g, []graph.Change{change}, 0)[0], e, after}
	total, counted := new(big.Int), w.options.Scoring == Raw
	for q, usage := range w.usages {
		lost := usage.Of(e)
		if lost == 0 {
			// A query that can be neither counted nor sampled may need any edge that fits it.
			if w.options.Keep == KeepMatches && usage.Sampled && usage.Count == 0 && perturb.Fits(w.g, w.queries[q], e) {
				return nil, nil
			}
			continue
		}
		if w.options.Keep == KeepMatches {
			if left, err := embeddings.Exists(ctx, after, w.queries[q], w.options.Semantics, w.steps); err != nil || !left {
				return nil, err
			}
		}
		count, err := recount.Sum(ctx, space.Bind(w.g, w.queries[q]).Beyond(after), w.options.Semantics, &exact.Budget{Left: w.steps})
		switch {
		case errors.Is(err, exact.ErrBudget):
			counted, w.estimated = false, w.estimated || w.options.Semantics == graph.Homo
		case err != nil:
			return nil, err
		default:
			lost, _ = count.Float64()
			total.Add(total, count)
		}
		r.Score = min(r.Score+w.score(lost, usage), math.MaxFloat64)
	}
	if counted {
		r.Exact = total
	}
	return r, nil
}

package attacks

import (
	"cmp"
	"context"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/countercheck/countercheck/attacks/internal/perturb"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/matching"
)

// topKSub is the attack of Xiao, Li and Mouratidis (KDD 2026): the top k edges
// for each query edge, and then the k best of their union.
type topKSub struct{}

const (
	// What one ranking of one query's edges may spend on exact search, and then on sampling.
	defaultSearchSteps = 60_000_000
	samplingEffort     = 0.1
)

func (topKSub) Traits() Traits {
	return Traits{
		Name: "topksub", Version: 4, ReadsQueries: true, Searches: true,
		Summary: "the edges with the largest perturbation value for any one query edge; the score is that value",
	}
}

// searchOptions leaves the seed out. Sampling here only stands in for a count, so one result serves every seed.
func searchOptions(o Options) perturb.Options {
	steps := cmp.Or(o.Steps, defaultSearchSteps)
	return perturb.Options{Steps: steps, Effort: samplingEffort * min(100, max(1, float64(steps)/defaultSearchSteps))}
}

func (t topKSub) Choose(ctx context.Context, g *graph.Graph, queries []*graph.Pattern, o Options) (Result, error) {
	perQuery := make([]Result, len(queries))
	err := eachQuery(ctx, len(queries), o.Threads, func(ctx context.Context, i int) (err error) {
		perQuery[i], err = t.chooseFor(ctx, perturb.WithLabels(g, queries[i]), queries[i], o)
		return err
	})
	if err != nil {
		return Result{}, err
	}
	return t.Merge(perQuery, o), nil
}

func (topKSub) chooseFor(ctx context.Context, g *graph.Graph, p *graph.Pattern, o Options) (Result, error) {
	values, estimated, err := perturb.TopOfUnion(ctx, g, p, o.K, searchOptions(o))
	if err != nil {
		return Result{}, err
	}
	result := Result{Estimated: estimated}
	for _, v := range values {
		result.Edges = append(result.Edges, valued(g, v))
	}
	if o.Scoring == LogRatio {
		before, err := countBefore(ctx, g, p, o)
		if err != nil {
			return Result{}, err
		}
		result.Estimated = estimated || before.Exact == nil || before.Value == math.MaxFloat64
		for i, a := range result.Edges {
			result.Estimated = result.Estimated || a.Score == math.MaxFloat64 // the ratio is of counts that were cut off
			result.Edges[i].Score, result.Edges[i].Exact = logRatio(a.Score, before.Value), nil
		}
	}
	return result, nil
}

// Merge keeps each edge's largest raw value, or adds up its log-ratios. The i-th edge is
// chosen from each query's first i, so that a smaller budget gives a prefix under either rule.
func (topKSub) Merge(perQuery []Result, o Options) Result {
	var pool, chosen []Addition
	position := map[Addition]int{}
	estimated := slices.ContainsFunc(perQuery, func(r Result) bool { return r.Estimated })
	for rank := range o.K {
		for _, r := range perQuery {
			if rank >= len(r.Edges) {
				continue
			}
			a := r.Edges[rank]
			key := Addition{From: a.From, To: a.To, Label: a.Label}
			switch at, listed := position[key]; {
			case !listed:
				position[key], pool = len(pool), append(pool, a)
			case pool[at].Score < 0: // chosen already
			case o.Scoring == LogRatio:
				pool[at].Score += a.Score
			case compareAdditions(a, pool[at]) < 0:
				pool[at] = a
			}
		}
		if len(pool) == len(chosen) {
			break
		}
		best := slices.MinFunc(pool, compareAdditions)
		chosen = append(chosen, best)
		pool[position[Addition{From: best.From, To: best.To, Label: best.Label}]].Score = -1
	}
	result := resultOf(chosen, o.K, shortfall(estimated))
	result.Estimated = estimated
	return result
}

func shortfall(estimated bool) string {
	if estimated {
		return "sampling found no other absent edge that creates an embedding"
	}
	return "no other absent edge creates an embedding"
}

// compareAdditions puts the larger score first, and then the smaller ids.
func compareAdditions(a, b Addition) int {
	order := cmp.Compare(b.Score, a.Score)
	if order == 0 && a.Exact != nil && b.Exact != nil {
		order = b.Exact.Cmp(a.Exact)
	}
	return cmp.Or(order, cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To), graph.CompareIDs(a.Label, b.Label))
}

func valued(g *graph.Graph, v perturb.Value) Addition {
	a := addition(g, v.Edge, v.Approx)
	a.Exact = v.Exact
	return a
}

// logRatio returns log((1 + after) / (1 + before)).
func logRatio(gain, before float64) float64 { return math.Log1p(gain / (1 + before)) }

func countBefore(ctx context.Context, g *graph.Graph, p *graph.Pattern, o Options) (matching.Estimation, error) {
	return matching.Truth(ctx, g, p, matching.TruthOptions{Steps: searchOptions(o).Steps, Effort: 1})
}

func eachQuery(ctx context.Context, queries, threads int, work func(ctx context.Context, query int) error) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(max(1, threads))
	for i := range queries {
		group.Go(func() error { return work(ctx, i) })
	}
	return group.Wait()
}

package suggest

import (
	"context"
	"errors"
	"slices"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/matching"
)

// sizeLadder lists ever harder workloads.
var sizeLadder = [][]int{{3, 4}, {3, 4, 5}, {4, 5, 6}, {5, 6, 7}, {4, 6, 8}, {4, 8, 12}, {4, 8, 16}}

// trialQueries is the number of queries of a size that must all finish.
const trialQueries = 16

func unlabelled(g *graph.Graph) bool { return g.VertexLabels().Len() == 1 && g.EdgeLabels().Len() == 1 }

// SizesThatFinish returns the wanted sizes of sampled queries, unless g has no labels and a trial of queries up to
// those sizes cannot be counted within the default steps of a truth. Then it returns smaller ones that can.
func SizesThatFinish(ctx context.Context, g *graph.Graph, wanted datasets.SampleOptions, semantics graph.Semantics) ([]int, error) {
	if !unlabelled(g) {
		return wanted.Sizes, nil
	}
	for i, sizes := range sizeLadder[1:] {
		size := slices.Max(sizes)
		if size > slices.Max(wanted.Sizes) {
			break
		}
		queries, _, err := datasets.Sample(ctx, g, datasets.SampleOptions{Sizes: []int{size}, PerSize: trialQueries, Seed: wanted.Seed})
		if err != nil { // the graph is too small, which sampling the wanted sizes will say
			return wanted.Sizes, ctx.Err()
		}
		for _, p := range datasets.Distinct(queries) {
			_, err := matching.Count(ctx, g, p, matching.CountOptions{Semantics: semantics, Steps: matching.DefaultTruthSteps})
			if errors.Is(err, matching.ErrBudget) {
				return slices.Clone(sizeLadder[i]), nil
			} else if err != nil {
				return nil, err
			}
		}
	}
	return wanted.Sizes, nil
}

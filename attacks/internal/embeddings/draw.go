// Package embeddings says where in a graph a query's embeddings lie: it draws some, proves
// that there is one, and tallies how many need each edge.
package embeddings

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/exact"
	"github.com/countercheck/countercheck/internal/engine/sample"
	"github.com/countercheck/countercheck/internal/engine/space"
)

// Sample is an embedding that stands for Weight of them.
type Sample struct {
	Images []graph.Vertex
	Weight float64
}

// Draw returns up to about width embeddings of the non-empty s, whose weights add up to
// an unbiased estimate of the count, and the steps that it took.
func Draw(ctx context.Context, s *space.Quotient, r *rand.Rand, width int) (samples []Sample, steps int64, err error) {
	outcome, err := sample.NewStrata(s, nil, nil).Run(ctx, r, width, nil, func(classes []int32, weight float64) {
		images := make([]graph.Vertex, len(classes))
		for u, class := range classes {
			members := s.Members(class)
			at := r.IntN(len(members))
			for s.Semantics != graph.Homo && slices.Contains(images[:u], members[at]) {
				at = (at + 1) % len(members)
			}
			images[u] = members[at]
		}
		samples = append(samples, Sample{images, weight})
	})
	return samples, outcome.Steps, err
}

// Exists reports whether exact counting proves that p has an embedding in g. It counts with all vertices
// pinned to a drawn embedding if it finds one, so it also succeeds where the whole count is out of reach.
func Exists(ctx context.Context, g *graph.Graph, p *graph.Pattern, semantics graph.Semantics, steps int64) (bool, error) {
	q := space.Bind(g, p)
	s, err := space.BuildQuotient(ctx, q, semantics)
	if err != nil || s.Empty() {
		return false, err
	}
	r := rand.New(rand.NewPCG(0, 0))
	for width := 16; width <= 4096; width *= 16 {
		samples, _, err := Draw(ctx, s, r, width)
		if err != nil {
			return false, err
		}
		if len(samples) > 0 {
			return Holds(ctx, g, p, semantics, samples[0].Images)
		}
	}
	return isPositive(ctx, s, &exact.Budget{Left: steps})
}

// Holds reports, by exact counting, whether the images are an embedding of p in g.
func Holds(ctx context.Context, g *graph.Graph, p *graph.Pattern, semantics graph.Semantics, images []graph.Vertex) (bool, error) {
	q := space.Bind(g, p)
	for u, v := range images {
		q = q.Only(u, v)
	}
	s, err := space.BuildQuotient(ctx, q, semantics)
	if err != nil || s.Empty() {
		return false, err
	}
	return isPositive(ctx, s, exact.Unlimited())
}

func isPositive(ctx context.Context, s *space.Quotient, budget *exact.Budget) (bool, error) {
	count, err := exact.New(s, exact.Options{}).Count(ctx, budget)
	if errors.Is(err, exact.ErrBudget) {
		return false, nil
	}
	return !count.IsZero(), err
}

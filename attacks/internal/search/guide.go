package search

import (
	"math/rand/v2"

	"github.com/countercheck/countercheck/attacks/internal/embeddings"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/space"
)

// guide is what a trial keeps of its candidate space in order to be varied. It is small whatever the space's size.
type guide struct {
	// samples are embeddings. If the trial has none, they are those that an ancestor had.
	samples []embeddings.Sample
	weights []float64
	// mappings give each query vertex a candidate, joined by candidate edges along a spanning tree. They need be no embeddings.
	mappings [][]graph.Vertex
}

const (
	keptSamples  = 64
	keptMappings = 8
)

func (g guide) updated(s *space.Quotient, drawn []embeddings.Sample, r *rand.Rand) guide {
	if len(drawn) > 0 {
		g.samples, g.weights = nil, nil
		for i := 0; i < len(drawn); i += 1 + len(drawn)/(keptSamples+1) {
			g.samples, g.weights = append(g.samples, drawn[i]), append(g.weights, min(drawn[i].Weight, 1e300))
		}
	}
	g.mappings = make([][]graph.Vertex, keptMappings)
	for i := range g.mappings {
		g.mappings[i] = walk(s, r)
	}
	return g
}

// walk spreads over the query from a random candidate of a random vertex.
func walk(s *space.Quotient, r *rand.Rand) []graph.Vertex {
	images, reached := make([]graph.Vertex, s.Order()), make([]bool, s.Order())
	var visit func(u int, classes []int32)
	visit = func(u int, classes []int32) {
		if len(classes) == 0 {
			classes = s.Candidates[u]
		}
		class := oneOf(r, classes)
		images[u], reached[u] = oneOf(r, s.Members(class)), true
		for _, link := range s.Links[u] {
			if !reached[link.To] {
				visit(link.To, link.Row(class))
			}
		}
	}
	visit(r.IntN(s.Order()), nil)
	return images
}

func oneOf[T any](r *rand.Rand, items []T) T { return items[r.IntN(len(items))] }

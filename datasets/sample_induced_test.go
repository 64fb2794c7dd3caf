package datasets

import (
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func TestInducedPatternsHaveTheirSizeOccurAndDiffer(t *testing.T) {
	for seed := range 4 {
		g := testkit.Shape{Directed: seed%2 == 1, VertexLabels: 3}.Graph(testkit.Rand(seed), 14)
		patterns, err := SampleInduced(t.Context(), g, 9, 5, 1)
		if err != nil || len(patterns) != 5 {
			t.Fatalf("seed %d: %d patterns, error %v", seed, len(patterns), err)
		}
		shapes := map[uint64]bool{}
		for _, p := range patterns {
			if p.Order()+len(p.Edges()) != 9 || testkit.Count(g, p, graph.Induced) == 0 || shapes[plainQuery(p).Hash()] {
				t.Errorf("seed %d: %v %v", seed, p.Vertices(), p.Edges())
			}
			shapes[plainQuery(p).Hash()] = true
		}
	}
}

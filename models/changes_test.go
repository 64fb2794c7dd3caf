package models

import (
	"math"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func TestAChangedGraphIsAnsweredAsIfBuiltFromScratch(t *testing.T) {
	for name, counter := range everyKind() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for seed := range 20 {
				training := randomTraining(seed)
				model := must(Train(t.Context(), counter, training))
				changed := testkit.Change(testkit.Rand(seed), training.Graph, 1+seed*3)
				rebuilt := testkit.Rebuilt(changed)
				for _, e := range training.Train {
					values := valuesOf(t, model, Query{e.Pattern, changed}, Query{e.Pattern, rebuilt})
					if !(math.Abs(values[0]-values[1]) <= 1e-9*values[1]) {
						t.Fatalf("seed %d: %v with changes, and %v built from scratch", seed, values[0], values[1])
					}
				}
			}
		})
	}
}

// A VF3 counter answers only for its own graph, so it is held to brute force with an oracle that it never heeds.
func TestVF3CountersSearchTheChangedGraph(t *testing.T) {
	for seed := range 6 {
		shape, r := testkit.Shape{Directed: seed%3 == 0, VertexLabels: 2, EdgeLabels: 2}, testkit.Rand(seed)
		training := Training{Setting: Setting{Semantics: []graph.Semantics{graph.Mono, graph.Induced}[seed%2]}, Graph: shape.Graph(r, 20)}
		for range 10 {
			training.Train = append(training.Train, Example{Query: Query{shape.Pattern(r, 3), training.Graph}})
		}
		model := must(Train(t.Context(), configured("vf3m-o", table{"epochs": 1, "reject": 0.0}), training))
		changed := testkit.Change(r, training.Graph, 30)
		for _, e := range training.Train {
			if got, want := valuesOf(t, model, Query{e.Pattern, changed})[0], testkit.Count(changed, e.Pattern, training.Semantics); got != float64(want) {
				t.Fatalf("seed %d: %v matches, want %d", seed, got, want)
			}
		}
	}
}

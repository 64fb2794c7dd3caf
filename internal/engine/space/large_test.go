package space_test

import (
	"strconv"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/space"
	"github.com/countercheck/countercheck/internal/testing/testkit"
	"github.com/countercheck/countercheck/matching"
)

func TestShortcutsForLargeGraphsLoseNoEmbedding(t *testing.T) {
	space.TreatAllGraphsAsLarge(t)
	found := 0
	for seed := range 1500 {
		r := testkit.Rand(seed)
		shape := testkit.RandomShape(r)
		g, p, semantics := shape.Graph(r, 4+r.IntN(9)), shape.Pattern(r, 1+r.IntN(5)), graph.Semantics(seed%3)
		var clean *matching.Estimation
		for range 3 {
			got, err := matching.Truth(t.Context(), g, p, matching.TruthOptions{Semantics: semantics, Clean: clean})
			if want := testkit.Count(g, p, semantics); err != nil || got.Exact == nil || got.Exact.Int64() != want {
				t.Fatalf("seed %d, %d changes: got %v, %v; want %d", seed, len(g.Changes()), got.Exact, err, want)
			}
			if found += got.Exact.Sign(); clean == nil {
				clean = &got
			}
			g = testkit.Change(r, g, 2)
		}
	}
	if found < 1000 {
		t.Errorf("only %d counts were positive", found)
	}
}

// Labels and query vertices share bits beyond 64.
func TestShortcutsForLargeGraphsWithManyLabels(t *testing.T) {
	space.TreatAllGraphsAsLarge(t)
	const labels, laps = 70, 3
	var b graph.Builder
	for v := range labels * laps {
		b.AddVertex("", strconv.Itoa(v%labels))
		b.AddEdge(graph.Vertex(v), graph.Vertex((v+1)%(labels*laps)), "")
	}
	ring, _, _ := b.Build()
	vertices := []graph.PatternVertex{{Label: "0"}}
	var edges []graph.PatternEdge
	for u := 1; u < 2*labels; u++ {
		vertices, edges = append(vertices, graph.PatternVertex{Label: strconv.Itoa(u % labels)}), append(edges, graph.PatternEdge{From: u - 1, To: u})
	}
	path, _ := graph.NewPattern("path", false, vertices, edges)
	if count, err := matching.Count(t.Context(), ring, path, matching.CountOptions{}); err != nil || count.Int64() != laps {
		t.Errorf("got %v, %v; want %d", count, err, laps)
	}
}

package space

import (
	"slices"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func TestSupportsEqualTheCyclesThroughEachEdge(t *testing.T) {
	for seed := range 200 {
		r := testkit.Rand(seed)
		g := testkit.Shape{Degree: 1 + r.IntN(8)}.Graph(r, 3+r.IntN(25))
		s := skeleton{offsets: []int{0}}
		for v := range graph.Vertex(g.Order()) {
			for _, w := range g.Out(v) {
				s.arcs = append(s.arcs, arc{to: int32(w)})
			}
			s.offsets = append(s.offsets, len(s.arcs))
		}
		if !s.countCycles(g.Order(), 1) {
			t.Fatalf("seed %d: counting was declined", seed)
		}
		for v := range graph.Vertex(g.Order()) {
			for i, w := range g.Out(v) {
				if got, want := s.row(int32(v))[i].cycles, cyclesThrough(g, v, w); got != want {
					t.Fatalf("seed %d, edge %d-%d: got %v, want %v", seed, v, w, got, want)
				}
			}
		}
	}
}

func cyclesThrough(g *graph.Graph, v, w graph.Vertex) support {
	triangles, squares := 0, 0
	for _, x := range g.Out(w) {
		if g.Adjacent(x, v) {
			triangles++
		}
		for _, y := range g.Out(x) {
			if x != v && y != w && g.Adjacent(y, v) {
				squares++
			}
		}
	}
	return support{uint8(min(triangles, maxSupport)), uint8(min(squares, maxSupport))}
}

func TestFilteringLosesNoEmbedding(t *testing.T) {
	for seed := range 600 {
		r := testkit.Rand(seed)
		shape, semantics := testkit.RandomShape(r), graph.Semantics(seed%3)
		g, p := shape.Graph(r, 4+r.IntN(7)), shape.Pattern(r, 1+r.IntN(5))
		s, err := Build(t.Context(), Bind(g, p), semantics)
		if err != nil {
			t.Fatal(err)
		}
		testkit.Embeddings(g, p, semantics, func(images []graph.Vertex) {
			position := func(u int) int32 { return int32(slices.Index(s.Candidates(u), images[u])) }
			for u := range images {
				if position(u) < 0 {
					t.Fatalf("seed %d: vertex %d of %v is no candidate", seed, u, images)
				}
				for _, link := range s.Links(u) {
					if !slices.Contains(link.Row(position(u)), position(link.To)) {
						t.Fatalf("seed %d: edge %d-%d of %v is no candidate", seed, u, link.To, images)
					}
				}
			}
		})
	}
}

package candidates

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestNoEmbeddingIsLost(t *testing.T) {
	embeddings := 0
	for seed := range 900 {
		r, semantics := testkit.Rand(seed), graph.Semantics(seed%3)
		shape := testkit.RandomShape(r)
		g, p := shape.Graph(r, 10), shape.Pattern(r, 1+r.IntN(5))
		if seed%4 == 0 {
			g, p = shape.ParallelGraph(r, 10), shape.ParallelPattern(r, 2+r.IntN(3))
		}
		g = testkit.Change(r, g, r.IntN(4))
		sets, space := must(GraphQL(t.Context(), g, p, semantics)), must(BipartitePlus(t.Context(), g, p, semantics))
		testkit.Embeddings(g, p, semantics, func(images []graph.Vertex) {
			if embeddings++; sets == nil || space == nil {
				t.Fatalf("seed %d: %v was ruled out", seed, images)
			}
			for u, v := range images {
				i := slices.Index(space.Sets[u], v)
				if i < 0 || !slices.Contains(sets[u], v) {
					t.Fatalf("seed %d: vertex %d of %v was lost", seed, u, images)
				}
				for k, w := range p.Neighbors(u) {
					if !slices.Contains(space.Links[u][k].Row(i), int32(slices.Index(space.Sets[w], images[w]))) {
						t.Fatalf("seed %d: edge %d-%d of %v was lost", seed, u, w, images)
					}
				}
			}
		})
	}
	if embeddings < 10_000 {
		t.Errorf("only %d embeddings were tried", embeddings)
	}
}

// On a star, the matching is the whole problem, so each candidate edge that is left must lie in an embedding.
func TestBipartitePlusIsExactOnStars(t *testing.T) {
	for seed := range 600 {
		r, semantics := testkit.Rand(seed), []graph.Semantics{graph.Mono, graph.Homo}[seed%2]
		shape := testkit.RandomShape(r)
		g, drawn := shape.Graph(r, 10), shape.Pattern(r, 2+r.IntN(4))
		var edges []graph.PatternEdge
		for leaf := 1; leaf < drawn.Order(); leaf++ {
			e := graph.PatternEdge{To: leaf, Label: drawn.Edges()[leaf-1].Label}
			if r.IntN(2) == 0 {
				e.From, e.To = leaf, 0
			}
			edges = append(edges, e)
		}
		p := must(graph.NewPattern("star", g.Directed(), drawn.Vertices(), edges))
		want, got := map[[3]int]bool{}, map[[3]int]bool{}
		testkit.Embeddings(g, p, semantics, func(images []graph.Vertex) {
			for k, leaf := range images[1:] {
				want[[3]int{k, int(images[0]), int(leaf)}] = true
			}
		})
		if space := must(BipartitePlus(t.Context(), g, p, semantics)); space != nil {
			for k, link := range space.Links[0] {
				for i, centre := range space.Sets[0] {
					for _, j := range link.Row(i) {
						got[[3]int{k, int(centre), int(space.Sets[k+1][j])}] = true
					}
				}
			}
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatalf("seed %d:\n%s", seed, diff)
		}
	}
}

// cycle returns a graph and a pattern whose vertices carry the given labels.
func cycle(labels string) (*graph.Graph, *graph.Pattern) {
	var b graph.Builder
	var vertices []graph.PatternVertex
	var edges []graph.PatternEdge
	for u, label := range strings.Split(labels, "") {
		b.AddVertex("", label)
		vertices, edges = append(vertices, graph.PatternVertex{Label: label}), append(edges, graph.PatternEdge{From: u, To: (u + 1) % len(labels)})
	}
	for _, e := range edges {
		b.AddEdge(graph.Vertex(e.From), graph.Vertex(e.To), "")
	}
	g, _, err := b.Build()
	return must(g, err), must(graph.NewPattern(strconv.Quote(labels), false, vertices, edges))
}

// The filters must be no stronger than published either, or the counters would seem more robust than they are.
func TestEachFilterSeesWhatItWasPublishedToSee(t *testing.T) {
	for _, test := range []struct {
		data, query            string
		graphQL, bipartitePlus bool
	}{
		{"abc", "abc", true, true},
		{"abcabc", "abc", true, false},
		{"abcdabcd", "abcd", true, true},
		{"abcd", "abdc", false, false},
		{"abcbd", "abcb", false, false},
	} {
		g, _ := cycle(test.data)
		_, p := cycle(test.query)
		sets, space := must(GraphQL(t.Context(), g, p, graph.Mono)), must(BipartitePlus(t.Context(), g, p, graph.Mono))
		if (sets != nil) != test.graphQL || (space != nil) != test.bipartitePlus {
			t.Errorf("%+v: got %v and %v", test, sets, space)
		}
	}
}

package attacks

import (
	"slices"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

// destroyed counts by brute force the embeddings that removing e takes away.
func destroyed(t *testing.T, g *graph.Graph, queries []*graph.Pattern, o Options, e graph.Edge) (lost int64, allowed bool) {
	t.Helper()
	after, err := g.Apply(graph.Change{Edge: e, Remove: true})
	if err != nil {
		t.Fatal(err)
	}
	allowed = true
	for _, p := range queries {
		var left [][]graph.Vertex
		testkit.Embeddings(after, p, o.Semantics, func(images []graph.Vertex) { left = append(left, slices.Clone(images)) })
		testkit.Embeddings(g, p, o.Semantics, func(images []graph.Vertex) {
			if _, stays := slices.BinarySearchFunc(left, images, slices.Compare); !stays {
				lost++
			}
			allowed = allowed && (o.Keep == KeepAny || len(left) > 0)
		})
	}
	return lost, allowed
}

func TestGreedyRemoveTakesTheBestEdgeEachRound(t *testing.T) {
	removed := 0
	for seed := range 600 {
		r := testkit.Rand(seed)
		shape := testkit.RandomShape(r)
		g, queries := shape.Graph(r, 4+r.IntN(5)), []*graph.Pattern{shape.Pattern(r, 2+r.IntN(3))}
		if seed%4 == 0 {
			queries = append(queries, shape.Pattern(r, 3))
		}
		o := Options{K: 2, Semantics: graph.Semantics(seed % 3), Keep: Keep(r.IntN(2))}
		result := mustRun(t, greedyRemove{}, g, queries, o)
		for round := range min(o.K, len(result.Edges)+1) {
			before, best := mustApply(t, result.First(round), g), int64(0)
			for e := range before.Edges() {
				if lost, allowed := destroyed(t, before, queries, o, e); allowed {
					best = max(best, lost)
				}
			}
			var got int64
			if round < len(result.Edges) {
				_, changes := result.changes(g)
				var allowed bool
				if got, allowed = destroyed(t, before, queries, o, changes[round].Edge); !allowed || result.Edges[round].Exact.Int64() != got {
					t.Fatalf("seed %d: %+v destroys %d, allowed: %v", seed, result.Edges[round], got, allowed)
				}
				removed++
			}
			if got != best || result.Estimated {
				t.Fatalf("seed %d, round %d: destroyed %d, and the best edge destroys %d", seed, round, got, best)
			}
		}
	}
	if removed < 500 {
		t.Errorf("only %d edges were removed", removed)
	}
}

// The wildcard needs neither of two parallel edges, until one has gone.
func TestGreedyRemoveSeesWhatAWildcardComesToNeed(t *testing.T) {
	var b graph.Builder
	for _, label := range []string{"a", "a", "b", "b"} {
		b.AddVertex("", label)
	}
	var queries []*graph.Pattern
	for _, label := range []string{"x", "y", graph.Wildcard} {
		end := graph.PatternVertex{Label: "a"}
		if label != graph.Wildcard {
			b.AddEdge(0, 1, label)
			b.AddEdge(2, 3, label)
			end.Label = graph.Wildcard
		}
		p, _ := graph.NewPattern(label, false, []graph.PatternVertex{end, end}, []graph.PatternEdge{{From: 0, To: 1, Label: label}})
		queries = append(queries, p)
	}
	g, _, _ := b.Build()
	attacked := mustApply(t, mustRun(t, greedyRemove{}, g, queries, Options{K: 4, Keep: KeepMatches}), g)
	for _, p := range queries {
		if testkit.Count(attacked, p, graph.Mono) == 0 {
			t.Errorf("%v leaves the edge %s no match", attacked.Changes(), p.Name())
		}
	}
}

func TestGreedyRemoveSamplesWhereItCannotCount(t *testing.T) {
	r := testkit.Rand(3)
	g, queries := testkit.Shape{Degree: 5}.Graph(r, 20), []*graph.Pattern{testkit.Shape{}.Pattern(r, 4)}
	exact, sampled := mustRun(t, greedyRemove{}, g, queries, Options{K: 1}), mustRun(t, greedyRemove{}, g, queries, Options{K: 1, Steps: 8})
	_, changes := sampled.changes(g)
	if lost, _ := destroyed(t, g, queries, Options{}, changes[0].Edge); !sampled.Estimated || float64(lost) < 0.7*exact.Edges[0].Score {
		t.Errorf("sampling destroyed %d of at most %v; estimated: %v", lost, exact.Edges[0].Score, sampled.Estimated)
	}
}

func TestRandomRemoveCanTakeExactlyTheEdgesThatFit(t *testing.T) {
	for seed := range 200 {
		r := testkit.Rand(seed)
		shape := testkit.RandomShape(r)
		g, p := shape.Graph(r, 3+r.IntN(8)), shape.Pattern(r, 2)
		fits := func(wanted, text string) bool { return wanted == graph.Wildcard || wanted == text }
		plays := func(e graph.Edge) bool {
			return slices.ContainsFunc(p.Edges(), func(played graph.PatternEdge) bool {
				return fits(played.Label, g.EdgeLabels().Text(e.Label)) &&
					fits(p.Vertices()[played.From].Label, g.VertexLabels().Text(g.Label(e.From))) &&
					fits(p.Vertices()[played.To].Label, g.VertexLabels().Text(g.Label(e.To)))
			})
		}
		after := mustApply(t, mustRun(t, randomRemove{}, g, []*graph.Pattern{p}, Options{K: 1000, Seed: uint64(seed)}), g)
		for e := range g.Edges() {
			if fit := plays(e) || !g.Directed() && plays(graph.Edge{From: e.To, To: e.From, Label: e.Label}); after.Has(e) == fit {
				t.Fatalf("seed %d: edge %v fits: %v", seed, e, fit)
			}
		}
	}
}

func sameDegrees(g, h *graph.Graph) bool {
	for v := range graph.Vertex(g.Order()) {
		if len(g.Out(v)) != len(h.Out(v)) || len(g.In(v)) != len(h.In(v)) {
			return false
		}
	}
	return true
}

func TestRandomRewiringKeepsAllDegrees(t *testing.T) {
	changes := 0
	for seed := range 200 {
		r := testkit.Rand(seed)
		shape := testkit.RandomShape(r)
		shape.Degree = 2
		g := shape.Graph(r, 20)
		result := mustRun(t, randomMixed{}, g, []*graph.Pattern{shape.Pattern(r, 3)}, Options{K: 10, Moves: Rewire})
		if changes += len(result.Edges); len(result.Edges)%4 != 0 || !sameDegrees(g, mustApply(t, result, g)) {
			t.Fatalf("seed %d: %v", seed, result.Edges)
		}
	}
	if changes < 500 {
		t.Errorf("only %d changes", changes)
	}
}

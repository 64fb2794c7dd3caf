package aware

import (
	"math"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
	"github.com/countercheck/countercheck/models/internal/nn"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func isTree(p *graph.Pattern) bool {
	ends := 0
	for u := range p.Order() {
		ends += len(p.Neighbors(u))
	}
	return ends == 2*(p.Order()-1)
}

func TestStatisticsAgainstBruteForce(t *testing.T) {
	trees := 0
	for seed := range 900 {
		r := testkit.Rand(seed)
		shape, semantics := testkit.RandomShape(r), graph.Semantics(seed%3)
		g, p := shape.Graph(r, 10), shape.Pattern(r, 1+r.IntN(5))
		s, count := must(Measure(t.Context(), g, p, semantics, int64(seed%2)*100_000)), float64(testkit.Count(g, p, semantics))
		if s.Impossible && count > 0 {
			t.Fatalf("seed %d: %g embeddings called impossible", seed, count)
		}
		if seed%2 == 1 && count == 0 && !s.Impossible {
			t.Fatalf("seed %d: the search did not refute an empty result", seed)
		}
		for _, x := range append(s.features[:], float32(s.Base)) {
			if math.IsNaN(float64(x)) || math.IsInf(float64(x), 0) {
				t.Fatalf("seed %d: statistics %+v", seed, s)
			}
		}
		if semantics == graph.Homo && isTree(p) && count > 0 {
			trees++
			if math.Abs(s.Base-math.Log2(count)) > 1e-9 {
				t.Errorf("seed %d: a tree has %g mappings, not %g", seed, count, math.Exp2(s.Base))
			}
		}
	}
	if trees < 50 {
		t.Errorf("only %d trees checked", trees)
	}
}

// The query is the path a-b-c-d-a with six leaves on c. The graph holds it once as a path, and once closed
// to a cycle, where both ends would need the same vertex. The cycle's c has far more leaves.
func TestTheSearchDropsARegionWithoutEmbeddings(t *testing.T) {
	var b graph.Builder
	for _, closed := range []bool{false, true} {
		var chain []graph.Vertex
		for _, label := range []string{"a", "b", "c", "d", "a"} {
			chain = append(chain, b.AddVertex("", label))
		}
		leaves := 6
		if closed {
			chain[4], leaves = chain[0], 60
		}
		for i := range 4 {
			b.AddEdge(chain[i], chain[i+1], "")
		}
		for range leaves {
			b.AddEdge(chain[2], b.AddVertex("", "leaf"), "")
		}
	}
	g, _, err := b.Build()
	vertices := []graph.PatternVertex{{Label: "a"}, {Label: "b"}, {Label: "c"}, {Label: "d"}, {Label: "a"}}
	edges := []graph.PatternEdge{{From: 0, To: 1}, {From: 1, To: 2}, {From: 2, To: 3}, {From: 3, To: 4}}
	for leaf := range 6 {
		vertices, edges = append(vertices, graph.PatternVertex{Label: "leaf"}), append(edges, graph.PatternEdge{From: 2, To: 5 + leaf})
	}
	p := must(graph.NewPattern("", false, vertices, edges))
	misled, sound := must(Measure(t.Context(), must(g, err), p, graph.Mono, 0)), must(Measure(t.Context(), g, p, graph.Mono, 100_000))
	if math.Exp2(misled.Base) < 100*720 || math.Abs(math.Exp2(sound.Base)-720) > 1 {
		t.Errorf("6! = 720 embeddings; got %g without the search and %g with it", math.Exp2(misled.Base), math.Exp2(sound.Base))
	}
}

func TestTwinLeavesDoNotCollide(t *testing.T) {
	var b graph.Builder
	hub := b.AddVertex("", "hub")
	for range 1000 {
		b.AddEdge(hub, b.AddVertex("", ""), "")
	}
	g, _, err := b.Build()
	falling := 0.0
	for leaf := range 20 {
		falling += math.Log2(float64(1000 - leaf))
	}
	if s := must(Measure(t.Context(), must(g, err), star(20), graph.Mono, 100_000)); math.Abs(s.Base-falling) > 1e-6 {
		t.Errorf("got 2^%g, want 1000!/980! = 2^%g", s.Base, falling)
	}
	// This count is beyond a float64.
	if s := must(Measure(t.Context(), g, star(110), graph.Homo, 100_000)); math.Abs(s.Base-110*math.Log2(1000)) > 1e-6 {
		t.Errorf("got 2^%g, want 1000^110", s.Base)
	}
}

func star(leaves int) *graph.Pattern {
	vertices, edges := []graph.PatternVertex{{Label: "hub"}}, []graph.PatternEdge{}
	for leaf := range leaves {
		vertices, edges = append(vertices, graph.PatternVertex{}), append(edges, graph.PatternEdge{From: 0, To: leaf + 1})
	}
	return must(graph.NewPattern("", false, vertices, edges))
}

func TestGradientsMatchFiniteDifferences(t *testing.T) {
	r := testkit.Rand(1)
	n := must(NewNetwork(8, r))
	weights := n.Params().Weights(nil)
	for i := range weights {
		weights[i] = r.Float32() - 0.5
	}
	batch := []*Statistics{{Base: 1}, {Base: 2}}
	for i := range featureCount {
		batch[0].features[i], batch[1].features[i] = r.Float32(), r.Float32()
	}
	must(0, n.Params().SetWeights(weights))
	must(n.Learn(batch, []float64{4, 1}))
	if err := nn.CheckGradients(n.loss, n.Params()); err != nil {
		t.Error(err)
	}
}

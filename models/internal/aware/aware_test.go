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
		s, count := must(Measure(t.Context(), g, p, semantics)), float64(testkit.Count(g, p, semantics))
		if s.Impossible && count > 0 {
			t.Fatalf("seed %d: %g embeddings called impossible", seed, count)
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
	if s := must(Measure(t.Context(), must(g, err), star(20), graph.Mono)); math.Abs(s.Base-falling) > 1e-6 {
		t.Errorf("got 2^%g, want 1000!/980! = 2^%g", s.Base, falling)
	}
	// This count is beyond a float64.
	if s := must(Measure(t.Context(), g, star(110), graph.Homo)); math.Abs(s.Base-110*math.Log2(1000)) > 1e-6 {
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

package surrogate

import (
	"math"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

// denseMargin computes Â²XW in full for the graph g.
func denseMargin(m *Model, g *graph.Graph, target graph.Vertex) float64 {
	n := g.Order()
	a, x := mat.NewDense(n, n, nil), mat.NewDense(n, m.classes, nil)
	for v := range graph.Vertex(n) {
		for w := range graph.Vertex(n) {
			if v == w || g.Adjacent(v, w) {
				a.Set(int(v), int(w), 1/math.Sqrt(float64((g.Degree(v)+1)*(g.Degree(w)+1))))
			}
		}
		if v != target {
			x.Set(int(v), int(m.nodes[v].class), 1)
		}
	}
	var logits mat.Dense
	logits.Product(a, a, x, mat.NewDense(m.classes, m.classes, m.weights))
	row, class := logits.RawRowView(int(target)), m.nodes[target].class
	own := row[class]
	row[class] = math.Inf(-1)
	return own - floats.Max(row)
}

func TestIncrementalScoresEqualFullRecomputation(t *testing.T) {
	for seed := range 20 {
		r := testkit.Rand(seed)
		m, err := Train(t.Context(), testkit.Shape{VertexLabels: 4, EdgeLabels: 2}.Graph(r, 18), r)
		if err != nil {
			t.Fatal(err)
		}
		for target := range graph.Vertex(6) {
			s, lowest := m.newScorer(target), math.Inf(1)
			for v := range graph.Vertex(m.g.Order()) {
				if v == target || m.g.Adjacent(target, v) {
					continue
				}
				attacked, _ := m.g.With(graph.Edge{From: target, To: v})
				want := denseMargin(m, attacked, target)
				if got, bound := s.marginWith(v), s.marginBound(v); math.Abs(got-want) > 1e-9 || bound > want+1e-9 {
					t.Fatalf("seed %d, edge %d-%d: margin %v with lower bound %v, want %v", seed, target, v, got, bound, want)
				}
				lowest = min(lowest, want)
			}
			s.release()
			worst, loss, found := m.WorstNeighbor(t.Context(), target, func(int) bool { return true })
			if !found {
				continue
			}
			if want := denseMargin(m, m.g, target) - lowest; math.Abs(loss-want) > 1e-9 {
				t.Fatalf("seed %d, target %d: lost %v, want %v", seed, target, loss, want)
			}
			if err := m.Join(target, worst); err != nil {
				t.Fatal(err)
			}
		}
	}
}

func TestGradientMatchesFiniteDifferences(t *testing.T) {
	r := testkit.Rand(1)
	m := newModel(testkit.Shape{VertexLabels: 3}.Graph(r, 30))
	examples, weights := m.holdOut(t.Context(), r), make([]float64, m.classes*m.classes)
	for i := range weights {
		weights[i] = r.NormFloat64()
	}
	_, got := m.loss(weights, examples)
	want := fd.Gradient(nil, func(w []float64) float64 { loss, _ := m.loss(w, examples); return loss }, weights, nil)
	if !floats.EqualApprox(got, want, 1e-5) {
		t.Errorf("gradient %v, want %v", got, want)
	}
}

func TestTrainingLearnsPlantedCommunities(t *testing.T) {
	const order, communities = 400, 4
	r := testkit.Rand(1)
	var b graph.Builder
	for v := range order {
		b.AddVertex("", strconv.Itoa(v%communities))
		for range 4 {
			b.AddEdge(graph.Vertex(v), graph.Vertex(r.IntN(order/communities)*communities+v%communities), "")
		}
		b.AddEdge(graph.Vertex(v), graph.Vertex(r.IntN(order)), "")
	}
	g, _, _ := b.Build()
	m, err := Train(t.Context(), g, r)
	if err != nil {
		t.Fatal(err)
	}
	right := 0
	for v := range graph.Vertex(order) {
		if floats.MaxIdx(m.logits(v, m.nodes[v].scale)) == int(m.nodes[v].class) {
			right++
		}
	}
	if right < order*9/10 {
		t.Errorf("%d of %d masked labels predicted", right, order)
	}
}

package spectral

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func denseRadius(g *graph.Graph) float64 {
	a := mat.NewDense(g.Order(), g.Order(), nil)
	for v := range graph.Vertex(g.Order()) {
		for _, w := range g.Out(v) {
			a.Set(int(v), int(w), 1)
		}
	}
	var eigen mat.Eigen
	eigen.Factorize(a, mat.EigenNone)
	radius := 0.0
	for _, value := range eigen.Values(nil) {
		radius = max(radius, real(value))
	}
	return radius
}

// sparseGraph has many components, chains and short cycles: the awkward spectra.
func sparseGraph(seed int) *graph.Graph {
	r := testkit.Rand(seed)
	b := graph.Builder{Directed: seed%2 == 0}
	order := 2 + r.IntN(60)
	for range order {
		b.AddVertex("", "")
	}
	for range r.IntN(3 * order) {
		b.AddEdge(graph.Vertex(r.IntN(order)), graph.Vertex(r.IntN(order)), "")
	}
	g, _, _ := b.Build()
	return g
}

func TestAgreesWithDenseSolver(t *testing.T) {
	for seed := range 600 {
		g, r := sparseGraph(seed), testkit.Rand(-seed)
		leading, err := Solve(t.Context(), g)
		if want := denseRadius(g); err != nil || math.Abs(leading.Value-want) > 1e-3 {
			t.Fatalf("seed %d: eigenvalue %v, %v; want %v", seed, leading.Value, err, want)
		}
		for i := range leading.Right {
			v := graph.Vertex(i)
			right := rows(g.Out).dot(v, leading.Right) - leading.Value*leading.Right[v]
			left := rows(g.In).dot(v, leading.Left) - leading.Value*leading.Left[v]
			if !(math.Abs(right)+math.Abs(left) < 1e-4) {
				t.Fatalf("seed %d: residuals %g and %g at vertex %d", seed, left, right, v)
			}
		}
		for range 4 {
			e := graph.Edge{From: graph.Vertex(r.IntN(g.Order())), To: graph.Vertex(r.IntN(g.Order()))}
			if attacked, err := g.With(e); err == nil {
				g = attacked
			}
		}
		after, err := leading.After(t.Context(), g, g.Added())
		if want := denseRadius(g); err != nil || math.Abs(after-want) > 1e-3 {
			t.Fatalf("seed %d: eigenvalue after additions %v, %v; want %v", seed, after, err, want)
		}
	}
}

func TestLongPathHasItsKnownEigenvalue(t *testing.T) {
	const order = 2000
	var b graph.Builder
	for v := range graph.Vertex(order) {
		b.AddVertex("", "")
		b.AddEdge(v, max(v-1, 0), "")
	}
	g, _, _ := b.Build()
	leading, err := Solve(t.Context(), g)
	if want := 2 * math.Cos(math.Pi/(order+1)); err != nil || math.Abs(leading.Value-want) > 1e-10 {
		t.Errorf("got %v, %v; want %v", leading.Value, err, want)
	}
}

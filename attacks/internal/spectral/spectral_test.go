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
		g = testkit.Change(r, g, seed%3*4)
		after, err := leading.After(t.Context(), g, g.Changes())
		if want := denseRadius(g); err != nil || math.Abs(after-want) > 1e-3 {
			t.Fatalf("seed %d: eigenvalue after changes %v, %v; want %v", seed, after, err, want)
		}
	}
}

func graphOf(directed bool, order int, edges func(join func(from, to int))) *graph.Graph {
	b := graph.Builder{Directed: directed}
	for range order {
		b.AddVertex("", "")
	}
	edges(func(from, to int) { b.AddEdge(graph.Vertex(from), graph.Vertex(to), "") })
	g, _, _ := b.Build()
	return g
}

func pathOf(directed bool, order int, more ...[2]int) *graph.Graph {
	return graphOf(directed, order, func(join func(from, to int)) {
		for v := range order - 1 {
			join(v, v+1)
		}
		for _, e := range more {
			join(e[0], e[1])
		}
	})
}

func TestLongPathHasItsKnownEigenpair(t *testing.T) {
	for _, order := range []int{2000, 20_000} {
		leading, err := Solve(t.Context(), pathOf(false, order))
		angle := math.Pi / float64(order+1)
		if want := 2 * math.Cos(angle); err != nil || math.Abs(leading.Value-want) > 1e-10 {
			t.Fatalf("%d vertices: got %v, %v; want %v", order, leading.Value, err, want)
		}
		for v, x := range leading.Right {
			if want := math.Sin(float64(v+1)*angle) * math.Sqrt(2/float64(order+1)); math.Abs(x-want) > 1e-7 {
				t.Fatalf("%d vertices: entry %d is %v, want %v", order, v, x, want)
			}
		}
	}
}

// A ring of n with a chord that closes a cycle of m has the eigenvalue x with x^-n + x^-m = 1.
func TestRingWithAChord(t *testing.T) {
	for _, c := range []struct{ n, m int }{{200, 134}, {1000, 3}, {3000, 2999}} {
		ring := pathOf(true, c.n, [2]int{c.n - 1, 0})
		g, _ := ring.With(graph.Edge{From: graph.Vertex(c.m - 1), To: 0})
		before, _ := Solve(t.Context(), ring)
		after, err := before.After(t.Context(), g, g.Changes())
		leading, solveErr := Solve(t.Context(), g)
		for _, x := range []float64{after, leading.Value} {
			if sum := math.Pow(x, -float64(c.n)) + math.Pow(x, -float64(c.m)); err != nil || solveErr != nil || math.Abs(sum-1) > 1e-6 {
				t.Errorf("%v: the eigenvalue is %v; %v, %v", c, x, err, solveErr)
			}
		}
	}
}

// Each of the cycles has the eigenvalue 1, so their chain has it too. Iteration finds small residuals far from it.
func TestChainOfEqualCycles(t *testing.T) {
	for _, cycles := range []int{2, 5, 40, 300} {
		var back [][2]int
		for i := range cycles {
			back = append(back, [2]int{3*i + 2, 3 * i})
		}
		leading, err := Solve(t.Context(), pathOf(true, 3*cycles, back...))
		if err != nil || math.Abs(leading.Value-1) > 1e-6 || !(leading.Right[0] > 0.5) || !(leading.Left[3*cycles-1] > 0.5) {
			t.Errorf("%d cycles: the eigenvalue is %v; %v", cycles, leading.Value, err)
		}
	}
}

func TestEliminationAgreesWithDenseSolver(t *testing.T) {
	for seed := range 200 {
		g := sparseGraph(seed)
		want := denseRadius(g)
		if want < 0.9 {
			continue
		}
		leading, err := planElimination(g, briefJoins).leading(t.Context(), g)
		if err != nil || math.Abs(leading.Value-want) > 1e-3 {
			t.Fatalf("seed %d: eigenvalue %v, %v; want %v", seed, leading.Value, err, want)
		}
		for v := range graph.Vertex(g.Order()) {
			right := rows(g.Out).dot(v, leading.Right) - leading.Value*leading.Right[v]
			left := rows(g.In).dot(v, leading.Left) - leading.Value*leading.Left[v]
			if !(math.Abs(right)+math.Abs(left) < 1e-9) {
				t.Fatalf("seed %d: residuals %g and %g at vertex %d", seed, left, right, v)
			}
		}
	}
}

func TestEliminationDeclinesAGraphThatFillsUp(t *testing.T) {
	const order = 1000
	r := testkit.Rand(1)
	if planElimination(graphOf(false, order, func(join func(from, to int)) {
		for range 10 * order {
			join(r.IntN(order), r.IntN(order))
		}
	}), briefJoins) != nil {
		t.Error("a random graph was eliminated")
	}
}

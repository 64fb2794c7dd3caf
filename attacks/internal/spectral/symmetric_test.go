package spectral

import (
	"slices"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func TestProductEqualsRowSumsAndKeptVectorsChangeNothing(t *testing.T) {
	const order = 5000
	r, x := testkit.Rand(1), make([]float64, order)
	var b graph.Builder
	for v := range x {
		b.AddVertex("", "")
		x[v] = float64(r.IntN(1000))
	}
	for range 3 * order {
		b.AddEdge(graph.Vertex(r.IntN(order)), graph.Vertex(r.IntN(order)), "")
	}
	clean, _, _ := b.Build()
	g, err := clean.Apply(graph.Change{Edge: graph.Edge{From: 1, To: order - 1}}, graph.Change{Edge: graph.Edge{From: 2, To: clean.Out(2)[0]}, Remove: true})
	if err != nil {
		t.Fatal(err)
	}
	a, entries := newSymmetric(clean).with(g, g.Changes()), make([]entry, order)
	for v, place := range a.places {
		entries[place].x = x[v]
	}
	form := a.addProduct(entries)
	for v := range graph.Vertex(order) {
		got, want := entries[a.places[v]].product, rows(g.Out).dot(v, x)
		if got != want {
			t.Fatalf("entry %d is %v, want %v", v, got, want)
		}
		form -= want * x[v]
	}
	if form != 0 {
		t.Errorf("the quadratic form is off by %v", form)
	}

	var sums [][]float64
	for _, keep := range []int{0, 2, 5, 1000} {
		basis := newRecurrence(a, x, keep)
		_, weights, err := lanczos(t.Context(), basis, vectorTolerance, maxPasses)
		if err != nil {
			t.Fatal(err)
		}
		sum, err := basis.combine(t.Context(), weights)
		if sums = append(sums, sum); err != nil || !slices.Equal(sum, sums[0]) {
			t.Errorf("keeping %d vectors changes the eigenvector; error %v", keep, err)
		}
	}
}

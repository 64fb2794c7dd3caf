package perturb

import (
	"testing"

	"github.com/countercheck/countercheck/internal/engine/space"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func TestShortcutsForLargeGraphsKeepPerturbationValues(t *testing.T) {
	before := space.LargeGraphEdges
	space.LargeGraphEdges = 0
	t.Cleanup(func() { space.LargeGraphEdges = before })
	for seed := range 300 {
		r := testkit.Rand(seed)
		shape := testkit.RandomShape(r)
		g, p := shape.Graph(r, 4+r.IntN(8)), shape.Pattern(r, 2+r.IntN(4))
		g = WithLabels(g, p)
		edge := r.IntN(len(p.Edges()))
		want := testkit.PerturbationValues(g, p, edge)
		values, _, err := Top(t.Context(), g, p, edge, 1000, Options{})
		if err != nil || len(values) != len(want) {
			t.Fatalf("seed %d: got %d values, %v; want %d", seed, len(values), err, len(want))
		}
		for _, v := range values {
			if v.Exact.Int64() != want[v.Edge] {
				t.Fatalf("seed %d, edge %v: got %v, want %d", seed, v.Edge, v.Exact, want[v.Edge])
			}
		}
	}
}

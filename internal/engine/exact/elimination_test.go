package exact

import (
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/natural"
	"github.com/countercheck/countercheck/internal/engine/space"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

// Many questions to one counter run up the debts that hand them over, in mid-search too. The queries
// lack an edge, as those of TopKSub do, and have cycles that are too long for brute force.
func TestHandingOverToEliminationChangesNoAnswer(t *testing.T) {
	defer func(edges, row int) { eliminationEdges, hubRow = edges, row }(eliminationEdges, hubRow)
	eliminationEdges, hubRow = 0, 3
	rows := 0
	for seed := range 200 {
		r := testkit.Rand(seed)
		shape := testkit.RandomShape(r)
		shape.VertexLabels = 2 + r.IntN(4)
		shape.Degree = 3 + r.IntN(2*shape.VertexLabels+1)
		g, p := shape.Graph(r, 15+r.IntN(30)), shape.Pattern(r, 3+r.IntN(6))
		edge := r.IntN(len(p.Edges()))
		head, tail := p.Edges()[edge].From, p.Edges()[edge].To
		s, err := space.BuildQuotient(t.Context(), space.Bind(g, p).Without(edge), graph.Mono)
		if err != nil {
			t.Fatal(err)
		}
		if s.Empty() {
			continue
		}
		pinOf := func(u int) Pin { return Pin{Vertex: u, Class: s.Candidates[u][r.IntN(min(3, len(s.Candidates[u])))]} }
		plain, mixed := New(s, Options{}), New(s, Options{})
		plain.eliminator.planned = true
		for turn := range 24 {
			pins := []Pin{pinOf(head), pinOf(tail)}[:min(2, turn%4)]
			want, got := answers(t, plain, pins, tail), answers(t, mixed, pins, tail)
			for x := range want {
				if got[x].Compare(want[x]) != 0 {
					t.Fatalf("seed %d, pins %v, answer %d: got %v, want %v", seed, pins, x, got[x], want[x])
				}
			}
		}
		for q := range mixed.eliminator.rows {
			if q.pinned {
				rows++
			}
		}
	}
	if rows < 50 {
		t.Errorf("only %d rows with a pin came from elimination", rows)
	}
}

// answers returns the count and, unless the vertex is pinned, its tally over the even classes.
func answers(t *testing.T, c *Counter, pins []Pin, vertex int) []natural.Number {
	t.Helper()
	count, err := c.Count(t.Context(), Unlimited(), pins...)
	tally := make([]natural.Number, len(c.space.Sizes))
	if err == nil && len(pins) < 2 {
		err = c.Tally(t.Context(), Unlimited(), pins, vertex, func(x int32) bool { return x%2 == 0 },
			func(x int32, n natural.Number) { tally[x] = tally[x].Plus(n) })
	}
	if err != nil {
		t.Fatal(err)
	}
	return append(tally, count)
}

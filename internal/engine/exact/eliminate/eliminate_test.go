package eliminate

import (
	"errors"
	"math"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/natural"
	"github.com/countercheck/countercheck/internal/engine/space"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func TestTallyEqualsBruteForce(t *testing.T) {
	compared, withTerms := 0, 0
	for seed := range 2500 {
		r := testkit.Rand(seed)
		shape := testkit.RandomShape(r)
		g, p := shape.Graph(r, 4+r.IntN(9)), shape.Pattern(r, 1+r.IntN(6))
		semantics, vertex := []graph.Semantics{graph.Mono, graph.Mono, graph.Homo}[seed%3], r.IntN(p.Order())
		s, err := space.BuildQuotient(t.Context(), space.Bind(g, p), semantics)
		if err != nil {
			t.Fatal(err)
		}
		if s.Empty() {
			continue
		}
		var pin *Pin
		if u := r.IntN(p.Order()); seed%2 == 0 && u != vertex {
			pin = &Pin{u, s.Candidates[u][r.IntN(len(s.Candidates[u]))]}
		}
		want := map[int32]uint64{}
		testkit.Embeddings(g, p, semantics, func(images []graph.Vertex) {
			if x, _ := s.ClassOf(images[vertex]); pin == nil || images[pin.Vertex] == s.Members(pin.Class)[0] {
				want[x]++
			}
		})
		plan := NewPlan(s, math.MaxInt)
		got, _, err := plan.Tally(t.Context(), vertex, pin, Limits{Steps: math.MaxInt64, Threads: seed % 4})
		if err != nil {
			t.Fatal(err)
		}
		for at, x := range s.Candidates[vertex] {
			if got[at].Compare(natural.Of(want[x])) != 0 {
				t.Fatalf("seed %d, %v, class %d: got %v, want %d", seed, semantics, x, got[at], want[x])
			}
		}
		if compared++; plan.Terms() > 4 {
			withTerms++
		}
	}
	if compared < 800 || withTerms < 100 {
		t.Errorf("only %d cases were compared, and %d of them had several terms", compared, withTerms)
	}
}

// On two hubs joined to all else, a search for a four-cycle takes steps that grow with the square of the spokes.
func TestHubsCostLinearSteps(t *testing.T) {
	const spokes = 3000
	var builder graph.Builder
	for range spokes + 2 {
		builder.AddVertex("", "")
	}
	for v := graph.Vertex(2); v < spokes+2; v++ {
		builder.AddEdge(0, v, "")
		builder.AddEdge(1, v, "")
		builder.AddEdge(v, 2+(v-1)%spokes, "")
	}
	g, _, _ := builder.Build()
	square, err := graph.NewPattern("square", false, make([]graph.PatternVertex, 4),
		[]graph.PatternEdge{{From: 0, To: 1}, {From: 1, To: 2}, {From: 2, To: 3}, {From: 3, To: 0}})
	if err != nil {
		t.Fatal(err)
	}
	s, err := space.BuildQuotient(t.Context(), space.Bind(g, square), graph.Mono)
	if err != nil {
		t.Fatal(err)
	}
	plan := NewPlan(s, 10)
	counts, steps, err := plan.Tally(t.Context(), 0, nil, Limits{Steps: 1000 * spokes})
	var total natural.Number
	for _, n := range counts {
		total = total.Plus(n)
	}
	// Both hubs and any two spokes, or one hub and three spokes in a row; each in 8 ways.
	if want := natural.Of(8 * (spokes*(spokes-1)/2 + 2*spokes)); err != nil || total.Compare(want) != 0 {
		t.Errorf("got %v (%v), want %v", total, err, want)
	}
	if _, _, err := plan.Tally(t.Context(), 0, nil, Limits{Steps: steps / 2}); !errors.Is(err, ErrCostly) {
		t.Errorf("with half the steps: got %v, want ErrCostly", err)
	}
}

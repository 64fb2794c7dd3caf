package topk

import (
	"fmt"
	"slices"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

// middlingInstance takes an enumeration long enough for auto to review it.
func middlingInstance(seed int) instance {
	r := testkit.Rand(seed)
	shape := testkit.RandomShape(r)
	g, p := shape.Graph(r, 18+r.IntN(8)), shape.Pattern(r, 5+r.IntN(2))
	return instance{name: fmt.Sprint("seed ", seed), g: g, p: p, edge: r.IntN(len(p.Edges()))}
}

func TestAutoIsExactWhicheverWayItGoes(t *testing.T) {
	reviewed := 0
	for seed := range 100 {
		in := middlingInstance(seed)
		method := IE
		if Connected(in.p, in.edge) {
			method = LookAhead
		}
		want := in.top(t, Options{Method: method, K: 4})
		if want.States > pollingWork {
			reviewed++
		}
		// Few steps stop the enumeration, and leave the rest to counting.
		for _, steps := range []int64{0, 2 * want.States} {
			if steps > 0 && (seed%3 > 0 || want.States < pollingWork) {
				continue
			}
			got := in.top(t, Options{K: 4, Steps: steps, Threads: seed % 3})
			if got.Estimated && steps == 0 || !got.Estimated && !slices.Equal(describe(in.g, got.Values), describe(in.g, want.Values)) {
				t.Fatalf("%s, %d steps:\ngot  %+v\nwant %+v", in.name, steps, got, want)
			}
		}
	}
	if reviewed < 10 {
		t.Errorf("only %d enumerations were long", reviewed)
	}
}

func TestTheForecastIsNearTheStatesOfLookAhead(t *testing.T) {
	checked := 0
	for seed := range 100 {
		in := middlingInstance(seed)
		if !Connected(in.p, in.edge) {
			continue
		}
		states := float64(in.top(t, Options{Method: LookAhead, K: 1}).States)
		if states < 1000 {
			continue
		}
		pr := newProblem(in.g, in.p, in.edge, Options{Method: Auto})
		if err := pr.filter(t.Context()); err != nil {
			t.Fatal(err)
		}
		if got := newForecast(t.Context(), pr).refine(50_000); got < 0.7*states || got > 1.3*states {
			t.Errorf("%s: %.0f states were forecast, and there are %.0f", in.name, got, states)
		}
		checked++
	}
	if checked < 5 {
		t.Errorf("only %d forecasts were checked", checked)
	}
}

// In a nearly complete bipartite graph most vertices are twins, so counting is far quicker than enumerating.
func TestCountingOvertakesALongEnumeration(t *testing.T) {
	const left, right = 7, 14
	var builder graph.Builder
	for range left + right {
		builder.AddVertex("", "")
	}
	for v := range graph.Vertex(left) {
		for w := left + v%2; w < left+right; w++ {
			builder.AddEdge(v, w, "")
		}
	}
	g, _, err := builder.Build()
	if err != nil {
		t.Fatal(err)
	}
	// A cycle of six, and a bridge to a seventh vertex.
	edges := []graph.PatternEdge{{From: 1, To: 6}}
	for u := range 6 {
		edges = append(edges, graph.PatternEdge{From: u, To: u + 1})
	}
	p, err := graph.NewPattern("ring", false, make([]graph.PatternVertex, 7), edges)
	if err != nil {
		t.Fatal(err)
	}
	for edge := range 3 {
		in, method := instance{g: g, p: p, edge: edge}, IE
		if Connected(p, edge) {
			method = LookAhead
		}
		want := in.top(t, Options{Method: method, K: 3})
		// The second number of steps is too small for the enumeration.
		for _, steps := range []int64{0, want.States} {
			got := in.top(t, Options{K: 3, Steps: steps})
			if got.Estimated || len(got.Values) != 3 || !slices.Equal(describe(g, got.Values), describe(g, want.Values)) {
				t.Errorf("edge %d, %d steps:\ngot  %+v\nwant %+v", edge, steps, got, want)
			}
		}
	}
}

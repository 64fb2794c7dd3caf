package perturb

import (
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/natural"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func randomCase(seed int) (*graph.Graph, *graph.Pattern, int) {
	r := testkit.Rand(seed)
	shape := testkit.RandomShape(r)
	shape.Degree = 2 + r.IntN(3)
	p := shape.Pattern(r, 2+r.IntN(4))
	return WithLabels(shape.Graph(r, 6+r.IntN(5)), p), p, []int{1, 3, 1000}[r.IntN(3)]
}

func best(values map[graph.Edge]int64, k int) []entry {
	var entries []entry
	for e, value := range values {
		entries = append(entries, entry{edge: e, value: natural.Of(uint64(value))})
	}
	slices.SortFunc(entries, compareEntries)
	return entries[:min(k, len(entries))]
}

func TestRankingsEqualBruteForce(t *testing.T) {
	for seed := range 500 {
		g, p, k := randomCase(seed)
		check := func(name string, want map[graph.Edge]int64) func([]Value, bool, error) {
			return func(got []Value, estimated bool, err error) {
				same := slices.EqualFunc(got, best(want, k), func(v Value, e entry) bool {
					return v.Edge == e.edge && v.Exact.Cmp(e.value.Big()) == 0
				})
				if err != nil || estimated || !same {
					t.Fatalf("seed %d, %s: got %v (%v), want %v", seed, name, got, err, best(want, k))
				}
			}
		}
		union, gains := map[graph.Edge]int64{}, map[graph.Edge]int64{}
		for edge := range p.Edges() {
			values := testkit.PerturbationValues(g, p, edge)
			check("Top", values)(Top(t.Context(), g, p, edge, k, Options{}))
			for e, value := range values {
				union[e] = max(union[e], value)
				gains[e] = 0
			}
		}
		check("TopOfUnion", union)(TopOfUnion(t.Context(), g, p, k, Options{}))
		before := testkit.Count(g, p, graph.Mono)
		for _, e := range slices.Collect(maps.Keys(gains)) {
			attacked, err := g.With(e)
			if err != nil {
				t.Fatal(err)
			}
			gains[e] = testkit.Count(attacked, p, graph.Mono) - before
			if gain, err := Gain(t.Context(), g, p, e, Options{}); err != nil || gain.Exact.Int64() != gains[e] {
				t.Fatalf("seed %d: the values of %v add up to %v (%v), but the count grows by %d", seed, e, gain.Exact, err, gains[e])
			}
		}
		check("TopGains", gains)(TopGains(t.Context(), g, p, k, Options{}))
	}
}

func TestSamplingFindsTheBestValuesAndSaysSo(t *testing.T) {
	sampled := 0
	for seed := range 150 {
		g, p, _ := randomCase(seed)
		want, _, err := TopGains(t.Context(), g, p, 3, Options{})
		if err != nil {
			t.Fatal(err)
		}
		got, estimated, err := TopGains(t.Context(), g, p, 3, Options{Steps: 1, Effort: 0.05})
		if err != nil || len(got) != len(want) || len(want) > 0 && !estimated {
			t.Fatalf("seed %d: got %v (%v, estimated %v), want %v", seed, got, err, estimated, want)
		}
		for i := range want {
			if sampled++; math.Abs(got[i].Approx/want[i].Approx-1) > 0.2 {
				t.Errorf("seed %d: value %d is %v, want %v", seed, i, got[i].Approx, want[i].Approx)
			}
		}
	}
	if sampled < 100 {
		t.Errorf("only %d values were compared", sampled)
	}
}

// The hidden K(2,30) gets one more vertex beside one hub. Joining that to the other hub is worth far more than any edge elsewhere.
func TestSamplingFindsTheBestEdgeOfAHiddenPart(t *testing.T) {
	whole, p, _ := testkit.Families[0].Hide(testkit.Rand(1), testkit.Apart, 10)
	var builder graph.Builder
	last := graph.Vertex(whole.Order() - 1)
	missing := graph.Edge{From: whole.Out(last)[0], To: last}
	for v := range graph.Vertex(whole.Order()) {
		builder.AddVertex("", "")
		for _, w := range whole.Out(v) {
			if w < v && (w != missing.From || v != missing.To) {
				builder.AddEdge(w, v, "")
			}
		}
	}
	g, _, err := builder.Build()
	if err != nil {
		t.Fatal(err)
	}
	for seed := range uint64(3) {
		got, _, err := TopOfUnion(t.Context(), g, p, 1, Options{Steps: 1, Effort: 0.1, Seed: seed})
		if err != nil || len(got) != 1 || got[0].Edge != missing || got[0].Approx != 29*28*27*26*25 {
			t.Errorf("seed %d: got %+v (%v), want %v", seed, got, err, missing)
		}
	}
}

package matching

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func withRandomEdges(r *rand.Rand, g *graph.Graph, tries int) *graph.Graph {
	for range tries {
		known, label := g.WithEdgeLabel([]string{"0", "0", "1"}[r.IntN(3)])
		e := graph.Edge{From: graph.Vertex(r.IntN(g.Order())), To: graph.Vertex(r.IntN(g.Order())), Label: label}
		if attacked, err := known.With(e); err == nil {
			g = attacked
		}
	}
	return g
}

func mustTruth(t *testing.T, g *graph.Graph, p *graph.Pattern, o TruthOptions) Estimation {
	t.Helper()
	truth, err := Truth(t.Context(), g, p, o)
	if err != nil {
		t.Fatal(err)
	}
	return truth
}

func TestRecountingEqualsBruteForce(t *testing.T) {
	fell := 0
	for seed := range 900 {
		r := testkit.Rand(seed)
		shape, semantics := testkit.RandomShape(r), allSemantics[seed%3]
		g, p := shape.Graph(r, 5+r.IntN(6)), shape.Pattern(r, 1+r.IntN(5))
		attacked := withRandomEdges(r, g, r.IntN(8))
		clean := mustTruth(t, g, p, TruthOptions{Semantics: semantics})
		got := mustTruth(t, attacked, p, TruthOptions{Semantics: semantics, Clean: &clean})
		if want := testkit.Count(attacked, p, semantics); got.Exact == nil || got.Exact.Int64() != want {
			t.Fatalf("seed %d, %v: got %+v, want %d", seed, semantics, got, want)
		}
		if got.Value < clean.Value {
			fell++
		}
	}
	if fell == 0 {
		t.Error("no induced count fell, so the cases are too tame")
	}
}

func TestRecountingLeavesTheCleanCountAlone(t *testing.T) {
	g, p := hardCase(t)
	known, label := g.WithEdgeLabel("other")
	attacked, err := known.With(graph.Edge{From: 0, To: 1, Label: label})
	if err != nil {
		t.Fatal(err)
	}
	clean := exactly(big.NewInt(12345))
	if got := mustTruth(t, attacked, p, TruthOptions{Steps: 1, Clean: &clean}); got.Exact == nil || got.Value != 12345 {
		t.Errorf("an edge that the query cannot use gives %+v", got)
	}
}

func TestAnExactTruthMayExceedTheLargestFloat(t *testing.T) {
	g, _ := unlabelled(t, 1001, star)
	_, p := unlabelled(t, 201, star)
	if got := mustTruth(t, g, p, TruthOptions{}); got.Exact.Cmp(new(big.Int).MulRange(801, 1000)) != 0 || got.Value != math.MaxFloat64 {
		t.Errorf("got %+v", got)
	}
}

func TestTruthsBeyondTheBudgetAreUnbiasedEstimates(t *testing.T) {
	var ratios []float64
	held := 0
	for seed := range 500 {
		r := testkit.Rand(seed)
		shape, semantics := testkit.RandomShape(r), allSemantics[seed%3]
		shape.Degree = 8
		g, p := shape.Graph(r, 30), shape.Pattern(r, 5+r.IntN(3))
		o := TruthOptions{Semantics: semantics, Steps: 1, Seed: uint64(seed), Effort: 0.5}
		if seed%2 == 0 {
			clean := mustTruth(t, g, p, o)
			o.Clean, o.Seed, g = &clean, o.Seed+1000, withRandomEdges(r, g, 10)
		}
		got := mustTruth(t, g, p, o)
		want, _ := mustCount(t, g, p, CountOptions{Semantics: semantics}).Float64()
		switch {
		case o.Clean != nil && !o.Clean.BoundOnly && semantics != graph.Induced && got.Value < o.Clean.Value:
			t.Errorf("seed %d: the count fell from %v to %v", seed, o.Clean.Value, got.Value)
		case got.Exact != nil && got.Value != want, got.BoundOnly && got.High < want:
			t.Errorf("seed %d: got %+v, want %v", seed, got, want)
		case got.Exact == nil && !got.BoundOnly:
			if ratios = append(ratios, got.Value/want); got.Low <= want && want <= got.High {
				held++
			}
		}
	}
	mean := 0.0
	for _, ratio := range ratios {
		mean += ratio / float64(len(ratios))
	}
	if len(ratios) < 200 || math.Abs(mean-1) > 0.008 || held*100 < 92*len(ratios) {
		t.Errorf("%d estimates average %v times the count, and %d intervals hold it", len(ratios), mean, held)
	}
}

// A long odd cycle fits no bipartite graph, but neither filtering nor sampling can prove that.
func TestWithoutASuccessThereIsOnlyABound(t *testing.T) {
	r := testkit.Rand(1)
	g, _ := unlabelled(t, 200, func(u, w int) bool { return (u+w)%2 == 1 && r.IntN(6) == 0 })
	_, p := unlabelled(t, 11, func(u, w int) bool { return w == u+1 || w == u+10 })
	got, err := Estimate(t.Context(), g, p, EstimateOptions{Effort: 0.1})
	if err != nil || !got.BoundOnly || got.Exact != nil || got.Value != 0 || got.High <= 0 {
		t.Errorf("got %+v (%v)", got, err)
	}
}

func TestEstimatesDependOnTheSeedAndNotOnThreads(t *testing.T) {
	g, p := hardCase(t)
	var got [3]Estimation
	for i, o := range []EstimateOptions{{Seed: 1}, {Seed: 1, Threads: 3}, {Seed: 2}} {
		var err error
		if got[i], err = Estimate(t.Context(), g, p, o); err != nil {
			t.Fatal(err)
		}
	}
	if diff := cmp.Diff(got[0], got[1]); diff != "" || got[0].Value == got[2].Value || got[0].Method != methodStratified {
		t.Errorf("got %+v\n%s", got, diff)
	}
}

func TestBoundsAddUpInFull(t *testing.T) {
	interval := Estimation{Value: 100, Low: 70, High: 130}
	if got := interval.plus(Estimation{Value: 100, Low: 60, High: 140}); got.Low != 150 || got.High != 250 || got.BoundOnly {
		t.Errorf("two intervals give %+v", got)
	}
	if got := interval.plus(Estimation{Value: 100, Low: 60, High: 140, BoundOnly: true}); got.Low != 130 || got.High != 270 || !got.BoundOnly {
		t.Errorf("an interval and bounds give %+v", got)
	}
}

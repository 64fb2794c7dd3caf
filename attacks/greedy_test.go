package attacks

import (
	"math"
	"slices"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func absentEdges(g *graph.Graph) (edges []graph.Edge) {
	for u := range graph.Vertex(g.Order()) {
		for v := range graph.Vertex(g.Order()) {
			if e := (graph.Edge{From: u, To: v}); u != v && g.Canonical(e) == e && !g.Has(e) {
				edges = append(edges, e)
			}
		}
	}
	return edges
}

func countWith(t *testing.T, g *graph.Graph, p *graph.Pattern, edges ...graph.Edge) int64 {
	t.Helper()
	attacked, err := g.With(edges...)
	if err != nil {
		t.Fatal(err)
	}
	return testkit.Count(attacked, p, graph.Mono)
}

func TestGreedyGainsAddUpToTheGrowth(t *testing.T) {
	for seed := range 150 {
		r := testkit.Rand(seed)
		shape := testkit.RandomShape(r)
		g, p := shape.Graph(r, 6+r.IntN(5)), shape.Pattern(r, 2+r.IntN(4))
		result := mustRun(t, greedy{}, g, []*graph.Pattern{p}, Options{K: 4})
		var gains int64
		for _, a := range result.Edges {
			gains += a.Exact.Int64()
		}
		if growth := countWith(t, mustApply(t, result, g), p) - countWith(t, g, p); gains != growth {
			t.Fatalf("seed %d: the gains add up to %d, and the count grows by %d", seed, gains, growth)
		}
	}
}

// One edge is optimal by construction. Two need not be: the best pair may be worth nothing apart.
func TestGreedyComesCloseToTheExhaustiveOptimum(t *testing.T) {
	var share, rivalShare, cases float64
	for seed := range 80 {
		r := testkit.Rand(seed)
		shape := testkit.Shape{VertexLabels: 1 + seed%2, Degree: 2}
		g, p := shape.Graph(r, 8), shape.Pattern(r, 4)
		clean, absent := countWith(t, g, p), absentEdges(g)
		var one, two int64
		for i, e := range absent {
			one = max(one, countWith(t, g, p, e)-clean)
			for _, f := range absent[:i] {
				two = max(two, countWith(t, g, p, e, f)-clean)
			}
		}
		growth := func(a Attack, k int) int64 {
			return countWith(t, mustApply(t, mustRun(t, a, g, []*graph.Pattern{p}, Options{K: k}), g), p) - clean
		}
		if growth(greedy{}, 1) != one || growth(greedy{}, 2) > two {
			t.Fatalf("seed %d: greedy gains %d and %d; the optima are %d and %d", seed, growth(greedy{}, 1), growth(greedy{}, 2), one, two)
		}
		if one > 0 && two > 0 {
			share += float64(growth(greedy{}, 2)) / float64(two)
			rivalShare += float64(growth(topKSub{}, 2)) / float64(two)
			cases++
		}
	}
	t.Logf("share of the optimum: greedy %.3f, TopKSub %.3f, over %v cases", share/cases, rivalShare/cases, cases)
	if cases < 40 || share/cases < 0.9 || share < rivalShare {
		t.Fail()
	}
}

func TestGreedyOnAWorkloadTakesTheLargestSumOfLogRatios(t *testing.T) {
	for seed := range 60 {
		r := testkit.Rand(seed)
		shape := testkit.Shape{VertexLabels: 1 + seed%2, Directed: seed%3 == 0, Degree: 3}
		g, queries := shape.Graph(r, 8+r.IntN(8)), []*graph.Pattern{shape.Pattern(r, 3), shape.Pattern(r, 3), shape.Pattern(r, 4)}
		result := mustRun(t, greedy{}, g, queries, Options{K: 2})
		for round, a := range result.Edges {
			before, best := mustApply(t, result.First(round), g), 0.0
			for _, e := range absentEdges(before) {
				score := 0.0
				for _, p := range queries {
					score += math.Log(float64(1+countWith(t, before, p, e)) / float64(1+countWith(t, before, p)))
				}
				best = max(best, score)
			}
			if math.Abs(a.Score-best) > 1e-9 {
				t.Fatalf("seed %d, round %d: the score is %v, and the best is %v", seed, round, a.Score, best)
			}
		}
	}
}

func TestTopKSubTakesTheBestOfTheUnion(t *testing.T) {
	for seed := range 60 {
		r := testkit.Rand(seed)
		shape := testkit.Shape{VertexLabels: 1 + seed%2, Directed: seed%3 == 0, Degree: 3}
		g, queries := shape.Graph(r, 9), []*graph.Pattern{shape.Pattern(r, 3), shape.Pattern(r, 4)}
		largest := map[graph.Edge]int64{}
		for _, p := range queries {
			for edge := range p.Edges() {
				for e, value := range testkit.PerturbationValues(g, p, edge) {
					largest[e] = max(largest[e], value)
				}
			}
		}
		want := slices.DeleteFunc(absentEdges(g), func(e graph.Edge) bool { return largest[e] == 0 })
		slices.SortStableFunc(want, func(e, f graph.Edge) int { return int(largest[f] - largest[e]) })
		got := mustRun(t, topKSub{}, g, queries, Options{K: 5}).Edges
		if !slices.EqualFunc(got, want[:min(5, len(want))], func(a Addition, e graph.Edge) bool {
			return a.From == e.From && a.To == e.To && a.Exact.Int64() == largest[e]
		}) {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want)
		}
	}
}

func TestLogRatiosKeepAHugeQueryFromTakingTheBudget(t *testing.T) {
	small, huge := Addition{From: 1, To: 2, Score: logRatio(3, 0)}, Addition{From: 3, To: 4, Score: logRatio(1e6, 1e9)}
	got := topKSub{}.Merge([]Result{{Edges: []Addition{huge}}, {Edges: []Addition{small}}, {Edges: []Addition{small}}}, Options{K: 1, Scoring: LogRatio})
	if a := got.Edges[0]; a.From != 1 || math.Abs(a.Score-2*math.Log(4)) > 1e-12 {
		t.Errorf("got %+v", got)
	}
}

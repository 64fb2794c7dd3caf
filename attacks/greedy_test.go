package attacks

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/countercheck/countercheck/attacks/internal/perturb"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func absentEdges(g *graph.Graph) (edges []graph.Edge) {
	for u := range graph.Vertex(g.Order()) {
		for v := range graph.Vertex(g.Order()) {
			for label := range graph.Label(g.EdgeLabels().Len()) {
				if e := (graph.Edge{From: u, To: v, Label: label}); u != v && g.Canonical(e) == e && !g.Has(e) {
					edges = append(edges, e)
				}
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

// workloadScore is what greedy maximises, by brute force: the gain of one query, or the sum of log-ratios of several.
func workloadScore(t *testing.T, g *graph.Graph, queries []*graph.Pattern, before []int64, e graph.Edge) (score float64) {
	for q, p := range queries {
		after := countWith(t, g, p, e)
		if len(queries) == 1 {
			return float64(after - before[q])
		}
		score += math.Log(float64(1+after) / float64(1+before[q]))
	}
	return score
}

// checkGreedy compares each round with the best of all absent edges, in all labels of the graph and the queries.
func checkGreedy(t *testing.T, name string, g *graph.Graph, queries []*graph.Pattern, k int) Result {
	t.Helper()
	result := mustRun(t, greedy{}, g, queries, Options{K: k})
	for round := range min(k, len(result.Edges)+1) {
		now := mustApply(t, result.First(round), g)
		var before []int64
		for _, p := range queries {
			now, before = perturb.WithLabels(now, p), append(before, countWith(t, now, p))
		}
		var chosen Addition
		if round < len(result.Edges) {
			chosen = result.Edges[round]
		}
		best, ofChosen := 0.0, 0.0
		for _, e := range absentEdges(now) {
			score := workloadScore(t, now, queries, before, e)
			if best = max(best, score); e.From == chosen.From && e.To == chosen.To && now.EdgeLabels().Text(e.Label) == chosen.Label {
				ofChosen = score
			}
		}
		if math.Abs(chosen.Score-best) > 1e-9 || math.Abs(ofChosen-best) > 1e-9 {
			t.Errorf("%s, round %d: chose %+v, which scores %v; the best is %v", name, round, chosen, ofChosen, best)
		}
	}
	return result
}

func TestGreedyTakesTheBestEdgeOfAnyWorkload(t *testing.T) {
	for seed := range 300 {
		r := testkit.Rand(seed)
		shape := testkit.Shape{VertexLabels: 1 + r.IntN(3), EdgeLabels: 1 + r.IntN(3), Directed: r.IntN(3) == 0, Wildcards: r.IntN(4) > 0, Degree: 2}
		g := shape.Graph(r, 5+r.IntN(3)+8*(r.IntN(12)/11)) // a few are large enough to overflow the lists of proposals
		shape.EdgeLabels += r.IntN(2)                      // a label that the graph lacks
		queries := make([]*graph.Pattern, 1+r.IntN(4))
		for q := range queries {
			queries[q] = shape.Pattern(r, 2+r.IntN(3))
		}
		checkGreedy(t, fmt.Sprint("seed ", seed), g, queries, 3)
	}
}

// The wildcard proposes the edge 0-1 with the commonest label, y. With x it serves both queries.
func TestGreedyLetsOneEdgeServeAWildcardAndALabel(t *testing.T) {
	var b graph.Builder
	for _, label := range []string{"A", "B", "C", "B", "C"} {
		b.AddVertex("", label)
	}
	b.AddEdge(0, 3, "x")
	b.AddEdge(1, 2, "y")
	b.AddEdge(2, 4, "y")
	g, _, _ := b.Build()
	vertices := []graph.PatternVertex{{Label: "A"}, {Label: "B"}, {Label: "C"}}
	edge, _ := graph.NewPattern("edge", false, vertices[:2], []graph.PatternEdge{{From: 0, To: 1, Label: "x"}})
	path, _ := graph.NewPattern("path", false, vertices, []graph.PatternEdge{{From: 0, To: 1, Label: graph.Wildcard}, {From: 1, To: 2, Label: "y"}})
	result := checkGreedy(t, "two queries", g, []*graph.Pattern{edge, path}, 1)
	if a := result.Edges[0]; a.From != 0 || a.To != 1 || a.Label != "x" || result.Estimated {
		t.Errorf("got %+v", result)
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

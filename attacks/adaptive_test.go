package attacks

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/stats"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

// formulaCounter answers with a function, and counts its asks.
type formulaCounter struct {
	answer func(*graph.Graph, *graph.Pattern) float64
	asks   int
}

func (c *formulaCounter) Answer(_ context.Context, p *graph.Pattern, graphs []*graph.Graph) (answers []float64, _ error) {
	for _, g := range graphs {
		answers, c.asks = append(answers, c.answer(g, p)), c.asks+1
	}
	return answers, nil
}

// homomorphisms is a counter that cannot see two query vertices taking one data vertex.
func homomorphisms(g *graph.Graph, p *graph.Pattern) float64 {
	return float64(testkit.Count(g, p, graph.Homo))
}

func TestAdaptiveKeepsItsLimits(t *testing.T) {
	harmed := map[Keep]int{}
	for seed := range 270 {
		r := testkit.Rand(seed)
		shape := testkit.RandomShape(r)
		g, p := shape.Graph(r, 6+r.IntN(4)), shape.Pattern(r, 3)
		if seed%11 == 0 {
			g, p = shape.Graph(r, 1+r.IntN(3)), shape.Pattern(r, 1+r.IntN(4))
		}
		counter := &formulaCounter{answer: func(g *graph.Graph, p *graph.Pattern) float64 { return homomorphisms(g, p) + float64(g.Size()%3) }}
		o := Options{
			K: 1 + r.IntN(8), Seed: uint64(seed), Semantics: graph.Semantics(seed % 3), Keep: Keep(seed / 3 % 3),
			Moves: Moves(r.IntN(8)), Asks: 1 + r.IntN(30), Counter: counter,
		}
		if seed%5 == 0 {
			o.Steps = 600 // so that most counts are sampled
		}
		result := mustRun(t, adaptive{}, g, []*graph.Pattern{p}, o)
		if counter.asks > o.Asks || result.Asks != counter.asks {
			t.Fatalf("seed %d: %d asks of %d, reported as %d", seed, counter.asks, o.Asks, result.Asks)
		}
		for _, m := range result.Milestones {
			checkMoves(t, g, p, Result{Edges: m.Edges}, o)
		}
		if last := result.Milestones[len(result.Milestones)-1]; !slices.Equal(last.Edges, result.Edges) {
			t.Fatalf("seed %d: the last milestone is not the result", seed)
		}
		if len(result.Edges) > 0 && !result.Estimated {
			attacked := mustApply(t, result, g)
			if want := stats.QError(float64(testkit.Count(attacked, p, o.Semantics)), counter.answer(attacked, p)); math.Abs(result.Edges[0].Score/want-1) > 1e-9 {
				t.Fatalf("seed %d: the score is %v, and the q-error %v", seed, result.Edges[0].Score, want)
			}
			harmed[o.Keep]++
		}
		o.Threads = 3
		if diff := cmp.Diff(result, mustRun(t, adaptive{}, g, []*graph.Pattern{p}, o), sameResult); diff != "" {
			t.Fatalf("seed %d: threads change the result:\n%s", seed, diff)
		}
	}
	if min(harmed[KeepAny], harmed[KeepMatches], harmed[KeepCount]) < 20 {
		t.Errorf("too few attacks did harm: %v", harmed)
	}
}

func checkMoves(t *testing.T, g *graph.Graph, p *graph.Pattern, result Result, o Options) {
	t.Helper()
	attacked := mustApply(t, result, g)
	before, after := testkit.Count(g, p, o.Semantics), testkit.Count(attacked, p, o.Semantics)
	added := len(attacked.Added())
	switch {
	case len(result.Edges) > o.K:
		t.Fatalf("seed %d: %d changes on a budget of %d", o.Seed, len(result.Edges), o.K)
	case o.Keep == KeepCount && after != before, o.Keep == KeepMatches && before > 0 && after == 0:
		t.Fatalf("seed %d: keep %s took the count from %d to %d", o.Seed, o.Keep, before, after)
	case o.Moves == AddEdge && added < len(result.Edges), o.Moves == RemoveEdge && added > 0, o.Moves == Rewire && !sameDegrees(g, attacked):
		t.Fatalf("seed %d: the moves %s gave %v", o.Seed, o.Moves, result.Edges)
	}
}

func TestAdaptiveIsNoWeakerThanAttacksThatIgnoreTheCounter(t *testing.T) {
	for seed := range 40 {
		r := testkit.Rand(seed)
		shape := testkit.RandomShape(r)
		g, queries := shape.Graph(r, 10), []*graph.Pattern{shape.Pattern(r, 3)}
		guess := math.Pow(4, float64(seed%6))
		harm := func(a Attack, o Options) float64 {
			return stats.QError(float64(testkit.Count(mustApply(t, mustRun(t, a, g, queries, o), g), queries[0], graph.Mono)), guess)
		}
		got := harm(adaptive{}, Options{K: 3, Asks: 150, Counter: &formulaCounter{answer: func(*graph.Graph, *graph.Pattern) float64 { return guess }}})
		for _, a := range All() {
			if other := harm(a, Options{K: 3}); got < other {
				t.Errorf("seed %d: a q-error of %v, and %v under %s", seed, got, other, a.Traits().Name)
			}
		}
	}
}

// The graph holds the path a-b-c-d-a once, among fifty other vertices with the label a. One edge
// that closes it to a cycle doubles the homomorphisms and leaves the count alone; a second would raise the count.
func TestAdaptiveFindsACollisionAndTheFewestChanges(t *testing.T) {
	var b graph.Builder
	var vertices []graph.PatternVertex
	var edges []graph.PatternEdge
	for u, label := range []string{"a", "b", "c", "d", "a"} {
		b.AddVertex("", label)
		if vertices = append(vertices, graph.PatternVertex{Label: label}); u > 0 {
			b.AddEdge(graph.Vertex(u-1), graph.Vertex(u), "")
			edges = append(edges, graph.PatternEdge{From: u - 1, To: u})
		}
	}
	for range 50 {
		b.AddVertex("", "a")
	}
	g, _, _ := b.Build()
	p, _ := graph.NewPattern("path", false, vertices, edges)
	counter := &formulaCounter{answer: func(g *graph.Graph, p *graph.Pattern) float64 { return 1.1 * homomorphisms(g, p) }}
	result := mustRun(t, adaptive{}, g, []*graph.Pattern{p}, Options{K: 4, Asks: 100, Keep: KeepCount, Counter: counter})
	attacked := mustApply(t, result, g)
	if len(result.Edges) != 1 || homomorphisms(attacked, p) != 2 || testkit.Count(attacked, p, graph.Mono) != 1 {
		t.Errorf("got %v", result.Edges)
	}
}

func TestAdaptiveTakesAFailureForTheWorstHarm(t *testing.T) {
	r := testkit.Rand(2)
	g, queries := testkit.Shape{}.Graph(r, 10), []*graph.Pattern{testkit.Shape{}.Pattern(r, 3)}
	counter := &formulaCounter{answer: func(h *graph.Graph, _ *graph.Pattern) float64 {
		if h.Size() < g.Size() {
			return math.NaN()
		}
		return 1
	}}
	result := mustRun(t, adaptive{}, g, queries, Options{K: 5, Counter: counter})
	if len(result.Edges) != 1 || !result.Edges[0].Remove || result.Edges[0].Score != math.MaxFloat64 || !result.Unanswered {
		t.Errorf("got %+v", result)
	}
}

func TestAdaptiveGoesOnAfterAFirstAnswerThatFailed(t *testing.T) {
	r := testkit.Rand(2)
	g, queries := testkit.Shape{}.Graph(r, 10), []*graph.Pattern{testkit.Shape{}.Pattern(r, 3)}
	counter := &formulaCounter{}
	counter.answer = func(*graph.Graph, *graph.Pattern) float64 {
		if counter.asks == 0 {
			return math.NaN()
		}
		return 1
	}
	if result := mustRun(t, adaptive{}, g, queries, Options{K: 2, Asks: 100, Counter: counter}); len(result.Edges) == 0 || result.Unanswered {
		t.Errorf("got %+v", result)
	}
}

// The counter is wrong by 5 once vertex 0 has lost an edge, and one draw in twenty is wrong by 1,000 whatever the graph.
func TestAdaptivePrefersAWeaknessToAnUnluckyDraw(t *testing.T) {
	found := 0
	for seed := range 20 {
		r := testkit.Rand(seed)
		g, queries := testkit.Shape{}.Graph(r, 10), []*graph.Pattern{testkit.Shape{}.Pattern(r, 2)}
		counter := &formulaCounter{answer: func(h *graph.Graph, p *graph.Pattern) float64 {
			factor := 1 + r.Float64()/10
			if r.IntN(20) == 0 {
				factor = 1000
			} else if h.Degree(0) < g.Degree(0) {
				factor *= 5
			}
			return factor * float64(testkit.Count(h, p, graph.Mono))
		}}
		result := mustRun(t, adaptive{}, g, queries, Options{K: 1, Asks: 300, Counter: counter})
		if mustApply(t, result, g).Degree(0) < g.Degree(0) {
			found++
		}
	}
	if found < 17 {
		t.Errorf("%d of 20 searches found the weakness", found)
	}
}

type brokenCounter struct{ err error }

func (c brokenCounter) Answer(context.Context, *graph.Pattern, []*graph.Graph) ([]float64, error) {
	return nil, c.err
}

func TestOptionsThatAnAttackCannotHonourAreRefused(t *testing.T) {
	r := testkit.Rand(2)
	g, p := testkit.Shape{}.Graph(r, 6), testkit.Shape{}.Pattern(r, 3)
	counter := &formulaCounter{answer: homomorphisms}
	for want, call := range map[string]struct {
		attack  Attack
		queries int
		options Options
	}{
		"the attack adaptive needs a counter to ask":                        {adaptive{}, 1, Options{}},
		"the attack adaptive takes one query at a time, not 2":              {adaptive{}, 2, Options{Counter: counter}},
		"the counter gave 0 answers to 1 asks":                              {adaptive{}, 1, Options{Counter: brokenCounter{}}},
		"it crashed":                                                        {adaptive{}, 1, Options{Counter: brokenCounter{errors.New("it crashed")}}},
		"the attack greedy cannot make the moves remove,rewire, only add":   {greedy{}, 1, Options{Moves: allMoves}},
		`the attack greedy-remove cannot keep "count", only any or matches`: {greedyRemove{}, 1, Options{Keep: KeepCount}},
		"the attack random asks no counter, so it takes no asks":            {random{}, 1, Options{Asks: 5}},
	} {
		call.options.K = 1
		if _, err := Run(t.Context(), call.attack, g, slices.Repeat([]*graph.Pattern{p}, call.queries), call.options); err == nil || err.Error() != want {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

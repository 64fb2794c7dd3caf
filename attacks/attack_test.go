package attacks

import (
	"context"
	"encoding/json"
	"errors"
	"math/big"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

var sameResult = cmp.Options{
	cmpopts.EquateEmpty(),
	cmp.Comparer(func(a, b *big.Int) bool { return a.String() == b.String() }),
}

func mustRun(tb testing.TB, a Attack, g *graph.Graph, queries []*graph.Pattern, o Options) Result {
	tb.Helper()
	result, err := Run(tb.Context(), a, g, queries, o)
	if err != nil {
		tb.Fatal(err)
	}
	return result
}

func mustApply(tb testing.TB, r Result, g *graph.Graph) *graph.Graph {
	tb.Helper()
	attacked, err := r.Apply(g)
	if err != nil {
		tb.Fatal(err)
	}
	return attacked
}

// TestEveryAttackKeepsThePromises covers a new attack as soon as it is registered.
func TestEveryAttackKeepsThePromises(t *testing.T) {
	for _, a := range All() {
		t.Run(a.Traits().Name, func(t *testing.T) {
			added := 0
			for seed := range 40 {
				r := testkit.Rand(seed)
				shape := testkit.RandomShape(r)
				g := shape.Graph(r, 1+r.IntN(14))
				queries := []*graph.Pattern{shape.Pattern(r, 2+r.IntN(3)), shape.Pattern(r, 3)}
				added += checkPromises(t, a, g, queries, Options{K: 6, Seed: uint64(seed)})
			}
			if added < 20 {
				t.Errorf("only %d changes in all", added)
			}
		})
	}
}

func checkPromises(t *testing.T, a Attack, g *graph.Graph, queries []*graph.Pattern, o Options) int {
	t.Helper()
	result := mustRun(t, a, g, queries, o)
	if len(result.Edges) > o.K || len(result.Edges) < o.K != (result.Shortfall != "") {
		t.Fatalf("seed %d: %d edges with shortfall %q", o.Seed, len(result.Edges), result.Shortfall)
	}
	attacked := mustApply(t, result, g) // refuses loops, repeats and edges that are present
	for _, p := range queries {
		if a.Traits().Moves == 0 && testkit.Count(attacked, p, graph.Mono) < testkit.Count(g, p, graph.Mono) {
			t.Fatalf("seed %d: a count fell", o.Seed)
		}
	}
	same := func(promise string, want, got Result) {
		if diff := cmp.Diff(want, got, sameResult); diff != "" {
			t.Fatalf("seed %d: %s:\n%s", o.Seed, promise, diff)
		}
	}
	smaller := o
	if smaller.Threads = 3; !a.Traits().PerBudget {
		smaller.K = 2
	}
	same("a smaller budget gives a prefix", result.First(smaller.K), mustRun(t, a, g, queries, smaller))
	var stored Result
	if text, err := json.Marshal(result); err != nil || json.Unmarshal(text, &stored) != nil {
		t.Fatalf("seed %d: cannot store %v", o.Seed, result)
	}
	same("storing keeps the result", result, stored)
	if merger, ok := a.(Merger); ok {
		parts := []Result{mustRun(t, a, g, queries[:1], o), mustRun(t, a, g, queries[1:], o)}
		same("merging gives the workload's result", result, merger.Merge(parts, o))
	}
	other := o
	if !a.Traits().UsesSeed {
		other.Seed++
	}
	if !a.Traits().ReadsQueries {
		queries = nil
	}
	same("ignored inputs make no difference", result, mustRun(t, a, g, queries, other))
	return len(result.Edges)
}

func TestRunRefusesBadArguments(t *testing.T) {
	r := testkit.Rand(1)
	g, directed := testkit.Shape{}.Graph(r, 8), testkit.Shape{Directed: true}.Pattern(r, 3)
	for name, call := range map[string]struct {
		queries []*graph.Pattern
		k       int
	}{
		"k below 1":        {[]*graph.Pattern{testkit.Shape{}.Pattern(r, 3)}, 0},
		"no queries":       {nil, 1},
		"mixed directions": {[]*graph.Pattern{directed}, 1},
	} {
		if _, err := Run(t.Context(), randomMatched{}, g, call.queries, Options{K: call.k}); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Run(ctx, gelling{}, g, nil, Options{K: 1}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

func TestApplyAddsALabelThatTheGraphLacks(t *testing.T) {
	g := testkit.Shape{}.Graph(testkit.Rand(1), 5)
	attacked := mustApply(t, Result{Edges: []Addition{{From: 1, To: 2, Label: "new"}}}, g)
	if label, ok := attacked.EdgeLabels().Lookup("new"); !ok || !attacked.Has(graph.Edge{From: 2, To: 1, Label: label}) {
		t.Errorf("added %v", attacked.Added())
	}
}

// careless adds three edges whatever the budget, and never says why there are no more.
type careless struct{ hubs }

func (c careless) Choose(ctx context.Context, g *graph.Graph, _ []*graph.Pattern, _ Options) (Result, error) {
	return c.hubs.Choose(ctx, g, nil, Options{K: 3})
}

func TestRunHoldsAnAttackToItsBudget(t *testing.T) {
	g := testkit.Shape{}.Graph(testkit.Rand(1), 30)
	if _, err := Run(t.Context(), careless{}, g, nil, Options{K: 2}); err == nil {
		t.Error("three edges passed for a budget of two")
	}
	if r := mustRun(t, careless{}, g, nil, Options{K: 4}); len(r.Edges) != 3 || r.Shortfall == "" {
		t.Errorf("%d edges for a budget of four, with the shortfall %q", len(r.Edges), r.Shortfall)
	}
}

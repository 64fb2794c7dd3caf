package recount

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/exact"
	"github.com/countercheck/countercheck/internal/engine/space"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

// randomCase has directions, edge labels, wildcards and parallel edges by chance, and sometimes earlier changes.
func randomCase(r *rand.Rand) (*graph.Graph, *graph.Pattern) {
	shape := testkit.RandomShape(r)
	g, p := shape.Graph(r, 4+r.IntN(5)), shape.Pattern(r, 2+r.IntN(4))
	if r.IntN(4) == 0 {
		g, p = shape.ParallelGraph(r, 4+r.IntN(5)), shape.ParallelPattern(r, 2+r.IntN(3))
	}
	return testkit.Change(r, g, r.IntN(2)*r.IntN(4)), p
}

func TestOneCounterEqualsBruteForceAfterEachOfManyChanges(t *testing.T) {
	var fell, rose, kept [3]int
	for seed := range 900 {
		r, semantics := testkit.Rand(seed), graph.Semantics(seed%3)
		g, p := randomCase(r)
		counter, before := New(g, p, semantics), testkit.Count(g, p, semantics)
		// A change may bring a label that only the query had.
		labelled := g
		for _, e := range p.Edges() {
			if e.Label != graph.Wildcard {
				labelled, _ = labelled.WithEdgeLabel(e.Label)
			}
		}
		for try := range 24 {
			after := testkit.Change(r, labelled, 1+try%4/3*r.IntN(6))
			// A recount that was given up must leave nothing wrong behind.
			if _, err := counter.Difference(t.Context(), after, &exact.Budget{Left: r.Int64N(60)}); err != nil && !errors.Is(err, exact.ErrBudget) {
				t.Fatal(err)
			}
			want := testkit.Count(after, p, semantics) - before
			got, err := counter.Difference(t.Context(), after, exact.Unlimited())
			if err != nil || got.Int64() != want {
				t.Fatalf("seed %d, changes %v: got %v, %v; want %d", seed, changesSince(g, after), got, err, want)
			}
			if want < 0 {
				fell[semantics]++
			} else if want > 0 {
				rose[semantics]++
			}
		}
		if counter.keptEdges > 0 {
			kept[semantics]++
		}
	}
	if slices.Min(fell[:]) < 200 || slices.Min(rose[:]) < 200 || slices.Min(kept[:]) < 50 {
		t.Errorf("by semantics, only %v counts fell, %v rose, and %v counters kept a space", fell, rose, kept)
	}
}

func TestDifferencesAddUpAlongASequenceOfChanges(t *testing.T) {
	for seed := range 600 {
		r, semantics := testkit.Rand(seed), graph.Semantics(seed%3)
		g, p := randomCase(r)
		total := testkit.Count(g, p, semantics)
		for range 10 {
			after := testkit.Change(r, g, 1)
			difference, err := Difference(t.Context(), g, after, p, semantics, exact.Unlimited())
			if err != nil {
				t.Fatal(err)
			}
			if g, total = after, total+difference.Int64(); total != testkit.Count(g, p, semantics) {
				t.Fatalf("seed %d, changes %v: got %d; want %d", seed, g.Changes(), total, testkit.Count(g, p, semantics))
			}
		}
	}
}

func TestASupersetLosesNoEmbeddingOfAnyOfItsGraphs(t *testing.T) {
	for seed := range 900 {
		r, semantics := testkit.Rand(seed), graph.Semantics(seed%3)
		g, p := randomCase(r)
		afters := make([]*graph.Graph, 1+r.IntN(4))
		for i := range afters {
			afters[i] = testkit.Change(r, g, r.IntN(5))
		}
		superset, err := Superset(t.Context(), g, afters, p, semantics)
		if err != nil {
			t.Fatal(err)
		}
		for _, after := range afters {
			got, err := count(t.Context(), space.Bind(after, p).Within(superset), semantics, exact.Unlimited())
			if want := testkit.Count(after, p, semantics); err != nil || got.Big().Int64() != want {
				t.Fatalf("seed %d, changes %v: got %v, %v; want %d", seed, after.Changes(), got, err, want)
			}
			difference, err := NewWithin(superset, g, p, semantics).Difference(t.Context(), after, exact.Unlimited())
			if want := testkit.Count(after, p, semantics) - testkit.Count(g, p, semantics); err != nil || difference.Int64() != want {
				t.Fatalf("seed %d, changes %v: the difference is %v, %v; want %d", seed, after.Changes(), difference, err, want)
			}
		}
	}
}

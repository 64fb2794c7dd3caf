package matching

import (
	"math"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func TestCountsAfterChangesEqualBruteForce(t *testing.T) {
	fell, rose := 0, 0
	for seed := range 1800 {
		r := testkit.Rand(seed)
		shape, semantics := testkit.RandomShape(r), graph.Semantics(seed%3)
		clean, p := shape.Graph(r, 4+r.IntN(7)), shape.Pattern(r, 2+r.IntN(4))
		g := testkit.Change(r, clean, 1+r.IntN(8))
		before, err := Truth(t.Context(), clean, p, TruthOptions{Semantics: semantics})
		if err != nil {
			t.Fatal(err)
		}
		want := testkit.Count(g, p, semantics)
		for _, known := range []*Estimation{nil, &before} {
			got, err := Truth(t.Context(), g, p, TruthOptions{Semantics: semantics, Clean: known})
			if err != nil || got.Exact == nil || got.Exact.Int64() != want {
				t.Fatalf("seed %d, changes %v: got %v, %v; want %d", seed, g.Changes(), got.Exact, err, want)
			}
		}
		if float64(want) < before.Value {
			fell++
		} else if float64(want) > before.Value {
			rose++
		}
	}
	if fell < 200 || rose < 200 {
		t.Errorf("only %d counts fell and %d rose", fell, rose)
	}
}

// An estimate that is 10% too high must not leave a count of its error when removals destroy most embeddings.
func TestLargeLossesAreNotTakenFromAnEstimate(t *testing.T) {
	shifted := 0
	for seed := range 300 {
		r := testkit.Rand(seed)
		shape := testkit.Shape{}
		clean, p := shape.Graph(r, 9), shape.Pattern(r, 4)
		g := testkit.Change(r, clean, 1+r.IntN(12))
		count, want := float64(testkit.Count(clean, p, graph.Mono)), float64(testkit.Count(g, p, graph.Mono))
		rough := Estimation{Value: 1.1 * count, Low: 0.95 * count, High: 1.25 * count, Samples: 1, Successes: 1}
		got, err := Truth(t.Context(), g, p, TruthOptions{Clean: &rough})
		if err != nil || got.Low > want || got.High < want || math.Abs(got.Value-want) > 0.14*want {
			t.Fatalf("seed %d: got %+v, %v; want %v", seed, got, err, want)
		}
		if got.Exact == nil {
			shifted++
		}
	}
	if shifted < 30 || shifted > 270 {
		t.Errorf("%d of 300 recounts started from the estimate", shifted)
	}
}

func TestARecounterEqualsBruteForce(t *testing.T) {
	for seed := range 150 {
		r := testkit.Rand(seed)
		shape, semantics := testkit.RandomShape(r), graph.Semantics(seed%3)
		clean, p := shape.Graph(r, 4+r.IntN(5)), shape.Pattern(r, 2+r.IntN(4))
		recounter := NewRecounter(clean, p, TruthOptions{Semantics: semantics})
		for range 12 {
			g := testkit.Change(r, clean, 1+r.IntN(2))
			got, err := recounter.Truth(t.Context(), g)
			if want := testkit.Count(g, p, semantics); err != nil || got.Exact == nil || got.Exact.Int64() != want {
				t.Fatalf("seed %d, changes %v: got %v, %v; want %d", seed, g.Changes(), got.Exact, err, want)
			}
		}
		if _, err := recounter.Truth(t.Context(), testkit.Rebuilt(clean)); err == nil {
			t.Fatal("another graph was recounted")
		}
	}
}

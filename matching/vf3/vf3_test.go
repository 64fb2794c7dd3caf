package vf3_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
	"github.com/countercheck/countercheck/matching"
	"github.com/countercheck/countercheck/matching/vf3"
)

var variants = []vf3.Algorithm{vf3.Trust, vf3.Backup, vf3.DeepCheck}

type instance struct {
	seed      int
	g         *graph.Graph
	p         *graph.Pattern
	semantics graph.Semantics
}

func randomInstances(n int) []instance {
	var all []instance
	for seed := range n {
		r := testkit.Rand(seed)
		shape := testkit.RandomShape(r)
		all = append(all, instance{seed, shape.Graph(r, 5+r.IntN(8)), shape.Pattern(r, 1+r.IntN(6)), graph.Semantics(seed % 2)})
	}
	return all
}

func parallelInstances(n int) []instance {
	var all []instance
	for seed := range n {
		r := testkit.Rand(seed)
		shape := testkit.RandomShape(r)
		shape.EdgeLabels = 1 + r.IntN(3)
		all = append(all, instance{-seed, shape.ParallelGraph(r, 2+r.IntN(9)), shape.ParallelPattern(r, 2+r.IntN(3)), graph.Semantics(seed % 2)})
	}
	return all
}

func (in instance) truth() map[string]bool {
	matches := map[string]bool{}
	testkit.Embeddings(in.g, in.p, in.semantics, func(m []graph.Vertex) { matches[fmt.Sprint(m)] = true })
	return matches
}

// list fails the test if a match is repeated or miscounted.
func (in instance) list(t *testing.T, oracle vf3.Oracle, policy vf3.Policy) (map[string]bool, vf3.Result) {
	t.Helper()
	matches := map[string]bool{}
	result, err := vf3.Match(t.Context(), in.g, in.p, in.semantics, oracle, vf3.Options{Policy: policy, Visit: func(m []graph.Vertex) error {
		matches[fmt.Sprint(m)] = true
		return nil
	}})
	if err != nil || result.Matches != int64(len(matches)) {
		t.Fatalf("seed %d, %s: %d matches, %d distinct, error %v", in.seed, policy.Algorithm, result.Matches, len(matches), err)
	}
	return matches, result
}

func (in instance) survey(t *testing.T, width int, seed uint64) *vf3.Survey {
	t.Helper()
	plan, err := vf3.NewPlan(t.Context(), in.g, in.p, in.semantics, vf3.Optimized)
	if err != nil {
		t.Fatal(err)
	}
	survey, err := plan.Survey(t.Context(), vf3.SurveyOptions{Width: width, Seed: seed})
	if err != nil {
		t.Fatal(err)
	}
	return survey
}

func subset(a, b map[string]bool) bool {
	for match := range a {
		if !b[match] {
			return false
		}
	}
	return true
}

func TestExactAlgorithmsAndIdealOracleListAllMatches(t *testing.T) {
	for _, in := range append(randomInstances(600), parallelInstances(1500)...) {
		truth := in.truth()
		for a := vf3.Classic; a <= vf3.DeepCheck; a++ {
			inBulk, err := vf3.Match(t.Context(), in.g, in.p, in.semantics, vf3.Ideal{}, vf3.Options{Policy: vf3.DefaultPolicy(a)})
			if err != nil || inBulk.Matches != int64(len(truth)) {
				t.Fatalf("seed %d, %s, %s: counted %d matches, want %d; %v", in.seed, in.semantics, a, inBulk.Matches, len(truth), err)
			}
			if found, _ := in.list(t, vf3.Ideal{}, vf3.DefaultPolicy(a)); len(found) != len(truth) || !subset(found, truth) {
				t.Fatalf("seed %d, %s, %s: %d matches, want %d", in.seed, in.semantics, a, len(found), len(truth))
			}
		}
	}
}

func TestExactAlgorithmsEqualTheCounterOnLargerGraphs(t *testing.T) {
	for seed := range 100 {
		r := testkit.Rand(seed)
		shape, semantics := testkit.RandomShape(r), graph.Semantics(seed%2)
		shape.VertexLabels += 2
		g, p := shape.Graph(r, 30), shape.Pattern(r, 5+r.IntN(3))
		want, err := matching.Count(t.Context(), g, p, matching.CountOptions{Semantics: semantics})
		if err != nil {
			t.Fatal(err)
		}
		for _, a := range exact {
			if got, err := vf3.Match(t.Context(), g, p, semantics, nil, vf3.Options{Policy: vf3.DefaultPolicy(a)}); err != nil || got.Matches != want.Int64() {
				t.Fatalf("seed %d, %s: %d matches, want %s; error %v", seed, a, got.Matches, want, err)
			}
		}
	}
}

func TestTrustingTheIdealOracleEntersNoDeadState(t *testing.T) {
	for _, in := range randomInstances(300) {
		order := in.survey(t, 2, 0).Plan().Order()
		valid := map[string]bool{"": true}
		testkit.Embeddings(in.g, in.p, in.semantics, func(m []graph.Vertex) {
			prefix := ""
			for _, u := range order {
				prefix += fmt.Sprint(m[u], " ")
				valid[prefix] = true
			}
		})
		if _, result := in.list(t, vf3.Ideal{}, vf3.DefaultPolicy(vf3.Trust)); result.Calls != int64(len(valid)) {
			t.Fatalf("seed %d: %d calls for %d valid states", in.seed, result.Calls, len(valid))
		}
	}
}

func TestVariantsNestWithinTheTruth(t *testing.T) {
	var totals [3]int
	for _, in := range randomInstances(400) {
		oracle := vf3.Noisy{Rate: float64(in.seed%6) / 5, Unsure: 0.5, Seed: uint64(in.seed)}
		var inner map[string]bool
		for i, a := range variants {
			found, _ := in.list(t, oracle, vf3.DefaultPolicy(a))
			if !subset(inner, found) {
				t.Fatalf("seed %d: %s lost a match of %s", in.seed, a, variants[i-1])
			}
			inner, totals[i] = found, totals[i]+len(found)
		}
		if !subset(inner, in.truth()) {
			t.Fatalf("seed %d: a match is not real", in.seed)
		}
	}
	if totals[0] >= totals[1] || totals[1] >= totals[2] {
		t.Errorf("matches of N, O and D: %v; each backup should win some", totals)
	}
}

func TestNoisyOracleErrsAtItsRates(t *testing.T) {
	const draws = 20000
	noisy, answers := vf3.Noisy{Rate: 0.3, Unsure: 0.25, Seed: 7}, map[float64]float64{}
	for v := range graph.Vertex(draws) {
		answers[noisy.Answer([]graph.Vertex{v / 100, v % 100}, true)] += 1.0 / draws
	}
	for confidence, want := range map[float64]float64{1: 0.7, 0.6: 0.075, 0: 0.225} {
		if math.Abs(answers[confidence]-want) > 0.01 {
			t.Errorf("confidence %g has share %g, want %g", confidence, answers[confidence], want)
		}
	}
}

func TestReplayOfAWholeSurveyEqualsTheSearch(t *testing.T) {
	for _, in := range append(randomInstances(300), instancesWithDeadEnds(24)...) {
		oracle := vf3.Noisy{Rate: 0.3, Unsure: 0.5, Seed: 1}
		survey := in.survey(t, 1<<30, 0)
		predictor, _ := oracle.Bind(t.Context(), survey.Plan())
		confidence := survey.Ask(predictor)
		for a := vf3.Optimized; a <= vf3.DeepCheck; a++ {
			policy := vf3.DefaultPolicy(a)
			policy.Selective, policy.Patience = in.seed%3 != 0, in.seed%4
			got, err := survey.Replay(t.Context(), confidence, policy)
			_, want := in.list(t, oracle, policy)
			if err != nil || !survey.Exact || got.Matches != float64(want.Matches) || got.Calls != float64(want.Calls) || got.Predictions != float64(want.Predictions) {
				t.Fatalf("seed %d, %s: replay %+v, search %+v, error %v", in.seed, a, got, want, err)
			}
		}
	}
}

func TestNarrowSurveysAreUnbiased(t *testing.T) {
	shape, r := testkit.Shape{VertexLabels: 2}, testkit.Rand(3)
	in := instance{g: shape.Graph(r, 30), p: shape.Pattern(r, 5), semantics: graph.Induced}
	exact := vf3.DefaultPolicy(vf3.Optimized)
	want, _ := in.survey(t, 1<<30, 0).Replay(t.Context(), nil, exact)
	const runs = 1500
	var matches, dead float64
	for seed := range uint64(runs) {
		survey := in.survey(t, 16, seed)
		got, _ := survey.Replay(t.Context(), nil, exact)
		matches, dead = matches+got.Matches/runs, dead+got.Dead/runs
		if survey.Exact {
			t.Fatal("the survey left nothing out, so the test proves nothing")
		}
	}
	if !(math.Abs(matches/want.Matches-1) < 0.05 && math.Abs(dead/want.Dead-1) < 0.05) {
		t.Errorf("mean of %g matches and %g dead states, want %+v", matches, dead, want)
	}
}

func TestNewMatchesAreThoseThatTheCleanGraphLacks(t *testing.T) {
	for _, in := range randomInstances(300) {
		before := in.truth()
		for v := range graph.Vertex(4) {
			if attacked, err := in.g.With(graph.Edge{From: v, To: 4}); err == nil {
				in.g = attacked
			}
		}
		in.g = testkit.Change(testkit.Rand(in.seed), in.g, in.seed%2*8)
		want := 0.0
		for match := range in.truth() {
			if !before[match] {
				want++
			}
		}
		if got, _ := in.survey(t, 1<<30, 0).Replay(t.Context(), nil, vf3.DefaultPolicy(vf3.Optimized)); got.NewMatches != want {
			t.Fatalf("seed %d: %g new matches, want %g", in.seed, got.NewMatches, want)
		}
	}
}

func TestSearchStops(t *testing.T) {
	shape, r := testkit.Shape{VertexLabels: 1}, testkit.Rand(1)
	g, p := shape.Graph(r, 100), shape.Pattern(r, 12)
	if result, err := vf3.Match(t.Context(), g, p, graph.Mono, nil, vf3.Options{Limit: 5}); err != nil || result.Matches != 5 {
		t.Errorf("with a limit of 5: %+v, %v", result, err)
	}
	if _, err := vf3.Match(t.Context(), g, p, graph.Mono, nil, vf3.Options{Steps: 1000}); !errors.Is(err, vf3.ErrBudget) {
		t.Errorf("with few steps: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	interrupt := func([]graph.Vertex) error { cancel(); return nil }
	if _, err := vf3.Match(ctx, g, p, graph.Mono, nil, vf3.Options{Visit: interrupt}); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: %v", err)
	}
}

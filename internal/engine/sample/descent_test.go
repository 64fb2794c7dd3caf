package sample

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/space"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

var allSemantics = []graph.Semantics{graph.Mono, graph.Induced, graph.Homo}

func quotient(t *testing.T, q *space.Query, semantics graph.Semantics) *space.Quotient {
	t.Helper()
	s, err := space.BuildQuotient(t.Context(), q, semantics)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func surveyFrom(t *testing.T, s *space.Quotient, start int, seed uint64) *survey {
	r := &runner{ctx: t.Context(), Options: Options{Seed: seed, Effort: 1}}
	return r.newSurvey(newPlanner(s).plan(start), newExperience(s))
}

// A forecast of 0, or a belief kept for too long, would lose embeddings here.
func TestADescentThatSkipsNothingEqualsBruteForce(t *testing.T) {
	positive := 0
	for seed := range 1500 {
		r := testkit.Rand(seed)
		shape, semantics := testkit.RandomShape(r), allSemantics[seed%3]
		g, p := shape.Graph(r, 6+r.IntN(6)), shape.Pattern(r, 2+r.IntN(5))
		s := quotient(t, space.Bind(g, p), semantics)
		if s.Empty() {
			continue
		}
		v := surveyFrom(t, s, r.IntN(p.Order()), 1)
		for depth := range v.stages {
			v.stages[depth].width = 1e200
		}
		for range 2 { // the second round builds on what the first has learnt
			if err := v.run(false, math.Inf(1)); err != nil {
				t.Fatal(err)
			}
			if want := float64(testkit.Count(g, p, semantics)); v.last.value != want || v.last.met != want || !v.last.final() {
				t.Fatalf("seed %d, %v: got %+v, want %v", seed, semantics, v.last, want)
			}
		}
		if v.last.value > 0 {
			positive++
		}
	}
	if positive < 400 {
		t.Errorf("only %d cases have an embedding", positive)
	}
}

func TestRoundsAreUnbiasedAndKnowTheirVariance(t *testing.T) {
	const rounds = 300
	checked := 0
	for seed := 0; checked < 18; seed++ {
		r := testkit.Rand(seed)
		shape, semantics := testkit.RandomShape(r), allSemantics[checked%3]
		shape.Degree, shape.VertexLabels = 7, 1+seed%2
		g, p := shape.Graph(r, 24), shape.Pattern(r, 5)
		want := float64(testkit.Count(g, p, semantics))
		if want < 500 {
			continue
		}
		checked++
		v := surveyFrom(t, quotient(t, space.Bind(g, p), semantics), r.IntN(p.Order()), uint64(seed))
		_, err := v.scout(math.Inf(1))
		var mean, variance, claimed float64
		for i := 0; i < rounds && err == nil; i++ {
			err = v.sample(5000)
			off := v.last.value - want
			mean, variance, claimed = mean+off/rounds, variance+off*off/rounds, claimed+v.last.deviation*v.last.deviation/rounds
		}
		if err != nil || math.Abs(mean) > 4*math.Sqrt(variance/rounds) || claimed < 0.7*variance {
			t.Errorf("seed %d, %v: of %v, off by %v with a variance of %v, claimed as %v (%v)", seed, semantics, want, mean, variance, claimed, err)
		}
	}
}

func TestHiddenPartsAreFound(t *testing.T) {
	cases, held := 0, 0
	for i, family := range testkit.Families {
		for _, place := range testkit.Placements {
			g, p, want := family.Hide(testkit.Rand(i), place, 8)
			got, err := Estimate(t.Context(), quotient(t, space.Bind(g, p), graph.Mono), Options{Seed: uint64(cases), Effort: 0.3})
			if err != nil || got.BoundOnly || max(got.Value/want, want/got.Value) > 2 {
				t.Errorf("%s, %v: got %+v (%v), want %v", family.Name, place, got, err, want)
			}
			if cases++; got.Low <= want && want <= got.High {
				held++
			}
		}
	}
	if held*100 < 93*cases {
		t.Errorf("%d of %d intervals hold the count", held, cases)
	}
}

// An odd cycle needs the one edge that spoils a bipartite graph, and with next to no steps few samples use that edge.
func TestBoundsHoldWhereSamplesAreTooFew(t *testing.T) {
	const order, length = 80, 7
	var cycle []graph.PatternEdge
	for u := range length {
		cycle = append(cycle, graph.PatternEdge{From: u, To: (u + 1) % length})
	}
	p, err := graph.NewPattern("cycle", false, make([]graph.PatternVertex, length), cycle)
	if err != nil {
		t.Fatal(err)
	}
	var builder graph.Builder
	for v := range graph.Vertex(order) {
		builder.AddVertex("", "")
		for _, step := range []graph.Vertex{1, 11} {
			builder.AddEdge(v, (v+step)%order, "")
		}
	}
	builder.AddEdge(0, 2, "")
	g, _, err := builder.Build()
	if err != nil {
		t.Fatal(err)
	}
	s, want := quotient(t, space.Bind(g, p), graph.Mono), float64(testkit.Count(g, p, graph.Mono))
	guesses := 0
	for seed := range uint64(30) {
		got, err := Estimate(t.Context(), s, Options{Seed: seed, Effort: 1e-6})
		if err != nil || got.BoundOnly && (want < got.Low || want > got.High) || got.Successes < 3 && !got.BoundOnly {
			t.Errorf("seed %d: got %+v (%v), want %v", seed, got, err, want)
		}
		if got.BoundOnly && got.Low > 0 {
			guesses++
		}
	}
	if guesses < 5 {
		t.Errorf("only %d estimates with a success were not vouched for", guesses)
	}
}

func TestDescentsEndWithTheirContext(t *testing.T) {
	g, p, _ := testkit.Families[0].Hide(testkit.Rand(1), testkit.Attached, 2)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	r := &runner{ctx: ctx, Options: Options{Effort: 1e9}}
	if _, err := r.byDescents(quotient(t, space.Bind(g, p), graph.Mono)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

package matching

import (
	"errors"
	"math/big"
	"testing"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/space"
	"github.com/countercheck/countercheck/internal/motif"
	"github.com/countercheck/countercheck/internal/testing/testkit"
	"github.com/countercheck/countercheck/matching/internal/graphlet"
)

func namedPattern(t *testing.T, name string) *graph.Pattern {
	t.Helper()
	p, _, err := motif.New(name, false)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func graphWhere(t *testing.T, order int, joined func(u, v int) bool) *graph.Graph {
	t.Helper()
	g, _ := unlabelled(t, order, joined)
	return g
}

func TestNamedPatternsEqualSCOPE(t *testing.T) {
	graphs := map[string]*graph.Graph{}
	for _, row := range testkit.Expected(t, "motifs.tsv") {
		if graphs[row[0]] == nil {
			g, _, err := datasets.ReadGraph(t.Context(), testkit.Data(t, row[0], row[0]+".graph"), datasets.Options{})
			if err != nil {
				t.Fatal(err)
			}
			graphs[row[0]] = g
		}
		got, err := Count(t.Context(), graphs[row[0]], namedPattern(t, row[1]), CountOptions{Distinct: true, Threads: 2})
		if err != nil || got.String() != row[2] {
			t.Errorf("%v: got %v, %v", row, got, err)
		}
	}
}

func TestUnlabelledCountsAndTruthsEqualTheSearch(t *testing.T) {
	for seed, name := range []string{"triangle", "diamond", "house", "cycle:5", "path:5", "star:4", "clique:4"} {
		r, p := testkit.Rand(seed), namedPattern(t, name)
		clean := graphWhere(t, 50, func(int, int) bool { return r.IntN(5) == 0 })
		changed := testkit.Change(r, clean, 4)
		for _, semantics := range []graph.Semantics{graph.Mono, graph.Induced, graph.Homo} {
			if graphlet.NewPlan(changed, p, semantics) == nil {
				t.Fatalf("%s, %v: the method was not chosen", name, semantics)
			}
			want, err := countQuery(t.Context(), space.Bind(changed, p), CountOptions{Semantics: semantics})
			got, countErr := Count(t.Context(), changed, p, CountOptions{Semantics: semantics})
			before, cleanErr := Truth(t.Context(), clean, p, TruthOptions{Semantics: semantics})
			after, truthErr := Truth(t.Context(), changed, p, TruthOptions{Semantics: semantics, Clean: &before})
			if err := errors.Join(err, countErr, cleanErr, truthErr); err != nil {
				t.Fatal(err)
			}
			if got.Cmp(want.Big()) != 0 || after.Exact == nil || after.Exact.Cmp(got) != 0 {
				t.Errorf("%s, %v: count %v and truth %v, want %v", name, semantics, got, after.Exact, want)
			}
			if _, err := Count(t.Context(), changed, p, CountOptions{Semantics: semantics, Steps: 3}); !errors.Is(err, ErrBudget) {
				t.Errorf("%s, %v: in 3 steps, %v", name, semantics, err)
			}
		}
	}
}

func TestTheSearchTakesOverWhereItIsBetter(t *testing.T) {
	const leaves = 2000
	_, biclique := unlabelled(t, 8, func(u, v int) bool { return u < 2 && v >= 2 })
	_, lacksMatching := unlabelled(t, 8, func(u, v int) bool { return u/2 != v/2 })
	for name, c := range map[string]struct {
		g    *graph.Graph
		p    *graph.Pattern
		want *big.Int
	}{
		"all are twins": {graphWhere(t, 150, func(int, int) bool { return true }), lacksMatching, new(big.Int).MulRange(143, 150)},
		"an entry overflows": {
			graphWhere(t, leaves+2, func(u, v int) bool { return u < 2 && v >= 2 }), biclique,
			new(big.Int).Lsh(new(big.Int).MulRange(leaves-5, leaves), 1),
		},
	} {
		for _, o := range []CountOptions{{Threads: 2}, {Steps: DefaultTruthSteps}} {
			if got, err := Count(t.Context(), c.g, c.p, o); err != nil || got.Cmp(c.want) != 0 {
				t.Errorf("%s, %+v: got %v, %v, want %v", name, o, got, err, c.want)
			}
		}
	}
}

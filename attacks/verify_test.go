package attacks

import (
	"slices"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func TestVerifyAgreesWithBruteForce(t *testing.T) {
	verdicts := map[[2]bool]int{}
	for seed := range 600 {
		r := testkit.Rand(seed)
		shape := testkit.RandomShape(r)
		g, p := shape.Graph(r, 4+r.IntN(5)), shape.Pattern(r, 2+r.IntN(3))
		after, semantics := testkit.Change(r, g, 1+r.IntN(6)), []graph.Semantics{graph.Mono, graph.Induced, graph.Homo}[seed%3]
		was, is := testkit.Count(g, p, semantics), testkit.Count(after, p, semantics)
		for keep, want := range map[Keep]bool{KeepAny: true, KeepMatches: was == 0 || is > 0, KeepCount: was == is} {
			err := keep.Verify(t.Context(), g, after, p, semantics, 1e6)
			if (err == nil) != want || err != nil && !strings.Contains(err.Error(), "is broken") {
				t.Fatalf("seed %d: keep %s from %d to %d gave %v", seed, keep, was, is, err)
			}
			verdicts[[2]bool{keep == KeepCount, want}]++
		}
	}
	if len(verdicts) < 4 {
		t.Errorf("some verdict never came up: %v", verdicts)
	}
}

func TestPrefixKnowsEveryRewiring(t *testing.T) {
	rewirings := 0
	for seed := range 100 {
		r := testkit.Rand(seed)
		shape := testkit.RandomShape(r)
		g, queries := shape.Graph(r, 12), []*graph.Pattern{shape.Pattern(r, 3)}
		changes := slices.Clone(mustApply(t, mustRun(t, randomMixed{}, g, queries, Options{K: 8, Moves: Rewire}), g).Changes())
		if len(changes) < 8 {
			continue
		}
		rewirings++
		r.Shuffle(4, func(i, j int) { changes[i], changes[j] = changes[j], changes[i] })
		for n := range 9 {
			if got := Rewire.Prefix(g, changes[:n]); got != n/4*4 {
				t.Fatalf("seed %d: %d of %d changes are whole rewirings", seed, got, n)
			}
		}
		firstRemoval := slices.IndexFunc(changes, func(c graph.Change) bool { return c.Remove })
		if AddEdge.Prefix(g, changes) != firstRemoval || (AddEdge|RemoveEdge).Prefix(g, changes) != 8 || (AddEdge|Rewire).Prefix(g, changes) != 8 {
			t.Fatalf("seed %d: single moves are miscounted", seed)
		}
		changes[6], changes[1] = changes[1], changes[6]
		if got := Rewire.Prefix(g, changes); got != 0 {
			t.Fatalf("seed %d: %d changes of two mixed rewirings pass", seed, got)
		}
	}
	if rewirings < 10 {
		t.Errorf("only %d graphs could be rewired", rewirings)
	}
}

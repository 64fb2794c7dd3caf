package datasets

import (
	"slices"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/graph"
)

// ring joins each vertex to those that are the given steps further on.
func ring(t *testing.T, steps ...int) *graph.Pattern {
	t.Helper()
	const order = 13
	var edges []graph.PatternEdge
	for u := range order {
		for _, step := range steps {
			edges = append(edges, graph.PatternEdge{From: u, To: (u + step) % order})
		}
	}
	p, err := graph.NewPattern("ring", false, make([]graph.PatternVertex, order), edges)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func initials(splits []Split) string {
	var text strings.Builder
	for _, split := range splits {
		text.WriteString(map[Split]string{Train: ".", Validation: "v", Test: "t"}[split])
	}
	return text.String()
}

// labelledPaths returns n different paths of three vertices.
func labelledPaths(t *testing.T, n int) (paths []*graph.Pattern) {
	t.Helper()
	for i := range n {
		vertices := []graph.PatternVertex{{Label: "a"}, {Label: strings.Repeat("b", i+1)}, {Label: graph.Wildcard}}
		p, err := graph.NewPattern("path", false, vertices, []graph.PatternEdge{{From: 0, To: 1}, {From: 1, To: 2}})
		if err != nil {
			t.Fatal(err)
		}
		paths = append(paths, p)
	}
	return paths
}

func TestAWorkloadWithoutCopiesKeepsItsReleasedSplit(t *testing.T) {
	queries := append(labelledPaths(t, 30), ring(t, 1), ring(t, 1, 2), ring(t, 1, 3), ring(t, 1, 5), ring(t, 1, 2, 3))
	if got, want := initials(AssignSplits(queries, 1)), ".....tt..........t...vv.v.....v...t"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestCopiesMoveNoQuery(t *testing.T) {
	distinct := labelledPaths(t, 20)
	queries := slices.Clone(distinct)
	for i, p := range distinct {
		queries = append(queries, slices.Repeat([]*graph.Pattern{p}, 200/(i*i+1))...)
	}
	for seed := range uint64(10) {
		want := AssignSplits(distinct, seed)
		if train := strings.Count(initials(want), "."); train != 16 {
			t.Errorf("seed %d: %d of 20 shapes train", seed, train)
		}
		for i, split := range AssignSplits(queries, seed) {
			if alone := want[slices.Index(distinct, queries[i])]; split != alone {
				t.Fatalf("seed %d: query %d is in %s, and without copies in %s", seed, i, split, alone)
			}
		}
	}
}

func TestAWorkloadOfRegularQueriesIsDivided(t *testing.T) {
	// Doubling the vertices' numbers turns the steps 1 and 2 into 2 and 4.
	queries := []*graph.Pattern{ring(t, 1, 2), ring(t, 1, 3), ring(t, 1, 5), ring(t, 2, 4)}
	if got := Shapes(queries); !slices.Equal(got, []int{0, 1, 2, 0}) {
		t.Errorf("got the shapes %v", got)
	}
	if splits := AssignSplits(queries, 1); len(slices.Compact(slices.Sorted(slices.Values(splits)))) != 3 || splits[0] != splits[3] {
		t.Errorf("got %v", splits)
	}
}

package graph_test

import (
	"bytes"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func edgeSet(g *graph.Graph) map[graph.Edge]bool {
	set := map[graph.Edge]bool{}
	for e := range g.Edges() {
		set[e] = true
	}
	return set
}

func TestChangesAreTheWholeDifference(t *testing.T) {
	for seed := range 300 {
		r := testkit.Rand(seed)
		clean := testkit.RandomShape(r).Graph(r, 2+r.IntN(10))
		want, cleanEdges := edgeSet(clean), edgeSet(clean)
		g := testkit.Change(r, clean, 12)
		for _, c := range g.Changes() {
			if want[c.Edge] = true; c.Remove {
				delete(want, c.Edge)
			}
		}
		if !maps.Equal(edgeSet(g), want) || g.Size() != len(want) || !maps.Equal(edgeSet(clean), cleanEdges) {
			t.Fatalf("seed %d: wrong edges after %v", seed, g.Changes())
		}
		for v := range graph.Vertex(g.Order()) {
			for w := range graph.Vertex(g.Order()) {
				if joined := len(g.LabelsBetween(v, w)) > 0; joined != g.Adjacent(v, w) || joined != slices.Contains(g.In(w), v) {
					t.Fatalf("seed %d: the rows of %d and %d disagree", seed, v, w)
				}
			}
		}
	}
}

func TestIllegalChangesAreRefused(t *testing.T) {
	var b graph.Builder
	for range 3 {
		b.AddVertex("", "a")
	}
	b.AddEdge(0, 1, "")
	g, _, _ := b.Build()
	change := func(from, to graph.Vertex, remove bool) graph.Change {
		return graph.Change{Edge: graph.Edge{From: from, To: to}, Remove: remove}
	}
	for _, c := range []struct {
		changes []graph.Change
		want    string
	}{
		{[]graph.Change{change(1, 2, true)}, "1-2 is not in the graph"},
		{[]graph.Change{change(1, 0, false)}, "1-0 is already in the graph"},
		{[]graph.Change{change(0, 1, true), change(1, 0, true)}, "1-0 is changed twice"},
		{[]graph.Change{change(0, 1, true), change(0, 1, false)}, "0-1 is changed twice"},
		{[]graph.Change{change(1, 2, false), change(2, 1, true)}, "2-1 is changed twice"},
	} {
		if _, err := g.Apply(c.changes...); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v: got %v, want %q", c.changes, err, c.want)
		}
	}
}

func TestAChangedGraphHasTheDigestAndSnapshotOfOneBuiltFromScratch(t *testing.T) {
	for seed := range 100 {
		r := testkit.Rand(seed)
		g := testkit.Change(r, testkit.RandomShape(r).Graph(r, 2+r.IntN(10)), seed)
		rebuilt := testkit.Rebuilt(g)
		var got, want bytes.Buffer
		if g.WriteSnapshot(&got) != nil || rebuilt.WriteSnapshot(&want) != nil || !bytes.Equal(got.Bytes(), want.Bytes()) || g.Digest() != rebuilt.Digest() {
			t.Fatalf("seed %d: they differ after %v", seed, g.Changes())
		}
	}
}

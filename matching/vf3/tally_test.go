package vf3_test

import (
	"context"
	"errors"
	"math"
	"strconv"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
	"github.com/countercheck/countercheck/matching/vf3"
)

func TestCountingInBulkGivesTheTotalsOfListing(t *testing.T) {
	for seed := range 500 {
		r := testkit.Rand(seed)
		shape := testkit.RandomShape(r)
		shape.VertexLabels += r.IntN(3)
		g, p := shape.Graph(r, 6+r.IntN(12)), shape.Pattern(r, 1+r.IntN(6))
		if seed%2 == 0 {
			p = randomTree(t, p, seed)
		}
		for a := vf3.Classic; a <= vf3.DeepCheck; a++ {
			o, oracle := vf3.Options{Policy: vf3.DefaultPolicy(a)}, vf3.Noisy{Rate: 0.2}
			o.Selective = seed%3 == 0
			bulk, bulkErr := vf3.Match(t.Context(), g, p, graph.Mono, oracle, o)
			o.Limit = math.MaxInt64
			listed, err := vf3.Match(t.Context(), g, p, graph.Mono, oracle, o)
			if bulk.Steps = listed.Steps; bulk != listed || bulkErr != nil || err != nil {
				t.Fatalf("seed %d, %s: %+v in bulk, %+v one by one; errors %v, %v", seed, a, bulk, listed, bulkErr, err)
			}
		}
	}
}

// randomTree keeps the vertices of p, and joins them with its edges' labels.
func randomTree(t *testing.T, p *graph.Pattern, seed int) *graph.Pattern {
	t.Helper()
	r := testkit.Rand(seed)
	var edges []graph.PatternEdge
	for u := 1; u < p.Order(); u++ {
		e := graph.PatternEdge{From: r.IntN(u), To: u, Label: p.Edges()[u-1].Label}
		if r.IntN(2) == 0 {
			e.From, e.To = e.To, e.From
		}
		edges = append(edges, e)
	}
	tree, err := graph.NewPattern("tree", p.Directed(), p.Vertices(), edges)
	if err != nil {
		t.Fatal(err)
	}
	return tree
}

func TestCountingInBulkNeverOverflows(t *testing.T) {
	const labels, leavesEach = 7, 1000
	var b graph.Builder
	hub := b.AddVertex("", "hub")
	for i := range labels * leavesEach {
		b.AddEdge(hub, b.AddVertex("", strconv.Itoa(i%labels)), "")
	}
	g, _, _ := b.Build()
	star := func(ctx context.Context, leaves int) (vf3.Result, error) {
		vertices, edges := []graph.PatternVertex{{Label: "hub"}}, []graph.PatternEdge(nil)
		for i := range leaves {
			vertices, edges = append(vertices, graph.PatternVertex{Label: strconv.Itoa(i % labels)}), append(edges, graph.PatternEdge{To: i + 1})
		}
		p, err := graph.NewPattern("star", false, vertices, edges)
		if err != nil {
			t.Fatal(err)
		}
		return vf3.Match(ctx, g, p, graph.Mono, nil, vf3.Options{Policy: vf3.DefaultPolicy(vf3.Classic)})
	}
	if got, err := star(t.Context(), 6); err != nil || got.Matches != 1e18 {
		t.Errorf("six leaves have %d matches; error %v", got.Matches, err)
	}
	if got, err := star(t.Context(), 7); err == nil {
		t.Errorf("seven leaves have 10^21 matches, not %d", got.Matches)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := star(ctx, 5); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled search gave %v", err)
	}
}

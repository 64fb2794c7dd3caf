package matching

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"
	"strconv"
	"sync/atomic"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

var allSemantics = []graph.Semantics{graph.Mono, graph.Induced, graph.Homo}

func mustCount(t *testing.T, g *graph.Graph, p *graph.Pattern, o CountOptions) *big.Int {
	t.Helper()
	count, err := Count(t.Context(), g, p, o)
	if err != nil {
		t.Fatalf("%s: %v", p.Name(), err)
	}
	return count
}

// unlabelled returns the same edges as a graph and, if they are few enough, as a pattern.
func unlabelled(t *testing.T, order int, joined func(u, w int) bool) (*graph.Graph, *graph.Pattern) {
	t.Helper()
	var builder graph.Builder
	var edges []graph.PatternEdge
	for w := range order {
		builder.AddVertex("", "")
		for u := range w {
			if joined(u, w) {
				builder.AddEdge(graph.Vertex(u), graph.Vertex(w), "")
				edges = append(edges, graph.PatternEdge{From: u, To: w})
			}
		}
	}
	g, _, err := builder.Build()
	if err != nil {
		t.Fatal(err)
	}
	p, _ := graph.NewPattern("shape", false, make([]graph.PatternVertex, order), edges)
	return g, p
}

func star(u, _ int) bool   { return u == 0 }
func clique(_, _ int) bool { return true }
func path(u, w int) bool   { return w == u+1 }

func TestCountEqualsBruteForce(t *testing.T) {
	for seed := range 400 {
		r := testkit.Rand(seed)
		shape := testkit.RandomShape(r)
		g, p := shape.Graph(r, 4+r.IntN(8)), shape.Pattern(r, 1+r.IntN(6))
		for _, semantics := range allSemantics {
			got := mustCount(t, g, p, CountOptions{Semantics: semantics, Threads: seed % 3})
			if want := testkit.Count(g, p, semantics); got.Int64() != want {
				t.Fatalf("seed %d, %v: got %v, want %d", seed, semantics, got, want)
			}
		}
	}
}

// Two embeddings are the same subgraph when they give each image the same label and edges.
func TestDistinctCountsEachLabelledImageOnce(t *testing.T) {
	for seed := range 400 {
		r := testkit.Rand(seed)
		shape := testkit.RandomShape(r)
		g, p, semantics := shape.Graph(r, 4+r.IntN(5)), shape.Pattern(r, 1+r.IntN(5)), allSemantics[seed%2]
		subgraphs := map[string]bool{}
		testkit.Embeddings(g, p, semantics, func(images []graph.Vertex) {
			parts := map[string]bool{}
			for u, vertex := range p.Vertices() {
				parts[fmt.Sprint(images[u], ":", vertex.Label)] = true
			}
			for _, e := range p.Edges() {
				parts[fmt.Sprint(g.Canonical(graph.Edge{From: images[e.From], To: images[e.To]}), e.Label)] = true
			}
			subgraphs[fmt.Sprint(parts)] = true
		})
		if got := mustCount(t, g, p, CountOptions{Semantics: semantics, Distinct: true}); got.Int64() != int64(len(subgraphs)) {
			t.Fatalf("seed %d: got %v, want %d", seed, got, len(subgraphs))
		}
	}
}

func TestCountsWithClosedFormsNeedFewSteps(t *testing.T) {
	falling := func(n, k int64) *big.Int { return new(big.Int).MulRange(n-k+1, n) }
	for _, c := range []struct {
		name         string
		shape        func(u, w int) bool
		order, query int
		semantics    graph.Semantics
		want         *big.Int
	}{
		{"star", star, 1001, 21, graph.Mono, falling(1000, 20)},
		{"induced star", star, 1001, 21, graph.Induced, falling(1000, 20)},
		{"star beyond 64 vertices", star, 1001, 201, graph.Mono, falling(1000, 200)},
		{"star, folded too", star, 1001, 21, graph.Homo, new(big.Int).Add(new(big.Int).Exp(big.NewInt(1000), big.NewInt(20), nil), big.NewInt(1000))},
		{"clique", clique, 100, 64, graph.Mono, falling(100, 64)},
		{"path beyond 64 vertices", path, 110, 100, graph.Induced, big.NewInt(22)},
	} {
		g, _ := unlabelled(t, c.order, c.shape)
		_, p := unlabelled(t, c.query, c.shape)
		if got := mustCount(t, g, p, CountOptions{Semantics: c.semantics, Steps: 2e6}); got.Cmp(c.want) != 0 {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}

// Each step of a walk in a clique has all other vertices to go to. The cache must hold counts beyond two words.
func TestWalksInAClique(t *testing.T) {
	g, _ := unlabelled(t, 30, clique)
	_, p := unlabelled(t, 60, path)
	want := new(big.Int).Exp(big.NewInt(29), big.NewInt(59), nil)
	if got := mustCount(t, g, p, CountOptions{Semantics: graph.Homo, Steps: 1e8}); got.Cmp(want.Mul(want, big.NewInt(30))) != 0 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestCountRefusesWhatHasNoMeaning(t *testing.T) {
	g, p := unlabelled(t, 3, clique)
	if _, err := Count(t.Context(), g, p, CountOptions{Semantics: graph.Homo, Distinct: true}); err == nil {
		t.Error("distinct homomorphisms were counted")
	}
	if _, err := Count(t.Context(), g, testkit.Shape{Directed: true}.Pattern(testkit.Rand(1), 3), CountOptions{}); err == nil {
		t.Error("a directed query was counted in an undirected graph")
	}
}

// hardCase would take years to count.
func hardCase(t *testing.T) (*graph.Graph, *graph.Pattern) {
	r := testkit.Rand(1)
	g, _ := unlabelled(t, 300, func(_, _ int) bool { return r.IntN(8) == 0 })
	_, p := unlabelled(t, 16, func(u, w int) bool { return w == u+1 || w == u+5 })
	return g, p
}

// fuse is a context that ends after it has been asked a number of times, and counts the later questions.
type fuse struct {
	context.Context
	left atomic.Int64
}

func (f *fuse) Err() error {
	if f.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

// The first questions come from filtering, and the later ones from the search.
func TestWorkStopsAtTheNextCheckAfterCancellation(t *testing.T) {
	g, p := hardCase(t)
	for _, checks := range []int64{0, 5, 20, 40, 70, 100, 300} {
		for _, threads := range []int{1, 2} {
			ctx := &fuse{Context: t.Context()}
			ctx.left.Store(checks)
			if _, err := Count(ctx, g, p, CountOptions{Threads: threads}); !errors.Is(err, context.Canceled) || ctx.left.Load() < -3 {
				t.Errorf("cancelled at check %d, %d threads: error %v after %d more", checks, threads, err, -ctx.left.Load())
			}
			ctx.left.Store(checks)
			if _, err := Estimate(ctx, g, p, EstimateOptions{Threads: threads}); !errors.Is(err, context.Canceled) {
				t.Errorf("estimate cancelled at check %d: error %v", checks, err)
			}
		}
	}
	if _, err := Count(t.Context(), g, p, CountOptions{Steps: 1e5}); !errors.Is(err, ErrBudget) {
		t.Errorf("with few steps: error %v", err)
	}
}

// renumbered returns copies with the vertices in another order.
func renumbered(t *testing.T, r *rand.Rand, g *graph.Graph) (*graph.Graph, func(*graph.Pattern) *graph.Pattern) {
	t.Helper()
	builder := graph.Builder{Directed: g.Directed()}
	for v, id := range r.Perm(g.Order()) {
		builder.AddVertex(strconv.Itoa(id), g.VertexLabels().Text(g.Label(graph.Vertex(v))))
	}
	for e := range g.Edges() {
		builder.AddEdge(e.From, e.To, g.EdgeLabels().Text(e.Label))
	}
	shuffled, _, err := builder.Build()
	if err != nil {
		t.Fatal(err)
	}
	return shuffled, func(p *graph.Pattern) *graph.Pattern {
		place := r.Perm(p.Order())
		vertices := make([]graph.PatternVertex, p.Order())
		for u, vertex := range p.Vertices() {
			vertices[place[u]].Label = vertex.Label
		}
		var edges []graph.PatternEdge
		for _, e := range p.Edges() {
			edges = append(edges, graph.PatternEdge{From: place[e.From], To: place[e.To], Label: e.Label})
		}
		q, err := graph.NewPattern(p.Name(), p.Directed(), vertices, edges)
		if err != nil {
			t.Fatal(err)
		}
		return q
	}
}

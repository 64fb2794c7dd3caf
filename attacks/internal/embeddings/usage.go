package embeddings

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/exact"
	"github.com/countercheck/countercheck/internal/engine/natural"
	"github.com/countercheck/countercheck/internal/engine/space"
)

// Usage says how many embeddings need each edge. Under homo semantics one that
// uses an edge twice counts twice, so the numbers are upper bounds there.
type Usage struct {
	// Edges are those that some embedding needs, in the order of CompareEdges.
	Edges []Use
	// Count is the number of all embeddings.
	Count float64
	// Sampled is true if the numbers are estimates.
	Sampled bool
}

// Use is an edge in canonical form and the embeddings that need it.
type Use struct {
	graph.Edge
	Embeddings float64
}

// CompareEdges puts the smaller ids first.
func CompareEdges(a, b graph.Edge) int {
	return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To), cmp.Compare(a.Label, b.Label))
}

// Of returns the number of embeddings that need e.
func (u *Usage) Of(e graph.Edge) float64 {
	if at, found := slices.BinarySearchFunc(u.Edges, e, func(use Use, e graph.Edge) int { return CompareEdges(use.Edge, e) }); found {
		return u.Edges[at].Embeddings
	}
	return 0
}

// Where the steps run out, this many embeddings are drawn.
const usageSamples = 2048

// Tally finds the usage exactly if the steps suffice, and else from samples.
func Tally(ctx context.Context, g *graph.Graph, p *graph.Pattern, semantics graph.Semantics, steps int64) (*Usage, error) {
	s, err := space.BuildQuotient(ctx, space.Bind(g, p), semantics)
	if err != nil || s.Empty() {
		return &Usage{}, err
	}
	t := tally{g: g, pattern: p, byEdge: map[graph.Edge]float64{}}
	usage := &Usage{}
	usage.Count, err = t.exactly(ctx, s, &exact.Budget{Left: steps})
	if errors.Is(err, exact.ErrBudget) {
		clear(t.byEdge)
		usage.Sampled = true
		usage.Count, err = t.bySampling(ctx, s)
	}
	for _, e := range slices.SortedFunc(maps.Keys(t.byEdge), CompareEdges) {
		usage.Edges = append(usage.Edges, Use{e, min(t.byEdge[e], math.MaxFloat64)})
	}
	usage.Count = min(usage.Count, math.MaxFloat64)
	return usage, err
}

type tally struct {
	g       *graph.Graph
	pattern *graph.Pattern
	byEdge  map[graph.Edge]float64
}

// add credits the edge that plays e between two images. A wildcard needs none of several parallel edges.
func (t *tally) add(e graph.PatternEdge, from, to graph.Vertex, embeddings float64) {
	labels := t.g.LabelsBetween(from, to)
	label, needed := labels[0], len(labels) == 1
	if e.Label != graph.Wildcard {
		label, needed = t.g.EdgeLabels().Lookup(e.Label)
	}
	if needed {
		t.byEdge[t.g.Canonical(graph.Edge{From: from, To: to, Label: label})] += embeddings
	}
}

func (t *tally) exactly(ctx context.Context, s *space.Quotient, budget *exact.Budget) (float64, error) {
	counter := exact.New(s, exact.Options{})
	count, err := counter.Count(ctx, budget)
	if err != nil || count.IsZero() {
		return 0, err
	}
	for _, e := range t.pattern.Edges() {
		pinned, free := e.From, e.To
		if len(s.Candidates[free]) < len(s.Candidates[pinned]) {
			pinned, free = free, pinned
		}
		for _, x := range s.Candidates[pinned] {
			byClass := map[int32]natural.Number{}
			err := counter.Tally(ctx, budget, []exact.Pin{{Vertex: pinned, Class: x}}, free, func(int32) bool { return true },
				func(y int32, n natural.Number) { byClass[y] = byClass[y].Plus(n) })
			if err != nil {
				return 0, err
			}
			for _, y := range slices.Sorted(maps.Keys(byClass)) {
				from, to, partners := x, y, uint64(s.Sizes[y])
				if pinned == e.To {
					from, to = y, x
				}
				if x == y {
					partners--
				}
				if !byClass[y].IsZero() {
					t.addBetween(e, s.Members(from), s.Members(to), byClass[y].Over(partners).Float())
				}
			}
		}
	}
	return count.Float(), nil
}

func (t *tally) addBetween(e graph.PatternEdge, froms, tos []graph.Vertex, embeddings float64) {
	for _, from := range froms {
		for _, to := range tos {
			if from != to {
				t.add(e, from, to, embeddings)
			}
		}
	}
}

func (t *tally) bySampling(ctx context.Context, s *space.Quotient) (count float64, err error) {
	samples, _, err := Draw(ctx, s, rand.New(rand.NewPCG(0, 0)), usageSamples)
	for _, sample := range samples {
		count += sample.Weight
		for _, e := range t.pattern.Edges() {
			t.add(e, sample.Images[e.From], sample.Images[e.To], sample.Weight)
		}
	}
	return count, err
}

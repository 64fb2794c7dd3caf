package topk

import (
	"cmp"
	"context"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/space"
)

// problem is one search: a graph, a query, and the query edge from head to tail that an added edge is to play.
type problem struct {
	g          *graph.Graph // knows label
	p          *graph.Pattern
	queryEdge  int
	head, tail int
	reversed   bool // the query edge leads from tail to head
	label      graph.Label
	wildcard   bool
	options    Options
	space      *space.Space // of the relaxed query
	// watch, if set, is told an enumeration's work now and then, and can end it with an error.
	watch func(*progress) error
}

func newProblem(g *graph.Graph, p *graph.Pattern, edge int, o Options) *problem {
	e := p.Edges()[edge]
	o.Memory = cmp.Or(o.Memory, DefaultMemory)
	pr := &problem{
		g: g, p: p, queryEdge: edge, head: e.From, tail: e.To, options: o,
		label: g.CommonestEdgeLabel(), wildcard: e.Label == graph.Wildcard,
	}
	if !pr.wildcard {
		pr.g, pr.label = g.WithEdgeLabel(e.Label)
	}
	return pr
}

func (pr *problem) solve(ctx context.Context) (Result, error) {
	method := pr.options.Method
	if method != Auto {
		if err := pr.filter(ctx); err != nil || pr.space.Empty() {
			return Result{Estimated: method.Sampled()}, err
		}
	}
	return method.algorithm().run(ctx, pr)
}

func (pr *problem) filter(ctx context.Context) (err error) {
	pr.space, err = space.Build(ctx, space.Bind(pr.g, pr.p).Without(pr.queryEdge), graph.Mono)
	return err
}

// flipped returns the same problem with the names of head and tail exchanged.
func (pr *problem) flipped() *problem {
	other := *pr
	other.head, other.tail, other.reversed = pr.tail, pr.head, !pr.reversed
	return &other
}

// edge returns the data edge that the query edge needs when head maps to a and tail to b.
func (pr *problem) edge(a, b graph.Vertex) graph.Edge {
	if pr.reversed {
		a, b = b, a
	}
	return pr.g.Canonical(graph.Edge{From: a, To: b, Label: pr.label})
}

// missing reports whether adding that edge would make embeddings new. A wildcard is content with any edge already there.
func (pr *problem) missing(a, b graph.Vertex) bool {
	e := pr.edge(a, b)
	if pr.wildcard {
		return a != b && !pr.g.Adjacent(e.From, e.To)
	}
	return a != b && !pr.g.Has(e)
}

// joinedTails returns the positions of the tail's candidates that already have the edge with a as head.
// It asks the data graph, because filtering may have dropped such an edge from the candidate space.
func (pr *problem) joinedTails(a graph.Vertex) []int32 {
	neighbors := pr.g.Out(a)
	if pr.reversed {
		neighbors = pr.g.In(a)
	}
	joined := []int32{}
	for _, b := range neighbors {
		if i, found := slices.BinarySearch(pr.space.Candidates(pr.tail), b); found && !pr.missing(a, b) {
			joined = append(joined, int32(i))
		}
	}
	return joined
}

// part returns the query vertices that u reaches in the relaxed query.
func (pr *problem) part(u int) []int { return component(pr.p, pr.queryEdge, u) }

// allVertices returns every query vertex.
func (pr *problem) allVertices() []int { return component(pr.p, -1, 0) }

// candidateMask marks the data vertices that any of the query vertices may map to.
func (pr *problem) candidateMask(vertices []int) []bool {
	mask := make([]bool, pr.g.Order())
	for _, u := range vertices {
		for _, v := range pr.space.Candidates(u) {
			mask[v] = true
		}
	}
	return mask
}

package space

import (
	"context"
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// Superset holds candidates for each query vertex that are enough for one graph and for all that lack some of its edges.
type Superset [][]graph.Vertex

// NewSuperset filters q by its candidates' neighbours. It leaves the cycles to each graph's
// own filter, whose result is then nearly what it would be without a superset.
func NewSuperset(ctx context.Context, q *Query, semantics graph.Semantics) (Superset, error) {
	if err := q.Check(); err != nil {
		return nil, err
	}
	if semantics == graph.Induced { // an edge that forbids an embedding here may be absent there
		semantics = graph.Mono
	}
	f := &filter{query: q, semantics: semantics, demands: q.demands(), candidates: make([][]int32, q.Order())}
	if err := f.seed(ctx); err != nil {
		return nil, err
	}
	f.check = neighborCheck{filter: f, serves: make([]uint64, f.region.order())}
	if err := f.refine(ctx); err != nil {
		return nil, err
	}
	sets := make(Superset, q.Order())
	for u, set := range f.candidates {
		sets[u] = make([]graph.Vertex, len(set))
		for i, x := range set {
			sets[u][i] = f.region.vertices[x]
		}
	}
	return sets, nil
}

// Within returns the query whose filter starts from the superset, in place of what Only has said. A nil one restricts nothing.
// Cycles are then counted last.
func (q *Query) Within(s Superset) *Query {
	if s == nil {
		return q
	}
	narrowed := *q
	narrowed.only, narrowed.cyclesLast = s, true
	return &narrowed
}

// A set of up to this many candidates is quicker to refine than to find again from a neighbour's.
const smallSuperset = 256

// Small leaves out the large sets. That suits a query with pinned vertices, whose filter spreads from those.
func (s Superset) Small() Superset {
	small := slices.Clone(s)
	for u, set := range s {
		if len(set) > smallSuperset {
			small[u] = nil
		}
	}
	return small
}

// Allows reports whether v's label fits u, and neither Only nor Within has ruled it out.
func (q *Query) Allows(u int, v graph.Vertex) bool {
	return q.Admits(u, v) && (q.only[u] == nil || slices.Contains(q.only[u], v))
}

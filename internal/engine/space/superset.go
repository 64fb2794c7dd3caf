package space

import (
	"context"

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
func (q *Query) Within(s Superset) *Query {
	if s == nil {
		return q
	}
	narrowed := *q
	narrowed.only = s
	return &narrowed
}

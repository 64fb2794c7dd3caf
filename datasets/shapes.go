package datasets

import (
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/shape"
)

// Shapes returns, for each query, the position of the first one that is isomorphic to it, with its labels,
// wildcards and directions. A query whose entry is not its own position is a copy, and no new evidence.
func Shapes(queries []*graph.Pattern) []int {
	plain := make([]shape.Query, len(queries))
	for i, p := range queries {
		plain[i] = plainQuery(p)
	}
	return shape.Group(plain)
}

// Distinct returns the first query of each shape, in their order.
func Distinct(queries []*graph.Pattern) []*graph.Pattern {
	var distinct []*graph.Pattern
	for i, first := range Shapes(queries) {
		if first == i {
			distinct = append(distinct, queries[i])
		}
	}
	return distinct
}

func plainQuery(p *graph.Pattern) shape.Query {
	q := shape.Query{Directed: p.Directed(), Labels: make([]string, p.Order()), Edges: make([]shape.Edge, len(p.Edges()))}
	for u, vertex := range p.Vertices() {
		q.Labels[u] = vertex.Label
	}
	for i, e := range p.Edges() {
		q.Edges[i] = shape.Edge(e)
	}
	return q
}

package space

import (
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// Joins reports whether the data edges between a and b allow mapping u to a and w to b.
func (q *Query) Joins(u, w int, a, b graph.Vertex, semantics graph.Semantics) bool {
	var d demand
	for _, e := range q.edges {
		switch forward := e.from == u && e.to == w; {
		case e.removed || !e.between(u, w):
		case forward || !q.directed:
			d.out = append(d.out, need{label: e.label})
		default:
			d.in = append(d.in, need{label: e.label})
		}
	}
	kind := arcKind{out: q.graph.LabelsBetween(a, b)}
	if q.directed {
		kind.in = q.graph.LabelsBetween(b, a)
	}
	return d.acceptsKind(kind, semantics)
}

// Apart returns the relaxed query that has no edge between u and w. It may be disconnected.
func (q *Query) Apart(u, w int) *Query {
	relaxed := *q
	relaxed.edges = slices.Clone(q.edges)
	for i, e := range q.edges {
		relaxed.edges[i].removed = e.removed || e.between(u, w)
	}
	return &relaxed
}

func (e queryEdge) between(u, w int) bool {
	return e.from == u && e.to == w || e.from == w && e.to == u
}

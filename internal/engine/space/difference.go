package space

import (
	"iter"
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// Beyond yields queries that share no embedding, and together have those of q that need an edge
// which the other graph lacks. The two graphs come from one clean graph and number their labels alike.
// Each embedding falls under the first query edge that needs such an edge. That edge's ends have
// few candidates, so filtering visits only their surroundings.
func (q *Query) Beyond(other *graph.Graph) iter.Seq[*Query] {
	return func(yield func(*Query) bool) {
		earlierOld := new(*q)
		earlierOld.other = other
		own := slices.DeleteFunc(earlierOld.changes(), func(c graph.Change) bool { return !q.graph.Has(c.Edge) || other.Has(c.Edge) })
		for i, e := range q.edges {
			from, to := q.playableEnds(e, own)
			if len(from) == 0 {
				continue
			}
			if !yield(earlierOld.withAge(i, newEdges).Only(e.from, from...).Only(e.to, to...)) {
				return
			}
			earlierOld = earlierOld.withAge(i, oldEdges)
		}
	}
}

// changes holds every edge in which the query's two graphs differ, and perhaps more.
func (q *Query) changes() []graph.Change { return slices.Concat(q.graph.Changes(), q.other.Changes()) }

// playableEnds returns the ends of the changed edges that suit e.
func (q *Query) playableEnds(e queryEdge, changes []graph.Change) (from, to []graph.Vertex) {
	for _, c := range changes {
		if e.label != anyLabel && e.label != c.Label {
			continue
		}
		if q.Allows(e.from, c.From) && q.Allows(e.to, c.To) {
			from, to = append(from, c.From), append(to, c.To)
		}
		if !q.graph.Directed() && q.Allows(e.from, c.To) && q.Allows(e.to, c.From) {
			from, to = append(from, c.To), append(to, c.From)
		}
	}
	return from, to
}

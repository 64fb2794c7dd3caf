package candidates

import (
	"slices"

	"github.com/countercheck/countercheck/graph"
)

const anyLabel graph.Label = -1

// query is a pattern in one graph's labels.
type query struct {
	g         *graph.Graph
	injective bool
	labels    []graph.Label
	// arcs lists each query vertex's neighbours in the order of Pattern.Neighbors.
	arcs [][]arc
}

// arc stands for all query edges between a vertex and its neighbour.
type arc struct {
	// back is the position of the opposite arc among those of to.
	to, back int
	// inward says that partners are sought along incoming edges.
	inward bool
	// needs is empty if any edge in that direction will do.
	needs []need
}

// need is one query edge, seen from one of its ends.
type need struct {
	inward bool
	label  graph.Label
}

// bind returns nil if the graph lacks one of the pattern's labels.
func bind(g *graph.Graph, p *graph.Pattern, semantics graph.Semantics) *query {
	q := &query{g: g, injective: semantics != graph.Homo, arcs: make([][]arc, p.Order())}
	position := func(u, w int) int {
		k, _ := slices.BinarySearch(p.Neighbors(u), w)
		return k
	}
	for u, vertex := range p.Vertices() {
		label, known := lookup(g.VertexLabels(), vertex.Label)
		if !known {
			return nil
		}
		q.labels = append(q.labels, label)
		for _, w := range p.Neighbors(u) {
			q.arcs[u] = append(q.arcs[u], arc{to: w, back: position(w, u)})
		}
	}
	for _, e := range p.Edges() {
		label, known := lookup(g.EdgeLabels(), e.Label)
		if !known {
			return nil
		}
		out, in := &q.arcs[e.From][position(e.From, e.To)], &q.arcs[e.To][position(e.To, e.From)]
		out.needs, in.needs = append(out.needs, need{false, label}), append(in.needs, need{g.Directed(), label})
	}
	for _, arcs := range q.arcs {
		for k := range arcs {
			a := &arcs[k]
			a.inward = a.needs[0].inward
			if a.needs[0].label == anyLabel || g.EdgeLabels().Len() == 1 {
				a.needs = a.needs[1:]
			}
		}
	}
	return q
}

func lookup(d *graph.Dictionary, text string) (graph.Label, bool) {
	if text == graph.Wildcard {
		return anyLabel, true
	}
	return d.Lookup(text)
}

// meets reports whether the edges between v and x serve all the needs.
func (q *query) meets(needs []need, v, x graph.Vertex) bool {
	for _, n := range needs {
		e := graph.Edge{From: v, To: x, Label: n.label}
		if n.inward {
			e.From, e.To = x, v
		}
		if n.label == anyLabel && !q.g.Adjacent(e.From, e.To) || n.label != anyLabel && !q.g.Has(e) {
			return false
		}
	}
	return true
}

// locallyFit returns the vertices whose label, degree and neighbours' labels allow them to stand for u.
func (q *query) locallyFit(u int) (fit []graph.Vertex) {
	var labels []graph.Label
	wanted, total, degree := make([]int32, q.g.VertexLabels().Len()), 0, 0
	for _, a := range q.arcs[u] {
		if l := q.labels[a.to]; l != anyLabel && (q.injective || wanted[l] == 0) {
			labels = append(labels, l)
			wanted[l]++
			total++
		}
	}
	if q.injective {
		degree = len(q.arcs[u])
	}
	missing := make([]int32, len(wanted))
	try := func(v graph.Vertex) {
		if q.g.Degree(v) < degree {
			return
		}
		for _, l := range labels {
			missing[l] = wanted[l]
		}
		left := q.tickOff(q.g.Out(v), missing, total)
		if q.g.Directed() {
			left = q.tickOff(q.g.In(v), missing, left)
		}
		if left == 0 {
			fit = append(fit, v)
		}
	}
	if q.labels[u] == anyLabel {
		for v := range graph.Vertex(q.g.Order()) {
			try(v)
		}
		return fit
	}
	for _, v := range q.g.WithLabel(q.labels[u]) {
		try(v)
	}
	return fit
}

// tickOff takes the vertices' labels from the missing ones, and returns how many are left.
func (q *query) tickOff(vertices []graph.Vertex, missing []int32, left int) int {
	for i := 0; i < len(vertices) && left > 0; i++ {
		if l := q.g.Label(vertices[i]); missing[l] > 0 {
			missing[l]--
			left--
		}
	}
	return left
}

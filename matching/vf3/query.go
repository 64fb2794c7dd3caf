package vf3

import (
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// side picks a vertex's successors or its predecessors. An undirected graph has only the first.
type side uint8

const (
	outward side = iota
	inward
)

func row(g *graph.Graph, v graph.Vertex, s side) []graph.Vertex {
	if s == outward {
		return g.Out(v)
	}
	return g.In(v)
}

func rowLabels(g *graph.Graph, v graph.Vertex, s side, i int) []graph.Label {
	if s == outward {
		return g.OutLabels(v, i)
	}
	return g.InLabels(v, i)
}

// arc stands for all pattern edges from one vertex to another.
type arc struct {
	other  int
	labels []graph.Label // nil when any data edge will do
}

const anyLabel graph.Label = -1

// query is a pattern in the terms of one graph.
type query struct {
	g       *graph.Graph
	induced bool
	sides   side
	labels  []graph.Label
	arcs    [][2][]arc // by vertex and side
	// hopeless is set when the pattern has a label that the graph lacks.
	hopeless bool
}

func bind(g *graph.Graph, p *graph.Pattern, semantics graph.Semantics) *query {
	q := &query{
		g: g, induced: semantics == graph.Induced, sides: 1,
		labels: make([]graph.Label, p.Order()), arcs: make([][2][]arc, p.Order()),
	}
	if g.Directed() {
		q.sides = 2
	}
	ends := 0
	for u := range q.arcs {
		ends += len(p.Neighbors(u))
	}
	storage := make([]arc, int(q.sides)*ends)
	for u, vertex := range p.Vertices() {
		q.labels[u] = q.lookup(g.VertexLabels(), vertex.Label)
		for s := range q.sides {
			degree := len(p.Neighbors(u))
			q.arcs[u][s], storage = storage[:0:degree], storage[degree:]
		}
	}
	for _, e := range p.Edges() {
		label := q.lookup(g.EdgeLabels(), e.Label)
		if g.EdgeLabels().Len() == 1 {
			label = anyLabel
		}
		q.join(e.From, outward, e.To, label)
		q.join(e.To, q.opposite(outward), e.From, label)
	}
	return q
}

func (q *query) lookup(d *graph.Dictionary, text string) graph.Label {
	if text == graph.Wildcard {
		return anyLabel
	}
	l, known := d.Lookup(text)
	if !known {
		q.hopeless = true
		return anyLabel
	}
	return l
}

func (q *query) join(u int, s side, other int, label graph.Label) {
	arcs := &q.arcs[u][s]
	i := slices.IndexFunc(*arcs, func(a arc) bool { return a.other == other })
	if i < 0 {
		i, *arcs = len(*arcs), append(*arcs, arc{other: other})
	}
	if label != anyLabel {
		(*arcs)[i].labels = append((*arcs)[i].labels, label)
	}
}

// opposite returns the side on which an edge's other end sees it.
func (q *query) opposite(s side) side { return q.sides - 1 - s }

func (q *query) degree(u int) int { return len(q.arcs[u][outward]) + len(q.arcs[u][inward]) }

// labelsFit reports whether the data edges between two vertices can play an arc with these labels.
func (q *query) labelsFit(wanted, present []graph.Label) bool {
	for _, l := range wanted {
		if !slices.Contains(present, l) {
			return false
		}
	}
	return !q.induced || len(wanted) == len(present)
}

// classMembers returns the vertices in u's class that have enough neighbours.
func (q *query) classMembers(u int, members vertexSet) {
	consider := func(v graph.Vertex) {
		if len(q.g.Out(v)) >= len(q.arcs[u][outward]) && len(q.g.In(v)) >= len(q.arcs[u][inward]) {
			members.add(v)
		}
	}
	if q.labels[u] != anyLabel {
		for _, v := range q.g.WithLabel(q.labels[u]) {
			consider(v)
		}
		return
	}
	for v := range graph.Vertex(q.g.Order()) {
		consider(v)
	}
}

// candidates returns each pattern vertex's class members.
func (q *query) candidates() []vertexSet {
	sets := q.emptySets()
	if q.hopeless {
		return sets
	}
	// Vertices of one label and degree share their members, and large patterns have few such kinds.
	first := map[[3]int]int{}
	for u := range sets {
		kind := [3]int{int(q.labels[u]), len(q.arcs[u][outward]), len(q.arcs[u][inward])}
		if twin, seen := first[kind]; seen {
			copy(sets[u], sets[twin])
		} else {
			first[kind] = u
			q.classMembers(u, sets[u])
		}
	}
	return sets
}

func (q *query) emptySets() []vertexSet {
	words := (q.g.Order() + 63) / 64
	storage := make(vertexSet, words*len(q.labels))
	sets := make([]vertexSet, len(q.labels))
	for u := range sets {
		sets[u], storage = storage[:words], storage[words:]
	}
	return sets
}

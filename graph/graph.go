// Package graph holds the immutable labelled graph that everything else reads,
// the patterns that are counted in it, and changes of its edges.
//
// A Graph never changes once built, so any number of goroutines may share one.
// Adding or removing edges gives a new Graph that shares all untouched rows with the old.
// Vertices and labels are dense integers; the user's own text is kept beside
// them for output. A Pattern keeps its labels as text, so one pattern can be
// asked of many graphs.
package graph

import (
	"iter"
	"slices"
)

// Vertex numbers a graph's vertices from 0, in the order of the user's ids.
type Vertex int32

// Edge is a labelled edge. In an undirected graph its ends may come in either order.
type Edge struct {
	From, To Vertex
	Label    Label
}

// Graph is a compressed-row graph with vertex labels, and optionally
// directions and edge labels. It has no loops. Slices that its methods return
// are shared and must not be changed.
type Graph struct {
	directed   bool
	ids        *identifiers
	labels     []Label
	byLabel    [][]Vertex
	vertexText *Dictionary
	edgeText   *Dictionary
	labelSets  [][]Label
	edgeTally  []int // edges by label
	out, in    rows  // the same rows when undirected
	clean      *Graph
	changes    []Change
	digest     *digestOnce
}

// Directed reports whether edges have a direction.
func (g *Graph) Directed() bool { return g.directed }

// Order returns the number of vertices.
func (g *Graph) Order() int { return len(g.labels) }

// Size returns the number of edges. Parallel edges with different labels count separately.
func (g *Graph) Size() int {
	size := 0
	for _, edges := range g.edgeTally {
		size += edges
	}
	return size
}

// ID returns the user's name for v.
func (g *Graph) ID(v Vertex) string { return g.ids.text(v) }

// Lookup returns the vertex that the user calls id.
func (g *Graph) Lookup(id string) (Vertex, bool) { return g.ids.lookup(id) }

// Label returns the label of v.
func (g *Graph) Label(v Vertex) Label { return g.labels[v] }

// VertexLabels returns the text of the vertex labels.
func (g *Graph) VertexLabels() *Dictionary { return g.vertexText }

// EdgeLabels returns the text of the edge labels. It has at least one entry.
func (g *Graph) EdgeLabels() *Dictionary { return g.edgeText }

// WithLabel returns the vertices that carry l, in ascending order.
func (g *Graph) WithLabel(l Label) []Vertex { return g.byLabel[l] }

// EdgesWithLabel returns how many edges carry l.
func (g *Graph) EdgesWithLabel(l Label) int { return g.edgeTally[l] }

// CommonestEdgeLabel returns the label on most edges, the first among equals.
func (g *Graph) CommonestEdgeLabel() Label {
	return Label(slices.Index(g.edgeTally, slices.Max(g.edgeTally)))
}

// Out returns the distinct vertices that v has an edge to, in ascending order.
// In an undirected graph these are all its neighbours.
func (g *Graph) Out(v Vertex) []Vertex { return g.out.targetsOf(v) }

// In returns the distinct vertices that have an edge to v, in ascending order.
// In an undirected graph it equals Out.
func (g *Graph) In(v Vertex) []Vertex { return g.in.targetsOf(v) }

// OutLabels returns the labels, ascending, of the edges from v to Out(v)[i].
func (g *Graph) OutLabels(v Vertex, i int) []Label { return g.labelSets[g.out.setAt(v, i)] }

// InLabels returns the labels, ascending, of the edges from In(v)[i] to v.
func (g *Graph) InLabels(v Vertex, i int) []Label { return g.labelSets[g.in.setAt(v, i)] }

// Degree returns the number of neighbours of v; when directed, len(Out) + len(In).
func (g *Graph) Degree(v Vertex) int {
	if g.directed {
		return len(g.Out(v)) + len(g.In(v))
	}
	return len(g.Out(v))
}

// LabelsBetween returns the labels, ascending, of the edges from u to v. It costs a binary search.
func (g *Graph) LabelsBetween(u, v Vertex) []Label {
	i, found := slices.BinarySearch(g.Out(u), v)
	if !found {
		return nil
	}
	return g.OutLabels(u, i)
}

// Adjacent reports whether an edge of any label leads from u to v.
func (g *Graph) Adjacent(u, v Vertex) bool {
	_, found := slices.BinarySearch(g.Out(u), v)
	return found
}

// Has reports whether the graph holds e with exactly that label.
func (g *Graph) Has(e Edge) bool { return slices.Contains(g.LabelsBetween(e.From, e.To), e.Label) }

// Canonical returns e as Edges lists it: with From below To when undirected.
func (g *Graph) Canonical(e Edge) Edge {
	if !g.directed && e.From > e.To {
		e.From, e.To = e.To, e.From
	}
	return e
}

// Edges yields every edge once, ordered by From, To and Label.
func (g *Graph) Edges() iter.Seq[Edge] {
	return func(yield func(Edge) bool) {
		for u := range Vertex(g.Order()) {
			for i, v := range g.Out(u) {
				if !g.directed && v < u {
					continue
				}
				for _, l := range g.OutLabels(u, i) {
					if !yield(Edge{u, v, l}) {
						return
					}
				}
			}
		}
	}
}

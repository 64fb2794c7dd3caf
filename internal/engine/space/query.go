// Package space narrows a graph down to what one query can use: a candidate
// set for each query vertex, and the candidate edges between those sets.
//
// Filtering is sound, never complete: no embedding is lost, but a candidate may
// belong to none. Space is the result vertex by vertex. Quotient is the same
// with interchangeable data vertices merged, which is what counting wants.
//
// A candidate stays only if distinct neighbours can serve all of the query vertex's
// neighbours, over edges that lie on enough triangles and four-cycles. On a large
// graph, a shared index of the labels around each vertex thins the candidates first.
package space

import (
	"errors"
	"slices"

	"github.com/countercheck/countercheck/graph"
)

const (
	anyLabel     graph.Label = -1
	unknownLabel graph.Label = -2 // text that the graph does not have
)

// edgeAge ties a query edge to the data edges that the graph shares with another version of itself, or to the rest.
type edgeAge uint8

const (
	// anyAge accepts every data edge.
	anyAge edgeAge = iota
	// oldEdges accepts the data edges that would also do in the other graph.
	oldEdges
	// newEdges accepts the others.
	newEdges
)

type queryEdge struct {
	from, to int
	label    graph.Label
	age      edgeAge
	removed  bool
}

// Query is a pattern bound to one graph's labels. Its methods return changed copies.
type Query struct {
	graph    *graph.Graph
	other    *graph.Graph // what ages refer to
	directed bool
	labels   []graph.Label
	edges    []queryEdge
	only     [][]graph.Vertex // nil: no restriction
	except   [][]graph.Vertex
	threads  int
	// cyclesLast leaves cycles uncounted until the candidates have been refined once.
	cyclesLast bool
}

// Bind translates p's labels into g's. Query vertices and edges keep p's numbers.
func Bind(g *graph.Graph, p *graph.Pattern) *Query {
	q := &Query{
		graph:    g,
		other:    g.Clean(),
		directed: p.Directed(),
		only:     make([][]graph.Vertex, p.Order()),
		except:   make([][]graph.Vertex, p.Order()),
	}
	for _, vertex := range p.Vertices() {
		q.labels = append(q.labels, bindLabel(g.VertexLabels(), vertex.Label))
	}
	for _, e := range p.Edges() {
		q.edges = append(q.edges, queryEdge{from: e.From, to: e.To, label: bindLabel(g.EdgeLabels(), e.Label)})
	}
	return q
}

func bindLabel(d *graph.Dictionary, text string) graph.Label {
	if text == graph.Wildcard {
		return anyLabel
	}
	if l, known := d.Lookup(text); known {
		return l
	}
	return unknownLabel
}

// Check refuses a query and a graph of which only one is directed.
func (q *Query) Check() error {
	switch {
	case q.directed && !q.graph.Directed():
		return errors.New("the query is directed but the graph is not")
	case !q.directed && q.graph.Directed():
		return errors.New("the graph is directed but the query is not")
	}
	return nil
}

// Order returns the number of query vertices.
func (q *Query) Order() int { return len(q.labels) }

// OnThreads returns the query whose space may be built on that many threads. They change nothing in it.
func (q *Query) OnThreads(threads int) *Query {
	shared := *q
	shared.threads = threads
	return &shared
}

// CyclesLast returns the query whose filter counts cycles only among the candidates that a first refinement
// has left. That is quicker where the count is cheap. The space may differ a little, and holds the same embeddings.
func (q *Query) CyclesLast() *Query {
	quick := *q
	quick.cyclesLast = true
	return &quick
}

// Without returns the relaxed query that lacks the given edge. It may be disconnected.
func (q *Query) Without(edge int) *Query {
	relaxed := *q
	relaxed.edges = slices.Clone(q.edges)
	relaxed.edges[edge].removed = true
	return &relaxed
}

// withAge returns the query in which the given edge accepts only data edges of that age.
func (q *Query) withAge(edge int, age edgeAge) *Query {
	aged := *q
	aged.edges = slices.Clone(q.edges)
	aged.edges[edge].age = age
	return &aged
}

// Only returns the query in which u may map only to the given vertices.
func (q *Query) Only(u int, vertices ...graph.Vertex) *Query {
	pinned := *q
	pinned.only = slices.Clone(q.only)
	pinned.only[u] = append([]graph.Vertex{}, vertices...)
	return &pinned
}

// Except returns the query in which u may not map to the given vertices.
func (q *Query) Except(u int, vertices ...graph.Vertex) *Query {
	barred := *q
	barred.except = slices.Clone(q.except)
	barred.except[u] = slices.Concat(q.except[u], vertices)
	return &barred
}

// Admits reports whether v's label fits u.
func (q *Query) Admits(u int, v graph.Vertex) bool {
	return q.labels[u] == anyLabel || q.labels[u] == q.graph.Label(v)
}

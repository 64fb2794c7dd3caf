package datasets

import (
	"iter"
	"slices"
	"strconv"

	"github.com/countercheck/countercheck/graph"
)

// listing is what a writer needs of a graph, a query or a generator's output.
type listing struct {
	name                         string // of a query; empty for a graph
	directed                     bool
	order, size                  int
	vertexLabelled, edgeLabelled bool
	hasWildcards                 bool
	ids                          func(v int) string // nil when each vertex is called by its number
	label                        func(v int) string
	edges                        iter.Seq[graph.PatternEdge]
	built                        *graph.Graph // where the listing is of one
}

func listGraph(g *graph.Graph) listing {
	edgeLabels := g.EdgeLabels()
	l := listing{
		directed: g.Directed(), order: g.Order(), size: g.Size(), built: g,
		vertexLabelled: hasLabels(g.VertexLabels()), edgeLabelled: hasLabels(edgeLabels),
		label: func(v int) string { return g.VertexLabels().Text(g.Label(graph.Vertex(v))) },
		edges: func(yield func(graph.PatternEdge) bool) {
			for e := range g.Edges() {
				if !yield(graph.PatternEdge{From: int(e.From), To: int(e.To), Label: edgeLabels.Text(e.Label)}) {
					return
				}
			}
		},
	}
	if !numberedFromZero(g) {
		l.ids = func(v int) string { return g.ID(graph.Vertex(v)) }
	}
	return l
}

func hasLabels(d *graph.Dictionary) bool {
	return d.Len() > 1 || d.Len() == 1 && d.Text(0) != graph.DefaultLabel
}

// numberedFromZero relies on ids being distinct and sorted, with numbers first.
func numberedFromZero(g *graph.Graph) bool {
	last := g.Order() - 1
	return last < 0 || g.ID(graph.Vertex(last)) == strconv.Itoa(last)
}

func listQuery(p *graph.Pattern) listing {
	return listing{
		name: p.Name(), directed: p.Directed(), order: p.Order(), size: len(p.Edges()),
		vertexLabelled: slices.ContainsFunc(p.Vertices(), func(v graph.PatternVertex) bool { return v.Label != graph.DefaultLabel }),
		hasWildcards: slices.ContainsFunc(p.Vertices(), func(v graph.PatternVertex) bool { return v.Label == graph.Wildcard }) ||
			slices.ContainsFunc(p.Edges(), func(e graph.PatternEdge) bool { return e.Label == graph.Wildcard }),
		edgeLabelled: slices.ContainsFunc(p.Edges(), func(e graph.PatternEdge) bool { return e.Label != graph.DefaultLabel }),
		ids:          func(v int) string { return p.Vertices()[v].ID },
		label:        func(v int) string { return p.Vertices()[v].Label },
		edges:        slices.Values(p.Edges()),
	}
}

// build returns the graph of a listing without ids.
func (l listing) build() (*graph.Graph, error) {
	builder := graph.Builder{Directed: l.directed}
	builder.Grow(l.order, l.size)
	for v := range l.order {
		builder.AddVertex("", l.label(v))
	}
	for e := range l.edges {
		builder.AddEdge(graph.Vertex(e.From), graph.Vertex(e.To), e.Label)
	}
	g, _, err := builder.Build()
	return g, err
}

func (l listing) id(v int) string {
	if l.ids == nil {
		return strconv.Itoa(v)
	}
	return l.ids(v)
}

func (l listing) degrees() []int32 {
	degrees := make([]int32, l.order)
	for e := range l.edges {
		degrees[e.From]++
		degrees[e.To]++
	}
	return degrees
}

// arcs yields each edge, and in an undirected graph also its reverse.
func (l listing) arcs(yield func(graph.PatternEdge) bool) {
	for e := range l.edges {
		if !yield(e) || !l.directed && !yield(graph.PatternEdge{From: e.To, To: e.From, Label: e.Label}) {
			return
		}
	}
}

// labels yields the label of each vertex.
func (l listing) labels(yield func(string) bool) {
	for v := 0; v < l.order && yield(l.label(v)); {
		v++
	}
}

// isSmallNumber accepts what other programs can use as a label: they allocate an array up to the largest.
func isSmallNumber(label string) bool {
	number, ok := wholeNumber(label)
	return ok && number < 1<<24
}

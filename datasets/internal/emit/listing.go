package emit

import (
	"iter"
	"slices"
	"strconv"

	"github.com/countercheck/countercheck/datasets/internal/parse"
	"github.com/countercheck/countercheck/graph"
)

// Listing is what a writer needs of a graph, a query or a generator's output.
type Listing struct {
	Name                         string // of a query; empty for a graph
	Directed                     bool
	Order, Size                  int
	VertexLabelled, EdgeLabelled bool
	HasWildcards                 bool
	IDs                          func(v int) string // nil when each vertex is called by its number
	Label                        func(v int) string
	Edges                        iter.Seq[graph.PatternEdge]
	Built                        *graph.Graph // where the listing is of one
}

// ListGraph lists a graph without copying it.
func ListGraph(g *graph.Graph) Listing {
	edgeLabels := g.EdgeLabels()
	l := Listing{
		Directed: g.Directed(), Order: g.Order(), Size: g.Size(), Built: g,
		VertexLabelled: hasLabels(g.VertexLabels()), EdgeLabelled: hasLabels(edgeLabels),
		Label: func(v int) string { return g.VertexLabels().Text(g.Label(graph.Vertex(v))) },
		Edges: func(yield func(graph.PatternEdge) bool) {
			for e := range g.Edges() {
				if !yield(graph.PatternEdge{From: int(e.From), To: int(e.To), Label: edgeLabels.Text(e.Label)}) {
					return
				}
			}
		},
	}
	// Ids are distinct and sorted, with numbers first, so the last one tells whether they count from 0.
	if last := g.Order() - 1; last >= 0 && g.ID(graph.Vertex(last)) != strconv.Itoa(last) {
		l.IDs = func(v int) string { return g.ID(graph.Vertex(v)) }
	}
	return l
}

func hasLabels(d *graph.Dictionary) bool {
	return d.Len() > 1 || d.Len() == 1 && d.Text(0) != graph.DefaultLabel
}

// ListQuery lists a query.
func ListQuery(p *graph.Pattern) Listing {
	return Listing{
		Name: p.Name(), Directed: p.Directed(), Order: p.Order(), Size: len(p.Edges()),
		VertexLabelled: slices.ContainsFunc(p.Vertices(), func(v graph.PatternVertex) bool { return v.Label != graph.DefaultLabel }),
		HasWildcards: slices.ContainsFunc(p.Vertices(), func(v graph.PatternVertex) bool { return v.Label == graph.Wildcard }) ||
			slices.ContainsFunc(p.Edges(), func(e graph.PatternEdge) bool { return e.Label == graph.Wildcard }),
		EdgeLabelled: slices.ContainsFunc(p.Edges(), func(e graph.PatternEdge) bool { return e.Label != graph.DefaultLabel }),
		IDs:          func(v int) string { return p.Vertices()[v].ID },
		Label:        func(v int) string { return p.Vertices()[v].Label },
		Edges:        slices.Values(p.Edges()),
	}
}

// ID returns the user's id of a vertex.
func (l Listing) ID(v int) string {
	if l.IDs == nil {
		return strconv.Itoa(v)
	}
	return l.IDs(v)
}

// Degrees counts the edges at each vertex, in either direction.
func (l Listing) Degrees() []int32 {
	degrees := make([]int32, l.Order)
	for e := range l.Edges {
		degrees[e.From]++
		degrees[e.To]++
	}
	return degrees
}

// Arcs yields each edge, and in an undirected graph also its reverse.
func (l Listing) Arcs(yield func(graph.PatternEdge) bool) {
	for e := range l.Edges {
		if !yield(e) || !l.Directed && !yield(graph.PatternEdge{From: e.To, To: e.From, Label: e.Label}) {
			return
		}
	}
}

// Labels yields the label of each vertex.
func (l Listing) Labels(yield func(string) bool) {
	for v := 0; v < l.Order && yield(l.Label(v)); {
		v++
	}
}

// IsSmallNumber accepts what other programs can use as a label: they allocate an array up to the largest.
func IsSmallNumber(label string) bool {
	number, ok := parse.WholeNumber(label)
	return ok && number < 1<<24
}

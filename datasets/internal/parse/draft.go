package parse

import (
	"iter"
	"runtime"

	"github.com/countercheck/countercheck/graph"
)

// Draft is one graph as its file lists it, on its way to become a Graph or a Pattern.
type Draft struct {
	ID   string // what the file calls it, if anything
	Line int    // where it starts

	Vertices     VertexTable
	Labels       []int32 // by handle: a position in vertexLabels plus 1; 0 or past the end for none
	VertexLabels Texts
	EdgeLabels   Texts
	Chunks       [][]DraftEdge // a long list grows without being copied
	Size         int

	// SaysDirected is the file's own word; repeatsExpected holds where a format lists both directions.
	SaysDirected, RepeatsExpected bool
	// EdgesOnly says that the file lists no vertices, so a label file may add some.
	EdgesOnly bool
	// Built is set, and nothing else, where the file holds a finished graph.
	Built *graph.Graph
}

// DraftEdge joins two handles, or in chunks two references.
type DraftEdge struct{ From, To, Label int32 }

// SetLabel labels the vertex with the handle v.
func (d *Draft) SetLabel(v int32, label []byte) {
	for int(v) >= len(d.Labels) {
		d.Labels = append(d.Labels, 0)
	}
	d.Labels[v] = d.VertexLabels.Number(label) + 1
}

func (d *Draft) hasLabel(v int32) bool { return int(v) < len(d.Labels) && d.Labels[v] > 0 }

// Label returns a vertex's label, or the default.
func (d *Draft) Label(v int32) string {
	if !d.hasLabel(v) {
		return graph.DefaultLabel
	}
	return d.VertexLabels.List[d.Labels[v]-1]
}

// AddEdge joins two handles. An empty label is the default.
func (d *Draft) AddEdge(from, to int32, label []byte) {
	d.Push(from, to, d.EdgeLabels.Number(label))
}

// Push is AddEdge for a label that is a position in EdgeLabels.
func (d *Draft) Push(from, to, label int32) {
	last := len(d.Chunks) - 1
	if last < 0 || len(d.Chunks[last]) == cap(d.Chunks[last]) {
		d.Chunks = append(d.Chunks, make([]DraftEdge, 0, min(max(32, d.Size), max(1<<14, d.Size/8))))
		last++
	}
	d.Chunks[last] = append(d.Chunks[last], DraftEdge{from, to, label})
	d.Size++
}

// Edges yields the edges that are there when it starts.
func (d *Draft) Edges() iter.Seq[DraftEdge] {
	return func(yield func(DraftEdge) bool) {
		left := d.Size
		for _, chunk := range d.Chunks {
			for _, e := range chunk[:min(left, len(chunk))] {
				if left--; !yield(DraftEdge{d.Vertices.resolve(e.From), d.Vertices.resolve(e.To), e.Label}) {
					return
				}
			}
		}
	}
}

// build empties the draft.
func (d *Draft) build(directed bool) (*graph.Graph, graph.Dropped, error) {
	builder := graph.Builder{Directed: directed}
	builder.Grow(d.Vertices.Len(), d.Size)
	order := d.Vertices.sorted()
	for position, v := range order {
		id := ""
		if d.Vertices.Keys[v] != uint64(position) {
			id = d.Vertices.ID(v)
		}
		builder.AddVertex(id, d.Label(v))
	}
	renumber := d.Vertices.positions(order)
	d.Vertices = VertexTable{}
	for i, chunk := range d.Chunks {
		renumber(chunk)
		for _, e := range chunk {
			builder.AddEdge(graph.Vertex(e.From), graph.Vertex(e.To), d.EdgeLabels.List[e.Label])
		}
		d.Chunks[i] = nil
	}
	if d.Size > 1<<21 {
		runtime.GC() // lets the graph reuse the list's memory, where the collector would first let the heap double
	}
	return builder.Build()
}

func (d *Draft) pattern(name string, directed bool) (*graph.Pattern, error) {
	vertices := make([]graph.PatternVertex, d.Vertices.Len())
	for v := range int32(len(vertices)) {
		vertices[v] = graph.PatternVertex{ID: d.Vertices.ID(v), Label: d.Label(v)}
	}
	edges := make([]graph.PatternEdge, 0, d.Size)
	for e := range d.Edges() {
		edges = append(edges, graph.PatternEdge{From: int(e.From), To: int(e.To), Label: d.EdgeLabels.List[e.Label]})
	}
	return graph.NewPattern(name, directed, vertices, edges)
}

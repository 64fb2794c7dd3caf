package datasets

import (
	"iter"
	"runtime"

	"github.com/countercheck/countercheck/graph"
)

// draft is one graph as its file lists it, on its way to become a Graph or a Pattern.
type draft struct {
	id   string // what the file calls it, if anything
	line int    // where it starts

	vertices     vertexTable
	labels       []int32 // by handle: a position in vertexLabels plus 1; 0 or past the end for none
	vertexLabels texts
	edgeLabels   texts
	chunks       [][]draftEdge // a long list grows without being copied
	size         int

	// saysDirected is the file's own word; repeatsExpected holds where a format lists both directions.
	saysDirected, repeatsExpected bool
	// edgesOnly says that the file lists no vertices, so a label file may add some.
	edgesOnly bool
	// built is set, and nothing else, where the file holds a finished graph.
	built *graph.Graph
}

// draftEdge joins two handles, or in chunks two references.
type draftEdge struct{ from, to, label int32 }

func (d *draft) setLabel(v int32, label []byte) {
	for int(v) >= len(d.labels) {
		d.labels = append(d.labels, 0)
	}
	d.labels[v] = d.vertexLabels.number(label) + 1
}

func (d *draft) hasLabel(v int32) bool { return int(v) < len(d.labels) && d.labels[v] > 0 }

func (d *draft) label(v int32) string {
	if !d.hasLabel(v) {
		return graph.DefaultLabel
	}
	return d.vertexLabels.list[d.labels[v]-1]
}

func (d *draft) addEdge(from, to int32, label []byte) {
	d.push(from, to, d.edgeLabels.number(label))
}

func (d *draft) push(from, to, label int32) {
	last := len(d.chunks) - 1
	if last < 0 || len(d.chunks[last]) == cap(d.chunks[last]) {
		d.chunks = append(d.chunks, make([]draftEdge, 0, min(max(32, d.size), max(1<<14, d.size/8))))
		last++
	}
	d.chunks[last] = append(d.chunks[last], draftEdge{from, to, label})
	d.size++
}

// edges yields the edges that are there when it starts.
func (d *draft) edges() iter.Seq[draftEdge] {
	return func(yield func(draftEdge) bool) {
		left := d.size
		for _, chunk := range d.chunks {
			for _, e := range chunk[:min(left, len(chunk))] {
				if left--; !yield(draftEdge{d.vertices.resolve(e.from), d.vertices.resolve(e.to), e.label}) {
					return
				}
			}
		}
	}
}

// build empties the draft.
func (d *draft) build(directed bool) (*graph.Graph, graph.Dropped, error) {
	builder := graph.Builder{Directed: directed}
	builder.Grow(d.vertices.len(), d.size)
	order := d.vertices.sorted()
	for position, v := range order {
		id := ""
		if d.vertices.keys[v] != uint64(position) {
			id = d.vertices.id(v)
		}
		builder.AddVertex(id, d.label(v))
	}
	renumber := d.vertices.positions(order)
	d.vertices = vertexTable{}
	for i, chunk := range d.chunks {
		renumber(chunk)
		for _, e := range chunk {
			builder.AddEdge(graph.Vertex(e.from), graph.Vertex(e.to), d.edgeLabels.list[e.label])
		}
		d.chunks[i] = nil
	}
	if d.size > 1<<21 {
		runtime.GC() // lets the graph reuse the list's memory, where the collector would first let the heap double
	}
	return builder.Build()
}

func (d *draft) pattern(name string, directed bool) (*graph.Pattern, error) {
	vertices := make([]graph.PatternVertex, d.vertices.len())
	for v := range int32(len(vertices)) {
		vertices[v] = graph.PatternVertex{ID: d.vertices.id(v), Label: d.label(v)}
	}
	edges := make([]graph.PatternEdge, 0, d.size)
	for e := range d.edges() {
		edges = append(edges, graph.PatternEdge{From: int(e.from), To: int(e.to), Label: d.edgeLabels.list[e.label]})
	}
	return graph.NewPattern(name, directed, vertices, edges)
}

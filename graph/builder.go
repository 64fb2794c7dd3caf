package graph

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strconv"
)

// Builder collects vertices and edges for one Graph. The zero value builds an
// undirected graph.
type Builder struct {
	// Directed may be set at any time before Build.
	Directed bool

	ids        []string // nil while each vertex is called by its own number
	labels     []Label
	vertexText Dictionary
	edgeText   Dictionary
	ends       [][2]Vertex
	edgeLabels []Label // nil while every edge has the first label
	plainEdges bool    // the default is the only edge label so far
	loops      int
}

// Dropped counts what Build left out.
type Dropped struct {
	Loops int
	// Repeats counts edges given again with the same label; when undirected, also in reverse.
	Repeats int
}

// Grow makes room for that many more vertices and edges, which spares a large graph the copies of growing.
func (b *Builder) Grow(vertices, edges int) {
	b.labels, b.ends = slices.Grow(b.labels, vertices), slices.Grow(b.ends, edges)
}

// AddVertex adds a vertex and returns the handle that AddEdge takes: 0, 1, 2 and so on.
// An empty id stands for that number and an empty label for DefaultLabel.
// Build renumbers the vertices in the order of their ids.
func (b *Builder) AddVertex(id, label string) Vertex {
	v := Vertex(len(b.labels))
	if b.ids == nil && id == "" {
		b.labels = append(b.labels, b.vertexText.intern(label))
		return v
	}
	var digits [12]byte
	number := strconv.AppendInt(digits[:0], int64(v), 10)
	if b.ids == nil && id != string(number) {
		b.ids = make([]string, v, v+1)
		for earlier := range b.ids {
			b.ids[earlier] = strconv.Itoa(earlier)
		}
	}
	if b.ids != nil {
		if id == "" {
			id = string(number)
		}
		b.ids = append(b.ids, id)
	}
	b.labels = append(b.labels, b.vertexText.intern(label))
	return v
}

// AddEdge joins two handles that AddVertex returned. An empty label stands for DefaultLabel.
func (b *Builder) AddEdge(from, to Vertex, label string) {
	if from == to {
		b.loops++
		return
	}
	if label == "" && b.plainEdges {
		b.ends = append(b.ends, [2]Vertex{from, to})
		return
	}
	l := b.edgeText.intern(label)
	b.plainEdges = label == "" && b.edgeText.Len() == 1
	if l != 0 && b.edgeLabels == nil {
		b.edgeLabels = make([]Label, len(b.ends), len(b.ends)+1)
	}
	if b.edgeLabels != nil {
		b.edgeLabels = append(b.edgeLabels, l)
	}
	b.ends = append(b.ends, [2]Vertex{from, to})
}

// Build returns the graph, with loops dropped and repeated edges merged, and empties the builder.
// It fails if two vertices share an id or an edge names an unknown handle.
func (b *Builder) Build() (*Graph, Dropped, error) {
	defer func() { *b = Builder{Directed: b.Directed} }()
	for _, ends := range b.ends {
		if min(ends[0], ends[1]) < 0 || int(max(ends[0], ends[1])) >= len(b.labels) {
			return nil, Dropped{}, fmt.Errorf("edge %d-%d names a vertex that was not added", ends[0], ends[1])
		}
	}
	if err := b.renumberByID(); err != nil {
		return nil, Dropped{}, err
	}
	if b.edgeText.Len() == 0 {
		b.edgeText.intern(DefaultLabel)
	}
	g := &Graph{
		directed:   b.Directed,
		ids:        &identifiers{count: len(b.labels), texts: b.ids},
		labels:     b.labels,
		digest:     new(digestOnce),
		vertexText: sortLabels(&b.vertexText, b.labels),
		edgeText:   sortLabels(&b.edgeText, b.edgeLabels),
	}
	g.indexLabels()
	b.compressEdges(g)
	return g, Dropped{Loops: b.loops, Repeats: len(b.ends) - g.Size()}, nil
}

func (b *Builder) renumberByID() error {
	if b.ids == nil || strictlyAscending(b.ids) {
		return nil
	}
	ids := make([]string, len(b.ids))
	labels := make([]Label, len(b.ids))
	renumbered := make([]Vertex, len(b.ids))
	for v, old := range sortedPositions(b.ids) {
		ids[v], labels[v], renumbered[old] = b.ids[old], b.labels[old], Vertex(v)
		if v > 0 && ids[v] == ids[v-1] {
			return fmt.Errorf("two vertices have the id %q", ids[v])
		}
	}
	for i, ends := range b.ends {
		b.ends[i] = [2]Vertex{renumbered[ends[0]], renumbered[ends[1]]}
	}
	b.ids, b.labels = ids, labels
	if ids[len(ids)-1] == strconv.Itoa(len(ids)-1) {
		b.ids = nil
	}
	return nil
}

func sortLabels(d *Dictionary, labels []Label) *Dictionary {
	sorted, renumbered := d.sorted()
	for i, l := range labels {
		labels[i] = renumbered[l]
	}
	return sorted
}

func (g *Graph) indexLabels() {
	tally := make([]int, g.vertexText.Len())
	for _, l := range g.labels {
		tally[l]++
	}
	storage := make([]Vertex, len(g.labels))
	g.byLabel = make([][]Vertex, len(tally))
	for l, vertices := range tally {
		g.byLabel[l], storage = storage[:0:vertices], storage[vertices:]
	}
	for v, l := range g.labels {
		g.byLabel[l] = append(g.byLabel[l], Vertex(v))
	}
}

func (b *Builder) compressEdges(g *Graph) {
	for l := range Label(g.edgeText.Len()) {
		g.labelSets = append(g.labelSets, []Label{l})
	}
	known := map[string]labelSet{}
	if b.Directed {
		g.out, g.in = b.scatter(0), b.scatter(1)
		g.mergeRows(&g.out, known)
		g.mergeRows(&g.in, known)
	} else {
		g.out = b.scatter(1, 0) // in this order, a sorted list of edges gives sorted rows
		g.mergeRows(&g.out, known)
		g.in = g.out
	}
	g.tallyEdges()
}

func (g *Graph) tallyEdges() {
	g.edgeTally = make([]int, g.edgeText.Len())
	if g.out.sets == nil {
		g.edgeTally[0] = len(g.out.targets)
	}
	for _, set := range g.out.sets {
		for _, l := range g.labelSets[set] {
			g.edgeTally[l]++
		}
	}
	if !g.directed {
		for l := range g.edgeTally {
			g.edgeTally[l] /= 2
		}
	}
}

// mergeRows sorts each row and leaves one entry for each neighbour.
func (g *Graph) mergeRows(r *rows, known map[string]labelSet) {
	var arcs []uint64
	var labels []Label
	start, kept := 0, 0
	for v := range g.labels {
		end := r.offsets[v+1]
		if r.sets == nil {
			row := r.targets[start:end]
			if !ascends(row) {
				slices.Sort(row)
				row = slices.Compact(row)
			}
			if kept < start {
				copy(r.targets[kept:], row)
			}
			kept += len(row)
		} else {
			arcs = arcs[:0]
			for i := start; i < end; i++ {
				arcs = append(arcs, uint64(r.targets[i])<<32|uint64(r.sets[i]))
			}
			slices.Sort(arcs)
			arcs = slices.Compact(arcs)
			for i, arc := range arcs {
				labels = append(labels, Label(uint32(arc)))
				if i+1 == len(arcs) || arcs[i+1]>>32 != arc>>32 {
					r.targets[kept], r.sets[kept] = Vertex(arc>>32), g.internSet(labels, known)
					kept++
					labels = labels[:0]
				}
			}
		}
		start, r.offsets[v+1] = end, kept
	}
	r.targets = r.targets[:kept]
	if r.sets != nil {
		r.sets = r.sets[:kept]
	}
}

// ascends reports whether row is sorted and has no repeats.
func ascends(row []Vertex) bool {
	for i := 1; i < len(row); i++ {
		if row[i-1] >= row[i] {
			return false
		}
	}
	return true
}

func (g *Graph) internSet(labels []Label, known map[string]labelSet) labelSet {
	if len(labels) == 1 {
		return labelSet(labels[0])
	}
	var key []byte
	for _, l := range labels {
		key = binary.LittleEndian.AppendUint32(key, uint32(l))
	}
	set, ok := known[string(key)]
	if !ok {
		set = labelSet(len(g.labelSets))
		g.labelSets = append(g.labelSets, slices.Clone(labels))
		known[string(key)] = set
	}
	return set
}

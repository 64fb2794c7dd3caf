package space

import (
	"encoding/binary"
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// arc is one end's view of a pair of adjacent vertices.
type arc struct {
	to     int32
	kind   int32
	cycles support
}

// skeleton is an undirected graph in compressed rows, each sorted by target.
type skeleton struct {
	offsets []int
	arcs    []arc
}

func (s *skeleton) order() int         { return len(s.offsets) - 1 }
func (s *skeleton) row(x int32) []arc  { return s.arcs[s.offsets[x]:s.offsets[x+1]] }
func (s *skeleton) degree(x int32) int { return s.offsets[x+1] - s.offsets[x] }

// arcKind holds the labels between two vertices, in the graph and in the one that ages refer to.
// In an undirected graph only the outgoing side is filled.
type arcKind struct {
	out, in, otherOut, otherIn []graph.Label
}

// region is the part of the data graph among the candidates, renumbered from 0
// in ascending order. Directions and edge labels are folded into arc kinds.
type region struct {
	skeleton
	vertices []graph.Vertex
	kinds    []arcKind
}

// newRegion extracts the region of the given ascending vertices; place holds each one's position plus one.
func newRegion(q *Query, vertices []graph.Vertex, place []int32) *region {
	g, withAges := q.graph, q.usesAges()
	r := &region{vertices: vertices}
	r.offsets = make([]int, 1, len(vertices)+1)
	degrees := 0
	for _, v := range vertices {
		degrees += g.Degree(v)
	}
	r.arcs = make([]arc, 0, min(degrees, 16*len(vertices)))
	kinds := kindTable{region: r, known: map[[4]int32]int32{}, sets: map[string]int32{}}
	touched := map[graph.Vertex]bool{}
	if withAges {
		for _, e := range q.changes() {
			touched[e.From], touched[e.To] = true, true
		}
	}
	uniform := !g.Directed() && g.EdgeLabels().Len() == 1
	if uniform {
		kinds.intern(arcKind{out: []graph.Label{0}, otherOut: []graph.Label{0}})
	}
	for _, v := range vertices {
		if aged := withAges && touched[v]; aged || !uniform {
			r.appendLabelledArcs(q, v, place, &kinds, aged)
		} else {
			r.appendPlainArcs(g.Out(v), place)
		}
		r.offsets = append(r.offsets, len(r.arcs))
	}
	return r
}

func (r *region) appendPlainArcs(row []graph.Vertex, place []int32) {
	n := len(r.arcs)
	arcs := slices.Grow(r.arcs, len(row))[:n+len(row)]
	for _, w := range row {
		to := place[w] - 1
		arcs[n] = arc{to: to}
		n += int(^to >> 31 & 1)
	}
	r.arcs = arcs[:n]
}

func (r *region) appendLabelledArcs(q *Query, v graph.Vertex, place []int32, kinds *kindTable, aged bool) {
	g := q.graph
	out := g.Out(v)
	var in []graph.Vertex
	if g.Directed() {
		in = g.In(v)
	}
	for i, j := 0, 0; i < len(out) || j < len(in); {
		leaves := j == len(in) || i < len(out) && out[i] <= in[j]
		enters := i == len(out) || j < len(in) && in[j] <= out[i]
		var w graph.Vertex
		var k arcKind
		if leaves {
			w, k.out = out[i], g.OutLabels(v, i)
			i++
		}
		if enters {
			w, k.in = in[j], g.InLabels(v, j)
			j++
		}
		if place[w] == 0 {
			continue
		}
		k.otherOut, k.otherIn = k.out, k.in
		if aged {
			k.otherOut = q.other.LabelsBetween(v, w)
			if g.Directed() {
				k.otherIn = q.other.LabelsBetween(w, v)
			}
		}
		r.arcs = append(r.arcs, arc{to: place[w] - 1, kind: kinds.intern(k)})
	}
}

// keep drops the vertices and arcs whose flag is 0, and returns each kept vertex's new number.
func (r *region) keep(vertices, arcs []uint8) []int32 {
	renumbered := make([]int32, len(r.vertices))
	kept := int32(0)
	for x, alive := range vertices {
		if alive != 0 {
			renumbered[x], r.vertices[kept] = kept, r.vertices[x]
			kept++
		}
	}
	offsets := make([]int, 1, kept+1)
	next := 0
	for x, alive := range vertices {
		if alive == 0 {
			continue
		}
		for i := r.offsets[x]; i < r.offsets[x+1]; i++ {
			a := r.arcs[i]
			r.arcs[next] = arc{renumbered[a.to], a.kind, a.cycles}
			next += int(arcs[i] & vertices[a.to])
		}
		offsets = append(offsets, next)
	}
	r.vertices, r.offsets, r.arcs = r.vertices[:kept], offsets, r.arcs[:next]
	return renumbered
}

type kindTable struct {
	region *region
	known  map[[4]int32]int32
	sets   map[string]int32
}

func (t *kindTable) intern(k arcKind) int32 {
	key := [4]int32{t.setNumber(k.out), t.setNumber(k.in), t.setNumber(k.otherOut), t.setNumber(k.otherIn)}
	kind, ok := t.known[key]
	if !ok {
		kind = int32(len(t.region.kinds))
		t.region.kinds = append(t.region.kinds, k)
		t.known[key] = kind
	}
	return kind
}

func (t *kindTable) setNumber(labels []graph.Label) int32 {
	switch len(labels) {
	case 0:
		return 0
	case 1:
		return int32(labels[0]) + 1
	}
	var key []byte
	for _, l := range labels {
		key = binary.LittleEndian.AppendUint32(key, uint32(l))
	}
	if _, ok := t.sets[string(key)]; !ok {
		t.sets[string(key)] = -int32(len(t.sets)) - 1
	}
	return t.sets[string(key)]
}

func (q *Query) usesAges() bool {
	return slices.ContainsFunc(q.edges, func(e queryEdge) bool { return e.age != anyAge })
}

package space

import (
	"math/bits"
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// part says which query vertices a region vertex may play and which ones lie beside those, a bit for each modulo 64.
type part struct{ plays, beside uint64 }

// meets reports whether an arc between the two can play a query edge. It is symmetric.
func (a part) meets(b part) bool { return a.beside&b.plays != 0 && b.beside&a.plays != 0 }

// parts returns the part of each region vertex, or nil where all arcs matter.
func (s *seeder) parts(vertices int) []part {
	if s.index == nil || s.semantics == graph.Induced {
		return nil
	}
	parts := make([]part, vertices)
	for u, set := range s.sets {
		var beside uint64
		for _, d := range s.demands[u] {
			beside |= 1 << (d.to % 64)
		}
		for _, v := range set {
			p := &parts[s.mark[v]-1]
			p.plays, p.beside = p.plays|1<<(u%64), p.beside|beside
		}
	}
	return parts
}

// usefulTargets appends those of v's neighbours whose label suits a query vertex beside its part.
// Labels are quicker to look up than places, and rule out most neighbours.
func (s *seeder) usefulTargets(to []graph.Vertex, v graph.Vertex, p part) []graph.Vertex {
	var labels uint64
	for rest := p.beside; rest != 0; rest &= rest - 1 {
		labels |= s.labelBits[bits.TrailingZeros64(rest)]
	}
	return s.index.withLabels(to, s.query.graph.Out(v), labels)
}

// A region of one kind of arc is extracted in pieces of this many vertices.
const verticesPerPiece = 1 << 12

// newNarrowRegion is newRegion with only the arcs that can play a query edge.
func (s *seeder) newNarrowRegion(vertices []graph.Vertex, parts []part) *region {
	g := s.query.graph
	r := &region{vertices: vertices}
	r.offsets = make([]int, 1, len(vertices)+1)
	kinds := kindTable{region: r, known: map[[4]int32]int32{}, sets: map[string]int32{}}
	uniform, withAges := !g.Directed() && g.EdgeLabels().Len() == 1, s.query.usesAges()
	var pieces []piece
	if uniform {
		kinds.intern(arcKind{out: []graph.Label{0}, otherOut: []graph.Label{0}})
		pieces = make([]piece, (len(vertices)+verticesPerPiece-1)/verticesPerPiece)
		inParallel(s.query.threads, len(pieces), func(i int) { pieces[i] = s.extract(vertices, parts, i*verticesPerPiece) })
	}
	arcs := 0
	for _, p := range pieces {
		arcs += len(p.targets)
	}
	r.arcs = make([]arc, 0, arcs)
	for x, v := range vertices {
		start := len(r.arcs)
		if aged := withAges && s.touched.has(v); aged || !uniform {
			r.appendLabelledArcs(s.query, v, s.mark, &kinds, aged)
			r.arcs = r.arcs[:start+len(slices.DeleteFunc(r.arcs[start:], func(a arc) bool { return !parts[x].meets(parts[a.to]) }))]
		} else {
			p, i := &pieces[x/verticesPerPiece], x%verticesPerPiece
			for _, y := range p.targets[p.offsets[i]:p.offsets[i+1]] {
				r.arcs = append(r.arcs, arc{to: y})
			}
		}
		r.offsets = append(r.offsets, len(r.arcs))
	}
	return r
}

// piece holds the rows of consecutive region vertices.
type piece struct {
	offsets []int
	targets []int32
}

// extract returns the piece that starts at the given vertex. Each kind of lookup has a pass of its own, so that its waits overlap.
func (s *seeder) extract(vertices []graph.Vertex, parts []part, first int) piece {
	vertices = vertices[first:min(len(vertices), first+verticesPerPiece)]
	p := piece{offsets: make([]int, len(vertices)+1)}
	var useful []graph.Vertex
	for i, v := range vertices {
		useful = s.usefulTargets(useful, v, parts[first+i])
		p.offsets[i+1] = len(useful)
	}
	p.targets = make([]int32, len(useful))
	for i, w := range useful {
		p.targets[i] = s.mark[w] - 1
	}
	for x, start := 0, 0; x < len(vertices); x++ {
		for i, y := range p.targets[start:p.offsets[x+1]] {
			// All ones where the arc is of no use.
			far := parts[max(0, y)]
			p.targets[start+i] = y | isZero(parts[first+x].beside&far.plays) | isZero(far.beside&parts[first+x].plays)
		}
		start = p.offsets[x+1]
	}
	kept := 0
	for x, start := 0, 0; x < len(vertices); x++ {
		for _, y := range p.targets[start:p.offsets[x+1]] {
			p.targets[kept] = y
			kept += int(^y >> 31 & 1)
		}
		start, p.offsets[x+1] = p.offsets[x+1], kept
	}
	p.targets = p.targets[:kept]
	return p
}

// isZero returns -1 for 0, and else 0.
func isZero(bits uint64) int32 { return int32((bits|-bits)>>63) - 1 }

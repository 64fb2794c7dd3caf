package graph

// labelSet indexes Graph.labelSets. Set l is the lone label l; the sets of
// parallel edges follow.
type labelSet int32

// rows is one direction of adjacency: compressed rows, and replacements for
// the few rows that changes touch.
type rows struct {
	offsets []int
	targets []Vertex
	sets    []labelSet // nil when every edge has label 0
	patch   *patch
}

type row struct {
	targets []Vertex
	sets    []labelSet
}

const patchFilterWords = 64

type patch struct {
	filter [patchFilterWords]uint64 // spares most rows the map lookup
	rows   map[Vertex]row
}

func (p *patch) put(v Vertex, r row) {
	p.filter[uint32(v)/64%patchFilterWords] |= 1 << (uint32(v) % 64)
	p.rows[v] = r
}

func (p *patch) mayHold(v Vertex) bool {
	return p != nil && p.filter[uint32(v)/64%patchFilterWords]>>(uint32(v)%64)&1 != 0
}

func (r *rows) targetsOf(v Vertex) []Vertex {
	if r.patch.mayHold(v) {
		if patched, ok := r.patch.rows[v]; ok {
			return patched.targets
		}
	}
	end := r.offsets[v+1]
	return r.targets[r.offsets[v]:end:end]
}

func (r *rows) setAt(v Vertex, i int) labelSet {
	if r.patch.mayHold(v) {
		if patched, ok := r.patch.rows[v]; ok {
			return patched.sets[i]
		}
	}
	if r.sets == nil {
		return 0
	}
	return r.sets[r.offsets[v]+i]
}

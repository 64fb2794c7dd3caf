package vf3

import (
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// forwardCheck refutes an extension that leaves a later pattern vertex without a data vertex. It is exact and
// learns nothing. It keeps the options of those vertices for each state in hand, so that a check takes
// a few bit tests, far less than entering the state. It ignores edge labels.
type forwardCheck struct {
	// frontier holds, by the size of a state, its unmatched neighbours other than the next vertex.
	// It ends where nothing is left to check.
	frontier [][]awaited
	// ready is the size up to which the options are those of the states in hand.
	ready   int
	induced bool
	rows    rowCache
}

// awaited is a pattern vertex that is still to match.
type awaited struct {
	depth int
	// before is its position in the frontier of the size before, or -1 if it is new.
	before int
	// wants is its contact with the vertex that is matched next.
	wants contact
	// mark is that of its options under induced semantics.
	mark       mark
	candidates vertexSet
	// options may also hold vertices that fit rules out. Most checks succeed
	// at the first, so a list is shared with the parent unless an edge narrows it.
	options, storage []graph.Vertex
}

// newForwardCheck follows, under mono semantics, only the vertices that close a cycle: the others seldom run out of options.
func newForwardCheck(p *Plan) forwardCheck {
	f := forwardCheck{induced: p.q.induced}
	sizes := len(p.order) - 1
	if !f.induced {
		sizes = max(p.cyclesEnd-1, 0)
	}
	f.frontier = make([][]awaited, sizes)
	for size := 1; size < sizes; size++ {
		for depth := size + 1; depth < len(p.order); depth++ {
			links := p.levels[depth].links
			if links[0].depth >= size || !f.induced && links[len(links)-1].depth < size {
				continue
			}
			a := awaited{depth: depth, wants: contactAt(links, size), candidates: p.levels[depth].candidates}
			for _, l := range links {
				if l.depth < size {
					a.mark.rows[l.side]++
				}
			}
			a.before = slices.IndexFunc(f.frontier[size-1], func(b awaited) bool { return b.depth == depth })
			f.frontier[size] = append(f.frontier[size], a)
		}
	}
	if sizes > 1 {
		f.rows = newRowCache(p.q)
	}
	return f
}

func contactAt(links []link, depth int) (c contact) {
	for _, l := range links {
		if l.depth == depth {
			c |= 1 << l.side
		}
	}
	return c
}

// admits reports whether each awaited vertex keeps an option if v extends s.
// It must see each extension that is pushed, for that is how it learns that its options are out of date.
func (f *forwardCheck) admits(s *state, v graph.Vertex) bool {
	size := len(s.partial)
	if f.ready < size {
		f.narrow(s)
	}
	f.ready = size
	frontier := f.frontier[size]
	if len(frontier) == 0 {
		return true
	}
	r := f.rows.of(v)
next:
	for i := range frontier {
		a := &frontier[i]
		if !f.induced && a.wants == 0 {
			continue
		}
		for len(a.options) > 0 && !f.fits(s, a, a.options[0]) {
			a.options = a.options[1:]
		}
		for _, w := range a.options {
			if f.serves(r.contact(w), a.wants) && w != v && f.fits(s, a, w) {
				continue next
			}
		}
		return false
	}
	return true
}

// fits is whether w is an option, given that it has the edges to the state that a needs.
func (f *forwardCheck) fits(s *state, a *awaited, w graph.Vertex) bool {
	m := s.marks[w]
	return (m == a.mark || !f.induced && !m.matched) && a.candidates.has(w)
}

func (f *forwardCheck) serves(has, wants contact) bool {
	return has == wants || !f.induced && has&wants == wants
}

// narrow derives the options of s from those of its parent.
func (f *forwardCheck) narrow(s *state) {
	size := len(s.partial)
	newest := s.partial[size-1]
	for i := range f.frontier[size] {
		a := &f.frontier[size][i]
		var joined contact
		if a.before < 0 {
			a.options = row(s.q.g, newest, s.levels[a.depth].links[0].side)
		} else {
			before := &f.frontier[size-1][a.before]
			a.options, joined = before.options, before.wants
		}
		if joined == 0 && a.wants == 0 {
			continue
		}
		r, kept := f.rows.of(newest), a.storage[:0]
		for _, w := range a.options {
			if (joined == 0 || f.serves(r.contact(w), joined)) && f.fits(s, a, w) {
				kept = append(kept, w)
			}
		}
		a.options, a.storage = kept, kept
	}
}

package exact

import (
	"math/bits"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/space"
	"github.com/countercheck/countercheck/internal/engine/vector"
)

const maxEngineOrder = 64

// set is a set of query vertices.
type set uint64

func only(u int) set         { return 1 << (uint(u) % maxEngineOrder) }
func (s set) has(u int) bool { return s&only(u) != 0 }
func (s set) first() int     { return bits.TrailingZeros64(uint64(s)) % maxEngineOrder }
func (s set) rest() set      { return s & (s - 1) }
func (s set) size() int      { return bits.OnesCount64(uint64(s)) }

// domain is what an unassigned query vertex may still become. It stays implicit,
// standing for the whole candidate set, until a neighbour is assigned.
type domain struct {
	list    []int32 // classes, when explicit; some may have been used up since
	size    int64   // members left in them
	overlap set     // at least the vertices that can collide with this one
	cause   set     // the assigned vertices that shaped list
	edges   set     // neighbours, less those whose edge every remaining choice meets
	tied    set     // the query vertices that this one stands for; see collisions
}

// class is the search's state of one class of data vertices.
type class struct {
	marks  set // the vertices whose first explicit list held it
	member set // the vertices whose candidate set holds it
	owners set // the vertices assigned to it
	left   int32
	beside int32 // assigned vertices adjacent to it, under induced semantics
}

// engine is the decomposing search, for queries of up to 64 vertices.
type engine struct {
	*meter
	space     *space.Quotient
	injective bool
	induced   bool
	neighbors [maxEngineOrder]set
	links     [][maxEngineOrder]*space.Link
	near      []set // under induced semantics, who has a candidate in or beside each class

	all      set
	assigned set
	explicit set
	narrowed set // explicit vertices whose list has shrunk since it was marked
	conflict set // after a count of zero, the assigned vertices that cause it
	domains  [maxEngineOrder]domain
	marked   [maxEngineOrder][]int32 // each explicit vertex's first list
	images   [maxEngineOrder]int32
	classes  []class

	trail    []formerDomain
	stamps   []uint32 // scratch for each class, valid when equal to stamp
	stamp    uint32
	lists    vector.Stack // holds the explicit lists
	kinds    [1 << kindBits]groupHistory
	pending  []byte // a stack of the keys whose counts are under way
	cache    cache
	distinct distinctCounter

	strategy strategy
	joiner   *joiner // nil until a strategy joins, and under semantics other than mono
	wasted   int64   // the steps of failed joins
}

// Candidate sets this small are explicit from the start, so that the search may begin with them anywhere.
const smallSet = 8

func newEngine(s *space.Quotient, o Options, m *meter) *engine {
	e := &engine{
		meter:     m,
		space:     s,
		injective: s.Semantics != graph.Homo,
		induced:   s.Semantics == graph.Induced,
		lists:     vector.Stack{Plain: o.Plain},
		links:     make([][maxEngineOrder]*space.Link, s.Order()),
		classes:   make([]class, len(s.Sizes)),
		stamps:    make([]uint32, len(s.Sizes)),
		all:       1<<s.Order() - 1,
		strategy:  basic,
		cache:     newCache(o.CacheBytes),
	}
	for x, size := range s.Sizes {
		e.classes[x].left = size
	}
	for u, candidates := range s.Candidates {
		for _, x := range candidates {
			e.classes[x].member |= only(u)
		}
		for i := range s.Links[u] {
			link := &s.Links[u][i]
			e.links[u][link.To] = link
			e.neighbors[u] |= only(link.To)
		}
	}
	if e.induced {
		e.findNear()
	}
	for u, candidates := range s.Candidates {
		e.domains[u] = domain{edges: e.neighbors[u], tied: only(u)}
		for _, x := range candidates {
			e.domains[u].overlap |= e.rivals(x)
		}
	}
	for u, candidates := range s.Candidates {
		if len(candidates) <= smallSet {
			e.adopt(u, candidates, 0)
		}
	}
	return e
}

func (e *engine) findNear() {
	e.near = make([]set, len(e.classes))
	for x := range e.classes {
		e.near[x] = e.classes[x].member
		for _, y := range e.space.Adjacency.Row(int32(x)) {
			e.near[x] |= e.classes[y].member
		}
	}
}

// rivals returns the vertices that, by their candidate sets, could be hindered by a use of x.
func (e *engine) rivals(x int32) set {
	switch {
	case e.induced:
		return e.near[x]
	case e.injective:
		return e.classes[x].member
	}
	return 0
}

// holds reports whether w's domain includes class x, used up or not.
func (e *engine) holds(w int, x int32) bool {
	d := &e.domains[w]
	if !e.explicit.has(w) {
		return e.classes[x].member&d.tied == d.tied
	}
	return e.classes[x].marks.has(w) && (!e.narrowed.has(w) || vector.Contains(d.list, x))
}

// allows reports whether u can take a member of any given class now.
func (e *engine) allows(u int, x int32) bool {
	c := &e.classes[x]
	return c.left > 0 && e.holds(u, x) && (!e.induced || int(c.beside) == (e.neighbors[u]&e.assigned).size())
}

// holders returns the explicit vertices of among whose domain includes x.
func (e *engine) holders(x int32, among set) set {
	holders := e.classes[x].marks & among
	for doubt := holders & e.narrowed; doubt != 0; doubt = doubt.rest() {
		if w := doubt.first(); !vector.Contains(e.domains[w].list, x) {
			holders &^= only(w)
		}
	}
	return holders
}

// hinders reports whether the use of x can matter to the group.
func (e *engine) hinders(x int32, group set) bool {
	if implicit := group &^ e.explicit; e.rivals(x)&implicit != 0 {
		return true
	}
	return e.injective && e.holders(x, group) != 0
}

// causeOf returns assigned vertices that are enough to make the group what it is.
func (e *engine) causeOf(group set) set {
	var cause set
	for s := group; s != 0; s = s.rest() {
		cause |= e.domains[s.first()].cause
	}
	for s := e.assigned &^ cause; s != 0; s = s.rest() {
		if e.hinders(e.images[s.first()], group) {
			cause |= only(s.first())
		}
	}
	return cause
}

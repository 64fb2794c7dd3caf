package exact

// Steps charged for fixed work, beside one for each class read.
const (
	stepsPerTry        = 4
	stepsPerAssignment = 16
)

// move is the assignment of one vertex, with what it takes to undo it.
type move struct {
	vertex   int
	rest     set // the vertices that remain
	touched  set // those whose former domains are on the trail
	shrunk   set // those that lost a member to the assignment
	explicit set
	narrowed set
	trail    int
	lists    int
}

type formerDomain struct {
	vertex int
	domain domain
}

// prepare returns the move that assigns u. It can be made and undone many times.
func (e *engine) prepare(u int, group set) move {
	return move{vertex: u, rest: group &^ only(u), explicit: e.explicit, narrowed: e.narrowed, trail: len(e.trail), lists: e.lists.Height()}
}

// touch saves w's domain before the move first changes it.
func (e *engine) touch(m *move, w int) {
	if !m.touched.has(w) {
		m.touched |= only(w)
		e.trail = append(e.trail, formerDomain{w, e.domains[w]})
	}
}

// assign maps the move's vertex to a member of x. If that leaves some vertex
// without a candidate it sets the conflict and returns false. Either way, undo must follow.
func (e *engine) assign(m *move, x int32) bool {
	u := m.vertex
	e.steps += stepsPerAssignment
	e.assigned |= only(u)
	e.images[u] = x
	m.touched, m.shrunk = 0, 0
	changed := e.domains[u].edges & m.rest
	if e.induced {
		changed |= m.rest & e.explicit
	}
	if e.injective {
		e.take(m, x, m.rest&^changed)
	}
	for s := m.shrunk; s != 0; s = s.rest() {
		if e.domains[s.first()].size == 0 {
			e.conflict = e.causeOf(only(s.first()))
			return false
		}
	}
	// Explicit lists go first: they are the ones that run empty.
	var smaller set
	for _, pending := range [2]set{changed & m.explicit, changed &^ m.explicit} {
		for ; pending != 0; pending = pending.rest() {
			w := pending.first()
			e.touch(m, w)
			before := len(e.domains[w].list)
			if !e.adopt(w, e.follow(u, x, w), only(u)) {
				e.conflict = e.domains[w].cause
				return false
			}
			if len(e.domains[w].list) != before {
				smaller |= only(w)
			}
		}
	}
	return e.propagate(m, smaller)
}

func (e *engine) take(m *move, x int32, others set) {
	e.classes[x].left--
	e.classes[x].owners |= only(m.vertex)
	m.shrunk = e.holders(x, others)
	for s := m.shrunk; s != 0; s = s.rest() {
		e.domains[s.first()].size--
	}
	if e.induced {
		e.shade(x, 1)
	}
}

func (e *engine) shade(x, change int32) {
	row := e.space.Adjacency.Row(x)
	e.steps += int64(len(row))
	for _, y := range row {
		e.classes[y].beside += change
	}
}

func (e *engine) undo(m *move) {
	u, x := m.vertex, e.images[m.vertex]
	for s := e.explicit &^ m.explicit; s != 0; s = s.rest() {
		e.unmark(s.first())
	}
	for i := m.trail; i < len(e.trail); i++ {
		e.domains[e.trail[i].vertex] = e.trail[i].domain
	}
	e.trail = e.trail[:m.trail]
	e.explicit, e.narrowed = m.explicit, m.narrowed
	e.lists.Drop(m.lists)
	e.assigned &^= only(u)
	if !e.injective {
		return
	}
	e.classes[x].left++
	e.classes[x].owners &^= only(u)
	for s := m.shrunk; s != 0; s = s.rest() {
		e.domains[s.first()].size++
	}
	if e.induced {
		e.shade(x, -1)
	}
}

func (e *engine) unmark(w int) {
	for _, y := range e.marked[w] {
		e.classes[y].marks &^= only(w)
	}
}

// follow returns the classes in w's domain that suit u's being x. They may lie on top of the list stack.
func (e *engine) follow(u int, x int32, w int) []int32 {
	list, started := e.domains[w].list, e.explicit.has(w)
	for from := e.domains[u].tied; from != 0; from = from.rest() {
		for to := e.neighbors[from.first()] & e.domains[w].tied; to != 0; to = to.rest() {
			row := e.links[from.first()][to.first()].Row(x)
			if started {
				row = e.intersect(list, row)
			}
			list, started = row, true
		}
	}
	return list
}

func (e *engine) intersect(a, b []int32) []int32 {
	e.steps += int64(stepsPerTry + min(len(a), len(b)))
	return e.lists.Intersect(a, b)
}

// adopt makes the usable classes of list w's explicit domain, and reports whether there are any.
func (e *engine) adopt(w int, list []int32, cause set) bool {
	d := &e.domains[w]
	mark := only(w) &^ e.explicit
	e.narrowed |= only(w) & e.explicit
	e.explicit |= only(w)
	if e.induced {
		list, cause = e.unshaded(w, list), e.assigned
	}
	kept, n := e.lists.Reserve(len(list)), 0
	var size int64
	var marks, members set
	classes, tied := e.classes, d.tied
	for _, y := range list {
		c := &classes[y]
		if c.member&tied != tied {
			continue
		}
		if c.left == 0 {
			cause |= c.owners
			continue
		}
		kept[n] = y
		n++
		size += int64(c.left)
		marks |= c.marks
		members |= c.member
		c.marks |= mark
	}
	e.steps += int64(stepsPerTry + len(list))
	e.lists.Keep(n)
	if d.list, d.size = kept[:n], size; mark != 0 {
		e.marked[w] = d.list
	}
	d.cause |= cause
	if e.induced {
		marks = 0
		for _, y := range d.list {
			marks |= e.near[y]
		}
	}
	d.overlap &= marks | members&^e.explicit
	return n > 0
}

// unshaded keeps the classes that are adjacent to no assigned vertex but w's own neighbours.
func (e *engine) unshaded(w int, list []int32) []int32 {
	allowed := int32((e.neighbors[w] & e.assigned).size())
	kept := e.lists.Reserve(len(list))[:0]
	for _, y := range list {
		if e.classes[y].beside == allowed {
			kept = append(kept, y)
		}
	}
	e.lists.Keep(len(kept))
	return kept
}

// withExplicit calls body with u's domain explicit, unless it is empty.
func (e *engine) withExplicit(u int, body func()) {
	before, explicit, lists := e.domains[u], e.explicit, e.lists.Height()
	if e.adopt(u, e.space.Candidates[u], 0) {
		body()
	} else {
		e.conflict = e.domains[u].cause
	}
	e.unmark(u)
	e.domains[u], e.explicit = before, explicit
	e.lists.Drop(lists)
}

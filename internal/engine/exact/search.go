package exact

import "github.com/countercheck/countercheck/internal/engine/natural"

func (e *engine) countRest() natural.Number { return e.count(e.all &^ e.assigned) }

func (e *engine) pinned(pins []Pin, body func()) {
	if e.space.Empty() || e.stopped() {
		return
	}
	if len(pins) == 0 {
		body()
		return
	}
	u, x := pins[0].Vertex, pins[0].Class
	e.steps += stepsPerTry
	if !e.allows(u, x) {
		return
	}
	m := e.prepare(u, e.all&^e.assigned)
	if e.assign(&m, x) {
		e.pinned(pins[1:], body)
	}
	e.undo(&m)
}

// count returns the number of ways to assign the given vertices. When that is zero it sets the conflict.
func (e *engine) count(vertices set) natural.Number {
	product := natural.Of(1)
	for vertices != 0 {
		group, linked := e.groupOf(vertices.first(), vertices)
		vertices &^= group
		n := e.countGroup(group, linked)
		if n.IsZero() {
			return n
		}
		product = product.Times(n)
	}
	return product
}

// groupOf returns the vertices that edges and shared candidates connect to u, and those of them that have an edge.
func (e *engine) groupOf(u int, vertices set) (group, linked set) {
	group = only(u)
	for frontier := group; frontier != 0; {
		w := frontier.first()
		reached := e.domains[w].edges & vertices
		if reached != 0 {
			linked |= only(w)
		}
		reached |= e.colliders(w, vertices&^group&^reached)
		frontier = frontier.rest() | reached&^group
		group |= reached
		e.steps++
	}
	return group, linked
}

// colliders returns the vertices of among that may collide with w. Each side knows a superset; both must agree.
func (e *engine) colliders(w int, among set) set {
	colliders := e.domains[w].overlap & among
	for s := colliders; s != 0; s = s.rest() {
		if !e.domains[s.first()].overlap.has(w) {
			colliders &^= only(s.first())
		}
	}
	return colliders
}

func (e *engine) countGroup(group, linked set) natural.Number {
	simple := linked == 0 && group&^e.explicit == 0
	if simple && group.rest() == 0 {
		return natural.Of(uint64(e.domains[group.first()].size))
	}
	if simple && !e.induced && group.size() <= quickDistinct {
		return e.solve(group, linked, nil)
	}
	if u, forced := e.forced(linked); forced {
		return e.branch(u, group)
	}
	return e.countCached(group, linked)
}

// forced finds a vertex with only one class left, which is assigned without further thought.
func (e *engine) forced(linked set) (int, bool) {
	for s := linked & e.explicit; s != 0; s = s.rest() {
		if len(e.domains[s.first()].list) == 1 {
			return s.first(), true
		}
	}
	return 0, false
}

// solve counts one group by the cheapest rule that applies. Its job is nil unless threads share it.
func (e *engine) solve(group, linked set, j *job) (n natural.Number) {
	if linked == 0 {
		if implicit := group &^ e.explicit; implicit != 0 {
			e.withExplicit(implicit.first(), func() { n = e.count(group) })
			return n
		}
		if n, ok := e.countDistinct(group); ok {
			if n.IsZero() {
				e.conflict = e.causeOf(group)
			}
			return n
		}
	} else if e.strategy.joins && e.joiner != nil {
		return e.joinOrBranch(group, linked, j)
	} else if part := e.separable(group, linked); part != 0 {
		return e.countApart(part, group&^part)
	}
	return e.branchOn(e.choose(group, linked), group, j)
}

func (e *engine) branchOn(u int, group set, j *job) (n natural.Number) {
	if j != nil {
		return e.branchTogether(j.divide(u, e.listOf(u)), group)
	}
	if e.explicit.has(u) {
		return e.branch(u, group)
	}
	e.withExplicit(u, func() { n = e.branch(u, group) })
	return n
}

// branch sums over the classes of the explicit vertex u.
func (e *engine) branch(u int, group set) natural.Number {
	var sum natural.Number
	conflict := e.domains[u].cause
	m := e.prepare(u, group)
	for _, x := range e.domains[u].list {
		members := uint64(e.classes[x].left)
		if members == 0 {
			conflict |= e.classes[x].owners
			continue
		}
		if e.stopped() {
			sum, conflict = natural.Number{}, 0
			break
		}
		var n natural.Number
		if e.assign(&m, x) {
			n = e.count(m.rest)
		}
		e.undo(&m)
		if !n.IsZero() {
			sum = sum.Plus(n.Scaled(members))
			continue
		}
		if !e.conflict.has(u) { // the failure owes nothing to u, so its other classes fail too
			return natural.Number{}
		}
		conflict |= e.conflict
	}
	e.conflict = conflict &^ only(u)
	return sum
}

// eachChoice calls body after each assignment of u that survives, with the members that it stands for.
func (e *engine) eachChoice(u int, group set, wanted func(class int32) bool, body func(class int32, members uint64)) {
	if !e.explicit.has(u) {
		e.withExplicit(u, func() { e.eachChoice(u, group, wanted, body) })
		return
	}
	m := e.prepare(u, group)
	for _, x := range e.domains[u].list {
		members := uint64(e.classes[x].left)
		if members == 0 || e.stopped() || wanted != nil && !wanted(x) {
			continue
		}
		if e.assign(&m, x) {
			body(x, members)
		}
		e.undo(&m)
	}
}

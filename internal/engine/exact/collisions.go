package exact

import "github.com/countercheck/countercheck/internal/engine/natural"

const (
	maxCollisionTerms = 64
	// A vertex without edges costs little where it is, so it is taken apart only for this many terms.
	maxTermsForOne = 2
)

// separable returns a part of the group that shares candidates but no edge with
// the rest, if counting the two apart looks cheaper than branching; else nothing.
func (e *engine) separable(group, linked set) set {
	if e.induced || !e.strategy.subtracts {
		return 0
	}
	var best set
	bestTerms := maxCollisionTerms + 1
	for open := group; open != 0; {
		part := e.joinedTo(open.first(), group)
		if open &^= part; part == group {
			return 0
		}
		rest := group &^ part
		limit := 0
		switch {
		case linked&rest == 0:
		case part.rest() == 0:
			if (linked & rest).size() > 3 {
				limit = maxTermsForOne
			}
		default:
			// Branching repeats one part for each choice in the other, and a term costs about one repeat.
			limit = e.fewestChoices(linked)
		}
		if limit = min(limit, bestTerms-1); limit > 0 {
			if terms := e.countTerms(part, rest, limit+1) - 1; terms <= limit {
				best, bestTerms = part, terms
			}
		}
	}
	return best
}

// joinedTo returns the vertices that edges connect to u.
func (e *engine) joinedTo(u int, group set) set {
	part := only(u)
	for frontier := part; frontier != 0; {
		reached := e.domains[frontier.first()].edges & group &^ part
		frontier = frontier.rest() | reached
		part |= reached
		e.steps++
	}
	return part
}

func (e *engine) fewestChoices(vertices set) int {
	fewest := e.choices(vertices.first())
	for ; vertices != 0; vertices = vertices.rest() {
		fewest = min(fewest, e.choices(vertices.first()))
	}
	return fewest
}

// countTerms counts the ways to pair vertices of a with vertices of b that they may collide with,
// the empty way included. It gives up above limit.
func (e *engine) countTerms(a, b set, limit int) int {
	if a == 0 {
		return 1
	}
	e.steps += stepsPerTry
	terms := e.countTerms(a.rest(), b, limit)
	for s := e.colliders(a.first(), b); s != 0 && terms <= limit; s = s.rest() {
		terms += e.countTerms(a.rest(), b&^only(s.first()), limit-terms)
	}
	return terms
}

// countApart multiplies the counts of two parts with no edge between them and
// subtracts the pairs that collide. A hanging tree is thus summed once, not once
// for each assignment of the rest.
func (e *engine) countApart(a, b set) natural.Number {
	first := e.count(a)
	if first.IsZero() {
		return first
	}
	second := e.count(b)
	if second.IsZero() {
		return second
	}
	collisions := e.collisions(a, b, a|b, false)
	if e.err != nil {
		e.conflict = 0
		return natural.Number{}
	}
	n := first.Times(second).Minus(collisions)
	if n.IsZero() {
		e.conflict = e.causeOf(a | b)
	}
	return n
}

// collisions counts the colliding pairs by exactly which vertices coincide. Each
// such pattern is a smaller query, in which the coinciding vertices are tied into one.
func (e *engine) collisions(a, b, vertices set, tied bool) natural.Number {
	if a == 0 {
		if !tied {
			return natural.Number{}
		}
		return e.count(vertices)
	}
	sum := e.collisions(a.rest(), b, vertices, tied)
	for s := e.colliders(a.first(), b); s != 0 && !e.stopped(); s = s.rest() {
		kept, gone := s.first(), a.first()
		if !e.explicit.has(kept) {
			kept, gone = gone, kept
		}
		before, narrowed, lists := e.domains[kept], e.narrowed, e.lists.Height()
		gained := e.domains[gone].edges & vertices &^ before.edges
		e.toggleEdges(kept, gained)
		if e.tie(kept, gone) {
			sum = sum.Plus(e.collisions(a.rest(), b&^only(s.first()), vertices&^only(gone), true))
		}
		e.toggleEdges(kept, gained)
		e.domains[kept], e.narrowed = before, narrowed
		e.lists.Drop(lists)
	}
	return sum
}

func (e *engine) toggleEdges(u int, neighbors set) {
	e.domains[u].edges ^= neighbors
	for ; neighbors != 0; neighbors = neighbors.rest() {
		e.domains[neighbors.first()].edges ^= only(u)
	}
}

// tie makes kept stand for gone as well, and reports whether a candidate may remain.
// If only one of them is explicit, it must be kept.
func (e *engine) tie(kept, gone int) bool {
	d, other := &e.domains[kept], &e.domains[gone]
	d.tied |= other.tied
	d.overlap &= other.overlap
	switch {
	case e.explicit.has(gone):
		return e.adopt(kept, e.intersect(d.list, other.list), other.cause)
	case e.explicit.has(kept):
		return e.adopt(kept, d.list, 0)
	}
	return true
}

package exact

import (
	"math"

	"github.com/countercheck/countercheck/internal/engine/vector"
)

// An edge is not revised when one end has this many times the classes of the other: branching on the smaller does the same.
const maxImbalance = 4

// propagate removes the classes that have no partner along some edge between explicit vertices,
// starting from the given ones. If a domain runs empty it sets the conflict and returns false.
func (e *engine) propagate(m *move, pending set) bool {
	var settled set
	for pending != 0 {
		w := e.shortest(pending)
		pending &^= only(w)
		switch d := &e.domains[w]; {
		case d.tied.rest() != 0 || d.edges&m.rest == 0:
			continue
		case len(d.list) == 1: // it is assigned next, which narrows its neighbours anyway
			return true
		}
		for s := e.domains[w].edges & m.rest & e.explicit &^ settled; s != 0; s = s.rest() {
			p := s.first()
			before := len(e.domains[p].list)
			if e.domains[p].tied.rest() == 0 && !e.revise(m, w, p) {
				return false
			}
			if 4*len(e.domains[p].list) < 3*before {
				pending |= only(p)
			}
		}
		settled |= only(w)
	}
	return true
}

func (e *engine) shortest(vertices set) int {
	best := vertices.first()
	for s := vertices.rest(); s != 0; s = s.rest() {
		if len(e.domains[s.first()].list) < len(e.domains[best].list) {
			best = s.first()
		}
	}
	return best
}

// newStamps returns two fresh values for the stamps: the one given and the next.
func (e *engine) newStamps() uint32 {
	if e.stamp > math.MaxUint32-4 {
		clear(e.stamps)
		e.stamp = 0
	}
	e.stamp += 2
	return e.stamp
}

func (e *engine) narrow(m *move, w int, list []int32, cause set) bool {
	e.touch(m, w)
	if !e.adopt(w, list, cause) {
		e.conflict = e.domains[w].cause
		return false
	}
	return true
}

// revise keeps the classes at both ends of an edge that have a partner at the other. If all
// are partners it forgets the edge, which in dense parts leaves only distinct representatives to count.
func (e *engine) revise(m *move, u, w int) bool {
	if len(e.domains[u].list) > len(e.domains[w].list) {
		u, w = w, u
	}
	from, to, link := &e.domains[u], &e.domains[w], e.links[u][w]
	if len(to.list) > maxImbalance*len(from.list) {
		return true
	}
	open := e.newStamps()
	reached, cause, usable := open+1, from.cause|to.cause, 0
	for _, y := range to.list {
		if c := &e.classes[y]; c.left == 0 {
			cause |= c.owners
		} else {
			e.stamps[y] = open
			usable++
		}
	}
	room := e.lists.Reserve(len(from.list) + 2*len(to.list) + vector.Slack)
	keptFrom, keptTo, scratch := room[:0], room[len(from.list):len(from.list)], room[len(from.list)+len(to.list):]
	complete, lost, steps := true, false, stepsPerAssignment+2*len(to.list)
	for _, x := range from.list {
		c := &e.classes[x]
		if c.left == 0 {
			cause |= c.owners
			continue
		}
		row := link.Row(x)
		if len(row) > 4*len(to.list) {
			row = vector.Intersect(scratch, row, to.list, e.lists.Plain)
			steps += 4 * len(to.list)
		}
		steps += stepsPerTry + len(row)
		// A class's last member cannot be its own partner, and need not be.
		itself, wanted := e.stamps[x], usable
		alone := e.injective && c.left == 1 && itself >= open
		if alone {
			e.stamps[x], cause, wanted = 0, cause|c.owners, usable-1
		}
		partners := 0
		for _, y := range row {
			if e.stamps[y] >= open {
				e.stamps[y] = reached
				partners++
			}
		}
		if alone {
			e.stamps[x] = itself
		}
		if partners == 0 {
			lost = true
			continue
		}
		keptFrom, complete = append(keptFrom, x), complete && partners == wanted
	}
	e.steps += int64(steps)
	for _, y := range to.list {
		if e.stamps[y] == reached {
			keptTo = append(keptTo, y)
		}
	}
	if lost || len(keptTo) < usable {
		e.lists.Keep(len(from.list) + len(keptTo))
	}
	if lost && !e.narrow(m, u, keptFrom, cause) || len(keptTo) < usable && !e.narrow(m, w, keptTo, cause) {
		return false
	}
	if complete && !e.induced {
		e.touch(m, u)
		e.touch(m, w)
		from.edges &^= only(w)
		to.edges &^= only(u)
	}
	return true
}

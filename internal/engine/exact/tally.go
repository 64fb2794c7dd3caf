package exact

import (
	"slices"

	"github.com/countercheck/countercheck/internal/engine/natural"
)

func (e *engine) tallyRest(t *tally) { e.tally(t, e.all&^e.assigned, natural.Of(1)) }

// tally branches in the group of the tallied vertex until that is assigned, and counts all else as usual.
func (e *engine) tally(t *tally, vertices set, weight natural.Number) {
	if e.explicit.has(t.vertex) && !e.anyWanted(t) {
		return
	}
	group, linked := e.groupOf(t.vertex, vertices)
	if weight = weight.Times(e.count(vertices &^ group)); weight.IsZero() {
		return
	}
	u := e.chooseToward(t.vertex, group, linked)
	rest := group &^ only(u)
	if u != t.vertex {
		e.eachChoice(u, group, nil, func(_ int32, members uint64) { e.tally(t, rest, weight.Scaled(members)) })
		return
	}
	if !linked.has(u) && !e.induced && e.explicit.has(u) {
		e.tallyUnlinked(t, group, linked, weight)
		return
	}
	e.eachChoice(u, group, t.wanted, func(x int32, members uint64) {
		if n := e.count(rest); !n.IsZero() {
			t.add(x, n.Times(weight).Scaled(members))
		}
	})
}

// tallyUnlinked handles a tallied vertex without edges. Classes that only the same
// edgeless vertices compete for leave the rest the same count, so one of them is tried for all.
func (e *engine) tallyUnlinked(t *tally, group, linked set, weight natural.Number) {
	type outcome struct {
		rivals set
		count  natural.Number
	}
	var storage [16]outcome
	known := storage[:0]
	m := e.prepare(t.vertex, group)
	for _, x := range e.domains[t.vertex].list {
		members := uint64(e.classes[x].left)
		if e.steps += stepsPerTry; members == 0 || !t.wanted(x) || e.stopped() {
			continue
		}
		o := outcome{rivals: e.holders(x, m.rest) | e.rivals(x)&m.rest&^e.explicit}
		if at := slices.IndexFunc(known, func(k outcome) bool { return k.rivals == o.rivals }); at >= 0 {
			o = known[at]
		} else {
			if e.assign(&m, x) {
				o.count = e.count(m.rest).Times(weight)
			}
			e.undo(&m)
			if o.rivals&(linked|^e.explicit) == 0 && len(known) < len(storage) {
				known = append(known, o)
			}
		}
		if !o.count.IsZero() {
			t.add(x, o.count.Scaled(members))
		}
	}
}

func (e *engine) anyWanted(t *tally) bool {
	for _, x := range e.domains[t.vertex].list {
		if e.steps++; e.classes[x].left != 0 && t.wanted(x) {
			return true
		}
	}
	return false
}

const fewTargets = 4

// chooseToward prefers the target, and then the part that holds it, because only after it can the cache help.
func (e *engine) chooseToward(target int, group, linked set) int {
	if u, forced := e.forced(linked); forced {
		return u
	}
	if !linked.has(target) {
		// With few classes, trying each and caching the rest is cheaper than branching down to the leaves.
		if linked == 0 || e.choices(target) <= fewTargets || e.colliders(target, linked) == 0 {
			return target
		}
		return e.choose(group, linked)
	}
	part := e.joinedTo(target, group)
	u := e.choose(part, part)
	if e.explicit.has(target) && e.choices(target) <= e.choices(u) {
		return target
	}
	return u
}

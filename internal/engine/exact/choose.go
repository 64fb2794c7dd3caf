package exact

import "math"

const hangingPenalty = 8

// choose picks the vertex to branch on: few classes, many edges and many rivals for
// its candidates first, since those hold a group together; hanging trees last.
func (e *engine) choose(group, linked set) int {
	if linked == 0 {
		linked = group
	}
	options := linked & e.explicit
	if options == 0 {
		options = linked
	}
	if options.rest() == 0 {
		return options.first()
	}
	core := e.coreOf(linked)
	best, bestCost := 0, math.Inf(1)
	for ; options != 0; options = options.rest() {
		u := options.first()
		degree := max(0.5, float64((e.domains[u].edges & group).size()))
		rivals := float64(e.colliders(u, group&^only(u)).size())
		cost := float64(e.choices(u)) / (degree * math.Sqrt(degree) * (1 + rivals))
		if !core.has(u) {
			cost *= hangingPenalty
		}
		if e.strategy.delays != nil {
			cost *= e.strategy.delays[u]
		}
		if cost < bestCost {
			best, bestCost = u, cost
		}
	}
	return best
}

func (e *engine) choices(u int) int { return len(e.listOf(u)) }

// listOf returns at least the classes that u can take.
func (e *engine) listOf(u int) []int32 {
	if e.explicit.has(u) {
		return e.domains[u].list
	}
	return e.space.Candidates[u]
}

// coreOf strips hanging trees. What remains lies on a cycle, or on a path between two explicit vertices.
func (e *engine) coreOf(linked set) set {
	for peeled := true; peeled; {
		peeled = false
		for s := linked; s != 0; s = s.rest() {
			u := s.first()
			if edges := e.domains[u].edges & linked; edges == 0 || edges.rest() == 0 && !e.explicit.has(u) {
				linked &^= only(u)
				peeled = true
			}
			e.steps++
		}
	}
	return linked
}

package aware

import (
	"cmp"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/space"
)

// layout is a candidate space with an order of its query vertices and a spanning tree.
type layout struct {
	// vertices is in that order: each but the first is joined to an earlier one.
	vertices []vertex
	// slots is the number of data vertices that are a candidate of anything.
	slots int
}

type vertex struct {
	// number is the vertex's own in the query.
	number int
	label  string
	// slots numbers the candidates in a way that all query vertices share.
	slots []int32
	// arcs is by ascending to. The tree's arc to the parent is arcs[parent].
	arcs   []arc
	parent int
	// broods lists, by position in arcs, tree neighbours that have one label and no edge among them.
	broods [][]int
	// elders are the earlier vertices of the brood that this vertex is in as a child.
	elders []int
}

type arc struct {
	link *space.Link
	// The reverse of this arc is vertices[to].arcs[back].
	to, back int
	inTree   bool
}

func newLayout(s *space.Space, p *graph.Pattern) *layout {
	order := coreFirst(s, p)
	position := make([]int, len(order))
	for i, u := range order {
		position[u] = i
	}
	l := &layout{vertices: make([]vertex, len(order))}
	slotOf := map[graph.Vertex]int32{}
	for i, u := range order {
		v := &l.vertices[i]
		v.number, v.label, v.parent = u, p.Vertices()[u].Label, -1
		for _, x := range s.Candidates(u) {
			slot, seen := slotOf[x]
			if !seen {
				slot = int32(len(slotOf))
				slotOf[x] = slot
			}
			v.slots = append(v.slots, slot)
		}
		for k, link := range s.Links(u) {
			v.arcs = append(v.arcs, arc{link: &s.Links(u)[k], to: position[link.To]})
		}
		slices.SortFunc(v.arcs, func(a, b arc) int { return a.to - b.to })
	}
	l.slots = len(slotOf)
	l.span()
	for u := range l.vertices {
		l.gatherBroods(u)
	}
	return l
}

// coreFirst starts at the densest part of the query, where one pinned vertex says most about the others, and ends with the leaves.
func coreFirst(s *space.Space, p *graph.Pattern) []int {
	core, joined := coreNumbers(p), make([]int, p.Order())
	rest := make([]int, p.Order())
	for u := range rest {
		rest[u] = u
	}
	var order []int
	for len(rest) > 0 {
		next := slices.MaxFunc(rest, func(u, w int) int {
			du, dw := len(p.Neighbors(u)), len(p.Neighbors(w))
			return cmp.Or(joined[u]-joined[w], core[u]-core[w], du*du*len(s.Candidates(w))-dw*dw*len(s.Candidates(u)))
		})
		order = append(order, next)
		rest = slices.DeleteFunc(rest, func(u int) bool { return u == next })
		for _, w := range p.Neighbors(next) {
			joined[w]++
		}
	}
	return order
}

// coreNumbers gives each vertex the largest k such that it is in a subgraph of minimum degree k.
func coreNumbers(p *graph.Pattern) []int {
	degree, rest := make([]int, p.Order()), make([]int, p.Order())
	for u := range degree {
		degree[u], rest[u] = len(p.Neighbors(u)), u
	}
	for len(rest) > 0 {
		least := slices.MinFunc(rest, func(u, w int) int { return degree[u] - degree[w] })
		rest = slices.DeleteFunc(rest, func(u int) bool { return u == least })
		for _, w := range p.Neighbors(least) {
			if degree[w] > degree[least] {
				degree[w]--
			}
		}
	}
	return degree
}

// span hangs each vertex from the earlier neighbour that leaves it the fewest choices.
func (l *layout) span() {
	for u := range l.vertices {
		v := &l.vertices[u]
		for k := range v.arcs {
			a := &v.arcs[k]
			a.back = l.arcTo(a.to, u)
			if a.to < u && (v.parent < 0 || l.choices(*a) < l.choices(v.arcs[v.parent])) {
				v.parent = k
			}
		}
		if v.parent >= 0 {
			up := &v.arcs[v.parent]
			up.inTree, l.vertices[up.to].arcs[up.back].inTree = true, true
		}
	}
}

// choices is the mean number of candidate edges that a candidate at the far end of a has.
func (l *layout) choices(a arc) float64 {
	return float64(a.link.Size()) / float64(len(l.vertices[a.to].slots))
}

// arcTo returns the position of the arc from u to w, or -1.
func (l *layout) arcTo(u, w int) int {
	return slices.IndexFunc(l.vertices[u].arcs, func(a arc) bool { return a.to == w })
}

func (l *layout) gatherBroods(u int) {
	v := &l.vertices[u]
	for k, a := range v.arcs {
		if !a.inTree {
			continue
		}
		child := &l.vertices[a.to]
		i := slices.IndexFunc(v.broods, func(brood []int) bool {
			return l.vertices[v.arcs[brood[0]].to].label == child.label &&
				!slices.ContainsFunc(brood, func(j int) bool { return l.arcTo(a.to, v.arcs[j].to) >= 0 })
		})
		if i < 0 {
			v.broods = append(v.broods, []int{k})
			continue
		}
		for _, j := range v.broods[i] {
			child.elders = append(child.elders, v.arcs[j].to)
		}
		v.broods[i] = append(v.broods[i], k)
	}
	v.broods = slices.DeleteFunc(v.broods, func(brood []int) bool { return len(brood) < 2 })
}

package graphlet

import (
	"cmp"
	"iter"
	"math/bits"
	"slices"

	"github.com/countercheck/countercheck/internal/splitmix"
)

// maxOrder is the most vertices of a pattern. One more has 21,147 partitions.
const maxOrder = 8

// set is a set of a shape's vertices.
type set uint8

func only(u int) set         { return 1 << u }
func (s set) has(u int) bool { return s&only(u) != 0 }
func (s set) first() int     { return bits.TrailingZeros8(uint8(s)) }
func (s set) size() int      { return bits.OnesCount8(uint8(s)) }

func (s set) members() iter.Seq[int] {
	return func(yield func(int) bool) {
		for rest := s; rest != 0 && yield(rest.first()); {
			rest &= rest - 1
		}
	}
}

// subsets yields those that are not empty.
func (s set) subsets() iter.Seq[set] {
	return func(yield func(set) bool) {
		for subset := s; subset != 0 && yield(subset); {
			subset = (subset - 1) & s
		}
	}
}

// shape is a small graph whose vertices and arcs may carry tables. Its count is the sum,
// over its homomorphisms, of the product of the tables' entries.
type shape struct {
	vertices set
	adjacent [maxOrder]set
	weight   [maxOrder]tableID
	arc      [maxOrder][maxOrder]tableID
}

func (s *shape) join(u, v int) {
	s.adjacent[u] |= only(v)
	s.adjacent[v] |= only(u)
}

// around returns the vertices that are adjacent to any of the group.
func (s *shape) around(group set) (around set) {
	for u := range group.members() {
		around |= s.adjacent[u]
	}
	return around & s.vertices
}

// component returns what is connected to the first vertex of within.
func (s *shape) component(within set) set {
	for reached := only(within.first()); ; {
		grown := reached | s.around(reached)&within
		if grown == reached {
			return reached
		}
		reached = grown
	}
}

// alike reports whether u and v have the same edges to the others of within, so that they can swap.
func (s *shape) alike(u, v int, within set) bool {
	others := within &^ only(u) &^ only(v)
	if s.weight[u] != s.weight[v] || s.arc[u][v] != s.arc[v][u] || (s.adjacent[u]^s.adjacent[v])&others != 0 {
		return false
	}
	for w := range others.members() {
		if s.arc[u][w] != s.arc[v][w] {
			return false
		}
	}
	return true
}

// renumbered returns the shape on the listed vertices, numbered in that order.
func (s *shape) renumbered(order []int) (result shape) {
	for i, u := range order {
		result.vertices |= only(i)
		result.weight[i] = s.weight[u]
		for j, v := range order {
			if s.adjacent[u].has(v) {
				result.adjacent[i] |= only(j)
				result.arc[i][j] = s.arc[u][v]
			}
		}
	}
	return result
}

func (s *shape) compare(t *shape) int {
	order := cmp.Or(slices.Compare(s.adjacent[:], t.adjacent[:]), slices.Compare(s.weight[:], t.weight[:]))
	for u := 0; order == 0 && u < maxOrder; u++ {
		order = slices.Compare(s.arc[u][:], t.arc[u][:])
	}
	return order
}

// canonical returns the same value for isomorphic shapes. The leading groups get the first numbers, one group after another.
func (s *shape) canonical(leading ...set) shape {
	var colours [maxOrder]uint64
	for u := range s.vertices.members() {
		colours[u] = uint64(s.weight[u])
		for v := range s.around(only(u)).members() {
			colours[u] += splitmix.Mix(uint64(s.around(only(v)).size())<<32 | uint64(s.arc[u][v]))
		}
	}
	n := numbering{shape: s, leading: leading}
	n.extend(s.vertices, colours)
	return n.least
}

// numbering seeks the least among the numberings that the colours cannot tell apart.
type numbering struct {
	*shape
	leading []set
	order   [maxOrder]int
	least   shape
}

func (n *numbering) extend(left set, colours [maxOrder]uint64) {
	placed := (n.vertices &^ left).size()
	if left == 0 {
		if s := n.renumbered(n.order[:placed]); n.least.vertices == 0 || s.compare(&n.least) < 0 {
			n.least = s
		}
		return
	}
	choices := left
	if at := slices.IndexFunc(n.leading, func(group set) bool { return group&left != 0 }); at >= 0 {
		choices &= n.leading[at]
	}
	var highest uint64
	for u := range choices.members() {
		highest = max(highest, colours[u])
	}
	for ; choices != 0; choices &= choices - 1 {
		u := choices.first()
		if colours[u] != highest {
			continue
		}
		refined := colours
		for v := range (left &^ only(u)).members() {
			if n.alike(u, v, n.vertices) {
				choices &^= only(v)
			}
			if n.adjacent[u].has(v) {
				refined[v] = splitmix.Mix(colours[v] + uint64(placed+1)<<32 + uint64(n.arc[u][v]))
			}
		}
		n.order[placed] = u
		n.extend(left&^only(u), refined)
	}
}

// orbits returns the classes of vertices that the shape's symmetries map onto each other.
func (s *shape) orbits() (orbits []set) {
	var forms []shape
	for u := range s.vertices.members() {
		form := s.canonical(only(u))
		if at := slices.Index(forms, form); at >= 0 {
			orbits[at] |= only(u)
		} else {
			forms, orbits = append(forms, form), append(orbits, only(u))
		}
	}
	return orbits
}

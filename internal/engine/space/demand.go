package space

import (
	"cmp"
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// need is one query edge's claim on the data edges in one direction.
type need struct {
	label graph.Label
	age   edgeAge
}

// demand is all that a query vertex asks of the arc to one of its neighbours.
type demand struct {
	to      int
	out, in []need
	cycles  support
}

// demands lists each vertex's demands by ascending neighbour.
func (q *Query) demands() [][]demand {
	all := make([][]demand, q.Order())
	at := func(u, w int) *demand {
		i, found := slices.BinarySearchFunc(all[u], w, func(d demand, w int) int { return cmp.Compare(d.to, w) })
		if !found {
			all[u] = slices.Insert(all[u], i, demand{to: w})
		}
		return &all[u][i]
	}
	for _, e := range q.edges {
		if e.removed {
			continue
		}
		n := need{e.label, e.age}
		forward := at(e.from, e.to)
		forward.out = append(forward.out, n)
		if backward := at(e.to, e.from); q.directed {
			backward.in = append(backward.in, n)
		} else {
			backward.out = append(backward.out, n)
		}
	}
	return all
}

func (d *demand) acceptsKind(k arcKind, semantics graph.Semantics) bool {
	return satisfied(d.out, k.out, k.otherOut, semantics) && satisfied(d.in, k.in, k.otherIn, semantics)
}

func (d *demand) equals(other *demand) bool {
	return d.cycles == other.cycles && slices.Equal(d.out, other.out) && slices.Equal(d.in, other.in)
}

func satisfied(needs []need, present, other []graph.Label, semantics graph.Semantics) bool {
	for _, n := range needs {
		if !offers(present, n.label) || n.age != anyAge && offers(other, n.label) != (n.age == oldEdges) {
			return false
		}
	}
	wildcard := len(needs) == 1 && needs[0].label == anyLabel
	return semantics != graph.Induced || wildcard || len(needs) == len(present)
}

func offers(present []graph.Label, wanted graph.Label) bool {
	if wanted == anyLabel {
		return len(present) > 0
	}
	return slices.Contains(present, wanted)
}

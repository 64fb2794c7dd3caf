package sample

import (
	"fmt"
	"math"
	"slices"
)

// The parts of a query that no assigned vertex is near yet are weighed once, along one spanning forest.

// span hangs each vertex on the neighbour through which the order first comes near it.
func (d *draft) span() {
	d.parent = slices.Repeat([]int{-1}, d.space.Order())
	met := make([]bool, d.space.Order())
	for _, u := range d.plan.order {
		for _, link := range d.space.Links[u] {
			if !met[u] && met[link.To] {
				d.parent[u], met[u] = link.To, true
			}
		}
		met[u] = true
		for _, link := range d.space.Links[u] {
			if !met[link.To] {
				d.parent[link.To], met[link.To] = u, true
			}
		}
	}
}

// message sums, for each class of u's parent, the images of all that hangs on u.
func (d *draft) message(u int) []float64 {
	if d.messages[u] != nil {
		return d.messages[u]
	}
	s, parent := d.space, d.parent[u]
	rivals := 0.0
	for _, link := range s.Links[parent] {
		if w := link.To; w != u && (d.parent[w] != parent || d.depthOf[w] < d.depthOf[u]) {
			rivals += d.overlap(parent, w, u)
		}
	}
	weights, link := d.distantWeights(u, func(int) bool { return true }), s.Link(parent, u)
	first, farFirst := s.Candidates[parent][0], s.Candidates[u][0]
	message := make([]float64, classRange(s, parent))
	for _, x := range s.Candidates[parent] {
		var m mass
		for _, y := range link.Row(x) {
			members := float64(s.Sizes[y])
			if m.members += members; weights != nil {
				members *= weights[y-farFirst]
			}
			m.weight += members
		}
		// A vertex on a cycle must also meet edges that this forest lacks, so its choices count for less.
		if message[x-first] = m.without(rivals); !d.hanging[u] {
			message[x-first] = math.Sqrt(message[x-first])
		}
	}
	d.messages[u] = message
	return message
}

// distantWeights multiplies the messages of u's distant children. It is nil if there are none.
func (d *draft) distantWeights(u int, distant func(w int) bool) []float64 {
	children := d.distantChildren(u, distant)
	key := fmt.Sprint(children)
	if len(children) == 1 {
		return d.message(children[0])
	}
	if len(children) > 0 && d.products[key] == nil {
		weights := slices.Clone(d.message(children[0]))
		for _, w := range children[1:] {
			for i, m := range d.message(w) {
				weights[i] = times(weights[i], m)
			}
		}
		d.products[key] = weights
	}
	return d.products[key]
}

func (d *draft) distantChildren(u int, distant func(w int) bool) (children []int) {
	for _, link := range d.space.Links[u] {
		if d.parent[link.To] == u && distant(link.To) {
			children = append(children, link.To)
		}
	}
	return children
}

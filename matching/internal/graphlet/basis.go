package graphlet

import (
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// maxSupergraphs lets every induced pattern of six vertices pass, and the denser ones of more.
const maxSupergraphs = 128

// multiple is a shape's count, taken some times.
type multiple struct {
	shape shape
	times int64
}

// combination is a sum of multiples of canonical shapes, in the order of their first mention.
type combination struct {
	multiples []multiple
	position  map[shape]int
}

func (c *combination) add(s shape, times int64) {
	s = s.canonical()
	at, known := c.position[s]
	if !known {
		if c.position == nil {
			c.position = map[shape]int{}
		}
		at = len(c.multiples)
		c.position[s], c.multiples = at, append(c.multiples, multiple{shape: s})
	}
	c.multiples[at].times += times
}

// basis writes the embeddings of s as a sum of counts of homomorphisms. It returns nil if that would be too long.
func basis(s shape, semantics graph.Semantics) []multiple {
	injective := []multiple{{s, 1}}
	switch semantics {
	case graph.Homo:
		return injective
	case graph.Induced:
		injective = supergraphs(s)
	}
	var sum combination
	for _, m := range injective {
		sum.addQuotients(&m.shape, nil, m.shape.vertices, m.times)
	}
	// Larger shapes come first, so that the smaller ones can use their tables.
	slices.SortStableFunc(sum.multiples, func(a, b multiple) int { return b.shape.vertices.size() - a.shape.vertices.size() })
	return slices.DeleteFunc(sum.multiples, func(m multiple) bool { return m.times == 0 })
}

// supergraphs writes induced embeddings as injective ones, by inclusion and exclusion over the absent edges.
func supergraphs(s shape) (all []multiple) {
	for added, level := int64(1), []multiple{{s, 1}}; len(level) > 0; added++ {
		if all = append(all, level...); len(all) > maxSupergraphs {
			return nil
		}
		var next combination
		for _, m := range level {
			for u := range s.vertices.members() {
				for v := range ((only(u) - 1) &^ m.shape.adjacent[u]).members() {
					denser := m.shape
					denser.join(u, v)
					next.add(denser, -m.times)
				}
			}
		}
		level = next.multiples
		for i := range level {
			level[i].times /= added // any of the added edges may have come last
		}
	}
	return all
}

// addQuotients adds each way in which the vertices that are left can coincide, times its Möbius value.
func (c *combination) addQuotients(s *shape, blocks []set, left set, times int64) {
	if left == 0 {
		var quotient shape
		for i, block := range blocks {
			quotient.vertices |= only(i)
			around := s.around(block)
			for j := range i {
				if around&blocks[j] != 0 {
					quotient.join(i, j)
				}
			}
		}
		c.add(quotient, times)
		return
	}
	u := left.first()
	for i, block := range blocks {
		if s.adjacent[u]&block == 0 {
			blocks[i] |= only(u)
			c.addQuotients(s, blocks, left&^only(u), -times*int64(block.size()))
			blocks[i] = block
		}
	}
	c.addQuotients(s, append(blocks, only(u)), left&^only(u), times)
}

package vf3

import (
	"slices"

	"github.com/countercheck/countercheck/graph"
)

const cachedRows, rowBits = 1024, 4096

// rowCache tests adjacency in constant time for the vertices that a search has met lately.
type rowCache struct {
	q     *query
	slots []*bitRow // by vertex modulo cachedRows
}

// bitRow is a vertex's neighbours modulo rowBits. In a larger graph a set bit is only a hint.
type bitRow struct {
	vertex graph.Vertex
	// exact says that the bits are all there is to know: the graph is small and undirected.
	exact bool
	q     *query
	bits  [rowBits / 64]uint64
}

func newRowCache(q *query) rowCache { return rowCache{q, make([]*bitRow, cachedRows)} }

// of returns the row of v, which is valid until the next call.
func (c *rowCache) of(v graph.Vertex) *bitRow {
	if r := c.slots[uint32(v)%cachedRows]; r != nil && r.vertex == v {
		return r
	}
	return c.fill(v)
}

func (c *rowCache) fill(v graph.Vertex) *bitRow {
	slot := &c.slots[uint32(v)%cachedRows]
	if *slot == nil {
		*slot = new(bitRow)
	}
	r := *slot
	*r = bitRow{vertex: v, exact: c.q.sides == 1 && c.q.g.Order() <= rowBits, q: c.q}
	for s := range c.q.sides {
		for _, w := range row(c.q.g, v, s) {
			r.bits[uint32(w)%rowBits/64] |= 1 << (uint32(w) % 64)
		}
	}
	return r
}

// contact returns the sides on which the row's vertex has w as a neighbour.
func (r *bitRow) contact(w graph.Vertex) contact {
	c := contact(r.bits[uint32(w)%rowBits/64] >> (uint32(w) % 64) & 1)
	if r.exact || c == 0 {
		return c
	}
	return r.search(w)
}

func (r *bitRow) search(w graph.Vertex) (c contact) {
	for s := range r.q.sides {
		if _, found := slices.BinarySearch(row(r.q.g, r.vertex, s), w); found {
			c |= 1 << s
		}
	}
	return c
}

// Package eliminate counts embeddings in time that hubs do not square.
//
// A search meets a hub once for each of its neighbours, and reads its row each time.
// Homomorphisms need no search: a hanging tree is one pass over its candidate edges, and a
// cycle is found from its vertex of highest degree. Embeddings are a signed sum of such counts,
// with one term for each way in which query vertices can coincide (Möbius inversion over
// partitions). So this suits large spaces in which few query vertices share candidates.
//
// With few terms it goes before the search, if the space has hubs or outgrows the
// processor's caches. Otherwise the search goes first, for steps in proportion to the
// terms. If the terms outrun their steps, the search takes over. Threads take a term each.
package eliminate

import (
	"math/bits"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/natural"
	"github.com/countercheck/countercheck/internal/engine/space"
	"github.com/countercheck/countercheck/internal/engine/vector"
)

const maxOrder = 64

// set is a set of query vertices, or of a term's nodes.
type set uint64

func only(u int) set         { return 1 << (uint(u) % maxOrder) }
func (s set) has(u int) bool { return s&only(u) != 0 }
func (s set) first() int     { return bits.TrailingZeros64(uint64(s)) % maxOrder }
func (s set) rest() set      { return s & (s - 1) }
func (s set) size() int      { return bits.OnesCount64(uint64(s)) }

// Plan holds the terms of one space. It is safe for concurrent use.
type Plan struct {
	space *space.Quotient
	terms []partition
	// common holds the classes that a set of query vertices can take together.
	common map[set][]int32
}

// partition lists the sets of query vertices that coincide.
type partition []set

func (p partition) nodeOf(vertex int) int {
	return slices.IndexFunc(p, func(block set) bool { return block.has(vertex) })
}

// coefficient returns the partition's Möbius value.
func (p partition) coefficient() (size natural.Number, negative bool) {
	size = natural.Of(1)
	for _, block := range p {
		for i := 1; i < block.size(); i++ {
			size, negative = size.Scaled(uint64(i)), !negative
		}
	}
	return size, negative
}

// NewPlan lists the terms of the non-empty s. It returns nil if there are more than
// maxTerms, under induced semantics, and for queries of over 64 vertices.
func NewPlan(s *space.Quotient, maxTerms int) *Plan {
	if s.Semantics == graph.Induced || s.Order() > maxOrder {
		return nil
	}
	p := &Plan{space: s, common: map[set][]int32{}}
	for u, classes := range s.Candidates {
		p.common[only(u)] = classes
	}
	if !p.extend(nil, 0, maxTerms) {
		return nil
	}
	// The terms with most coincidences have most cycles: if the method is to fail, let it fail early.
	slices.SortStableFunc(p.terms, func(a, b partition) int { return len(a) - len(b) })
	return p
}

// Terms returns the number of terms. Each takes at least a pass over the candidate edges.
func (p *Plan) Terms() int { return len(p.terms) }

// extend places u and all later vertices, and reports whether the terms stay within the limit.
func (p *Plan) extend(blocks partition, u, maxTerms int) bool {
	if u == p.space.Order() {
		p.terms = append(p.terms, slices.Clone(blocks))
		return len(p.terms) <= maxTerms
	}
	for i, block := range blocks {
		if p.space.Semantics == graph.Homo || !p.canJoin(block, u) {
			continue
		}
		blocks[i] |= only(u)
		within := p.extend(blocks, u+1, maxTerms)
		if blocks[i] = block; !within {
			return false
		}
	}
	return p.extend(append(blocks, only(u)), u+1, maxTerms)
}

// canJoin reports whether u and the block have a class in common. A class of mutually adjacent
// members counts as having loops. That changes no embedding, and makes its members alike in every term.
func (p *Plan) canJoin(block set, u int) bool {
	classes, known := p.common[block|only(u)]
	if known {
		return len(classes) > 0
	}
	a, b := p.common[block], p.space.Candidates[u]
	if a[0] <= b[len(b)-1] && b[0] <= a[len(a)-1] {
		classes = vector.Intersect(nil, a, b, false)
	}
	for _, link := range p.space.Links[u] {
		if block.has(link.To) {
			classes = slices.DeleteFunc(classes, func(x int32) bool { return !vector.Contains(link.Row(x), x) })
		}
	}
	p.common[block|only(u)] = classes
	return len(classes) > 0
}

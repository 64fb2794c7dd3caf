package sample

import (
	"math"
	"slices"
	"sync"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/space"
)

// Strata is the stratified graph sampler. It extends many partial embeddings by one
// vertex at a time, lines up all their extensions, and keeps one from each stratum of
// equal promise; an extension that outweighs a stratum is kept for certain. Each is
// weighted by the inverse of its chance, which keeps the total unbiased whatever the promise.
// It is safe for concurrent use.
type Strata struct {
	space   *space.Quotient
	pinned  int
	levels  []level
	promise [][]float64 // by vertex and class: a guess at the completions of one member
	gap     *Gap
	beams   sync.Pool
}

// Gap restricts two query vertices to the pairs of classes that Allows accepts.
type Gap struct {
	Head, Tail int
	Allows     func(head, tail int32) bool
}

type level struct {
	vertex    int
	forward   []*space.Link
	strangers []int // earlier vertices that must not be adjacent
	closesGap bool
}

// NewStrata plans a sampler for the non-empty s. Each run fixes the pinned vertices. The gap may be nil.
func NewStrata(s *space.Quotient, pinned []int, gap *Gap) *Strata {
	st := &Strata{space: s, pinned: len(pinned), gap: gap, promise: make([][]float64, s.Order())}
	order := planOrder(s, pinned)
	for i, u := range order {
		l := level{vertex: u}
		for _, w := range order[i+1:] {
			if link := s.Link(u, w); link != nil {
				l.forward = append(l.forward, link)
			}
		}
		for _, w := range order[:i] {
			if s.Semantics == graph.Induced && s.Link(u, w) == nil {
				l.strangers = append(l.strangers, w)
			}
			l.closesGap = l.closesGap || gap != nil && (gap.Head == u && gap.Tail == w || gap.Head == w && gap.Tail == u)
		}
		st.levels = append(st.levels, l)
	}
	// A class promises the product of its rows' weights over all later neighbours.
	for _, l := range slices.Backward(st.levels) {
		st.promise[l.vertex] = memberWeights(s, l.vertex)
		for _, link := range l.forward {
			multiplyByRows(s, l.vertex, link, st.promise[l.vertex], st.farWeights(l.vertex, link.To, order))
			normalize(st.promise[l.vertex])
		}
	}
	for u, promise := range st.promise {
		for _, x := range s.Candidates[u] {
			promise[x-s.Candidates[u][0]] /= float64(s.Sizes[x])
		}
	}
	return st
}

// farWeights counts w's own promise only from its first neighbour, lest it be multiplied in many times.
func (st *Strata) farWeights(u, w int, order []int) []float64 {
	if order[slices.IndexFunc(order, func(p int) bool { return st.space.Link(w, p) != nil })] == u {
		return st.promise[w]
	}
	weights := memberWeights(st.space, w)
	for i, promise := range st.promise[w] {
		if promise == 0 {
			weights[i] = 0
		}
	}
	return weights
}

// planOrder starts where the query is most constrained and closes cycles early, so that dead ends show at once.
func planOrder(s *space.Quotient, pinned []int) []int {
	density := densities(s)
	depth := peelingRounds(s)
	cost := make([]float64, s.Order())
	branching := make([]float64, s.Order())
	placed := make([]bool, s.Order())
	const unreached = 1e6
	for u := range cost {
		branching[u] = math.Log(float64(len(s.Candidates[u])))
		cost[u] = unreached + branching[u] - 2*math.Log(float64(1+len(s.Links[u]))) + depth[u]
	}
	var order []int
	for len(order) < s.Order() {
		u := cheapest(cost, placed)
		if len(order) < len(pinned) {
			u = pinned[len(order)]
		}
		order, placed[u] = append(order, u), true
		for i, link := range s.Links[u] {
			w := link.To
			branching[w] += math.Log(max(density[u][i], leastWeight))
			cost[w] = branching[w] - math.Log(float64(len(s.Links[w]))) + depth[w]
		}
	}
	return order
}

// peelingRounds gives the vertices of hanging trees a penalty that puts them after the cycles.
func peelingRounds(s *space.Quotient) []float64 {
	const hangingPenalty = 100
	penalty := make([]float64, s.Order())
	degree := make([]int, s.Order())
	var leaves []int
	for u := range degree {
		if degree[u] = len(s.Links[u]); degree[u] == 1 {
			leaves = append(leaves, u)
		}
	}
	for ; len(leaves) > 0; leaves = leaves[1:] {
		if len(s.Candidates[leaves[0]]) > 2 {
			penalty[leaves[0]] = hangingPenalty
		}
		for _, link := range s.Links[leaves[0]] {
			if degree[link.To]--; degree[link.To] == 1 {
				leaves = append(leaves, link.To)
			}
		}
	}
	return penalty
}

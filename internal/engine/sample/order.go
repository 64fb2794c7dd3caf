package sample

import (
	"math"
	"slices"

	"github.com/countercheck/countercheck/internal/engine/space"
)

// hangingVertices marks the vertices of the trees that hang off the query's cycles. A tree keeps one vertex unmarked.
func hangingVertices(s *space.Quotient) []bool {
	hanging := make([]bool, s.Order())
	degree := make([]int, s.Order())
	var leaves []int
	for u := range degree {
		if degree[u] = len(s.Links[u]); degree[u] == 1 {
			leaves = append(leaves, u)
		}
	}
	for ; len(leaves) > 0; leaves = leaves[1:] {
		if degree[leaves[0]] == 0 {
			continue
		}
		hanging[leaves[0]] = true
		for _, link := range s.Links[leaves[0]] {
			if degree[link.To]--; degree[link.To] == 1 {
				leaves = append(leaves, link.To)
			}
		}
	}
	return hanging
}

// nextStart picks the first vertex of another order: one on many short cycles, with few
// candidates, and late in the earlier orders. It returns -1 if no vertex is left that suits.
func (p *planner) nextStart(earlier [][]int) int {
	best, bestMerit := -1, math.Inf(-1)
	for u, candidates := range p.space.Candidates {
		depth := p.space.Order()
		for _, order := range earlier {
			if depth = min(depth, slices.Index(order, u)); p.twin[order[0]] == p.twin[u] {
				depth = 0
			}
		}
		if depth == 0 || p.hanging[u] && len(candidates) > 2 {
			continue
		}
		merit := float64(p.centrality(u)) + 1.5*math.Log(float64(depth)) - 0.5*math.Log(float64(len(candidates)))
		if merit > bestMerit {
			best, bestMerit = u, merit
		}
	}
	return best
}

// centrality adds u's neighbours on cycles to the most neighbours that it shares with one other vertex.
func (p *planner) centrality(u int) int {
	onCycles, shared := 0, make([]int, p.space.Order())
	for _, link := range p.space.Links[u] {
		if !p.hanging[link.To] {
			onCycles++
		}
		for _, next := range p.space.Links[link.To] {
			shared[next.To]++
		}
	}
	shared[u] = 0
	return onCycles + slices.Max(shared)
}

// orderFrom lists the query's vertices so that those on many cycles come early, and the leaves last.
func (p *planner) orderFrom(start int) []int {
	placed, reached := make([]bool, p.space.Order()), make([]bool, p.space.Order())
	cost := make([]float64, p.space.Order())
	var order []int
	for u := start; u >= 0; u = cheapest(cost, placed) {
		order, placed[u] = append(order, u), true
		for _, link := range p.space.Links[u] {
			reached[link.To] = true
		}
		for w := range cost {
			cost[w] = p.costOfPlacing(w, placed, reached)
		}
	}
	return order
}

// costOfPlacing is lowest for the vertex that should come next. That may be one without a
// placed neighbour, if two of its neighbours have one: its choices are then weighed by what they share.
func (p *planner) costOfPlacing(u int, placed, reached []bool) float64 {
	var behind, beside, ahead float64
	for _, link := range p.space.Links[u] {
		switch {
		case placed[link.To]:
			behind++
		case p.hanging[link.To]:
		case reached[link.To]:
			beside++
		default:
			ahead++
		}
	}
	const later = 1e4
	cost := 0.1*math.Log(float64(len(p.space.Candidates[u]))) - 1.2*behind - beside - 0.2*ahead
	switch {
	case behind == 0 && beside < 2:
		return cost + 3*later
	case p.hanging[u] && int(behind) == len(p.space.Links[u]):
		return cost + 2*later
	case p.hanging[u]:
		return cost + later
	}
	return cost
}

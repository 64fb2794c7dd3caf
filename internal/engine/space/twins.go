package space

import (
	"math/bits"

	"github.com/countercheck/countercheck/graph"
)

// twinLeaders returns, for each region vertex, the first vertex that is
// interchangeable with it: in the same candidate sets, and with the same arcs to
// all others. Twins may be adjacent, except under homo semantics, where an edge
// may not collapse onto one vertex and so a class must have none inside.
func (f *filter) twinLeaders() []int32 {
	r := f.region
	roles := f.roles()
	leaders := make([]int32, r.order())
	sums := make([]uint64, r.order())
	table := make([]int32, 2<<bits.Len(uint(r.order())))
	grouped := make([]bool, r.order())
	inPieces(f.query.threads, r.order(), func(_, from, to int) {
		for x := from; x < to; x++ {
			sum := scramble(roles[x], -1)
			for _, a := range r.row(int32(x)) {
				sum += scramble(a.to, a.kind)
			}
			sums[x] = sum
		}
	})
	for x := range int32(r.order()) {
		slot := int(sums[x]>>20) & (len(table) - 1)
		for ; table[slot] != 0; slot = (slot + 1) & (len(table) - 1) {
			if y := table[slot] - 1; sums[y] == sums[x] && roles[y] == roles[x] && r.swappable(x, y) {
				grouped[x], grouped[y] = true, true
				break
			}
		}
		if table[slot] == 0 {
			table[slot] = x + 1
		}
		leaders[x] = table[slot] - 1
	}
	if f.semantics == graph.Homo {
		return leaders
	}
	for x := range int32(r.order()) {
		for _, a := range r.row(x) {
			y := a.to
			if y >= x || grouped[x] {
				break
			}
			if leaders[y] == y && sums[x]+scramble(x, a.kind) == sums[y]+scramble(y, a.kind) &&
				roles[y] == roles[x] && r.swappable(x, y) {
				leaders[x], grouped[x] = y, true
			}
		}
	}
	return leaders
}

// roles numbers the region's vertices so that equal numbers mean membership of the same candidate sets.
func (f *filter) roles() []int32 {
	roles := make([]int32, f.region.order())
	successor := []int32{0}
	for _, set := range f.candidates {
		firstNew := int32(len(successor))
		for _, x := range set {
			if successor[roles[x]] < firstNew {
				successor[roles[x]] = int32(len(successor))
				successor = append(successor, 0)
			}
			roles[x] = successor[roles[x]]
		}
	}
	return roles
}

// swappable reports whether exchanging x and y maps every arc onto one of the same kind.
func (s *skeleton) swappable(x, y int32) bool {
	xs, ys := s.row(x), s.row(y)
	if len(xs) != len(ys) {
		return false
	}
	forward, backward := int32(-1), int32(-1)
	for i, j := 0, 0; i < len(xs) || j < len(ys); {
		switch {
		case i < len(xs) && xs[i].to == y:
			forward = xs[i].kind
			i++
		case j < len(ys) && ys[j].to == x:
			backward = ys[j].kind
			j++
		case i == len(xs) || j == len(ys) || xs[i].to != ys[j].to || xs[i].kind != ys[j].kind:
			return false
		default:
			i++
			j++
		}
	}
	return forward == backward
}

func scramble(a, b int32) uint64 {
	h := (uint64(uint32(a))<<32 | uint64(uint32(b+2))) * 0x9E3779B97F4A7C15
	return (h ^ h>>32) * 0xD6E8FEB86659FD93
}

package graphlet

import "math/bits"

// cliques counts the ways to map o.power mutually adjacent vertices into the bits a, which have no weights.
func (w *worker) cliques(o *operation, out *register) {
	w.sets = resized(w.sets, o.power*w.width)
	copy(w.sets, w.registers[o.a.register].words)
	out.total = w.cliquesIn(w.sets, o.power, 0)
	for i := range o.power {
		out.total = w.times(out.total, uint64(i+1))
	}
}

// cliquesIn counts the cliques of a size, at least 2, among the first set of the stack and some free vertices, which are adjacent
// to each other and to all of that set. It follows Jain and Seshadhri's Pivoter: a clique either lies among a pivot and its
// neighbours, where the pivot is free, or has a vertex that is not adjacent to it. So a large clique is never listed.
func (w *worker) cliquesIn(stack []uint64, size int, free uint64) (count uint64) {
	members, next := stack[:w.width], stack[w.width:]
	order, arcs, pivot, most := w.survey(members)
	switch {
	case size == 2:
		return w.choose(free, 2) + free*order + arcs/2
	case arcs == order*(order-1):
		return w.choose(free+order, size)
	case most <= 1:
		count = w.plus(w.choose(free, size), w.times(order, w.choose(free, size-1)))
		return w.plus(count, w.times(arcs/2, w.choose(free, size-2)))
	case free+most+1 < uint64(size) || w.stopped():
		return 0
	}
	for k, adjacent := range w.matrix[pivot*w.width:][:w.width] {
		for others := members[k] &^ adjacent; others != 0; others &= others - 1 {
			if i := k*64 + bits.TrailingZeros64(others); i != pivot {
				for j, row := range w.matrix[i*w.width:][:w.width] {
					next[j] = members[j] & row
				}
				count = w.plus(count, w.cliquesIn(next, size-1, free))
				members[k] &^= others & -others
			}
		}
	}
	members[pivot/64] &^= 1 << (pivot % 64)
	return w.plus(count, w.cliquesIn(stack, size, free+1))
}

// survey returns the vertices and the arcs of a set, and a vertex with the most neighbours in it.
func (w *worker) survey(members []uint64) (order, arcs uint64, pivot int, most uint64) {
	var best uint64 // the degree above the position
	for k, word := range members {
		for ; word != 0; word &= word - 1 {
			i := k*64 + bits.TrailingZeros64(word)
			row, degree := w.matrix[i*len(members):][:len(members)], 0
			for j, within := range members {
				degree += bits.OnesCount64(within & row[j])
			}
			order, arcs, best = order+1, arcs+uint64(degree), max(best, uint64(degree)<<32|uint64(i))
		}
	}
	w.work += int64(order)*int64(len(members)+1) + dispatchCost
	return order, arcs, int(uint32(best)), best >> 32
}

func (w *worker) choose(n uint64, k int) uint64 {
	ways := uint64(1)
	for i := range uint64(k) {
		if i >= n {
			return 0
		}
		ways = w.times(ways, n-i) / (i + 1)
	}
	return ways
}

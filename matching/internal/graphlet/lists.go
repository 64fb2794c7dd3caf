package graphlet

import (
	"math"
	"math/bits"
)

// emptyList makes out an empty list with room for all vertices, and one more.
func (w *worker) emptyList(out *register) {
	if out.dense == nil {
		out.dense, out.members = make([]uint64, w.graph.order()), make([]int32, 0, w.graph.order()+1)
	}
	for _, v := range out.members {
		out.dense[v] = 0
	}
	out.members, out.total = out.members[:0], 0
}

// put adds a vertex that is not yet a member.
func (w *worker) put(out *register, v int32, weight uint64) {
	if out.dense[v] = weight; weight != 0 {
		out.members, out.total = append(out.members, v), w.plus(out.total, weight)
	}
}

// limit returns the first vertex that is too high for a side of the root.
func (w *worker) limit(s side) int32 {
	if s == below {
		return w.root
	}
	return math.MaxInt32
}

// spreadPin needs no sums, because one row has no vertex twice.
func (w *worker) spreadPin(o *operation, out *register) {
	w.emptyList(out)
	v, from := w.registers[o.a.register].vertex, anywhere
	if o.a.depth == 0 {
		from = o.side
	}
	first, end := w.graph.arcs(v, from)
	weights, arcs, limit := w.weightsReached(o), w.values[o.arcs], w.limit(o.side)
	arc := first
	for ; arc < end && w.graph.targets[arc] < limit; arc++ {
		z := w.graph.targets[arc]
		if weight := entry(weights, z); weight != 0 {
			w.put(out, z, w.times(weight, entry(arcs, arc)))
		}
	}
	w.work += int64(2 * (arc - first))
}

// weightsReached returns the weights that a spread multiplies by, or nil.
func (w *worker) weightsReached(o *operation) []uint64 {
	if o.b != nil {
		return w.registers[o.b.register].dense
	}
	return w.values[o.weights]
}

// spread ignores the side above the root: only the root's neighbours are held to that, and their lists already are.
func (w *worker) spread(o *operation, out *register) {
	w.emptyList(out)
	a, arcs, limit := &w.registers[o.a.register], w.values[o.arcs], w.limit(o.side)
	w.prefetchMembers(o.a)
	for _, v := range a.members {
		if arcs == nil {
			w.addToRow(out, w.graph.row(v), a.dense[v], limit)
		} else {
			w.addToRowByArcs(out, w.graph.row(v), a.dense[v], limit, arcs[w.graph.rows[v].start:])
		}
	}
	reached, dense, weights := out.members, out.dense, w.weightsReached(o)
	w.work += int64(2 * len(reached))
	var total, overflow uint64
	kept := 0
	for _, z := range reached {
		weight, sum := entry(weights, z), dense[z]
		var high, carry uint64
		for range o.power {
			high, weight = bits.Mul64(weight, sum)
			overflow |= high
		}
		total, carry = bits.Add64(total, weight, 0)
		if overflow |= carry; o.totalOnly {
			weight = 0
		}
		if reached[kept], dense[z] = z, weight; weight != 0 {
			kept++
		}
	}
	out.members, out.total = reached[:kept], total
	w.overflow |= overflow
}

// addToRow cannot overflow, because no sum exceeds the total of the list that is spread.
func (w *worker) addToRow(out *register, row []int32, weight uint64, limit int32) {
	dense, members, n := out.dense, out.members[:cap(out.members)], len(out.members)
	i := 0
	for ; i < len(row) && row[i] < limit; i++ {
		z := row[i]
		before := dense[z]
		members[n], dense[z] = z, before+weight
		n += oneIf(before == 0)
	}
	out.members = members[:n]
	w.work += int64(2*i + rowCost)
}

func (w *worker) addToRowByArcs(out *register, row []int32, weight uint64, limit int32, arcs []uint64) {
	dense, members, n := out.dense, out.members[:cap(out.members)], len(out.members)
	i := 0
	for ; i < len(row) && row[i] < limit; i++ {
		z := row[i]
		before := dense[z]
		after := max(before, w.plus(before, w.times(weight, arcs[i]))) // wrapping to 0 would list z twice
		members[n], dense[z] = z, after
		n += oneIf(before == 0) & oneIf(after != 0)
	}
	out.members = members[:n]
	w.work += int64(3*i + rowCost)
}

// oneIf compiles to no branch, which would be mispredicted.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

func (w *worker) gather(o *operation, out *register) {
	w.emptyList(out)
	from, b, arcs := w.registers[o.a.register].dense, &w.registers[o.b.register], w.values[o.arcs]
	limit, part := w.limit(o.side), anywhere
	if o.half {
		part = above
	}
	w.prefetchMembers(o.b)
	for _, v := range b.members {
		first, end := w.graph.arcs(v, part)
		row := w.graph.targets[first:end]
		var sum uint64
		i := 0
		if arcs == nil {
			for ; i < len(row) && row[i] < limit; i++ {
				sum += from[row[i]] // at most the total of that list
			}
		} else {
			for arcs := arcs[first:]; i < len(row) && row[i] < limit; i++ {
				sum = w.plus(sum, w.times(from[row[i]], arcs[i]))
			}
		}
		w.work += int64(i + 2*rowCost)
		w.keep(o, out, v, w.timesPower(b.dense[v], sum, o.power))
	}
}

// keep is put for an operation whose members may be of no interest.
func (w *worker) keep(o *operation, out *register, v int32, weight uint64) {
	if o.totalOnly {
		out.total = w.plus(out.total, weight)
	} else {
		w.put(out, v, weight)
	}
}

func (w *worker) foldMasks(o *operation, out *register) {
	w.emptyList(out)
	a, b := &w.registers[o.a.register], &w.registers[o.b.register]
	w.work += int64(len(b.members) * (w.width + rowCost))
	for _, v := range b.members {
		w.keep(o, out, v, w.timesPower(b.dense[v], w.weightIn(a, w.maskOf(v)), o.power))
	}
}

func (w *worker) reach(o *operation, out *register) {
	w.emptyList(out)
	limit, weights := w.limit(o.side), w.values[o.weights]
	w.work += int64(2 * len(w.masked))
	for _, v := range w.masked {
		if v < limit {
			w.put(out, v, entry(weights, v))
		}
	}
}

func (w *worker) toList(o *operation, out *register) {
	w.emptyList(out)
	a := &w.registers[o.a.register]
	for k, word := range a.words {
		for ; word != 0; word &= word - 1 {
			i := k*64 + bits.TrailingZeros64(word)
			w.put(out, w.neighbours[i], a.weightAt(i))
		}
	}
	w.work += int64(2 * len(out.members))
}

package graphlet

import "math/bits"

// compute fills a table whose inputs are at hand.
func (e *evaluation) compute(t *table) []uint64 {
	byVertex := t.kind == leafTable || t.kind == productTable && e.tables[t.inputs[0]].kind == leafTable
	length := len(e.graph.targets)
	if byVertex {
		length = e.graph.order()
	}
	out := make([]uint64, length)
	span := nowhere
	switch t.kind {
	case triangleTable, transposedTable:
		span = below
	case searchedTable:
		span = anywhere
	}
	e.eachVertex(span, func(w *worker, v int32) {
		first, end := e.graph.arcs(v, anywhere)
		w.work += int64(end - first)
		switch t.kind {
		case leafTable:
			out[v] = w.leaves(first, end, e.values[t.inputs[0]], t.inputs[1:])
		case triangleTable:
			w.triangles(out, v, t.inputs)
		case searchedTable:
			w.output = out
			w.searchFrom(t.search, v)
		case transposedTable:
			w.transpose(out, v, e.values[t.inputs[0]])
		case productTable:
			if byVertex {
				first, end = v, v+1
			}
			w.multiply(out, first, end, t.inputs)
		}
	})
	return out
}

// transpose fills both arcs of each edge from u to a lower vertex, whose row is the shorter to search.
func (w *worker) transpose(out []uint64, u int32, from []uint64) {
	first, end := w.graph.arcs(u, below)
	w.work += int64(end-first) * 2 * rowCost
	for arc := first; arc < end; arc++ {
		opposite := w.graph.arc(w.graph.targets[arc], u)
		out[arc], out[opposite] = from[opposite], from[arc]
	}
}

func (w *worker) multiply(out []uint64, first, end int32, factors []tableID) {
	for at := first; at < end; at++ {
		product := uint64(1)
		for _, id := range factors {
			product = w.times(product, w.values[id][at])
		}
		out[at] = product
	}
}

// leaves sums, over a range of arcs, the weight of the head times the arc's factors.
func (w *worker) leaves(first, end int32, weights []uint64, factors []tableID) (sum uint64) {
	if weights == nil && len(factors) == 0 {
		return uint64(end - first)
	}
	var overflow, high, carry uint64
	for arc := first; arc < end; arc++ {
		product := entry(weights, w.graph.targets[arc])
		for _, id := range factors {
			high, product = bits.Mul64(product, w.values[id][arc])
			overflow |= high
		}
		sum, carry = bits.Add64(sum, product, 0)
		overflow |= carry
	}
	w.overflow |= overflow
	return sum
}

// triangles fills both arcs of each edge from u to a lower vertex, by reading the shorter row.
// The inputs weigh the third vertex, the arc to it from an arc's tail, and that from its head.
func (w *worker) triangles(out []uint64, u int32, inputs []tableID) {
	first, end := w.graph.arcs(u, below)
	if first == end {
		return
	}
	weights, fromTail, fromHead := w.values[inputs[0]], w.values[inputs[1]], w.values[inputs[2]]
	symmetric := inputs[1] == inputs[2]
	w.markPositions(w.graph.row(u))
	if w.asTail = w.weighRow(w.asTail, u, weights, fromTail); !symmetric {
		w.asHead = w.weighRow(w.asHead, u, weights, fromHead)
	}
	for arc := first; arc < end && w.overflow == 0; arc++ {
		v := w.graph.targets[arc]
		forth, opposite := w.dot(w.asTail, v, fromHead, u)
		if out[arc], out[opposite] = forth, forth; !symmetric {
			out[opposite], _ = w.dot(w.asHead, v, fromTail, u)
		}
	}
	w.clearPositions(w.graph.row(u))
}

// weighRow returns the weights of u's neighbours by their marked positions. Position 0, of all other vertices, has none.
func (w *worker) weighRow(buffer []uint64, u int32, weights, arcs []uint64) []uint64 {
	first, end := w.graph.arcs(u, anywhere)
	buffer = append(buffer[:0], 0)
	var total uint64
	for arc := first; arc < end; arc++ {
		weight := w.times(entry(weights, w.graph.targets[arc]), entry(arcs, arc))
		buffer, total = append(buffer, weight), w.plus(total, weight)
	}
	return buffer
}

// dot sums a weighed row over v's neighbours, times the arcs' entries. It also finds the arc from v to u.
func (w *worker) dot(weighed []uint64, v int32, arcs []uint64, u int32) (sum uint64, arcToU int32) {
	row, position, first, lower := w.graph.row(v), w.position, w.graph.rows[v].start, 0
	w.work += int64(len(row) + 2*rowCost)
	if arcs == nil {
		for _, z := range row {
			sum += weighed[position[z]] // at most the row's total, which weighRow has checked
			lower += oneIf(z < u)
		}
		return sum, first + int32(lower)
	}
	var overflow uint64
	for i, factor := range arcs[first:][:len(row)] {
		high, product := bits.Mul64(weighed[position[row[i]]], factor)
		var carry uint64
		sum, carry = bits.Add64(sum, product, 0)
		overflow |= high | carry
		lower += oneIf(row[i] < u)
	}
	w.overflow |= overflow
	return sum, first + int32(lower)
}

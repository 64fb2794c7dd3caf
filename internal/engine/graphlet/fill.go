package graphlet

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
			out[v] = w.leaves(first, end, e.values[t.inputs[0]], e.values[t.inputs[1]])
		case triangleTable:
			w.triangles(out, v, e.values[t.inputs[0]], e.values[t.inputs[1]], e.values[t.inputs[2]])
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

func (w *worker) leaves(first, end int32, weights, arcs []uint64) (sum uint64) {
	if weights == nil && arcs == nil {
		return uint64(end - first)
	}
	for arc := first; arc < end; arc++ {
		sum = w.plus(sum, w.times(entry(weights, w.graph.targets[arc]), entry(arcs, arc)))
	}
	return sum
}

// triangles fills both arcs of each edge from u to a lower vertex, by reading the shorter row.
// The tables weigh the third vertex, the arc to it from an arc's tail, and that from its head.
func (w *worker) triangles(out []uint64, u int32, weights, fromTail, fromHead []uint64) {
	g, row := w.graph, w.graph.row(u)
	w.markPositions(row)
	position := w.position
	for arc := g.rows[u].start; arc < g.rows[u].higher; arc++ {
		v := g.targets[arc]
		shorter := g.row(v)
		w.work += int64(len(shorter) + 2*rowCost)
		var forth, back uint64
		opposite := g.rows[v].start
		if weights == nil && fromTail == nil && fromHead == nil {
			for _, z := range shorter {
				forth += uint64(oneIf(position[z] != 0))
				opposite += int32(oneIf(z < u))
			}
			back = forth
		} else {
			for i, z := range shorter {
				if opposite += int32(oneIf(z < u)); position[z] != 0 {
					uz, vz, weight := g.rows[u].start+position[z]-1, g.rows[v].start+int32(i), entry(weights, z)
					forth = w.plus(forth, w.times(weight, w.times(entry(fromTail, uz), entry(fromHead, vz))))
					back = w.plus(back, w.times(weight, w.times(entry(fromTail, vz), entry(fromHead, uz))))
					w.work += rowCost
				}
			}
		}
		out[arc], out[opposite] = forth, back
	}
	w.clearPositions(row)
}

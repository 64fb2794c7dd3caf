package graphlet

import "github.com/countercheck/countercheck/internal/scattered"

// Most rows are so short that the time goes into waiting for them, so they are asked for this many roots ahead.
const rootsAhead = 2

// prefetchAround prepares the visits that follow v's. A row can be asked for only once its start has arrived.
func (w *worker) prefetchAround(v int32, span side) {
	if v < 2*rootsAhead {
		return
	}
	scattered.Prefetch(w.graph.rows, 1, w.graph.neighbours(v-2*rootsAhead, span))
	next := w.graph.neighbours(v-rootsAhead, span)
	scattered.Prefetch(w.position, 1, next)
	w.prefetchRows(next)
}

// prefetchRows asks for both ends of each row.
func (w *worker) prefetchRows(vertices []int32) {
	ends, rows := w.rowEnds[:0], w.graph.rows
	for _, v := range vertices {
		ends = append(ends, rows[v].start, rows[v+1].start-1)
	}
	w.rowEnds = ends
	scattered.Prefetch(w.graph.targets, 1, ends)
}

// prefetchMembers asks for the rows of a list, unless it holds only the root's neighbours.
func (w *worker) prefetchMembers(list *operation) {
	if list.code != opToList && (list.code != opSpread || list.a.register != 0) {
		w.prefetchRows(w.registers[list.register].members)
	}
}

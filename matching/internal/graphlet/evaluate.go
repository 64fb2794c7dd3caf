package graphlet

import (
	"math/big"
	"sync"
	"sync/atomic"

	"github.com/countercheck/countercheck/internal/engine/natural"
)

// evaluation sums a decomposition's terms on one graph. It holds a table from its first use to its last.
type evaluation struct {
	*meter
	graph   *ranked
	tables  []table
	values  [][]uint64
	uses    []int
	workers []*worker
}

func entry(table []uint64, at int32) uint64 {
	if table == nil {
		return 1
	}
	return table[at]
}

func evaluate(d *decomposition, g *ranked, m *meter, threads int) (*big.Int, error) {
	e := &evaluation{meter: m, graph: g, tables: d.tables, values: make([][]uint64, len(d.tables)), uses: make([]int, len(d.tables))}
	for range max(1, min(threads, g.order()/verticesPerTurn)) {
		e.workers = append(e.workers, &worker{evaluation: e})
	}
	for _, t := range d.terms {
		e.reserve(t.inputs())
	}
	total := new(big.Int)
	for terms := d.terms; len(terms) > 0; {
		batch, inputs := nextBatch(terms)
		e.fill(inputs)
		total.Add(total, e.sum(batch))
		if err := e.failure(); err != nil {
			return nil, err
		}
		e.release(inputs)
		terms = terms[len(batch):]
	}
	return total, nil
}

// A batch takes no more terms once it reads this many tables.
const tablesPerBatch = 8

// nextBatch returns terms to sum in one pass, so that all but the first find a root's surroundings in the processor's cache.
func nextBatch(terms []term) (batch []term, inputs []tableID) {
	distinct := map[tableID]bool{}
	for len(batch) < len(terms) && len(distinct) < tablesPerBatch {
		for _, id := range terms[len(batch)].inputs() {
			inputs, distinct[id] = append(inputs, id), true
		}
		batch = terms[:len(batch)+1]
	}
	return batch, inputs
}

func (e *evaluation) reserve(ids []tableID) {
	for _, id := range ids {
		if e.uses[id]++; e.uses[id] == 1 {
			e.reserve(e.tables[id].inputs)
		}
	}
}

func (e *evaluation) release(ids []tableID) {
	for _, id := range ids {
		if e.uses[id]--; e.uses[id] == 0 {
			e.values[id] = nil
		}
	}
}

func (e *evaluation) fill(ids []tableID) {
	for _, id := range ids {
		if t := &e.tables[id]; id != 0 && e.values[id] == nil {
			if e.fill(t.inputs); e.failure() != nil {
				return
			}
			e.values[id] = e.compute(t)
			e.release(t.inputs)
		}
	}
}

// Threads take this many vertices at a time.
const verticesPerTurn = 16

// eachVertex visits the highest degrees first, so that the threads end together. It does nothing after a failure.
// A visit reads the rows of the neighbours in the span, if there is one.
func (e *evaluation) eachVertex(span side, visit func(w *worker, v int32)) {
	if e.failure() != nil {
		return
	}
	var taken atomic.Int64
	work := func(w *worker) {
		for !w.halted {
			// Past the costly vertices, turns grow, so that threads seldom meet at the counter.
			turn := 1 + taken.Load()/int64(verticesPerTurn*len(e.workers))
			end := int64(e.graph.order()) - taken.Add(turn) + turn
			if end <= 0 {
				break
			}
			for v := end - 1; v >= max(0, end-turn) && !w.stopped(); v-- {
				if w.work += rowCost; span != nowhere {
					w.prefetchAround(int32(v), span)
				}
				visit(w, int32(v))
			}
		}
		w.report()
	}
	var group sync.WaitGroup
	for _, w := range e.workers[1:] {
		group.Go(func() { work(w) })
	}
	work(e.workers[0])
	group.Wait()
}

func (e *evaluation) sum(terms []term) *big.Int {
	for _, w := range e.workers {
		w.sums = make([]natural.Number, len(terms))
	}
	span := nowhere
	for _, t := range terms {
		if t.search != nil {
			span = span.or(t.search.lists.span)
		}
	}
	e.eachVertex(span, func(w *worker, v int32) {
		w.work += int64(rowCost * len(terms))
		for i := range terms {
			t, count := &terms[i], uint64(1)
			if t.search != nil {
				if count = w.searchFrom(t.search, v); count == 0 {
					continue
				}
			}
			product := natural.Of(count)
			for _, id := range t.factors {
				product = product.Scaled(e.values[id][v])
			}
			w.sums[i] = w.sums[i].Plus(product)
		}
	})
	total := new(big.Int)
	for _, w := range e.workers {
		for i, sum := range w.sums {
			total.Add(total, new(big.Int).Mul(sum.Big(), big.NewInt(terms[i].times)))
		}
	}
	return total
}

package topk

import (
	"cmp"
	"container/heap"
	"math"
	"math/big"
	"math/bits"
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// wide is an unsigned 128-bit count. What can be enumerated fits in 64 bits, but products of two such counts do not.
type wide struct{ high, low uint64 }

func product(a, b uint64) wide {
	high, low := bits.Mul64(a, b)
	return wide{high, low}
}

func (x wide) plus(y wide) wide {
	low, carry := bits.Add64(x.low, y.low, 0)
	return wide{x.high + y.high + carry, low}
}

// minus stops at 0.
func (x wide) minus(y wide) wide {
	if x.compare(y) <= 0 {
		return wide{}
	}
	low, borrow := bits.Sub64(x.low, y.low, 0)
	return wide{x.high - y.high - borrow, low}
}

func (x wide) compare(y wide) int {
	if x.high != y.high {
		return cmp.Compare(x.high, y.high)
	}
	return cmp.Compare(x.low, y.low)
}

func (x wide) fill(v *Value) {
	v.Exact = new(big.Int).SetUint64(x.high)
	v.Exact.Lsh(v.Exact, 64).Add(v.Exact, new(big.Int).SetUint64(x.low))
	v.Approx, _ = v.Exact.Float64()
	v.Approx = min(v.Approx, math.MaxFloat64)
}

// estimate is a sampled value.
type estimate float64

func (x estimate) compare(y estimate) int { return cmp.Compare(x, y) }
func (x estimate) fill(v *Value)          { v.Approx = min(float64(x), math.MaxFloat64) }

type amount[T any] interface {
	compare(T) int
	fill(*Value)
}

type entry[T amount[T]] struct {
	edge  graph.Edge
	value T
}

// rank is negative if a comes first: by larger value, then by smaller ids.
func (a entry[T]) rank(b entry[T]) int {
	if order := b.value.compare(a.value); order != 0 {
		return order
	}
	return cmp.Or(cmp.Compare(a.edge.From, b.edge.From), cmp.Compare(a.edge.To, b.edge.To))
}

// bestEntries keeps the k best positive entries that it is offered, as a heap with the worst on top.
type bestEntries[T amount[T]] struct {
	k       int
	entries []entry[T]
}

func (l *bestEntries[T]) Len() int           { return len(l.entries) }
func (l *bestEntries[T]) Less(i, j int) bool { return l.entries[i].rank(l.entries[j]) > 0 }
func (l *bestEntries[T]) Swap(i, j int)      { l.entries[i], l.entries[j] = l.entries[j], l.entries[i] }
func (l *bestEntries[T]) Push(x any)         { l.entries = append(l.entries, x.(entry[T])) }
func (l *bestEntries[T]) Pop() any           { panic("topk: the best entries never shrink") }

// excludes reports whether an edge with at most this value cannot be among the k best.
func (l *bestEntries[T]) excludes(e graph.Edge, value T) bool {
	if len(l.entries) < l.k {
		var zero T
		return value.compare(zero) <= 0
	}
	return entry[T]{e, value}.rank(l.entries[0]) > 0
}

func (l *bestEntries[T]) offer(e graph.Edge, value T) {
	switch {
	case l.excludes(e, value):
	case len(l.entries) < l.k:
		heap.Push(l, entry[T]{e, value})
	default:
		l.entries[0] = entry[T]{e, value}
		heap.Fix(l, 0)
	}
}

// values returns the entries, best first.
func (l *bestEntries[T]) values() []Value {
	values := make([]Value, len(l.entries))
	for i, e := range slices.SortedFunc(slices.Values(l.entries), entry[T].rank) {
		values[i] = Value{From: e.edge.From, To: e.edge.To}
		e.value.fill(&values[i])
	}
	return values
}

// tallyEntryBytes is what a map takes for a key and a sum, with its spare room at the worst moment.
const tallyEntryBytes = 48

// tally sums by edge, and stops the search when it outgrows its memory.
type tally[N uint64 | float64] struct {
	progress *progress
	sums     map[uint64]N
	room     int64
}

func newTally[N uint64 | float64](p *progress, memory int64) *tally[N] {
	return &tally[N]{progress: p, sums: map[uint64]N{}, room: memory / tallyEntryBytes}
}

func packEdge(e graph.Edge) uint64 { return uint64(e.From)<<32 | uint64(e.To) }

func unpackEdge(key uint64) graph.Edge {
	return graph.Edge{From: graph.Vertex(key >> 32), To: graph.Vertex(uint32(key))}
}

func (t *tally[N]) add(e graph.Edge, n N) {
	if n == 0 {
		return
	}
	t.progress.spend(1)
	if t.sums[packEdge(e)] += n; int64(len(t.sums)) > t.room {
		t.progress.fail(ErrMemory)
	}
}

// exactResult ranks the tally's sums together with the entries that best already has.
func exactResult(t *tally[uint64], best *bestEntries[wide]) (Result, error) {
	if t.progress.err != nil {
		return Result{}, t.progress.err
	}
	for key, sum := range t.sums {
		best.offer(unpackEdge(key), wide{low: sum})
	}
	return Result{Values: best.values(), States: t.progress.states}, nil
}

package perturb

import (
	"cmp"
	"math"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/natural"
	"github.com/countercheck/countercheck/internal/list"
)

// entry is an edge with a value, or with a bound on it.
type entry struct {
	edge    graph.Edge
	value   natural.Number
	sampled bool
	roles   group // whose values these are
}

// compareEntries puts the better entry first.
func compareEntries(a, b entry) int {
	return cmp.Or(b.value.Compare(a.value), cmp.Compare(a.edge.From, b.edge.From),
		cmp.Compare(a.edge.To, b.edge.To), cmp.Compare(a.edge.Label, b.edge.Label))
}

// ranking keeps the k best entries, each edge with its largest value.
type ranking struct {
	k       int
	entries []entry
	listed  map[graph.Edge]natural.Number
}

// last returns the entry to beat, if there are k already.
func (r *ranking) last() (entry, bool) {
	if len(r.entries) < r.k {
		return entry{}, false
	}
	return r.entries[r.k-1], true
}

// floor returns the least value that can still enter.
func (r *ranking) floor() natural.Number {
	if last, full := r.last(); full {
		return last.value
	}
	return natural.Of(1)
}

func (r *ranking) admits(e entry) bool {
	last, full := r.last()
	return !e.value.IsZero() && (!full || compareEntries(e, last) < 0)
}

func (r *ranking) offer(e entry) {
	if !r.admits(e) {
		return
	}
	if value, listed := r.listed[e.edge]; listed {
		if value.Compare(e.value) >= 0 {
			return
		}
		at, _ := slices.BinarySearchFunc(r.entries, entry{edge: e.edge, value: value}, compareEntries)
		r.entries = slices.Delete(r.entries, at, at+1)
	} else if last, full := r.last(); full {
		delete(r.listed, last.edge)
		r.entries = r.entries[:r.k-1]
	}
	if r.listed == nil {
		r.listed = map[graph.Edge]natural.Number{}
	}
	at, _ := slices.BinarySearchFunc(r.entries, e, compareEntries)
	r.entries, r.listed[e.edge] = slices.Insert(r.entries, at, e), e.value
}

func (r *ranking) values() []Value {
	return list.Map(r.entries, entry.asValue)
}

func (e entry) asValue() Value {
	v := Value{Edge: e.edge, Approx: min(e.value.Float(), math.MaxFloat64)}
	if !e.sampled {
		v.Exact = e.value.Big()
	}
	return v
}

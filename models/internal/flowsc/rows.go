package flowsc

import (
	"cmp"
	"math"
	"slices"

	"github.com/countercheck/countercheck/internal/splitmix"
	"github.com/countercheck/countercheck/models/internal/candidates"
)

// none is the row of a candidate with an empty sum, whose size has no logarithm.
const none = -1

// rowSet says which rows stand for the candidates of one query vertex.
type rowSet struct {
	// first is the place of row 0 in the layer.
	first int
	// of holds each candidate's row, and members the number of each row's candidates.
	of      []int32
	members []int
	// bulk is each row's kind.bulk, no longer as a logarithm, and relative to the largest.
	bulk []float64
}

// kind is some candidates of one query vertex whose inputs are equal, and whose states are therefore equal too.
type kind struct {
	example, members int
	// bulk is the logarithm of how much lies below and beside them. The network never sees it.
	bulk float64
}

type encoder struct {
	space    *candidates.Space
	vertices []queryVertex
	limit    int
	rows     []rowSet

	// The rest is scratch memory.
	kinds  map[uint64]int32
	sorted []int32
	seen   []int
	visit  int
}

// addCandidates gives the candidates of u their rows, and reports whether there are any.
func (e *encoder) addCandidates(l *layer, u int) bool {
	set := &e.rows[u]
	set.first, set.of = l.data.Rows, make([]int32, len(e.space.Sets[u]))
	var kinds []kind
	clear(e.kinds)
	for i := range set.of {
		hash, complete := e.hash(u, i)
		if !complete {
			set.of[i] = none
			continue
		}
		number, known := e.kinds[hash]
		if !known {
			number = int32(len(kinds))
			e.kinds[hash], kinds = number, append(kinds, kind{example: i, bulk: e.bulk(u, i)})
		}
		set.of[i] = number
		kinds[number].members++
	}
	if len(kinds) == 0 {
		return false
	}
	if len(kinds) > e.limit {
		kinds = merge(kinds, set.of, e.limit)
	}
	top, f := slices.MaxFunc(kinds, byBulk).bulk, featuresOf(e.vertices, u)
	for _, k := range kinds {
		set.members, set.bulk = append(set.members, k.members), append(set.bulk, math.Exp(max(k.bulk-top, -600)))
		e.addRow(l, u, k.example, f)
	}
	return true
}

func byBulk(a, b kind) int { return cmp.Compare(a.bulk, b.bulk) }

// hash sums up the inputs of candidate i of u. It is not complete if one of its sums is empty.
func (e *encoder) hash(u, i int) (hash uint64, complete bool) {
	vertex := &e.vertices[u]
	for _, w := range vertex.below {
		var sum uint64
		for _, j := range e.space.Links[u][w.link].Row(i) {
			if row := e.rows[w.vertex].of[j]; row != none {
				sum += splitmix.Numbers(uint64(row), 1)
			}
		}
		if sum == 0 {
			return 0, false
		}
		hash = splitmix.Numbers(hash, sum)
	}
	for _, w := range vertex.beside {
		degree := len(e.space.Links[u][w.link].Row(i))
		if degree == 0 {
			return 0, false
		}
		hash = splitmix.Numbers(hash, uint64(degree))
	}
	return splitmix.Numbers(hash, uint64(e.distinct(u, i, vertex.below)), uint64(e.distinct(u, i, vertex.beside))), true
}

// distinct counts the data vertices that candidate i of u reaches along the given query edges.
func (e *encoder) distinct(u, i int, along []neighbour) (n int) {
	if len(along) == 1 {
		return len(e.space.Links[u][along[0].link].Row(i))
	}
	e.visit++
	for _, w := range along {
		for _, j := range e.space.Links[u][w.link].Row(i) {
			if v := e.space.Sets[w.vertex][j]; e.seen[v] != e.visit {
				e.seen[v] = e.visit
				n++
			}
		}
	}
	return n
}

func (e *encoder) bulk(u, i int) (bulk float64) {
	for _, w := range e.vertices[u].below {
		below, sum := &e.rows[w.vertex], 0.0
		for _, j := range e.space.Links[u][w.link].Row(i) {
			if row := below.of[j]; row != none {
				sum += below.bulk[row]
			}
		}
		bulk += math.Log(sum) / float64(e.vertices[w.vertex].parents)
	}
	for _, w := range e.vertices[u].beside {
		bulk += math.Log(float64(len(e.space.Links[u][w.link].Row(i)))) / 2
	}
	return bulk
}

// merge cuts the range of bulks into equal bands, lets the median candidate of each stand for the others, and renumbers of.
// Bands of equal membership would hide the few hubs, which hold most of the count.
func merge(kinds []kind, of []int32, bands int) (merged []kind) {
	sorted, renumbered := slices.Clone(kinds), make([]int32, len(kinds))
	slices.SortStableFunc(sorted, byBulk)
	low := sorted[0].bulk
	width := max(sorted[len(sorted)-1].bulk-low, 1e-9) / float64(bands)
	band := func(k kind) int { return min(int((k.bulk-low)/width), bands-1) }
	for start, end := 0, 0; start < len(sorted); start = end {
		members := 0
		for ; end < len(sorted) && band(sorted[end]) == band(sorted[start]); end++ {
			members += sorted[end].members
			renumbered[of[sorted[end].example]] = int32(len(merged))
		}
		median := start
		for passed := sorted[start].members; 2*passed < members; passed += sorted[median].members {
			median++
		}
		merged = append(merged, kind{sorted[median].example, members, sorted[median].bulk})
	}
	for i, number := range of {
		if number != none {
			of[i] = renumbered[number]
		}
	}
	return merged
}

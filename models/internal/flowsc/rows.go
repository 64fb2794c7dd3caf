package flowsc

import (
	"cmp"
	"math"
	"slices"

	"github.com/countercheck/countercheck/internal/splitmix"
	"github.com/countercheck/countercheck/models/internal/candidates"
)

// dataLayer is the union of the candidates of one query layer.
type dataLayer struct {
	vertices []dataVertex
	roles    []role
	rows     []row
}

type dataVertex struct {
	// code is that of the first query vertex that it is a candidate of. With wildcards, others may differ.
	code int
	// lastRole begins the list of its roles. Visit is the last gathering that met it.
	lastRole, visit int
	row             int32
}

// role says that a data vertex is a candidate of a query vertex. Previous is its role before that, or -1.
type role struct{ vertex, candidate, previous int }

type row struct {
	code, members int
	// bulk is kind.bulk, no longer as a logarithm, and relative to the largest of its code.
	bulk float64
}

// kind is some vertices of a layer whose inputs are equal, and whose states are therefore equal too.
type kind struct {
	example, members int
	// bulk is the logarithm of how much lies below and beside them. It only decides which kinds are merged.
	bulk float64
}

type encoder struct {
	space      *candidates.Space
	query      []queryVertex
	limit      int
	own, below dataLayer
	// places holds the place of each query vertex's candidates in their layer.
	places [][]int32

	// The rest is scratch memory. PlaceOf holds 1 more than the place of a graph vertex.
	placeOf []int32
	kinds   map[uint64]int32
	around  neighbourhood
	visit   int
}

func newEncoder(space *candidates.Space, query []queryVertex, order, limit int) *encoder {
	return &encoder{space: space, query: query, limit: limit, places: make([][]int32, len(query)), placeOf: make([]int32, order), kinds: map[uint64]int32{}}
}

// addLayer gives rows to the candidates of some query vertices, which lie just above those of the last call.
func (e *encoder) addLayer(s *side, members []int) {
	e.below, e.own = e.own, dataLayer{e.below.vertices[:0], e.below.roles[:0], e.below.rows[:0]}
	e.unite(members)
	var places [codes][]int
	for place, v := range e.own.vertices {
		places[v.code] = append(places[v.code], place)
	}
	var limits [codes]int
	for _, u := range members {
		limits[e.query[u].code] += e.limit
	}
	for code := range codes {
		if len(places[code]) > 0 {
			e.addRows(s, places[code], limits[code])
		}
	}
}

func (e *encoder) unite(members []int) {
	l := &e.own
	for _, u := range members {
		e.places[u] = make([]int32, len(e.space.Sets[u]))
		for i, v := range e.space.Sets[u] {
			if e.placeOf[v] == 0 {
				l.vertices = append(l.vertices, dataVertex{code: e.query[u].code, lastRole: -1})
				e.placeOf[v] = int32(len(l.vertices))
			}
			e.places[u][i] = e.placeOf[v] - 1
			vertex := &l.vertices[e.places[u][i]]
			l.roles = append(l.roles, role{u, i, vertex.lastRole})
			vertex.lastRole = len(l.roles) - 1
		}
	}
	for _, r := range l.roles {
		e.placeOf[e.space.Sets[r.vertex][r.candidate]] = 0
	}
}

// gather returns a vertex's neighbours along candidate edges, each once, however many query edges it serves.
// The next call overwrites the result.
func (e *encoder) gather(place int) *neighbourhood {
	n := &e.around
	n.reset(e.own.vertices[place].code)
	e.visit++
	for at := e.own.vertices[place].lastRole; at >= 0; at = e.own.roles[at].previous {
		r := e.own.roles[at]
		e.follow(r, e.query[r.vertex].below, &e.below, func(v *dataVertex) { n.below = append(n.below, v.row) })
		e.follow(r, e.query[r.vertex].beside, &e.own, func(v *dataVertex) { n.beside[v.code]++ })
	}
	return n
}

func (e *encoder) follow(r role, along []neighbour, into *dataLayer, meet func(*dataVertex)) {
	for _, w := range along {
		for _, j := range e.space.Links[r.vertex][w.link].Row(r.candidate) {
			if v := &into.vertices[e.places[w.vertex][j]]; v.visit != e.visit {
				v.visit = e.visit
				meet(v)
			}
		}
	}
}

// addRows gives at most limit rows to vertices of one code.
func (e *encoder) addRows(s *side, places []int, limit int) {
	var kinds []kind
	of := make([]int32, len(places))
	clear(e.kinds)
	for i, place := range places {
		n := e.gather(place)
		hash := n.hash()
		number, known := e.kinds[hash]
		if !known {
			number = int32(len(kinds))
			e.kinds[hash], kinds = number, append(kinds, kind{example: i, bulk: e.bulk(n)})
		}
		of[i] = number
		kinds[number].members++
	}
	if len(kinds) > limit {
		kinds = merge(kinds, of, limit)
	}
	for i, place := range places {
		e.own.vertices[place].row = int32(len(e.own.rows)) + of[i]
	}
	top := slices.MaxFunc(kinds, byBulk).bulk
	for _, k := range kinds {
		n := e.gather(places[k.example])
		e.own.rows = append(e.own.rows, row{n.code, k.members, math.Exp(max(k.bulk-top, -600))})
		s.add(n)
	}
}

func byBulk(a, b kind) int { return cmp.Compare(a.bulk, b.bulk) }

// hash does not depend on the order of the neighbours.
func (n *neighbourhood) hash() (hash uint64) {
	for _, row := range n.below {
		hash += splitmix.Numbers(uint64(row), 1)
	}
	for code, count := range n.beside {
		if count > 0 {
			hash += uint64(count) * splitmix.Numbers(uint64(code), 2)
		}
	}
	return hash
}

func (e *encoder) bulk(n *neighbourhood) (bulk float64) {
	var sums [codes]float64
	for _, row := range n.below {
		sums[e.below.rows[row].code] += e.below.rows[row].bulk
	}
	for code, sum := range sums {
		if sum > 0 {
			bulk += math.Log(sum)
		}
		if count := n.beside[code]; count > 0 {
			bulk += math.Log(float64(1+count)) / 2
		}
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
		of[i] = renumbered[number]
	}
	return merged
}

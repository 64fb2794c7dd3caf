package space

import (
	"context"
	"slices"
	"sync"

	"github.com/countercheck/countercheck/graph"
)

// scratchPool holds zeroed arrays with an entry for each data vertex, so a small query does not pay for a large graph.
var scratchPool = sync.Pool{New: func() any { return new([]int32) }}

// seeder finds first candidate sets by label and degree, spreading from the
// most selective query vertex so that it visits only what that one can reach.
type seeder struct {
	*filter
	mark  []int32
	sets  [][]graph.Vertex
	pools map[[3]int][]graph.Vertex // by label and degrees

	// These are set for a large graph.
	index     *labelIndex
	touched   *roughSet   // the ends of changed edges
	labelBits *[64]uint64 // the labels of the query vertices, as parts number them
}

// seed sets the filter's region and candidates.
func (f *filter) seed(ctx context.Context) error {
	g := f.query.graph
	scratch := scratchPool.Get().(*[]int32)
	if len(*scratch) < g.Order() {
		*scratch = make([]int32, g.Order())
	}
	defer scratchPool.Put(scratch)
	s := seeder{filter: f, mark: (*scratch)[:g.Order()], sets: make([][]graph.Vertex, len(f.demands)), pools: map[[3]int][]graph.Vertex{}}
	s.prepareForSize()
	for range s.sets {
		if err := ctx.Err(); err != nil {
			return err
		}
		u, parent := s.next()
		if s.sets[u] = s.collect(u, parent); len(s.sets[u]) == 0 {
			clear(s.sets)
			break
		}
	}
	vertices := s.union()
	for x, v := range vertices {
		s.mark[v] = int32(x) + 1
	}
	if parts := s.parts(len(vertices)); parts != nil {
		f.region = s.newNarrowRegion(vertices, parts)
	} else {
		f.region = newRegion(f.query, vertices, s.mark)
	}
	inParallel(min(f.query.threads, len(vertices)/(8*elementsPerPiece)), len(s.sets), func(u int) {
		positions := make([]int32, len(s.sets[u]))
		for i, v := range s.sets[u] {
			positions[i] = s.mark[v] - 1
		}
		f.candidates[u] = positions
	})
	s.unmark(vertices)
	return nil
}

// next picks the unseeded vertex beside the smallest set, or else the one with the fewest possible images.
func (s *seeder) next() (best, parent int) {
	best, parent = -1, -1
	bestSize := 0
	for u, set := range s.sets {
		if set != nil {
			continue
		}
		size, via := s.poolSize(u), -1
		for _, d := range s.demands[u] {
			if reach := s.sets[d.to]; reach != nil && len(reach) < size && s.query.only[u] == nil {
				size, via = len(reach), d.to
			}
		}
		if best < 0 || size < bestSize || size == bestSize && len(s.demands[u]) > len(s.demands[best]) {
			best, parent, bestSize = u, via, size
		}
	}
	return best, parent
}

func (s *seeder) poolSize(u int) int {
	switch q := s.query; {
	case q.labels[u] == unknownLabel:
		return 0
	case q.only[u] != nil:
		return len(q.only[u])
	case q.labels[u] == anyLabel:
		return q.graph.Order()
	default:
		return len(q.graph.WithLabel(q.labels[u]))
	}
}

// collect returns u's first candidates in ascending order.
func (s *seeder) collect(u, parent int) []graph.Vertex {
	q, g := s.query, s.query.graph
	var set []graph.Vertex
	switch {
	case q.labels[u] == unknownLabel:
	case q.only[u] != nil:
		set = slices.Compact(slices.Sorted(slices.Values(q.only[u])))
	case parent >= 0 && s.cheaperThanPool(parent, u):
		set = s.neighbors(u, parent)
	case q.labels[u] == anyLabel:
		set = make([]graph.Vertex, g.Order())
		for v := range set {
			set[v] = graph.Vertex(v)
		}
	case s.index != nil:
		set = s.surrounded(nil, u, g.WithLabel(q.labels[u]))
	default:
		return without(s.pool(u), q.except[u])
	}
	out, in := s.degreesNeeded(u)
	set = slices.DeleteFunc(set, func(v graph.Vertex) bool { return !q.Admits(u, v) || len(g.Out(v)) < out || len(g.In(v)) < in })
	return without(set, q.except[u])
}

// pool returns the vertices with u's label and enough neighbours. Query vertices share these lists.
func (s *seeder) pool(u int) []graph.Vertex {
	g, label := s.query.graph, s.query.labels[u]
	out, in := s.degreesNeeded(u)
	key := [3]int{int(label), out, in}
	if pool, known := s.pools[key]; known {
		return pool
	}
	wider := g.WithLabel(label)
	for other, pool := range s.pools {
		if other[0] == key[0] && other[1] <= out && other[2] <= in && len(pool) < len(wider) {
			wider = pool
		}
	}
	pool, n := make([]graph.Vertex, len(wider)), 0
	for _, v := range wider {
		spare := len(g.Out(v)) - out
		if in > 0 {
			spare |= len(g.In(v)) - in
		}
		pool[n] = v
		n += ^spare >> 63 & 1
	}
	s.pools[key] = pool[:n]
	return pool[:n]
}

func without(set, barred []graph.Vertex) []graph.Vertex {
	if len(barred) == 0 {
		return set
	}
	return slices.DeleteFunc(slices.Clone(set), func(v graph.Vertex) bool { return slices.Contains(barred, v) })
}

// cheaperThanPool reports whether spreading from parent costs less than refining u's whole pool would.
func (s *seeder) cheaperThanPool(parent, u int) bool {
	g := s.query.graph
	pool, order := float64(s.poolSize(u)), float64(g.Order())
	// A label that most vertices have lets most neighbours through, so spreading gains little.
	allowance := int(pool * (1 + float64(g.Size())/order) * max(0.1, 1-1.1*pool/order))
	for _, v := range s.sets[parent] {
		if allowance -= g.Degree(v); allowance < 0 {
			return false
		}
	}
	return true
}

func (s *seeder) neighbors(u, parent int) []graph.Vertex {
	g := s.query.graph
	toward := s.demands[parent][slices.IndexFunc(s.demands[parent], func(d demand) bool { return d.to == u })]
	step := g.Out
	if len(toward.out) == 0 {
		step = g.In
	}
	var set, likely []graph.Vertex
	for _, v := range s.sets[parent] {
		row := step(v)
		if label := s.query.labels[u]; s.index != nil && label != anyLabel {
			likely = s.index.withLabels(likely[:0], row, 1<<(label%64))
			row = s.surrounded(likely[:0], u, likely)
		}
		for _, w := range row {
			if s.mark[w] == 0 && s.query.Admits(u, w) {
				s.mark[w] = 1
				set = append(set, w)
			}
		}
	}
	s.sortMarked(set)
	s.unmark(set)
	return set
}

func (s *seeder) degreesNeeded(u int) (out, in int) {
	for _, d := range s.demands[u] {
		out += min(1, len(d.out))
		in += min(1, len(d.in))
	}
	if s.semantics == graph.Homo {
		return min(1, out), min(1, in)
	}
	return out, in
}

// union returns all candidates in ascending order and leaves them marked.
func (s *seeder) union() []graph.Vertex {
	all := make([]graph.Vertex, 0, len(slices.MaxFunc(s.sets, func(a, b []graph.Vertex) int { return len(a) - len(b) })))
	for u, set := range s.sets {
		if slices.ContainsFunc(s.sets[:u], func(earlier []graph.Vertex) bool { return slices.Equal(earlier, set) }) {
			continue
		}
		for _, v := range set {
			if s.mark[v] == 0 {
				s.mark[v] = 1
				all = append(all, v)
			}
		}
	}
	s.sortMarked(all)
	return all
}

// sortMarked sorts the set of all marked vertices, by a scan where that is cheaper.
func (s *seeder) sortMarked(set []graph.Vertex) {
	if len(set) < len(s.mark)/32 {
		slices.Sort(set)
		return
	}
	set = set[:0]
	for v, mark := range s.mark {
		if mark != 0 {
			set = append(set, graph.Vertex(v))
		}
	}
}

func (s *seeder) unmark(set []graph.Vertex) {
	for _, v := range set {
		s.mark[v] = 0
	}
}

package space

import (
	"math"
	"slices"
)

// support counts the triangles and four-cycles through an edge, up to maxSupport.
// An injective mapping cannot put a query edge on a data edge with less of either.
type support struct {
	triangles, squares uint8
}

const (
	maxSupport = 31
	// Each thread's tally is as large as the graph, which limits their number.
	maxTallies = 4
	// A thread takes this many consecutive vertices at a time.
	stripe = 64
)

// covering returns 1 if s has enough of both kinds of cycle, and else 0. A branch here would often be mispredicted.
func (s support) covering(wanted support) uint8 {
	return ^((s.triangles - wanted.triangles) | (s.squares - wanted.squares)) >> 7
}

func (s *support) add(triangles, squares uint8) {
	s.triangles = uint8(min(uint32(s.triangles+triangles), maxSupport))
	s.squares = uint8(min(uint32(s.squares+squares), maxSupport))
}

// countCycles sets every arc's support, unless that takes more than the given steps for each arc.
func (s *skeleton) countCycles(stepsPerArc, threads int) bool {
	if uint64(len(s.arcs)) > math.MaxUint32 {
		return false
	}
	c := newCycleCounter(s)
	if c.cost() > stepsPerArc*len(s.arcs) {
		return false
	}
	tallies, order := make([]*cycleTally, min(max(1, threads), maxTallies)), len(c.offsets)-1
	// The last vertices have the most cycles, so they are spread over all pieces.
	pieces := order/elementsPerPiece + 1
	onWorkers(min(len(tallies), pieces/2), pieces, func(worker, piece int) {
		if tallies[worker] == nil {
			tallies[worker] = &cycleTally{cycleCounter: c, tally: make([]support, len(c.targets)), ends: make([]uint32, order)}
		}
		for x := piece * stripe; x < order; x += pieces * stripe {
			for y := x; y < min(x+stripe, order); y++ {
				tallies[worker].tallyAt(int32(y))
			}
		}
	})
	tallies = slices.DeleteFunc(tallies, func(t *cycleTally) bool { return t == nil })
	for i := range s.arcs {
		s.arcs[i].cycles = support{}
	}
	inPieces(threads, len(c.origins), func(_, from, to int) {
		for i := from; i < to; i++ {
			var sum support
			for _, t := range tallies {
				own, mirror := t.tally[i], t.tally[c.mirrors[i]]
				sum.add(own.triangles+mirror.triangles, own.squares+mirror.squares)
			}
			s.arcs[c.origins[i]].cycles = sum
		}
	})
	return true
}

// cycleCounter holds a skeleton without its leaves, renumbered by ascending degree. Each
// cycle is then found from its last vertex, as Chiba and Nishizeki do.
type cycleCounter struct {
	offsets []uint32
	targets []int32
	origins []uint32 // each arc's place in the skeleton
	mirrors []uint32
}

// cycleTally holds the cycles that one thread has found.
type cycleTally struct {
	*cycleCounter
	tally []support
	// The rest is scratch for one last vertex: the two arcs of each of its wedges, and the number that end at each vertex.
	wedges [][2]uint32
	ends   []uint32
}

// besideLast is added to the ends of the last vertex's neighbours.
const besideLast = 1 << 31

func newCycleCounter(s *skeleton) *cycleCounter {
	const ranks = 256 // larger degrees need no order among them
	var next [ranks + 1]int32
	for x := range int32(s.order()) {
		next[min(s.degree(x), ranks-1)+1]++
	}
	next[1], next[2] = 0, 0
	for degree := range ranks {
		next[degree+1] += next[degree]
	}
	rank, byRank := make([]int32, s.order()), make([]int32, next[ranks])
	for x := range int32(s.order()) {
		if rank[x] = -1; s.degree(x) >= 2 {
			slot := &next[min(s.degree(x), ranks-1)]
			rank[x], byRank[*slot] = *slot, x
			*slot++
		}
	}
	c := &cycleCounter{offsets: make([]uint32, len(byRank)+1)}
	for r, x := range byRank {
		c.offsets[r+1] = c.offsets[r]
		for _, a := range s.row(x) {
			c.offsets[r+1] += uint32(^rank[a.to] >> 31 & 1)
		}
	}
	c.fill(s, rank, byRank)
	return c
}

// fill transposes the arcs, which leaves each row sorted. An arc keeps the origin of its mirror, whose support is the same.
func (c *cycleCounter) fill(s *skeleton, rank, byRank []int32) {
	arcs := c.offsets[len(byRank)]
	c.targets, c.origins, c.mirrors = make([]int32, arcs), make([]uint32, arcs), make([]uint32, arcs)
	cursor := slices.Clone(c.offsets)
	for r, x := range byRank {
		for i := s.offsets[x]; i < s.offsets[x+1]; i++ {
			if y := rank[s.arcs[i].to]; y >= 0 {
				c.targets[cursor[y]], c.origins[cursor[y]] = int32(r), uint32(i)
				cursor[y]++
			}
		}
	}
	copy(cursor, c.offsets)
	for i, y := range c.targets {
		c.mirrors[i] = cursor[y]
		cursor[y]++
	}
}

// cost returns the number of wedges that tallying visits.
func (c *cycleCounter) cost() (wedges int) {
	for y := range int32(len(c.offsets) - 1) {
		for i, x := range c.targets[c.offsets[y]:c.offsets[y+1]] {
			if x > y {
				wedges += i
			}
		}
	}
	return wedges
}

// tallyAt counts the cycles whose last vertex is x. Each wedge x-y-z ends just before x in y's row.
func (c *cycleTally) tallyAt(x int32) {
	first, end := c.offsets[x], c.offsets[x]
	for end < c.offsets[x+1] && c.targets[end] < x {
		end++
	}
	if end-first < 2 {
		return
	}
	targets, ends, tally, wedges := c.targets, c.ends, c.tally, c.wedges[:0]
	for i := first; i < end; i++ {
		y := targets[i]
		ends[y] |= besideLast
		for j := c.offsets[y]; j < c.mirrors[i]; j++ {
			ends[targets[j]]++
			wedges = append(wedges, [2]uint32{i, j})
		}
	}
	for _, wedge := range wedges {
		i, j := wedge[0], wedge[1]
		z := targets[j]
		// A triangle is met twice, once from each of y and z.
		closed, others := uint8(ends[z]/besideLast), uint8(min(ends[z]%besideLast-1, maxSupport))
		tally[i].add(closed, others)
		tally[j].add(closed&uint8((z-targets[i])>>31), others)
	}
	for _, wedge := range wedges {
		ends[targets[wedge[1]]] = 0
	}
	for _, y := range targets[first:end] {
		ends[y] = 0
	}
	c.wedges = wedges
}

// demandCycles makes each demand ask for its query edge's support, and reports whether any has some.
func demandCycles(demands [][]demand) bool {
	query := skeleton{offsets: []int{0}}
	for _, row := range demands {
		for _, d := range row {
			query.arcs = append(query.arcs, arc{to: int32(d.to)})
		}
		query.offsets = append(query.offsets, len(query.arcs))
	}
	query.countCycles(query.order(), 1)
	cyclic := false
	for u, row := range demands {
		for i, a := range query.row(int32(u)) {
			row[i].cycles = a.cycles
			cyclic = cyclic || a.cycles != support{}
		}
	}
	return cyclic
}

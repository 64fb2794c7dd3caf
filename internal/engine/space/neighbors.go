package space

import (
	"context"
	"math/bits"
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// Checking a candidate's row takes about as long as following this many arcs.
const arcsPerRow = 4

// neighborCheck tests whether a candidate's neighbours can serve all demands of
// one query vertex at once. Each demand is a bit.
type neighborCheck struct {
	*filter
	all         uint64
	serves      []uint64 // for each region vertex, the demands whose far end has it as a candidate
	byKind      []uint64
	byTriangles [maxSupport + 1]uint64
	bySquares   [maxSupport + 1]uint64
	matchers    []matcher // by worker
	reached     []uint64  // scratch: a bit for each region vertex
}

// matcher is the scratch space for giving each demand a neighbour of its own.
type matcher struct {
	offers  []uint64
	holder  [checkedDemands]int // the offer that serves each demand
	matched uint64
	visited uint64
}

func (c *neighborCheck) load(u int) {
	demands := c.checked(u)
	c.all = 1<<len(demands) - 1
	c.byKind = append(c.byKind[:0], make([]uint64, len(c.region.kinds))...)
	clear(c.byTriangles[:])
	clear(c.bySquares[:])
	for i := range demands {
		d, bit := &demands[i], uint64(1)<<i
		for _, y := range c.candidates[d.to] {
			c.serves[y] |= bit
		}
		for kind, k := range c.region.kinds {
			if d.acceptsKind(k, c.semantics) {
				c.byKind[kind] |= bit
			}
		}
		c.byTriangles[d.cycles.triangles] |= bit
		c.bySquares[d.cycles.squares] |= bit
	}
	for s := range maxSupport {
		c.byTriangles[s+1] |= c.byTriangles[s]
		c.bySquares[s+1] |= c.bySquares[s]
	}
}

func (c *neighborCheck) unload(u int) {
	total := 0
	for _, d := range c.demands[u] {
		total += len(c.candidates[d.to])
	}
	if 8*total > len(c.serves) {
		clear(c.serves)
		return
	}
	for _, d := range c.demands[u] {
		for _, y := range c.candidates[d.to] {
			c.serves[y] = 0
		}
	}
}

func (c *neighborCheck) offer(a arc) uint64 {
	return c.serves[a.to] & c.byKind[a.kind] & c.byTriangles[a.cycles.triangles&maxSupport] & c.bySquares[a.cycles.squares&maxSupport]
}

// prune keeps u's candidates that pass.
func (c *neighborCheck) prune(ctx context.Context, u int) error {
	if c.matchers == nil {
		c.matchers = make([]matcher, max(1, min(c.query.threads, c.region.order()/elementsPerPiece)))
	}
	c.keepReached(u)
	c.load(u)
	defer c.unload(u)
	set := c.candidates[u]
	inPieces(c.query.threads, len(set), func(worker, from, to int) {
		if ctx.Err() != nil {
			return
		}
		for i := from; i < to; i++ {
			if !c.passes(set[i], &c.matchers[worker]) {
				set[i] = -1
			}
		}
	})
	kept := 0
	for _, x := range set {
		set[kept] = x
		kept += int(^x >> 31 & 1)
	}
	c.candidates[u] = set[:kept]
	return ctx.Err()
}

// keepReached drops the candidates that a far smaller set of one of u's neighbours does not reach.
// They would not pass, and this finds them without reading their rows.
func (c *neighborCheck) keepReached(u int) {
	set, demands := c.candidates[u], c.checked(u)
	if len(demands) == 0 {
		return
	}
	d := slices.MinFunc(demands, func(a, b demand) int { return len(c.candidates[a.to]) - len(c.candidates[b.to]) })
	sources, allowance := c.candidates[d.to], arcsPerRow*len(set)
	if 2*len(sources) > len(set) {
		return
	}
	for _, y := range sources {
		if allowance -= c.region.degree(y); allowance < 0 {
			return
		}
	}
	c.reached = append(c.reached[:0], make([]uint64, c.region.order()/64+1)...)
	reached := c.reached
	for _, y := range sources {
		for _, a := range c.region.row(y) {
			reached[a.to>>6] |= uint64(a.cycles.covering(d.cycles)) << (a.to & 63)
		}
	}
	kept := 0
	for _, x := range set {
		set[kept] = x
		kept += int(reached[x>>6] >> (x & 63) & 1)
	}
	c.candidates[u] = set[:kept]
}

func (c *neighborCheck) checked(u int) []demand {
	return c.demands[u][:min(len(c.demands[u]), checkedDemands)]
}

func (c *neighborCheck) passes(x int32, m *matcher) bool {
	var offered, greedy uint64
	row := c.region.row(x)
	for _, a := range row {
		offer := c.offer(a)
		offered |= offer
		open := offer &^ greedy
		if greedy |= open & -open; greedy == c.all {
			return true
		}
	}
	return offered == c.all && (c.all == 0 || c.semantics == graph.Homo || c.matchable(row, m))
}

// matchable reports whether distinct neighbours can serve all demands, by augmenting paths.
func (c *neighborCheck) matchable(row []arc, m *matcher) bool {
	m.offers, m.matched = m.offers[:0], 0
	for _, a := range row {
		if offer := c.offer(a); offer != 0 {
			m.offers, m.visited = append(m.offers, offer), 0
			if m.augment(len(m.offers)-1) && m.matched == c.all {
				return true
			}
		}
	}
	return false
}

func (m *matcher) augment(offer int) bool {
	if open := m.offers[offer] &^ m.matched; open != 0 {
		m.matched |= open & -open
		m.holder[bits.TrailingZeros64(open)] = offer
		return true
	}
	for untried := m.offers[offer] &^ m.visited; untried != 0; untried = m.offers[offer] &^ m.visited {
		d := bits.TrailingZeros64(untried)
		m.visited |= 1 << d
		if m.augment(m.holder[d]) {
			m.holder[d] = offer
			return true
		}
	}
	return false
}

// markUseful sets to 1 the flags of the arcs that can play an edge of u.
func (c *neighborCheck) markUseful(u int, useful []uint8) {
	c.load(u)
	defer c.unload(u)
	inPieces(c.query.threads, len(c.candidates[u]), func(_, from, to int) {
		for _, x := range c.candidates[u][from:to] {
			flags := useful[c.region.offsets[x]:]
			for i, a := range c.region.row(x) {
				flags[i] |= uint8(min(c.offer(a), 1))
			}
		}
	})
}

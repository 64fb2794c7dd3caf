package topk

import (
	"cmp"
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// partCounts is IEEnum's two tables for one part of a disconnected relaxed query,
// whose root is the head or the tail. Both are indexed by the root's position.
type partCounts struct {
	roots      []graph.Vertex
	positions  []int32  // by data vertex; -1 if it is no candidate of the root
	embeddings []uint64 // |M(Q|v)|
	usage      [][]use  // |M(Q|v, v')| by ascending v', for the v' that the other part could use too; nil until counted
	contested  int      // query vertices that could collide with the other part
	bytes      int64
	memory     int64
	counter    *usageCounter
}

type use struct {
	vertex     graph.Vertex
	embeddings uint64
}

const useBytes = 16

// countPart enumerates the part that holds root once, keeping counts and no embeddings.
func countPart(p *progress, pr *problem, root, otherRoot int, memory int64) *partCounts {
	w := partWalker(p, pr, root)
	roots := w.levels[0].candidates
	c := &partCounts{
		roots: roots, positions: slices.Repeat([]int32{-1}, pr.g.Order()),
		embeddings: make([]uint64, len(roots)), usage: make([][]use, len(roots)),
	}
	u := newUsageCounter(w, pr, otherRoot)
	c.counter, c.contested, c.memory = u, u.contested, memory
	w.each(0, 1, func() {
		l := &w.levels[0]
		if c.positions[l.image] = l.position; u.deferred {
			c.embeddings[l.position] = w.count(1)
		} else {
			c.countUsage()
		}
	})
	return c
}

// countUsage fills both tables for the root that is placed.
func (c *partCounts) countUsage() {
	at := c.counter.levels[0].position
	c.embeddings[at] = c.counter.countBelow(0)
	c.usage[at] = c.counter.take()
	if c.bytes += useBytes * int64(len(c.usage[at])); c.bytes > c.memory {
		c.counter.fail(ErrMemory)
	}
}

func (c *partCounts) usageAt(v graph.Vertex) []use {
	at := c.positions[v]
	if c.usage[at] == nil && c.counter.place(0, at) {
		c.countUsage()
		c.counter.lift(0)
	}
	return c.usage[at]
}

// usageCounter counts embeddings, and for each shared data vertex those that use it.
type usageCounter struct {
	*walker
	shared  []bool
	end     int // no depth from here on can use a shared vertex
	counts  []uint64
	touched []graph.Vertex
	// contested is the number of depths that can use a shared vertex.
	contested int
	// deferred leaves a root's usage uncounted until a bound needs it. The paper's method does not.
	deferred bool
}

// Counting without usage is far quicker if the last depth has this many choices, since it need not read them.
const manyLastChoices = 4

func newUsageCounter(w *walker, pr *problem, otherRoot int) *usageCounter {
	u := &usageCounter{walker: w, shared: pr.candidateMask(pr.part(otherRoot)), counts: make([]uint64, pr.g.Order())}
	for d, contested := range w.contested(u.shared) {
		if contested {
			u.contested++
			u.end = d + 1
		}
	}
	if last := len(w.levels) - 1; pr.options.Method == Auto && u.end > last {
		u.deferred = last == 0 || len(w.levels[last].parents) == 1 && w.typicalChoices(last) >= manyLastChoices
	}
	return u
}

// About this many credits take as long as one state.
const creditsPerState = 3

// countBelow returns the completions of the vertex placed at depth d, and credits them to it.
func (u *usageCounter) countBelow(d int) uint64 {
	var total uint64
	switch next := d + 1; {
	case next >= u.end:
		total = u.count(next)
	case next == len(u.levels)-1:
		candidates, choices := u.levels[next].candidates, u.choices(next)
		for _, position := range choices {
			if v := candidates[position]; !u.used[v] {
				total++
				u.credit(v, 1)
			}
		}
		u.spend(len(choices) / creditsPerState)
	default:
		for _, position := range u.choices(next) {
			if u.place(next, position) {
				total += u.countBelow(next)
				u.lift(next)
			}
		}
	}
	u.credit(u.levels[d].image, total)
	return total
}

func (u *usageCounter) credit(v graph.Vertex, embeddings uint64) {
	if embeddings > 0 && u.shared[v] {
		if u.counts[v] == 0 {
			u.touched = append(u.touched, v)
		}
		u.counts[v] += embeddings
	}
}

// take returns the usage counted since the last call.
func (u *usageCounter) take() []use {
	slices.Sort(u.touched)
	u.spend(len(u.touched))
	uses := make([]use, len(u.touched))
	for i, v := range u.touched {
		uses[i], u.counts[v] = use{v, u.counts[v]}, 0
	}
	u.touched = u.touched[:0]
	return uses
}

func (c *partCounts) at(v graph.Vertex) uint64 {
	if c.positions[v] < 0 {
		return 0
	}
	return c.embeddings[c.positions[v]]
}

// ranked returns the roots that have embeddings, most first, then by id.
func (c *partCounts) ranked() []graph.Vertex {
	roots := slices.DeleteFunc(slices.Clone(c.roots), func(v graph.Vertex) bool { return c.at(v) == 0 })
	slices.SortStableFunc(roots, func(a, b graph.Vertex) int { return cmp.Compare(c.at(b), c.at(a)) })
	return roots
}

// bounds encloses the value of one orientation of an edge: the head at a and the tail at b.
type bounds struct{ heads, tails *partCounts }

func newBounds(p *progress, pr *problem) bounds {
	heads := countPart(p, pr, pr.head, pr.tail, pr.options.Memory)
	return bounds{heads, countPart(p, pr, pr.tail, pr.head, pr.options.Memory-heads.bytes)}
}

// upper counts all pairs of embeddings of the two parts.
func (s bounds) upper(a, b graph.Vertex) wide { return product(s.heads.at(a), s.tails.at(b)) }

// lower takes off each overlapping pair once for every vertex that it shares.
func (s bounds) lower(p *progress, a, b graph.Vertex) wide {
	upper := s.upper(a, b)
	if upper == (wide{}) {
		return upper
	}
	short, long := s.heads.usageAt(a), s.tails.usageAt(b)
	if len(short) > len(long) {
		short, long = long, short
	}
	p.spend(len(short) / creditsPerState)
	search := len(long) > searchRatio*len(short)
	var overlaps wide
	for _, x := range short {
		if search {
			skipped, _ := slices.BinarySearchFunc(long, x.vertex, func(y use, v graph.Vertex) int { return cmp.Compare(y.vertex, v) })
			long = long[skipped:]
		}
		for len(long) > 0 && long[0].vertex < x.vertex {
			long = long[1:]
		}
		if len(long) > 0 && long[0].vertex == x.vertex {
			overlaps = overlaps.plus(product(x.embeddings, long[0].embeddings))
		}
	}
	return upper.minus(overlaps)
}

// lowerIsExact reports that no pair of embeddings can share two vertices, so that none is taken off twice.
func (s bounds) lowerIsExact() bool { return min(s.heads.contested, s.tails.contested) <= 1 }

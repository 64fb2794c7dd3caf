package perturb

import (
	"cmp"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/exact"
	"github.com/countercheck/countercheck/internal/engine/natural"
	"github.com/countercheck/countercheck/internal/engine/space"
)

// ranker ranks the absent edges of one label by the sum of their values for one group of roles.
// Every such edge is seen from an anchor at one of its ends.
type ranker struct {
	*search
	roles   group
	label   graph.Label
	relaxed []*relaxed
	views   []*view
	// bothEnds says that either end of an edge can be the anchor, so that each edge would be seen twice.
	bothEnds bool
	// anchorIsTo says that directed edges are seen from their second end.
	anchorIsTo bool
}

// relaxed is the query without one edge.
type relaxed struct {
	role
	ends     [2]int
	wildcard bool
	query    *space.Query
	space    *space.Quotient
	// sides holds the component of each end, if the edge was a bridge.
	sides      [2]*side
	cacheBytes int
	counter    *exact.Counter
	pairs      map[[2]int32]natural.Number
}

// side is one component of a disconnected relaxed query.
type side struct {
	space  *space.Quotient
	counts row // its embeddings with the end on one given member of each class
}

// row is a sparse vector over classes.
type row struct {
	values map[int32]natural.Number
	sorted []int32 // by descending value
}

// sums collects a tally over one space's classes, and can be used again.
type sums struct {
	space   *space.Quotient
	totals  []natural.Number
	classes []int32 // those with a total
}

func newSums(s *space.Quotient) *sums {
	return &sums{space: s, totals: make([]natural.Number, len(s.Sizes))}
}

func (s *sums) add(class int32, n natural.Number) {
	if s.totals[class].IsZero() {
		s.classes = append(s.classes, class)
	}
	s.totals[class] = s.totals[class].Plus(n)
}

// take returns the share of one member of each class, and clears the sums.
// The anchor's class, if any, has one member fewer to share among.
func (s *sums) take(anchor int32) row {
	r := row{values: make(map[int32]natural.Number, len(s.classes)), sorted: slices.Clone(s.classes)}
	for _, x := range s.classes {
		members := s.space.Sizes[x]
		if x == anchor {
			members--
		}
		s.totals[x] = s.totals[x].Over(uint64(members))
	}
	slices.SortFunc(r.sorted, func(x, y int32) int { return cmp.Or(s.totals[y].Compare(s.totals[x]), cmp.Compare(x, y)) })
	for _, x := range s.classes {
		r.values[x], s.totals[x] = s.totals[x], natural.Number{}
	}
	s.classes = s.classes[:0]
	return r
}

func (r row) largest() natural.Number {
	if len(r.sorted) == 0 {
		return natural.Number{}
	}
	return r.values[r.sorted[0]]
}

// view is a relaxed query with one of its ends on the anchor.
type view struct {
	*relaxed
	near, far int // positions in ends
	sums      *sums
	totals    map[int32]natural.Number
	rows      map[int32]row // kept while a class has members to come
	finished  []int32       // for each class, the members that have been anchors
	present   []int32       // for each class, the members that the anchor is joined to already
}

func (s *search) newRanker(roles group) (*ranker, error) {
	c := &ranker{search: s, roles: roles}
	edges := s.pattern.Edges()
	_, c.label = labelFor(s.graph, edges[roles[0].edge])
	bound := space.Bind(s.graph, s.pattern).OnThreads(s.options.Threads)
	for _, r := range roles {
		quotient := s.options.Relaxed
		if quotient == nil {
			var err error
			if quotient, err = space.BuildQuotient(s.ctx, bound.Without(r.edge), graph.Mono); err != nil {
				return nil, err
			}
		}
		if quotient.Empty() {
			continue
		}
		e := edges[r.edge]
		x := &relaxed{
			role: r, ends: [2]int{e.From, e.To}, wildcard: e.Label == graph.Wildcard,
			query: bound, space: quotient, cacheBytes: exact.DefaultCacheBytes / len(roles),
		}
		if first := quotient.Component(e.From); first.Order() < quotient.Order() {
			x.sides = [2]*side{{space: first}, {space: quotient.Component(e.To)}}
		}
		c.relaxed = append(c.relaxed, x)
	}
	c.chooseViews()
	return c, nil
}

// chooseViews anchors at the end with fewer candidates, where labels or directions tell the ends apart.
func (c *ranker) chooseViews() {
	if len(c.relaxed) == 0 {
		return
	}
	labelAt := func(x *relaxed, end int) string { return c.pattern.Vertices()[x.ends[end]].Label }
	for _, x := range c.relaxed {
		from, to := labelAt(x, 0), labelAt(x, 1)
		alike := from == to || from == graph.Wildcard || to == graph.Wildcard ||
			min(from, to) != min(labelAt(c.relaxed[0], 0), labelAt(c.relaxed[0], 1)) ||
			max(from, to) != max(labelAt(c.relaxed[0], 0), labelAt(c.relaxed[0], 1))
		c.bothEnds = c.bothEnds || alike && !c.graph.Directed()
	}
	var views [2][]*view
	var candidates [2]int
	for _, x := range c.relaxed {
		for near := range 2 {
			end := near
			if !c.graph.Directed() && labelAt(x, 0) != labelAt(c.relaxed[0], 0) {
				end = 1 - near
			}
			views[end] = append(views[end], &view{relaxed: x, near: near, far: 1 - near})
			candidates[end] += len(x.space.Candidates[x.ends[near]])
		}
	}
	switch {
	case c.bothEnds:
		c.views = slices.Concat(views[0], views[1])
	case candidates[1] < candidates[0]:
		c.views, c.anchorIsTo = views[1], true
	default:
		c.views = views[0]
	}
}

func (c *ranker) edge(anchor, partner graph.Vertex) graph.Edge {
	if c.anchorIsTo {
		anchor, partner = partner, anchor
	}
	return c.graph.Canonical(graph.Edge{From: anchor, To: partner, Label: c.label})
}

// wouldBeNew reports whether adding e lets it play the query edge where no edge could before.
func wouldBeNew(g *graph.Graph, e graph.Edge, wildcard bool) bool {
	if wildcard {
		return e.From != e.To && !g.Adjacent(e.From, e.To)
	}
	return e.From != e.To && !g.Has(e)
}

func (x *relaxed) exact() *exact.Counter {
	if x.counter == nil {
		x.counter = exact.New(x.space, exact.Options{CacheBytes: x.cacheBytes})
	}
	return x.counter
}

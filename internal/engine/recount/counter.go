package recount

import (
	"context"
	"math/big"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/exact"
	"github.com/countercheck/countercheck/internal/engine/natural"
	"github.com/countercheck/countercheck/internal/engine/space"
)

const (
	// A space is built once it has been missed this often, and once more for each so many edges of the graph.
	// Until then, filtering around each change is the cheaper way.
	leastMisses  = 1
	edgesPerMiss = 1 << 19
	// No further space is built once those that are kept have this many candidate edges.
	mostKeptEdges = 1 << 24
)

// Counter recounts one query after many different changes to one graph. The steps that a
// recount takes depend on those before it. It is not for concurrent use.
type Counter struct {
	graph     *graph.Graph
	pattern   *graph.Pattern
	query     *space.Query
	semantics graph.Semantics
	superset  space.Superset
	// spaces holds that of the whole query, and those without the edges between two vertices.
	spaces    map[pair]*keptSpace
	keptEdges int
}

// pair is two query vertices.
type pair [2]int

// whole stands for no pair, and so for the query with all its edges.
var whole = pair{}

// keptSpace is a space in the unchanged graph, with a counter whose cache serves all changes.
type keptSpace struct {
	misses  int
	space   *space.Quotient // nil until it is built
	counter *exact.Counter
}

// role is a pair that can map to the ends of a change either only before it, or only after it.
type role struct {
	pair
	gained bool
}

// New returns a counter for changes to g. It filters nothing until it is asked.
func New(g *graph.Graph, p *graph.Pattern, semantics graph.Semantics) *Counter {
	return NewWithin(nil, g, p, semantics)
}

// NewWithin is New for changes that the superset covers.
func NewWithin(superset space.Superset, g *graph.Graph, p *graph.Pattern, semantics graph.Semantics) *Counter {
	c := &Counter{graph: g, pattern: p, semantics: semantics, superset: superset.Small(), spaces: map[pair]*keptSpace{}}
	c.query = c.bind(g)
	return c
}

func (c *Counter) bind(g *graph.Graph) *space.Query {
	return space.Bind(g, c.pattern).Within(c.superset)
}

// Difference returns the count in after minus that in the counter's graph, or exact.ErrBudget.
// The after graph is that graph with further changes.
func (c *Counter) Difference(ctx context.Context, after *graph.Graph, budget *exact.Budget) (*big.Int, error) {
	if err := c.query.Check(); err != nil {
		return nil, err
	}
	changes := changesSince(c.graph, after)
	if len(changes) != 1 {
		return c.byParts(ctx, after, budget)
	}
	a, b := changes[0].From, changes[0].To
	changed := c.bind(after)
	roles := c.roles(changed, a, b)
	if c.semantics == graph.Homo && len(roles) > 1 { // one embedding may have several of the roles
		return c.byParts(ctx, after, budget)
	}
	var loss, gain natural.Number
	for _, r := range roles {
		n, err := c.countRole(ctx, changed, r, a, b, budget)
		switch {
		case err != nil:
			return nil, err
		case r.gained:
			gain = gain.Plus(n)
		default:
			loss = loss.Plus(n)
		}
	}
	return new(big.Int).Sub(gain.Big(), loss.Big()), ctx.Err()
}

func (c *Counter) roles(changed *space.Query, a, b graph.Vertex) (roles []role) {
	consider := func(u, w int) {
		if u == w || !c.query.Allows(w, b) {
			return
		}
		if is := changed.Joins(u, w, a, b, c.semantics); is != c.query.Joins(u, w, a, b, c.semantics) {
			roles = append(roles, role{pair{u, w}, is})
		}
	}
	for u := range c.pattern.Order() {
		switch {
		case !c.query.Allows(u, a):
		case c.semantics == graph.Induced:
			for w := range c.pattern.Order() {
				consider(u, w)
			}
		default:
			for _, w := range c.pattern.Neighbors(u) {
				consider(u, w)
			}
		}
	}
	return roles
}

// countRole counts the embeddings that map the role's vertices to a and b. Those that are lost lie in the space
// of the whole query. Those that are gained lie in that of the query without the role's edges, in the same graph.
func (c *Counter) countRole(ctx context.Context, changed *space.Query, r role, a, b graph.Vertex, budget *exact.Budget) (natural.Number, error) {
	u, w := r.pair[0], r.pair[1]
	q, without := c.query, whole
	if r.gained {
		q, without = changed, pair{min(u, w), max(u, w)}
	}
	// Under induced semantics the relaxed query forbids any edge between the two.
	if !r.gained || c.semantics != graph.Induced || !c.graph.Adjacent(a, b) && !c.graph.Adjacent(b, a) {
		kept, err := c.spaceWithout(ctx, without)
		if err != nil {
			return natural.Number{}, err
		}
		if kept.space != nil {
			return kept.countPinned(ctx, r.pair, a, b, budget)
		}
	}
	return count(ctx, q.Only(u, a).Only(w, b), c.semantics, budget)
}

func (c *Counter) spaceWithout(ctx context.Context, edges pair) (*keptSpace, error) {
	kept := c.spaces[edges]
	if kept == nil {
		kept = &keptSpace{}
		c.spaces[edges] = kept
	}
	if kept.space != nil || c.keptEdges >= mostKeptEdges {
		return kept, nil
	}
	if kept.misses++; kept.misses <= leastMisses+c.graph.Size()/edgesPerMiss {
		return kept, nil
	}
	s, err := space.BuildQuotient(ctx, c.query.Apart(edges[0], edges[1]), c.semantics)
	if err != nil {
		return nil, err
	}
	kept.space, kept.counter = s, exact.New(s, exact.Options{CacheBytes: exact.DefaultCacheBytes / (1 + len(c.pattern.Edges()))})
	c.keptEdges += s.Edges()
	return kept, nil
}

func (k *keptSpace) countPinned(ctx context.Context, vertices pair, a, b graph.Vertex, budget *exact.Budget) (natural.Number, error) {
	x, hasA := k.space.ClassOf(a)
	y, hasB := k.space.ClassOf(b)
	if !hasA || !hasB || k.space.Empty() {
		return natural.Number{}, nil
	}
	return k.counter.Count(ctx, budget, exact.Pin{Vertex: vertices[0], Class: x}, exact.Pin{Vertex: vertices[1], Class: y})
}

package graphlet

import (
	"math"
	"slices"
)

// rooting is a shape with some vertices fixed to one data vertex, the root.
type rooting struct {
	shape
	// The first of the roots carries the arcs' tables for all of them.
	roots set
	// The bounded vertices lie on one side of the root.
	bounded set
	side    side
	// recorded is a neighbour of the root by whose image the count is split, or empty.
	recorded set
}

// search counts a rooting for one root at a time.
type search struct {
	// lists serves any root. If bits is set, it is quicker where the neighbourhood is small enough for a matrix.
	lists, bits *program
	cost        float64
}

func newSearch(r rooting) *search {
	s := &search{lists: compile(r, false)}
	s.cost = s.lists.cost
	if bits := compile(r, true); bits.cost < s.cost {
		s.bits, s.cost = bits, bits.cost
	}
	return s
}

func (s *search) tables() []tableID {
	if s.bits == nil {
		return s.lists.tables
	}
	return slices.Concat(s.bits.tables, s.lists.tables)
}

// program is a search's operations in the order of their execution.
type program struct {
	root, result *operation
	// span is the side of the root on which all its neighbours in the pattern lie.
	span side
	// positions says that the program must find a vertex's place among the root's neighbours.
	positions bool
	registers int
	tables    []tableID
	cost      float64
}

// domains holds each pattern vertex's domain; nil where no neighbour has been placed yet.
type domains [maxOrder]*operation

type compiler struct {
	rooting
	// near holds the vertices whose domains may be bits.
	near          set
	matrix, masks *operation
	root          *operation
	known         map[operands]*operation
	stamp         int
}

func compile(r rooting, bits bool) *program {
	c := &compiler{rooting: r, known: map[operands]*operation{}, root: &operation{operands: operands{code: opPin}, size: 1}}
	c.root.scope = c.root
	left, neighbours := r.vertices&^r.roots, r.around(r.roots)
	p := &program{root: c.root, span: c.sideOf(neighbours), positions: bits || r.recorded != 0}
	if bits {
		c.near = neighbours
		c.matrix = c.operation(operands{code: opMatrix, side: p.span})
		c.masks = c.operation(operands{code: opMasks, side: c.sideOf(left &^ neighbours)})
	}
	var d domains
	for u := range neighbours.members() {
		if arcs := r.arc[r.roots.first()][u]; bits && arcs == 0 && r.weight[u] == 0 {
			d[u] = c.operation(operands{code: opNeighbours, side: c.sideOf(only(u))})
		} else {
			d[u] = c.spread(c.root, nil, u, arcs, 1)
		}
	}
	p.result = c.count(left, d, c.root)
	p.cost = c.costOf(p.result)
	c.stamp++
	p.result.walk(c.stamp, p.schedule)
	return p
}

// schedule puts o into the outermost loop in which its operands are known.
func (p *program) schedule(o *operation) {
	if o == p.result || o == p.root {
		return
	}
	o.totalOnly = true // until a reader says otherwise; those come later
	for _, input := range []*operation{o.a, o.b} {
		if input != nil && o.code != opSum {
			input.totalOnly = false
		}
	}
	p.registers++
	if o.register = p.registers; o.code != opPin {
		o.scope.body = append(o.scope.body, o)
		p.tables = append(p.tables, o.arcs, o.weights)
	}
}

func (c *compiler) sideOf(group set) side {
	if group&^c.bounded == 0 {
		return c.side
	}
	return anywhere
}

func (c *compiler) operation(key operands) *operation {
	if o := c.known[key]; o != nil {
		return o
	}
	o := &operation{operands: key, scope: c.root}
	for _, input := range []*operation{key.a, key.b} {
		if input != nil && input.scope.depth > o.scope.depth {
			o.scope = input.scope
		}
	}
	o.guess()
	o.cost *= o.scope.size
	c.known[key] = o
	return o
}

func (c *compiler) costOf(o *operation) (cost float64) {
	c.stamp++
	o.walk(c.stamp, func(o *operation) { cost += o.cost })
	return cost
}

func (c *compiler) asList(o *operation) *operation {
	switch {
	case o == nil || !o.isBits():
		return o
	case o.code == opToBits:
		return o.a
	}
	return c.operation(operands{code: opToList, a: o})
}

func (c *compiler) asBits(o *operation) *operation {
	if o.isBits() {
		return o
	}
	return c.operation(operands{code: opToBits, a: o})
}

// spread returns the domain of u after a neighbour with the domain from has been summed out.
func (c *compiler) spread(from, domain *operation, u int, arcs tableID, power int) *operation {
	key := operands{code: opSpread, a: c.asList(from), b: c.asList(domain), arcs: arcs, side: c.sideOf(only(u)), power: power}
	if domain == nil {
		key.weights = c.weight[u]
	}
	return c.operation(key)
}

// count returns the factors of the count of the vertices that are left. Leaves are folded into their
// neighbours, and where there are none, a loop pins one vertex and the rest is counted in the same way.
func (c *compiler) count(left set, d domains, scope *operation) *operation {
	product := &operation{copies: 1}
	for {
		leaves, into, folded, copies := c.cheapestFold(left, &d)
		if leaves == 0 {
			break
		}
		left, d[into] = left&^leaves, folded
		product.copies *= copies
	}
	for left != 0 {
		part := c.component(left)
		left &^= part
		product.factors = append(product.factors, c.countPart(part, d, scope))
	}
	return product
}

// countPart returns the count of connected vertices without leaves.
func (c *compiler) countPart(part set, d domains, scope *operation) *operation {
	u := part.first()
	switch {
	case part&c.recorded != 0:
		return c.loop(c.recorded.first(), part, d, scope)
	case part == only(u):
		return c.operation(operands{code: opSum, a: d[u]})
	case d[u] != nil && d[u].isBits() && !d[u].weighted && c.twins(u, part, &d)|only(u) == part && c.arc[u][(part&^only(u)).first()] == 0:
		// Twins that are connected are all adjacent.
		return c.operation(operands{code: opCliques, a: d[u], rows: c.matrix, power: part.size()})
	}
	return c.cheapestLoop(part, d, scope)
}

// cheapestFold returns alike leaves, their neighbour, and its domain without them, which may stand for several symmetric copies.
func (c *compiler) cheapestFold(left set, d *domains) (leaves set, into int, folded *operation, copies uint64) {
	least := math.Inf(1)
	for u := range (left &^ c.recorded).members() {
		if (c.adjacent[u] & left).size() != 1 {
			continue
		}
		w := (c.adjacent[u] & left).first()
		var same set
		for v := range (left &^ c.recorded).members() {
			if c.adjacent[v]&left == only(w) && d[v] == d[u] && c.arc[v][w] == c.arc[u][w] {
				same |= only(v)
			}
		}
		for _, o := range c.folds(u, w, same.size(), left, d) {
			cost := o.cost
			if o.code == opFoldMasks {
				cost += o.rows.cost
			}
			if cost < least {
				least, leaves, into, folded, copies = cost, same, w, o, 1
				if o.half {
					copies = 2
				}
			}
		}
	}
	return leaves, into, folded, copies
}

// folds returns the ways to sum out the leaf u, and others like it, into w.
func (c *compiler) folds(u, w, power int, left set, d *domains) []*operation {
	ways := []*operation{c.spread(d[u], d[w], w, c.arc[u][w], power)}
	if d[w] == nil {
		return ways
	}
	gather := operands{code: opGather, a: c.asList(d[u]), b: c.asList(d[w]), arcs: c.arc[w][u], side: c.sideOf(only(u)), power: power}
	gather.half = c.adjacent[w]&left == only(u) && d[u] == d[w] && c.arc[u][w] == c.arc[w][u] && !c.recorded.has(w)
	ways = append(ways, c.operation(gather))
	switch {
	case !c.near.has(u) || c.arc[u][w] != 0:
		return ways
	case c.near.has(w):
		return append(ways, c.operation(operands{code: opFoldBits, a: c.asBits(d[u]), b: c.asBits(d[w]), rows: c.matrix, power: power}))
	}
	return append(ways, c.operation(operands{code: opFoldMasks, a: c.asBits(d[u]), b: d[w], rows: c.masks, power: power}))
}

// From this depth on, the vertex with most edges is pinned without trying the others.
const greedyDepth = 2

func (c *compiler) cheapestLoop(part set, d domains, scope *operation) (best *operation) {
	var choices set
	for u := range part.members() {
		if d[u] != nil || c.adjacent[u]&part&c.near != 0 {
			choices |= only(u)
		}
	}
	if scope.depth >= greedyDepth {
		return c.loop(c.mostConnected(choices, part, &d), part, d, scope)
	}
	least := math.Inf(1)
	for ; choices != 0; choices &= choices - 1 {
		u := choices.first()
		choices &^= c.twins(u, part, &d)
		o := c.loop(u, part, d, scope)
		if cost := c.costOf(o); cost < least {
			best, least = o, cost
		}
	}
	return best
}

// mostConnected prefers small domains among those with many edges, and bits last: they are the cheapest to finish with.
func (c *compiler) mostConnected(choices, part set, d *domains) (best int) {
	most := math.Inf(-1)
	for u := range choices.members() {
		var merit float64
		if d[u] != nil {
			merit = float64((c.adjacent[u] & part).size()) + 0.5/(1+d[u].size)
			if !c.near.has(u) || d[u].weighted {
				merit += 0.5
			}
		}
		if merit > most {
			best, most = u, merit
		}
	}
	return best
}

// twins returns the other vertices of the part that can swap with u.
func (c *compiler) twins(u int, part set, d *domains) (twins set) {
	for v := range (part &^ only(u)).members() {
		if d[u] != nil && d[v] == d[u] && c.near.has(u) == c.near.has(v) && c.alike(u, v, part) {
			twins |= only(v)
		}
	}
	return twins
}

func (c *compiler) loop(u int, part set, d domains, scope *operation) *operation {
	domain, rows := d[u], c.masks
	var later set // adjacent twins, among which u is made the lowest
	switch {
	case domain == nil:
		domain = c.operation(operands{code: opReach, rows: c.masks, weights: c.weight[u], side: c.sideOf(only(u))})
	case c.near.has(u):
		domain, rows = c.asBits(domain), c.matrix
		for v := range (c.twins(u, part, &d) & c.adjacent[u]).members() {
			if c.arc[u][v] == 0 && !c.recorded.has(u) {
				later |= only(v)
			}
		}
	}
	pin := &operation{operands: operands{code: opPin}, depth: scope.depth + 1, size: scope.size * max(1, domain.size)}
	pin.scope, pin.cost = pin, pin.size*dispatchCost
	for v := range (c.adjacent[u] & part).members() {
		if !c.near.has(v) || c.arc[u][v] != 0 {
			d[v] = c.spread(pin, d[v], v, c.arc[u][v], 1)
			continue
		}
		narrow := operands{code: opNarrow, a: c.asBits(d[v]), b: pin, rows: rows}
		if later.has(v) {
			narrow.side = above
		}
		d[v] = c.operation(narrow)
	}
	o := c.count(part&^only(u), d, pin)
	o.operands, o.scope, o.records = operands{code: opLoop, a: domain, b: pin}, scope, c.recorded.has(u)
	o.copies *= uint64(1 + later.size())
	return o
}

package eliminate

import (
	"cmp"
	"math"
	"slices"

	"github.com/countercheck/countercheck/internal/engine/natural"
	"github.com/countercheck/countercheck/internal/engine/space"
)

// cycles maps a part of a term that no single node cuts apart. Each mapping is found from its
// pivot, the node whose class has the highest degree, so no row that is read is longer than the pivot's.
type cycles struct {
	*term
	target int
	sums   []natural.Number // by the target's class, without its own weight
	places [maxOrder]place
	clock  int64
}

// place is the search's state of one node. Its slices are indexed like the node's weights.
type place struct {
	first    int32
	degrees  []int32 // never for a class without weight
	ceiling  int32   // the highest degree that the pivot allows
	image    int32
	since    int64 // when it took the image
	known    []knownCount
	gathered []natural.Number
	waiting  []int32 // the classes with a gathered weight
}

const never = math.MaxInt32

type knownCount struct {
	count natural.Number
	since int64
}

// level is a node in the order of the search. What remains after it falls into parts, which multiply.
type level struct {
	node  int
	back  []backLink
	parts []*level
	// onward is the part that holds the target.
	onward *level
	// context is the latest earlier node that parts depend on; their counts hold while it keeps its image.
	context int
	cached  bool
	// gathers says that the way to the target depends on no earlier node but the pivot.
	gathers bool
}

type backLink struct {
	from int
	link *space.Link
}

func (t *term) absorbCycles(target int, core set) {
	n := &t.nodes[target]
	c := &cycles{term: t, target: target, sums: make([]natural.Number, len(n.weights))}
	core |= only(target)
	for s := core; s != 0; s = s.rest() {
		c.findDegrees(s.first(), core)
	}
	// A pinned node is the only pivot needed, since it has one class.
	for s := cmp.Or(core&t.pinned, core); s != 0 && !t.stopped(); s = s.rest() {
		c.searchFrom(s.first(), core)
	}
	for at, sum := range c.sums {
		n.weights[at] = n.weights[at].Times(sum)
	}
}

func (c *cycles) findDegrees(v int, core set) {
	n, p := &c.nodes[v], &c.places[v]
	p.first, p.degrees = n.classes[0], make([]int32, len(n.weights))
	var links []*space.Link
	for s := n.neighbors & core; s != 0; s = s.rest() {
		links = append(links, c.links(v, s.first())[0])
	}
	for at, weight := range n.weights {
		if p.degrees[at] = never; weight.IsZero() {
			continue
		}
		degree := 0
		for _, link := range links {
			degree += len(link.Row(p.first + int32(at)))
		}
		p.degrees[at] = int32(min(degree, never-1))
	}
	c.steps += int64(len(n.weights) * len(links))
}

// plan orders the connected nodes of part from v on, after those of path.
func (c *cycles) plan(v int, part set, path []int) *level {
	l := &level{node: v}
	for _, w := range path {
		for _, link := range c.links(w, v) {
			l.back = append(l.back, backLink{w, link})
		}
	}
	var counted set
	for rest := part &^ only(v); rest != 0; {
		next := c.reach(rest.first(), rest)
		rest &^= next
		longer := append(slices.Clone(path), v)
		if below := c.plan(c.choose(next, longer), next, longer); next.has(c.target) {
			l.onward = below
		} else {
			l.parts, counted = append(l.parts, below), counted|next
		}
	}
	if len(path) < 2 {
		return l
	}
	p, latest := &c.places[v], c.latestBeside(counted, path)
	l.context, l.cached = path[latest], latest+1 < len(path) && l.parts != nil
	if l.cached && p.known == nil {
		p.known = make([]knownCount, len(p.degrees))
	}
	l.gathers = l.onward != nil && c.latestBeside(part&^only(v), path) == 0
	if l.gathers && p.gathered == nil {
		p.gathered = make([]natural.Number, len(p.degrees))
	}
	return l
}

// latestBeside returns the last place on the path that is joined to one of the nodes, or else the pivot's.
func (c *cycles) latestBeside(nodes set, path []int) (latest int) {
	for i, w := range path {
		if c.nodes[w].neighbors&nodes != 0 {
			latest = i
		}
	}
	return latest
}

// choose returns the node with most neighbours on the path. Of those it takes the nearest to
// the target, since only what comes after that is cached, and else one beside the path's end.
func (c *cycles) choose(part set, path []int) int {
	var assigned set
	for _, w := range path {
		assigned |= only(w)
	}
	best, bestScore := 0, math.MinInt
	for s := part; s != 0; s = s.rest() {
		v := s.first()
		score := 4 * maxOrder * (c.nodes[v].neighbors & assigned).size()
		if part.has(c.target) {
			score -= 2 * c.distanceToTarget(v, part)
		}
		if c.nodes[v].neighbors.has(path[len(path)-1]) {
			score++
		}
		if score > bestScore {
			best, bestScore = v, score
		}
	}
	return best
}

func (c *cycles) distanceToTarget(v int, part set) (distance int) {
	for near := only(c.target); !near.has(v); distance++ {
		for s := near; s != 0; s = s.rest() {
			near |= c.nodes[s.first()].neighbors & part
		}
	}
	return distance
}

// searchFrom adds the mappings whose pivot is the given node. Of equal degrees, the later node's is the higher.
func (c *cycles) searchFrom(pivot int, core set) {
	top, p := c.plan(pivot, core, nil), &c.places[pivot]
	for at, degree := range p.degrees {
		if degree == never || c.stopped() {
			continue
		}
		for s := core; s != 0; s = s.rest() {
			switch ceiling := &c.places[s.first()].ceiling; {
			case c.pinned.has(pivot):
				*ceiling = never - 1
			case s.first() > pivot:
				*ceiling = degree - 1
			default:
				*ceiling = degree
			}
		}
		c.visit(top, p.first+int32(at), natural.Of(1))
		for l := top.onward; l != nil; l = l.onward {
			c.release(l)
		}
	}
}

// gather holds a visit back, so that all ways to one class go on together.
func (p *place) gather(x int32, weight natural.Number) {
	sum := &p.gathered[x-p.first]
	if sum.IsZero() {
		p.waiting = append(p.waiting, x)
	}
	*sum = sum.Plus(weight)
}

func (c *cycles) release(l *level) {
	p := &c.places[l.node]
	for _, x := range p.waiting {
		c.visit(l, x, p.gathered[x-p.first])
		p.gathered[x-p.first] = natural.Number{}
	}
	p.waiting = p.waiting[:0]
}

// visit gives x to a node on the way to the target, or to the target.
func (c *cycles) visit(l *level, x int32, weight natural.Number) {
	if weight = weight.Times(c.countParts(l, x)); weight.IsZero() {
		return
	}
	at := x - c.places[l.node].first
	if l.onward == nil {
		c.sums[at] = c.sums[at].Plus(weight)
		return
	}
	weight = weight.Times(c.nodes[l.node].weights[at])
	height, next := c.lists.Height(), &c.places[l.onward.node]
	for _, y := range c.choices(l.onward) {
		switch {
		case !next.allows(y):
		case l.onward.gathers:
			next.gather(y, weight)
		default:
			c.visit(l.onward, y, weight)
		}
	}
	c.lists.Drop(height)
}

// countParts gives x to the level's node, and counts the parts after it that do not hold the target.
func (c *cycles) countParts(l *level, x int32) natural.Number {
	p := &c.places[l.node]
	c.clock++
	p.image, p.since = x, c.clock
	if l.cached && p.known[x-p.first].since == c.places[l.context].since {
		return p.known[x-p.first].count
	}
	product := natural.Of(1)
	for _, part := range l.parts {
		if product = product.Times(c.count(part)); product.IsZero() {
			break
		}
	}
	if l.cached {
		p.known[x-p.first] = knownCount{product, c.places[l.context].since}
	}
	return product
}

func (c *cycles) count(l *level) (sum natural.Number) {
	height, p, weights := c.lists.Height(), &c.places[l.node], c.nodes[l.node].weights
	for _, x := range c.choices(l) {
		switch {
		case !p.allows(x):
		case l.parts == nil:
			sum = sum.Plus(weights[x-p.first])
		default:
			if n := c.countParts(l, x); !n.IsZero() {
				sum = sum.Plus(n.Times(weights[x-p.first]))
			}
		}
	}
	c.lists.Drop(height)
	return sum
}

func (p *place) allows(x int32) bool {
	at := int(x - p.first)
	return at >= 0 && at < len(p.degrees) && p.degrees[at] <= p.ceiling
}

// choices returns the classes that are joined to the images of the level's earlier neighbours.
func (c *cycles) choices(l *level) []int32 {
	if c.stopped() {
		return nil
	}
	row := l.back[0].link.Row(c.places[l.back[0].from].image)
	for _, b := range l.back[1:] {
		other := b.link.Row(c.places[b.from].image)
		c.steps += int64(stepsPerRow + min(len(row), len(other)))
		row = c.lists.Intersect(row, other)
	}
	c.steps += int64(stepsPerRow + len(row))
	return row
}

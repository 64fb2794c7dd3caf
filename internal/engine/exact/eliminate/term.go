package eliminate

import (
	"github.com/countercheck/countercheck/internal/engine/natural"
	"github.com/countercheck/countercheck/internal/engine/space"
	"github.com/countercheck/countercheck/internal/engine/vector"
)

// term counts the homomorphisms of the query in which each block of a partition is one node.
type term struct {
	meter
	space  *space.Quotient
	blocks partition
	nodes  []node
	pinned set
	lists  vector.Stack
}

type node struct {
	neighbors set
	classes   []int32
	// weights holds, from the first class on, its members times the ways to map what hangs from one of them.
	weights []natural.Number
}

func (n *node) weightOf(x int32) natural.Number {
	if at := int(x - n.classes[0]); at >= 0 && at < len(n.weights) {
		return n.weights[at]
	}
	return natural.Number{}
}

func (p *Plan) newTerm(blocks partition, pin *Pin, m meter) *term {
	t := &term{meter: m, space: p.space, blocks: blocks, nodes: make([]node, len(blocks))}
	for v, block := range blocks {
		t.nodes[v].classes = p.common[block]
		for w := range blocks {
			if w != v && len(t.links(v, w)) > 0 {
				t.nodes[v].neighbors |= only(w)
			}
		}
	}
	if pin != nil {
		t.pinned = only(blocks.nodeOf(pin.Vertex))
		t.nodes[t.pinned.first()].classes = []int32{pin.Class}
	}
	return t
}

// links returns all the query edges from one node to another.
func (t *term) links(from, to int) (links []*space.Link) {
	for s := t.blocks[from]; s != 0; s = s.rest() {
		for i, link := range t.space.Links[s.first()] {
			if t.blocks[to].has(link.To) {
				links = append(links, &t.space.Links[s.first()][i])
			}
		}
	}
	return links
}

// weigh folds the whole term into the node of the given query vertex, and returns that.
func (t *term) weigh(vertex int) *node {
	root := t.blocks.nodeOf(vertex)
	t.absorb(root, (1<<len(t.nodes)-1)&^only(root))
	return &t.nodes[root]
}

// reach returns the nodes of within that edges connect to v, and v.
func (t *term) reach(v int, within set) set {
	reached := only(v)
	for frontier := reached; frontier != 0; {
		next := t.nodes[frontier.first()].neighbors & within &^ reached
		frontier, reached = frontier.rest()|next, reached|next
	}
	return reached
}

// absorb sets v's weights from the given nodes, which no other node outside them is joined to.
func (t *term) absorb(v int, below set) {
	n := &t.nodes[v]
	first := n.classes[0]
	n.weights = make([]natural.Number, n.classes[len(n.classes)-1]-first+1)
	for _, x := range n.classes {
		n.weights[x-first] = natural.Of(uint64(t.space.Sizes[x]))
	}
	if t.pinned.has(v) {
		n.weights[0] = natural.Of(1)
	}
	for t.steps += int64(len(n.classes)); below != 0 && !t.stopped(); {
		part := t.reach(below.first(), below)
		below &^= part
		if n.neighbors&part == 0 {
			t.absorbApart(v, part)
			continue
		}
		core := t.absorbBranches(v, part)
		switch {
		case t.stopped():
		case core.rest() == 0:
			t.absorbLeaf(v, core.first())
		default:
			t.absorbCycles(v, core)
		}
		for s := core; s != 0; s = s.rest() {
			t.nodes[s.first()].weights = nil
		}
	}
}

// absorbBranches folds whatever a single node cuts off from v into that node, and returns the nodes that remain.
func (t *term) absorbBranches(v int, part set) set {
	cutOffBy := func(w int) set { return part &^ only(w) &^ t.reach(v, part&^only(w)) }
	core := part
	for s := part; s != 0; s = s.rest() {
		core &^= cutOffBy(s.first())
	}
	for s := core; s != 0; s = s.rest() {
		t.absorb(s.first(), cutOffBy(s.first()))
	}
	return core
}

func (t *term) absorbApart(v int, part set) {
	t.absorb(part.first(), part.rest())
	var total natural.Number
	for _, weight := range t.nodes[part.first()].weights {
		total = total.Plus(weight)
	}
	weights := t.nodes[v].weights
	for at := range weights {
		weights[at] = weights[at].Times(total)
	}
}

func (t *term) absorbLeaf(v, leaf int) {
	n, far, links := &t.nodes[v], &t.nodes[leaf], t.links(v, leaf)
	for _, x := range n.classes {
		weight := &n.weights[x-n.classes[0]]
		if weight.IsZero() || t.stopped() {
			continue
		}
		row := links[0].Row(x)
		t.steps += int64(stepsPerRow + len(row))
		height := t.lists.Height()
		for _, link := range links[1:] {
			row = t.lists.Intersect(row, link.Row(x))
		}
		var sum natural.Number
		for _, y := range row {
			sum = sum.Plus(far.weightOf(y))
		}
		t.lists.Drop(height)
		*weight = weight.Times(sum)
	}
}

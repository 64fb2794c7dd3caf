package sample

import (
	"fmt"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/space"
)

// plan is an order of the query's vertices and, for each depth of it, a forest over the vertices
// still to come. The forest's images forecast the completions of a partial embedding.
type plan struct {
	space *space.Quotient
	order []int
	// forests holds the roots for each depth. The first is the vertex to assign there.
	forests [][]*subtree
	// subtrees and edges count the distinct ones of all forests.
	subtrees, edges int
}

// subtree is a query vertex with its part of a forest. Depths and twin vertices share equal ones.
type subtree struct {
	id, vertex int
	anchors    []anchor
	children   []child
	// distant weighs each class by the parts of the query that no assigned vertex is near yet. It may be nil.
	distant []float64
	// depth is that of the last assigned vertex that the subtree depends on, or -1.
	depth int
}

// anchor is the link from a neighbour that is assigned at the given depth.
type anchor struct {
	depth int
	link  *space.Link
}

type child struct {
	*subtree
	edge     int // numbers the distinct pairs of a subtree and its parent vertex
	up, down *space.Link
	// rivals is how many of its choices the earlier children are expected to take.
	rivals float64
}

// draft is a plan under construction.
type draft struct {
	*planner
	plan     *plan
	depthOf  []int
	parent   []int       // in the spanning forest that weighs the distant vertices; -1 at a root
	messages [][]float64 // from each vertex of that forest to the classes of its parent
	products map[string][]float64
	known    map[string]*subtree
	edges    map[[2]int]int
}

func (p *planner) plan(start int) *plan {
	d := &draft{
		planner: p, plan: &plan{space: p.space, order: p.orderFrom(start)},
		depthOf: make([]int, p.space.Order()), messages: make([][]float64, p.space.Order()),
		products: map[string][]float64{}, known: map[string]*subtree{}, edges: map[[2]int]int{},
	}
	for depth, u := range d.plan.order {
		d.depthOf[u] = depth
	}
	d.span()
	for depth := range d.plan.order {
		d.plan.forests = append(d.plan.forests, d.forest(depth))
	}
	d.plan.subtrees, d.plan.edges = len(d.known), len(d.edges)
	return d.plan
}

// Edges that would make a tree of a forest higher than this are left out: they cost more than they tell.
const treeHeight = 3

// forest spans the vertices that are near the assigned ones: their neighbours, and what joins two of those.
func (d *draft) forest(depth int) (roots []*subtree) {
	s, rest := d.space, d.plan.order[depth:]
	anchored, taken := make([]bool, s.Order()), make([]bool, s.Order())
	for _, u := range rest {
		anchored[u] = slices.ContainsFunc(s.Links[u], func(l space.Link) bool { return d.depthOf[l.To] < depth })
	}
	free := func(u int) (neighbours []int) {
		for _, link := range s.Links[u] {
			if anchored[link.To] && !taken[link.To] {
				neighbours = append(neighbours, link.To)
			}
		}
		return neighbours
	}
	children := make([][]int, s.Order())
	var tops []int
	grow := func(root int) {
		tops, taken[root] = append(tops, root), true
		layer := []int{root}
		for range treeHeight {
			var next []int
			for _, u := range layer {
				children[u] = free(u)
				for _, w := range children[u] {
					taken[w] = true
				}
				next = append(next, children[u]...)
			}
			layer = next
		}
	}
	grow(rest[0])
	for _, u := range rest {
		if !taken[u] && (anchored[u] || len(free(u)) >= 2) {
			grow(u)
		}
	}
	distant := func(w int) bool { return d.depthOf[w] >= depth && !taken[w] }
	for _, u := range tops {
		roots = append(roots, d.subtree(u, depth, children, distant))
	}
	return roots
}

func (d *draft) subtree(u, depth int, children [][]int, distant func(w int) bool) *subtree {
	s := d.space
	t := &subtree{vertex: d.twin[u], depth: -1}
	key := fmt.Sprint(t.vertex, d.distantChildren(u, distant))
	if s.Semantics == graph.Induced { // every assigned vertex bars its neighbours
		t.depth = depth - 1
	}
	for _, link := range s.Links[u] {
		if at := d.depthOf[link.To]; at < depth {
			t.anchors, t.depth = append(t.anchors, anchor{at, s.Link(link.To, u)}), max(t.depth, at)
			key += fmt.Sprint(" anchor ", at)
		}
	}
	for _, w := range children[u] {
		t.children = append(t.children, child{subtree: d.subtree(w, depth, children, distant), up: s.Link(w, u), down: s.Link(u, w)})
	}
	slices.SortStableFunc(t.children, func(a, b child) int { return len(b.anchors) - len(a.anchors) })
	for i := range t.children {
		c := &t.children[i]
		for _, earlier := range t.children[:i] {
			c.rivals += d.rivalry(u, earlier.subtree, c.subtree)
		}
		edge := [2]int{c.id, t.vertex}
		if _, known := d.edges[edge]; !known {
			d.edges[edge] = len(d.edges)
		}
		c.edge, t.depth = d.edges[edge], max(t.depth, c.depth)
		key += fmt.Sprint(" child ", c.id)
	}
	if key += fmt.Sprint(" at ", t.depth); d.known[key] == nil {
		t.id, t.distant = len(d.known), d.distantWeights(u, distant)
		d.known[key] = t
	}
	return d.known[key]
}

// rivalry is the chance that the earlier child of the parent takes a choice of the later one.
func (d *draft) rivalry(parent int, earlier, later *subtree) float64 {
	chance := d.overlap(parent, earlier.vertex, later.vertex)
	for _, a := range later.anchors {
		neighbour := d.plan.order[a.depth]
		if d.space.Link(neighbour, earlier.vertex) == nil {
			return 0
		}
		chance = min(chance, d.overlap(neighbour, earlier.vertex, later.vertex))
	}
	return chance
}

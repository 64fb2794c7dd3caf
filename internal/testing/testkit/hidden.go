package testkit

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// Placement says how a hidden part lies in its background.
type Placement int

const (
	// Apart gives the part vertices of its own, and no edge to the rest.
	Apart Placement = iota
	// Attached lays the part over vertices of the background, which keep their edges.
	Attached
	// Disguised takes as many edges from those vertices as it adds, so that their degrees do not stand out.
	Disguised
)

// Placements lists them all.
var Placements = []Placement{Apart, Attached, Disguised}

func (p Placement) String() string { return [...]string{"apart", "attached", "disguised"}[p] }

// Family is a kind of graph in which a small part holds most embeddings of a query, though a large
// background has far more candidates. Its counts come from formulas that share nothing with the counter.
type Family struct {
	Name       string
	background func(r *rand.Rand, scale int) adjacency
	// part and query are edges between vertices numbered from 0.
	part, query [][2]int
	count       func(adjacency) float64
}

// Families holds hidden bicliques, cliques and hubs.
var Families = []Family{
	{"K(2,6) in K(2,30)", regular(40, true), biclique(2, 30), biclique(2, 6), pairs(6, 0)},
	{"K(2,4) with 3 leaves in K(2,24)", regular(24, true), biclique(2, 24), withLeaves(biclique(2, 4), 3), pairs(4, 3)},
	{"K(3,4) in K(4,20)", regular(36, true), biclique(4, 20), biclique(3, 4), triples(4)},
	{"K5 in K14", regular(60, false), complete(14), complete(5), cliques(5)},
	{"K6 in K12, among 5-partite blocks", blocks(5, 10), complete(12), complete(6), cliques(6)},
	{"5 triangles on an edge in 25", regular(50, false), book(25), book(5), books(5)},
	{"a triangle with 6 leaves in a fan", regular(12, false), fan(120), withLeaves(complete(3), 6), fans(6)},
}

// Hide draws a graph of the family with about 200 times scale vertices, and returns it with the query and its count.
func (f Family) Hide(r *rand.Rand, place Placement, scale int) (*graph.Graph, *graph.Pattern, float64) {
	a := f.background(r, scale)
	hosts := r.Perm(len(a))[:orderOf(f.part)]
	if place == Apart {
		for i := range hosts {
			hosts[i], a = len(a), append(a, map[int]bool{})
		}
	}
	for _, e := range f.part {
		for _, end := range e {
			v := hosts[end]
			if others := slices.DeleteFunc(a.neighbours(v), func(w int) bool { return slices.Contains(hosts, w) }); place == Disguised && len(others) > 0 {
				w := others[r.IntN(len(others))]
				delete(a[v], w)
				delete(a[w], v)
			}
		}
		a.join(hosts[e[0]], hosts[e[1]])
	}
	return f.build(a)
}

func (f Family) build(a adjacency) (*graph.Graph, *graph.Pattern, float64) {
	var builder graph.Builder
	for range a {
		builder.AddVertex("", "")
	}
	for v := range a {
		for _, w := range a.neighbours(v) {
			if v < w {
				builder.AddEdge(graph.Vertex(v), graph.Vertex(w), "")
			}
		}
	}
	var edges []graph.PatternEdge
	for _, e := range f.query {
		edges = append(edges, graph.PatternEdge{From: e[0], To: e[1]})
	}
	g, _, err := builder.Build()
	p, patternErr := graph.NewPattern(f.Name, false, make([]graph.PatternVertex, orderOf(f.query)), edges)
	if err != nil || patternErr != nil {
		panic(fmt.Sprint(err, patternErr))
	}
	return g, p, f.count(a)
}

type adjacency []map[int]bool

func emptyGraph(order int) adjacency {
	a := make(adjacency, order)
	for v := range a {
		a[v] = map[int]bool{}
	}
	return a
}

func (a adjacency) join(v, w int) {
	if v != w {
		a[v][w], a[w][v] = true, true
	}
}

func (a adjacency) neighbours(v int) []int { return slices.Sorted(maps.Keys(a[v])) }

// shared counts, for each vertex, its neighbours in the list.
func (a adjacency) shared(list []int) map[int]int {
	counts := map[int]int{}
	for _, w := range list {
		for z := range a[w] {
			counts[z]++
		}
	}
	return counts
}

func (a adjacency) among(v int, list []int) []int {
	return slices.DeleteFunc(slices.Clone(list), func(w int) bool { return !a[v][w] })
}

// regular joins random matchings. The few edges that they share leave some degrees a little lower.
func regular(degree int, bipartite bool) func(*rand.Rand, int) adjacency {
	return func(r *rand.Rand, scale int) adjacency {
		half := 100 * scale
		a := emptyGraph(2 * half)
		for range degree {
			ends := r.Perm(2 * half)
			for i, j := range r.Perm(half) {
				if bipartite {
					a.join(i, half+j)
				} else {
					a.join(ends[i], ends[half+i])
				}
			}
		}
		return a
	}
}

// blocks makes dense graphs with so many parts of that size each, which have no larger clique than that many.
func blocks(parts, size int) func(*rand.Rand, int) adjacency {
	return func(r *rand.Rand, scale int) adjacency {
		a := emptyGraph(200 * scale)
		for v := range a {
			for w := v - v%(parts*size); w < v; w++ {
				if (v-w)%parts != 0 && r.IntN(10) < 7 {
					a.join(v, w)
				}
			}
		}
		return a
	}
}

func orderOf(edges [][2]int) (order int) {
	for _, e := range edges {
		order = max(order, e[0]+1, e[1]+1)
	}
	return order
}

func biclique(left, right int) (edges [][2]int) {
	for i := range left * right {
		edges = append(edges, [2]int{i % left, left + i/left})
	}
	return edges
}

func complete(order int) (edges [][2]int) {
	for w := range order {
		for v := range w {
			edges = append(edges, [2]int{v, w})
		}
	}
	return edges
}

// book is an edge with that many triangles on it.
func book(triangles int) [][2]int { return append(biclique(2, triangles), [2]int{0, 1}) }

// fan is a hub with that many neighbours, of which only the first two are joined.
func fan(degree int) [][2]int { return append(biclique(1, degree), [2]int{1, 2}) }

func withLeaves(edges [][2]int, leaves int) [][2]int {
	for range leaves {
		edges = append(edges, [2]int{0, orderOf(edges)})
	}
	return edges
}

// falling is the number of ways to pick k of n things in order.
func falling(n, k int) float64 {
	ways := 1.0
	for i := range k {
		ways *= float64(max(0, n-i))
	}
	return ways
}

// pairs counts K(2,k) with leaves on one of the two vertices.
func pairs(k, leaves int) func(adjacency) float64 {
	return func(a adjacency) (count float64) {
		for v := range a {
			for z, shared := range a.shared(a.neighbours(v)) {
				free := len(a[v]) - k
				if a[v][z] {
					free--
				}
				if z != v {
					count += falling(shared, k) * falling(free, leaves)
				}
			}
		}
		return count
	}
}

// triples counts K(3,k).
func triples(k int) func(adjacency) float64 {
	return func(a adjacency) (count float64) {
		for v := range a {
			around := a.neighbours(v)
			for w, shared := range a.shared(around) {
				if w <= v || shared < k {
					continue
				}
				for z, shared := range a.shared(a.among(w, around)) {
					if z > w {
						count += 6 * falling(shared, k)
					}
				}
			}
		}
		return count
	}
}

func cliques(k int) func(adjacency) float64 {
	return func(a adjacency) (count float64) {
		var grow func(missing int, later []int)
		grow = func(missing int, later []int) {
			if missing == 0 {
				count += falling(k, k)
				return
			}
			for i, v := range later {
				grow(missing-1, a.among(v, later[i+1:]))
			}
		}
		for v := range a {
			grow(k-1, slices.DeleteFunc(a.neighbours(v), func(w int) bool { return w < v }))
		}
		return count
	}
}

// overEdges sums a term of each edge's first end and its triangles, with the edges taken both ways.
func overEdges(term func(degree, triangles int) float64) func(adjacency) float64 {
	return func(a adjacency) (count float64) {
		for v := range a {
			around := a.neighbours(v)
			for _, w := range around {
				count += term(len(around), len(a.among(w, around)))
			}
		}
		return count
	}
}

func books(k int) func(adjacency) float64 {
	return overEdges(func(_, triangles int) float64 { return falling(triangles, k) })
}

func fans(leaves int) func(adjacency) float64 {
	return overEdges(func(degree, triangles int) float64 { return float64(triangles) * falling(degree-2, leaves) })
}

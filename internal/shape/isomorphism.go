package shape

import (
	"cmp"
	"slices"
)

// isomorphic reports whether a renumbering that keeps the colours turns a into b.
// It singles out one vertex of a, and tries each vertex of b that could be its image.
func isomorphic(a, b coloured) bool {
	if a.hash != b.hash || a.Directed != b.Directed || len(a.Labels) != len(b.Labels) || len(a.Edges) != len(b.Edges) {
		return false
	}
	if agreeInOrder(a, b) {
		return true
	}
	class, found := a.smallestClass()
	if !found {
		return false
	}
	a = a.singleOut(slices.Index(a.colours, class))
	var failed []coloured
	for _, v := range b.verticesOf(class) {
		// A vertex that a symmetry of b maps to a failed one fails too. Without
		// this test, a query with many symmetries takes exponential time.
		image := b.singleOut(v)
		if image.hash != a.hash || slices.ContainsFunc(failed, func(other coloured) bool { return isomorphic(other, image) }) {
			continue
		}
		if isomorphic(a, image) {
			return true
		}
		failed = append(failed, image)
	}
	return false
}

// agreeInOrder checks the renumbering that pairs the vertices of each colour in their order.
// It is the only one if all colours differ, and a right one if only twins share a colour.
func agreeInOrder(a, b coloured) bool {
	image, inB := make([]int, len(a.Labels)), b.byColour()
	for i, u := range a.byColour() {
		if image[u] = inB[i]; a.Labels[u] != b.Labels[image[u]] {
			return false
		}
	}
	edges := make(map[Edge]bool, len(b.Edges))
	for _, e := range b.Edges {
		edges[e] = true
	}
	return !slices.ContainsFunc(a.Edges, func(e Edge) bool {
		from, to := image[e.From], image[e.To]
		return !edges[Edge{from, to, e.Label}] && (a.Directed || !edges[Edge{to, from, e.Label}])
	})
}

func (c coloured) byColour() []int {
	vertices := make([]int, len(c.colours))
	for v := range vertices {
		vertices[v] = v
	}
	slices.SortStableFunc(vertices, func(u, v int) int { return cmp.Compare(c.colours[u], c.colours[v]) })
	return vertices
}

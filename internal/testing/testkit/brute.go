// Package testkit gives tests their independent answers and their inputs:
// brute-force matching, seeded random graphs, and the public data sets.
package testkit

import (
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// Embeddings calls visit with every embedding of p in g, straight from the
// definition. The slice is reused between calls.
func Embeddings(g *graph.Graph, p *graph.Pattern, semantics graph.Semantics, visit func([]graph.Vertex)) {
	wanted := map[[2]int][]string{}
	for _, e := range p.Edges() {
		wanted[[2]int{e.From, e.To}] = append(wanted[[2]int{e.From, e.To}], e.Label)
		if !p.Directed() {
			wanted[[2]int{e.To, e.From}] = append(wanted[[2]int{e.To, e.From}], e.Label)
		}
	}
	var extend func(images []graph.Vertex)
	extend = func(images []graph.Vertex) {
		u := len(images)
		if u == p.Order() {
			visit(images)
			return
		}
		label := p.Vertices()[u].Label
		for v := range graph.Vertex(g.Order()) {
			fits := label == graph.Wildcard || label == g.VertexLabels().Text(g.Label(v))
			for w := 0; fits && w < u; w++ {
				fits = (semantics == graph.Homo || images[w] != v) &&
					edgesFit(g, images[w], v, wanted[[2]int{w, u}], semantics) &&
					edgesFit(g, v, images[w], wanted[[2]int{u, w}], semantics)
			}
			if fits {
				extend(append(images, v))
			}
		}
	}
	extend(make([]graph.Vertex, 0, p.Order()))
}

func edgesFit(g *graph.Graph, from, to graph.Vertex, wanted []string, semantics graph.Semantics) bool {
	present := g.LabelsBetween(from, to)
	if slices.Contains(wanted, graph.Wildcard) {
		return len(present) > 0
	}
	for _, text := range wanted {
		if l, known := g.EdgeLabels().Lookup(text); !known || !slices.Contains(present, l) {
			return false
		}
	}
	return semantics != graph.Induced || len(present) == len(wanted)
}

// Count returns the number of embeddings by brute force.
func Count(g *graph.Graph, p *graph.Pattern, semantics graph.Semantics) int64 {
	var count int64
	Embeddings(g, p, semantics, func([]graph.Vertex) { count++ })
	return count
}

// PerturbationValues returns the positive values for query edge e by brute force: it adds each
// absent edge in turn and counts the new embeddings in which that edge plays e.
func PerturbationValues(g *graph.Graph, p *graph.Pattern, e int) map[graph.Edge]int64 {
	played := p.Edges()[e]
	label := g.CommonestEdgeLabel()
	if played.Label != graph.Wildcard {
		g, label = g.WithEdgeLabel(played.Label)
	}
	values := map[graph.Edge]int64{}
	for u := range graph.Vertex(g.Order()) {
		for v := range graph.Vertex(g.Order()) {
			added := graph.Edge{From: u, To: v, Label: label}
			attacked, err := g.With(added)
			if err != nil || g.Canonical(added) != added || played.Label == graph.Wildcard && g.Adjacent(u, v) {
				continue
			}
			Embeddings(attacked, p, graph.Mono, func(images []graph.Vertex) {
				if g.Canonical(graph.Edge{From: images[played.From], To: images[played.To], Label: label}) == added {
					values[added]++
				}
			})
		}
	}
	return values
}

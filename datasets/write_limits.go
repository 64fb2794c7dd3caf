package datasets

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/countercheck/countercheck/graph"
)

// CloseGaps numbers the graph's labels from 0 without gaps, as LSS needs them. Call it before writing.
func (w *Writer) CloseGaps(queries []*graph.Pattern) {
	w.vertexLabels, w.edgeLabels = numberLabels(w.g, queries, true)
}

// Misreads returns a function that says why the format's own program would give a wrong count for a query in g,
// and is empty if it would not. g is the Writer's graph, or that graph with changed edges.
func (w *Writer) Misreads(g *graph.Graph) func(*graph.Pattern) string {
	if Format(w.format.Name) != GCARE {
		return func(*graph.Pattern) string { return "" }
	}
	numberings, largest := [2]numbering{w.vertexLabels, w.edgeLabels}, [2]int{-1, -1}
	for l := range graph.Label(g.VertexLabels().Len()) {
		largest[0] = max(largest[0], w.vertexLabels.numberOf(g.VertexLabels().Text(l)))
	}
	for l := range graph.Label(g.EdgeLabels().Len()) {
		if g.EdgesWithLabel(l) > 0 {
			largest[1] = max(largest[1], w.edgeLabels.numberOf(g.EdgeLabels().Text(l)))
		}
	}
	return func(p *graph.Pattern) string {
		if slices.ContainsFunc(p.Edges(), func(e graph.PatternEdge) bool { return e.Label == graph.Wildcard }) {
			return "G-CARE has no wildcard for edge labels, and would answer 0"
		}
		for i, labels := range queryLabels(p) {
			if slices.ContainsFunc(labels, func(label string) bool { return numberings[i].numberOf(label) > largest[i] }) {
				return fmt.Sprintf("G-CARE fails on %s label above the graph's largest", []string{"a vertex", "an edge"}[i])
			}
		}
		return ""
	}
}

func (n numbering) numberOf(label string) int {
	if len(n) > 0 {
		label = n[label]
	}
	number, _ := strconv.Atoi(label)
	return number
}

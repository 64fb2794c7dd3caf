package datasets

import (
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// startsWithEdge settles by the graph what a lone table leaves open: a header names no vertices.
func (r *reader) startsWithEdge(g *graph.Graph) bool {
	rows := splitRows(r.preview.Rows[:1], chooseSeparator(r.preview, r.preview.Separators(), namesEdgeColumns))
	return len(rows) > 0 && len(rows[0].cells) >= 2 && !slices.Equal(rows[0].cells[:min(3, len(rows[0].cells))], []string{"u", "v", "label"}) &&
		slices.ContainsFunc(rows[0].cells[:2], func(id string) bool {
			_, known := g.Lookup(id)
			return known
		})
}

// addEdges returns g with the edges that the open file lists.
func (r *reader) addEdges(g *graph.Graph) (*graph.Graph, error) {
	switch {
	case len(r.preview.Rows) == 0:
		r.note(0, "the file lists no edges")
		return g, nil
	case jsonStart.Match(r.preview.Rows[0].Text):
		return nil, r.fail(r.preview.Rows[0].Number, "expected \"u v\" or \"u v label\" on each line but found JSON")
	case r.startsWithEdge(g):
		r.Header = "no"
	}
	defer r.noteDropped()
	var edges []graph.Edge
	t, given := r.newEdgeTable(r.preview.Separators(), true), map[graph.Edge]bool{}
	for t.next() {
		var ends [2]graph.Vertex
		for i, id := range [][]byte{t.from, t.to} {
			var known bool
			if ends[i], known = g.Lookup(string(id)); !known {
				return nil, r.file.Errorf("the edge names vertex %.40s, which is not in the graph", id)
			}
		}
		e, label := graph.Edge{From: ends[0], To: ends[1]}, string(t.label)
		if label == "" {
			label = graph.DefaultLabel
		}
		if _, known := g.EdgeLabels().Lookup(label); !known {
			r.note(r.file.Number(), "no edge of the graph has the label %.40q; the third column is the added edge's label", label)
		}
		g, e.Label = g.WithEdgeLabel(label)
		switch e = g.Canonical(e); {
		case e.From == e.To:
			r.loops++
		case g.Has(e):
			r.note(r.file.Number(), "edges that are already in the graph, such as this one, were left out")
		case given[e]:
			r.repeats++
		default:
			edges, given[e] = append(edges, e), true
		}
	}
	if err := t.finish(); err != nil {
		return nil, err
	}
	if t.disguised.Number > 0 {
		if _, known := g.Lookup(t.disguised.Fields(t.separator)[0]); known {
			return nil, r.fail(t.disguised.Number, "the line may be a comment or an edge: put its first vertex in quotes, or remove it")
		}
	}
	return g.With(edges...)
}

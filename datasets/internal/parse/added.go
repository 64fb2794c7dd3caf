package parse

import (
	"slices"
	"strings"

	"github.com/countercheck/countercheck/graph"
)

// startsWithEdge settles by the graph what a lone table leaves open: a header names no vertices.
func (r *Reader) startsWithEdge(g *graph.Graph) bool {
	rows := splitRows(r.Preview.Rows[:1], chooseSeparator(r.Preview, r.Preview.Separators(), namesEdgeColumns))
	return len(rows) > 0 && len(rows[0].cells) >= 2 && !slices.Equal(rows[0].cells[:min(3, len(rows[0].cells))], []string{"u", "v", "label"}) &&
		slices.ContainsFunc(rows[0].cells[:2], func(id string) bool {
			_, known := lookUp(g, id)
			return known
		})
}

// AddEdges returns g with the edges that the open file lists.
func (r *Reader) AddEdges(g *graph.Graph) (*graph.Graph, error) {
	switch {
	case len(r.Preview.Rows) == 0:
		r.Note(0, "the file lists no edges")
		return g, nil
	case JSONStart.Match(r.Preview.Rows[0].Text):
		return nil, r.Fail(r.Preview.Rows[0].Number, "expected \"u v\" or \"u v label\" on each line but found JSON")
	case r.startsWithEdge(g):
		r.Header = "no"
	}
	defer r.NoteDropped()
	var edges []graph.Edge
	t, err := r.NewEdgeTable(r.Preview.Separators(), addedEdges)
	if err != nil {
		return nil, err
	}
	given := map[graph.Edge]bool{}
	for t.next() {
		if t.holdsChange(g) {
			return nil, r.File.Errorf("the file lists changes, not only edges to add: pass it as --changes")
		}
		from, to, err := lookUpEnds(g, string(t.from), string(t.to))
		if err != nil {
			return nil, r.File.Errorf("%w", err)
		}
		e, label := graph.Edge{From: from, To: to}, string(t.label)
		if label == "" {
			label = graph.DefaultLabel
		}
		if _, known := g.EdgeLabels().Lookup(label); !known {
			r.Note(r.File.Number(), "no edge of the graph has the label %.40q; the third column is the added edge's label", label)
		}
		g, e.Label = g.WithEdgeLabel(label)
		switch e = g.Canonical(e); {
		case e.From == e.To:
			r.loops++
		case g.Has(e):
			r.Note(r.File.Number(), "edges that are already in the graph, such as this one, were left out")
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
		if _, known := g.Lookup(t.disguised.Fields(t.Separator)[0]); known {
			return nil, r.Fail(t.disguised.Number, "the line may be a comment or an edge: put its first vertex in quotes, or remove it")
		}
	}
	return g.With(edges...)
}

// holdsChange reports whether the current row starts with the word of a change, or is a removal by its column "change".
func (t *EdgeTable) holdsChange(g *graph.Graph) bool {
	if column := changeColumn(t.header); column >= 0 && column < len(t.rows.Fields) {
		return strings.EqualFold(string(t.rows.Fields[column]), RemoveWord)
	}
	_, isVertex := g.Lookup(string(t.from))
	return isChangeWord(string(t.from)) && !isVertex
}

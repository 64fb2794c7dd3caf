package datasets

import (
	"fmt"
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// Notice is something that a reader changed, left out or had to assume. Show it to the user.
type Notice struct {
	// Source is the file or query concerned.
	Source string
	Text   string
}

func (n Notice) String() string { return n.Source + ": " + n.Text }

// UnknownLabels warns of query labels that occur nowhere in g, once for each kind of label.
// Such a query has no match, and the usual cause is a label file that was left out.
func UnknownLabels(g *graph.Graph, queries []*graph.Pattern) []Notice {
	vertex, edge := missingLabels{kind: "vertex"}, missingLabels{kind: "edge"}
	for _, p := range queries {
		for _, v := range p.Vertices() {
			vertex.check(g.VertexLabels(), p, v.Label)
		}
		for _, e := range p.Edges() {
			edge.check(g.EdgeLabels(), p, e.Label)
		}
	}
	return append(vertex.notices(), edge.notices()...)
}

type missingLabels struct {
	kind    string
	labels  []string
	queries []*graph.Pattern
}

func (m *missingLabels) check(known *graph.Dictionary, p *graph.Pattern, label string) {
	if _, ok := known.Lookup(label); ok || label == graph.Wildcard {
		return
	}
	m.labels = append(m.labels, label)
	if len(m.queries) == 0 || m.queries[len(m.queries)-1] != p {
		m.queries = append(m.queries, p)
	}
}

func (m *missingLabels) notices() []Notice {
	if len(m.queries) == 0 {
		return nil
	}
	source := m.queries[0].Name()
	if others := len(m.queries) - 1; others > 0 {
		source += " and " + counted(others, "other query", "other queries")
	}
	slices.SortFunc(m.labels, graph.CompareIDs)
	labels := slices.Compact(m.labels)
	text := fmt.Sprintf("the %s label %s occurs", m.kind, quoted(labels))
	if len(labels) > 1 {
		text = fmt.Sprintf("the %s labels %s occur", m.kind, quoted(labels))
	}
	return []Notice{{source, text + " nowhere in the graph, so there can be no match (-1 matches any label)"}}
}

// mergeNotices gives one notice where many files have the same to say.
func mergeNotices(notices []Notice) []Notice {
	var merged []Notice
	uses := map[string]int{}
	for _, n := range notices {
		if uses[n.Text]++; uses[n.Text] == 1 {
			merged = append(merged, n)
		}
	}
	for i, n := range merged {
		if others := uses[n.Text] - 1; others > 0 {
			merged[i].Source += " and " + counted(others, "other file", "other files")
		}
	}
	return merged
}

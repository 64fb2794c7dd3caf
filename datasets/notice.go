package datasets

import (
	"fmt"
	"slices"

	"github.com/countercheck/countercheck/datasets/internal/parse"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/list"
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
func UnknownLabels(g *graph.Graph, queries []*graph.Pattern) (notices []Notice) {
	for kind, known := range []*graph.Dictionary{g.VertexLabels(), g.EdgeLabels()} {
		var labels, names []string
		for _, p := range queries {
			unknown := slices.DeleteFunc(queryLabels(p)[kind], func(label string) bool {
				_, ok := known.Lookup(label)
				return ok
			})
			if len(unknown) > 0 {
				labels, names = append(labels, unknown...), append(names, p.Name())
			}
		}
		slices.SortFunc(labels, graph.CompareIDs)
		wording := "the %s labels %s occur"
		if labels = slices.Compact(labels); len(labels) == 0 {
			continue
		} else if len(labels) == 1 {
			wording = "the %s label %s occurs"
		}
		notices = append(notices, Notice{andOthers(names[0], len(names)-1, "other query", "other queries"),
			fmt.Sprintf(wording+" nowhere in the graph, so there can be no match (-1 matches any label)", []string{"vertex", "edge"}[kind], parse.Quoted(labels))})
	}
	return notices
}

// namesAsLabels warns where each vertex has a label of its own, and they are too many for that to be chance.
func namesAsLabels(source string, g *graph.Graph, o Options) []Notice {
	if g.Order() < 10 || g.VertexLabels().Len() < g.Order() || o.VertexLabel != "" || o.RandomLabels > 0 {
		return nil
	}
	return []Notice{{source, "each vertex has its own label, as if the labels were names, so no labelled query has more than one match; " +
		"name another column with --vertex-label, or leave the labels out"}}
}

// queryLabels returns the labels of a query's vertices and those of its edges, without wildcards.
func queryLabels(p *graph.Pattern) (labels [2][]string) {
	for _, v := range p.Vertices() {
		labels[0] = append(labels[0], v.Label)
	}
	for _, e := range p.Edges() {
		labels[1] = append(labels[1], e.Label)
	}
	isWildcard := func(label string) bool { return label == graph.Wildcard }
	return [2][]string{slices.DeleteFunc(labels[0], isWildcard), slices.DeleteFunc(labels[1], isWildcard)}
}

func andOthers(first string, others int, one, many string) string {
	if others == 0 {
		return first
	}
	return first + " and " + list.Counted(others, one, many)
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
		merged[i].Source = andOthers(n.Source, uses[n.Text]-1, "other file", "other files")
	}
	return merged
}

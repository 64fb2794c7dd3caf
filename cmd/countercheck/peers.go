package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/list"
)

// readableQueries leaves out, with a notice, the queries that the format's own program would miscount.
func readableQueries(cmd *cobra.Command, w *datasets.Writer, g *graph.Graph, queries []*graph.Pattern) (kept []*graph.Pattern) {
	why := w.Misreads(g)
	for _, same := range list.Groups(queries, why) {
		if reason := why(same[0]); reason == "" {
			kept = same
		} else {
			notef(cmd, "queries left out, because %s: %d, such as %s", reason, len(same), same[0].Name())
		}
	}
	return kept
}

func noteEdgeLabels(cmd *cobra.Command, format datasets.Format, labelled bool) {
	if labelled && format == datasets.GRF {
		notef(cmd, "stock vf3lib cannot read a grf file with edge labels: write the graph without them for that program")
	}
}

func hasEdgeLabels(g *graph.Graph, queries []*graph.Pattern) bool {
	labelled := slices.ContainsFunc(queries, func(p *graph.Pattern) bool {
		return slices.ContainsFunc(p.Edges(), func(e graph.PatternEdge) bool { return e.Label != graph.DefaultLabel })
	})
	labels := g.EdgeLabels()
	return labelled || labels.Len() > 1 || labels.Len() == 1 && labels.Text(0) != graph.DefaultLabel
}

package main

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/list"
)

func init() { registerUnder("data", newDataStats) }

func newDataStats() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "stats GRAPH [QUERY...]",
		Short: "Show how a graph, a collection of graphs or queries were understood",
		Example: `  countercheck data stats edges.csv --labels kinds.csv
  countercheck data stats yeast.graph queries/`,
	}
	in := addGraphArgument(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		queryPaths, err := in.takeGraph(args)
		if err != nil {
			return err
		}
		queries, err := in.readQueries(cmd, queryPaths)
		if err != nil {
			return err
		}
		s, _, notices, err := datasets.Summarize(cmd.Context(), in.path, in.options, queries)
		if err != nil {
			return err
		}
		showNotices(cmd, notices)
		return showSummary(cmd, s, queries)
	}
	return cmd
}

func showSummary(cmd *cobra.Command, s *datasets.Summary, queries []*graph.Pattern) error {
	if isSet(cmd, "json") {
		return printLines(cmd, *s)
	}
	direction := "undirected"
	if s.Directed {
		direction = "directed"
	}
	lines := [][2]string{
		{"format", string(s.Format)},
		{"graphs", fmt.Sprint(s.Graphs)},
		{"vertices", fmt.Sprintf("%d (ids from %.30s to %.30s)", s.Vertices, s.FirstID, s.LastID)},
		{"edges", fmt.Sprintf("%d, %s", s.Edges, direction)},
		{"vertex labels", commonest(s.VertexTally)},
		{"edge labels", commonest(s.EdgeTally)},
		{"degree", fmt.Sprintf("mean %.2f, largest %d", s.MeanDegree, s.MaxDegree)},
		{"components", fmt.Sprintf("%d (the largest has %d vertices; %d isolated)", s.Components, s.LargestComponent, s.Isolated)},
	}
	if len(queries) > 0 {
		lines = append(lines, [2]string{"queries", querySizes(queries)})
	}
	var text strings.Builder
	for _, line := range lines {
		fmt.Fprintf(&text, "%-14s %s\n", line[0], safeText(line[1]))
	}
	_, err := fmt.Fprint(cmd.OutOrStdout(), text.String())
	return err
}

func commonest(tally map[string]int) string {
	const shown = 5
	labels := slices.SortedFunc(maps.Keys(tally), func(a, b string) int { return cmp.Or(tally[b]-tally[a], graph.CompareIDs(a, b)) })
	parts := list.Map(labels[:min(shown, len(labels))], func(label string) string { return fmt.Sprintf("%.30q on %d", label, tally[label]) })
	if len(labels) > shown {
		parts = append(parts, "...")
	}
	return strings.TrimSuffix(fmt.Sprintf("%d (%s)", len(labels), strings.Join(parts, ", ")), " ()")
}

func querySizes(queries []*graph.Pattern) string {
	parts := list.Map(list.SortedGroups(queries, (*graph.Pattern).Order), func(same []*graph.Pattern) string {
		return fmt.Sprintf("%d of %d vertices", len(same), same[0].Order())
	})
	return fmt.Sprintf("%d (%s)", len(queries), strings.Join(parts, ", "))
}

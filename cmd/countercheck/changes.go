package main

import (
	"github.com/spf13/cobra"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
)

// changeFiles are the files of --add and --changes.
type changeFiles struct{ added, changes string }

func (c *changeFiles) addChangesFlag(cmd *cobra.Command) {
	cmd.Flags().StringVar(&c.changes, "changes", "", "first make the changes in this `FILE`, \"add|remove u v [label]\" a line")
}

func (c *changeFiles) addFlags(cmd *cobra.Command) {
	c.addChangesFlag(cmd)
	cmd.Flags().StringVar(&c.added, "add", "", "first add the edges in this `FILE`, \"u v [label]\" a line")
}

// readAttacked reads the queries, and the graph with the edges of --add and then the changes of --changes.
func (f *graphFlags) readAttacked(cmd *cobra.Command, c changeFiles, queryPaths []string) (*graph.Graph, []*graph.Pattern, error) {
	g, queries, err := f.read(cmd, queryPaths)
	var notices []datasets.Notice
	if err == nil && c.added != "" {
		g, notices, err = datasets.AddEdges(cmd.Context(), g, c.added, f.options)
		showNotices(cmd, notices)
	}
	if err == nil && c.changes != "" {
		g, notices, err = datasets.ApplyChanges(cmd.Context(), g, c.changes, f.options)
		showNotices(cmd, notices)
	}
	return g, queries, err
}

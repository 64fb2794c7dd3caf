package main

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
)

func init() { registerUnder("data", newDataConvert) }

func newDataConvert() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "convert GRAPH [QUERY...]",
		Short: "Write a graph and its queries in another format, such as a peer's",
		Long: `Write a graph and its queries in another format, such as a peer's.

Formats that hold only numbers get vertices numbered from 0, and the same label
numbers in the graph and the queries; FILE.key.tsv then gives your text for each
number. Edge lists hold no vertex labels, so these go to FILE.labels.tsv.`,
		Example: `  countercheck data convert edges.csv --labels kinds.csv --out social.graph
  countercheck data convert social.graphml queries/ --to daf --out daf/social.graph --queries-out daf/queries`,
	}
	in := addGraphArgument(cmd)
	to := addDestinationFlags(cmd, "write the graph to this `FILE` instead of standard output; .gz and .zst pack it")
	folder := cmd.Flags().String("queries-out", "", "write a file a query into this `FOLDER`")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		queryPaths, err := in.takeGraph(args)
		if err != nil {
			return err
		}
		if (len(queryPaths) > 0) != (*folder != "") {
			return usagef("arguments after the graph are queries and go with --queries-out; the graph's new file is --out")
		}
		format, err := to.format()
		if err != nil {
			return err
		}
		if err := to.claim(to.path); err != nil {
			return err
		}
		g, queries, err := in.read(cmd, queryPaths)
		if err != nil {
			return err
		}
		return convert(to, format, g, queries, *folder)
	}
	return cmd
}

// sideFile holds what the chosen format cannot.
type sideFile struct {
	path, purpose string
	content       func(io.Writer) error
}

func convert(to *destination, format datasets.Format, g *graph.Graph, queries []*graph.Pattern, folder string) error {
	w, err := datasets.NewWriter(format, g, queries)
	if err != nil {
		return err
	}
	queries = readableQueries(to.cmd, w, g, queries)
	noteEdgeLabels(to.cmd, format, hasEdgeLabels(g, queries))
	paths, err := queryFiles(folder, format, queries)
	if err != nil {
		return err
	}
	var side sideFile
	switch piped := isStandardOutput(to.path); {
	case w.NeedsLabelFile() && piped:
		return errors.New("an edge list would lose the vertex labels or isolated vertices: give --out, so that they go to a second file")
	case w.NeedsLabelFile():
		side = sideFile{to.path + ".labels.tsv", "holds the vertices and their labels: read it with --labels", w.WriteLabels}
	case w.Renumbers() && piped:
		notef(to.cmd, "ids or labels are written as other numbers; with --out, a second file gives the key")
	case w.Renumbers():
		side = sideFile{to.path + ".key.tsv", "gives your ids and labels for the numbers that replace them", w.WriteKey}
	}
	if err := to.claim(append(paths, side.path)...); err != nil {
		return err
	}
	if err := to.write(to.path, func(out io.Writer) error { return w.WriteGraph(out, g) }); err != nil {
		return err
	}
	if side.path != "" {
		if err := to.write(side.path, side.content); err != nil {
			return err
		}
		notef(to.cmd, "%s %s", side.path, side.purpose)
	}
	return to.writeQueries(w, paths, queries)
}

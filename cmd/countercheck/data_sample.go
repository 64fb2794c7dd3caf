package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
)

func init() { registerUnder("data", newDataSample) }

func newDataSample() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "sample -g GRAPH",
		Short:   "Sample dense and sparse queries from a graph by random walk",
		Example: "  countercheck data sample -g yeast.graph --sizes 4,8,16 --per-size 200 --out queries",
		Args:    cobra.NoArgs,
	}
	in, o, flags := addGraphFlags(cmd), datasets.DefaultSampleOptions(), cmd.Flags()
	flags.IntSliceVar(&o.Sizes, "sizes", o.Sizes, "the queries' numbers of vertices")
	flags.IntVar(&o.PerSize, "per-size", o.PerSize, "the number of queries of each size, half dense and half sparse")
	flags.Uint64Var(&o.Seed, "seed", o.Seed, "the same seed gives the same queries")
	to := addDestinationFlags(cmd, "write a file a query into this `FOLDER` instead of all to standard output")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := o.Validate(); err != nil {
			return usageError{err}
		}
		format, err := to.format()
		if err != nil {
			return err
		}
		g, err := in.readGraph(cmd)
		if err != nil {
			return err
		}
		queries, notices, err := datasets.Sample(cmd.Context(), g, o)
		if err != nil {
			return err
		}
		showNotices(cmd, notices)
		return writeSample(to, format, g, queries)
	}
	return cmd
}

func writeSample(to *destination, format datasets.Format, g *graph.Graph, queries []*graph.Pattern) error {
	w, err := datasets.NewWriter(format, g, queries)
	if err != nil {
		return err
	}
	queries = readableQueries(to.cmd, w, g, queries)
	noteEdgeLabels(to.cmd, format, hasEdgeLabels(g, queries))
	if isStandardOutput(to.path) {
		return to.write(to.path, func(out io.Writer) error { return w.WriteQueries(out, queries...) })
	}
	paths, err := queryFiles(to.path, format, queries)
	if err != nil {
		return err
	}
	if err := to.claim(paths...); err != nil {
		return err
	}
	if err := to.writeQueries(w, paths, queries); err != nil {
		return err
	}
	notef(to.cmd, "wrote %d queries to %s", len(queries), to.path)
	return nil
}

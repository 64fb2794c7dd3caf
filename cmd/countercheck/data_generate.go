package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/countercheck/countercheck/datasets"
)

func init() { registerUnder("data", newDataGenerate) }

func newDataGenerate() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "generate",
		Short:   "Generate a graph with skewed degrees, many triangles and skewed labels",
		Example: "  countercheck data generate --vertices 100000 --edges 500000 --labels 25 --out big.graph",
		Args:    cobra.NoArgs,
	}
	o, flags := datasets.DefaultGenerateOptions(), cmd.Flags()
	flags.IntVar(&o.Vertices, "vertices", o.Vertices, "the number of vertices")
	flags.IntVar(&o.Edges, "edges", o.Edges, "the number of edges (default: four a vertex)")
	flags.IntVar(&o.Labels, "labels", o.Labels, "the number of vertex labels")
	flags.IntVar(&o.EdgeLabels, "edge-labels", o.EdgeLabels, "the number of edge labels")
	flags.Float64Var(&o.LabelSkew, "label-skew", o.LabelSkew, "the Zipf exponent of the labels; 0 is uniform")
	flags.Float64Var(&o.DegreeSkew, "degree-skew", o.DegreeSkew, "from 1 (hubs and triangles) down to 0 (edges attach uniformly)")
	flags.Float64Var(&o.Triangles, "triangles", o.Triangles, "the chance that an edge tries to close a triangle")
	flags.Float64Var(&o.Homophily, "homophily", o.Homophily, "the chance that a vertex takes a neighbour's label")
	flags.BoolVar(&o.Directed, "directed", false, "give each edge a random direction")
	flags.Uint64Var(&o.Seed, "seed", o.Seed, "the same seed gives the same graph")
	to := addDestinationFlags(cmd, "write to this `FILE` instead of standard output; .gz and .zst pack it")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := o.Validate(); err != nil {
			return usageError{err}
		}
		format, err := to.format()
		if err != nil {
			return err
		}
		if err := to.claim(to.path); err != nil {
			return err
		}
		noteEdgeLabels(cmd, format, o.EdgeLabels > 1)
		return to.write(to.path, func(out io.Writer) error { return datasets.WriteGenerated(cmd.Context(), out, o, format) })
	}
	return cmd
}

package main

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
)

// graphFlags are the flags of every command that reads a graph.
type graphFlags struct {
	path    string
	options datasets.Options
}

// addGraphFlags adds the required -g and the flags that say how to read files.
func addGraphFlags(cmd *cobra.Command) *graphFlags {
	f := addReadFlags(cmd)
	cmd.Flags().StringVarP(&f.path, "graph", "g", "", "the data graph's `FILE`, or - for standard input")
	cobra.CheckErr(cmd.MarkFlagRequired("graph"))
	return f
}

// addGraphArgument is addGraphFlags for a command whose first argument is the graph, unless -g names it.
func addGraphArgument(cmd *cobra.Command) *graphFlags {
	f := addReadFlags(cmd)
	cmd.Flags().StringVarP(&f.path, "graph", "g", "", "the graph's `FILE`, in place of the first argument")
	return f
}

// takeGraph sets the graph's path from the arguments if -g has not, and returns the others.
func (f *graphFlags) takeGraph(args []string) ([]string, error) {
	if f.path != "" {
		return args, nil
	}
	if len(args) == 0 {
		return nil, usagef("name the graph's file, or - for standard input")
	}
	f.path = args[0]
	return args[1:], nil
}

// addReadFlags is addGraphFlags for a command that sets path in its own way.
func addReadFlags(cmd *cobra.Command) *graphFlags {
	f := &graphFlags{}
	o, flags := &f.options, cmd.Flags()
	flags.StringVar((*string)(&o.Format), "format", "", "the graph's `FORMAT`, if not detected: "+formatNames(datasets.Formats()))
	flags.StringVar((*string)(&o.QueryFormat), "query-format", "", "the queries' `FORMAT`, if not detected")
	flags.BoolVar(&o.Directed, "directed", false, "keep the directions of edges")
	flags.BoolVar(&o.Undirected, "undirected", false, "drop the directions of edges (the default) without a notice")
	flags.StringVar(&o.Labels, "labels", "", "take vertex labels from this `FILE`, \"id label\" a line")
	flags.IntVar(&o.RandomLabels, "random-labels", 0, "give each vertex one of `N` labels at random")
	flags.Uint64Var(&o.LabelSeed, "label-seed", 0, "the `SEED` of --random-labels")
	flags.StringVar(&o.VertexLabel, "vertex-label", "", "the attribute or column `NAME` of vertex labels; or first, all, none")
	flags.StringVar(&o.EdgeLabel, "edge-label", "", "the attribute or column `NAME` (or number) of edge labels; or none")
	flags.StringVar(&o.Header, "header", "", "whether a table's first row names its columns, `yes|no`, if not detected")
	flags.StringVar(&o.Ends, "ends", "", "the two `COLUMNS` that hold the ends of the edges, if not detected, such as 2,3")
	flags.StringVar(&o.Encoding, "encoding", "", "the files' `ENCODING`, if not detected, such as windows-1250")
	return f
}

func formatNames(formats []datasets.Format) string { return strings.Join(texts(formats), ", ") }

// readGraph reads the graph and shows the reader's notices.
func (f *graphFlags) readGraph(cmd *cobra.Command) (*graph.Graph, error) {
	if err := f.options.Validate(); err != nil {
		return nil, usageError{err}
	}
	g, notices, err := datasets.ReadGraph(cmd.Context(), f.path, f.options)
	showNotices(cmd, notices)
	return g, err
}

// readQueries reads files and folders of queries and shows the reader's notices.
func (f *graphFlags) readQueries(cmd *cobra.Command, paths []string) ([]*graph.Pattern, error) {
	if err := f.options.Validate(); err != nil {
		return nil, usageError{err}
	}
	queries, notices, err := datasets.ReadQueries(cmd.Context(), paths, f.options)
	showNotices(cmd, notices)
	return queries, err
}

// read reads the queries, whose faults show soonest, and then the graph.
func (f *graphFlags) read(cmd *cobra.Command, queryPaths []string) (*graph.Graph, []*graph.Pattern, error) {
	queries, err := f.readQueries(cmd, queryPaths)
	if err != nil {
		return nil, nil, err
	}
	g, err := f.readGraphFor(cmd, queries)
	return g, queries, err
}

// readGraphFor reads the graph, and warns of the queries' labels that it lacks.
func (f *graphFlags) readGraphFor(cmd *cobra.Command, queries []*graph.Pattern) (*graph.Graph, error) {
	g, err := f.readGraph(cmd)
	if err == nil {
		showNotices(cmd, datasets.UnknownLabels(g, queries))
	}
	return g, err
}

// files returns the paths that read reads.
func (f *graphFlags) files(queryPaths []string) []string {
	return append([]string{f.path, f.options.Labels}, queryPaths...)
}

// checkRanges checks the numeric flags that mean the same in every command.
func checkRanges(cmd *cobra.Command) error {
	for _, name := range []string{"-k", "--threads", "--jobs", "--asks", "--steps", "--timeout"} {
		f := cmd.Flags().Lookup(strings.TrimLeft(name, "-"))
		switch canBeZero := name == "--steps" || name == "--timeout"; {
		case f == nil || !f.Changed:
		case canBeZero && strings.HasPrefix(f.Value.String(), "-"):
			return usagef("%s is %s; it cannot be negative", name, f.Value)
		case !canBeZero && strings.IndexAny(f.Value.String(), "-0") == 0:
			return usagef("%s is %s; it must be at least 1", name, f.Value)
		}
	}
	return nil
}

// withTimeout applies --timeout, where 0 means none.
func withTimeout(ctx context.Context, timeout time.Duration) (context.Context, context.CancelFunc) {
	if timeout == 0 {
		return ctx, func() {}
	}
	return context.WithTimeout(ctx, timeout)
}

// addSemanticsFlag adds --semantics, with mono as its default.
func addSemanticsFlag(cmd *cobra.Command, semantics *graph.Semantics) {
	cmd.Flags().TextVar(semantics, "semantics", graph.Mono, "which mappings count, `mono|induced|homo`")
}

func showNotices(cmd *cobra.Command, notices []datasets.Notice) {
	for _, n := range notices {
		notef(cmd, "%s", n)
	}
}

// notef prints a notice on standard error, unless --quiet is given.
func notef(cmd *cobra.Command, format string, arguments ...any) {
	if !quiet(cmd) {
		fmt.Fprintln(cmd.ErrOrStderr(), "note: "+safeText(fmt.Sprintf(format, arguments...)))
	}
}

func noter(cmd *cobra.Command) func(string) {
	return func(text string) { notef(cmd, "%s", text) }
}

func quiet(cmd *cobra.Command) bool { return isSet(cmd, "quiet") }

func isSet(cmd *cobra.Command, name string) bool {
	set, err := cmd.Flags().GetBool(name)
	return err == nil && set
}

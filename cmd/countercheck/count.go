package main

import (
	"context"
	"errors"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/matching"
)

func init() { register(newCount) }

type countCommand struct {
	in      *graphFlags
	options matching.CountOptions
	changes changeFiles
	timeout time.Duration
}

type countLine struct {
	Query   string  `json:"query"`
	Count   *string `json:"count"`
	Seconds float64 `json:"seconds" table:"%.4f"`
}

func newCount() *cobra.Command {
	c := &countCommand{}
	cmd := &cobra.Command{
		Use:   "count -g GRAPH QUERY...",
		Short: "Count each query's embeddings exactly",
		Long: "Count each query's embeddings exactly. An embedding is a mapping, so a triangle occurs 6 times\n" +
			"in a triangle; --distinct divides by the query's symmetries. That counts subgraphs, unless the query mixes\n" +
			"wildcards and labels: a subgraph then counts once for each way in which the labels fit it.\n" +
			"QUERY is a file of one or many graphs, or a folder.",
		Example: `  countercheck count -g yeast.graph queries/ --timeout 2s
  countercheck count -g yeast.graph q1.graph --changes changes.txt --json`,
		Args: cobra.MinimumNArgs(1),
		RunE: c.run,
	}
	c.in = addGraphFlags(cmd)
	addSemanticsFlag(cmd, &c.options.Semantics)
	c.changes.addFlags(cmd)
	flags := cmd.Flags()
	flags.BoolVar(&c.options.Distinct, "distinct", false, "divide by the query's automorphisms")
	flags.DurationVar(&c.timeout, "timeout", 0, "give each query up after this `DURATION`, such as 2s; its count is then null")
	flags.IntVar(&c.options.Threads, "threads", runtime.GOMAXPROCS(0), "use up to `N` threads on each query")
	return cmd
}

func (c *countCommand) run(cmd *cobra.Command, args []string) error {
	if c.options.Distinct && c.options.Semantics == graph.Homo {
		return usagef("--distinct is not defined for homo semantics")
	}
	g, queries, err := c.in.readAttacked(cmd, c.changes, args)
	if err != nil {
		return err
	}
	if mixed := list.Where(queries, mixesWildcards); c.options.Distinct && len(mixed) > 0 {
		notef(cmd, "%d of %d queries, such as %s, mix wildcards and labels: --distinct counts a subgraph once for each way in which "+
			"the labels fit it, so there can be fewer subgraphs", len(mixed), len(queries), mixed[0].Name())
	}
	unfinished := 0
	err = printEach(cmd, queries, func(p *graph.Pattern) (countLine, error) {
		ctx, cancel := withTimeout(cmd.Context(), c.timeout)
		defer cancel()
		start := time.Now()
		count, err := matching.Count(ctx, g, p, c.options)
		line := countLine{Query: p.Name(), Seconds: time.Since(start).Seconds()}
		if errors.Is(err, context.DeadlineExceeded) {
			unfinished++
			return line, nil
		}
		line.Count = new(count.String())
		return line, err
	})
	if unfinished > 0 {
		notef(cmd, "%d of %d queries did not finish within %v; `countercheck estimate` can sample them", unfinished, len(queries), c.timeout)
	}
	return err
}

// mixesWildcards reports whether only some of p's vertices, or only some of its edges, are wildcards.
func mixesWildcards(p *graph.Pattern) bool {
	vertices := len(list.Where(p.Vertices(), func(v graph.PatternVertex) bool { return v.Label == graph.Wildcard }))
	edges := len(list.Where(p.Edges(), func(e graph.PatternEdge) bool { return e.Label == graph.Wildcard }))
	return 0 < vertices && vertices < p.Order() || 0 < edges && edges < len(p.Edges())
}

package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/countercheck/countercheck/attacks/topk"
	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
)

func init() { register(newTopK) }

type topKCommand struct {
	in        *graphFlags
	edge      string
	options   topk.Options
	megabytes uint32
	timeout   time.Duration
}

type topKLine struct {
	U         string `json:"u"`
	V         string `json:"v"`
	Label     string `json:"label"`
	Value     amount `json:"value"`
	Estimated bool   `json:"estimated" table:"-"`
}

func newTopK() *cobra.Command {
	c := &topKCommand{}
	cmd := &cobra.Command{
		Use:   "topk -g GRAPH QUERY --edge H,T -k K",
		Short: "List the absent edges that complete the most embeddings as one query edge",
		Long: `List the k absent edges that would complete the most embeddings of QUERY by playing
its edge from H to T, best first. Only positive values are listed.

Methods:
  for any query edge             auto (exact within --steps, then sampled), relax (exact)
  if the rest stays connected    joint, lookahead (exact); rwc, rwc-h (sampled)
  if the rest falls apart        probe, ie (exact); rwd, rwd-w (sampled)`,
		Example: `  countercheck topk -g yeast.graph q1.graph --edge 0,1 -k 5
  countercheck topk -g yeast.graph q1.graph --edge 0,1 --method rwd-w --time 2s`,
		Args: cobra.ExactArgs(1),
		RunE: c.run,
	}
	c.in = addGraphFlags(cmd)
	o, flags := &c.options, cmd.Flags()
	flags.StringVar(&c.edge, "edge", "", "the query edge as `H,T` in the query's ids; H,T,LABEL picks one of parallel edges")
	flags.IntVarP(&o.K, "k", "k", 5, "the number of edges to list")
	flags.TextVar(&o.Method, "method", topk.Auto, "the method's `NAME`")
	flags.Uint64Var(&o.Seed, "seed", 1, "the `SEED` of all random choices")
	flags.Int64Var(&o.Samples, "samples", 0, fmt.Sprintf("give a sampled method `N` random walks (default %d)", topk.DefaultSamples))
	flags.DurationVar(&o.Duration, "time", 0, "let a sampled method walk for this `DURATION` instead")
	flags.Int64Var(&o.Steps, "steps", 0, "let auto search exactly for `N` steps before sampling; 0 is its default")
	flags.IntVar(&o.Threads, "threads", runtime.GOMAXPROCS(0), "let auto use `N` threads; the values do not depend on it")
	flags.Uint32Var(&c.megabytes, "memory", topk.DefaultMemory>>20, "fail if the tables of a method other than auto pass this many `MB`")
	flags.DurationVar(&c.timeout, "timeout", 0, "fail after this `DURATION`, such as 10m")
	cobra.CheckErr(cmd.MarkFlagRequired("edge"))
	return cmd
}

func (c *topKCommand) checkFlags() error {
	o := c.options
	switch {
	case c.megabytes == 0:
		return usagef("--memory must be positive")
	case !o.Method.Sampled() && (o.Samples != 0 || o.Duration != 0):
		return usagef("--samples and --time are for rwc, rwc-h, rwd and rwd-w, not for %s", o.Method)
	case o.Method != topk.Auto && o.Steps != 0:
		return usagef("--steps is for auto, not for %s; use --timeout", o.Method)
	}
	return nil
}

// readQuery returns the query and its edge, and finds all their faults before the graph is read.
func (c *topKCommand) readQuery(cmd *cobra.Command, path string) (*graph.Pattern, int, error) {
	fields := strings.Split(c.edge, ",")
	if len(fields) != 2 && len(fields) != 3 {
		return nil, 0, usagef("--edge is %q; give two query vertices, as in 0,1", c.edge)
	}
	queries, err := c.in.readQueries(cmd, []string{path})
	if err != nil {
		return nil, 0, err
	}
	if len(queries) != 1 {
		return nil, 0, usagef("%s holds %d queries; topk takes one", path, len(queries))
	}
	fields = append(fields, "")
	edge, err := findEdge(queries[0], strings.TrimSpace(fields[0]), strings.TrimSpace(fields[1]), strings.TrimSpace(fields[2]))
	if err == nil {
		err = c.options.Check(queries[0], edge)
	}
	if err != nil {
		return nil, 0, usageError{err}
	}
	return queries[0], edge, nil
}

func (c *topKCommand) run(cmd *cobra.Command, args []string) error {
	if err := c.checkFlags(); err != nil {
		return err
	}
	p, edge, err := c.readQuery(cmd, args[0])
	if err != nil {
		return err
	}
	g, err := c.in.readGraph(cmd)
	if err != nil {
		return err
	}
	showNotices(cmd, datasets.UnknownLabels(g, []*graph.Pattern{p}))
	ctx, cancel := withTimeout(cmd.Context(), c.timeout)
	defer cancel()
	c.options.Memory = int64(c.megabytes) << 20
	result, err := topk.Top(ctx, g, p, edge, c.options)
	if errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("%s did not finish within %s", c.options.Method, c.timeout)
	}
	if err != nil {
		return err
	}
	return c.print(cmd, g, result)
}

func (c *topKCommand) print(cmd *cobra.Command, g *graph.Graph, result topk.Result) error {
	err := printAll(cmd, result.Values, func(v topk.Value) topKLine {
		if v.Exact == nil {
			rounded{number: v.Approx}.noteCutOff(cmd, "the value of "+g.ID(v.From)+" "+g.ID(v.To))
		}
		return topKLine{g.ID(v.From), g.ID(v.To), result.Label, amount{v.Exact, v.Approx}, result.Estimated}
	})
	if err != nil {
		return err
	}
	switch {
	case result.Estimated && c.options.Method == topk.Auto:
		notef(cmd, "the exact search outran its budget, so this list is estimated by sampling; raise --steps to search longer")
	case result.Estimated:
		notef(cmd, "the values are estimates from %d random walks", result.Samples)
	case len(result.Values) < c.options.K:
		notef(cmd, "%d of %d edges: no other absent edge has a positive value", len(result.Values), c.options.K)
	}
	return nil
}

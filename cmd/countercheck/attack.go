package main

import (
	"fmt"
	"io"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/files/safefile"
)

func init() { register(newAttack) }

type attackCommand struct {
	in      *graphFlags
	method  string
	options attacks.Options
	out     string
	stealth bool
}

type attackLine struct {
	U         string `json:"u"`
	V         string `json:"v"`
	Label     string `json:"label"`
	Score     amount `json:"score"`
	Estimated bool   `json:"estimated" table:"-"`
}

func newAttack() *cobra.Command {
	c := &attackCommand{}
	cmd := &cobra.Command{
		Use:   "attack -g GRAPH [QUERY...] --method METHOD -k K",
		Short: "Choose k edges to add to a graph",
		Long:  "Choose k absent edges to add to a graph, best first. With several queries, one set of edges serves them all.\n\n" + attackList(),
		Example: `  countercheck attack -g yeast.graph --method gelling -k 10
  countercheck attack -g yeast.graph q1.graph --method greedy -k 10 --out edges.txt
  countercheck count -g yeast.graph q1.graph --add edges.txt`,
		RunE: c.run,
	}
	c.in = addGraphFlags(cmd)
	o, flags := &c.options, cmd.Flags()
	flags.StringVar(&c.method, "method", "topksub", "the attack's `NAME`: "+strings.Join(attacks.Names(), ", "))
	flags.IntVarP(&o.K, "k", "k", 10, "the number of edges to add")
	flags.Uint64Var(&o.Seed, "seed", 1, "the `SEED` of all random choices")
	flags.IntVar(&o.Threads, "threads", runtime.GOMAXPROCS(0), "use at most `N` threads; the edges do not depend on it")
	flags.Int64Var(&o.Steps, "steps", 0, "search exactly for `N` steps before sampling; 0 is the attack's default")
	flags.TextVar(&o.Scoring, "scoring", attacks.Raw, "how topksub compares edges across queries, `raw|log-ratio`")
	flags.StringVar(&c.out, "out", "", "also write the edges to this `FILE`, as count --add reads them")
	flags.BoolVar(&c.stealth, "stealth", false, "also note the change in degrees, triangles and leading eigenvalue")
	return cmd
}

func attackList() string {
	lines := []string{"Methods:"}
	for _, a := range attacks.All() {
		lines = append(lines, fmt.Sprintf("  %-15s %s", a.Traits().Name, a.Traits().Summary))
	}
	return strings.Join(lines, "\n")
}

func (c *attackCommand) run(cmd *cobra.Command, args []string) error {
	attack, err := attacks.Lookup(c.method)
	if err != nil {
		return usageError{err}
	}
	if err := checkNotAnInput(c.out, c.in.files(args)); err != nil {
		return err
	}
	g, queries, err := c.read(cmd, attack.Traits(), args)
	if err != nil {
		return err
	}
	result, err := attacks.Run(cmd.Context(), attack, g, queries, c.options)
	if err != nil {
		return err
	}
	err = printAll(cmd, result.Edges, func(e attacks.Addition) attackLine {
		if e.Exact == nil {
			rounded{number: e.Score}.noteCutOff(cmd, "the score of "+g.ID(e.From)+" "+g.ID(e.To))
		}
		return attackLine{g.ID(e.From), g.ID(e.To), e.Label, amount{e.Exact, e.Score}, result.Estimated}
	})
	if err != nil {
		return err
	}
	if result.Estimated {
		notef(cmd, "the exact search outran its budget, so sampled values chose these edges; raise --steps to search longer")
	}
	if result.Shortfall != "" {
		notef(cmd, "%d of %d edges: %s", len(result.Edges), c.options.K, result.Shortfall)
	}
	return c.finish(cmd, g, result)
}

func (c *attackCommand) read(cmd *cobra.Command, traits attacks.Traits, args []string) (*graph.Graph, []*graph.Pattern, error) {
	if len(args) > 0 {
		return c.in.read(cmd, args)
	}
	if traits.ReadsQueries {
		return nil, nil, usagef("the attack %s needs at least one QUERY", traits.Name)
	}
	g, err := c.in.readGraph(cmd)
	return g, nil, err
}

// finish does what --out and --stealth ask.
func (c *attackCommand) finish(cmd *cobra.Command, g *graph.Graph, result attacks.Result) error {
	attacked, err := result.Apply(g)
	if err == nil && c.out != "" {
		err = safefile.Write(c.out, func(w io.Writer) error { return datasets.WriteEdges(w, attacked, attacked.Added()) })
	}
	if err != nil || !c.stealth {
		return err
	}
	meter, err := attacks.NewStealthMeter(cmd.Context(), g)
	if err != nil {
		return err
	}
	s, err := meter.Measure(cmd.Context(), attacked)
	if err != nil {
		return err
	}
	eigenvalue := fmt.Sprintf("%.6f to %.6f", s.EigenvalueBefore, s.EigenvalueAfter)
	if s.NoEigenvalue {
		eigenvalue = "not found"
	}
	notef(cmd, "triangles %d to %d; leading eigenvalue %s; degree distribution moved by %.3g; degree test %.3g",
		s.TrianglesBefore, s.TrianglesAfter, eigenvalue, s.DegreeShift, s.DegreeTest)
	return nil
}

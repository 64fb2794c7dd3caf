package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/harness"
	"github.com/countercheck/countercheck/internal/files/safefile"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/models"
)

func init() { register(newAttack) }

type attackCommand struct {
	in      *graphFlags
	method  string
	model   string
	options attacks.Options
	out     string
	stealth bool
}

type attackLine struct {
	U         string `json:"u"`
	V         string `json:"v"`
	Label     string `json:"label"`
	Score     amount `json:"score"`
	Change    string `json:"change"`
	Estimated bool   `json:"estimated" table:"-"`
}

func newAttack() *cobra.Command {
	c := &attackCommand{}
	cmd := &cobra.Command{
		Use:   "attack -g GRAPH [QUERY...] --method METHOD -k K",
		Short: "Choose k edges to add to a graph, or to remove from it",
		Long: "Choose k edges to add to a graph or to remove from it. With several queries, one set of changes serves them all.\n" +
			"With --model, also score that counter before and after the changes.\n\n" + attackList(),
		Example: `  countercheck attack -g yeast.graph --method gelling -k 10
  countercheck attack -g yeast.graph q1.graph --method greedy -k 10 --out edges.txt
  countercheck count -g yeast.graph q1.graph --add edges.txt
  countercheck attack -g yeast.graph q1.graph --method adaptive --model lss.model --keep matches --out changes.txt
  countercheck count -g yeast.graph q1.graph --changes changes.txt`,
		RunE: c.run,
	}
	c.in = addGraphFlags(cmd)
	o, flags := &c.options, cmd.Flags()
	flags.StringVar(&c.method, "method", "topksub", "the attack's `NAME`: "+strings.Join(attacks.MethodNames(), ", "))
	flags.IntVarP(&o.K, "k", "k", 10, "the number of edges to change")
	flags.Uint64Var(&o.Seed, "seed", 1, "the `SEED` of all random choices")
	flags.IntVar(&o.Threads, "threads", runtime.GOMAXPROCS(0), "use at most `N` threads; the edges do not depend on it")
	flags.Int64Var(&o.Steps, "steps", 0, "search exactly for `N` steps before sampling; 0 is the attack's default")
	flags.TextVar(&o.Scoring, "scoring", attacks.Raw, "how topksub compares edges across queries, `raw|log-ratio`")
	flags.StringVar(&c.model, "model", "", "the counter that adaptive asks, and that is scored: a `FILE` from \"train counter\", or "+strings.Join(untrainedKinds(), ", "))
	flags.TextVar(&o.Moves, "moves", attacks.Moves(0), "the `MOVES` that adaptive and random-mixed may make (default add,remove,rewire)")
	flags.IntVar(&o.Asks, "asks", attacks.DefaultAsks, "let adaptive request at most `N` estimates")
	flags.TextVar(&o.Keep, "keep", attacks.KeepAny, "what must stay of the true count, `any|matches|count`")
	addSemanticsFlag(cmd, &o.Semantics)
	flags.Lookup("semantics").Usage = "which mappings count, `mono|induced|homo`; with --model, the model's"
	flags.StringVar(&c.out, "out", "", "also write the changes to this `FILE`, as count --changes reads them")
	flags.BoolVar(&c.stealth, "stealth", false, "also note the change in degrees, triangles and leading eigenvalue")
	return cmd
}

func attackList() string {
	lines := []string{"Methods:"}
	for _, a := range attacks.Methods() {
		lines = append(lines, fmt.Sprintf("  %-15s %s", a.Traits().Name, a.Traits().Summary))
	}
	return strings.Join(lines, "\n")
}

func (c *attackCommand) run(cmd *cobra.Command, args []string) error {
	attack, err := attacks.Lookup(c.method)
	if err != nil {
		return usageError{err}
	}
	traits := attack.Traits()
	if err := c.check(cmd, traits, args); err != nil {
		return err
	}
	var model *models.Trained
	if c.model != "" && !c.modelIsKind() {
		if model, err = readModel(cmd, c.model, c.options.Semantics); err != nil {
			return err
		}
	}
	g, queries, err := c.read(cmd, traits, args)
	if err != nil {
		return err
	}
	if c.modelIsKind() {
		setting := models.Setting{Semantics: c.options.Semantics, Seed: c.options.Seed}
		if model, err = untrainedModel(cmd.Context(), c.model, setting, g); err != nil {
			return err
		}
	}
	var result attacks.Result
	var scores []harness.AttackScore
	if model == nil {
		result, err = attacks.Run(cmd.Context(), attack, g, queries, c.options)
	} else {
		c.in.noteModel(cmd, c.model, model, g)
		result, scores, err = harness.Attack(cmd.Context(), attack, model, g, queries, c.options)
	}
	if err == nil {
		err = c.print(cmd, g, result)
	}
	if err == nil && model != nil {
		err = printAttackScores(cmd, scores, result.Asks)
	}
	if err != nil {
		return err
	}
	return c.finish(cmd, traits, g, result)
}

// modelIsKind reports whether --model names a counter that needs no training. A file of that name wins.
func (c *attackCommand) modelIsKind() bool {
	_, err := os.Stat(c.model)
	return err != nil && slices.Contains(untrainedKinds(), c.model)
}

func (c *attackCommand) check(cmd *cobra.Command, traits attacks.Traits, args []string) error {
	if !cmd.Flags().Changed("asks") {
		c.options.Asks = 0
	}
	switch err := traits.Check(c.options); {
	case err != nil:
		return usageError{err}
	case traits.ReadsQueries && len(args) == 0:
		return usagef("the attack %s needs at least one QUERY", traits.Name)
	case traits.AsksCounter && c.model == "":
		return usagef("the attack %s needs a counter to ask: give --model a file from `countercheck train counter`, or one of %s",
			traits.Name, strings.Join(untrainedKinds(), ", "))
	case c.model != "" && len(args) == 0:
		return usagef("--model needs at least one QUERY to score the counter on")
	case c.options.Semantics != graph.Mono && traits.Keeps == attacks.KeepAny && !traits.AsksCounter:
		notef(cmd, "the attack %s chooses the same edges under every --semantics", traits.Name)
	}
	return checkNotAnInput(c.out, append(c.in.files(args), c.model))
}

func (c *attackCommand) print(cmd *cobra.Command, g *graph.Graph, result attacks.Result) error {
	err := printAll(cmd, result.Edges, func(e attacks.Addition) attackLine {
		if e.Exact == nil {
			rounded{number: e.Score}.noteCutOff(cmd, "the score of "+g.ID(e.From)+" "+g.ID(e.To))
		}
		return attackLine{g.ID(e.From), g.ID(e.To), e.Label, amount{e.Exact, e.Score}, records.AddedEdge{Remove: e.Remove}.Change(), result.Estimated}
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
	return nil
}

func (c *attackCommand) read(cmd *cobra.Command, traits attacks.Traits, args []string) (*graph.Graph, []*graph.Pattern, error) {
	if len(args) == 0 {
		g, err := c.in.readGraph(cmd)
		return g, nil, err
	}
	g, queries, err := c.in.read(cmd, args)
	if err == nil && traits.AsksCounter && len(queries) > 1 {
		err = usagef("the attack %s takes one query at a time, not %d: run it once for each, or list it in a study's attacks", traits.Name, len(queries))
	}
	return g, queries, err
}

// finish does what --out and --stealth ask.
func (c *attackCommand) finish(cmd *cobra.Command, traits attacks.Traits, g *graph.Graph, result attacks.Result) error {
	attacked, err := result.Apply(g)
	if err == nil && c.out != "" {
		err = safefile.Write(c.out, func(w io.Writer) error {
			if cmp.Or(c.options.Moves, traits.Moves)&^attacks.AddEdge != 0 {
				return datasets.WriteChanges(w, attacked, attacked.Changes())
			}
			return datasets.WriteEdges(w, attacked, list.Map(attacked.Changes(), func(c graph.Change) graph.Edge { return c.Edge }))
		})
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

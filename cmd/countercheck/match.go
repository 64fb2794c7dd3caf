package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/matching/vf3"
	"github.com/countercheck/countercheck/models/idgnn"
)

func init() { register(newMatch) }

type matchCommand struct {
	in         *graphFlags
	changes    changeFiles
	semantics  graph.Semantics
	options    vf3.Options
	oracleName string
	unsure     float64
	list       bool
	timeout    time.Duration

	oracle vf3.Oracle
}

type matchLine struct {
	Query string `json:"query"`
	// Count is nil after a timeout.
	Count       *string `json:"count"`
	Calls       int64   `json:"calls"`
	Predictions int64   `json:"predictions"`
	// Seconds includes Preparation.
	Seconds     float64 `json:"seconds" table:"%.6f"`
	Preparation float64 `json:"preparation_seconds" table:"-"`
	Limited     bool    `json:"limited" table:"-"`
}

func newMatch() *cobra.Command {
	c := &matchCommand{options: vf3.Options{Policy: vf3.DefaultPolicy(vf3.Optimized)}}
	cmd := &cobra.Command{
		Use:   "match -g GRAPH QUERY... --algorithm NAME",
		Short: "List matches with VF3, with or without an oracle",
		Long: `Find matches one by one. With an oracle every match is real, but some may be missed.
For an exact count alone, "count" is far faster.

Algorithms:
  vf3      vertex classes, an order by probability, look-ahead rules
  vf3-opt  the same after graded simulation, ordered by most backward neighbours
  vf3m-n   trusts the oracle
  vf3m-o   gives a state up if the oracle is sure or the look-ahead rules fail
  vf3m-d   as vf3m-o, but first tries random completions`,
		Example: `  countercheck match -g yeast.graph q1.graph --list --limit 10
  countercheck match -g yeast.graph q1.graph --algorithm vf3m-o --oracle noisy:0.1
  countercheck train oracle -g yeast.graph --out yeast.oracle
  countercheck match -g yeast.graph q1.graph --algorithm vf3m-d --oracle yeast.oracle`,
		RunE: c.run,
	}
	c.in = addGraphFlags(cmd)
	addInjectiveSemanticsFlag(cmd, &c.semantics)
	c.changes.addChangesFlag(cmd)
	o, flags := &c.options, cmd.Flags()
	flags.TextVar(&o.Algorithm, "algorithm", o.Algorithm, "the algorithm's `NAME`")
	flags.StringVar(&c.oracleName, "oracle", "", "the oracle of a vf3m algorithm, `ideal|noisy:RATE|FILE`")
	flags.Float64Var(&o.Accept, "accept", o.Accept, "vf3m-n explores a state from this `CONFIDENCE` on")
	flags.Float64Var(&o.Reject, "reject", o.Reject, "vf3m-o and vf3m-d doubt a state below this `CONFIDENCE`")
	flags.Float64Var(&o.DeepChecks, "deep-checks", o.DeepChecks, "multiply vf3m-d's random completions by this `FACTOR`")
	flags.BoolVar(&o.Selective, "selective", false, "check ahead exactly, and ask the oracle only about states that keep failing")
	flags.Float64Var(&c.unsure, "unsure", 0, "the `SHARE` of a noisy oracle's errors that fall between the thresholds")
	flags.Uint64Var(&o.Seed, "seed", 1, "the `SEED` of the noise and the random completions")
	flags.BoolVar(&c.list, "list", false, "print each match, as query id=graph id")
	flags.Int64Var(&o.Limit, "limit", 0, "stop each query at `N` matches; 0 finds all")
	flags.DurationVar(&c.timeout, "timeout", 0, "give up a query after this `DURATION`, such as 30s")
	return cmd
}

func addInjectiveSemanticsFlag(cmd *cobra.Command, semantics *graph.Semantics) {
	addSemanticsFlag(cmd, semantics)
	cmd.Flags().Lookup("semantics").Usage = "which mappings count, `mono|induced`"
}

func checkInjective(semantics graph.Semantics) error {
	if semantics == graph.Homo {
		return usagef("VF3 finds injective matches: use --semantics mono or induced")
	}
	return nil
}

func (c *matchCommand) check(args []string) error {
	switch algorithm := c.options.Algorithm; {
	case len(args) == 0:
		return usagef("give at least one QUERY")
	case c.options.Limit < 0:
		return usagef("--limit cannot be negative")
	case algorithm.UsesOracle() && c.oracleName == "":
		return usagef("%s needs --oracle: ideal, noisy:RATE, or a file from \"train oracle\"", algorithm)
	case !algorithm.UsesOracle() && c.oracleName != "":
		return usagef("%s asks no oracle; use --algorithm vf3m-n, vf3m-o or vf3m-d", algorithm)
	case c.unsure != 0 && !strings.HasPrefix(c.oracleName, "noisy:"):
		return usagef("--unsure is a setting of --oracle noisy:RATE")
	}
	if err := c.options.Validate(); err != nil {
		return usageError{err}
	}
	return checkInjective(c.semantics)
}

func (c *matchCommand) openOracle() (vf3.Oracle, error) {
	kind, rate, _ := strings.Cut(c.oracleName, ":")
	switch {
	case c.oracleName == "" || c.oracleName == "ideal":
		return vf3.Ideal{}, nil
	case kind != "noisy":
		return idgnn.ReadFile(c.oracleName)
	}
	o := c.options
	noisy := vf3.Noisy{Unsure: c.unsure, Between: (min(o.Reject, o.Accept) + o.Accept) / 2, Seed: o.Seed}
	var err error
	if noisy.Rate, err = strconv.ParseFloat(rate, 64); err != nil {
		return nil, usagef("--oracle %s has no error rate; write it as in noisy:0.1", c.oracleName)
	}
	if err := noisy.Validate(); err != nil {
		return nil, usageError{err}
	}
	return noisy, nil
}

func (c *matchCommand) run(cmd *cobra.Command, args []string) (err error) {
	if err := c.check(args); err != nil {
		return err
	}
	if c.oracle, err = c.openOracle(); err != nil {
		return err
	}
	g, queries, err := c.in.readAttacked(cmd, c.changes, args)
	if err != nil {
		return err
	}
	if learned, ok := c.oracle.(*idgnn.Oracle); ok {
		if err := learned.Check(g, c.semantics); err != nil {
			return fmt.Errorf("%s: %w", c.oracleName, err)
		}
		c.options.Patience = learned.Summary().Patience
	}
	out, lister := newPrinter[matchLine](cmd), &matchLister{out: bufio.NewWriter(cmd.OutOrStdout()), json: isSet(cmd, "json"), g: g}
	// A table of counts would break up a plain list of matches, so those come as notes.
	asNotes := c.list && !lister.json
	for _, p := range queries {
		if c.list {
			c.options.Visit = lister.visitor(p)
		}
		line, err := c.match(cmd.Context(), g, p)
		if err := errors.Join(err, lister.out.Flush()); err != nil {
			return err
		}
		if !asNotes {
			if err := out.print(line); err != nil {
				return err
			}
		}
		switch {
		case line.Count == nil:
			notef(cmd, "%s: stopped by --timeout", p.Name())
		case line.Limited:
			notef(cmd, "%s: stopped by --limit; there may be more matches", p.Name())
		case asNotes:
			notef(cmd, "%s: %s found", p.Name(), *line.Count)
		}
	}
	if asNotes {
		return nil
	}
	return out.flush()
}

func (c *matchCommand) match(ctx context.Context, g *graph.Graph, p *graph.Pattern) (matchLine, error) {
	ctx, cancel := withTimeout(ctx, c.timeout)
	defer cancel()
	start := time.Now()
	var (
		predictor vf3.Predictor
		result    vf3.Result
	)
	plan, err := vf3.NewPlan(ctx, g, p, c.semantics, c.options.Algorithm)
	if err == nil {
		predictor, err = c.oracle.Bind(ctx, plan)
	}
	line := matchLine{Query: p.Name(), Preparation: time.Since(start).Seconds()}
	if err == nil {
		result, err = plan.Search(ctx, predictor, c.options)
	}
	line.Calls, line.Predictions, line.Seconds = result.Calls, result.Predictions, time.Since(start).Seconds()
	if errors.Is(err, context.DeadlineExceeded) {
		return line, nil
	}
	line.Count, line.Limited = new(strconv.FormatInt(result.Matches, 10)), result.Matches == c.options.Limit && result.Matches > 0
	return line, err
}

// matchLister streams matches. There can be billions, so it spells each id out only once.
type matchLister struct {
	out  *bufio.Writer
	json bool
	g    *graph.Graph
	ids  []string
}

func (l *matchLister) spell(text string) string {
	if !l.json {
		return safeText(text)
	}
	quoted, _ := json.Marshal(text) // a string cannot fail
	return string(quoted)
}

func (l *matchLister) visitor(p *graph.Pattern) func([]graph.Vertex) error {
	if l.ids == nil {
		l.ids = make([]string, l.g.Order())
	}
	start, between, is, end := l.spell(p.Name())+"  ", " ", "=", "\n"
	if l.json {
		start, between, is, end = `{"query":`+l.spell(p.Name())+`,"match":{`, ",", ":", "}}\n"
	}
	var before []string
	for _, vertex := range p.Vertices() {
		before, start = append(before, start+l.spell(vertex.ID)+is), between
	}
	return func(match []graph.Vertex) error {
		line := l.out.AvailableBuffer()
		for u, v := range match {
			if l.ids[v] == "" {
				l.ids[v] = l.spell(l.g.ID(v))
			}
			line = append(append(line, before[u]...), l.ids[v]...)
		}
		_, err := l.out.Write(append(line, end...))
		return err
	}
}

package main

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/files/safefile"
	"github.com/countercheck/countercheck/models/idgnn"
)

func init() { registerUnder("train", newTrainOracle) }

type trainOracleCommand struct {
	in             *graphFlags
	training       idgnn.Training
	options        idgnn.Options
	size, patterns int
	out            destination
}

type trainOracleLine struct {
	File     string `json:"file"`
	Patterns int    `json:"patterns"`
	States   int    `json:"states"`
	// These three come from the validation patterns, and are nil without any.
	Threshold *float64 `json:"threshold"`
	F1        *float64 `json:"f1" table:"%.3f"`
	Pruned    *float64 `json:"pruned" table:"%.3f"`
	Seconds   float64  `json:"seconds" table:"%.1f"`
}

func newTrainOracle() *cobra.Command {
	c := &trainOracleCommand{options: idgnn.DefaultOptions()}
	cmd := &cobra.Command{
		Use:   "oracle -g GRAPH [QUERY...] --out FILE",
		Short: "Train the oracle that match --oracle reads",
		Long: `Train an oracle for one graph on states of the queries' searches. Without queries it samples patterns.
A fifth of the patterns is held back to recommend a threshold for match --reject: the highest at which
vf3m-o keeps a mean F1 of 0.98 on them. "pruned" is the share of dead states that it then avoids.`,
		Example: `  countercheck train oracle -g yeast.graph --out yeast.oracle
  countercheck train oracle -g yeast.graph queries/ --semantics induced --out induced.oracle`,
		RunE: c.run,
	}
	c.in = addGraphFlags(cmd)
	addInjectiveSemanticsFlag(cmd, &c.training.Semantics)
	o, flags := &c.options, cmd.Flags()
	flags.StringVarP(&c.out.path, "out", "o", "", "write the oracle to this `FILE`")
	flags.BoolVar(&c.out.force, "force", false, "replace the file if it exists")
	flags.IntVar(&c.size, "size", 20, "sample patterns whose vertices and edges add up to `N`")
	flags.IntVar(&c.patterns, "patterns", 300, "sample `N` patterns")
	flags.Uint64Var(&c.training.Seed, "seed", 1, "the `SEED` of all random choices")
	flags.IntVar(&o.Layers, "layers", o.Layers, "the `NUMBER` of GNN layers, 1 to 4")
	flags.IntVar(&o.Epochs, "epochs", o.Epochs, "the `NUMBER` of epochs")
	flags.IntVar(&o.Enrichment, "enrichment", o.Enrichment, "add up to `N` extensions of a dead state for each vertex left to match")
	flags.Float64Var(&o.MissCost, "miss-cost", o.MissCost, "multiply the odds that a state is valid by this `FACTOR`")
	flags.StringVar((*string)(&o.Inputs), "inputs", string(o.Inputs), "what the MLP reads, `all|paths|look-ahead`; paths is the paper's form")
	flags.StringVar((*string)(&o.Paths), "paths", string(o.Paths), "how a path joins its vertices' embeddings, `sum|concat|none`")
	flags.BoolVar(&o.PlainGNN, "plain-gnn", false, "give the centre no messages of its own")
	cobra.CheckErr(cmd.MarkFlagRequired("out"))
	return cmd
}

func (c *trainOracleCommand) check(cmd *cobra.Command, args []string) error {
	if err := c.options.Validate(); err != nil {
		return usageError{err}
	}
	switch {
	case c.patterns < 1 || c.size < 3 || c.size > graph.MaxPatternOrder:
		return usagef("--patterns must be at least 1, and --size from 3 to %d", graph.MaxPatternOrder)
	case len(args) > 0 && (cmd.Flags().Changed("size") || cmd.Flags().Changed("patterns")):
		return usagef("--size and --patterns describe sampled patterns; leave them out, or the queries")
	}
	if err := checkInjective(c.training.Semantics); err != nil {
		return err
	}
	return c.out.claimFiles([]string{c.out.path}, c.in.files(args))
}

// read fills in the graph and the patterns, one of each shape.
func (c *trainOracleCommand) read(cmd *cobra.Command, args []string) (err error) {
	t := &c.training
	var patterns []*graph.Pattern
	if len(args) > 0 {
		t.Graph, patterns, err = c.in.read(cmd, args)
	} else if t.Graph, err = c.in.readGraph(cmd); err == nil {
		patterns, err = datasets.SampleInduced(cmd.Context(), t.Graph, c.size, c.patterns, t.Seed)
	}
	if err != nil {
		return err
	}
	patterns = datasets.Distinct(patterns)
	for i, split := range datasets.AssignSplits(patterns, t.Seed) {
		if split == datasets.Train {
			t.Train = append(t.Train, patterns[i])
		} else {
			t.Validation = append(t.Validation, patterns[i])
		}
	}
	return nil
}

func (c *trainOracleCommand) run(cmd *cobra.Command, args []string) error {
	if err := c.check(cmd, args); err != nil {
		return err
	}
	if err := c.read(cmd, args); err != nil {
		return err
	}
	notef(cmd, "labelling search states of %d training and %d validation patterns", len(c.training.Train), len(c.training.Validation))
	c.training.Progress = func(stage string, epoch int, loss float64) {
		notef(cmd, "%s: epoch %d of %d, loss %.3f", stage, epoch, c.options.Epochs, loss)
	}
	start := time.Now()
	oracle, err := idgnn.Train(cmd.Context(), c.training, c.options)
	if err != nil {
		return err
	}
	data, err := oracle.MarshalBinary()
	if err != nil {
		return err
	}
	if err := safefile.WriteBytes(c.out.path, data); err != nil {
		return err
	}
	s := oracle.Summary()
	if s.Warning != "" {
		notef(cmd, "warning: %s", s.Warning)
	}
	if s.Skipped > 0 {
		notef(cmd, "left out %d of the training patterns, whose states took too long to label", s.Skipped)
	}
	line := trainOracleLine{File: c.out.path, Patterns: s.Patterns, States: s.States, Seconds: time.Since(start).Seconds()}
	if s.F1 > 0 {
		line.Threshold, line.F1, line.Pruned = &s.Threshold, &s.F1, &s.Pruned
	}
	return printLines(cmd, line)
}

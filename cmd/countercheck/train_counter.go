package main

import (
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"
	"github.com/spf13/cobra"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/harness"
	"github.com/countercheck/countercheck/internal/keys"
	"github.com/countercheck/countercheck/models"
)

func init() { registerUnder("train", newTrainCounter) }

type trainCounterCommand struct {
	in       *graphFlags
	out      destination
	kind     string
	settings []string
	threads  int
	options  harness.TrainOptions
}

type trainCounterLine struct {
	Split   datasets.Split `json:"split"`
	Queries int            `json:"queries"`
	Median  float64        `json:"median_q_error" table:"%.3g"`
	P95     float64        `json:"p95_q_error" table:"%.3g"`
	Max     float64        `json:"max_q_error" table:"%.3g"`
	// Estimated is how many of the true counts are themselves estimates.
	Estimated int `json:"estimated_truths"`
}

func newTrainCounter() *cobra.Command {
	c := &trainCounterCommand{}
	cmd := &cobra.Command{
		Use:   "counter -g GRAPH QUERY... --out FILE",
		Short: "Train a learned counter and save it for estimate --model",
		Long: "Count the queries, split them as a study does, and train a counter on the training split.\n" +
			"The validation split decides when to stop. The test split is only scored.",
		Example: `  countercheck train counter -g yeast.graph queries/ --out lss.model --curve lss-curve
  countercheck train counter -g yeast.graph queries/ --out prone.model --set features=prone --set epochs=80
  countercheck train counter -g yeast.graph queries/ --out aware.model --kind graph-aware --adversarial topksub
  countercheck estimate -g yeast.graph q1.graph --model lss.model`,
		Args: cobra.MinimumNArgs(1),
		RunE: c.run,
	}
	c.in = addGraphFlags(cmd)
	o, flags := &c.options, cmd.Flags()
	addSemanticsFlag(cmd, &o.Semantics)
	flags.StringVarP(&c.out.path, "out", "o", "", "save the model in this `FILE`")
	flags.BoolVar(&c.out.force, "force", false, "replace files that exist")
	flags.StringVar(&c.kind, "kind", "lss", "the counter's `KIND`: "+strings.Join(trainableKinds(), ", "))
	flags.StringArrayVar(&c.settings, "set", nil, "change a setting, as `KEY=VALUE` with the keys of a [[counter]] table")
	flags.StringVar(&o.Curve, "curve", "", "plot the training curve as `STEM`.pdf, .svg and .png, with its data as .csv")
	flags.StringSliceVar(&o.Adversarial, "adversarial", nil, "also train on each training query under these `ATTACKS`")
	flags.IntVarP(&o.AdversarialBudget, "k", "k", 10, "the number of edges that those attacks change")
	flags.IntVar(&o.AdversarialQueries, "adversarial-queries", 0, "attack at most `N` training queries; 0 attacks all")
	flags.Uint64Var(&o.Seed, "seed", 1, "the `SEED` of the training")
	flags.Uint64Var(&o.SplitSeed, "split-seed", 1, "the `SEED` of the split")
	flags.Float64SliceVar(&o.Shares, "split", nil, "the `PERCENTAGES` for training, validation and test, if not 80,10,10")
	flags.StringVar(&o.SplitFile, "split-file", "", "take the split from this CSV `FILE` with the columns query and split")
	flags.StringVar(&o.Counts, "counts", "", "take true counts from this CSV `FILE` with the columns query and count; other queries are counted")
	flags.Int64Var(&o.TruthSteps, "steps", 0, "count each query exactly for `N` steps before sampling; 0 is the default of studies")
	flags.IntVar(&c.threads, "threads", runtime.GOMAXPROCS(0), "count with at most `N` threads; training uses one")
	cobra.CheckErr(cmd.MarkFlagRequired("out"))
	return cmd
}

// trainableKinds leaves out the kinds that learn nothing, and those that cannot run without a config.
func trainableKinds() []string {
	return slices.DeleteFunc(models.Kinds(), func(kind string) bool {
		c, err := models.Configure(kind, nil, "")
		return err != nil || !c.Traits().Learns
	})
}

func (c *trainCounterCommand) counter() (models.Counter, error) {
	if kinds := trainableKinds(); !slices.Contains(kinds, c.kind) {
		return nil, fmt.Errorf("--kind is %q; it must be one of %s", c.kind, strings.Join(kinds, ", "))
	}
	table := map[string]any{}
	for _, setting := range c.settings {
		key, value, found := strings.Cut(setting, "=")
		if !found {
			return nil, fmt.Errorf("--set %s has no value; write KEY=VALUE", setting)
		}
		var parsed map[string]any
		if toml.Unmarshal([]byte(setting), &parsed) != nil {
			// A shell has taken the quotes off a word.
			parsed = map[string]any{strings.TrimSpace(key): strings.TrimSpace(value)}
		}
		maps.Copy(table, parsed)
	}
	return models.Configure(c.kind, table, "")
}

// check refuses a wrong command line before any long work.
func (c *trainCounterCommand) check(args []string) (models.Counter, error) {
	counter, err := c.counter()
	if err == nil {
		err = models.CheckSemantics(counter, c.options.Semantics)
	}
	if err != nil {
		return nil, usageError{err}
	}
	for _, name := range c.options.Adversarial {
		if _, err := attacks.Lookup(name); err != nil {
			return nil, usageError{err}
		}
	}
	if n := c.options.AdversarialQueries; n < 0 || n > 0 && len(c.options.Adversarial) == 0 {
		return nil, usagef("--adversarial-queries is %d; it needs --adversarial, and cannot be negative", n)
	}
	outputs := []string{c.out.path}
	if stem := c.options.Curve; stem != "" {
		if !slices.Contains(keys.Of(counter), "epochs") {
			return nil, usagef("a counter of kind %s has no training curve", c.kind)
		}
		outputs = append(outputs, stem+".pdf", stem+".svg", stem+".png", stem+".csv")
	}
	return counter, c.out.claimFiles(outputs, append(c.in.files(args), c.options.Counts, c.options.SplitFile))
}

func (c *trainCounterCommand) run(cmd *cobra.Command, args []string) error {
	counter, err := c.check(args)
	if err != nil {
		return err
	}
	if err := c.in.options.Validate(); err != nil {
		return usageError{err}
	}
	var notices []datasets.Notice
	if c.options.Queries, c.options.Splits, notices, err = datasets.ReadSplitQueries(cmd.Context(), args, c.in.options); err != nil {
		return err
	}
	showNotices(cmd, notices)
	if c.options.Graph, err = c.in.readGraphFor(cmd, c.options.Queries); err != nil {
		return err
	}
	c.options.Model = c.out.path
	scores, err := harness.Train(cmd.Context(), counter, c.options, harness.Options{Jobs: c.threads, Notice: noter(cmd)})
	if err != nil {
		return err
	}
	return printAll(cmd, scores, func(s harness.SplitScore) trainCounterLine {
		return trainCounterLine{s.Split, s.Queries, s.Median, s.P95, s.Max, s.Estimated}
	})
}

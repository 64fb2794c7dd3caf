package main

import (
	"context"
	"fmt"
	"maps"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/BurntSushi/toml"
	"github.com/spf13/cobra"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/internal/files/safefile"
	"github.com/countercheck/countercheck/internal/keys"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/stats"
	"github.com/countercheck/countercheck/models"
	"github.com/countercheck/countercheck/reports"
)

func init() { registerUnder("train", newTrainCounter) }

type trainCounterCommand struct {
	in         *graphFlags
	out        destination
	kind       string
	settings   []string
	curve      string
	attackList []string
	examples   exampleOptions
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
		Long: "Count the queries, split them 80/10/10 as a study does, and train a counter on the training split.\n" +
			"The validation split decides when to stop. The test split is only scored.",
		Example: `  countercheck train counter -g yeast.graph queries/ --out lss.model --curve lss-curve
  countercheck train counter -g yeast.graph queries/ --out prone.model --set features=prone --set epochs=80
  countercheck train counter -g yeast.graph queries/ --out aware.model --kind graph-aware --adversarial topksub
  countercheck estimate -g yeast.graph q1.graph --model lss.model`,
		Args: cobra.MinimumNArgs(1),
		RunE: c.run,
	}
	c.in = addGraphFlags(cmd)
	o, flags := &c.examples, cmd.Flags()
	addSemanticsFlag(cmd, &o.Semantics)
	flags.StringVarP(&c.out.path, "out", "o", "", "save the model in this `FILE`")
	flags.BoolVar(&c.out.force, "force", false, "replace files that exist")
	flags.StringVar(&c.kind, "kind", "lss", "the counter's `KIND`: "+strings.Join(trainableKinds(), ", "))
	flags.StringArrayVar(&c.settings, "set", nil, "change a setting, as `KEY=VALUE` with the keys of a [[counter]] table")
	flags.StringVar(&c.curve, "curve", "", "plot the training curve as `STEM`.pdf, .svg and .png, with its data as .csv")
	flags.StringSliceVar(&c.attackList, "adversarial", nil, "also train on each training query under these `ATTACKS`")
	flags.IntVarP(&o.budget, "k", "k", 10, "the number of edges that those attacks add")
	flags.Uint64Var(&o.Seed, "seed", 1, "the `SEED` of the training")
	flags.Uint64Var(&o.splitSeed, "split-seed", 1, "the `SEED` of the split")
	flags.StringVar(&o.countsPath, "counts", "", "take true counts from this CSV `FILE` with the columns query and count; other queries are counted")
	flags.Int64Var(&o.steps, "steps", 0, "count each query exactly for `N` steps before sampling; 0 is the default of studies")
	flags.IntVar(&o.threads, "threads", runtime.GOMAXPROCS(0), "count with at most `N` threads; training uses one")
	cobra.CheckErr(cmd.MarkFlagRequired("out"))
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("kind", cobra.FixedCompletions(trainableKinds(), cobra.ShellCompDirectiveNoFileComp)))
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
	if err != nil {
		return nil, usageError{err}
	}
	for _, name := range c.attackList {
		attack, err := attacks.Lookup(name)
		if err != nil {
			return nil, usageError{err}
		}
		c.examples.attacks = append(c.examples.attacks, attack)
	}
	outputs := []string{c.out.path}
	switch {
	case isStandardOutput(c.out.path):
		return nil, usagef("--out must name a file")
	case c.curve != "" && !slices.Contains(keys.Of(counter), "epochs"):
		return nil, usagef("a counter of kind %s has no training curve", c.kind)
	case c.curve != "":
		outputs = append(outputs, c.curve+".pdf", c.curve+".svg", c.curve+".png", c.curve+".csv")
	}
	if err := checkSearchFlags(c.examples.budget, c.examples.threads, c.examples.steps); err != nil {
		return nil, err
	}
	for _, path := range outputs {
		if err := checkNotAnInput(path, append([]string{c.in.path, c.in.options.Labels, c.examples.countsPath}, args...)); err != nil {
			return nil, err
		}
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			return nil, usagef("%s is a folder; name a file", path)
		}
	}
	return counter, c.out.claim(outputs...)
}

func (c *trainCounterCommand) run(cmd *cobra.Command, args []string) error {
	counter, err := c.check(args)
	if err != nil {
		return err
	}
	g, queries, err := c.in.read(cmd, args)
	if err != nil {
		return err
	}
	sets, err := c.examples.collect(cmd, g, queries)
	if err != nil {
		return err
	}
	var curve records.Training
	trained, err := models.Train(cmd.Context(), counter, models.Training{
		Setting: c.examples.Setting, Graph: g, Progress: recordEpochs(cmd, &curve),
		Train:      slices.Concat(sets[datasets.Train].examples, sets[attackedSplit].examples),
		Validation: sets[datasets.Validation].examples,
	})
	if err != nil {
		return err
	}
	if err := safefile.Write(c.out.path, trained.Save); err != nil {
		return err
	}
	if curve.Counter = c.kind; c.curve != "" {
		if err := reports.WriteTrainingCurve(c.curve, curve); err != nil {
			return err
		}
	}
	return printScores(cmd, trained, sets)
}

// recordEpochs returns a function that adds each epoch to the curve and notes every tenth.
func recordEpochs(cmd *cobra.Command, curve *records.Training) func(models.Epoch) {
	last := time.Now()
	return func(e models.Epoch) {
		seconds := time.Since(last).Seconds()
		last = time.Now()
		curve.Best = e.Best
		curve.Epochs = append(curve.Epochs, records.Epoch{
			Loss: e.TrainLoss, ValidationLoss: e.ValidationLoss, ValidationQError: e.ValidationQError, Seconds: seconds,
		})
		if e.Number%10 == 0 || seconds > 10 {
			notef(cmd, "epoch %d of %d: training loss %.3g, validation loss %.3g, %.2f s", e.Number, e.Planned, e.TrainLoss, e.ValidationLoss, seconds)
		}
	}
}

func printScores(cmd *cobra.Command, trained *models.Trained, sets map[datasets.Split]exampleSet) error {
	out := newPrinter[trainCounterLine](cmd)
	for _, split := range []datasets.Split{datasets.Train, attackedSplit, datasets.Validation, datasets.Test} {
		set := sets[split]
		if len(set.examples) == 0 {
			continue
		}
		errs, err := qErrors(cmd.Context(), trained, set.examples)
		if err != nil {
			return err
		}
		line := trainCounterLine{split, len(errs), stats.Median(errs), stats.Quantile(errs, 0.95), slices.Max(errs), set.estimated}
		if err := out.print(line); err != nil {
			return err
		}
	}
	return out.flush()
}

// qErrors returns the examples' q-errors in ascending order.
func qErrors(ctx context.Context, trained *models.Trained, examples []models.Example) ([]float64, error) {
	queries := make([]models.Query, len(examples))
	for i, e := range examples {
		queries[i] = e.Query
	}
	estimates, err := trained.Estimate(ctx, queries)
	if err != nil {
		return nil, err
	}
	errs := make([]float64, len(examples))
	for i, e := range estimates {
		if e.Err != nil {
			return nil, fmt.Errorf("query %s: %w", queries[i].Pattern.Name(), e.Err)
		}
		errs[i] = stats.QError(examples[i].Count, e.Value)
	}
	slices.Sort(errs)
	return errs, nil
}

package main

import (
	"fmt"
	"math"
	"runtime"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/matching"
	"github.com/countercheck/countercheck/models"
)

func init() { register(newEstimate) }

type estimateCommand struct {
	in            *graphFlags
	options       matching.EstimateOptions
	changes       changeFiles
	method, model string
}

type estimateLine struct {
	Query    string   `json:"query"`
	Estimate rounded  `json:"estimate"`
	Low      *rounded `json:"low"`
	High     *rounded `json:"high"`
	Method   string   `json:"method"`
	Seconds  float64  `json:"seconds" table:"%.4f"`
	Count    *string  `json:"count" table:"-"`
	// BoundOnly says that Estimate is only a guess, and that Low and High are bounds.
	BoundOnly bool `json:"bound_only" table:"-"`
}

// ownEstimator is the counter kind that stands for matching.Estimate.
const ownEstimator = "sampler"

func newEstimate() *cobra.Command {
	c := &estimateCommand{}
	cmd := &cobra.Command{
		Use:   "estimate -g GRAPH QUERY...",
		Short: "Estimate each query's count, with a 95% interval",
		Long: "Estimate each query's count. The default method samples and gives a 95% interval, or only bounds\n" +
			"where it cannot vouch for the estimate. It counts exactly where that is cheaper. A trained model gives no interval.",
		Example: `  countercheck estimate -g yeast.graph queries/
  countercheck estimate -g yeast.graph queries/ --model lss.model --changes changes.txt`,
		Args: cobra.MinimumNArgs(1),
		RunE: c.run,
	}
	c.in = addGraphFlags(cmd)
	addSemanticsFlag(cmd, &c.options.Semantics)
	c.changes.addFlags(cmd)
	flags := cmd.Flags()
	flags.StringVar(&c.method, "method", ownEstimator, "the `METHOD`: "+strings.Join(untrainedKinds(), ", "))
	flags.StringVar(&c.model, "model", "", "use the model in this `FILE`, from \"train counter\"")
	flags.Uint64Var(&c.options.Seed, "seed", 1, "the `SEED` of the samples")
	flags.Float64Var(&c.options.Effort, "effort", 1, "multiply the sampler's budget by this `FACTOR`")
	flags.IntVar(&c.options.Threads, "threads", runtime.GOMAXPROCS(0), "use up to `N` threads on each query")
	return cmd
}

func untrainedKinds() (kinds []string) {
	for _, kind := range models.Kinds() {
		if counter, err := models.New(kind); err == nil && !counter.Traits().Learns && counter.Validate() == nil {
			kinds = append(kinds, kind)
		}
	}
	return kinds
}

func (c *estimateCommand) check(cmd *cobra.Command) error {
	switch {
	case !(c.options.Effort > 0) || math.IsInf(c.options.Effort, 0):
		return usagef("--effort is %v; it must be a positive number", c.options.Effort)
	case cmd.Flags().Changed("effort") && (c.model != "" || c.method != ownEstimator):
		return usagef("--effort is for the method %s alone", ownEstimator)
	case c.model != "" || c.method == ownEstimator:
		return nil
	}
	counter, err := models.New(c.method)
	if err != nil {
		return usagef("unknown --method %q: use one of %s, or --model", c.method, strings.Join(untrainedKinds(), ", "))
	}
	if counter.Traits().Learns || counter.Validate() != nil {
		return usagef("the method %s must be trained: run `countercheck train counter` and pass its file as --model", c.method)
	}
	return nil
}

func (c *estimateCommand) run(cmd *cobra.Command, args []string) error {
	if err := c.check(cmd); err != nil {
		return err
	}
	trained, err := c.loadModel(cmd)
	if err != nil {
		return err
	}
	g, queries, err := c.in.readAttacked(cmd, c.changes, args)
	if err != nil {
		return err
	}
	if trained != nil {
		c.in.noteModel(cmd, c.model, trained, g)
	}
	if trained == nil && c.method == ownEstimator {
		return printEach(cmd, queries, func(p *graph.Pattern) (estimateLine, error) { return c.sample(cmd, g, p) })
	}
	if trained == nil {
		setting := models.Setting{Semantics: c.options.Semantics, Seed: c.options.Seed}
		if trained, err = untrainedModel(cmd.Context(), c.method, setting, g); err != nil {
			return err
		}
	}
	return predict(cmd, trained, g, queries)
}

func (c *estimateCommand) loadModel(cmd *cobra.Command) (*models.Trained, error) {
	if c.model == "" {
		return nil, nil
	}
	trained, err := readModel(cmd, c.model, c.options.Semantics)
	if err == nil && cmd.Flags().Changed("method") && trained.Counter.Traits().Kind != c.method {
		return nil, fmt.Errorf("%s holds a model of kind %s, not %s", c.model, trained.Counter.Traits().Kind, c.method)
	}
	return trained, err
}

func (c *estimateCommand) sample(cmd *cobra.Command, g *graph.Graph, p *graph.Pattern) (estimateLine, error) {
	start := time.Now()
	e, err := matching.Estimate(cmd.Context(), g, p, c.options)
	line := estimateLine{
		Query: p.Name(), Estimate: rounded{e.Exact, e.Value}, Low: &rounded{e.Exact, e.Low}, High: &rounded{e.Exact, e.High},
		Method: e.Method, Seconds: time.Since(start).Seconds(), BoundOnly: e.BoundOnly,
	}
	line.Estimate.noteCutOff(cmd, "the count of "+p.Name())
	if e.Exact != nil {
		line.Count = new(e.Exact.String())
	}
	if e.BoundOnly {
		line.Method = "bound"
		notef(cmd, "query %s: the samples cannot vouch for this estimate, so rely on the bounds alone; try a larger --effort", p.Name())
	}
	return line, err
}

// predict asks for all queries in one batch, and gives each an equal share of the time.
func predict(cmd *cobra.Command, trained *models.Trained, g *graph.Graph, queries []*graph.Pattern) error {
	start := time.Now()
	estimates, err := trained.Estimate(cmd.Context(), list.Map(queries, func(p *graph.Pattern) models.Query { return models.Query{Pattern: p, Graph: g} }))
	if err != nil {
		return err
	}
	seconds := time.Since(start).Seconds() / float64(len(queries))
	return printEach(cmd, queries, func(p *graph.Pattern) (estimateLine, error) {
		e := estimates[0]
		estimates = estimates[1:]
		line := estimateLine{Query: p.Name(), Estimate: rounded{number: e.Value}, Method: trained.Counter.Traits().Kind, Seconds: seconds}
		line.Estimate.noteCutOff(cmd, "the estimate of "+p.Name())
		if e.Interval != nil {
			line.Low, line.High = &rounded{number: e.Interval.Low}, &rounded{number: e.Interval.High}
		}
		return line, e.Err
	})
}

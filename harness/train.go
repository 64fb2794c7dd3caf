package harness

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/harness/internal/studies/robustness"
	"github.com/countercheck/countercheck/harness/internal/study"
	"github.com/countercheck/countercheck/internal/files/safefile"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/models"
	"github.com/countercheck/countercheck/reports"
)

// TrainOptions say what Train learns from, and where the results go.
type TrainOptions struct {
	models.Setting
	Graph   *graph.Graph
	Queries []*graph.Pattern
	// Splits, if set, has the split of each query, as datasets.ReadSplitQueries gives it.
	// Shares and SplitFile are the config keys split and split_file, and come before it.
	Splits    []datasets.Split
	Shares    []float64
	SplitFile string
	// These four are the config keys split_seed, truth_steps, adversarial and adversarial_budget.
	// TruthSteps may be 0 for the default.
	SplitSeed         uint64
	TruthSteps        int64
	Adversarial       []string
	AdversarialBudget int
	// AdversarialQueries is the config key adversarial_queries.
	AdversarialQueries int
	// Counts, if set, is a CSV file with the columns query and count. Its queries are not counted.
	Counts string
	// Model is the file to write. Curve, if set, is the stem of the training curve's files.
	Model, Curve string
}

// SplitScore is a trained counter's q-errors on one split.
type SplitScore struct {
	Split datasets.Split
	// Estimated is how many of the queries' true counts are themselves estimates.
	Queries, Estimated int
	Median, P95, Max   float64
}

// Train saves the model that a robustness study trains on the clean graph, and scores it
// on each split. Of o it reads Jobs, Memory and Notice.
func Train(ctx context.Context, counter models.Counter, t TrainOptions, o Options) ([]SplitScore, error) {
	trainee := &study.Counter{Method: counter, CounterKeys: study.CounterKeys{
		Name: "the counter", AdversarialBudget: t.AdversarialBudget, AdversarialQueries: max(0, t.AdversarialQueries),
	}}
	for _, name := range t.Adversarial {
		method, err := attacks.Lookup(name)
		if err != nil {
			return nil, err
		}
		trainee.TrainsOn = append(trainee.TrainsOn, study.BuiltIn(method))
	}
	if t.Graph == nil || len(t.Queries) == 0 || t.Model == "" {
		return nil, errors.New("training needs a graph, queries and a file for the model")
	}
	if err := models.CheckSemantics(counter, t.Semantics); err != nil {
		return nil, err
	}
	data := &study.Dataset{Graph: t.Graph, Queries: t.Queries, DatasetKeys: study.DatasetKeys{
		Name: "the graph", Semantics: t.Semantics, SplitKeys: study.SplitKeys{Shares: t.Shares, SplitFile: t.SplitFile},
	}}
	if t.Splits != nil && len(t.Splits) != len(t.Queries) {
		return nil, fmt.Errorf("there are %d splits for %d queries", len(t.Splits), len(t.Queries))
	}
	if err := cmp.Or(data.Check(), data.TakeSplit(ctx, t.SplitFile, t.Splits, o.noticef)); err != nil {
		return nil, err
	}
	counts, err := readCounts(ctx, t.Counts, t.Queries, o)
	if err != nil {
		return nil, err
	}
	data.Queries = dropCopies(data.Queries, data.Splits(t.SplitSeed, true), counts, o)
	o.noticef("counting %d of %d queries", len(list.Where(data.Queries, func(p *graph.Pattern) bool { return counts[p.Name()] == nil })), len(data.Queries))
	trained, scores, err := robustness.Single{
		Data:    data,
		Counter: trainee,
		Seed:    t.Seed, SplitSeed: t.SplitSeed, TruthSteps: t.TruthSteps, Counts: counts, Noticef: o.noticef,
	}.Train(ctx, o.limits())
	if trained == nil {
		return nil, err
	}
	err = errors.Join(err, safefile.Write(t.Model, trained.Save))
	if t.Curve != "" && len(trained.Curve) == 0 {
		o.noticef("the training had no epochs, so there is no curve")
	} else if t.Curve != "" {
		err = errors.Join(err, reports.WriteTrainingCurve(t.Curve, robustness.Curve(records.Case{}, counter.Traits().Kind, trained.Curve)))
	}
	return list.Map(scores, func(s robustness.Score) SplitScore { return SplitScore(s) }), err
}

// dropCopies keeps the first query of each shape in each split, and hands it the count that was given for a copy.
func dropCopies(queries []*graph.Pattern, splits []datasets.Split, counts map[string]*big.Int, o Options) (distinct []*graph.Pattern) {
	type part struct {
		shape int
		split datasets.Split
	}
	firsts := map[part]int{}
	for i, shape := range datasets.Shapes(queries) {
		if first, met := firsts[part{shape, splits[i]}]; !met {
			firsts[part{shape, splits[i]}] = i
			distinct = append(distinct, queries[i])
		} else if count := counts[queries[i].Name()]; count != nil {
			delete(counts, queries[i].Name())
			counts[queries[first].Name()] = cmp.Or(counts[queries[first].Name()], count)
		}
	}
	if len(distinct) < len(queries) {
		o.noticef("the %d queries have %d different shapes; each is used once", len(queries), len(distinct))
	}
	return distinct
}

package robustness

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"os"
	"slices"
	"time"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/harness/internal/study"
	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/stats"
	"github.com/countercheck/countercheck/models"
)

// Single is the study's training of one counter on the clean graph, without the rest of the study.
type Single struct {
	Data            *study.Dataset
	Counter         *study.Counter
	Seed, SplitSeed uint64
	TruthSteps      int64
	// Counts holds true counts by query name. The other queries are counted.
	Counts  map[string]*big.Int
	Noticef func(format string, args ...any)
}

// Score is a counter's q-errors on one split.
type Score struct {
	Split              datasets.Split
	Queries, Estimated int
	Median, P95, Max   float64
}

// Train returns the counter's model, even if scoring it fails, and its score on each split that has queries.
func (s Single) Train(ctx context.Context, limits task.Limits) (*models.Trained, []Score, error) {
	store, err := os.MkdirTemp("", "countercheck")
	if err != nil {
		return nil, nil, err
	}
	defer os.RemoveAll(store)
	p := &planner{Settings: New().(*Settings), data: s.Data, counters: []*study.Counter{s.Counter}, given: s.Counts}
	p.SplitSeed, p.TruthSteps = s.SplitSeed, s.TruthSteps
	p.split()
	p.noteSplit(s.Noticef)
	var clean trial
	var set trainingSet
	plan, err := task.Build(store, func(tasks *task.Plan) error {
		p.env = &study.Env{Tasks: tasks, Seeds: []uint64{s.Seed}}
		clean = p.cleanTrial(s.Seed)
		set = p.trainingSetOf(s.Counter, clean)
		return nil
	})
	if err == nil {
		err = plan.Run(ctx, limits, func(task.Status) {})
	}
	if err != nil {
		return nil, nil, err
	}
	training := models.Training{Setting: models.Setting{Semantics: s.Data.Semantics, Seed: s.Seed}, Graph: s.Data.Graph, Progress: s.noteEpochs()}
	trained, err := set.fit(ctx, s.Counter.Method, training, func(models.Query, truth) {}) // score names the omitted queries
	if err != nil {
		return nil, nil, err
	}
	if trained.Warning != "" {
		s.Noticef("warning: %s", trained.Warning)
	}
	views := map[datasets.Split][]view{datasets.Validation: set.validation, datasets.Test: clean.viewsOf(datasets.Test)}
	for _, v := range set.train {
		if v.attack != nil {
			v.split = attackedSplit
		}
		views[v.split] = append(views[v.split], v)
	}
	var scores []Score
	for _, split := range []datasets.Split{datasets.Train, attackedSplit, datasets.Validation, datasets.Test} {
		if score, err := s.score(ctx, trained, split, views[split]); err != nil {
			return trained, nil, err
		} else if score.Queries > 0 {
			scores = append(scores, score)
		}
	}
	return trained, scores, nil
}

// attackedSplit holds the training queries in their attacked graphs.
const attackedSplit datasets.Split = "train-attacked"

// noteEpochs returns a function that notes every tenth epoch, and every slow one.
func (s Single) noteEpochs() func(models.Epoch) {
	last := time.Now()
	return func(e models.Epoch) {
		if seconds := time.Since(last).Seconds(); e.Number%10 == 0 || seconds > 10 {
			s.Noticef("epoch %d of %d: training loss %.3g, validation loss %.3g, %.2f s", e.Number, e.Planned, e.TrainLoss, e.ValidationLoss, seconds)
		}
		last = time.Now()
	}
}

func (s Single) score(ctx context.Context, trained *models.Trained, split datasets.Split, views []view) (Score, error) {
	examples, estimated, err := examplesOf(views, func(q models.Query, t truth) {
		s.Noticef("%s is left out of %s: its count is only known to be below %.3g", q.Pattern.Name(), split, t.High)
	})
	if err != nil || len(examples) == 0 {
		return Score{}, err
	}
	estimates, err := trained.Estimate(ctx, list.Map(examples, func(e models.Example) models.Query { return e.Query }))
	if err != nil {
		return Score{}, err
	}
	errs, cases := make([]float64, len(examples)), make([]answered, len(examples))
	for i, e := range estimates {
		if e.Err != nil {
			return Score{}, fmt.Errorf("query %s: %w", examples[i].Pattern.Name(), e.Err)
		}
		errs[i], cases[i] = stats.QError(examples[i].Count, e.Value), answered{examples[i].Count, e.Value}
		if examples[i].Count == math.MaxFloat64 {
			s.Noticef("the count of %s is beyond 1.8e308, and is learned and scored as that", examples[i].Pattern.Name())
		}
	}
	if sign := unlearned(list.Map(cases, func(c answered) float64 { return c.count }), cases); sign != "" && split == datasets.Train {
		s.Noticef("warning: training may have diverged: %s training queries", sign)
	}
	slices.Sort(errs)
	return Score{split, len(errs), estimated, stats.Median(errs), stats.Quantile(errs, 0.95), slices.Max(errs)}, nil
}

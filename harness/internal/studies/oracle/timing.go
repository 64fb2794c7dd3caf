package oracle

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/matching"
	"github.com/countercheck/countercheck/matching/vf3"
	"github.com/countercheck/countercheck/models/idgnn"
)

// stopwatch times the arms of a bench on one pattern.
type stopwatch struct {
	*Settings
	workload
	pattern *graph.Pattern
	oracle  *idgnn.Oracle
	repeats int
}

// time runs all arms on one pattern before the next, so that a slow spell of the machine hits them alike.
func (s *Settings) time(ctx context.Context, b bench) ([]records.OracleTime, error) {
	w, err := b.from.load(ctx)
	if err != nil {
		return nil, err
	}
	patterns, repeats := s.timing(b.arms[0].Panel)
	watch := stopwatch{Settings: s, workload: w, repeats: repeats}
	if watch.oracle, err = open(b.model); err != nil {
		return nil, err
	}
	if err := watch.oracle.Check(w.Graph, w.Semantics); err != nil {
		return nil, err
	}
	totals := make([]records.OracleTime, len(b.arms))
	for _, watch.pattern = range w.Test[:min(patterns, len(w.Test))] {
		for i, a := range b.arms {
			if a.Untimed {
				continue
			}
			totals[i].Patterns++
			measure := watch.search
			if a.Count {
				measure = watch.count
			}
			err := measure(ctx, a, &totals[i])
			if ctx.Err() == nil && (errors.Is(err, vf3.ErrBudget) || errors.Is(err, context.DeadlineExceeded)) {
				totals[i].Cut++
			} else if err != nil {
				return nil, err
			}
		}
	}
	return totals, nil
}

// fastest adds the least time of some runs to total. A run that fails is not
// repeated, nor one that is long enough to drown the noise.
func (w *stopwatch) fastest(ctx context.Context, total *float64, run func(context.Context) error) (err error) {
	const longEnough = 0.05
	least := math.Inf(1)
	for i := 0; i == 0 || i < w.repeats && err == nil && least < longEnough; i++ {
		limited, cancel := context.WithTimeout(ctx, w.Timeout)
		start := time.Now()
		err = run(limited)
		least = min(least, time.Since(start).Seconds())
		cancel()
	}
	*total += least
	return err
}

func (w *stopwatch) count(ctx context.Context, _ arm, total *records.OracleTime) error {
	return w.fastest(ctx, &total.Search, func(ctx context.Context) error {
		_, err := matching.Count(ctx, w.Graph, w.pattern, matching.CountOptions{Semantics: w.Semantics})
		return err
	})
}

func (w *stopwatch) search(ctx context.Context, a arm, total *records.OracleTime) error {
	var (
		plan      *vf3.Plan
		predictor vf3.Predictor = believer
		oracle                  = w.oracle
		learned                 = a.Policy.Algorithm.UsesOracle() && a.Noise == nil && !a.Unlearned
		options                 = vf3.Options{Policy: a.policyWith(w.oracle), Limit: w.Limit, Steps: w.Steps}
	)
	if a.Plain {
		oracle = oracle.WithoutVectors()
	}
	start := time.Now()
	plan, err := vf3.NewPlan(ctx, w.Graph, w.pattern, w.Semantics, a.Policy.Algorithm)
	if err == nil && learned {
		predictor, err = oracle.Bind(ctx, plan)
	}
	if total.Preparation += time.Since(start).Seconds(); err != nil {
		return err
	}
	if a.Noise != nil {
		return w.searchWithTape(ctx, plan, *a.Noise, options, total)
	}
	err = w.fastest(ctx, &total.Search, func(ctx context.Context) error {
		_, err := plan.Search(ctx, predictor, options)
		return err
	})
	if learned && a.Panel == records.OracleTable && a.Policy.Algorithm == vf3.DeepCheck && !a.Policy.Selective {
		w.timePredictions(ctx, plan, predictor, options, total)
	}
	return err
}

// searchWithTape times a search whose oracle costs nothing, by playing back its answers.
// If working them out takes too long, the search counts as cut at the timeout.
func (w *stopwatch) searchWithTape(ctx context.Context, plan *vf3.Plan, noise vf3.Noisy, o vf3.Options, total *records.OracleTime) error {
	recording, cancel := context.WithTimeout(ctx, 4*w.Timeout)
	defer cancel()
	source, err := noise.Bind(recording, plan)
	if err != nil {
		return err
	}
	var answers []float64
	_, err = plan.Search(recording, predictorFunc(func(partial []graph.Vertex) float64 {
		answers = append(answers, source.Confidence(partial))
		return answers[len(answers)-1]
	}), o)
	if err != nil && !errors.Is(err, vf3.ErrBudget) {
		total.Search += w.Timeout.Seconds()
		return err
	}
	return w.fastest(ctx, &total.Search, func(ctx context.Context) error {
		next := -1
		_, err := plan.Search(ctx, predictorFunc(func([]graph.Vertex) float64 { next++; return answers[next] }), o)
		return err
	})
}

// timePredictions asks the first questions of a real search again, without the search around them.
func (w *stopwatch) timePredictions(ctx context.Context, plan *vf3.Plan, predictor vf3.Predictor, o vf3.Options, total *records.OracleTime) {
	const enough = 2000
	var questions [][]graph.Vertex
	listening, stop := context.WithTimeout(ctx, w.Timeout)
	defer stop()
	// However this search ends, its questions are real ones.
	_, _ = plan.Search(listening, predictorFunc(func(partial []graph.Vertex) float64 {
		if len(questions) < enough {
			questions = append(questions, append([]graph.Vertex(nil), partial...))
		} else {
			stop()
		}
		return predictor.Confidence(partial)
	}), o)
	total.Predictions += len(questions)
	_ = w.fastest(ctx, &total.Predicting, func(context.Context) error {
		for _, partial := range questions {
			predictor.Confidence(partial)
		}
		return nil
	})
}

var believer = predictorFunc(func([]graph.Vertex) float64 { return 1 })

type predictorFunc func([]graph.Vertex) float64

func (f predictorFunc) Confidence(partial []graph.Vertex) float64 { return f(partial) }

package models

import (
	"context"
	"slices"
	"time"
)

// EstimateTimed is Estimate with the seconds that each answer took, one query at a time.
//
// The time is 0 for a failure and for a warm-up. A warm-up is the first answer of a model or of a run of its
// program, and the first on another graph: it pays for starting, loading, and all that is set up on first use.
// If that leaves no time at all, the last query is asked once more to get one.
func (t *Trained) EstimateTimed(ctx context.Context, queries []Query) (estimates []Estimate, seconds []float64, err error) {
	if err := checkQueries(queries); err != nil {
		return nil, nil, err
	}
	var model estimator = t.model
	running := func() bool { return true }
	if external, ok := t.model.(*externalModel); ok {
		i := &batchAsker{externalModel: external}
		defer i.end()
		model, running = i, func() bool { return i.session != nil }
	}
	estimates, seconds = make([]Estimate, len(queries)), make([]float64, len(queries))
	for i, q := range queries {
		warm := i > 0 && queries[i-1].Graph.Clean() == q.Graph.Clean() && running()
		if estimates[i], seconds[i], err = timeAnswer(ctx, model, q); err != nil {
			return nil, nil, err
		}
		if !warm {
			seconds[i] = 0
		}
	}
	if last := len(queries) - 1; last >= 0 && estimates[last].Err == nil && slices.Max(seconds) == 0 {
		if _, seconds[last], err = timeAnswer(ctx, model, queries[last]); err != nil {
			return nil, nil, err
		}
	}
	return estimates, seconds, nil
}

func timeAnswer(ctx context.Context, model estimator, q Query) (e Estimate, seconds float64, err error) {
	began := time.Now()
	estimates, err := answer(ctx, model, []Query{q})
	if err != nil {
		return e, 0, err
	}
	if e = estimates[0]; e.Err == nil {
		// A coarse clock may not have moved, and 0 means that there is no time.
		seconds = max(time.Since(began), time.Nanosecond).Seconds()
	}
	return e, seconds, nil
}

package robustness

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/models"
)

// answers are a model's estimates for the test queries of a trial, in the order of its views.
type answers struct {
	Values []float64
	// Failures is empty where there is a value.
	Failures []string
	// Exact marks the answers that the counter found by exact counting.
	Exact []bool
	// Seconds is the time of each answer alone. It is 0 on an attacked graph, for a failure and for a warm-up.
	Seconds []float64
}

// estimate plans a model's answers to the test queries of a trial. It sees no true count.
func (p *planner) estimate(m trialModel, t trial) task.Task[answers] {
	views := t.viewsOf(datasets.Test)
	spec := task.Spec{
		Kind: "estimate", Version: 2,
		Inputs: task.Inputs{t.Budget},
		Needs:  []task.Ref{m.model},
		Name:   m.counter.Name + " on " + t.String(),
		// The time that a query takes is measured on the clean graph.
		Alone: t.Attack == records.Clean,
	}
	for _, v := range views {
		spec.Inputs = append(spec.Inputs, v.batch)
		spec.Seconds += 0.005 * float64(len(v.queries))
		if v.attack != nil {
			spec.Needs = append(spec.Needs, v.attack)
		}
	}
	return addCounterTask(p, m.counter, t.removes, spec, func(ctx context.Context) (answers, error) {
		var queries []models.Query
		for _, v := range views {
			posed, err := v.posed()
			if err != nil {
				return answers{}, err
			}
			queries = append(queries, posed...)
		}
		return m.ask(ctx, queries, spec.Alone)
	})
}

func (m trialModel) load() (*models.Trained, error) {
	saved, err := m.model.Result()
	if err != nil {
		return nil, err
	}
	return models.LoadAs(m.counter.Method, bytes.NewReader(saved.File))
}

func (m trialModel) ask(ctx context.Context, queries []models.Query, timed bool) (answers, error) {
	trained, err := m.load()
	if err != nil {
		return answers{}, err
	}
	n := len(queries)
	a := answers{make([]float64, n), make([]string, n), make([]bool, n), make([]float64, n)}
	var estimates []models.Estimate
	if timed {
		estimates, a.Seconds, err = trained.EstimateTimed(ctx, queries)
	} else {
		estimates, err = trained.Estimate(ctx, queries)
	}
	if err != nil {
		return answers{}, err
	}
	for i, e := range estimates {
		if e.Err != nil {
			a.Failures[i] = e.Err.Error()
		} else {
			a.Values[i], a.Exact[i] = e.Value, e.Exact
		}
	}
	// Another program may have failed for a passing reason, so the next run must ask it again.
	failed := slices.IndexFunc(estimates, func(e models.Estimate) bool { return e.Err != nil })
	if failed >= 0 && trained.Counter.Traits().Kind == "external" {
		return a, task.Partial(fmt.Errorf("query %s: %w", queries[failed].Pattern.Name(), estimates[failed].Err))
	}
	return a, nil
}

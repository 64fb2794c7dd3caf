package robustness

import (
	"context"
	"errors"
	"slices"

	"github.com/countercheck/countercheck/harness/internal/study"
	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/models"
)

// consent is an external counter's word on removed edges. A plan must be the same wherever it is
// built, so the tasks that depend on it are always planned, and do nothing if the counter refuses.
type consent struct {
	// refusal gives what the user must add to the program, or "". It is nil where there is nothing to ask.
	refusal *task.Task[string]
}

// consentOf plans to ask the counter, if it will meet removed edges in this work or in its adversarial training.
func (p *planner) consentOf(c *study.Counter, removes bool) consent {
	if c.Watch == nil || !removes && !slices.ContainsFunc(c.TrainsOn, (*study.Attack).Removes) {
		return consent{}
	}
	setting := models.Setting{Semantics: p.data.Semantics, Seed: p.env.Seeds[0]}
	spec := task.Spec{
		Kind: "check", Version: 1,
		Inputs: task.Inputs{c.Identity(), p.data.Graph, setting},
		Name:   c.Name + " on " + p.data.Name + ", for removed edges",
	}
	return consent{new(study.AddCounterTask(p.env, c, spec, func(ctx context.Context) (string, error) {
		err := models.CheckRemovals(ctx, c.Method, setting, p.data.Graph)
		if errors.Is(err, models.ErrRemovals) {
			return err.Error(), nil
		}
		return "", err
	}))}
}

// refused returns the counter's refusal, or "". A check that failed is no refusal: it fails the tasks that need it.
func (c consent) refused() string {
	if c.refusal == nil {
		return ""
	}
	refusal, _ := c.refusal.Result()
	return refusal
}

// addCounterTask is study.AddCounterTask for work that may show the counter removed edges.
// If the counter refuses those, the result is the zero value.
func addCounterTask[T any](p *planner, c *study.Counter, removes bool, spec task.Spec, run func(context.Context) (T, error)) task.Task[T] {
	consent := p.consentOf(c, removes)
	if consent.refusal != nil {
		spec.Needs = append(slices.Clip(spec.Needs), *consent.refusal)
	}
	return study.AddCounterTask(p.env, c, spec, func(ctx context.Context) (nothing T, _ error) {
		if consent.refused() != "" {
			return nothing, nil
		}
		return run(ctx)
	})
}

package sample

import (
	"context"
	"errors"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/exact"
	"github.com/countercheck/countercheck/internal/engine/natural"
	"github.com/countercheck/countercheck/internal/engine/space"
)

// Answer is an exact count or, if Sampled is set, an estimate.
type Answer struct {
	Exact   natural.Number
	Sampled *Result
}

// Rounded returns the count, or the whole number nearest to its estimate.
func (a Answer) Rounded() natural.Number {
	if a.Sampled != nil {
		return natural.Round(a.Sampled.Value)
	}
	return a.Exact
}

// TrialBudget is for an exact count that is worth trying first: about the least steps that sampling takes.
func (o Options) TrialBudget() *exact.Budget {
	return &exact.Budget{Left: int64(min(400_000*o.Effort, 1<<60))}
}

// CountOrEstimate counts q exactly if the budget suffices, and else estimates the count.
func CountOrEstimate(ctx context.Context, q *space.Query, semantics graph.Semantics, budget *exact.Budget, o Options) (Answer, error) {
	s, err := space.BuildQuotient(ctx, q.OnThreads(o.Threads), semantics)
	if err != nil || s.Empty() {
		return Answer{}, err
	}
	count, err := exact.New(s, exact.Options{}).Count(ctx, budget)
	if !errors.Is(err, exact.ErrBudget) {
		return Answer{Exact: count}, err
	}
	estimate, err := Estimate(ctx, s, o)
	return Answer{Sampled: &estimate}, err
}

package sample

import (
	"context"
	"errors"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/exact"
	"github.com/countercheck/countercheck/internal/engine/natural"
	"github.com/countercheck/countercheck/internal/engine/space"
)

// CountOrEstimate counts q exactly if the budget suffices, and else returns an estimate.
func CountOrEstimate(ctx context.Context, q *space.Query, semantics graph.Semantics, budget *exact.Budget, o Options) (natural.Number, *Result, error) {
	s, err := space.BuildQuotient(ctx, q.OnThreads(o.Threads), semantics)
	if err != nil || s.Empty() {
		return natural.Number{}, nil, err
	}
	count, err := exact.New(s, exact.Options{}).Count(ctx, budget)
	if !errors.Is(err, exact.ErrBudget) {
		return count, nil, err
	}
	estimate, err := Estimate(ctx, s, o)
	return natural.Number{}, &estimate, err
}

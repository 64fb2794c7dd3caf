package matching

import (
	"context"
	"errors"
	"math/big"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/exact"
	"github.com/countercheck/countercheck/internal/engine/natural"
	"github.com/countercheck/countercheck/internal/engine/recount"
	"github.com/countercheck/countercheck/internal/engine/space"
	"github.com/countercheck/countercheck/matching/internal/graphlet"
)

const (
	// The search keeps one part in this many of a budget, in case the method for unlabelled graphs fails.
	searchShare = 4
	// During a long count it is tried with one part in this many of the steps so far. It wins where most vertices have twins.
	searchTrialShare = 16
)

var errSearchWon = errors.New("the search has finished first")

// graphletTruth returns the exact truth of a small pattern whose labels rule little out, or nil if it is left to the search.
func (t *truthFinder) graphletTruth(ctx context.Context, g *graph.Graph, p *graph.Pattern, clean *Estimation) (*big.Int, error) {
	if clean != nil && clean.Exact == nil { // these steps did not suffice before the changes
		return nil, nil
	}
	plan := graphlet.NewPlan(g, p, t.semantics)
	if plan == nil {
		return nil, nil
	}
	if clean != nil {
		// On a large graph, the surroundings of a few changes are quicker to search than the whole is to sum.
		difference, err := recount.Difference(ctx, g.Clean(), g, p, t.semantics, &exact.Budget{Left: min(plan.LeastSteps(), t.budget.Left)})
		if err == nil {
			return difference.Add(difference, clean.Exact), nil
		} else if !errors.Is(err, exact.ErrBudget) {
			return nil, err
		}
	}
	return countGraphlet(ctx, plan, space.Bind(g, p), t.semantics, t.budget, 1)
}

// countGraphlet follows the plan for q, if there is one. It returns a nil count if q is left to the search,
// with what remains of the budget. A nil budget has no limit, and only then are threads used.
func countGraphlet(ctx context.Context, plan *graphlet.Plan, q *space.Query, semantics graph.Semantics, budget *exact.Budget, threads int) (*big.Int, error) {
	if plan == nil || budget != nil && budget.Left <= 0 {
		return nil, nil
	}
	limits := graphlet.Limits{Threads: threads}
	if budget != nil {
		limits = graphlet.Limits{Steps: budget.Left - budget.Left/searchShare}
	}
	var candidates *space.Quotient
	var searched natural.Number
	var searchSteps int64
	limits.Pause = func(steps int64) (err error) {
		if candidates == nil {
			if candidates, err = space.BuildQuotient(ctx, q, semantics); err != nil {
				return err
			}
		}
		if !candidates.Empty() {
			trial := exact.Budget{Left: steps / searchTrialShare}
			searched, err = exact.New(candidates, exact.Options{}).Count(ctx, &trial)
			searchSteps += steps/searchTrialShare - trial.Left
		}
		switch {
		case err == nil:
			return errSearchWon
		case errors.Is(err, exact.ErrBudget):
			return nil
		}
		return err
	}
	count, steps, err := plan.Count(ctx, limits)
	if budget != nil {
		budget.Left = max(1, budget.Left-steps-searchSteps)
	}
	switch {
	case errors.Is(err, errSearchWon):
		return searched.Big(), nil
	case errors.Is(err, graphlet.ErrUnfinished):
		return nil, nil
	}
	return count, err
}

package attacks

import (
	"cmp"
	"context"
	"math"

	"github.com/countercheck/countercheck/attacks/internal/perturb"
	"github.com/countercheck/countercheck/attacks/internal/search"
	"github.com/countercheck/countercheck/graph"
)

// adaptive asks a frozen counter, and seeks the changes that maximise its q-error on one query.
type adaptive struct{}

func (adaptive) Traits() Traits {
	return Traits{
		Name: "adaptive", Version: 2, ReadsQueries: true, UsesSeed: true, Searches: true,
		Moves: allMoves, Keeps: KeepCount, AsksCounter: true, PerBudget: true,
		Summary: "asks a counter, and seeks the changes that maximise its q-error on one query; the score is the q-error that the search saw",
	}
}

// Starts names the strongest attacks that ignore the counter, so that this one is never the weaker.
func (adaptive) Starts(o Options) (starts []Start) {
	moves := cmp.Or(o.Moves, allMoves)
	if o.Keep != KeepCount && moves&AddEdge != 0 {
		starts = append(starts, Start{greedy{}, Options{K: o.K, Steps: o.Steps}})
	}
	if o.Keep != KeepCount && moves&RemoveEdge != 0 {
		starts = append(starts, Start{greedyRemove{}, Options{K: o.K, Steps: o.Steps, Semantics: o.Semantics, Keep: o.Keep}})
	}
	return starts
}

func (a adaptive) Choose(ctx context.Context, g *graph.Graph, queries []*graph.Pattern, o Options) (Result, error) {
	var starts []Result
	for _, start := range a.Starts(o) {
		result, err := Run(ctx, start.Attack, g, queries, start.Options)
		if err != nil {
			return Result{}, err
		}
		starts = append(starts, result)
	}
	return a.Refine(ctx, g, queries[0], starts, o)
}

func (adaptive) Refine(ctx context.Context, g *graph.Graph, p *graph.Pattern, starts []Result, o Options) (Result, error) {
	g = perturb.WithLabels(g, p)
	moves := cmp.Or(o.Moves, allMoves)
	problem := search.Problem{
		Pattern: p, Semantics: o.Semantics, Budget: o.K, Asks: cmp.Or(o.Asks, DefaultAsks),
		Add: moves&AddEdge != 0, Remove: moves&RemoveEdge != 0, Rewire: moves&Rewire != 0,
		KeepMatches: o.Keep == KeepMatches, KeepCount: o.Keep == KeepCount,
		Rand: randFor([]*graph.Pattern{p}, o.Seed, "adaptive"), Steps: cmp.Or(o.Steps, defaultSearchSteps), Threads: o.Threads,
		Answer: o.Counter.Answer,
	}
	for _, start := range starts {
		var changes []graph.Change
		g, changes = start.First(o.K).changes(g)
		problem.Starts = append(problem.Starts, changes)
	}
	problem.Graph = g
	outcome, err := search.Run(ctx, problem)
	if err != nil {
		return Result{}, err
	}
	edgesOf := func(f search.Find) []Addition { return described(g, f.Changes, min(f.QError, math.MaxFloat64)) }
	result := resultOf(edgesOf(outcome.Best), o.K, "no set with more changes that the search tried did more harm")
	result.Estimated, result.Asks, result.Unanswered = outcome.Best.Estimated, outcome.Asks, outcome.Best.Unanswered
	for _, f := range append(outcome.Milestones, outcome.Best) {
		result.Milestones = append(result.Milestones, Milestone{edgesOf(f), f.Asks})
	}
	return result, nil
}

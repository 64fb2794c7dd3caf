// Package perturb finds the absent edges that would create the most embeddings.
//
// The value of an absent edge for a query edge is a count of the relaxed query,
// which lacks that edge, with its two ends pinned. The search takes one data
// vertex at a time, in the order of an upper bound, and holds only that vertex's
// pairs. It stops when no bound reaches the k-th value, which all query edges
// share. Where its steps run out it samples, and says so.
//
// The bound is a count of spanning trees or, if the relaxed query is disconnected, the
// product of its two parts' counts. A vertex's total is cheaper than its pairs, and
// may rule it out. Symmetric query edges are ranked once. Sampling first draws a
// shortlist, and then counts the best few exactly or estimates them from fresh samples.
package perturb

import (
	"cmp"
	"context"
	"errors"
	"math/big"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/exact"
	"github.com/countercheck/countercheck/internal/engine/space"
	"github.com/countercheck/countercheck/internal/list"
)

// Value is an absent edge with the number of embeddings that it would create.
type Value struct {
	Edge   graph.Edge
	Exact  *big.Int // nil when sampled
	Approx float64
}

// Options says how hard to try.
type Options struct {
	// Steps bounds the exact search; 0 means DefaultSteps.
	Steps int64
	// Effort scales the sampling that follows; 0 means 1, a few seconds at the most.
	Effort float64
	Seed   uint64
	// Threads is for filtering and sampling; the exact search has one, so that its steps decide alone.
	Threads int
	// ExactOnly returns exact.ErrBudget in place of sampling.
	ExactOnly bool
	// Relaxed is for Top: the space of the query without its edge, if that has been built.
	Relaxed *space.Quotient
	// Failures, if set, is shared by the rankings of one query in a graph that only gains edges.
	Failures *Failures
}

// Failures records which exact counts ran out of steps the last time. Added edges seldom make
// them easier, so they get only a part of their steps until they succeed again.
type Failures struct {
	groups    map[int]bool // by the query edge of the first role
	finalists bool
	gain      bool
}

const stepsAfterFailure = 1.0 / 12

func stepsAfter(failed bool, steps int64) int64 {
	if failed {
		return int64(float64(steps) * stepsAfterFailure)
	}
	return steps
}

// DefaultSteps is a second or two of exact search.
const DefaultSteps = 300_000_000

// WithLabels returns a graph that knows all of p's edge labels. The edges that this package
// returns for that graph need no others.
func WithLabels(g *graph.Graph, p *graph.Pattern) *graph.Graph {
	for _, e := range p.Edges() {
		g, _ = labelFor(g, e)
	}
	return g
}

func labelFor(g *graph.Graph, e graph.PatternEdge) (*graph.Graph, graph.Label) {
	if e.Label == graph.Wildcard {
		return g, g.CommonestEdgeLabel()
	}
	return g.WithEdgeLabel(e.Label)
}

// Top returns the k largest positive values for one query edge, best first and ties to the
// smaller ids, and whether sampling took part. Its label is that of g.WithEdgeLabel.
func Top(ctx context.Context, g *graph.Graph, p *graph.Pattern, edge, k int, o Options) ([]Value, bool, error) {
	g, _ = labelFor(g, p.Edges()[edge])
	return rank(ctx, g, p, []group{{{edge, 1}}}, k, o)
}

// TopOfUnion ranks edges by their largest value for any query edge. g must come from WithLabels.
func TopOfUnion(ctx context.Context, g *graph.Graph, p *graph.Pattern, k int, o Options) ([]Value, bool, error) {
	groups := list.Map(roles(p), func(r role) group { return group{{r.edge, 1}} })
	return rank(ctx, g, p, groups, k, o)
}

// TopGains ranks edges by the sum of their values, which is how much each would raise the count.
// g must come from WithLabels.
func TopGains(ctx context.Context, g *graph.Graph, p *graph.Pattern, k int, o Options) ([]Value, bool, error) {
	return rank(ctx, g, p, competingRoles(g, p), k, o)
}

// search is one ranking in progress.
type search struct {
	ctx     context.Context
	graph   *graph.Graph
	pattern *graph.Pattern
	options Options
	best    ranking
	budget  exact.Budget
	// guesses holds the sampled groups' best edges, until all groups have had their say.
	guesses ranking
	streams uint64
	roles   int
}

func rank(ctx context.Context, g *graph.Graph, p *graph.Pattern, groups []group, k int, o Options) ([]Value, bool, error) {
	o.Steps, o.Effort = min(cmp.Or(o.Steps, DefaultSteps), exact.Unlimited().Left), cmp.Or(o.Effort, 1)
	k, o.Failures = min(k, 1<<30), cmp.Or(o.Failures, &Failures{})
	failed := map[int]bool{}
	s := &search{ctx: ctx, graph: g, pattern: p, options: o, best: ranking{k: k}, guesses: ranking{k: k + spareFinalists}}
	for _, members := range groups {
		s.roles += len(members)
	}
	left, waiting, estimated := o.Steps, s.roles, false
	for _, members := range groups {
		c, err := s.newRanker(members)
		if err != nil {
			return nil, false, err
		}
		// Easy groups leave their steps to later ones, and no group takes more than twice its share.
		allowed := min(left, 2*(left/int64(waiting))*int64(len(members)))
		given := stepsAfter(o.Failures.groups[members[0].edge], allowed)
		s.budget.Left, waiting = given, waiting-len(members)
		if err = c.rankExactly(); errors.Is(err, exact.ErrBudget) && !o.ExactOnly {
			left, failed[members[0].edge] = left-allowed, true
			estimated, err = true, c.rankBySampling()
		} else {
			left -= given - max(0, s.budget.Left)
		}
		if err != nil {
			return nil, false, err
		}
	}
	o.Failures.groups = failed
	if err := s.settleGuesses(); err != nil {
		return nil, false, err
	}
	return s.best.values(), estimated, nil
}

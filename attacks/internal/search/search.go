// Package search is the adaptive attack: it seeks the few changes under which a counter's answer is furthest from the count.
//
// It keeps a beam of sets of changes for each size and each kind of error, and varies them. A variation is
// proposed from embeddings drawn in the changed graph and from its candidate space, so it nearly always
// bears on the query. Counting costs no asks, so each proposal is counted first, and those that break what must
// be kept or that repeat a known outcome are dropped unasked. The q-error is flat near the clean graph, so one
// beam follows a second guide: the gap between the count and the candidate space's tree count, which is how
// much a counter can be misled by what it cannot refute. The proposals that have paid are made more often.
//
// Work is measured in steps, and every proposal has its own random stream, so threads change nothing.
package search

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/recount"
	"github.com/countercheck/countercheck/internal/engine/space"
	"github.com/countercheck/countercheck/internal/list"
)

// Problem is one query to attack.
type Problem struct {
	// Graph knows all of Pattern's edge labels.
	Graph     *graph.Graph
	Pattern   *graph.Pattern
	Semantics graph.Semantics
	// Budget bounds the changes, and Asks the graphs that are passed to Answer.
	Budget, Asks int
	// Answer returns the counter's estimates, and NaN where it has none.
	Answer func(ctx context.Context, p *graph.Pattern, graphs []*graph.Graph) ([]float64, error)
	// Add, Remove and Rewire are the moves allowed.
	Add, Remove, Rewire    bool
	KeepMatches, KeepCount bool
	// Starts are sequences of changes to try first, whole and in part.
	Starts [][]graph.Change
	Rand   *rand.Rand
	// Steps is the most that one exact count may take. Most get a small part of it.
	Steps   int64
	Threads int
}

// Find is a set of changes with the q-error that the search saw, which is infinite if the counter gave no answer.
type Find struct {
	Changes []graph.Change
	QError  float64
	// Estimated is true if the count was sampled.
	Estimated bool
	// Unanswered is true if the counter failed.
	Unanswered bool
	// Asks had been spent when it was found.
	Asks int
}

// Outcome is the end of a search.
type Outcome struct {
	Best Find
	// Milestones are the first and the smallest finds beyond each threshold, other than Best, in the order of their asks.
	Milestones []Find
	Asks       int
}

// thresholds are the q-errors at which reports call a query broken.
var thresholds = []float64{2, 10, 100}

const (
	// Proposals are counted and asked in rounds of this many.
	roundSize = 12
	// A search may count this many proposals for each ask,
	proposalsPerAsk = 2
	// and spend this share of Problem.Steps.
	stepsPerAsk = 1.0 / 80
	// This share of the asks is kept for dropping changes from the best finds.
	shrinkingShare = 0.04
	// A search ends early when a find at the last threshold has stood for this share of the asks.
	patience = 0.4
	// A rise of the harm by this much, about a tenth of the q-error, counts as progress.
	markedRise = 0.1
)

// searcher is one search in progress.
type searcher struct {
	Problem
	clean     *trial
	beams     beams
	proposers *bandit
	seen      map[string]bool
	outcomes  map[outcome]int
	// superset holds the candidates of all trials of the round in progress, or is nil.
	superset space.Superset
	// asked holds the trials that have an answer, in order.
	asked    []*trial
	best     *trial
	lastRise int // the asks at which the best find last rose by much
	// unsteady is true once the counter has given two answers for one graph.
	unsteady   bool
	asks       int
	proposals  int
	stepsSpent int64
}

// Run searches.
func Run(ctx context.Context, p Problem) (Outcome, error) {
	s := &searcher{Problem: p, beams: beams{}, seen: map[string]bool{}, outcomes: map[outcome]int{}}
	s.proposers = newBandit(s.allowedProposers())
	if err := s.begin(ctx); err != nil {
		return Outcome{}, err
	}
	for s.progress() < 1 && !s.stalled() {
		if err := s.try(ctx, s.propose(), true); err != nil {
			return Outcome{}, err
		}
	}
	if err := s.shrink(ctx); err != nil {
		return Outcome{}, err
	}
	return s.outcome(), nil
}

// begin measures the clean graph and tries the starts, the whole ones first.
func (s *searcher) begin(ctx context.Context) error {
	s.clean = &trial{graph: s.Graph, rand: s.stream(), proposer: unproposed}
	s.seen[s.clean.key()] = true
	if err := s.measure(ctx, s.clean, careful); err != nil {
		return err
	}
	s.KeepMatches = s.KeepMatches && (s.clean.count > 0 || !s.clean.exact)
	s.best = s.clean
	if err := s.ask(ctx, []*trial{s.clean}); err != nil {
		return err
	}
	var trials []*trial
	for part := range 8 {
		for _, start := range s.Starts {
			length := len(start) - part*len(start)/8
			if t := s.newTrial(s.clean, singleMoves(start[:length]), unproposed); t != nil {
				trials = append(trials, t)
			}
		}
	}
	return s.try(ctx, trials[:min(len(trials), max(len(s.Starts), s.Asks/8))], false)
}

func (s *searcher) stream() *rand.Rand {
	return rand.New(rand.NewPCG(s.Rand.Uint64(), s.Rand.Uint64()))
}

// progress is the largest share that has been spent of the asks, the proposals and the steps.
func (s *searcher) progress() float64 {
	asks := float64(s.Asks)
	return max(float64(s.asks)/(asks*(1-shrinkingShare)), float64(s.proposals)/(proposalsPerAsk*asks+10*roundSize),
		float64(s.stepsSpent)/(float64(s.Steps)*max(2, stepsPerAsk*asks)))
}

// stalled lets a search that has broken the counter end when it gets no further, and the sooner the
// greater the harm. One that has not broken it goes on.
func (s *searcher) stalled() bool {
	broken := math.Log(slices.Max(thresholds))
	wait := patience * float64(s.Asks) * max(broken/s.best.harm, 1.0/3)
	return math.IsInf(s.best.harm, 1) || s.best.harm > broken && float64(s.asks-s.lastRise) >= wait
}

// propose returns a round of new trials. A proposal that fails counts too, so that a search without moves ends.
func (s *searcher) propose() (trials []*trial) {
	parents := s.beams.ranked(s.Budget, s.progress())
	s.proposals += roundSize
	for tries := 0; len(trials) < roundSize && tries < 10*roundSize; tries++ {
		parent, proposer := parents.pick(s.Rand), s.proposers.pick(s.Rand)
		if t := s.newTrial(parent, s.vary(parent, parents, proposer), proposer); t != nil {
			trials = append(trials, t)
		}
	}
	return trials
}

// try counts the trials, and asks about those that keep what they must. With screen set it leaves out the likely repeats.
func (s *searcher) try(ctx context.Context, trials []*trial, screen bool) error {
	if err := s.filterTogether(ctx, trials); err != nil {
		return err
	}
	var group errgroup.Group
	group.SetLimit(max(1, s.Threads))
	for _, t := range trials {
		group.Go(func() error { return s.measure(ctx, t, quick) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	var worth []*trial
	for _, t := range trials {
		s.stepsSpent += t.steps
		s.proposers.tried(t.proposer)
		if t.keeps && (!screen || !s.repeats(t)) && s.asks+len(worth) < s.Asks {
			worth = append(worth, t)
		}
	}
	if err := s.ask(ctx, worth); err != nil {
		return err
	}
	s.superset = nil
	return ctx.Err()
}

// With fewer trials than this, each is as quickly filtered alone.
const fewestTogether = 3

// filterTogether finds the superset of the trials' candidates.
func (s *searcher) filterTogether(ctx context.Context, trials []*trial) (err error) {
	if len(trials) >= fewestTogether {
		graphs := list.Map(trials, func(t *trial) *graph.Graph { return t.graph })
		s.superset, err = recount.Superset(ctx, s.Graph, graphs, s.Pattern, s.Semantics)
	}
	return err
}

// outcome is what counting sees of a trial.
type outcome struct{ count, trees float64 }

// repeats leaves out, more and more often, trials that counting cannot tell from earlier ones.
// It never leaves out all of them, since the counter may see what counting does not.
func (s *searcher) repeats(t *trial) bool {
	o := outcome{t.count, t.trees}
	s.outcomes[o]++
	return t.rand.Float64()*math.Sqrt(float64(s.outcomes[o])) > 1
}

func (s *searcher) admit(t *trial) {
	s.asked = append(s.asked, t)
	if s.beams.offer(t, s.Budget) && t.harm > t.parentHarm+negligible {
		s.proposers.paid(t.proposer)
	}
	if t.harm > s.best.harm+markedRise {
		s.lastRise = s.asks
	}
	if t.harm > s.best.harm || t.harm == s.best.harm && t.size < s.best.size {
		s.best = t
	}
}

package search

import (
	"context"
	"encoding/binary"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/countercheck/countercheck/attacks/internal/embeddings"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/exact"
	"github.com/countercheck/countercheck/internal/engine/recount"
	"github.com/countercheck/countercheck/internal/engine/sample"
	"github.com/countercheck/countercheck/internal/engine/space"
	"github.com/countercheck/countercheck/internal/stats"
)

// move is one change in canonical form, or the four of a rewiring.
type move = []graph.Change

func singleMoves(changes []graph.Change) []move { return slices.Collect(slices.Chunk(changes, 1)) }

// trial is one set of changes and what is known of it.
type trial struct {
	moves      []move
	size       int // the number of changes
	graph      *graph.Graph
	rand       *rand.Rand
	proposer   int
	parentHarm float64
	// base is the parent's graph if the trial only adds moves to it, and else the clean one.
	base *graph.Graph
	// costly is true if a quick exact count is out of reach here or, before it was measured, for the parent.
	costly bool

	// Counting finds these.
	effort       effort
	count, trees float64
	exact, keeps bool
	steps        int64
	// guide is the parent's until the trial has embeddings and candidates of its own.
	guide guide

	// Asking finds these. harm is the logarithm of the q-error.
	answer, harm float64
	asks         int
}

// newTrial returns nil if the moves are illegal, too many, or have been tried.
func (s *searcher) newTrial(parent *trial, moves []move, proposer int) *trial {
	changes := slices.Concat(moves...)
	t := &trial{moves: moves, size: len(changes), proposer: proposer, parentHarm: parent.harm, costly: parent.costly, guide: parent.guide}
	key := t.key()
	if t.size > s.Budget || s.seen[key] {
		return nil
	}
	s.seen[key] = true
	var illegal error
	if t.graph, illegal = s.Graph.Apply(changes...); illegal != nil {
		return nil
	}
	if t.base = s.Graph; len(parent.moves) < len(moves) && slices.EqualFunc(parent.moves, moves[:len(parent.moves)], slices.Equal) {
		t.base = parent.graph
	}
	t.rand = s.stream()
	return t
}

func (t *trial) key() string {
	changes := slices.Concat(t.moves...)
	slices.SortFunc(changes, func(a, b graph.Change) int { return embeddings.CompareEdges(a.Edge, b.Edge) })
	var key []byte
	for _, c := range changes {
		for _, n := range []int32{int32(c.From), int32(c.To), int32(c.Label)} {
			key = binary.AppendUvarint(key, uint64(n))
		}
	}
	return string(key)
}

func (t *trial) rate() { t.harm = t.harmOf(t.answer) }

func (t *trial) harmOf(answer float64) float64 {
	switch {
	case math.IsNaN(answer):
		return math.Inf(1)
	case t.uncounted() && t.effort == careful: // taking the count for 0 would reward what is merely hard to sample
		return 0
	}
	return math.Log(stats.QError(t.count, answer))
}

// uncounted reports that neither counting nor sampling has found anything.
func (t *trial) uncounted() bool { return !t.exact && t.count == 0 }

// gap is the logarithm of how many tree mappings there are for each embedding.
func (t *trial) gap() float64 { return math.Log(stats.QError(t.count, t.trees)) }

// effort says how hard a trial is counted.
type effort int

const (
	quick effort = iota
	steady
	careful
)

// efforts gives the share of Problem.Steps for exact counting, and how many embeddings are drawn if that fails.
var efforts = []struct {
	stepShare float64
	width     int
}{quick: {1.0 / 300, 64}, steady: {1.0 / 60, 512}, careful: {1.0 / 6, 4096}}

func (s *searcher) stepsFor(e effort) int64 { return int64(float64(s.Steps) * efforts[e].stepShare) }

// A trial that is counted exactly draws this many embeddings, to guide its variations.
const guideWidth = 24

// Filtering is charged this many steps for each candidate edge that it leaves.
const stepsPerCandidateEdge = 40

// measure counts a trial, exactly if that is cheap, and checks that it keeps what it must.
func (s *searcher) measure(ctx context.Context, t *trial, e effort) error {
	t.effort, t.steps = e, 0
	allowed := s.stepsFor(e)
	// Few proposals keep the count. Where it is costly, a recount rules the others out before any filtering or sampling.
	recounted := s.KeepCount && t.size > 0 && t.costly
	if recounted {
		if err := s.recount(ctx, t, allowed); err != nil || !t.keeps {
			return err
		}
	}
	candidates, err := space.BuildQuotient(ctx, space.Bind(t.graph, s.Pattern).Within(s.superset).CyclesLast(), s.Semantics)
	if err != nil {
		return err
	}
	var drawn []embeddings.Sample
	if t.count, t.trees, t.exact = 0, 0, true; !candidates.Empty() {
		if drawn, err = t.countIn(ctx, candidates, allowed, s.stepsFor(quick)); err != nil {
			return err
		}
		t.guide = t.guide.updated(candidates, drawn, t.rand)
	}
	switch t.keeps = true; {
	case t.size == 0:
	case s.KeepCount:
		err = s.checkCount(ctx, t, allowed, recounted)
	case s.KeepMatches && t.exact:
		t.keeps = t.count > 0
	case s.KeepMatches && len(drawn) > 0:
		t.keeps, err = embeddings.Holds(ctx, t.graph, s.Pattern, s.Semantics, drawn[0].Images)
	case s.KeepMatches:
		t.keeps = false
	}
	return err
}

// countIn sets the count and the tree count, and returns the embeddings that it drew.
func (t *trial) countIn(ctx context.Context, s *space.Quotient, allowed, quickSteps int64) (drawn []embeddings.Sample, err error) {
	t.trees = min(sample.NewTrees(s).Count(), math.MaxFloat64)
	t.steps += int64(stepsPerCandidateEdge * s.Edges())
	draw := func(width int) {
		var steps int64
		drawn, steps, err = embeddings.Draw(ctx, s, t.rand, width)
		t.steps += steps
	}
	// Where the parent was too costly to count, so is the child unless it has lost nearly all embeddings.
	sampledFirst := t.costly && t.effort == quick
	if sampledFirst {
		if draw(efforts[t.effort].width); err != nil {
			return nil, err
		}
	}
	if t.exact, t.costly = false, true; len(drawn) == 0 || t.rand.IntN(8) == 0 {
		budget := &exact.Budget{Left: allowed}
		count, err := exact.New(s, exact.Options{}).Count(ctx, budget)
		if err != nil && !errors.Is(err, exact.ErrBudget) {
			return nil, err
		}
		t.count, t.exact = min(count.Float(), math.MaxFloat64), err == nil
		t.steps += allowed - budget.Left
		t.costly = !t.exact || allowed-budget.Left > quickSteps
	}
	switch {
	case sampledFirst, t.exact && t.count == 0:
	case t.exact:
		draw(guideWidth)
	default:
		draw(efforts[t.effort].width)
	}
	if !t.exact {
		t.count = 0
		for _, embedding := range drawn {
			t.count = min(t.count+embedding.Weight, math.MaxFloat64)
		}
	}
	return drawn, err
}

// checkCount settles whether a counted trial keeps the count, unless a recount has proved that already.
func (s *searcher) checkCount(ctx context.Context, t *trial, allowed int64, proved bool) (err error) {
	switch {
	case proved:
	case t.exact && s.clean.exact && (t.count != s.clean.count || t.count < 1<<53):
		t.keeps = t.count == s.clean.count
		return nil
	default:
		err = s.recount(ctx, t, allowed)
	}
	// The count is the clean one, so more care would show nothing new.
	t.count, t.exact, t.effort = s.clean.count, s.clean.exact, careful
	return err
}

// recount lets a trial keep the count only if exact counting proves that its changes destroy as many
// embeddings as they create. Every parent has kept the count, so the changes beyond the base decide.
func (s *searcher) recount(ctx context.Context, t *trial, allowed int64) error {
	budget := &exact.Budget{Left: allowed}
	difference, err := recount.NewWithin(s.superset, t.base, s.Pattern, s.Semantics).Difference(ctx, t.graph, budget)
	t.steps += allowed - budget.Left
	if t.keeps = err == nil && difference.Sign() == 0; errors.Is(err, exact.ErrBudget) {
		return nil
	}
	return err
}

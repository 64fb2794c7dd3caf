package exact

import (
	"context"
	"errors"
	"math/rand/v2"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/countercheck/countercheck/internal/engine/natural"
	"github.com/countercheck/countercheck/internal/engine/space"
)

const (
	// A count keeps the basic strategy for this many steps.
	basicSteps = 1 << 20
	// The steps of the first round after that, and how many times as long each further one is.
	firstRound  = 1 << 23
	roundGrowth = 12
	// A thinned space keeps so many of this many shares of the classes.
	shares, firstShares = 32, 14
	// The search for an order makes one move for this many steps that a strategy may be tried for.
	stepsPerMove, maxMoves = 1200, 1 << 16
)

var guesses = []guess{{6, 1}, {4, 1}, {6, 0.3}}

// tuner runs a long count in rounds. Between them it tries other strategies on a thinned space, which takes
// a fraction of the steps and mostly ranks them alike. The cache carries finished work from round to round.
type tuner struct {
	space   *space.Quotient
	options Options
	threads int64 // that share each round
	random  *rand.Rand
	best    strategy
	round   int64
	left    int64 // of the round's steps, for one thread
	tunings int64
	lock    sync.Mutex // over best and the budget while tuning
	kept    int        // shares
}

func newTuner(s *space.Quotient, o Options, threads int) *tuner {
	return &tuner{
		space: s, options: o, threads: int64(threads), random: rand.New(rand.NewPCG(0, 0)),
		best: joining, round: firstRound, left: firstRound / int64(threads), kept: firstShares,
	}
}

// withinSteps gives count at most so many steps of the budget. It reports whether those ran out while the budget has more.
func withinSteps(budget *Budget, steps int64, count func(*Budget) (natural.Number, error)) (n natural.Number, cutOff bool, err error) {
	part := Budget{Left: min(steps, budget.Left), Tuned: budget.Tuned}
	budget.Left -= part.Left
	n, err = count(&part)
	budget.Left += part.Left
	return n, errors.Is(err, ErrBudget) && budget.Left > 0, err
}

// run calls search, which is to follow the best strategy, until it finishes.
func (t *tuner) run(ctx context.Context, budget *Budget, search func(*Budget) (natural.Number, error)) (natural.Number, error) {
	for {
		before := budget.Left
		n, cutOff, err := withinSteps(budget, t.left, search)
		if t.left -= before - budget.Left; !cutOff {
			return n, err
		}
		t.round = min(t.round, 1<<56) * roundGrowth
		t.left = t.round / t.threads
		t.tune(ctx, budget, min(t.round/32, firstRound/4+t.round/128, budget.Left/32))
		t.tunings++
	}
}

// tune gives each strategy at most the given steps.
func (t *tuner) tune(ctx context.Context, budget *Budget, steps int64) {
	e := newEngine(t.space, t.options, &meter{})
	if e.mostAreRivals() {
		return // no order lets the cache help
	}
	challengers := make([]strategy, 2*len(guesses)+1) // the last has no order and does not join
	seed := t.random.Uint64()
	t.each(len(guesses), func(i int) {
		model := newOrderModel(e, guesses[i])
		model.anneal(ctx, rand.New(rand.NewPCG(seed, uint64(i))), int(min(steps/stepsPerMove, maxMoves)))
		delays := delaysFor(&model.depth)
		challengers[2*i], challengers[2*i+1] = strategy{delays: delays}, strategy{delays: delays, joins: true}
		t.lock.Lock()
		defer t.lock.Unlock()
		budget.Left -= model.steps
	})
	thin, least := t.thinnedFor(ctx, budget, challengers[0], steps)
	if thin == nil {
		if t.tunings == 0 {
			t.best = challengers[0]
		}
		return
	}
	incumbent := t.best
	t.best = challengers[0]
	t.each(len(challengers)-1, func(i int) {
		t.lock.Lock()
		allowed := least
		t.lock.Unlock()
		cost, finished := t.try(ctx, budget, thin, challengers[1+i], allowed)
		t.lock.Lock()
		defer t.lock.Unlock()
		if finished && cost < least {
			t.best, least = challengers[1+i], cost
		}
	})
	// A change loses some of the work done, and ever more in later rounds.
	if _, finished := t.try(ctx, budget, thin, incumbent, least+least*t.tunings/2); finished {
		t.best = incumbent
	}
}

// each calls work with the numbers below n, in order if there is one thread.
func (t *tuner) each(n int, work func(i int)) {
	var group errgroup.Group
	group.SetLimit(int(t.threads))
	for i := range n {
		group.Go(func() error { work(i); return nil })
	}
	_ = group.Wait()
}

// thinnedFor looks for a thinned space that the strategy counts in a fair part of the steps. In a
// thinner one, the regions that make the count hard have fallen apart. It returns nil if it finds none.
func (t *tuner) thinnedFor(ctx context.Context, budget *Budget, s strategy, steps int64) (*space.Quotient, int64) {
	const tries, maxFailures = 24, 4
	for try, failures := 0, 0; try < tries && failures < maxFailures && ctx.Err() == nil; try++ {
		thin := thinned(t.space, t.random, t.kept)
		switch cost, finished := t.try(ctx, budget, thin, s, steps); {
		case !finished:
			t.kept, failures = max(1, t.kept-1), failures+1
		case cost < steps/8:
			t.kept = min(shares-1, t.kept+1)
		default:
			return thin, cost
		}
	}
	return nil, 0
}

func (t *tuner) try(ctx context.Context, budget *Budget, thin *space.Quotient, s strategy, steps int64) (cost int64, finished bool) {
	trial := Budget{Left: steps}
	_, err := New(thin, t.options).countWith(ctx, &trial, s, nil)
	t.lock.Lock()
	defer t.lock.Unlock()
	budget.Left -= steps - trial.Left + int64(len(thin.Sizes))
	return steps - trial.Left, err == nil
}

func (e *engine) mostAreRivals() bool {
	var pairs int
	for s := e.all; s != 0; s = s.rest() {
		pairs += e.domains[s.first()].overlap.size()
	}
	return 3*pairs > 2*e.all.size()*e.all.size()
}

// thinned returns the space with members in only so many shares of its classes.
// Small candidate sets stay whole, since without them there would be nothing to count.
func thinned(s *space.Quotient, random *rand.Rand, kept int) *space.Quotient {
	thin := *s
	thin.Sizes = make([]int32, len(s.Sizes))
	for x, size := range s.Sizes {
		if random.IntN(shares) < kept {
			thin.Sizes[x] = size
		}
	}
	for _, candidates := range s.Candidates {
		if len(candidates) <= smallSet {
			for _, x := range candidates {
				thin.Sizes[x] = s.Sizes[x]
			}
		}
	}
	return &thin
}

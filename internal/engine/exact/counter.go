// Package exact counts embeddings without listing them.
//
// It assigns query vertices one at a time, to classes of interchangeable data
// vertices, and after each step splits what is left into groups that share no
// query edge and no candidate. Groups multiply, and a group's count is cached
// under its candidate sets. A group without edges is a system of distinct
// representatives. Parts that share only candidates are counted apart and their
// collisions subtracted. A dead end names the assignments that caused it, and
// the search jumps back over the others. On a large space, where hubs make that
// search slow, package eliminate takes over if few query vertices share candidates.
//
// A count that runs long may change its strategy; see tuner. It then lists small parts once
// and counts their disjoint combinations (joiner), or follows an order that lets the cache hit (orderModel).
//
// The next vertex is one with few classes, many edges and many rivals for its
// candidates. Cache keys are compared in full, and a full cache keeps its costly
// entries. Each thread runs the whole search; the threads share a table of costly
// groups, where one takes a finished count or joins in at the next untried class.
package exact

import (
	"context"
	"errors"
	"math"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/exact/eliminate"
	"github.com/countercheck/countercheck/internal/engine/natural"
	"github.com/countercheck/countercheck/internal/engine/space"
)

// ErrBudget says that a count was given up because its steps ran out.
var ErrBudget = errors.New("the step budget ran out")

// Budget is a number of steps that counts draw on. A step is about the work of
// reading one candidate; the steps of a count are the same on every machine.
// A Budget is not for concurrent use.
type Budget struct {
	Left int64
	// Tuned lets a long count without pins change its strategy, which finishes far more of them.
	// Saved models answer by what finishes without it, so those steps must not change.
	Tuned bool
}

// Unlimited returns a budget that does not run out.
func Unlimited() *Budget { return &Budget{Left: math.MaxInt64 / 2, Tuned: true} }

// Options tunes a counter. No setting changes a count.
type Options struct {
	// CacheBytes bounds the cache; 0 means DefaultCacheBytes.
	CacheBytes int
	// Plain turns the vector kernels off.
	Plain bool
}

// DefaultCacheBytes is the cache bound of one counter.
const DefaultCacheBytes = 128 << 20

// Pin fixes a query vertex to one member of a class. Pins on one class take different members.
type Pin = eliminate.Pin

// Counter answers repeated questions about one space, and keeps its cache
// between them. It is not for concurrent use.
type Counter struct {
	space      *space.Quotient
	options    Options
	search     search // nil until it is needed
	meter      *meter
	tuner      *tuner // nil until a count has run long
	eliminator eliminator
	trial      []natural.Number // by class, the tally of a search that may yet be given up
}

// search is the decomposing engine, or plain backtracking for queries too large for it.
type search interface {
	// pinned calls body with the pins in force, unless they cannot be met.
	pinned(pins []Pin, body func())
	// countRest counts the ways to complete the pins in force.
	countRest() natural.Number
	// tallyRest reports those ways by the class of the given vertex.
	tallyRest(t *tally)
}

// tally receives a count split by the class that one vertex takes.
type tally struct {
	vertex int
	wanted func(class int32) bool
	add    func(class int32, count natural.Number)
}

// New returns a counter for s.
func New(s *space.Quotient, o Options) *Counter {
	return &Counter{space: s, options: o, meter: &meter{}, eliminator: eliminator{space: s}}
}

// Count returns the number of embeddings that agree with the pins.
func (c *Counter) Count(ctx context.Context, budget *Budget, pins ...Pin) (natural.Number, error) {
	count, err := c.countEitherWay(ctx, budget, pins)
	if errors.Is(err, eliminate.ErrCostly) {
		return c.countBySearch(ctx, budget, pins)
	}
	return count, err
}

// countEitherWay returns eliminate.ErrCostly where only a full search is left.
func (c *Counter) countEitherWay(ctx context.Context, budget *Budget, pins []Pin) (count natural.Number, err error) {
	if len(pins) > 2 || !c.eliminates(budget, pins) {
		return count, eliminate.ErrCostly
	}
	q, row, err := c.eliminator.answer(ctx, budget, questionsFor(pins), len(pins) == 0, func(trial *Budget) (err error) {
		count, err = c.countBySearch(ctx, trial, pins)
		return err
	})
	if row != nil && err == nil {
		count = c.eliminator.countIn(q, row, pins)
	}
	return count, err
}

// eliminates leaves pins under homo semantics to the search, since they do not use up their members.
func (c *Counter) eliminates(budget *Budget, pins []Pin) bool {
	return (len(pins) == 0 || c.space.Semantics == graph.Mono) && c.eliminator.suits(budget)
}

// countBySearch changes the strategy once a count without pins has run long.
func (c *Counter) countBySearch(ctx context.Context, budget *Budget, pins []Pin) (natural.Number, error) {
	if len(pins) > 0 || !budget.Tuned || c.space.Order() > maxEngineOrder {
		return c.countWith(ctx, budget, basic, pins)
	}
	if c.tuner == nil {
		n, cutOff, err := withinSteps(budget, basicSteps, func(first *Budget) (natural.Number, error) { return c.countWith(ctx, first, basic, nil) })
		if !cutOff {
			return n, err
		}
		c.tuner = newTuner(c.space, c.options, 1)
	}
	return c.tuner.run(ctx, budget, func(round *Budget) (natural.Number, error) { return c.countWith(ctx, round, c.tuner.best, nil) })
}

func (c *Counter) countWith(ctx context.Context, budget *Budget, s strategy, pins []Pin) (count natural.Number, err error) {
	if err := c.run(ctx, budget, s, pins, func() { count = c.search.countRest() }); err != nil {
		return natural.Number{}, err
	}
	return count, nil
}

func (c *Counter) run(ctx context.Context, budget *Budget, s strategy, pins []Pin, body func()) error {
	switch {
	case c.search != nil:
	case c.space.Order() > maxEngineOrder:
		c.search = newBacktracker(c.space, c.options, c.meter)
	default:
		c.search = newEngine(c.space, c.options, c.meter)
	}
	if e, decomposes := c.search.(*engine); decomposes {
		e.adoptStrategy(s)
	}
	c.meter.start(ctx, budget)
	c.search.pinned(pins, body)
	return c.meter.finish()
}

// Tally splits Count by the class that an unpinned vertex takes. It calls add any
// number of times for each wanted class; the sum covers all of that class's members.
// After an error the sums are meaningless.
func (c *Counter) Tally(ctx context.Context, budget *Budget, pins []Pin, vertex int,
	wanted func(class int32) bool, add func(class int32, count natural.Number),
) error {
	t := &tally{vertex, wanted, add}
	if len(pins) <= 1 && c.eliminates(budget, pins) {
		if err := c.tallyEitherWay(ctx, budget, pins, t); !errors.Is(err, eliminate.ErrCostly) {
			return err
		}
	}
	return c.run(ctx, budget, basic, pins, func() { c.search.tallyRest(t) })
}

func (c *Counter) tallyEitherWay(ctx context.Context, budget *Budget, pins []Pin, t *tally) error {
	q := question{vertex: t.vertex}
	if len(pins) == 1 {
		q.pinned, q.pin = true, pins[0]
	}
	_, row, err := c.eliminator.answer(ctx, budget, []question{q}, len(pins) == 0, func(trial *Budget) error {
		return c.tallyOnTrial(ctx, trial, pins, t)
	})
	for at, n := range row {
		if x := c.space.Candidates[t.vertex][at]; !n.IsZero() && t.wanted(x) {
			t.add(x, n)
		}
	}
	return err
}

// tallyOnTrial reports nothing unless the search finishes.
func (c *Counter) tallyOnTrial(ctx context.Context, budget *Budget, pins []Pin, t *tally) error {
	if c.trial == nil {
		c.trial = make([]natural.Number, len(c.space.Sizes))
	}
	var classes []int32
	held := &tally{t.vertex, t.wanted, func(x int32, n natural.Number) {
		if c.trial[x].IsZero() && !n.IsZero() {
			classes = append(classes, x)
		}
		c.trial[x] = c.trial[x].Plus(n)
	}}
	err := c.run(ctx, budget, basic, pins, func() { c.search.tallyRest(held) })
	for _, x := range classes {
		if err == nil {
			t.add(x, c.trial[x])
		}
		c.trial[x] = natural.Number{}
	}
	return err
}

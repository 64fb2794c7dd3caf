package topk

import (
	"cmp"
	"context"
	"errors"

	"github.com/countercheck/countercheck/attacks/internal/perturb"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/exact"
	"github.com/countercheck/countercheck/internal/engine/space"
)

const (
	// One unit of an enumeration's work takes about as long as this many steps of counting.
	stepsPerWork = 2
	// Counting may take this share of the time that the enumeration is expected to need.
	countingShare = 0.125
	// Before its first step, counting takes about this many for each candidate edge.
	setupStepsPerEdge = 24
	// Counting starts afresh each time, so it is tried again only with this many times the steps.
	retryFactor = 3
	// A review's walks read one choice for this much work so far, up to a limit.
	workPerWalking = 16
	mostWalking    = 1 << 13
	// The first states can be untypical, so the work for each is believed only up to this.
	mostWorkPerState = 8
	// The enumeration is given up when its tables outgrow this.
	enumerationMemory = 128 << 20
)

// errStopped ends an enumeration that counting has overtaken, or that would outlast the steps.
var errStopped = errors.New("the enumeration was stopped")

// auto chooses between enumerating and counting. Enumerating wins where embeddings are few, and its work can be
// forecast. Counting can win by any factor, but only trying tells. So counting gets a small share of the
// forecast: little is lost where it fails, and nothing where it is far quicker.
func auto(ctx context.Context, pr *problem) (Result, error) {
	filtered, err := space.Filter(ctx, space.Bind(pr.g, pr.p).Without(pr.queryEdge).OnThreads(pr.options.Threads), graph.Mono)
	if err != nil {
		return Result{}, err
	}
	if pr.space, err = filtered.Space(ctx); err != nil || pr.space.Empty() {
		return Result{}, err
	}
	c := &choice{pr: pr, filtered: filtered, steps: cmp.Or(pr.options.Steps, perturb.DefaultSteps), edges: candidateEdges(pr.space)}
	c.nextReview = c.edges / 4
	enumerate := ieEnum
	if Connected(pr.p, pr.queryEdge) {
		enumerate = lookAheadEnum
	}
	watched := *pr
	watched.options.Memory = enumerationMemory
	watched.watch = c.review
	switch result, err := enumerate(ctx, &watched); {
	case err == nil:
		return Result{Values: result.Values}, nil
	case c.counted != nil:
		return *c.counted, nil
	case errors.Is(err, errStopped), errors.Is(err, ErrMemory):
		pr.space, c.forecast = nil, nil
		return c.count(ctx, perturb.Options{Steps: c.steps})
	default:
		return Result{}, err
	}
}

func candidateEdges(s *space.Space) (edges int64) {
	for u := range s.Order() {
		for _, link := range s.Links(u) {
			edges += int64(link.Size())
		}
	}
	return edges / 2
}

// choice is the state of one run of auto.
type choice struct {
	pr           *problem
	filtered     space.Filtered
	steps, edges int64

	nextReview int64 // the work at which the forecast is renewed
	foreseen   float64
	forecast   *forecast
	quotient   *space.Quotient
	tried      float64 // the steps of the last attempt at counting
	counted    *Result
}

// review interrupts the enumeration to try counting, if the forecast has come to justify that.
func (c *choice) review(p *progress) error {
	ctx, work := p.ctx, p.work
	if work > c.steps/stepsPerWork {
		return errStopped
	}
	if work < max(c.nextReview, pollingWork) && p.foreseen == c.foreseen {
		return nil
	}
	if c.nextReview, c.foreseen = 2*work, p.foreseen; c.forecast == nil {
		c.forecast = newForecast(ctx, c.pr)
	}
	states := c.forecast.refine(min(work/workPerWalking, mostWalking))
	workPerState := min(float64(work)/float64(max(1, p.states)), mostWorkPerState)
	expected := stepsPerWork * max(float64(work), p.foreseen, states*workPerState)
	if expected > float64(c.steps) {
		return errStopped
	}
	setup := float64(setupStepsPerEdge * c.edges)
	steps := countingShare*expected - setup
	if steps < max(1, setup/2, retryFactor*c.tried) {
		return nil
	}
	c.tried = steps
	result, err := c.count(ctx, perturb.Options{Steps: int64(steps), ExactOnly: true})
	switch {
	case errors.Is(err, exact.ErrBudget):
		return nil
	case err != nil:
		return err
	}
	c.counted = &result
	return errStopped
}

func (c *choice) count(ctx context.Context, o perturb.Options) (result Result, err error) {
	pr := c.pr
	if c.quotient == nil {
		if c.quotient, err = c.filtered.Quotient(ctx); err != nil {
			return Result{}, err
		}
	}
	o.Seed, o.Threads, o.Relaxed = pr.options.Seed, pr.options.Threads, c.quotient
	values, estimated, err := perturb.Top(ctx, pr.g, pr.p, pr.queryEdge, pr.options.K, o)
	result.Estimated = estimated
	for _, v := range values {
		result.Values = append(result.Values, Value{From: v.Edge.From, To: v.Edge.To, Exact: v.Exact, Approx: v.Approx})
	}
	return result, err
}

// Package sample estimates the number of embeddings in a candidate space.
//
// It follows FaSTest (Shin et al., VLDB 2024): spanning trees are drawn
// uniformly from the space, and where too few of them are embeddings a
// stratified sampler over the whole query takes over. A pilot run chooses the
// method and the sample size; only fresh samples enter the estimate, so it is
// unbiased. Budgets count steps, and a result does not depend on the threads.
package sample

import (
	"context"
	"math"
	"math/rand/v2"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/countercheck/countercheck/internal/engine/space"
)

// Options sets how hard Estimate tries.
type Options struct {
	Seed uint64
	// Effort multiplies the budget and divides the variance aimed at.
	Effort  float64
	Threads int
}

// Result is an unbiased estimate with a 95% interval. Without successes, Value and Low are 0.
type Result struct {
	Value, Low, High   float64
	Samples, Successes int64
	Stratified         bool
}

const (
	pilotTrees = 2000
	// Trees are used if this many of the pilot's are embeddings.
	pilotSuccesses = 60
	// The relative standard error aimed at, at effort 1.
	targetError = 0.03
	// The steps of the final stratified run at effort 1, where the pilot found embeddings readily.
	finalSteps = 6e6
	// The steps that the pilot may spend, at effort 1, on finding embeddings at all.
	searchSteps = 60e6

	replicates      = 16
	pilotReplicates = 6
	firstWidth      = 32
	// Widths are capped so that one run's particles hold at most this many images.
	maxImages = 1 << 21
)

// Estimate samples s, which must not be empty.
func Estimate(ctx context.Context, s *space.Quotient, o Options) (Result, error) {
	run := &runner{ctx: ctx, Options: o}
	trees := NewTrees(s)
	if trees.Count() == 0 {
		return Result{}, ctx.Err()
	}
	successes, err := run.drawTrees(trees, pilotTrees)
	if err != nil {
		return Result{}, err
	}
	if successes >= pilotSuccesses {
		rate := float64(successes) / (pilotTrees + 1)
		return run.byTrees(trees, int64(max(pilotTrees*o.Effort, (1-rate)/rate*o.Effort/(targetError*targetError))))
	}
	result, err := run.byStrata(NewStrata(s, nil, nil))
	if err != nil {
		return Result{}, err
	}
	if result.Successes == 0 {
		// Only uniform samples turn failures into a bound.
		bound, err := run.byTrees(trees, int64(50*pilotTrees*o.Effort))
		result.High = bound.High
		return result, err
	}
	result.High = max(result.Value, min(result.High, trees.Count()))
	return result, nil
}

// runner hands each piece of work its own random stream.
type runner struct {
	Options
	ctx     context.Context
	streams uint64
}

func (r *runner) each(pieces int, work func(piece int, random *rand.Rand) error) error {
	var group errgroup.Group
	group.SetLimit(max(1, r.Threads))
	for piece := range pieces {
		r.streams++
		random := rand.New(rand.NewPCG(r.Seed, r.streams*0x9E3779B97F4A7C15))
		if r.Threads > 1 {
			group.Go(func() error { return work(piece, random) })
		} else if err := work(piece, random); err != nil {
			return err
		}
	}
	return group.Wait()
}

func (r *runner) drawTrees(trees *Trees, samples int64) (int64, error) {
	const block = 1 << 14
	found := make([]int64, (samples+block-1)/block)
	err := r.each(len(found), func(piece int, random *rand.Rand) error {
		if r.ctx.Err() == nil {
			found[piece] = trees.draw(random, min(block, samples-int64(piece)*block))
		}
		return r.ctx.Err()
	})
	var successes int64
	for _, n := range found {
		successes += n
	}
	return successes, err
}

// byTrees gives the Clopper-Pearson interval.
func (r *runner) byTrees(trees *Trees, samples int64) (Result, error) {
	successes, err := r.drawTrees(trees, samples)
	k, n := float64(successes), float64(samples)
	result := Result{Value: trees.Count() * (k / n), High: trees.Count(), Samples: samples, Successes: successes}
	if successes > 0 {
		result.Low = trees.Count() * distuv.Beta{Alpha: k, Beta: n - k + 1}.Quantile(0.025)
	}
	if successes < samples {
		result.High *= distuv.Beta{Alpha: k + 1, Beta: n - k}.Quantile(0.975)
	}
	return result, err
}

// batch is the outcome of independent stratified runs.
type batch struct {
	mean, spread       float64 // spread is one run's standard deviation over the mean
	fruitful           int
	steps              float64 // of one run
	samples, successes int64
}

func (r *runner) replicate(strata *Strata, width, runs int) (batch, error) {
	outcomes := make([]Outcome, runs)
	err := r.each(runs, func(i int, random *rand.Rand) (err error) {
		outcomes[i], err = strata.Run(r.ctx, random, width, nil, nil)
		return err
	})
	b := batch{samples: int64(width * runs)}
	for _, o := range outcomes {
		b.mean += o.Value / float64(runs)
		b.steps += float64(o.Steps) / float64(runs)
		b.successes += int64(o.Successes)
		b.fruitful += min(1, o.Successes)
	}
	if b.mean > 0 {
		ratios := make([]float64, runs)
		for i, o := range outcomes {
			ratios[i] = o.Value / b.mean
		}
		b.spread = stat.StdDev(ratios, nil)
	}
	return b, err
}

func (r *runner) byStrata(strata *Strata) (Result, error) {
	width, runs, err := r.pilot(strata)
	if err != nil {
		return Result{}, err
	}
	b, err := r.replicate(strata, width, runs)
	// The runs' values are skewed to the right, so the interval is taken on the log scale.
	quantile := distuv.StudentsT{Sigma: 1, Nu: float64(runs - 1)}.Quantile(0.975)
	factor := math.Exp(quantile*b.spread/math.Sqrt(float64(runs))*(skewAllowance+b.spread*b.spread/4)) * (1 + roundoff)
	return Result{b.mean, b.mean / factor, b.mean * factor, b.samples, b.successes, true}, err
}

// skewAllowance widens Student's interval, which is too narrow for skewed values.
const skewAllowance = 1.1

// roundoff widens an interval that sampling alone would leave without width.
const roundoff = 1e-9

// pilot widens the sampler until its runs roughly agree, and sizes the final run from their spread.
func (r *runner) pilot(strata *Strata) (width, runs int, err error) {
	widest := max(firstWidth, maxImages/strata.space.Order())
	for width = firstWidth; ; width *= 4 {
		b, err := r.replicate(strata, width, pilotReplicates)
		if err != nil {
			return 0, 0, err
		}
		settled := b.fruitful == pilotReplicates && b.spread < 0.7
		if !settled && 4*width <= widest && 4*b.steps*(pilotReplicates+replicates) < searchSteps*math.Sqrt(r.Effort) {
			continue
		}
		spread := max(b.spread, 0.1)
		if !settled {
			spread = math.Inf(1)
		}
		scale := max(1, r.Effort*min(spread*spread/(targetError*targetError), finalSteps/max(1, b.steps))/replicates)
		final := min(widest, int(float64(width)*min(scale, maxImages)))
		return final, max(replicates, int(replicates*scale*float64(width)/float64(final))), nil
	}
}

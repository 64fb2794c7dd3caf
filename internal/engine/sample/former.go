package sample

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// This file is the method behind Options.Former. Saved models answer with it, so its results must not change.

const (
	// The steps of the final run at effort 1, where the pilot found embeddings readily.
	finalSteps = 6e6
	// The steps that the pilot may spend, at effort 1, on finding embeddings at all.
	searchSteps = 60e6

	replicates      = 16
	pilotReplicates = 6
	firstWidth      = 32
	// Widths are capped so that one run's particles hold at most this many images.
	maxImages = 1 << 21
)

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

func (r *runner) byBeams(strata *Strata) (Result, error) {
	width, runs, err := r.pilot(strata)
	if err != nil {
		return Result{}, err
	}
	b, err := r.replicate(strata, width, runs)
	// The runs' values are skewed to the right, so the interval is taken on the log scale.
	quantile := distuv.StudentsT{Sigma: 1, Nu: float64(runs - 1)}.Quantile(0.975)
	factor := math.Exp(quantile*b.spread/math.Sqrt(float64(runs))*(skewAllowance+b.spread*b.spread/4)) * (1 + roundoff)
	return Result{Value: b.mean, Low: b.mean / factor, High: b.mean * factor, Samples: b.samples, Successes: b.successes, Stratified: true}, err
}

// skewAllowance widens Student's interval, which is too narrow for skewed values.
const skewAllowance = 1.1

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

// Package sample estimates the number of embeddings in a candidate space.
//
// Where enough of the images of a spanning tree are embeddings, it draws those uniformly, as
// FaSTest does (Shin et al., VLDB 2024). Elsewhere most embeddings may lie in a small part of the
// space. It then searches depth first, follows the promising branches for certain and samples the
// others, in rounds that learn where the embeddings are. Only the last round enters the estimate.
// If that rests on a few samples, the result is bounds instead of an interval.
// Budgets count steps, and a result does not depend on the threads.
package sample

import (
	"context"
	"math/rand/v2"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/countercheck/countercheck/internal/engine/space"
)

// Options sets how hard Estimate tries.
type Options struct {
	Seed uint64
	// Effort multiplies the budget and divides the variance aimed at.
	Effort  float64
	Threads int
	// Former selects the method that older saved models answer with. It can miss a small part that holds most embeddings.
	Former bool
}

// Result is an estimate with a 95% interval.
type Result struct {
	Value, Low, High   float64
	Samples, Successes int64
	Stratified         bool
	// BoundOnly says that Value is only a guess. Low and High then hold with at least 95% confidence in any space.
	BoundOnly bool
}

const (
	pilotTrees = 2000
	// Trees are used if this many of the pilot's are embeddings.
	pilotSuccesses = 60
	// The relative standard error aimed at, at effort 1.
	targetError = 0.03
	// roundoff widens an interval that sampling alone would leave without width.
	roundoff = 1e-9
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
	var result Result
	if o.Former {
		result, err = run.byBeams(NewStrata(s, nil, nil))
		result.BoundOnly = result.Successes == 0
	} else {
		result, err = run.byDescents(s)
	}
	if err != nil {
		return Result{}, err
	}
	if result.BoundOnly {
		// Only uniform samples bound the count from above.
		bound, err := run.byTrees(trees, max(1, int64(50*pilotTrees*o.Effort)))
		result.High = max(result.Value, bound.High)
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
	result := Result{Value: trees.Count() * (k / n), High: trees.Count(), Samples: samples, Successes: successes, BoundOnly: successes == 0}
	if successes > 0 {
		result.Low = trees.Count() * distuv.Beta{Alpha: k, Beta: n - k + 1}.Quantile(0.025)
	}
	if successes < samples {
		result.High *= distuv.Beta{Alpha: k + 1, Beta: n - k}.Quantile(0.975)
	}
	return result, err
}

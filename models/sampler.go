package models

import (
	"context"
	"math"

	"github.com/countercheck/countercheck/internal/engine/sample"
	"github.com/countercheck/countercheck/internal/engine/space"
	"github.com/countercheck/countercheck/matching"
)

// samplerCounter is countercheck's own estimator, matching.Estimate, as a baseline.
type samplerCounter struct {
	Effort float64 `toml:"effort"`
}

func newSampler() Counter { return &samplerCounter{Effort: 1} }

func (c *samplerCounter) Traits() Traits {
	return Traits{Kind: "sampler", Version: 3, ReadsGraph: true, Effort: c.Effort}
}

func (c *samplerCounter) Validate() error { return within("effort", c.Effort, 0.001, 1_000_000) }

func (c *samplerCounter) Fit(_ context.Context, t Training) (Model, error) {
	return c.Restore(t.Setting, nil)
}

func (c *samplerCounter) Restore(s Setting, _ []byte) (Model, error) {
	return samplerModel{Setting: s, effort: c.Effort}, nil
}

// RestoreVersion gives models up to version 2 the method that they were saved with.
func (c *samplerCounter) RestoreVersion(_ int, s Setting, _ []byte) (Model, error) {
	return formerSamplerModel{Setting: s, effort: c.Effort}, nil
}

type samplerModel struct {
	stateless
	Setting
	effort float64
}

func (m samplerModel) Estimate(ctx context.Context, queries []Query) ([]Estimate, error) {
	return estimateEach(ctx, queries, func(q Query) Estimate {
		options := matching.EstimateOptions{Semantics: m.Semantics, Seed: querySeed(m.Seed, q.Pattern), Effort: m.effort}
		e, err := matching.Estimate(ctx, q.Graph, q.Pattern, options)
		if err != nil {
			return Estimate{Err: &Failure{Cause: err.Error()}}
		}
		return Estimate{Value: e.Value, Interval: &Interval{e.Low, e.High}, Exact: e.Exact != nil}
	})
}

type formerSamplerModel samplerModel

func (m formerSamplerModel) Estimate(ctx context.Context, queries []Query) ([]Estimate, error) {
	return estimateEach(ctx, queries, func(q Query) Estimate {
		o := sample.Options{Seed: querySeed(m.Seed, q.Pattern), Effort: m.effort, Former: true}
		answer, err := sample.CountOrEstimate(ctx, space.Bind(q.Graph, q.Pattern), m.Semantics, o.TrialBudget(), o)
		switch r := answer.Sampled; {
		case err != nil:
			return Estimate{Err: &Failure{Cause: err.Error()}}
		case r == nil || r.High == 0:
			count, _ := answer.Exact.Big().Float64()
			count = min(count, math.MaxFloat64)
			return Estimate{Value: count, Interval: &Interval{count, count}, Exact: true}
		case math.IsInf(r.Value, 0) || math.IsNaN(r.Value):
			return Estimate{Err: &Failure{Cause: "the count is beyond 10^308, which an estimate cannot express"}}
		default:
			return Estimate{Value: r.Value, Interval: &Interval{r.Low, min(r.High, math.MaxFloat64)}}
		}
	})
}

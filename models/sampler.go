package models

import (
	"context"

	"github.com/countercheck/countercheck/matching"
)

// samplerCounter is countercheck's own estimator, matching.Estimate, as a baseline.
type samplerCounter struct {
	Effort float64 `toml:"effort"`
}

func newSampler() Counter { return &samplerCounter{Effort: 1} }

func (c *samplerCounter) Traits() Traits {
	return Traits{Kind: "sampler", Version: 2, ReadsGraph: true, Effort: c.Effort}
}

func (c *samplerCounter) Validate() error { return within("effort", c.Effort, 0.001, 1_000_000) }

func (c *samplerCounter) Fit(_ context.Context, t Training) (Model, error) {
	return c.Restore(t.Setting, nil)
}

func (c *samplerCounter) Restore(s Setting, _ []byte) (Model, error) {
	return samplerModel{Setting: s, effort: c.Effort}, nil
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

package models

import (
	"context"
	"encoding/binary"
	"math"
	"math/rand/v2"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/models/internal/wander"
)

// wanderCounter is WanderJoin (Li et al., SIGMOD 2016): random walks along a spanning tree of the
// query, each weighted by the inverse of its probability. It is unbiased, and answers 0 if no walk succeeds.
type wanderCounter struct {
	Walks int `toml:"walks"`
}

const defaultWalks = 10_000

func newWanderJoin() Counter { return &wanderCounter{Walks: defaultWalks} }

func (c *wanderCounter) Traits() Traits {
	return Traits{Kind: "wanderjoin", Version: 2, ReadsGraph: true, Effort: float64(c.Walks) / defaultWalks}
}

func (c *wanderCounter) Validate() error { return within("walks", c.Walks, 2, 1_000_000_000) }

func (c *wanderCounter) Fit(_ context.Context, t Training) (Model, error) {
	return c.Restore(t.Setting, nil)
}

func (c *wanderCounter) Restore(s Setting, _ []byte) (Model, error) {
	return wanderModel{Setting: s, walks: c.Walks}, nil
}

type wanderModel struct {
	stateless
	Setting
	walks int
}

func (m wanderModel) Estimate(ctx context.Context, queries []Query) ([]Estimate, error) {
	return estimateEach(ctx, queries, func(q Query) Estimate {
		r := rand.New(rand.NewPCG(querySeed(m.Seed, q.Pattern), 0))
		mean, standardError := wander.Estimate(ctx, q.Graph, q.Pattern, m.Semantics, m.walks, r)
		if mean == 0 {
			return Estimate{}
		}
		const z95 = 1.96
		return Estimate{Value: mean, Interval: &Interval{max(0, mean-z95*standardError), min(mean+z95*standardError, math.MaxFloat64)}}
	})
}

// querySeed gives each query its own random numbers, which are not those that the same seed gives an estimated truth.
func querySeed(seed uint64, p *graph.Pattern) uint64 {
	digest := p.Digest()
	return rand.NewPCG(seed, binary.LittleEndian.Uint64(digest[:])).Uint64()
}

package models

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/countercheck/countercheck/models/internal/flowsc"
	"github.com/countercheck/countercheck/models/internal/nn"
)

// flowSCCounter is FlowSC of Guo et al., which passes states up the layers of a query's candidates.
type flowSCCounter struct {
	descent
	Width int `toml:"width"`
	Heads int `toml:"heads"`
	// Rows is the most rows that a layer of candidates gets for each of its query vertices.
	Rows int `toml:"rows"`
}

func newFlowSC() Counter {
	return &flowSCCounter{descent{Epochs: 80, BatchSize: 16, LearningRate: 0.006, WeightDecay: 0.1, Patience: 50}, 48, 4, 64}
}

func (*flowSCCounter) Traits() Traits {
	return Traits{Kind: "flowsc", Version: 1, Learns: true, ReadsGraph: true}
}

func (c *flowSCCounter) Validate() error {
	if err := cmp.Or(c.validate(), within("width", c.Width, 2, 512), within("heads", c.Heads, 1, 64), within("rows", c.Rows, 1, 1_000_000)); err != nil {
		return err
	}
	if c.Width%c.Heads != 0 {
		return fmt.Errorf("width is %d; it must be a multiple of heads, which is %d", c.Width, c.Heads)
	}
	return nil
}

func (c *flowSCCounter) Fit(ctx context.Context, t Training) (Model, error) {
	random := rand.New(rand.NewPCG(t.Seed, 1))
	m := c.model(t.Setting, random)
	return m, m.fit(ctx, c.descent, t, random)
}

func (c *flowSCCounter) Restore(s Setting, state []byte) (Model, error) {
	var weights nn.Floats
	if err := weights.UnmarshalText(state); err != nil {
		return nil, err
	}
	m := c.model(s, nil)
	return m, m.net.Params().SetWeights(weights)
}

func (c *flowSCCounter) model(s Setting, r *rand.Rand) *flowSCModel {
	rows := c.Rows
	return &flowSCModel{filteredModel[flowsc.Input]{
		net: flowsc.NewNetwork(c.Width, c.Heads, r),
		encode: func(ctx context.Context, q Query) (*flowsc.Input, error) {
			return flowsc.Encode(ctx, q.Graph, q.Pattern, s.Semantics, rows)
		},
	}}
}

type flowSCModel struct{ filteredModel[flowsc.Input] }

func (m *flowSCModel) MarshalBinary() ([]byte, error) {
	return nn.Floats(m.net.Params().Weights(nil)).MarshalText()
}

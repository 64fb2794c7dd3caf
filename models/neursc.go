package models

import (
	"cmp"
	"context"
	"encoding/json"
	"math/rand/v2"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/stats"
	"github.com/countercheck/countercheck/models/internal/neursc"
	"github.com/countercheck/countercheck/models/internal/nn"
)

// neurSCCounter is NeurSC of Wang et al., which reads the query and the subgraph of its candidates.
type neurSCCounter struct {
	descent
	// Variant is "wasserstein", the paper's model, or "basic".
	Variant string `toml:"variant"`
	Width   int    `toml:"width"`
	// Rows is about the most rows that the candidates of one query get.
	Rows int `toml:"rows"`
}

func newNeurSC() Counter {
	return &neurSCCounter{descent{Epochs: 40, BatchSize: 16, LearningRate: 0.003, WeightDecay: 0.1, Patience: 25}, "wasserstein", 64, 1024}
}

func (*neurSCCounter) Traits() Traits {
	return Traits{Kind: "neursc", Version: 1, Learns: true, ReadsGraph: true}
}

func (c *neurSCCounter) Validate() error {
	return cmp.Or(c.validate(), oneOf("variant", c.Variant, "wasserstein", "basic"), within("width", c.Width, 2, 512), within("rows", c.Rows, 1, 1_000_000))
}

func (c *neurSCCounter) Fit(ctx context.Context, t Training) (Model, error) {
	random := rand.New(rand.NewPCG(t.Seed, 1))
	typical := stats.Median(list.Map(t.Train, func(e Example) float64 { return logCount(e.Count) }))
	m, err := c.model(t.Setting, neursc.LabelsOf(t.Graph), typical, random)
	if err != nil {
		return nil, err
	}
	return m, m.fit(ctx, c.descent, t, random)
}

type neurSCState struct {
	Labels  neursc.Labels `json:"labels"`
	Weights nn.Floats     `json:"weights"`
}

func (c *neurSCCounter) Restore(s Setting, data []byte) (Model, error) {
	var state neurSCState
	if err := json.Unmarshal(data, &state); err != nil {
		return nil, err
	}
	m, err := c.model(s, state.Labels, 0, nil)
	if err != nil {
		return nil, err
	}
	return m, m.net.Params().SetWeights(state.Weights)
}

func (c *neurSCCounter) model(s Setting, labels neursc.Labels, typical float64, r *rand.Rand) (*neurSCModel, error) {
	net, err := neursc.NewNetwork(c.Width, c.Variant == "basic", typical, r)
	if err != nil {
		return nil, err
	}
	m, rows := &neurSCModel{labels: labels}, c.Rows
	m.net = net
	m.encode = func(ctx context.Context, q Query) (*neursc.Input, error) {
		return neursc.Encode(ctx, q.Graph, q.Pattern, s.Semantics, labels, rows)
	}
	return m, nil
}

type neurSCModel struct {
	filteredModel[neursc.Input]
	labels neursc.Labels
}

func (m *neurSCModel) MarshalBinary() ([]byte, error) {
	return json.Marshal(neurSCState{m.labels, m.net.Params().Weights(nil)})
}

package models

import (
	"cmp"
	"context"
	"math/rand/v2"
	"sync"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/models/internal/aware"
	"github.com/countercheck/countercheck/models/internal/nn"
)

// awareCounter learns a correction to statistics of each query's own graph, and so sees changed edges.
type awareCounter struct {
	descent
	Width int `toml:"width"`
	// SearchSteps bounds the search that refutes parts of the candidate space; 0 turns it off.
	SearchSteps int `toml:"search_steps"`
}

func newGraphAware() Counter {
	return &awareCounter{descent{Epochs: 100, BatchSize: 32, LearningRate: 0.003, WeightDecay: 0.1, Patience: 50}, 64, 1_000_000}
}

func (*awareCounter) Traits() Traits {
	return Traits{Kind: "graph-aware", Version: 2, Learns: true, ReadsGraph: true}
}

func (c *awareCounter) Validate() error {
	return cmp.Or(c.validate(), within("width", c.Width, 1, 1024), within("search_steps", c.SearchSteps, 0, 1_000_000_000))
}

func (c *awareCounter) Fit(ctx context.Context, t Training) (Model, error) {
	encoded, err := c.encode(ctx, t.Train, t.Semantics)
	if err != nil {
		return nil, err
	}
	validation, err := c.encode(ctx, t.Validation, t.Semantics)
	if err != nil {
		return nil, err
	}
	random := rand.New(rand.NewPCG(t.Seed, 1))
	net, err := aware.NewNetwork(c.Width, random)
	if err != nil {
		return nil, err
	}
	if len(encoded) > 0 {
		training := &trainer[*aware.Statistics]{
			descent: c.descent, net: net, random: random, validation: validation, progress: t.Progress, epoch: Epoch{Planned: c.Epochs},
		}
		err = training.run(ctx, encoded, c.Epochs, c.LearningRate)
	}
	return &awareModel{semantics: t.Semantics, searchSteps: int64(c.SearchSteps), net: net}, err
}

// encode leaves out the queries that are proved to have no embedding, since the network is never asked about those.
func (c *awareCounter) encode(ctx context.Context, examples []Example, semantics graph.Semantics) ([]encodedExample[*aware.Statistics], error) {
	var encoded []encodedExample[*aware.Statistics]
	for _, e := range examples {
		s, err := aware.Measure(ctx, e.Graph, e.Pattern, semantics, int64(c.SearchSteps))
		if err != nil {
			return nil, err
		}
		if !s.Impossible {
			encoded = append(encoded, encodedExample[*aware.Statistics]{s, logCount(e.Count)})
		}
	}
	return encoded, nil
}

func (c *awareCounter) Restore(s Setting, state []byte) (Model, error) {
	var weights nn.Floats
	if err := weights.UnmarshalText(state); err != nil {
		return nil, err
	}
	net, err := aware.NewNetwork(c.Width, nil)
	if err != nil {
		return nil, err
	}
	return &awareModel{semantics: s.Semantics, searchSteps: int64(c.SearchSteps), net: net}, net.Params().SetWeights(weights)
}

// RestoreVersion gives version 1, which did not search.
func (c *awareCounter) RestoreVersion(_ int, s Setting, state []byte) (Model, error) {
	unsearching := *c
	unsearching.SearchSteps = 0
	return unsearching.Restore(s, state)
}

type awareModel struct {
	semantics   graph.Semantics
	searchSteps int64
	busy        sync.Mutex
	net         *aware.Network
}

func (m *awareModel) MarshalBinary() ([]byte, error) {
	return nn.Floats(m.net.Params().Weights(nil)).MarshalText()
}

func (m *awareModel) Estimate(ctx context.Context, queries []Query) ([]Estimate, error) {
	return inBatches(ctx, queries, func(batch []Query) (estimates []Estimate, err error) {
		statistics := make([]*aware.Statistics, len(batch))
		for i, q := range batch {
			if statistics[i], err = aware.Measure(ctx, q.Graph, q.Pattern, m.semantics, m.searchSteps); err != nil {
				return nil, err
			}
		}
		m.busy.Lock()
		defer m.busy.Unlock()
		logs, err := m.net.Predict(statistics)
		estimates = make([]Estimate, len(logs))
		for i, log2 := range logs {
			if !statistics[i].Impossible {
				estimates[i].Value = fromLog(log2)
			}
		}
		return estimates, err
	})
}

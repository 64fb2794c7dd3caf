package models

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"

	"github.com/countercheck/countercheck/models/internal/lss"
	"github.com/countercheck/countercheck/models/internal/nn"
	"github.com/countercheck/countercheck/models/internal/prone"
)

// lssCounter is the Learned Sketch of Zhao et al. It reads the query alone: all
// that it knows of the graph are label frequencies and embeddings from training.
type lssCounter struct {
	descent
	// Features is "frequency", "prone" or "combined".
	Features       string  `toml:"features"`
	ProNEDimension int     `toml:"prone_dimension"`
	MarkRoots      bool    `toml:"mark_roots"`
	SizeLevels     bool    `toml:"size_levels"`
	Hops           int     `toml:"hops"`
	Layers         int     `toml:"layers"`
	Width          int     `toml:"width"`
	Heads          int     `toml:"heads"`
	Dropout        float64 `toml:"dropout"`
	active
}

func newLSS() Counter {
	return &lssCounter{
		descent:  descent{Epochs: 50, BatchSize: 16, LearningRate: 0.002, WeightDecay: 0.1, Patience: 25},
		Features: "frequency", ProNEDimension: 32, MarkRoots: true, SizeLevels: true, Hops: 3, Layers: 3, Width: 64, Heads: 8,
		active: active{ActivePool: 0.5, ActiveBudget: 50, ActiveEpochs: 10, Uncertainty: "disagreement"},
	}
}

func (c *lssCounter) Traits() Traits {
	return Traits{Kind: "lss", Version: 2, Learns: true, Embeds: c.Features != "frequency"}
}

func (c *lssCounter) Validate() error {
	return cmp.Or(
		c.validate(),
		oneOf("features", c.Features, "frequency", "prone", "combined"),
		within("prone_dimension", c.ProNEDimension, 1, 256),
		within("hops", c.Hops, 1, 16),
		within("layers", c.Layers, 1, 16),
		within("width", c.Width, 2, 512),
		within("heads", c.Heads, 1, 64),
		within("dropout", c.Dropout, 0, 0.9),
		within("active_rounds", c.ActiveRounds, 0, 1000),
		within("active_pool", c.ActivePool, 0.01, 0.99),
		within("active_budget", c.ActiveBudget, 1, 1_000_000),
		within("active_epochs", c.ActiveEpochs, 1, 100_000),
		oneOf("uncertainty", c.Uncertainty, slices.Sorted(maps.Keys(lss.Measures))...),
	)
}

func oneOf(key, value string, choices ...string) error {
	if slices.Contains(choices, value) {
		return nil
	}
	return fmt.Errorf("%s is %q; it must be one of %s", key, value, strings.Join(choices, ", "))
}

func (c *lssCounter) Fit(ctx context.Context, t Training) (Model, error) {
	var embeddings *nn.Matrix
	if c.Features != "frequency" {
		var err error
		if embeddings, err = prone.Labels(ctx, t.Graph, c.ProNEDimension, t.Seed); err != nil {
			return nil, err
		}
	}
	vocabulary := lss.NewVocabulary(t.Graph, c.Features != "prone", embeddings)
	random := rand.New(rand.NewPCG(t.Seed, 1))
	encoded, pool := c.withhold(encodeForLSS(vocabulary, t.Train), random)
	inputs, logs := unzip(encoded)
	levels := lss.OneLevel(logs)
	if c.SizeLevels {
		levels = lss.LevelsBySize(inputs, logs)
	}
	net, err := c.network(vocabulary, levels, random)
	if err != nil {
		return nil, err
	}
	training := &trainer[*lss.Query]{
		descent: c.descent, net: net, random: random, validation: encodeForLSS(vocabulary, t.Validation),
		progress: t.Progress, epoch: Epoch{Planned: c.Epochs + c.ActiveRounds*c.ActiveEpochs},
	}
	if err := training.run(ctx, encoded, c.Epochs, c.LearningRate); err != nil {
		return nil, err
	}
	if err := c.learnActively(ctx, training, net, encoded, pool); err != nil {
		return nil, err
	}
	return &lssModel{vocabulary: vocabulary, levels: levels, net: net}, nil
}

func (c *lssCounter) network(v *lss.Vocabulary, levels lss.Levels, r *rand.Rand) (*lss.Network, error) {
	return lss.NewNetwork(v, lss.Shape{Hops: c.Hops, Layers: c.Layers, Width: c.Width, Heads: c.Heads, MarkRoots: c.MarkRoots}, c.Dropout, levels, r)
}

func encodeForLSS(v *lss.Vocabulary, examples []Example) []encodedExample[*lss.Query] {
	encoded := make([]encodedExample[*lss.Query], len(examples))
	for i, e := range examples {
		encoded[i] = encodedExample[*lss.Query]{v.Prepare(e.Pattern), logCount(e.Count)}
	}
	return encoded
}

type lssState struct {
	Vocabulary lss.Vocabulary `json:"vocabulary"`
	Weights    nn.Floats      `json:"weights"`
	// Levels is absent from version 1, which had none.
	Levels lss.Levels `json:"levels"`
}

func (c *lssCounter) Restore(_ Setting, data []byte) (Model, error) {
	var state lssState
	if err := json.Unmarshal(data, &state); err != nil {
		return nil, err
	}
	if err := cmp.Or(state.Vocabulary.Check(), state.Levels.Check()); err != nil {
		return nil, err
	}
	net, err := c.network(&state.Vocabulary, state.Levels, nil)
	if err != nil {
		return nil, err
	}
	return &lssModel{vocabulary: &state.Vocabulary, levels: state.Levels, net: net}, net.Params().SetWeights(state.Weights)
}

type lssModel struct {
	vocabulary *lss.Vocabulary
	levels     lss.Levels
	busy       sync.Mutex
	net        *lss.Network
}

func (m *lssModel) MarshalBinary() ([]byte, error) {
	return json.Marshal(lssState{*m.vocabulary, m.net.Params().Weights(nil), m.levels})
}

// treeDraws is how many sets of breadth-first trees an estimate is averaged over.
const treeDraws = 4

// Estimate answers 0 for a query with a label that the training graph lacks.
func (m *lssModel) Estimate(ctx context.Context, queries []Query) ([]Estimate, error) {
	return inBatches(ctx, queries, func(batch []Query) ([]Estimate, error) {
		inputs := make([]*lss.Query, len(batch))
		for i, q := range batch {
			if q.Pattern.Directed() != m.vocabulary.Directed {
				return nil, fmt.Errorf("of query %s and the model's training graph, only one is directed", q.Pattern.Name())
			}
			inputs[i] = m.vocabulary.Prepare(q.Pattern)
		}
		m.busy.Lock()
		defer m.busy.Unlock()
		predictions, err := m.net.Classify(inputs, treeDraws)
		estimates := make([]Estimate, len(predictions))
		for i, p := range predictions {
			if m.vocabulary.Knows(batch[i].Pattern) {
				estimates[i].Value = fromLog(p.Log2)
			}
		}
		return estimates, err
	})
}

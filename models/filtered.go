package models

import (
	"context"
	"math/rand/v2"
	"slices"
	"sync"
)

// filteredModel is a network that reads what a filter leaves of each query's own graph.
type filteredModel[I any] struct {
	// encode returns nil if the filter proves that there is no embedding. The answer is then 0, and the network is not asked.
	encode func(context.Context, Query) (*I, error)
	busy   sync.Mutex
	net    network[*I]
}

// fit filters each example once, and trains on those that the network would be asked about.
func (m *filteredModel[I]) fit(ctx context.Context, d descent, t Training, random *rand.Rand) error {
	var encoded [2][]encodedExample[*I]
	for set, examples := range [2][]Example{t.Train, t.Validation} {
		for _, e := range examples {
			input, err := m.encode(ctx, e.Query)
			if err != nil {
				return err
			}
			if input != nil {
				encoded[set] = append(encoded[set], encodedExample[*I]{input, logCount(e.Count)})
			}
		}
	}
	if len(encoded[0]) == 0 {
		return nil
	}
	training := &trainer[*I]{descent: d, net: m.net, random: random, validation: encoded[1], progress: t.Progress, epoch: Epoch{Planned: d.Epochs}}
	return training.run(ctx, encoded[0], d.Epochs, d.LearningRate)
}

func (m *filteredModel[I]) Estimate(ctx context.Context, queries []Query) ([]Estimate, error) {
	return inBatches(ctx, queries, func(batch []Query) (estimates []Estimate, err error) {
		inputs := make([]*I, len(batch))
		for i, q := range batch {
			if inputs[i], err = m.encode(ctx, q); err != nil {
				return nil, err
			}
		}
		estimates = make([]Estimate, len(batch))
		possible := slices.DeleteFunc(slices.Clone(inputs), func(input *I) bool { return input == nil })
		if len(possible) == 0 {
			return estimates, nil
		}
		m.busy.Lock()
		defer m.busy.Unlock()
		logs, err := m.net.Predict(possible)
		if err != nil {
			return nil, err
		}
		for i, input := range inputs {
			if input != nil {
				estimates[i].Value, logs = fromLog(logs[0]), logs[1:]
			}
		}
		return estimates, nil
	})
}

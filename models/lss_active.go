package models

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"github.com/countercheck/countercheck/models/internal/lss"
)

// active holds the settings of active learning. Its pool is a share of the training
// queries, whose counts stay unread until the network asks for them.
type active struct {
	ActiveRounds int     `toml:"active_rounds"`
	ActivePool   float64 `toml:"active_pool"`
	ActiveBudget int     `toml:"active_budget"`
	ActiveEpochs int     `toml:"active_epochs"`
	Uncertainty  string  `toml:"uncertainty"`
}

// refinementRate is the share of the learning rate that later rounds use, so that they keep what was learned.
const refinementRate = 0.3

// withhold splits the examples into those to start with, at least one, and the pool.
func (a active) withhold(all []encodedExample[*lss.Query], r *rand.Rand) (encoded, pool []encodedExample[*lss.Query]) {
	if a.ActiveRounds == 0 {
		return all, nil
	}
	r.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
	start := len(all) - int(a.ActivePool*float64(len(all)))
	return slices.Clip(all[:start]), all[start:]
}

func (a active) learnActively(ctx context.Context, training *trainer[*lss.Query], net *lss.Network, encoded, pool []encodedExample[*lss.Query]) error {
	for round := 0; round < a.ActiveRounds && len(pool) > 0; round++ {
		if err := a.leastCertainFirst(ctx, net, pool); err != nil {
			return err
		}
		asked := min(a.ActiveBudget, len(pool))
		encoded, pool = append(encoded, pool[:asked]...), pool[asked:]
		if err := training.run(ctx, encoded, a.ActiveEpochs, refinementRate*training.LearningRate); err != nil {
			return err
		}
	}
	return nil
}

func (a active) leastCertainFirst(ctx context.Context, net *lss.Network, pool []encodedExample[*lss.Query]) error {
	inputs, _ := unzip(pool)
	predictions, err := inBatches(ctx, inputs, func(batch []*lss.Query) ([]lss.Prediction, error) { return net.Classify(batch, 1) })
	if err != nil {
		return err
	}
	doubt := map[*lss.Query]float64{}
	for i, input := range inputs {
		doubt[input] = lss.Measures[a.Uncertainty](&predictions[i])
	}
	slices.SortStableFunc(pool, func(x, y encodedExample[*lss.Query]) int { return cmp.Compare(doubt[y.input], doubt[x.input]) })
	return nil
}

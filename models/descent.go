package models

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/stats"
	"github.com/countercheck/countercheck/models/internal/nn"
)

// descent holds the settings that every neural counter has.
type descent struct {
	Epochs       int     `toml:"epochs"`
	BatchSize    int     `toml:"batch_size"`
	LearningRate float64 `toml:"learning_rate"`
	WeightDecay  float64 `toml:"weight_decay"`
	// Patience is how many epochs may pass without a better validation loss.
	Patience int `toml:"patience"`
}

func (d descent) validate() error {
	return cmp.Or(
		within("epochs", d.Epochs, 1, 100_000),
		within("batch_size", d.BatchSize, 1, 4096),
		within("learning_rate", d.LearningRate, 1e-9, 1),
		within("weight_decay", d.WeightDecay, 0, 1),
		within("patience", d.Patience, 1, 100_000),
	)
}

func within[T int | float64](key string, value, low, high T) error {
	if value >= low && value <= high {
		return nil
	}
	return fmt.Errorf("%s is %v; it must be from %v to %v", key, value, low, high)
}

// network maps inputs of type I to log2(count).
type network[I any] interface {
	Params() *nn.Params
	// Learn adds the batch's gradient to the parameters, and returns what it predicted.
	Learn(batch []I, logs []float64) ([]float64, error)
	Predict(batch []I) ([]float64, error)
}

// encodedExample is an example as a network reads it.
type encodedExample[I any] struct {
	input I
	log2  float64
}

// trainer fits a network by mini-batch descent, and leaves it with the weights that did best on validation.
type trainer[I any] struct {
	descent
	net        network[I]
	random     *rand.Rand
	validation []encodedExample[I]
	progress   func(Epoch)
	// epoch is the last point of the curve.
	epoch    Epoch
	best     []float32
	bestLoss float64
}

// run trains for at most the given epochs, with the rate rising to peak and falling to zero. It shuffles examples.
func (t *trainer[I]) run(ctx context.Context, encoded []encodedExample[I], epochs int, peak float64) error {
	params := t.net.Params()
	adam := nn.NewAdam(params)
	adam.Decay, adam.Clip = t.WeightDecay, 1
	batches := (len(encoded) + t.BatchSize - 1) / t.BatchSize
	for epoch, waited := 0, 0; epoch < epochs && waited < t.Patience; epoch++ {
		err := t.pass(ctx, encoded, func(batch int) {
			adam.Step(peak * nn.Schedule((float64(epoch*batches+batch)+0.5)/float64(epochs*batches)))
		})
		if err != nil {
			return err
		}
		if err := t.validate(ctx); err != nil {
			return err
		}
		waited++
		t.epoch.Number++
		if t.best == nil || len(t.validation) == 0 || t.epoch.ValidationLoss < t.bestLoss {
			t.best, t.bestLoss, waited = params.Weights(t.best), t.epoch.ValidationLoss, 0
			t.epoch.Best = t.epoch.Number
		}
		t.progress(t.epoch)
	}
	return params.SetWeights(t.best)
}

// pass learns from each example once, and calls step after each batch.
func (t *trainer[I]) pass(ctx context.Context, encoded []encodedExample[I], step func(batch int)) error {
	t.random.Shuffle(len(encoded), func(i, j int) { encoded[i], encoded[j] = encoded[j], encoded[i] })
	var missed float64
	for start := 0; start < len(encoded); start += t.BatchSize {
		inputs, logs := unzip(encoded[start:min(start+t.BatchSize, len(encoded))])
		predicted, err := t.net.Learn(inputs, logs)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		for i := range logs {
			missed += math.Abs(predicted[i] - logs[i])
		}
		step(start / t.BatchSize)
	}
	t.epoch.Examples, t.epoch.TrainLoss = len(encoded), missed/float64(len(encoded))
	return checkFinite(missed)
}

// validate measures the network on the validation examples.
func (t *trainer[I]) validate(ctx context.Context) error {
	if len(t.validation) == 0 {
		return nil
	}
	inputs, logs := unzip(t.validation)
	misses, err := inBatches(ctx, inputs, t.net.Predict)
	if err != nil {
		return err
	}
	var sum float64
	for i := range misses {
		misses[i] = math.Abs(max(misses[i], 0) - logs[i])
		sum += misses[i]
	}
	t.epoch.ValidationLoss, t.epoch.ValidationQError = sum/float64(len(misses)), fromLog(stats.Median(misses))
	return checkFinite(sum)
}

func checkFinite(loss float64) error {
	if math.IsNaN(loss) || math.IsInf(loss, 0) {
		return &Failure{Cause: "training diverged; try a lower learning_rate"}
	}
	return nil
}

// divergence warns of a training that ended far worse than one constant answer. A loss that rises and comes back is no fault.
func divergence(curve []Epoch, examples []Example) string {
	if len(curve) == 0 || len(examples) == 0 {
		return ""
	}
	logs := list.Map(examples, func(e Example) float64 { return logCount(e.Count) })
	median, ofConstant := stats.Median(logs), 0.0
	for _, log2 := range logs {
		ofConstant += math.Abs(log2-median) / float64(len(logs))
	}
	if last := curve[len(curve)-1]; last.TrainLoss > 2*ofConstant+3 {
		return fmt.Sprintf("training diverged: its loss ended at %.3g, where one constant answer has %.3g; try a lower learning_rate", last.TrainLoss, ofConstant)
	}
	return ""
}

func unzip[I any](encoded []encodedExample[I]) (inputs []I, logs []float64) {
	for _, l := range encoded {
		inputs, logs = append(inputs, l.input), append(logs, l.log2)
	}
	return inputs, logs
}

// inBatches predicts a few inputs at a time, so that a layer's rows stay in the cache.
func inBatches[I, O any](ctx context.Context, inputs []I, predict func([]I) ([]O, error)) ([]O, error) {
	const size = 16
	outputs := make([]O, 0, len(inputs))
	for batch := range slices.Chunk(inputs, size) {
		predicted, err := predict(batch)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		outputs = append(outputs, predicted...)
	}
	return outputs, nil
}

package models

import (
	"cmp"
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"sync"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/models/internal/nn"
)

// sizeCounter is a new neural counter, which reads a query's numbers of vertices and edges.
// Embedding descent gives it the keys epochs, batch_size and so on.
type sizeCounter struct {
	descent
	Width int `toml:"width"`
}

func newSize() Counter {
	return &sizeCounter{descent{Epochs: 300, BatchSize: 8, LearningRate: 0.03, Patience: 300}, 16}
}

func (*sizeCounter) Traits() Traits { return Traits{Kind: "size", Version: 1, Learns: true} }

func (c *sizeCounter) Validate() error {
	return cmp.Or(c.validate(), within("width", c.Width, 1, 1024))
}

func (c *sizeCounter) Fit(ctx context.Context, t Training) (Model, error) {
	random := rand.New(rand.NewPCG(t.Seed, 1))
	net, err := newSizeNetwork(c.Width, random)
	if err != nil {
		return nil, err
	}
	encode := func(examples []Example) (encoded []encodedExample[*graph.Pattern]) {
		for _, e := range examples {
			encoded = append(encoded, encodedExample[*graph.Pattern]{e.Pattern, logCount(e.Count)})
		}
		return encoded
	}
	training := &trainer[*graph.Pattern]{
		descent: c.descent, net: net, random: random, validation: encode(t.Validation), progress: t.Progress, epoch: Epoch{Planned: c.Epochs},
	}
	return net, training.run(ctx, encode(t.Train), c.Epochs, c.LearningRate)
}

func (c *sizeCounter) Restore(_ Setting, state []byte) (Model, error) {
	var weights nn.Floats
	if err := weights.UnmarshalText(state); err != nil {
		return nil, err
	}
	net, err := newSizeNetwork(c.Width, nil)
	if err != nil {
		return nil, err
	}
	return net, net.params.SetWeights(weights)
}

// sizeNetwork is both the network that the trainer fits and the model that it leaves.
type sizeNetwork struct {
	busy                 sync.Mutex // a model is asked from several threads
	params               nn.Params
	features, targets    nn.Matrix
	output               *nn.Node
	training, predicting *nn.Machine
}

// newSizeNetwork describes the forward pass. Gorgonia derives the backward pass from it.
func newSizeNetwork(width int, random *rand.Rand) (n *sizeNetwork, err error) {
	n = new(sizeNetwork)
	hidden := n.params.NewLinear(2, width, random).ReLU(nn.Input(&n.features))
	n.output = n.params.NewLinear(width, 1, random).Of(hidden)
	if n.training, err = nn.CompileTraining(nn.Huber(n.output, &n.targets, 1)); err != nil {
		return nil, err
	}
	n.predicting, err = nn.Compile(n.output)
	return n, err
}

func (n *sizeNetwork) Params() *nn.Params { return &n.params }

func (n *sizeNetwork) Learn(batch []*graph.Pattern, logs []float64) ([]float64, error) {
	n.targets.Resize(len(batch), 1)
	for i, log2 := range logs {
		n.targets.Data[i] = float32(log2)
	}
	return n.run(n.training, batch)
}

func (n *sizeNetwork) Predict(batch []*graph.Pattern) ([]float64, error) {
	return n.run(n.predicting, batch)
}

func (n *sizeNetwork) run(machine *nn.Machine, batch []*graph.Pattern) ([]float64, error) {
	n.features.Reset(0, 2)
	for _, p := range batch {
		n.features.AppendRows(float32(p.Order()), float32(len(p.Edges())))
	}
	if err := machine.Run(); err != nil {
		return nil, err
	}
	logs := make([]float64, len(batch))
	for i := range logs {
		logs[i] = float64(n.output.Value().Data[i])
	}
	return logs, nil
}

func (n *sizeNetwork) MarshalBinary() ([]byte, error) {
	return nn.Floats(n.params.Weights(nil)).MarshalText()
}

func (n *sizeNetwork) Estimate(ctx context.Context, queries []Query) ([]Estimate, error) {
	n.busy.Lock()
	defer n.busy.Unlock()
	return estimateEach(ctx, queries, func(q Query) Estimate {
		logs, err := n.Predict([]*graph.Pattern{q.Pattern})
		if err != nil {
			return Estimate{Err: err}
		}
		return Estimate{Value: fromLog(logs[0])}
	})
}

// The counter learns from paths of 2, 3 and 5 vertices, and is asked about one of 4.
func Example_newNeuralCounter() {
	ctx, query := context.Background(), pathInClique(4)
	model, err := Train(ctx, newSize(), Training{Graph: query.Graph, Train: []Example{
		{Query: pathInClique(2), Count: 20 * 19},
		{Query: pathInClique(3), Count: 20 * 19 * 18},
		{Query: pathInClique(5), Count: 20 * 19 * 18 * 17 * 16},
	}})
	if err != nil {
		log.Fatal(err)
	}
	estimates, err := model.Estimate(ctx, []Query{query})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("within a factor of 2:", math.Abs(math.Log2(estimates[0].Value/(20*19*18*17))) < 1)
	// Output: within a factor of 2: true
}

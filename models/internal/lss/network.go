package lss

import (
	"math"
	"math/rand/v2"

	"github.com/countercheck/countercheck/models/internal/nn"
)

const (
	// classes is the number of orders of magnitude. The last takes all larger counts.
	classes = 32
	// classWeight is the weight of the classifier's loss beside the regression's.
	classWeight = 0.5
	// logScale is the number of bits in one unit of the regression head.
	logScale = 8.0
	// featureBound bounds the first weights of the layers that read features.
	featureBound = 0.3
)

// Shape is the size of a network.
type Shape struct {
	Hops, Layers, Width, Heads int
	// MarkRoots tells the GIN which vertex of a tree is its root.
	MarkRoots bool
}

// Network holds the weights and the machines that use them. It is not safe for concurrent use.
type Network struct {
	params     nn.Params
	vertex     *nn.Param
	gin        []ginLayer
	keys       nn.Linear
	heads      *nn.Param
	hidden     nn.Linear
	regression nn.Linear
	classifier nn.Linear
	levels     Levels

	random               *rand.Rand
	treeSampler          treeSampler
	targets              nn.Matrix
	magnitudes           []int
	training, predicting pass
}

type ginLayer struct {
	edges         *nn.Param
	first, second nn.Linear
}

// pass is one compiled use of the network.
type pass struct {
	machine            *nn.Machine
	logs, logits, loss *nn.Node
}

// NewNetwork returns an untrained network that answers about the levels. Its weights, trees and dropout come from r.
func NewNetwork(v *Vocabulary, shape Shape, dropout float64, levels Levels, r *rand.Rand) (*Network, error) {
	n := &Network{levels: levels, random: r, treeSampler: treeSampler{
		hops: shape.Hops, typed: v.typedEdges(), markRoots: shape.MarkRoots, batch: batch{layers: make([]layerMaps, shape.Layers)},
		stateOf: map[string]int32{}, messageOf: map[uint64]int32{},
	}}
	ps, width := &n.params, shape.Width
	hiddenLayer := func(in int) nn.Linear {
		layer := ps.NewLinear(in, width, r)
		layer.W.Muon = true
		return layer
	}
	n.vertex = ps.New(v.rootColumn()+1, width, featureBound, r)
	for range shape.Layers {
		layer := ginLayer{first: hiddenLayer(width), second: hiddenLayer(width)}
		if v.typedEdges() {
			layer.edges = ps.New(v.edgeColumns(), width, featureBound, r)
		}
		n.gin = append(n.gin, layer)
	}
	n.keys = ps.NewLinear(width, width/2, r)
	n.heads = ps.New(width/2, shape.Heads, 1/math.Sqrt(float64(width/2)), r)
	n.hidden = hiddenLayer(shape.Heads * width)
	n.regression, n.classifier = ps.NewLinear(width, 1, r), ps.NewLinear(width, classes, r)
	n.regression.B.Value.Data[0] = float32(levels.start / logScale)

	n.training, n.predicting = n.describe(dropout), n.describe(0)
	var err error
	if n.training.machine, err = nn.CompileTraining(n.training.loss); err != nil {
		return nil, err
	}
	n.predicting.machine, err = nn.Compile(n.predicting.logs, n.predicting.logits)
	return n, err
}

func (n *Network) describe(dropout float64) pass {
	b := &n.treeSampler.batch
	h := b.vertexFeatures.Of(n.vertex.Node())
	for i, layer := range n.gin {
		maps := &b.layers[i]
		sum := maps.own.Of(h)
		if layer.edges != nil {
			messages := nn.Add(maps.senders.Of(h), maps.kinds.Of(b.edgeFeatures.Of(layer.edges.Node())))
			sum = nn.Add(sum, maps.inbox.Of(nn.ReLU(messages)))
		}
		h = layer.first.ReLU(sum)
		if i < len(n.gin)-1 {
			h = nn.Dropout(layer.second.Of(h), dropout, n.random)
		}
	}
	// The last layer's linear half commutes with the sum, and trees are far fewer than states.
	trees := n.gin[len(n.gin)-1].second.Of(b.readout.Of(h))
	scores := nn.MatMul(nn.Tanh(n.keys.Of(trees)), n.heads.Node())
	pooled := nn.Apply(&attention{ends: &b.ends}, scores, trees)
	hidden := n.hidden.ReLU(pooled)
	p := pass{logs: n.regression.Of(hidden), logits: n.classifier.Of(hidden)}
	p.loss = nn.AddScaled(nn.Huber(p.logs, &n.targets, float32(n.levels.quadraticUpTo()/logScale)), classWeight/logScale, nn.CrossEntropy(p.logits, &n.magnitudes))
	return p
}

// Params returns the weights.
func (n *Network) Params() *nn.Params { return &n.params }

// Learn adds the gradient for a batch with the given log2(count)s to the weights, and returns what it predicted.
func (n *Network) Learn(queries []*Query, logs []float64) ([]float64, error) {
	n.load(queries, logs)
	if err := n.training.machine.Run(); err != nil {
		return nil, err
	}
	predicted := make([]float64, len(queries))
	for i, x := range n.training.logs.Value().Data {
		predicted[i] = n.levels.of(queries[i].pattern.Order()) + logScale*float64(x)
	}
	return predicted, nil
}

func (n *Network) load(queries []*Query, logs []float64) {
	n.treeSampler.reset()
	n.targets.Resize(len(queries), 1)
	n.magnitudes = n.magnitudes[:0]
	for i, q := range queries {
		n.treeSampler.add(q, n.random)
		n.targets.Data[i] = float32((logs[i] - n.levels.of(q.pattern.Order())) / logScale)
		n.magnitudes = append(n.magnitudes, magnitude(logs[i]))
	}
}

// magnitude returns the class of a count: ⌈log10⌉, as in the paper.
func magnitude(log2 float64) int { return int(max(0, min(math.Ceil(log2*math.Log10(2)), classes-1))) }

// Prediction is the answer of both heads.
type Prediction struct {
	Log2 float64
	// Magnitudes holds the probability of each order of magnitude.
	Magnitudes [classes]float32
}

// Classify answers a batch. Each answer is the mean over several draws of the trees, the same draws in any batch.
func (n *Network) Classify(queries []*Query, draws int) ([]Prediction, error) {
	n.treeSampler.reset()
	for _, q := range queries {
		r := rand.New(rand.NewPCG(0, 0))
		for range draws {
			n.treeSampler.add(q, r)
		}
	}
	if err := n.predicting.machine.Run(); err != nil {
		return nil, err
	}
	predictions := make([]Prediction, len(queries))
	for i, q := range queries {
		predictions[i].Log2 = n.levels.of(q.pattern.Order())
	}
	for row, x := range n.predicting.logs.Value().Data {
		p, logits := &predictions[row/draws], n.predicting.logits.Value().Row(row)
		p.Log2 += logScale * float64(x) / float64(draws)
		nn.Softmax(logits)
		nn.Axpy(p.Magnitudes[:], 1/float32(draws), logits)
	}
	return predictions, nil
}

// Predict returns log2(count) for each query of a batch, from one draw of its trees.
func (n *Network) Predict(queries []*Query) ([]float64, error) {
	predictions, err := n.Classify(queries, 1)
	logs := make([]float64, len(predictions))
	for i, p := range predictions {
		logs[i] = p.Log2
	}
	return logs, err
}

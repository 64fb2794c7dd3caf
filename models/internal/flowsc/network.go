package flowsc

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/countercheck/countercheck/models/internal/nn"
)

const (
	// closeEnough is the error of ln(count) below which the loss turns quadratic.
	closeEnough = 0.2
	// sumScale and sizeScale bring logarithms near 1.
	sumScale, sizeScale = 0.25, 0.1
)

// Network maps inputs to log2(count). It is not safe for concurrent use.
type Network struct {
	params nn.Params
	heads  int
	random *rand.Rand
	// These weights serve every step.
	fromData, fromQuery          message
	embed, expand, contract      nn.Linear
	question, key, value, answer nn.Linear
	gate                         nn.Linear
	growth                       *nn.Param
	// These are the head's.
	first, second, last nn.Linear

	// Steps and programs are made when a query first needs them. All programs share the steps.
	steps    []*step
	programs [maxLayers]*program
	roots    nn.Sparse
	targets  nn.Matrix
}

// step computes one layer of each query in a batch. All queries end in the same step, so a shallow one begins late.
type step struct {
	layer
	blocks                  []block
	queryStates, dataStates *states
}

// program is the network for batches of one depth.
type program struct {
	logs, loss           *nn.Node
	training, predicting *nn.Machine
}

// NewNetwork returns a network whose width is a multiple of its heads. With a nil r its weights are zero.
func NewNetwork(width, heads int, r *rand.Rand) *Network {
	n := &Network{heads: heads, random: r}
	hidden := func(in, out int) nn.Linear {
		l := n.params.NewLinear(in, out, r)
		l.W.Muon = true
		return l
	}
	channels := 2*codes + width/2
	n.fromData, n.fromQuery = newMessage(&n.params, width, channels, r), newMessage(&n.params, width, channels, r)
	n.embed, n.expand, n.contract = n.params.NewLinear(featureCount, width, r), hidden(channels+featureCount, 2*width), hidden(2*width, width)
	n.question, n.key, n.value, n.answer = hidden(width, width), hidden(width, width), hidden(width, width), hidden(width, width)
	// The MLP begins by treating all codes alike.
	for c := range 2 * codes {
		copy(n.expand.W.Value.Row(c), n.expand.W.Value.Row(c/codes*codes))
	}
	// With equal weights, a candidate begins by attending to the query vertices that are like it.
	n.key.W.Value.CopyFrom(&n.question.W.Value)
	n.gate, n.growth = n.params.NewLinear(width, channels, nil), n.params.New(1, width, 0, nil)
	n.gate.W.Muon = true
	n.first, n.second, n.last = hidden(2*width+2, width), hidden(width, width/2), n.params.NewLinear(width/2, 1, nil)
	return n
}

func (n *Network) addStep() {
	s, below := new(step), new(step)
	if len(n.steps) > 0 {
		below = n.steps[len(n.steps)-1]
	}
	querySums, dataSums := n.fromQuery.sum(&s.query, below.queryStates), n.fromData.sum(&s.data, below.dataStates)
	query, data := n.perceptron(&s.query, querySums), n.perceptron(&s.data, dataSums)
	keys := nn.Normalise(query)
	attended := nn.Apply(&attention{heads: n.heads, blocks: &s.blocks}, n.question.Of(nn.Normalise(data)), n.key.Of(keys), n.value.Of(keys))
	s.queryStates, s.dataStates = n.sized(&s.query, query, querySums), n.sized(&s.data, nn.Add(data, n.answer.Of(attended)), dataSums)
	n.steps = append(n.steps, s)
}

// perceptron is the shared MLP, with a residual connection from the features.
func (n *Network) perceptron(s *side, sums *nn.Node) *nn.Node {
	features := nn.Input(&s.features)
	hidden := nn.LeakyReLU(n.expand.Of(nn.Join(nn.Times(sums, sumScale), features)), 0.01)
	return nn.Add(n.contract.Of(hidden), n.embed.Of(features))
}

// sized splits the results of a step into bounded vectors and their sizes. A size has a residual
// connection from each channel of the sum. Their gates are learned and begin shut, so no product is built in.
func (n *Network) sized(s *side, vectors, sums *nn.Node) *states {
	bounded := nn.Normalise(vectors)
	// AddScaled would round a column's last entries differently, and make an answer depend on its batch.
	sizes := nn.Add(nn.Score(vectors, n.growth.Node()), nn.Times(nn.Dots(n.gate.Of(bounded), sums), sizeScale))
	return &states{bounded, sizes, nn.Input(&s.features)}
}

func (n *Network) program(depth int) *program {
	for len(n.steps) < depth {
		n.addStep()
	}
	if n.programs[depth-1] == nil {
		query, data := n.steps[depth-1].queryStates, n.steps[depth-1].dataStates
		sizes := n.roots.Sources(data.sizes)
		size := n.roots.LogSum(sizes)
		joined := nn.Join(nn.Join(n.roots.Attend(data.vectors, sizes), query.vectors), nn.Times(nn.Join(size, query.sizes), sizeScale))
		logs := nn.Add(size, n.last.Of(n.second.ReLU(n.first.ReLU(joined))))
		n.programs[depth-1] = &program{logs: logs, loss: nn.Huber(logs, &n.targets, closeEnough)}
	}
	return n.programs[depth-1]
}

// load fills the inputs, and returns the program that reads them. With an r, each query's codes are shuffled.
func (n *Network) load(batch []*Input, r *rand.Rand) *program {
	depth := 1
	for _, in := range batch {
		depth = max(depth, len(in.layers))
	}
	p := n.program(depth)
	n.roots.Reset(0)
	for _, s := range n.steps[:depth] {
		s.query.reset()
		s.data.reset()
		s.blocks = s.blocks[:0]
	}
	for _, in := range batch {
		var below block
		numbers := numbering(r)
		for i := range in.layers {
			below = n.steps[depth-len(in.layers)+i].add(&in.layers[i], below, numbers)
		}
		n.roots.Append(&in.root, below.data)
	}
	return p
}

// numbering returns a number for each code. Training shuffles them, or the network would learn its queries by their codes.
func numbering(r *rand.Rand) []int32 {
	numbers := make([]int32, codes)
	for code := range numbers {
		numbers[code] = int32(code)
	}
	if r != nil {
		r.Shuffle(codes, func(i, j int) { numbers[i], numbers[j] = numbers[j], numbers[i] })
	}
	return numbers
}

// add appends a layer whose rows below begin at the given place, and returns where its own begin.
func (s *step) add(l *layer, below block, numbers []int32) block {
	start := block{s.data.features.Rows, s.query.features.Rows}
	s.query.extend(&l.query, below.query, numbers)
	s.data.extend(&l.data, below.data, numbers)
	s.blocks = append(s.blocks, block{s.data.features.Rows, s.query.features.Rows})
	return start
}

func (s *side) reset() {
	s.features.Reset(0, featureCount)
	s.below.Reset(0)
	s.beside.Reset(0)
}

func (s *side) extend(other *side, below int, numbers []int32) {
	for r := range other.features.Rows {
		var features [featureCount]float32
		row := other.features.Row(r)
		features[numbers[slices.Index(row, 1)]], features[codes] = 1, row[codes]
		s.features.AppendRows(features[:]...)
	}
	s.below.Append(&other.below, below)
	s.beside.AppendRenumbered(&other.beside, numbers)
}

// Params returns the weights.
func (n *Network) Params() *nn.Params { return &n.params }

// Learn adds the gradient for a batch with the given log2(count)s to the weights, and returns what it predicted.
func (n *Network) Learn(batch []*Input, logs []float64) (predicted []float64, err error) {
	p := n.load(batch, n.random)
	n.targets.Resize(len(batch), 1)
	for i, log2 := range logs {
		n.targets.Data[i] = float32(log2 * math.Ln2)
	}
	if p.training == nil {
		if p.training, err = nn.CompileTraining(p.loss); err != nil {
			return nil, err
		}
	}
	return p.run(p.training)
}

// Predict returns log2(count) for each query of a batch.
func (n *Network) Predict(batch []*Input) (predicted []float64, err error) {
	p := n.load(batch, nil)
	if p.predicting == nil {
		if p.predicting, err = nn.Compile(p.logs); err != nil {
			return nil, err
		}
	}
	return p.run(p.predicting)
}

func (p *program) run(m *nn.Machine) (logs []float64, err error) {
	if err := m.Run(); err != nil {
		return nil, err
	}
	for _, ln := range p.logs.Value().Data {
		logs = append(logs, float64(ln)/math.Ln2)
	}
	return logs, nil
}

package flowsc

import (
	"math"
	"math/rand/v2"

	"github.com/countercheck/countercheck/models/internal/nn"
)

// closeEnough is the error of ln(count) below which the loss turns quadratic.
const closeEnough = 0.2

// Network maps inputs to log2(count). It is not safe for concurrent use.
type Network struct {
	params nn.Params
	heads  int
	// These weights serve every step.
	embed, expand, contract      nn.Linear
	fromData, fromQuery          *nn.Param
	question, key, value, answer nn.Linear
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
	blocks []block
	// A candidate's state is a vector, and the logarithm of its size.
	queryStates, vectors, sizes *nn.Node
}

// program is the network for batches of one depth.
type program struct {
	logs, loss           *nn.Node
	training, predicting *nn.Machine
}

// NewNetwork returns a network whose width is a multiple of its heads. With a nil r its weights are zero.
func NewNetwork(width, heads int, r *rand.Rand) *Network {
	n := &Network{heads: heads}
	hidden := func(in, out int) nn.Linear {
		l := n.params.NewLinear(in, out, r)
		l.W.Muon = true
		return l
	}
	n.embed, n.expand, n.contract = n.params.NewLinear(featureCount, width, r), hidden(width, 2*width), hidden(2*width, width)
	n.fromData, n.fromQuery = n.params.New(width, width, 1/math.Sqrt(float64(width)), r), n.params.New(width, width, 1/math.Sqrt(float64(width)), r)
	n.fromData.Muon, n.fromQuery.Muon = true, true
	n.question, n.key, n.value, n.answer = hidden(width, width), hidden(width, width), hidden(width, width), hidden(width, width)
	n.growth = n.params.New(1, width, 0, nil)
	n.first, n.second, n.last = hidden(2*width+1, width), hidden(width, width/2), n.params.NewLinear(width/2, 1, nil)
	return n
}

func (n *Network) addStep() {
	s := new(step)
	query, data := n.embed.Of(nn.Input(&s.query)), n.embed.Of(nn.Input(&s.data))
	var inherited *nn.Node
	if len(n.steps) > 0 {
		below := n.steps[len(n.steps)-1]
		sizes := s.edges.Sources(below.sizes)
		inherited = s.dataSums.Of(s.edges.LogSum(sizes))
		query = nn.Add(query, nn.MatMul(s.querySums.Of(below.queryStates), n.fromQuery.Node()))
		data = nn.Add(data, nn.MatMul(s.dataSums.Of(s.edges.Attend(below.vectors, sizes)), n.fromData.Node()))
	}
	perceptron := func(x *nn.Node) *nn.Node { return n.contract.Of(nn.LeakyReLU(n.expand.Of(x), 0.01)) }
	s.queryStates, data = perceptron(query), perceptron(data)
	attended := nn.Apply(&attention{heads: n.heads, blocks: &s.blocks}, n.question.Of(data), n.key.Of(s.queryStates), n.value.Of(s.queryStates))
	s.vectors = nn.Add(data, n.answer.Of(attended))
	s.sizes = nn.Score(s.vectors, n.growth.Node())
	if inherited != nil {
		s.sizes = nn.Add(s.sizes, inherited)
	}
	n.steps = append(n.steps, s)
}

func (n *Network) program(depth int) *program {
	for len(n.steps) < depth {
		n.addStep()
	}
	if n.programs[depth-1] == nil {
		top := n.steps[depth-1]
		sizes := n.roots.Sources(top.sizes)
		size := n.roots.LogSum(sizes)
		joined := nn.Join(nn.Join(n.roots.Attend(top.vectors, sizes), top.queryStates), nn.Times(size, 0.1))
		logs := nn.Add(size, n.last.Of(n.second.ReLU(n.first.ReLU(joined))))
		n.programs[depth-1] = &program{logs: logs, loss: nn.Huber(logs, &n.targets, closeEnough)}
	}
	return n.programs[depth-1]
}

// load fills the inputs, and returns the program that reads them.
func (n *Network) load(batch []*Input) *program {
	depth := 1
	for _, in := range batch {
		depth = max(depth, len(in.layers))
	}
	p := n.program(depth)
	n.roots.Reset(0)
	for _, s := range n.steps[:depth] {
		s.query.Reset(0, featureCount)
		s.data.Reset(0, featureCount)
		s.querySums.Reset(0)
		s.edges.Reset(0)
		s.dataSums.Reset(0)
		s.blocks = s.blocks[:0]
	}
	for _, in := range batch {
		var below block
		for i := range in.layers {
			below = n.steps[depth-len(in.layers)+i].add(&in.layers[i], below)
		}
		n.roots.Append(&in.root, below.data)
	}
	return p
}

// add appends a layer whose rows below begin at the given place, and returns where its own begin.
func (s *step) add(l *layer, below block) block {
	start := block{s.data.Rows, s.query.Rows}
	s.query.AppendRows(l.query.Data...)
	s.data.AppendRows(l.data.Data...)
	s.querySums.Append(&l.querySums, below.query)
	s.dataSums.Append(&l.dataSums, s.edges.Rows)
	s.edges.Append(&l.edges, below.data)
	s.blocks = append(s.blocks, block{s.data.Rows, s.query.Rows})
	return start
}

// Params returns the weights.
func (n *Network) Params() *nn.Params { return &n.params }

// Learn adds the gradient for a batch with the given log2(count)s to the weights, and returns what it predicted.
func (n *Network) Learn(batch []*Input, logs []float64) (predicted []float64, err error) {
	p := n.load(batch)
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
	p := n.load(batch)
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

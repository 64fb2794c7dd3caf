package neursc

import (
	"math"
	"math/rand/v2"

	"github.com/countercheck/countercheck/models/internal/nn"
)

const (
	// closeEnough is the error of ln(count) below which the loss turns quadratic.
	closeEnough = 0.2
	// outputScale lets weights near 1 span the range of ln(count).
	outputScale = 8
)

// Network maps inputs to log2(count). It is not safe for concurrent use.
type Network struct {
	params nn.Params
	batch
	targets              nn.Matrix
	logs, loss           *nn.Node
	training, predicting *nn.Machine
	// critic is nil in the basic variant, and in a network that only answers.
	critic *critic
}

// NewNetwork returns the paper's network, or the basic one without attention and critic.
// Its answers begin near the typical log2(count). With a nil r its weights are zero, and it is only for answering.
func NewNetwork(width int, basic bool, typical float64, r *rand.Rand) (*Network, error) {
	n := new(Network)
	query := n.pairs.Of(n.gin(&n.query, &n.queryEdges, width, r))
	data := n.gin(&n.data, &n.dataEdges, width, r)
	var hidden *nn.Node
	if basic {
		hidden = nn.Join(n.pairSums.Of(query), n.dataSums.Of(data))
	} else {
		toQuery, toData := n.attention(width, r)
		query, data = nn.Join(query, toQuery), nn.Join(data, toData)
		hidden = n.hidden(4*width, 2*width, r).Of(nn.Join(n.pairSums.Of(query), n.dataSums.Of(data)))
	}
	hidden = n.hidden(2*width, width, r).ReLU(hidden)
	hidden = n.hidden(width, width/2, r).ReLU(hidden)
	last := n.params.NewLinear(width/2, 1, r)
	last.B.Value.Data[0] = float32(typical * math.Ln2 / outputScale)
	n.logs = n.total.LogSum(n.total.Sources(nn.Times(last.Of(hidden), outputScale)))
	var err error
	if n.predicting, err = nn.Compile(n.logs); err != nil || r == nil {
		return n, err
	}
	n.loss = nn.Huber(n.logs, &n.targets, closeEnough)
	if basic {
		n.training, err = nn.CompileTraining(n.loss)
		return n, err
	}
	if n.critic, err = newCritic(query, data, 2*width, r); err != nil {
		return nil, err
	}
	n.loss = nn.AddScaled(nn.Times(n.loss, 1-criticShare), -criticShare, n.critic.queryScore)
	n.training, err = nn.CompileTraining(n.loss, n.critic.dataScores)
	return n, err
}

func (n *Network) hidden(in, out int, r *rand.Rand) nn.Linear {
	l := n.params.NewLinear(in, out, r)
	l.W.Muon = true
	return l
}

// gin adds two layers of ReLU(Linear((1 + ε)·x + the neighbours' sum)).
func (n *Network) gin(s *side, edges *nn.Sparse, width int, r *rand.Rand) *nn.Node {
	layer := func(x, sums *nn.Node, in, out int) *nn.Node {
		own := n.params.New(1, 1, 0, nil)
		own.Value.Data[0] = 1
		return n.hidden(in, out, r).ReLU(nn.Add(nn.Scale(x, own.Node()), sums))
	}
	x := layer(nn.Input(&s.features), nn.Input(&s.sums), featureCount, 2*width)
	return layer(x, edges.Of(x), 2*width, width)
}

// attention adds one graph attention layer, in which each data row attends to the query vertices that it is a candidate of.
// As in the published code, nothing flows back, so a query vertex gets only the bias.
func (n *Network) attention(width int, r *rand.Rand) (pairs, data *nn.Node) {
	project, bound := n.hidden(featureCount, width, r), 1/math.Sqrt(float64(width))
	asSource, asTarget := n.params.New(1, width, bound, r), n.params.New(1, width, bound, r)
	query, data := project.Of(nn.Input(&n.query.features)), project.Of(nn.Input(&n.data.features))
	scores := nn.Add(n.roles.Sources(nn.Score(query, asSource.Node())), n.roles.Targets(nn.Score(data, asTarget.Node())))
	return n.pairs.Of(project.Of(nn.Times(nn.Input(&n.query.features), 0))), n.roles.Attend(query, nn.LeakyReLU(scores, 0.2))
}

// Params returns the weights. The critic's are not among them, since no answer depends on it.
func (n *Network) Params() *nn.Params { return &n.params }

// Learn adds the gradient for a batch with the given log2(count)s to the weights, and returns what it predicted.
// The critic takes a step of its own.
func (n *Network) Learn(inputs []*Input, logs []float64) ([]float64, error) {
	n.targets.Resize(len(inputs), 1)
	for i, log2 := range logs {
		n.targets.Data[i] = float32(log2 * math.Ln2)
	}
	n.load(inputs)
	if n.critic != nil {
		n.critic.prepare(n.components)
	}
	predicted, err := n.run(n.training)
	if err == nil && n.critic != nil {
		err = n.critic.learn(n.components)
	}
	return predicted, err
}

// Predict returns log2(count) for each query of a batch.
func (n *Network) Predict(inputs []*Input) ([]float64, error) {
	n.load(inputs)
	return n.run(n.predicting)
}

func (n *Network) run(m *nn.Machine) (logs []float64, err error) {
	if err := m.Run(); err != nil {
		return nil, err
	}
	for _, ln := range n.logs.Value().Data {
		logs = append(logs, float64(ln)/math.Ln2)
	}
	return logs, nil
}

package neursc

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/countercheck/countercheck/models/internal/nn"
)

// These are the published constants.
const (
	criticShare = 0.05
	criticRate  = 1e-3
	criticBound = 0.01
	criticSlope = 0.2
)

// critic learns to score data vertices above query vertices, while the network learns to raise the query vertices' scores.
// Its weights are clipped, so that the gap estimates the Wasserstein distance between the two kinds of states.
type critic struct {
	params        nn.Params
	first, second nn.Linear
	last          *nn.Param
	adam          *nn.Adam

	// These belong to the network's computation, in which the critic's weights are fixed.
	query, data, queryScore, dataScores *nn.Node
	mean                                nn.Sparse

	// states holds the states that the critic learns from, and gap takes their scores to its loss.
	states   nn.Matrix
	gap      nn.Sparse
	loss     *nn.Node
	training *nn.Machine
}

func newCritic(query, data *nn.Node, width int, r *rand.Rand) (*critic, error) {
	c := &critic{query: query, data: data}
	c.first, c.second, c.last = c.params.NewLinear(width, width, r), c.params.NewLinear(width, width, r), c.params.New(1, width, criticBound, r)
	c.params.Clamp(criticBound)
	c.adam = nn.NewAdam(&c.params)
	score := func(x *nn.Node, apply func(nn.Linear, *nn.Node) *nn.Node, last *nn.Node) *nn.Node {
		return nn.Score(nn.LeakyReLU(apply(c.second, nn.LeakyReLU(apply(c.first, x), criticSlope)), criticSlope), last)
	}
	c.queryScore = c.mean.Of(score(query, nn.Linear.Fixed, nn.Input(&c.last.Value)))
	c.dataScores = score(data, nn.Linear.Fixed, nn.Input(&c.last.Value))
	c.loss = c.gap.Of(score(nn.Input(&c.states), nn.Linear.Of, c.last.Node()))
	var err error
	c.training, err = nn.CompileTraining(c.loss)
	return c, err
}

// prepare must come before the network runs on a batch.
func (c *critic) prepare(components []component) {
	c.mean.Reset(1)
	pair := 0
	for _, part := range components {
		for range part.order {
			c.mean.Add(0, pair, 1/float32(part.order*len(components)))
			pair++
		}
	}
}

// learn takes one step on the batch that the network has just run: on each component's query vertices, and as many of its best-scored rows.
func (c *critic) learn(components []component) error {
	query, data, scores := c.query.Value(), c.data.Value(), c.dataScores.Value().Data
	c.states.Reset(0, query.Cols)
	c.gap.Reset(1)
	add := func(state []float32, weight float32) {
		c.gap.Add(0, c.states.Rows, weight/float32(len(components)))
		c.states.AppendRows(state...)
	}
	var best []int
	pair := 0
	for _, part := range components {
		for range part.order {
			add(query.Row(pair), 1/float32(part.order))
			pair++
		}
		best = best[:0]
		for row := part.start; row < part.end; row++ {
			at, _ := slices.BinarySearchFunc(best, row, func(a, b int) int { return cmp.Or(cmp.Compare(scores[b], scores[a]), a-b) })
			if at < part.order {
				best = slices.Insert(best[:min(len(best), part.order-1)], at, row)
			}
		}
		for _, row := range best {
			add(data.Row(row), -1/float32(len(best)))
		}
	}
	if err := c.training.Run(); err != nil {
		return err
	}
	c.adam.Step(criticRate)
	c.params.Clamp(criticBound)
	return nil
}

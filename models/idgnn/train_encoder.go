package idgnn

import (
	"context"
	"errors"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/models/internal/nn"
)

const (
	encoderBatch, encoderStates = 32, 4096 // states in a batch and in an epoch
	encoderRate                 = 5e-3
)

// comparison is a state's pattern paths with the data paths that were nearest when the epoch began.
type comparison struct {
	example
	pattern        *view
	matched        []graph.Vertex // of the pattern
	query, nearest [pathsCompared]path
	// unfit is a data vertex that cannot play the newest pattern vertex, or noVertex.
	unfit graph.Vertex
}

// fitEncoder alternates between finding the nearest paths and moving the embeddings.
// The minimum over paths has the gradient of the nearest, so only that one enters a batch.
func (t *trainer) fitEncoder(ctx context.Context) error {
	if !t.options.readsPaths() {
		return nil
	}
	b := newPathBatch(t.encoder, t.encoder.view(t.Graph), pathStride(t.options.Paths))
	loss := b.loss()
	machine, err := nn.CompileTraining(loss)
	if err != nil {
		return err
	}
	adam := nn.NewAdam(&t.encoder.params)
	adam.Clip = 1
	t.encoder.startOrdered()
	t.index = listPaths(pathSpace{paths: partition(t.Graph, t.options.Paths), stride: pathStride(t.options.Paths)}, t.Graph.Order())
	for epoch := range t.options.Epochs {
		comparisons, err := t.compare(ctx)
		if err != nil {
			return err
		}
		done, mean := 0.0, 0.0
		for chunk := range slices.Chunk(comparisons, encoderBatch) {
			b.fill(chunk)
			if err := errors.Join(machine.Run(), ctx.Err()); err != nil {
				return err
			}
			share := float64(len(chunk)) / float64(len(comparisons))
			adam.Step(encoderRate * nn.Schedule((float64(epoch)+done+share/2)/float64(t.options.Epochs)))
			done, mean = done+share, mean+share*float64(loss.Value().Data[0])
		}
		if math.IsNaN(mean) || math.IsInf(mean, 0) {
			return errDiverged
		}
		t.Progress("embeddings", epoch+1, mean)
	}
	return t.embedGraph(ctx, t.Graph)
}

// compare draws an epoch's states and finds their nearest paths under the present weights.
func (t *trainer) compare(ctx context.Context) ([]comparison, error) {
	drawn := t.drawStates()
	if err := t.embedAround(ctx, slices.Concat(drawn...)); err != nil {
		return nil, err
	}
	var all []comparison
	data := t.encoder.view(t.Graph)
	for at, examples := range drawn {
		p, err := t.bind(ctx, t.labelled[at].plan)
		if err != nil {
			return nil, err
		}
		for _, e := range examples {
			p.comparePaths(e.partial)
			c := comparison{example: e, pattern: p.pattern, matched: p.order[:len(e.partial)], query: p.stages[len(e.partial)].paths}
			c.unfit = t.drawUnfit(data, p.pattern, c.matched[len(c.matched)-1])
			for i, nearest := range p.nearest {
				c.nearest[i] = *nearest
			}
			all = append(all, c)
		}
	}
	t.random.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
	return all, nil
}

// drawStates returns some examples of each pattern, half of them dead.
func (t *trainer) drawStates() [][]example {
	// With more valid states than dead ones, the loss is least when all distances are 0.
	states := map[bool]float64{}
	for _, l := range t.labelled {
		for _, e := range l.examples {
			states[e.valid]++
		}
	}
	each := max(1, min(encoderStates/2, states[true], states[false]))
	drawn := make([][]example, len(t.labelled))
	for i, l := range t.labelled {
		for _, e := range l.examples {
			if t.random.Float64()*states[e.valid] < each {
				drawn[i] = append(drawn[i], e)
			}
		}
	}
	return drawn
}

// embedAround leaves an index that answers for these examples alone, so that an epoch's cost does not grow with the graph.
func (t *trainer) embedAround(ctx context.Context, examples []example) error {
	x := t.index
	x.newEmbeddings, x.newBundles = map[graph.Vertex][]float32{}, map[graph.Vertex]func() bundle{}
	for _, e := range examples {
		v := e.partial[len(e.partial)-1]
		x.newBundles[v] = sync.OnceValue(func() bundle { return x.newBundle(x.allThrough(v)) })
		for _, id := range compared(x.allThrough(v)) {
			for _, w := range x.path(id).vertices() {
				x.newEmbeddings[w] = nil
			}
		}
	}
	return t.embedAnew(ctx, x, t.Graph, slices.Sorted(maps.Keys(x.newEmbeddings)))
}

// pathBatch feeds comparisons to the margin loss.
type pathBatch struct {
	encoder        *encoder
	data           *view
	slots          int // rows for each path, which joinRows sets side by side
	egos           *egoBatch
	rows           map[center]int
	query, nearest nn.Sparse
	valid          []bool
}

type center struct {
	view   *view
	vertex graph.Vertex
}

func newPathBatch(e *encoder, data *view, stride int) *pathBatch {
	return &pathBatch{encoder: e, data: data, slots: pathWidth(stride) / dim, egos: e.newBatch(), rows: map[center]int{}}
}

func (b *pathBatch) loss() *nn.Node {
	vertices := b.encoder.node(b.egos)
	return nn.Apply(marginLoss{&b.valid}, nn.Apply(joinRows(b.slots), b.query.Of(vertices)), nn.Apply(joinRows(b.slots), b.nearest.Of(vertices)))
}

func (b *pathBatch) fill(comparisons []comparison) {
	b.egos.reset()
	b.query.Reset(0)
	b.nearest.Reset(0)
	b.valid = b.valid[:0]
	clear(b.rows)
	for _, c := range comparisons {
		for i := range c.query {
			b.addPath(&b.query, c.pattern, &c.query[i], c.matched)
			b.addPath(&b.nearest, b.data, &c.nearest[i], c.partial)
			b.valid = append(b.valid, c.valid)
		}
		for range pathsCompared { // so that vertices weigh as much as paths
			newest := len(c.partial) - 1
			if c.valid {
				b.addPair(c.pattern, c.matched[newest], c.partial[newest], true)
			}
			if c.unfit != noVertex {
				b.addPair(c.pattern, c.matched[newest], c.unfit, false)
			}
		}
	}
}

// addPair compares single vertices. States alone do not teach the order: after graded simulation the
// newest pair of a dead state is in order too, and the sampled paths of a valid one seldom hold its match.
func (b *pathBatch) addPair(pattern *view, u, v graph.Vertex, contained bool) {
	b.addPath(&b.query, pattern, &path{u, noVertex, noVertex}, nil)
	b.addPath(&b.nearest, b.data, &path{v, noVertex, noVertex}, nil)
	b.valid = append(b.valid, contained)
}

func (b *pathBatch) addPath(sum *nn.Sparse, v *view, p *path, matched []graph.Vertex) {
	for i, vertex := range p.vertices() {
		row, known := b.rows[center{v, vertex}]
		if !known {
			row = b.egos.add(v, vertex)
			b.rows[center{v, vertex}] = row
		}
		sum.Add(sum.Rows+i%b.slots, row, weightOf(vertex, matched))
	}
	sum.Rows += b.slots
}

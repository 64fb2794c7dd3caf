package idgnn

import (
	"context"
	"math/rand/v2"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/models/internal/nn"
)

const (
	// dim is the width of a vertex embedding and hidden that of the MLP. The kernels are made for them.
	dim, hidden = 16, 32
	// ceiling bounds an embedding's entries, whatever the degree.
	ceiling = 4
)

// encoder is the IDGNN.
type encoder struct {
	params   nn.Params
	channels channels
	labels   *nn.Param
	layers   []nn.Linear

	vertexLabels, edgeLabels map[string]int
}

// newEncoder draws the weights from r, or leaves them zero if it is nil.
func newEncoder(s subject, o Options, r *rand.Rand) *encoder {
	e := &encoder{
		channels:     channels{sides: 1, edgeLabels: min(len(s.EdgeLabels), maxEdgeChannels), senders: 2},
		vertexLabels: numbered(s.VertexLabels), edgeLabels: numbered(s.EdgeLabels),
	}
	if s.Directed {
		e.channels.sides = 2
	}
	if o.PlainGNN {
		e.channels.senders = 1
	}
	if len(s.EdgeLabels) == 1 {
		e.edgeLabels[graph.Wildcard] = 0
	}
	e.labels = e.params.New(len(s.VertexLabels), dim, 1, r)
	for range o.Layers {
		e.layers = append(e.layers, e.params.NewLinear(e.channels.count()*dim, dim, r))
	}
	return e
}

func numbered(texts []string) map[string]int {
	numbers := make(map[string]int, len(texts))
	for i, text := range texts {
		numbers[text] = i
	}
	return numbers
}

func (e *encoder) view(g *graph.Graph) *view {
	translate := func(d *graph.Dictionary, known map[string]int) []int {
		numbers := make([]int, d.Len())
		for l := range numbers {
			var ok bool
			if numbers[l], ok = known[d.Text(graph.Label(l))]; !ok {
				numbers[l] = -1
			}
		}
		return numbers
	}
	return &view{g, translate(g.VertexLabels(), e.vertexLabels), translate(g.EdgeLabels(), e.edgeLabels)}
}

// patternView numbers the vertices as the pattern does.
func (e *encoder) patternView(p *graph.Pattern) (*view, error) {
	builder := graph.Builder{Directed: p.Directed()}
	for _, vertex := range p.Vertices() {
		builder.AddVertex("", vertex.Label)
	}
	for _, edge := range p.Edges() {
		builder.AddEdge(graph.Vertex(edge.From), graph.Vertex(edge.To), edge.Label)
	}
	g, _, err := builder.Build()
	if err != nil {
		return nil, err
	}
	return e.view(g), nil
}

func (e *encoder) newBatch() *egoBatch { return newEgoBatch(e.channels, len(e.layers)) }

// node returns the embeddings of the batch's centres, for Gorgonia.
func (e *encoder) node(b *egoBatch) *nn.Node {
	h := e.labels.Node()
	for l, layer := range e.layers {
		sums := nn.Apply(joinRows(e.channels.count()), b.layers[l].Of(h))
		h = nn.Apply(saturate{}, layer.Of(sums))
	}
	return h
}

// embed returns the embeddings of the given vertices, one after another. It is node without Gorgonia.
func (e *encoder) embed(ctx context.Context, v *view, vertices []graph.Vertex) ([]float32, error) {
	const batchRows = 1024
	table := make([]float32, 0, len(vertices)*dim)
	var (
		sums, next nn.Matrix
		gemm       nn.Gemm
	)
	for b := e.newBatch(); len(vertices) > 0 && ctx.Err() == nil; b.reset() {
		centers := 0
		for ; centers < len(vertices) && b.rows(1) < batchRows; centers++ {
			b.add(v, vertices[centers])
		}
		h := &e.labels.Value
		for l, layer := range e.layers {
			b.layers[l].Mul(&sums, h)
			sums.Rows, sums.Cols = b.rows(l+1), layer.W.Value.Rows
			next.Resize(sums.Rows, dim)
			for row := range next.Rows {
				copy(next.Row(row), layer.B.Value.Data)
			}
			gemm.AB(&next, &sums, &layer.W.Value)
			saturateAll(next.Data)
			h = &next
		}
		table, vertices = append(table, h.Data[:centers*dim]...), vertices[centers:]
	}
	return table, ctx.Err()
}

func (e *encoder) embedAll(ctx context.Context, v *view) ([]float32, error) {
	return e.embed(ctx, v, allVertices(v.Graph))
}

func allVertices(g *graph.Graph) []graph.Vertex {
	vertices := make([]graph.Vertex, g.Order())
	for v := range vertices {
		vertices[v] = graph.Vertex(v)
	}
	return vertices
}

// classifier is the MLP. Its two outputs are the logits of dead and valid.
type classifier struct {
	params              nn.Params
	first, second, last nn.Linear
}

func newClassifier(o Options, r *rand.Rand) *classifier {
	j := &classifier{}
	j.first = j.params.NewLinear(inputWidth(o), hidden, r)
	j.second = j.params.NewLinear(hidden, hidden, r)
	j.last = j.params.NewLinear(hidden, 2, r)
	return j
}

func (j *classifier) node(inputs *nn.Matrix) *nn.Node {
	return j.last.Of(j.second.ReLU(j.first.ReLU(nn.Input(inputs))))
}

// logOdds is node for one row, without Gorgonia or allocation.
func (j *classifier) logOdds(k kernels, input []float32) float32 {
	var a, b [hidden]float32
	k.layer(&a, input, j.first.W.Value.Data, j.first.B.Value.Data)
	k.layer(&b, a[:], j.second.W.Value.Data, j.second.B.Value.Data)
	weights, bias := (*[2 * hidden]float32)(j.last.W.Value.Data), j.last.B.Value.Data
	logOdds := bias[1] - bias[0]
	for i, x := range &b {
		logOdds += x * (weights[2*i+1] - weights[2*i])
	}
	return logOdds
}

// Package flowsc is FlowSC (Guo et al., VLDB 2025): a network that passes states up the breadth-first
// layers of a query's candidates, as the dynamic programme that counts trees passes numbers.
//
// The published sums grow with the count, beyond what a float32 or a training can bear. Here a state is a vector
// and the logarithm of its size. States are summed along each query edge, and the sizes of different edges multiply.
package flowsc

import (
	"context"
	"math"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/models/internal/candidates"
	"github.com/countercheck/countercheck/models/internal/nn"
)

// maxLayers bounds the network's depth. Query vertices that lie deeper join the last layer.
const maxLayers = 32

// Input is a query and its candidates as the network reads them. Its size does not grow with the graph.
type Input struct {
	// layers begins with the deepest.
	layers []layer
	// root has one row, which sums the last layer's rows.
	root nn.Sparse
}

// layer holds the query vertices at one distance from the root, and the rows that stand for their candidates.
type layer struct {
	query, data nn.Matrix
	// querySums takes the query vertices of the layer below to those of this one.
	querySums nn.Sparse
	// edges takes the rows of the layer below to one sum for each row and query edge, and dataSums adds those up for each row.
	edges, dataSums nn.Sparse
}

// Encode filters the query's candidates, and returns nil if that proves the count to be 0.
// The candidates of a query vertex get at most the given number of rows.
func Encode(ctx context.Context, g *graph.Graph, p *graph.Pattern, semantics graph.Semantics, rows int) (*Input, error) {
	space, err := candidates.BipartitePlus(ctx, g, p, semantics)
	if space == nil {
		return nil, err
	}
	root := 0
	for u, set := range space.Sets {
		if len(set) > len(space.Sets[root]) {
			root = u
		}
	}
	vertices, layers := layOut(p, root)
	e := &encoder{space: space, vertices: vertices, limit: rows, rows: make([]rowSet, p.Order()), seen: make([]int, g.Order()), kinds: map[uint64]int32{}}
	in := &Input{layers: make([]layer, len(layers))}
	for i := range in.layers {
		l := &in.layers[i]
		l.query.Cols, l.data.Cols = featureCount, featureCount
		for _, u := range layers[len(layers)-1-i] {
			l.addQueryVertex(vertices, u)
			if !e.addCandidates(l, u) || ctx.Err() != nil {
				return nil, ctx.Err()
			}
		}
	}
	in.root.Reset(1)
	for row, members := range e.rows[root].members {
		in.root.Add(0, row, float32(members))
	}
	return in, nil
}

// queryVertex is a query vertex's place in the layers.
type queryVertex struct {
	depth, position int
	// label counts from 1 within the query.
	label int
	// parents is the number of neighbours in the layer above. Each gets an equal share of this vertex.
	parents       int
	below, beside []neighbour
}

// neighbour is a query vertex, and its position among another's neighbours.
type neighbour struct{ vertex, link int }

func layOut(p *graph.Pattern, root int) (vertices []queryVertex, layers [][]int) {
	vertices = make([]queryVertex, p.Order())
	labels := map[string]int{}
	for u, vertex := range p.Vertices() {
		if labels[vertex.Label] == 0 {
			labels[vertex.Label] = len(labels) + 1
		}
		vertices[u] = queryVertex{depth: -1, label: labels[vertex.Label]}
	}
	vertices[root].depth = 0
	for queue := []int{root}; len(queue) > 0; queue = queue[1:] {
		u := &vertices[queue[0]]
		if u.depth == len(layers) {
			layers = append(layers, nil)
		}
		u.position = len(layers[u.depth])
		layers[u.depth] = append(layers[u.depth], queue[0])
		for link, w := range p.Neighbors(queue[0]) {
			if vertices[w].depth < 0 {
				vertices[w].depth = min(u.depth+1, maxLayers-1)
				queue = append(queue, w)
			}
			switch vertices[w].depth - u.depth {
			case 0:
				u.beside = append(u.beside, neighbour{w, link})
			case 1:
				u.below = append(u.below, neighbour{w, link})
				vertices[w].parents++
			}
		}
	}
	return vertices, layers
}

// The features are a vertex's label, and what normalising takes from its sums: the numbers of their terms.
const (
	ownLabel = iota
	labelsBeside
	edgesBelow
	edgesShared
	edgesBeside
	// These sum ln(the number of candidate edges) over query edges of the three kinds.
	degreesBelow
	degreesShared
	degreesBeside
	// These are ln(1 + the number of distinct neighbours).
	neighboursBelow
	neighboursBeside
	featureCount
)

type features [featureCount]float32

func logOf(n int) float32 { return float32(math.Log(float64(n))) }

// featuresOf returns those of a query vertex, which is like a candidate with one edge for each query edge.
func featuresOf(vertices []queryVertex, u int) (f features) {
	vertex := &vertices[u]
	f[ownLabel] = logOf(vertex.label) / 4
	for _, w := range vertex.beside {
		f[labelsBeside] += logOf(vertices[w.vertex].label) / 4 / float32(len(vertex.beside))
	}
	for _, w := range vertex.below {
		f[edgesShared] += 1 - 1/float32(vertices[w.vertex].parents)
	}
	f[edgesBelow], f[edgesBeside] = float32(len(vertex.below))/2, float32(len(vertex.beside))/2
	f[neighboursBelow], f[neighboursBeside] = logOf(1+len(vertex.below)), logOf(1+len(vertex.beside))
	return f
}

func (l *layer) addQueryVertex(vertices []queryVertex, u int) {
	for _, w := range vertices[u].below {
		l.querySums.Add(l.query.Rows, vertices[w.vertex].position, 1/float32(vertices[w.vertex].parents))
	}
	f := featuresOf(vertices, u)
	l.query.AppendRows(f[:]...)
	l.querySums.Rows++
}

// addRow adds the row that candidate i of u stands for.
func (e *encoder) addRow(l *layer, u, i int, f features) {
	vertex := &e.vertices[u]
	for _, w := range vertex.below {
		below, parents := &e.rows[w.vertex], e.vertices[w.vertex].parents
		e.sorted = e.sorted[:0]
		for _, j := range e.space.Links[u][w.link].Row(i) {
			if row := below.of[j]; row != none {
				e.sorted = append(e.sorted, row)
			}
		}
		slices.Sort(e.sorted)
		for start, end := 0, 0; start < len(e.sorted); start = end {
			for end < len(e.sorted) && e.sorted[end] == e.sorted[start] {
				end++
			}
			l.edges.Add(l.edges.Rows, below.first+int(e.sorted[start]), float32(end-start))
		}
		l.dataSums.Add(l.data.Rows, l.edges.Rows, 1/float32(parents))
		l.edges.Rows++
		if parents == 1 {
			f[degreesBelow] += logOf(len(e.sorted)) / 2
		} else {
			f[degreesShared] += logOf(len(e.sorted)) / 2
		}
	}
	for _, w := range vertex.beside {
		f[degreesBeside] += logOf(len(e.space.Links[u][w.link].Row(i))) / 2
	}
	f[neighboursBelow], f[neighboursBeside] = logOf(1+e.distinct(u, i, vertex.below)), logOf(1+e.distinct(u, i, vertex.beside))
	l.data.AppendRows(f[:]...)
	l.dataSums.Rows++
}

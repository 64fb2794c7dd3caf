// Package flowsc is FlowSC (Guo et al., VLDB 2025): a network that passes states up the breadth-first
// layers of a query and of its candidates. A vertex knows only its label, and takes one sum over itself and
// its neighbours in its own layer and the layer below. Nothing says which query edge a neighbour serves.
//
// The published sums grow with the count, beyond what a float32 or a training can bear.
// Here a state is a vector and the logarithm of its size, and each channel of a sum is kept as a logarithm.
package flowsc

import (
	"context"
	"math"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/models/internal/candidates"
	"github.com/countercheck/countercheck/models/internal/nn"
)

const (
	// maxLayers bounds the network's depth. Query vertices that lie deeper join the last layer.
	maxLayers = 32
	// A label's code is its number within the query, modulo codes.
	codes = 16
	// A row's features are its code, one-hot, and the logarithm of its sum's number of terms.
	featureCount = codes + 1
)

// Input is a query and its candidates as the network reads them. Its size does not grow with the graph.
type Input struct {
	// layers begins with the deepest.
	layers []layer
	// root has one row, which sums the last layer's rows.
	root nn.Sparse
}

// layer holds the query vertices at one distance from the root, and the rows that stand for the union of their candidates.
type layer struct{ query, data side }

// side is the query's or the data's half of a layer.
type side struct {
	features nn.Matrix
	// These are the two parts of each row's sum. Below reads the rows of the layer below.
	// Beside reads codes, since the states in a row's own layer are still raw.
	below, beside nn.Sparse
}

// neighbourhood is all that the network learns of one vertex.
type neighbourhood struct {
	code int
	// below holds the row of each neighbour in the layer below.
	below []int32
	// beside counts the neighbours in the vertex's own layer by their codes.
	beside [codes]int
}

func (n *neighbourhood) reset(code int) { *n = neighbourhood{code: code, below: n.below[:0]} }

// add adds a row. It sorts n.below.
func (s *side) add(n *neighbourhood) {
	row, terms := s.below.Rows, len(n.below)
	slices.Sort(n.below)
	for start, end := 0, 0; start < len(n.below); start = end {
		for end < len(n.below) && n.below[end] == n.below[start] {
			end++
		}
		s.below.Add(row, int(n.below[start]), float32(end-start))
	}
	beside := n.beside
	beside[n.code]++
	for code, count := range beside {
		if count > 0 {
			s.beside.Add(row, code, float32(count))
			terms += count
		}
	}
	var features [featureCount]float32
	features[n.code], features[codes] = 1, float32(math.Log(float64(terms)))
	s.features.Cols = featureCount
	s.features.AppendRows(features[:]...)
	s.below.Rows++
	s.beside.Rows++
}

// Encode filters the query's candidates, and returns nil if that proves the count to be 0.
// A layer gets at most the given number of rows for each of its query vertices.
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
	e := newEncoder(space, vertices, g.Order(), rows)
	in := &Input{layers: make([]layer, len(layers))}
	for i := range in.layers {
		l, members := &in.layers[i], layers[len(layers)-1-i]
		for _, u := range members {
			l.query.add(neighbourhoodOf(vertices, u))
		}
		e.addLayer(&l.data, members)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	in.root.Reset(1)
	for row, r := range e.own.rows {
		in.root.Add(0, row, float32(r.members))
	}
	return in, nil
}

// queryVertex is a query vertex's place in the layers.
type queryVertex struct {
	depth, position, code int
	below, beside         []neighbour
}

// neighbour is a query vertex, and its position among another's neighbours.
type neighbour struct{ vertex, link int }

// layOut numbers labels as the search meets them, so that those of one layer seldom share a code.
func layOut(p *graph.Pattern, root int) (vertices []queryVertex, layers [][]int) {
	vertices = slices.Repeat([]queryVertex{{depth: -1}}, p.Order())
	vertices[root].depth = 0
	labels, numbers := p.Vertices(), map[string]int{}
	for queue := []int{root}; len(queue) > 0; queue = queue[1:] {
		u, label := &vertices[queue[0]], labels[queue[0]].Label
		if _, known := numbers[label]; !known {
			numbers[label] = len(numbers)
		}
		if u.depth == len(layers) {
			layers = append(layers, nil)
		}
		u.position, u.code = len(layers[u.depth]), numbers[label]%codes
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
			}
		}
	}
	return vertices, layers
}

func neighbourhoodOf(vertices []queryVertex, u int) *neighbourhood {
	n := &neighbourhood{code: vertices[u].code}
	for _, w := range vertices[u].below {
		n.below = append(n.below, int32(vertices[w.vertex].position))
	}
	for _, w := range vertices[u].beside {
		n.beside[vertices[w.vertex].code]++
	}
	return n
}

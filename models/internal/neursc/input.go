// Package neursc is NeurSC (Wang et al., SIGMOD 2022).
//
// It takes the subgraph that a query's candidates induce, and estimates the count in each connected component. One
// GIN reads the query and another the component, and a graph attention layer joins query vertices with their candidates.
// In training, a Wasserstein critic draws the query vertices' states towards those of data vertices.
package neursc

import (
	"cmp"
	"context"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/models/internal/candidates"
	"github.com/countercheck/countercheck/models/internal/nn"
)

// Input is a query and its candidates as the network reads them. Its size does not grow with the graph.
type Input struct {
	query, data []vertex
	// ends says where each component's rows end.
	ends []int
	maps
}

// maps join five kinds of rows: queries, query vertices, components, data rows, and pairs of a component and a query vertex.
type maps struct {
	queryEdges, dataEdges nn.Sparse
	// pairs repeats the query's vertices for each component.
	pairs nn.Sparse
	// roles takes query vertices to the data rows that are their candidates.
	roles nn.Sparse
	// pairSums and dataSums take pairs and data rows to components, and total takes those to queries.
	pairSums, dataSums, total nn.Sparse
}

// Encode filters the query's candidates, and returns nil if that proves the count to be 0.
// Its components share about the given number of rows.
func Encode(ctx context.Context, g *graph.Graph, p *graph.Pattern, semantics graph.Semantics, labels Labels, rows int) (*Input, error) {
	sets, err := candidates.GraphQL(ctx, g, p, semantics)
	if sets == nil {
		return nil, err
	}
	s, fewest := induce(g, sets), p.Order()
	if semantics == graph.Homo {
		fewest = 1
	}
	parts, weights := sample(s.components(p.Order(), fewest))
	if len(parts) == 0 {
		return nil, nil
	}
	e := &encoder{Input: new(Input), substructure: s, labels: make([]uint16, len(s.vertices)), rowOf: make([]int32, len(s.vertices))}
	for v, original := range s.vertices {
		e.labels[v] = labels[g.VertexLabels().Text(g.Label(original))]
	}
	e.coder = newCoder(&s.adjacency, e.labels)
	e.addQuery(p, labels)
	vertices := 0
	for _, part := range parts {
		vertices += len(part)
	}
	e.data = make([]vertex, 0, min(vertices, rows+len(parts)*fewestRows))
	e.total.Reset(1)
	for i, part := range parts {
		e.total.Add(0, i, float32(weights[i]))
		e.addComponent(part, min(len(part), max(fewestRows, rows*len(part)/vertices)))
	}
	return e.Input, ctx.Err()
}

// fewestRows keeps a small component from being blurred because another is large.
const fewestRows = 16

func (in *Input) addQuery(p *graph.Pattern, labels Labels) {
	edges, numbers := &adjacency{starts: []int{0}}, make([]uint16, p.Order())
	in.queryEdges.Reset(p.Order())
	for u, vertex := range p.Vertices() {
		numbers[u] = labels[vertex.Label]
		around := p.Neighbors(u)
		for _, w := range around {
			edges.to = append(edges.to, int32(w))
			in.queryEdges.Add(u, w, sumScale(len(around))/float32(len(around)))
		}
		edges.starts = append(edges.starts, len(edges.to))
	}
	c := newCoder(edges, numbers)
	for u := range int32(p.Order()) {
		in.query = append(in.query, c.vertex(u))
	}
}

type encoder struct {
	*Input
	substructure *substructure
	coder        *coder
	labels       []uint16
	rowOf        []int32
}

// addComponent gives a component the given number of rows. If that is fewer than its
// vertices, it sorts them so that like ones meet, and the middle one of each run stands for the run.
func (e *encoder) addComponent(part []int32, rows int) {
	s, first := e.substructure, len(e.data)
	if rows < len(part) {
		slices.SortFunc(part, func(a, b int32) int {
			return cmp.Or(cmp.Compare(e.labels[a], e.labels[b]), cmp.Compare(len(s.around(a)), len(s.around(b))), cmp.Compare(a, b))
		})
	}
	for i := range rows {
		for _, v := range run(part, i, rows) {
			e.rowOf[v] = int32(first + i)
		}
	}
	var around []int32
	share := sumScale(len(part)) / float32(len(part)) * readoutScale
	for i := range rows {
		alike := run(part, i, rows)
		v := alike[len(alike)/2]
		e.data, around = append(e.data, e.coder.vertex(v)), around[:0]
		for _, x := range s.around(v) {
			around = append(around, e.rowOf[x])
		}
		if rows < len(part) {
			slices.Sort(around)
		}
		addRow(&e.dataEdges, around, e.data[first+i].scale/float32(max(len(around), 1)))
		addRow(&e.roles, s.roles.around(v), 1)
		e.dataSums.Add(e.dataSums.Rows, first+i, share*float32(len(alike)))
	}
	for u := range e.query {
		e.pairSums.Add(e.pairSums.Rows, e.pairs.Rows, readoutScale)
		addRow(&e.pairs, []int32{int32(u)}, 1)
	}
	e.dataSums.Rows++
	e.pairSums.Rows++
	e.ends = append(e.ends, len(e.data))
}

// readoutScale brings the sums over a component near 1.
const readoutScale = 0.125

// addRow adds a row that sums the given ones. Repeats that follow each other become one term.
func addRow(s *nn.Sparse, from []int32, weight float32) {
	for start, end := 0, 0; start < len(from); start = end {
		for end < len(from) && from[end] == from[start] {
			end++
		}
		s.Add(s.Rows, int(from[start]), weight*float32(end-start))
	}
	s.Rows++
}

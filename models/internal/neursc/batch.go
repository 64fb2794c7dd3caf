package neursc

import "github.com/countercheck/countercheck/models/internal/nn"

// side holds the features of some vertices, and the sums of their neighbours' features.
type side struct{ features, sums nn.Matrix }

func (s *side) resize(rows int) {
	s.features.Resize(rows, featureCount)
	s.sums.Resize(rows, featureCount)
}

func (s *side) set(first int, vertices []vertex) {
	for i := range vertices {
		vertices[i].unpack(s.features.Row(first+i), s.sums.Row(first+i))
	}
}

// batch is some inputs, one below the other.
type batch struct {
	query, data side
	maps
	components []component
}

// component is a range of data rows, and the order of its query.
type component struct{ start, end, order int }

func (b *batch) load(inputs []*Input) {
	queryRows, dataRows := 0, 0
	for _, in := range inputs {
		queryRows, dataRows = queryRows+len(in.query), dataRows+len(in.data)
	}
	b.query.resize(queryRows)
	b.data.resize(dataRows)
	b.components = b.components[:0]
	for _, s := range []*nn.Sparse{&b.queryEdges, &b.dataEdges, &b.pairs, &b.roles, &b.pairSums, &b.dataSums, &b.total} {
		s.Reset(0)
	}
	for _, in := range inputs {
		query, data, pairs, components := b.queryEdges.Rows, b.dataEdges.Rows, b.pairs.Rows, len(b.components)
		b.query.set(query, in.query)
		b.data.set(data, in.data)
		b.queryEdges.Append(&in.queryEdges, query)
		b.dataEdges.Append(&in.dataEdges, data)
		b.pairs.Append(&in.pairs, query)
		b.roles.Append(&in.roles, query)
		b.pairSums.Append(&in.pairSums, pairs)
		b.dataSums.Append(&in.dataSums, data)
		b.total.Append(&in.total, components)
		start := data
		for _, end := range in.ends {
			b.components = append(b.components, component{start, data + end, len(in.query)})
			start = data + end
		}
	}
}

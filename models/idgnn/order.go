package idgnn

import "github.com/countercheck/countercheck/graph"

// covers reports whether data vertex v has the label of pattern vertex u, and as many neighbours of each label.
// If not, the surroundings of u are no subgraph of those of v.
func covers(data *view, v graph.Vertex, pattern *view, u graph.Vertex) bool {
	if own := pattern.label(u); own >= 0 && own != data.label(v) {
		return false
	}
	for side := range 2 {
		spare := map[int]int{}
		for _, w := range pattern.row(u, side) {
			spare[pattern.label(w)]--
		}
		for _, w := range data.row(v, side) {
			if _, needed := spare[data.label(w)]; needed {
				spare[data.label(w)]++
			}
		}
		for label, n := range spare {
			if label >= 0 && n < 0 {
				return false
			}
		}
	}
	return true
}

// drawUnfit returns a data vertex that does not cover u, or noVertex. It prefers one of the same label, which is harder to tell.
func (t *trainer) drawUnfit(data, pattern *view, u graph.Vertex) graph.Vertex {
	const tries = 4
	label, known := data.VertexLabels().Lookup(pattern.VertexLabels().Text(pattern.Label(u)))
	for try := range tries {
		v := graph.Vertex(t.random.IntN(data.Order()))
		if known && try < tries-1 && len(data.WithLabel(label)) > 0 {
			v = data.WithLabel(label)[t.random.IntN(len(data.WithLabel(label)))]
		}
		if !covers(data, v, pattern, u) {
			return v
		}
	}
	return noVertex
}

// startOrdered lets each dimension begin as a count of a few labels, with no negative weight. A further
// neighbour can then only raise an embedding, so training starts with a subgraph's below the graph's.
// The weights do not stay bound to that: such embeddings cannot reject what graded simulation has accepted.
func (e *encoder) startOrdered() {
	const noise, count = 0.1, 2
	clear(e.labels.Value.Data)
	for label := range e.labels.Value.Rows {
		e.labels.Value.Row(label)[label%dim] = 1
	}
	for l, layer := range e.layers {
		for row := range layer.W.Value.Rows {
			weights := layer.W.Value.Row(row)
			for i, w := range weights {
				weights[i] = noise * max(w, 0)
			}
			if l == 0 || row < dim {
				weights[row%dim] += count
			}
		}
	}
}

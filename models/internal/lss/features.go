// Package lss is the network of the Learned Sketch for Subgraph counting (Zhao et al., SIGMOD 2021).
//
// A query becomes one breadth-first tree for each of its vertices. A GIN reads
// each tree, self-attention pools the trees, and two heads give log2(count) and
// the count's order of magnitude. The trees of a query overlap heavily, so each
// distinct neighbourhood in them is computed once and shared.
package lss

import (
	"errors"
	"math"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/models/internal/nn"
)

const (
	// informationScale brings -log2(frequency) near 1.
	informationScale = 0.25
	// rootMark is the feature that sets a tree's root apart.
	rootMark = 2
)

// Vocabulary is all that LSS knows of the data graph.
type Vocabulary struct {
	Directed bool   `json:"directed"`
	Vertices Labels `json:"vertices"`
	Edges    Labels `json:"edges"`
	// Frequencies is false if vertices are described by their embeddings alone.
	Frequencies bool `json:"frequencies"`
	// Embeddings has Dimension numbers for each vertex label, in the order of Vertices.
	Dimension  int       `json:"dimension"`
	Embeddings nn.Floats `json:"embeddings"`
}

// Labels describes the labels that occur in a graph, by their text.
type Labels map[string]Label

// Label is a label's number in its graph, and the share of vertices or edges that carry it.
type Label struct {
	Number    int     `json:"number"`
	Frequency float64 `json:"frequency"`
}

// NewVocabulary describes g without its changes. Embeddings, by vertex label, may be nil.
func NewVocabulary(g *graph.Graph, frequencies bool, embeddings *nn.Matrix) *Vocabulary {
	g = g.Clean()
	v := &Vocabulary{
		Directed:    g.Directed(),
		Frequencies: frequencies,
		Vertices:    newLabels(g.VertexLabels(), g.Order(), func(l graph.Label) int { return len(g.WithLabel(l)) }),
		Edges:       newLabels(g.EdgeLabels(), g.Size(), g.EdgesWithLabel),
	}
	if embeddings != nil {
		v.Dimension, v.Embeddings = embeddings.Cols, embeddings.Data
	}
	return v
}

func newLabels(d *graph.Dictionary, total int, count func(graph.Label) int) Labels {
	labels := Labels{}
	for l := range graph.Label(d.Len()) {
		labels[d.Text(l)] = Label{int(l), float64(max(count(l), 1)) / float64(max(total, 1))}
	}
	return labels
}

// Check refuses a vocabulary that was not written by NewVocabulary.
func (v *Vocabulary) Check() error {
	valid := v.Dimension >= 0 && v.Dimension <= len(v.Embeddings) && len(v.Embeddings) == v.Dimension*len(v.Vertices)
	for _, labels := range []Labels{v.Vertices, v.Edges} {
		for _, l := range labels {
			valid = valid && l.Number >= 0 && l.Number < len(labels) && l.Frequency > 0
		}
	}
	if !valid {
		return errors.New("its labels are malformed")
	}
	return nil
}

// Knows reports whether the graph has every label of p. If not, p has no embedding.
func (v *Vocabulary) Knows(p *graph.Pattern) bool {
	known := true
	for _, vertex := range p.Vertices() {
		known = known && v.Vertices.knows(vertex.Label)
	}
	for _, e := range p.Edges() {
		known = known && v.Edges.knows(e.Label)
	}
	return known
}

func (ls Labels) knows(text string) bool {
	_, known := ls[text]
	return known || text == graph.Wildcard
}

// The first feature columns are shared by all labels, and let the network answer
// for a label that no training query had. Then comes a column for each label.
const (
	constantColumn = iota
	informationColumn
	sharedColumns
)

func (ls Labels) columns() int { return sharedColumns + len(ls) }

// describe writes a label's features into a row, from the given column on. The paper
// puts the frequency in the label's own column of a vector of ones; the first layer
// can turn either form into the other. A wildcard has only the constant.
func (ls Labels) describe(features *nn.Sparse, row, first int, text string) {
	features.Add(row, first+constantColumn, 1)
	if l, known := ls[text]; known && text != graph.Wildcard {
		features.Add(row, first+informationColumn, float32(-informationScale*math.Log2(l.Frequency)))
		features.Add(row, first+sharedColumns+l.Number, 1)
	}
}

// rootColumn follows the labels' and the embeddings' columns, and is the last.
func (v *Vocabulary) rootColumn() int { return v.Vertices.columns() + v.Dimension }

func (v *Vocabulary) describeVertex(features *nn.Sparse, row int, text string) {
	if v.Frequencies {
		v.Vertices.describe(features, row, 0, text)
	} else {
		features.Add(row, constantColumn, 1)
	}
	if l, known := v.Vertices[text]; known && text != graph.Wildcard {
		for i, x := range v.Embeddings[l.Number*v.Dimension:][:v.Dimension] {
			features.Add(row, v.Vertices.columns()+i, x)
		}
	}
}

// typedEdges reports whether edges differ, so that messages must say which edge they cross.
func (v *Vocabulary) typedEdges() bool { return v.Directed || len(v.Edges) > 1 }

// edgeColumns has one set of columns for each direction.
func (v *Vocabulary) edgeColumns() int { return 2 * v.Edges.columns() }

func (v *Vocabulary) describeEdge(features *nn.Sparse, row int, kind edgeKind) {
	first := 0
	if kind.against {
		first = v.Edges.columns()
	}
	v.Edges.describe(features, row, first, kind.label)
}

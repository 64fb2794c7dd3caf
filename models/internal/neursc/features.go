package neursc

import (
	"cmp"
	"math"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/models/internal/nn"
)

// A vertex's code is the binary digits of its label and degree, with the degree's logarithm as the last.
// Its features are its code and the mean code of its neighbours.
const (
	digits       = 16
	codeWidth    = 2 * digits
	featureCount = 2 * codeWidth
)

// Labels numbers vertex labels from 1. Wildcards and labels that it lacks have the number 0.
type Labels map[string]uint16

// LabelsOf numbers a graph's labels, the commonest first.
func LabelsOf(g *graph.Graph) Labels {
	order := make([]graph.Label, g.VertexLabels().Len())
	for l := range order {
		order[l] = graph.Label(l)
	}
	slices.SortStableFunc(order, func(a, b graph.Label) int { return cmp.Compare(len(g.WithLabel(b)), len(g.WithLabel(a))) })
	labels := Labels{}
	for i, l := range order[:min(len(order), math.MaxUint16)] {
		labels[g.VertexLabels().Text(l)] = uint16(i + 1)
	}
	return labels
}

// sumScale is what a sum of n terms is scaled to, as a multiple of their mean.
func sumScale(n int) float32 { return float32(math.Log2(float64(1 + n))) }

// coder holds the codes of a graph's vertices.
type coder struct {
	*adjacency
	codes, means nn.Matrix
}

func newCoder(a *adjacency, labels []uint16) *coder {
	c := &coder{adjacency: a}
	c.codes.Reset(len(labels), codeWidth)
	c.means.Reset(len(labels), codeWidth)
	for v, label := range labels {
		code, degree := c.codes.Row(v), min(len(a.around(int32(v))), 1<<(digits-1)-1)
		for d := range digits {
			code[d], code[digits+d] = float32(label>>d&1), float32(degree>>d&1)
		}
		code[codeWidth-1] = sumScale(degree) / 4
	}
	for v := range labels {
		c.mean(c.means.Row(v), &c.codes, int32(v))
	}
	return c
}

func (c *coder) mean(dst []float32, of *nn.Matrix, v int32) {
	around := c.around(v)
	for _, x := range around {
		nn.Axpy(dst, 1/float32(len(around)), of.Row(int(x)))
	}
}

// vertex is all that the first layer needs of a vertex and its neighbours.
type vertex struct {
	// codes holds its code, its neighbours' mean code, and their mean of that, as multiples of 1/codeUnit.
	codes [3 * codeWidth]uint16
	scale float32
}

// codeUnit lets codes of up to 4 fit in 16 bits, which halves the memory of a training.
const codeUnit = 1 << 13

func (c *coder) vertex(v int32) (packed vertex) {
	var codes [3 * codeWidth]float32
	copy(codes[:], c.codes.Row(int(v)))
	copy(codes[codeWidth:], c.means.Row(int(v)))
	c.mean(codes[2*codeWidth:], &c.means, v)
	for i, x := range &codes {
		packed.codes[i] = uint16(x*codeUnit + 0.5)
	}
	packed.scale = sumScale(len(c.around(v)))
	return packed
}

// unpack writes the vertex's features, and the scaled sum of its neighbours' features.
func (v *vertex) unpack(features, sum []float32) {
	var codes [3 * codeWidth]float32
	for i, x := range &v.codes {
		codes[i] = float32(x) * (1.0 / codeUnit)
	}
	copy(features, codes[:])
	clear(sum)
	nn.Axpy(sum, v.scale, codes[codeWidth:])
}

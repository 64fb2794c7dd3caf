package nn

import (
	"math"
	"slices"
)

// Terms is a map with positive weights, and the logarithms of the rows that it reads.
type Terms struct {
	Map  *Sparse
	Logs *Node
}

// LogOfSum returns, for each column apart, ln(1 + Σ weight·exp(log)) over a row's terms in all parts.
// The maps have equally many rows, and their inputs equally many columns.
func LogOfSum(parts ...Terms) *Node {
	op := &logOfSum{powers: make([][]float64, len(parts))}
	var inputs []*Node
	for _, part := range parts {
		op.maps, inputs = append(op.maps, part.Map), append(inputs, part.Logs)
	}
	return Apply(op, inputs...)
}

// highestLog keeps a sum within a float64. Larger terms are cut to it, but keep their gradient so that they can come back.
const highestLog = 600

type logOfSum struct {
	maps         []*Sparse
	powers       [][]float64
	sums, slopes []float64
}

func zeros(memory []float64, n int) []float64 {
	memory = slices.Grow(memory[:0], n)[:n]
	clear(memory)
	return memory
}

// addWideRows is addRows for float64.
func addWideRows(dst, src []float64, cols int, to, from []int32, weights []float32) {
	for i, weight := range weights {
		sum, w := dst[int(to[i])*cols:][:cols], float64(weight)
		for c, x := range src[int(from[i])*cols:][:len(sum)] {
			sum[c] += w * x
		}
	}
}

func (l *logOfSum) Forward(out *Matrix, in []*Matrix) {
	out.Reset(l.maps[0].Rows, in[0].Cols)
	l.sums = zeros(l.sums, len(out.Data))
	for part, s := range l.maps {
		powers := zeros(l.powers[part], len(in[part].Data))
		for i, x := range in[part].Data {
			if x > lowestLogit {
				powers[i] = math.Exp(float64(min(x, highestLog)))
			}
		}
		l.powers[part] = powers
		addWideRows(l.sums, powers, out.Cols, s.to, s.from, s.weight)
	}
	for i, sum := range l.sums {
		if 1+sum > 1 {
			out.Data[i] = float32(math.Log(1 + sum))
		}
	}
}

func (l *logOfSum) Backward(dIn []*Matrix, dOut, _ *Matrix, _ []*Matrix) {
	for i, slope := range dOut.Data {
		l.sums[i] = float64(slope) / (1 + l.sums[i])
	}
	for part, s := range l.maps {
		if dIn[part] == nil {
			continue
		}
		l.slopes = zeros(l.slopes, len(l.powers[part]))
		addWideRows(l.slopes, l.sums, dOut.Cols, s.from, s.to, s.weight)
		for i, power := range l.powers[part] {
			dIn[part].Data[i] += flush(float32(power * l.slopes[i]))
		}
	}
}

package flowsc

import (
	"math"

	"github.com/countercheck/countercheck/models/internal/nn"
)

// block is where one query's rows end in a step: those of its candidates, and those of its own vertices.
type block struct{ data, query int }

// attention lets each candidate attend to the vertices of its own query. Its inputs are the
// candidates' questions, and the query vertices' keys and values. Each head has an equal run of the columns.
type attention struct {
	heads  int
	blocks *[]block
	// weights holds a matrix for each block, with a column for each head and query vertex.
	weights                       []nn.Matrix
	keys, values, slopes, dSpread nn.Matrix
	gemm                          nn.Gemm
}

func rows(m *nn.Matrix, start, end int) *nn.Matrix {
	return &nn.Matrix{Rows: end - start, Cols: m.Cols, Data: m.Data[start*m.Cols : end*m.Cols]}
}

// spread gives each head its own copy of the rows, scaled, and zero outside the head's columns, so that
// one product serves all heads. It pads the rows to a multiple of 8, for the kernels.
func (a *attention) spread(dst, src *nn.Matrix, factor float32) {
	dst.Reset((a.heads*src.Rows+7)&^7, src.Cols)
	width := src.Cols / a.heads
	for i := range a.heads * src.Rows {
		first := i / src.Rows * width
		nn.Axpy(dst.Row(i)[first:first+width], factor, src.Row(i % src.Rows)[first:])
	}
}

// collect adds the gradient of what spread gave to that of its source.
func (a *attention) collect(dSrc, dDst *nn.Matrix, factor float32) {
	width := dSrc.Cols / a.heads
	for i := range a.heads * dSrc.Rows {
		first := i / dSrc.Rows * width
		nn.Axpy(dSrc.Row(i % dSrc.Rows)[first:first+width], factor, dDst.Row(i)[first:])
	}
}

// load spreads a block's keys and values, and returns the factor of the keys.
func (a *attention) load(in []*nn.Matrix, start, end block) float32 {
	factor := float32(1 / math.Sqrt(float64(in[1].Cols/a.heads)))
	a.spread(&a.keys, rows(in[1], start.query, end.query), factor)
	a.spread(&a.values, rows(in[2], start.query, end.query), 1)
	return factor
}

func (a *attention) Forward(out *nn.Matrix, in []*nn.Matrix) {
	out.Reset(in[0].Rows, in[0].Cols)
	for len(a.weights) < len(*a.blocks) {
		a.weights = append(a.weights, nn.Matrix{})
	}
	var start block
	for b, end := range *a.blocks {
		a.load(in, start, end)
		weights, vertices := &a.weights[b], end.query-start.query
		weights.Reset(end.data-start.data, a.keys.Rows)
		a.gemm.ABt(weights, rows(in[0], start.data, end.data), &a.keys)
		for r := range weights.Rows {
			for h := range a.heads {
				if head := weights.Row(r)[h*vertices : (h+1)*vertices]; vertices == 1 {
					head[0] = 1
				} else {
					nn.Softmax(head)
				}
			}
		}
		a.gemm.AB(rows(out, start.data, end.data), weights, &a.values)
		start = end
	}
}

func (a *attention) Backward(dIn []*nn.Matrix, dOut, _ *nn.Matrix, in []*nn.Matrix) {
	var start block
	for b, end := range *a.blocks {
		factor := a.load(in, start, end)
		weights, vertices, dMeans := &a.weights[b], end.query-start.query, rows(dOut, start.data, end.data)
		a.dSpread.Reset(a.values.Rows, a.values.Cols)
		a.gemm.AtB(&a.dSpread, weights, dMeans)
		a.collect(rows(dIn[2], start.query, end.query), &a.dSpread, 1)

		a.slopes.Reset(weights.Rows, weights.Cols)
		a.gemm.ABt(&a.slopes, dMeans, &a.values)
		for r := range weights.Rows {
			for h := range a.heads {
				head, slopes := weights.Row(r)[h*vertices:(h+1)*vertices], a.slopes.Row(r)[h*vertices:]
				mean := nn.Dot(head, slopes)
				for i, w := range head {
					slopes[i] = w * (slopes[i] - mean)
				}
			}
		}
		a.gemm.AB(rows(dIn[0], start.data, end.data), &a.slopes, &a.keys)
		clear(a.dSpread.Data)
		a.gemm.AtB(&a.dSpread, &a.slopes, rows(in[0], start.data, end.data))
		a.collect(rows(dIn[1], start.query, end.query), &a.dSpread, factor)
		start = end
	}
}

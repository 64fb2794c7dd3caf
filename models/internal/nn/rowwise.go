package nn

import "math"

// LeakyReLU returns x where it is positive, and slope·x elsewhere.
func LeakyReLU(x *Node, slope float32) *Node { return Apply(leakyReLU(slope), x) }

type leakyReLU float32

// Forward uses that the result is (1 - slope)·ReLU(x) + slope·x, for which there are kernels.
func (slope leakyReLU) Forward(out *Matrix, in []*Matrix) {
	out.Reset(in[0].Rows, in[0].Cols)
	Axpy(out.Data, float32(1-slope), in[0].Data)
	keepPositive(out.Data, in[0].Data)
	Axpy(out.Data, float32(slope), in[0].Data)
}

func (slope leakyReLU) Backward(dIn []*Matrix, dOut, _ *Matrix, in []*Matrix) {
	Axpy(dIn[0].Data, float32(slope), dOut.Data)
	keepPositive(dOut.Data, in[0].Data)
	Axpy(dIn[0].Data, float32(1-slope), dOut.Data)
}

// Join returns the rows of a and b side by side.
func Join(a, b *Node) *Node { return Apply(join{}, a, b) }

type join struct{}

func (join) Forward(out *Matrix, in []*Matrix) {
	out.Resize(in[0].Rows, in[0].Cols+in[1].Cols)
	for r := range out.Rows {
		row := out.Row(r)
		copy(row[copy(row, in[0].Row(r)):], in[1].Row(r))
	}
}

func (join) Backward(dIn []*Matrix, dOut, _ *Matrix, in []*Matrix) {
	for side, start := range [2]int{0, in[0].Cols} {
		for r := 0; dIn[side] != nil && r < dOut.Rows; r++ {
			Axpy(dIn[side].Row(r), 1, dOut.Row(r)[start:])
		}
	}
}

// Score returns the column of the inner products of x's rows with the one row of w.
// It is several times faster than a product with one column.
func Score(x, w *Node) *Node { return Apply(score{}, x, w) }

type score struct{}

func (score) Forward(out *Matrix, in []*Matrix) {
	out.Resize(in[0].Rows, 1)
	for r := range out.Data {
		out.Data[r] = Dot(in[0].Row(r), in[1].Data)
	}
}

func (score) Backward(dIn []*Matrix, dOut, _ *Matrix, in []*Matrix) {
	for r, slope := range dOut.Data {
		if dIn[0] != nil {
			Axpy(dIn[0].Row(r), slope, in[1].Data)
		}
		if dIn[1] != nil {
			Axpy(dIn[1].Data, slope, in[0].Row(r))
		}
	}
}

// Scale returns x times the one entry of factor.
func Scale(x, factor *Node) *Node { return Apply(scale{}, x, factor) }

// Times returns x times a constant.
func Times(x *Node, factor float32) *Node {
	return Scale(x, Input(&Matrix{Rows: 1, Cols: 1, Data: []float32{factor}}))
}

type scale struct{}

func (scale) Forward(out *Matrix, in []*Matrix) {
	out.Reset(in[0].Rows, in[0].Cols)
	Axpy(out.Data, in[1].Data[0], in[0].Data)
}

func (scale) Backward(dIn []*Matrix, dOut, _ *Matrix, in []*Matrix) {
	if dIn[0] != nil {
		Axpy(dIn[0].Data, in[1].Data[0], dOut.Data)
	}
	if dIn[1] != nil {
		dIn[1].Data[0] += Dot(dOut.Data, in[0].Data)
	}
}

// Dots returns the column of the inner products of each row of a with the same row of b.
func Dots(a, b *Node) *Node { return Apply(dots{}, a, b) }

type dots struct{}

func (dots) Forward(out *Matrix, in []*Matrix) {
	out.Resize(in[0].Rows, 1)
	for r := range out.Data {
		out.Data[r] = Dot(in[0].Row(r), in[1].Row(r))
	}
}

func (dots) Backward(dIn []*Matrix, dOut, _ *Matrix, in []*Matrix) {
	for side, d := range dIn {
		for r := 0; d != nil && r < d.Rows; r++ {
			Axpy(d.Row(r), dOut.Data[r], in[1-side].Row(r))
		}
	}
}

// Normalise divides each row by the root of 1 plus its mean square. Small rows pass, and large ones are bounded.
func Normalise(x *Node) *Node { return Apply(normalise{}, x) }

type normalise struct{}

func (normalise) factor(row []float32) float32 {
	return float32(1 / math.Sqrt(float64(1+Dot(row, row)/float32(len(row)))))
}

func (n normalise) Forward(out *Matrix, in []*Matrix) {
	out.Reset(in[0].Rows, in[0].Cols)
	for r := range out.Rows {
		Axpy(out.Row(r), n.factor(in[0].Row(r)), in[0].Row(r))
	}
}

func (n normalise) Backward(dIn []*Matrix, dOut, out *Matrix, in []*Matrix) {
	for r := range out.Rows {
		slope, row := dOut.Row(r), out.Row(r)
		Axpy(slope, -Dot(slope, row)/float32(len(row)), row)
		Axpy(dIn[0].Row(r), n.factor(in[0].Row(r)), slope)
	}
}

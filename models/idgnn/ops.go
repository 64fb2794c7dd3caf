package idgnn

import "github.com/countercheck/countercheck/models/internal/nn"

// joinRows sets each so many rows side by side.
type joinRows int

func (n joinRows) Forward(out *nn.Matrix, in []*nn.Matrix) {
	out.Resize(in[0].Rows/int(n), in[0].Cols*int(n))
	copy(out.Data, in[0].Data)
}

func (joinRows) Backward(dIn []*nn.Matrix, dOut, _ *nn.Matrix, _ []*nn.Matrix) {
	nn.Axpy(dIn[0].Data, 1, dOut.Data)
}

// saturate is a ReLU that levels off at the ceiling. Summed messages keep the
// order of embeddings, which a mean would not, and this keeps hubs in range.
type saturate struct{}

func saturateAll(values []float32) {
	for i, x := range values {
		x = max(x, 0)
		values[i] = ceiling * x / (ceiling + x)
	}
}

func (saturate) Forward(out *nn.Matrix, in []*nn.Matrix) {
	out.CopyFrom(in[0])
	saturateAll(out.Data)
}

func (saturate) Backward(dIn []*nn.Matrix, dOut, out *nn.Matrix, _ []*nn.Matrix) {
	for i, y := range out.Data {
		if y > 0 {
			dIn[0].Data[i] += dOut.Data[i] * (1 - y/ceiling) * (1 - y/ceiling)
		}
	}
}

// margin is the distance that a dead state's paths should keep: the paper's α.
const margin = 1

// marginLoss takes a row for each pattern path and one for its nearest data path. With d their one-sided
// Chebyshev distance, it is the mean of max(0, d)² where the state is valid and of max(0, margin - d) where it is dead.
// The paper has max(0, d)² in that term too, which leaves a dead state no gradient while it looks valid.
type marginLoss struct{ valid *[]bool }

func marginTerm(d float32, valid bool) (loss, slope float32) {
	switch {
	case valid && d > 0:
		return d * d, 2 * d
	case !valid && d < margin:
		return margin - d, -1
	}
	return 0, 0
}

func (m marginLoss) Forward(out *nn.Matrix, in []*nn.Matrix) {
	var sum float32
	for row, valid := range *m.valid {
		_, d := widestGap(in[0].Row(row), in[1].Row(row))
		loss, _ := marginTerm(d, valid)
		sum += loss
	}
	out.Resize(1, 1)
	out.Data[0] = sum / float32(len(*m.valid))
}

func (m marginLoss) Backward(dIn []*nn.Matrix, dOut, _ *nn.Matrix, in []*nn.Matrix) {
	for row, valid := range *m.valid {
		i, d := widestGap(in[0].Row(row), in[1].Row(row))
		_, slope := marginTerm(d, valid)
		slope *= dOut.Data[0] / float32(len(*m.valid))
		dIn[0].Row(row)[i] += slope
		dIn[1].Row(row)[i] -= slope
	}
}

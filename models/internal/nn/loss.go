package nn

import (
	"math"
	"slices"
)

// Huber returns the mean loss of x against target: half the squared error
// divided by delta up to an error of delta, and growing like the error beyond.
func Huber(x *Node, target *Matrix, delta float32) *Node { return Apply(huber{target, delta}, x) }

type huber struct {
	target *Matrix
	delta  float32
}

func (h huber) Forward(out *Matrix, in []*Matrix) {
	var sum float64
	for i, x := range in[0].Data {
		miss := math.Abs(float64(x - h.target.Data[i]))
		near := min(miss, float64(h.delta))
		sum += near*near/(2*float64(h.delta)) + miss - near
	}
	setMean(out, sum, len(in[0].Data))
}

func (h huber) Backward(dIn []*Matrix, dOut, _ *Matrix, in []*Matrix) {
	share := dOut.Data[0] / float32(len(in[0].Data))
	for i, x := range in[0].Data {
		dIn[0].Data[i] += share * max(-1, min(1, (x-h.target.Data[i])/h.delta))
	}
}

// CrossEntropy returns the mean negative log-likelihood of each row's class under the softmax of its logits.
func CrossEntropy(logits *Node, classes *[]int) *Node {
	return Apply(&crossEntropy{classes: classes}, logits)
}

type crossEntropy struct {
	classes       *[]int
	probabilities Matrix
}

func (c *crossEntropy) Forward(out *Matrix, in []*Matrix) {
	c.probabilities.CopyFrom(in[0])
	var sum float64
	for r, class := range *c.classes {
		sum += Softmax(c.probabilities.Row(r)) - float64(in[0].Row(r)[class])
	}
	setMean(out, sum, in[0].Rows)
}

func (c *crossEntropy) Backward(dIn []*Matrix, dOut, _ *Matrix, in []*Matrix) {
	share := dOut.Data[0] / float32(in[0].Rows)
	Axpy(dIn[0].Data, share, c.probabilities.Data)
	for r, class := range *c.classes {
		dIn[0].Row(r)[class] -= share
	}
}

func setMean(out *Matrix, sum float64, n int) {
	out.Resize(1, 1)
	out.Data[0] = float32(sum / float64(max(n, 1)))
}

// No probability falls below e^lowestLogit, which keeps gradients clear of denormal numbers.
const lowestLogit = -30

// Softmax turns logits into probabilities in place, and returns the log of the sum of their exponentials.
func Softmax(x []float32) float64 {
	top := slices.Max(x)
	var sum float32
	for i := range x {
		x[i] = float32(math.Exp(float64(max(x[i]-top, lowestLogit))))
		sum += x[i]
	}
	for i := range x {
		x[i] /= sum
	}
	return float64(top) + math.Log(float64(sum))
}

package nn

import "math"

//go:generate go run -tags generate ./gen -out kernels_amd64.s -stubs stubs_amd64.go -pkg nn

// instructionSet says which kernels run. Each has a plain twin, which also finishes what is left of a slice.
type instructionSet int

const (
	plain instructionSet = iota
	// sse has kernels for matrix products alone.
	sse
	avx
	avx512
)

// lanes is the number of floats in an AVX vector.
const lanes = 8

// level is the best set that the processor has. Only tests change it.
var level = detect()

// vectorPart returns how many of n floats the vector kernels take.
func vectorPart(n int) int {
	if level < avx {
		return 0
	}
	return n &^ (lanes - 1)
}

// Axpy adds factor·x to y, which is no longer than x.
func Axpy(y []float32, factor float32, x []float32) {
	x = x[:len(y)]
	n := vectorPart(len(y))
	if n > 0 {
		axpyAVX(&y[0], &x[0], n, factor)
	}
	axpyPlain(y[n:], factor, x[n:])
}

func axpyPlain(y []float32, factor float32, x []float32) {
	x = x[:len(y)]
	for i := range y {
		y[i] += factor * x[i]
	}
}

// Dot returns the inner product of x and y, which is no shorter.
func Dot(x, y []float32) float32 {
	y = y[:len(x)]
	var sum float32
	n := vectorPart(len(x))
	if n > 0 {
		sum = dotAVX(&x[0], &y[0], n)
	}
	for i := n; i < len(x); i++ {
		sum += x[i] * y[i]
	}
	return sum
}

// keepPositive zeroes x wherever gate is zero or below. With gate = x it is a ReLU.
func keepPositive(x, gate []float32) {
	gate = gate[:len(x)]
	n := vectorPart(len(x))
	if n > 0 {
		keepPositiveAVX(&x[0], &gate[0], n)
	}
	for i := n; i < len(x); i++ {
		if gate[i] <= 0 {
			x[i] = 0
		}
	}
}

// addRows adds weight[i] times row from[i] of src to row to[i] of dst.
func addRows(dst, src *Matrix, to, from []int32, weight []float32) {
	if len(to) == 0 || dst.Cols == 0 {
		return
	}
	if vectorPart(dst.Cols) < dst.Cols {
		for i, w := range weight {
			Axpy(dst.Row(int(to[i])), w, src.Row(int(from[i])))
		}
		return
	}
	for i := range to {
		if uint(to[i]) >= uint(dst.Rows) || uint(from[i]) >= uint(src.Rows) {
			panic("a sparse map names a row that does not exist")
		}
	}
	addRowsAVX(&dst.Data[0], &src.Data[0], &to[0], &from[0], &weight[0], len(to), 4*dst.Cols)
}

func adamUpdate(weight, grad, mean, square []float32, s *adamStep) {
	n := vectorPart(len(weight))
	if n > 0 {
		adamAVX(&weight[0], &grad[0], &mean[0], &square[0], n, &s.scale)
	}
	for i := n; i < len(weight); i++ {
		g := flush(grad[i] * s.scale)
		grad[i] = 0
		mean[i] = flush(s.beta1*mean[i] + s.rest1*g)
		square[i] = flush(s.beta2*square[i] + s.rest2*g*g)
		weight[i] = flush(s.keep*weight[i] - s.rate*mean[i]/(float32(math.Sqrt(float64(square[i])))+s.epsilon))
	}
}

func flush(x float32) float32 {
	if -negligible < x && x < negligible {
		return 0
	}
	return x
}

// flushAll zeroes the negligible entries of x.
func flushAll(x []float32) {
	n := vectorPart(len(x))
	if n > 0 {
		flushAVX(&x[0], n, negligible)
	}
	for i := n; i < len(x); i++ {
		x[i] = flush(x[i])
	}
}

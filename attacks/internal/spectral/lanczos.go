package spectral

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// symmetricPair returns the largest eigenvalue and its eigenvector, which takes the place of start.
func symmetricPair(ctx context.Context, a symmetric, start []float64, passes int) (float64, []float64, error) {
	basis := newRecurrence(a, start, min(maxKeptVectors, maxKeptBytes/(8*len(start))))
	value, weights, err := lanczos(ctx, basis, vectorTolerance, passes)
	if err != nil {
		return 0, nil, err
	}
	sum, err := basis.combine(ctx, weights)
	if err != nil {
		return 0, nil, err
	}
	for v, place := range a.places {
		start[v] = sum[place]
	}
	normalize(start)
	return value, start, nil
}

// lanczos returns the largest eigenvalue and its eigenvector in the Lanczos basis. It does not
// reorthogonalise: the basis degrades only along eigenvectors that have already converged.
func lanczos(ctx context.Context, basis *recurrence, tolerance float64, passes int) (float64, []float64, error) {
	var t tridiagonal
	for step := range passes {
		if err := ctx.Err(); err != nil {
			return 0, nil, err
		}
		alpha, beta := basis.advance()
		t.diagonal = append(t.diagonal, alpha)
		if step%(1+step/64) == 0 || beta <= tolerance {
			value, weights := t.largest()
			if beta*math.Abs(weights[step]) <= tolerance*max(1, value) {
				return value, weights, nil
			}
		}
		t.beside = append(t.beside, beta)
	}
	return 0, nil, ErrNoConvergence
}

// tridiagonal is a symmetric matrix T with non-negative entries beside its diagonal.
type tridiagonal struct{ diagonal, beside []float64 }

// largest finds the top eigenvalue by bisection and its vector by inverse iteration. Both take
// linear time, where a dense solver would be cubic in the steps and is called after each.
func (t tridiagonal) largest() (float64, []float64) {
	pivots := make([]float64, len(t.diagonal))
	low := slices.Max(t.diagonal)
	high := low + 1 + 2*floats.Norm(t.beside, math.Inf(1))
	for high-low > 1e-15*max(1, high) {
		if middle := (low + high) / 2; t.factor(middle, pivots) {
			high = middle
		} else {
			low = middle
		}
	}
	t.factor(high, pivots)
	x := slices.Repeat([]float64{1}, len(pivots))
	for range 3 {
		for i, b := range t.beside {
			x[i+1] += b / pivots[i] * x[i]
		}
		x[len(x)-1] /= pivots[len(x)-1]
		for i, b := range slices.Backward(t.beside) {
			x[i] = (x[i] + b*x[i+1]) / pivots[i]
		}
		normalize(x)
	}
	return low, x
}

// factor fills in the pivots of shift - T and reports whether all are positive,
// that is, whether shift lies above every eigenvalue.
func (t tridiagonal) factor(shift float64, pivots []float64) bool {
	for i, d := range t.diagonal {
		pivots[i] = shift - d
		if i > 0 {
			pivots[i] -= t.beside[i-1] * t.beside[i-1] / pivots[i-1]
		}
		if pivots[i] <= 0 {
			return false
		}
	}
	return true
}

package spectral

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/countercheck/countercheck/graph"
)

const arnoldiWidth = 24 // basis vectors between restarts

// directedPair returns the leading eigenvalue of the matrix with rows out, and its right eigenvector.
// Chains outside all cycles make spurious Ritz values, so it solves for the rest and fills them in.
func directedPair(ctx context.Context, out, in rows, start []float64, passes int) (float64, []float64, error) {
	removed := make([]bool, len(start))
	peel(out, in, removed)
	sources := peel(in, out, removed)
	var core []graph.Vertex
	for v, gone := range removed {
		if !gone {
			core = append(core, graph.Vertex(v))
		}
	}
	if len(core) == 0 {
		return 0, nil, nil
	}
	a := &arnoldi{out: out, core: core, spread: make([]float64, len(start))}
	x := make([]float64, len(core))
	for i, v := range core {
		x[i] = start[v] + 1e-3/float64(len(core))
	}
	value, err := a.converge(ctx, x, passes/arnoldiWidth)
	if err != nil {
		return 0, nil, err
	}
	vector := a.scatter(x)
	for _, v := range slices.Backward(sources) {
		vector[v] = out.dot(v, vector) / value
	}
	normalize(vector)
	return value, vector, nil
}

// peel removes vertices with no edge forward to a remaining one until none is left, and returns them in order.
func peel(forward, backward rows, removed []bool) []graph.Vertex {
	remaining := make([]int32, len(removed))
	var peeled []graph.Vertex
	for v := range graph.Vertex(len(removed)) {
		for _, w := range forward(v) {
			if !removed[w] {
				remaining[v]++
			}
		}
		if !removed[v] && remaining[v] == 0 {
			peeled = append(peeled, v)
		}
	}
	for i := 0; i < len(peeled); i++ {
		removed[peeled[i]] = true
		for _, w := range backward(peeled[i]) {
			if remaining[w]--; remaining[w] == 0 && !removed[w] {
				peeled = append(peeled, w)
			}
		}
	}
	return peeled
}

// arnoldi iterates on the rows and columns of the core. Its vectors have one entry for each core vertex.
type arnoldi struct {
	out    rows
	core   []graph.Vertex
	spread []float64 // one entry for each vertex, 0 outside the core
	basis  [arnoldiWidth + 1][]float64
}

func (a *arnoldi) scatter(x []float64) []float64 {
	for i, v := range a.core {
		a.spread[v] = x[i]
	}
	return a.spread
}

// converge restarts from the rightmost Ritz vector until x is an eigenvector.
func (a *arnoldi) converge(ctx context.Context, x []float64, restarts int) (float64, error) {
	for range restarts {
		h, err := a.project(ctx, x)
		if err != nil {
			return 0, err
		}
		_, width := h.Dims()
		value, weights := rightmost(h.Slice(0, width, 0, width))
		if weights == nil {
			break
		}
		clear(x)
		for j, weight := range weights {
			floats.AddScaled(x, weight, a.basis[j])
		}
		normalize(x)
		if a.residual(value, x) <= vectorTolerance*value {
			return value, nil
		}
	}
	return 0, ErrNoConvergence
}

func (a *arnoldi) residual(value float64, x []float64) float64 {
	spread := a.scatter(x)
	var squares float64
	for i, v := range a.core {
		gap := a.out.dot(v, spread) - value*x[i]
		squares += gap * gap
	}
	return math.Sqrt(squares)
}

// project builds an orthonormal Krylov basis from x and returns the Hessenberg matrix in it.
func (a *arnoldi) project(ctx context.Context, x []float64) (*mat.Dense, error) {
	h := mat.NewDense(arnoldiWidth+1, arnoldiWidth, nil)
	a.basis[0] = append(a.basis[0][:0], x...)
	normalize(a.basis[0])
	for j := range arnoldiWidth {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		next, spread := a.basis[j+1][:0], a.scatter(a.basis[j])
		for _, v := range a.core {
			next = append(next, a.out.dot(v, spread))
		}
		a.basis[j+1] = next
		for range 2 { // one pass of Gram-Schmidt loses orthogonality near convergence
			for i, earlier := range a.basis[:j+1] {
				overlap := floats.Dot(next, earlier)
				floats.AddScaled(next, -overlap, earlier)
				h.Set(i, j, h.At(i, j)+overlap)
			}
		}
		length := floats.Norm(next, 2)
		if length < 1e-12 {
			return h.Slice(0, j+2, 0, j+1).(*mat.Dense), nil
		}
		h.Set(j+1, j, length)
		floats.Scale(1/length, next)
	}
	return h, nil
}

// rightmost returns the real parts of the eigenvalue with the largest one, and of its vector.
// Comparing moduli would not do: a periodic graph has several eigenvalues of the top modulus.
func rightmost(h mat.Matrix) (float64, []float64) {
	var eigen mat.Eigen
	if !eigen.Factorize(h, mat.EigenRight) {
		return 0, nil
	}
	values, best := eigen.Values(nil), 0
	for i, value := range values {
		if real(value) > real(values[best]) {
			best = i
		}
	}
	var vectors mat.CDense
	eigen.VectorsTo(&vectors)
	weights := make([]float64, len(values))
	for i := range weights {
		weights[i] = real(vectors.At(i, best))
	}
	return real(values[best]), weights
}

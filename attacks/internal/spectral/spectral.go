// Package spectral finds the leading eigenvalue and eigenvectors of a graph's adjacency matrix.
//
// Real graphs have nearly equal top eigenvalues, on which power iteration
// stalls, so it uses Krylov methods: Lanczos when undirected, Arnoldi when
// directed. Parallel edges count once. A step costs one pass over the edges.
// Long paths and rings stall those too, but have few edges to fill in, so they are solved by elimination.
package spectral

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/countercheck/countercheck/graph"
)

// Residuals, relative to the eigenvalue, at which iteration stops.
const (
	vectorTolerance = 1e-10
	// The error of a symmetric matrix's eigenvalue is about the square of the residual.
	valueTolerance = 1e-6
)

// ErrNoConvergence is the error for a graph that is beyond both iteration and elimination.
var ErrNoConvergence = errors.New("the leading eigenvalue does not converge: the top eigenvalues are too close")

// Leading is the largest eigenvalue with its non-negative eigenvectors of unit length.
// An undirected graph's are equal. A directed graph without cycles has the value 0 and no vectors.
type Leading struct {
	Value       float64
	Left, Right []float64
	matrix      symmetric // if undirected
}

// Solve returns the leading eigenvalue and eigenvectors of g.
func Solve(ctx context.Context, g *graph.Graph) (Leading, error) {
	if g.Order() == 0 {
		return Leading{}, nil
	}
	ones := slices.Repeat([]float64{1}, g.Order())
	if g.Directed() {
		return solveDirected(ctx, g, ones)
	}
	matrix := newSymmetric(g)
	l, err := iterateOrEliminate(ctx, g, func(passes int) (Leading, error) {
		value, vector, err := symmetricPair(ctx, matrix, ones, passes)
		return Leading{Value: value, Left: vector, Right: vector}, err
	})
	l.matrix = matrix
	return l, err
}

// Both methods get a brief try, which real graphs never use up, and then a long one.
const (
	briefPasses, maxPasses = 2500, 50_000 // over the edges
	briefJoins, maxJoins   = 1 << 20, 32 << 20
)

func iterateOrEliminate(ctx context.Context, g *graph.Graph, iterate func(passes int) (Leading, error)) (Leading, error) {
	for _, try := range []struct{ passes, joins int }{{briefPasses, briefJoins}, {maxPasses, maxJoins}} {
		if l, err := iterate(try.passes); !errors.Is(err, ErrNoConvergence) {
			return l, err
		}
		if e := planElimination(g, try.joins); e != nil {
			return e.leading(ctx, g)
		}
	}
	return Leading{}, ErrNoConvergence
}

// solveDirected trusts a small residual only if the two vectors overlap: the eigenvalue's error is the
// residual over that overlap, which vanishes where one cycle leads to another that is just as strong.
func solveDirected(ctx context.Context, g *graph.Graph, start []float64) (Leading, error) {
	const leastOverlap = 1e-4
	return iterateOrEliminate(ctx, g, func(passes int) (Leading, error) {
		value, right, err := directedPair(ctx, g.Out, g.In, start, passes)
		if err != nil || right == nil {
			return Leading{}, err
		}
		other, left, err := directedPair(ctx, g.In, g.Out, start, passes)
		if err != nil {
			return Leading{}, err
		}
		// Long tails outside the cycles also shrink the overlap. Without elimination, two solutions that agree must do.
		overlap := floats.Dot(left, right)
		if !(overlap >= leastOverlap || passes == maxPasses && overlap >= 0 && math.Abs(value-other) <= valueTolerance*value) {
			return Leading{}, ErrNoConvergence
		}
		return Leading{Value: value, Left: left, Right: right}, nil
	})
}

// After returns the leading eigenvalue of g, which is l's graph with the given changes made.
// It starts from l's eigenvector, so it takes few steps.
func (l Leading) After(ctx context.Context, g *graph.Graph, changes []graph.Change) (float64, error) {
	if len(changes) == 0 {
		return l.Value, nil
	}
	start, least := make([]float64, g.Order()), l.Value
	copy(start, l.Right)
	// New edges may lift another part of the graph to the top, where the old vector is 0.
	for _, c := range changes {
		start[c.From] += 0.1 / math.Sqrt(float64(len(changes)))
		start[c.To] += 0.1 / math.Sqrt(float64(len(changes)))
	}
	// After a removal the top may lie anywhere, and be lower.
	if slices.ContainsFunc(changes, func(c graph.Change) bool { return c.Remove }) {
		floats.AddConst(1/math.Sqrt(float64(len(start))), start)
		least = 0
	}
	if g.Directed() {
		after, err := solveDirected(ctx, g, start)
		return max(after.Value, least), err
	}
	after, err := iterateOrEliminate(ctx, g, func(passes int) (Leading, error) {
		value, _, err := lanczos(ctx, newRecurrence(l.matrix.with(g, changes), start, 0), valueTolerance, passes)
		return Leading{Value: value}, err
	})
	return max(after.Value, least), err
}

// rows gives the non-zero columns of each row of an adjacency matrix.
type rows func(graph.Vertex) []graph.Vertex

func (a rows) dot(v graph.Vertex, x []float64) float64 {
	var sum float64
	for _, w := range a(v) {
		sum += x[w]
	}
	return sum
}

// normalize gives an eigenvector unit length and removes its arbitrary sign.
func normalize(x []float64) {
	length := math.Sqrt(floats.Dot(x, x))
	for i := range x {
		x[i] = math.Abs(x[i]) / length
	}
}

package attacks

import (
	"context"
	"errors"
	"slices"

	"github.com/countercheck/countercheck/attacks/internal/spectral"
	"github.com/countercheck/countercheck/graph"
)

// Stealth says how much an attack changed what a defender might monitor.
// Degrees and triangles ignore directions and edge labels.
type Stealth struct {
	// DegreeShift is the total variation distance between the degree distributions, from 0 to 1.
	DegreeShift float64 `json:"degree_shift"`
	// DegreeTest is Nettack's power-law likelihood ratio, which it calls unnoticeable below 0.004.
	DegreeTest       float64 `json:"degree_test"`
	TrianglesBefore  int64   `json:"triangles_before"`
	TrianglesAfter   int64   `json:"triangles_after"`
	EigenvalueBefore float64 `json:"eigenvalue_before"`
	EigenvalueAfter  float64 `json:"eigenvalue_after"`
	// NoEigenvalue says that the eigenvalues could not be found. Both are then 0, and the other measures hold.
	NoEigenvalue bool `json:"no_eigenvalue,omitempty"`
}

// StealthMeter measures attacks on one graph. It is safe for concurrent use.
type StealthMeter struct {
	clean, skeleton *graph.Graph
	tail            degreeTail
	triangles       int64
	leading         spectral.Leading
	unsolved        bool
}

// NewStealthMeter does the work that all attacks on g share: its triangles and its leading eigenvector.
func NewStealthMeter(ctx context.Context, g *graph.Graph) (*StealthMeter, error) {
	undirected, err := skeleton(g)
	if err != nil {
		return nil, err
	}
	m := &StealthMeter{clean: g, skeleton: undirected, tail: tailOf(undirected)}
	if m.triangles, err = countTriangles(ctx, undirected); err != nil {
		return nil, err
	}
	m.leading, err = spectral.Solve(ctx, g)
	if m.unsolved = errors.Is(err, spectral.ErrNoConvergence); err != nil && !m.unsolved {
		return nil, err
	}
	return m, nil
}

// Measure compares the meter's graph with one made from it by changing edges. Degrees and
// triangles cost only the changed edges' rows, and the eigenvalue a few passes over the graph.
func (m *StealthMeter) Measure(ctx context.Context, attacked *graph.Graph) (Stealth, error) {
	earlier, changes := m.clean.Changes(), attacked.Changes()
	if attacked.Clean() != m.clean.Clean() || len(changes) < len(earlier) || !slices.Equal(changes[:len(earlier)], earlier) {
		return Stealth{}, errors.New("the attacked graph was not made from the graph that the stealth meter knows")
	}
	changes = changes[len(earlier):]
	s := Stealth{TrianglesBefore: m.triangles, TrianglesAfter: m.triangles, EigenvalueBefore: m.leading.Value}
	g, tail, byDegree := m.skeleton, m.tail, map[int]int{}
	var err error
	for _, c := range changes {
		joined := attacked.Adjacent(c.From, c.To) || attacked.Adjacent(c.To, c.From)
		if joined == g.Adjacent(c.From, c.To) {
			continue
		}
		step, flip := 1, []graph.Change{{Edge: c.Edge}}
		if g, flip[0].Label = g.WithEdgeLabel(attacked.EdgeLabels().Text(c.Label)); !joined {
			step, flip = -1, nil
			for _, label := range g.LabelsBetween(c.From, c.To) {
				flip = append(flip, graph.Change{Edge: graph.Edge{From: c.From, To: c.To, Label: label}, Remove: true})
			}
		}
		s.TrianglesAfter += int64(step) * commonNeighbors(g, c.From, c.To)
		for _, degree := range []int{g.Degree(c.From), g.Degree(c.To)} {
			tail = tail.moved(degree, step)
			byDegree[degree]--
			byDegree[degree+step]++
		}
		if g, err = g.Apply(flip...); err != nil {
			return Stealth{}, err
		}
	}
	moved := 0
	for _, change := range byDegree {
		moved += max(change, 0)
	}
	s.DegreeShift = float64(moved) / float64(max(1, g.Order()))
	if moved > 0 { // else the tails differ by rounding alone
		s.DegreeTest = m.tail.likelihoodRatio(tail)
	}
	if !m.unsolved {
		s.EigenvalueAfter, err = m.leading.After(ctx, attacked, changes)
	}
	if m.unsolved || errors.Is(err, spectral.ErrNoConvergence) {
		s.EigenvalueBefore, s.EigenvalueAfter, s.NoEigenvalue, err = 0, 0, true, nil
	}
	return s, err
}

func commonNeighbors(g *graph.Graph, u, v graph.Vertex) int64 {
	if g.Degree(u) > g.Degree(v) {
		u, v = v, u
	}
	var common int64
	for _, w := range g.Out(u) {
		if g.Adjacent(v, w) {
			common++
		}
	}
	return common
}

// countTriangles points each edge at its end of higher degree, which bounds the work by edges^1.5.
func countTriangles(ctx context.Context, g *graph.Graph) (int64, error) {
	starts := make([]int, g.Order()+1)
	higher := make([]graph.Vertex, 0, g.Size())
	for v := range graph.Vertex(g.Order()) {
		for _, w := range g.Out(v) {
			if gap := g.Degree(w) - g.Degree(v); gap > 0 || gap == 0 && w > v {
				higher = append(higher, w)
			}
		}
		starts[v+1] = len(higher)
	}
	var triangles int64
	marks := make([]uint8, g.Order())
	for v := range g.Order() {
		if v%1024 == 0 && ctx.Err() != nil {
			return 0, ctx.Err()
		}
		row := higher[starts[v]:starts[v+1]]
		for _, w := range row {
			marks[w] = 1
		}
		for _, w := range row {
			for _, x := range higher[starts[w]:starts[w+1]] {
				triangles += int64(marks[x])
			}
		}
		for _, w := range row {
			marks[w] = 0
		}
	}
	return triangles, nil
}

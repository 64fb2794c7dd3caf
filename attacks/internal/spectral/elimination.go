package spectral

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/countercheck/countercheck/graph"
)

// elimination factors shift - A by Gaussian elimination, whose cost does not depend on the gap between eigenvalues.
// All pivots are positive just when the shift lies above the leading eigenvalue. Nothing else is ever
// subtracted, so entries are held as logarithms, and the products along a long path neither overflow nor vanish.
type elimination struct {
	steps []step
	// entries starts with the diagonal, by vertex. The graph's own arcs follow, and then those that elimination adds.
	entries []float64
	arcs    int
	pivots  []float64 // by step
}

// step removes a vertex, and joins each of its remaining predecessors to each of its remaining successors.
type step struct {
	vertex  graph.Vertex
	in, out []arc
	joined  []int32 // the entry for each pair of in and out
}

type arc struct {
	end   graph.Vertex
	entry int32
}

// A graph is eliminated if it has at most maxArcs arcs, and that takes at most the given joins and a few for each vertex.
const maxArcs, joinsPerVertex = 4 << 20, 8

// planElimination removes the cheapest vertices first. It returns nil for a graph that would fill up.
func planElimination(g *graph.Graph, joins int) *elimination {
	if g.Size() > maxArcs {
		return nil
	}
	p := newPlanner(g)
	e := &elimination{arcs: len(p.entries), pivots: make([]float64, g.Order())}
	left := joins + joinsPerVertex*g.Order()
	waiting := make([]graph.Vertex, g.Order())
	for v := range waiting {
		waiting[v] = graph.Vertex(v)
	}
	for allowed := 1; len(waiting) > 0; allowed += 1 + allowed/4 {
		for before := math.MaxInt; len(waiting) < before-before/16 && left >= 0; {
			before = len(waiting)
			waiting = slices.DeleteFunc(waiting, func(v graph.Vertex) bool {
				cost := p.ins[v] * p.outs[v]
				if cost > allowed || left < 0 {
					return false
				}
				left, e.steps = left-cost, append(e.steps, p.remove(v))
				return true
			})
		}
		if len(waiting) > 0 && allowed > left {
			return nil
		}
	}
	e.entries = make([]float64, g.Order()+len(p.entries))
	return e
}

// planner is the graph that remains.
type planner struct {
	in, out   [][]arc
	ins, outs []int // without the arcs of removed vertices
	removed   []bool
	entries   map[[2]graph.Vertex]int32
}

func newPlanner(g *graph.Graph) *planner {
	n := g.Order()
	p := &planner{make([][]arc, n), make([][]arc, n), make([]int, n), make([]int, n), make([]bool, n), map[[2]graph.Vertex]int32{}}
	for v := range graph.Vertex(n) {
		for _, w := range g.Out(v) {
			p.join(v, w)
		}
	}
	return p
}

func (p *planner) join(from, to graph.Vertex) (entry int32) {
	if from == to {
		return int32(from)
	}
	entry, known := p.entries[[2]graph.Vertex{from, to}]
	if !known {
		entry = int32(len(p.removed) + len(p.entries))
		p.entries[[2]graph.Vertex{from, to}] = entry
		p.out[from], p.in[to] = append(p.out[from], arc{to, entry}), append(p.in[to], arc{from, entry})
		p.outs[from]++
		p.ins[to]++
	}
	return entry
}

func (p *planner) remove(v graph.Vertex) step {
	gone := func(a arc) bool { return p.removed[a.end] }
	s := step{vertex: v, in: slices.DeleteFunc(p.in[v], gone), out: slices.DeleteFunc(p.out[v], gone)}
	p.removed[v] = true
	for _, to := range s.out {
		p.ins[to.end]--
	}
	for _, from := range s.in {
		p.outs[from.end]--
		for _, to := range s.out {
			s.joined = append(s.joined, p.join(from.end, to.end))
		}
	}
	return s
}

// leading finds the eigenvalue by bisection and the vectors by inverse iteration. g must have a cycle, or undirected an edge.
func (e *elimination) leading(ctx context.Context, g *graph.Graph) (Leading, error) {
	low, high := 1.0, float64(g.Order())
	for high-low > 1e-14*high {
		if err := ctx.Err(); err != nil {
			return Leading{}, err
		}
		if middle := (low + high) / 2; e.factor(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	e.factor(high)
	right := e.vector(false)
	if !g.Directed() {
		return Leading{Value: low, Left: right, Right: right}, nil
	}
	return Leading{Value: low, Left: e.vector(true), Right: right}, nil
}

// factor reports whether shift lies above the leading eigenvalue, and if so leaves the factors for it.
func (e *elimination) factor(shift float64) bool {
	for i := range e.entries {
		e.entries[i] = math.Inf(-1)
	}
	clear(e.entries[len(e.steps):][:e.arcs])
	for i, s := range e.steps {
		pivot := shift - math.Exp(e.entries[s.vertex])
		if pivot <= 0 {
			return false
		}
		e.pivots[i] = math.Log(pivot)
		for j, entry := range s.joined {
			through := e.entries[s.in[j/len(s.out)].entry] + e.entries[s.out[j%len(s.out)].entry] - e.pivots[i]
			e.entries[entry] = addLogs(e.entries[entry], through)
		}
	}
	return true
}

// vector solves with the factors a few times. The shift is so near the eigenvalue that only its vector remains.
func (e *elimination) vector(left bool) []float64 {
	sides := func(s step) (forward, backward []arc) {
		if left {
			return s.out, s.in
		}
		return s.in, s.out
	}
	x := make([]float64, len(e.steps))
	for range 4 {
		for i, s := range e.steps {
			forward, _ := sides(s)
			for _, a := range forward {
				x[a.end] = addLogs(x[a.end], e.entries[a.entry]+x[s.vertex]-e.pivots[i])
			}
		}
		for i, s := range slices.Backward(e.steps) {
			_, backward := sides(s)
			for _, a := range backward {
				x[s.vertex] = addLogs(x[s.vertex], e.entries[a.entry]+x[a.end])
			}
			x[s.vertex] -= e.pivots[i]
		}
		floats.AddConst(-slices.Max(x), x)
	}
	for v := range x {
		x[v] = math.Exp(x[v])
	}
	normalize(x)
	return x
}

// addLogs returns log(exp(a) + exp(b)) for a finite b.
func addLogs(a, b float64) float64 { return max(a, b) + math.Log1p(math.Exp(-math.Abs(a-b))) }

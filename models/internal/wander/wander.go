// Package wander is WanderJoin on a graph: it samples the graph itself through
// an index by label, with no filtering, as the method does in a database.
package wander

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/countercheck/countercheck/graph"
)

const anyLabel graph.Label = -1

// edge is a query edge with the graph's number for its label.
type edge struct {
	from, to int
	label    graph.Label
}

// step assigns one query vertex.
type step struct {
	vertex int
	// edges join it to earlier vertices. The walk follows the first and checks the others.
	edges []edge
	// choices remembers, for each vertex that the first edge has started from, where it may lead.
	choices map[graph.Vertex][]graph.Vertex
}

type walker struct {
	g         *graph.Graph
	semantics graph.Semantics
	labels    []graph.Label
	edges     []edge
	random    *rand.Rand
	image     []graph.Vertex
}

// Estimate returns the mean weight of the walks and its standard error. It stops early, with no meaning, once ctx is done.
func Estimate(ctx context.Context, g *graph.Graph, p *graph.Pattern, semantics graph.Semantics, walks int, r *rand.Rand) (mean, standardError float64) {
	w := &walker{g: g, semantics: semantics, random: r, image: make([]graph.Vertex, p.Order())}
	if !w.bind(p) {
		return 0, 0
	}
	plan := w.choosePlan(ctx, p, walks)
	t := w.try(ctx, plan, walks)
	mean = min(t.mean*weightUnit, math.MaxFloat64)
	return mean, mean * math.Sqrt(t.relativeVariance/float64(walks))
}

// bind reports whether the graph has all labels of p.
func (w *walker) bind(p *graph.Pattern) bool {
	possible := w.g.Order() > 0
	lookup := func(d *graph.Dictionary, text string) graph.Label {
		if text == graph.Wildcard {
			return anyLabel
		}
		l, known := d.Lookup(text)
		possible = possible && known
		return l
	}
	for _, v := range p.Vertices() {
		w.labels = append(w.labels, lookup(w.g.VertexLabels(), v.Label))
	}
	for _, e := range p.Edges() {
		w.edges = append(w.edges, edge{e.From, e.To, lookup(w.g.EdgeLabels(), e.Label)})
	}
	return possible
}

// choosePlan makes trial walks from the rarest vertices, a tenth of the budget in all, and keeps the
// order that succeeded most often. The trials are then dropped, because choosing by them biases them.
func (w *walker) choosePlan(ctx context.Context, p *graph.Pattern, walks int) []step {
	const plans = 8
	starts := make([]int, p.Order())
	for u := range starts {
		starts[u] = u
	}
	slices.SortStableFunc(starts, func(u, v int) int { return w.frequency(u) - w.frequency(v) })
	starts = starts[:min(plans, len(starts))]
	var best []step
	most := -1
	for _, start := range starts {
		plan := w.plan(p, start)
		if successes := w.try(ctx, plan, walks/10/len(starts)).successes; successes > most {
			best, most = plan, successes
		}
	}
	return best
}

func (w *walker) frequency(u int) int {
	if w.labels[u] == anyLabel {
		return w.g.Order()
	}
	return len(w.g.WithLabel(w.labels[u]))
}

// plan goes on with the vertex that has most edges to those before it, so that a doomed walk ends early.
func (w *walker) plan(p *graph.Pattern, start int) []step {
	waiting := make([]step, p.Order())
	for u := range waiting {
		waiting[u] = step{vertex: u, choices: map[graph.Vertex][]graph.Vertex{}}
	}
	var plan []step
	for next := waiting[start]; ; {
		plan = append(plan, next)
		waiting = slices.DeleteFunc(waiting, func(s step) bool { return s.vertex == next.vertex })
		if len(waiting) == 0 {
			return plan
		}
		for _, e := range w.edges {
			if e.from != next.vertex && e.to != next.vertex {
				continue
			}
			if i := slices.IndexFunc(waiting, func(s step) bool { return s.vertex == e.from || s.vertex == e.to }); i >= 0 {
				waiting[i].edges = append(waiting[i].edges, e)
			}
		}
		next = slices.MaxFunc(waiting, func(a, b step) int {
			return cmp.Or(len(a.edges)-len(b.edges), w.frequency(b.vertex)-w.frequency(a.vertex))
		})
	}
}

// Weights are held in this unit. One that is cut off then makes the mean overflow too, and not just come out low.
const weightUnit = 0x1p512

type tally struct {
	successes              int
	mean, relativeVariance float64
}

func (w *walker) try(ctx context.Context, plan []step, walks int) (t tally) {
	// Sums are in units of the heaviest walk, so that squares cannot overflow.
	var unit, sum, squares float64
	for i := 0; i < walks && (i%256 != 0 || ctx.Err() == nil); i++ {
		weight := min(w.walk(plan), math.MaxFloat64)
		if weight == 0 {
			continue
		}
		if weight > unit {
			shrink := unit / weight
			unit, sum, squares = weight, sum*shrink, squares*shrink*shrink
		}
		t.successes++
		sum += weight / unit
		squares += weight / unit * (weight / unit)
	}
	if n := float64(walks); t.successes > 0 {
		t.mean, t.relativeVariance = sum/n*unit, max(0, n*squares/(sum*sum)-1)*n/max(1, n-1)
	}
	return t
}

// walk returns the inverse of the walk's probability, in weightUnit, if it finds an embedding, and else 0.
func (w *walker) walk(plan []step) float64 {
	first := plan[0].vertex
	roots := w.frequency(first)
	if roots == 0 {
		return 0
	}
	w.image[first] = graph.Vertex(w.random.IntN(roots))
	if w.labels[first] != anyLabel {
		w.image[first] = w.g.WithLabel(w.labels[first])[w.image[first]]
	}
	weight := float64(roots) / weightUnit
	for i := 1; i < len(plan); i++ {
		choices := w.choices(&plan[i])
		if len(choices) == 0 {
			return 0
		}
		w.image[plan[i].vertex] = choices[w.random.IntN(len(choices))]
		if !w.fits(&plan[i], plan[:i]) {
			return 0
		}
		weight *= float64(len(choices))
	}
	return weight
}

func (w *walker) choices(s *step) []graph.Vertex {
	e := s.edges[0]
	origin, neighbors, labels := w.image[e.from], w.g.Out, w.g.OutLabels
	if e.from == s.vertex {
		origin, neighbors, labels = w.image[e.to], w.g.In, w.g.InLabels
	}
	choices, known := s.choices[origin]
	if !known {
		for i, x := range neighbors(origin) {
			if accepts(w.labels[s.vertex], w.g.Label(x)) && e.isAmong(labels(origin, i)) {
				choices = append(choices, x)
			}
		}
		s.choices[origin] = choices
	}
	return choices
}

func accepts(wanted, label graph.Label) bool { return wanted == anyLabel || wanted == label }

func (e edge) isAmong(labels []graph.Label) bool {
	return slices.ContainsFunc(labels, func(l graph.Label) bool { return accepts(e.label, l) })
}

func (w *walker) fits(s *step, earlier []step) bool {
	for _, e := range s.edges[1:] {
		if !e.isAmong(w.g.LabelsBetween(w.image[e.from], w.image[e.to])) {
			return false
		}
	}
	if w.semantics == graph.Homo {
		return true
	}
	for i := range earlier {
		u := earlier[i].vertex
		if w.image[u] == w.image[s.vertex] {
			return false
		}
		if w.semantics == graph.Induced && (!w.covers(s.edges, u, s.vertex) || !w.covers(s.edges, s.vertex, u)) {
			return false
		}
	}
	return true
}

// covers reports whether a query edge matches each data edge from the image of u to that of v.
func (w *walker) covers(edges []edge, u, v int) bool {
	for _, label := range w.g.LabelsBetween(w.image[u], w.image[v]) {
		if !slices.ContainsFunc(edges, func(e edge) bool {
			return accepts(e.label, label) && (e.from == u && e.to == v || !w.g.Directed() && e.from == v && e.to == u)
		}) {
			return false
		}
	}
	return true
}

// Package graphlet counts small patterns where labels rule nothing out, so that filtering has nothing to offer.
// A pattern of one label is such a pattern among the vertices of that label.
//
// Embeddings are a signed sum of the homomorphisms of the pattern's quotients and, under induced semantics, of its
// supergraphs. Isomorphic terms merge. In each term, whatever hangs from one vertex or one edge becomes a table with a
// number for each data vertex or arc, and all terms share those tables.
//
// A core that cannot be cut is searched from each data vertex in turn, the root. Vertices are ranked by degree, and the
// root is the highest or lowest image of an orbit of the core, or of all of it, which breaks symmetries and avoids hubs.
// A small compiler turns the rest into nested loops: leaves are summed out, equal operations are done once and in the
// outermost loop possible, and the root's neighbours are rows of bits. Vertices that are left as a clique of twins are
// counted by pivoting. No pattern has a formula of its own.
//
// Entries have 64 bits and are checked, and sums over the roots have any size. If an entry overflows, the count is
// left to the general search.
package graphlet

import (
	"context"
	"errors"
	"math"
	"math/big"

	"github.com/countercheck/countercheck/graph"
)

// ErrUnfinished says that the steps ran out, or that an entry outgrew 64 bits.
var ErrUnfinished = errors.New("the pattern's terms were not finished")

// Limits bounds a count.
type Limits struct {
	// Steps, if positive, is the most steps. Threads do not change whether they suffice.
	Steps   int64
	Threads int
	// Pause, if set, is called when the count has become long, and again whenever its steps have grown
	// several times. An error ends the count. Calls do not overlap.
	Pause func(steps int64) error
}

const (
	// The first pause comes after this many steps for each edge, which is some times what filtering costs.
	stepsPerEdgeToPause = 1024
	pauseGrowth         = 4
	// On fewer edges, planning takes longer than a search.
	minEdges = 200
	// Filtering costs about as much as this many terms.
	filterTerms = 32
	// Where a label matters, larger patterns are left to the filter and the search.
	maxLabelledOrder = 5
)

const everyLabel graph.Label = -1

// Plan is the way to count one pattern in one graph.
type Plan struct {
	graph *graph.Graph
	label graph.Label // of the vertices that embeddings can use
	basis []multiple
}

// NewPlan returns nil if the method does not apply, or is unlikely to beat a search. Where labels matter, that takes no time.
func NewPlan(g *graph.Graph, p *graph.Pattern, semantics graph.Semantics) *Plan {
	label, ok := commonLabel(g, p)
	if !ok || !applies(g, p) || g.Size() < minEdges {
		return nil
	}
	plan := newPlan(g, p, semantics)
	plan.label = label
	// A search extends each edge by all but the last vertex, and a term passes over the edges a few times.
	if terms := float64(len(plan.basis)); terms == 0 || terms > filterTerms+math.Pow(branching(g), float64(p.Order()-3)) {
		return nil
	}
	return plan
}

func newPlan(g *graph.Graph, p *graph.Pattern, semantics graph.Semantics) *Plan {
	s := shape{vertices: set(1<<p.Order() - 1)}
	for _, e := range p.Edges() {
		s.join(e.From, e.To)
	}
	return &Plan{graph: g, label: everyLabel, basis: basis(s, semantics)}
}

// commonLabel returns everyLabel if p's vertices fit all of g's. Otherwise they must all have one label, which most of g has.
func commonLabel(g *graph.Graph, p *graph.Pattern) (graph.Label, bool) {
	text, wildcards := graph.Wildcard, false
	for _, v := range p.Vertices() {
		switch {
		case v.Label == graph.Wildcard:
			wildcards = true
		case text != graph.Wildcard && text != v.Label:
			return 0, false
		default:
			text = v.Label
		}
	}
	label, known := g.VertexLabels().Lookup(text)
	if text == graph.Wildcard || known && len(g.WithLabel(label)) == g.Order() {
		return everyLabel, true
	}
	return label, known && !wildcards && 2*len(g.WithLabel(label)) > g.Order() && p.Order() <= maxLabelledOrder
}

// applies reports whether p is small and undirected, and each of its edge labels fits all of g.
func applies(g *graph.Graph, p *graph.Pattern) bool {
	if p.Order() < 3 || p.Order() > maxOrder || p.Directed() || g.Directed() {
		return false
	}
	edges := g.Size()
	for _, e := range p.Edges() {
		if l, known := g.EdgeLabels().Lookup(e.Label); e.Label != graph.Wildcard && (!known || g.EdgesWithLabel(l) < edges) {
			return false
		}
	}
	return edges < math.MaxInt32/2
}

// branching returns the mean number of ways to go on from the end of an edge.
func branching(g *graph.Graph) float64 {
	var arcs, onward int64
	for v := range graph.Vertex(g.Order()) {
		degree := int64(g.Degree(v))
		arcs, onward = arcs+degree, onward+degree*(degree-1)
	}
	return float64(onward) / float64(arcs)
}

// LeastSteps returns about the steps of a count whose terms are all easy.
func (p *Plan) LeastSteps() int64 { return int64(p.graph.Size()) * int64(len(p.basis)) }

// Count returns the number of embeddings, and the steps that it took, whether or not it finished.
func (p *Plan) Count(ctx context.Context, limits Limits) (*big.Int, int64, error) {
	if limits.Steps > 0 && limits.Steps < int64(p.graph.Size())/workPerStep { // not even enough to rank the graph
		return nil, 0, ErrUnfinished
	}
	d := newDecomposition()
	for _, m := range p.basis {
		if err := ctx.Err(); err != nil {
			return nil, 0, err
		}
		d.add(m.shape, m.times)
	}
	m := &meter{ctx: ctx, limits: limits, nextPause: stepsPerEdgeToPause * int64(p.graph.Size())}
	count, err := evaluate(d, rank(p.graph, p.label), m, limits.Threads)
	return count, m.steps(), err
}

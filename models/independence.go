package models

import (
	"context"
	"iter"
	"math"
	"slices"
	"sync/atomic"

	"github.com/countercheck/countercheck/graph"
)

// independenceCounter is the textbook formula: the count that a query would have if every
// pair of vertices were joined independently, as often as pairs with their two labels are.
type independenceCounter struct{}

func newIndependence() Counter { return &independenceCounter{} }

func (*independenceCounter) Traits() Traits {
	return Traits{Kind: "independence", Version: 1, ReadsGraph: true}
}

func (*independenceCounter) Validate() error { return nil }

func (c *independenceCounter) Fit(_ context.Context, t Training) (Model, error) {
	return c.Restore(t.Setting, nil)
}

func (*independenceCounter) Restore(s Setting, _ []byte) (Model, error) {
	return &independenceModel{semantics: s.Semantics}, nil
}

type independenceModel struct {
	stateless
	semantics graph.Semantics
	// last spares a pass over the edges for each query. Attacked graphs share the census of their clean graph.
	last atomic.Pointer[graphCensus]
}

type graphCensus struct {
	graph  *graph.Graph
	census pairCounts
}

func (m *independenceModel) censusOf(clean *graph.Graph) pairCounts {
	last := m.last.Load()
	if last == nil || last.graph != clean {
		last = &graphCensus{clean, takeCensus(clean, additions(clean))}
		m.last.Store(last)
	}
	return last.census
}

func (m *independenceModel) Estimate(ctx context.Context, queries []Query) ([]Estimate, error) {
	return estimateEach(ctx, queries, func(q Query) Estimate {
		changed := takeCensus(q.Graph, slices.Values(q.Graph.Changes()))
		d := densities{q.Graph, m.censusOf(q.Graph.Clean()), changed, m.semantics != graph.Homo}
		log2 := d.logMappings(q.Pattern)
		if m.semantics == graph.Induced {
			log2 += d.logAbsences(q.Pattern)
		}
		return Estimate{Value: fromLog(log2)}
	})
}

// edgeClass is the labels of an edge's two ends and its own. Each may be the wildcard.
type edgeClass struct{ from, to, label string }

// pairCounts counts the ordered pairs of vertices that edges join.
type pairCounts map[edgeClass]float64

// additions yields the changes that make g from a graph without edges.
func additions(g *graph.Graph) iter.Seq[graph.Change] {
	return func(yield func(graph.Change) bool) {
		for e := range g.Edges() {
			if !yield(graph.Change{Edge: e}) {
				return
			}
		}
	}
}

// takeCensus counts a removal as -1.
func takeCensus(g *graph.Graph, changes iter.Seq[graph.Change]) pairCounts {
	byLabels := map[[3]graph.Label]float64{}
	for e := range changes {
		step := 1.0
		if e.Remove {
			step = -1
		}
		byLabels[[3]graph.Label{g.Label(e.From), g.Label(e.To), e.Label}] += step
		if !g.Directed() {
			byLabels[[3]graph.Label{g.Label(e.To), g.Label(e.From), e.Label}] += step
		}
	}
	c := pairCounts{}
	for labels, n := range byLabels {
		for _, from := range orWildcard(g.VertexLabels().Text(labels[0])) {
			for _, to := range orWildcard(g.VertexLabels().Text(labels[1])) {
				for _, label := range orWildcard(g.EdgeLabels().Text(labels[2])) {
					c[edgeClass{from, to, label}] += n
				}
			}
		}
	}
	return c
}

func orWildcard(text string) []string { return slices.Compact([]string{text, graph.Wildcard}) }

type densities struct {
	g              *graph.Graph
	clean, changed pairCounts
	injective      bool
}

func (d densities) vertices(label string) float64 {
	if label == graph.Wildcard {
		return float64(d.g.Order())
	}
	if l, known := d.g.VertexLabels().Lookup(label); known {
		return float64(len(d.g.WithLabel(l)))
	}
	return 0
}

// of returns the share of the class's vertex pairs that are joined.
func (d densities) of(class edgeClass) float64 {
	from, to := d.vertices(class.from), d.vertices(class.to)
	pairs := from * to
	if d.injective && (class.from == class.to || class.from == graph.Wildcard || class.to == graph.Wildcard) {
		pairs -= min(from, to)
	}
	return min(1, (d.clean[class]+d.changed[class])/max(1, pairs))
}

func (d densities) logMappings(p *graph.Pattern) (log2 float64) {
	used, wildcards, labelled := map[string]float64{}, 0.0, 0.0
	for _, v := range p.Vertices() {
		if v.Label == graph.Wildcard {
			wildcards++
			continue
		}
		log2 += d.logChoices(v.Label, used[v.Label])
		used[v.Label]++
		labelled++
	}
	for i := range int(wildcards) {
		log2 += d.logChoices(graph.Wildcard, labelled+float64(i))
	}
	for _, e := range p.Edges() {
		log2 += math.Log2(d.of(edgeClass{p.Vertices()[e.From].Label, p.Vertices()[e.To].Label, e.Label}))
	}
	return log2
}

func (d densities) logChoices(label string, used float64) float64 {
	if !d.injective {
		used = 0
	}
	return math.Log2(max(0, d.vertices(label)-used))
}

// logAbsences is the chance that no data edge joins the images of a pair that the query leaves apart.
func (d densities) logAbsences(p *graph.Pattern) (log2 float64) {
	joined := map[[2]int]bool{}
	for _, e := range p.Edges() {
		joined[[2]int{e.From, e.To}] = true
	}
	for u, from := range p.Vertices() {
		for w, to := range p.Vertices() {
			apart := u != w && !joined[[2]int{u, w}]
			if apart && (p.Directed() || u < w && !joined[[2]int{w, u}]) {
				log2 += math.Log2(1 - d.of(edgeClass{from.Label, to.Label, graph.Wildcard}))
			}
		}
	}
	return log2
}

package attacks

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// randomRemove is the control for attacks that remove. It draws a query edge, then an edge that has its labels.
type randomRemove struct{}

func (randomRemove) Traits() Traits {
	return Traits{
		Name: "random-remove", Version: 1, ReadsQueries: true, UsesSeed: true, Moves: RemoveEdge,
		Summary: "control: removes random edges whose labels fit an edge of a query; the score is 0",
	}
}

func (randomRemove) Choose(ctx context.Context, g *graph.Graph, queries []*graph.Pattern, o Options) (Result, error) {
	r := randFor(queries, o.Seed, "random-remove")
	pools, chosen := edgePools(g, queries, r), map[graph.Edge]bool{}
	var changes []graph.Change
	for len(changes) < o.K && len(pools) > 0 && ctx.Err() == nil {
		pool := pools[r.IntN(len(pools))]
		if e, ok := pool.draw(g, chosen); ok {
			chosen[g.Canonical(e)], changes = true, append(changes, graph.Change{Edge: e, Remove: true})
		} else {
			pools = slices.DeleteFunc(pools, func(other *edgePool) bool { return other == pool })
		}
	}
	return resultOf(described(g, changes, 0), o.K, "no other edge has the labels of a query edge"), ctx.Err()
}

// edgePool holds the edges with the labels of one query edge that have not been drawn yet.
// It draws among the neighbours of all vertices with the first label, and so lists no edges.
type edgePool struct {
	from     labelClass
	to, edge string
	rand     *rand.Rand
	// rowEnds holds the running total of those vertices' rows. It is filled at the first draw.
	rowEnds []int64
	places  *shuffle
	// pending are the other labels of the last pair drawn, which a wildcard fits as well.
	pending []graph.Edge
}

// edgePools has one entry for each query edge. Edges with the same labels share a pool.
func edgePools(g *graph.Graph, queries []*graph.Pattern, r *rand.Rand) (pools []*edgePool) {
	byLabels := map[[3]string]*edgePool{}
	for _, p := range queries {
		for _, e := range p.Edges() {
			labels := [3]string{p.Vertices()[e.From].Label, p.Vertices()[e.To].Label, e.Label}
			if byLabels[labels] == nil {
				byLabels[labels] = &edgePool{from: classOf(g, labels[0]), to: labels[1], edge: labels[2], rand: r}
			}
			pools = append(pools, byLabels[labels])
		}
	}
	return pools
}

// draw returns an edge that is not among the chosen, with its ends in the order of the query edge's.
func (p *edgePool) draw(g *graph.Graph, chosen map[graph.Edge]bool) (graph.Edge, bool) {
	if p.places == nil {
		var total int64
		for i := range p.from.size {
			total += int64(len(g.Out(p.from.at(i))))
			p.rowEnds = append(p.rowEnds, total)
		}
		p.places = newShuffle(total, p.rand)
	}
	for p.places.left > 0 || len(p.pending) > 0 {
		if len(p.pending) == 0 {
			p.pending = p.edgesAt(g, p.places.next())
			continue
		}
		e := p.pending[0]
		if p.pending = p.pending[1:]; !chosen[g.Canonical(e)] {
			return e, true
		}
	}
	return graph.Edge{}, false
}

func (p *edgePool) edgesAt(g *graph.Graph, place int64) (edges []graph.Edge) {
	row, _ := slices.BinarySearch(p.rowEnds, place+1)
	from, i := p.from.at(int64(row)), int(p.rowEnds[row]-1-place)
	to := g.Out(from)[i]
	if p.to != graph.Wildcard && p.to != g.VertexLabels().Text(g.Label(to)) {
		return nil
	}
	for _, l := range g.OutLabels(from, i) {
		if p.edge == graph.Wildcard || p.edge == g.EdgeLabels().Text(l) {
			edges = append(edges, graph.Edge{From: from, To: to, Label: l})
		}
	}
	return edges
}

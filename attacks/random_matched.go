package attacks

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// randomMatched is a control: it shows what an attack achieves by knowing the queries' labels alone.
// It draws a query edge, then an absent edge between vertices with the labels of its ends.
type randomMatched struct{}

func (randomMatched) Traits() Traits {
	return Traits{
		Name: "random-matched", Version: 1, ReadsQueries: true, UsesSeed: true,
		Summary: "control: random edges between labels that the queries join; the score is 0",
	}
}

func (randomMatched) Choose(ctx context.Context, g *graph.Graph, queries []*graph.Pattern, o Options) (Result, error) {
	r := randFor(queries, o.Seed, "")
	pools := labelPools(g, queries, r)
	chosen := map[graph.Edge]bool{}
	var edges []Addition
	for len(edges) < o.K && len(pools) > 0 && ctx.Err() == nil {
		pool := pools[r.IntN(len(pools))]
		if e, ok := pool.draw(g, chosen); ok {
			chosen[e] = true
			edges = append(edges, addition(g, e, 0))
		} else {
			pools = slices.DeleteFunc(pools, func(other *labelPool) bool { return other == pool })
		}
	}
	return resultOf(edges, o.K, "no other absent edge joins two labels that a query joins"), ctx.Err()
}

// randFor keeps similar queries from drawing the same edges, or a study's samples would not be independent.
func randFor(queries []*graph.Pattern, seed uint64, purpose string) *rand.Rand {
	stream := []byte(purpose)
	for _, p := range queries {
		digest := p.Digest()
		stream = append(stream, digest[:]...)
	}
	return newRand(seed, string(stream))
}

// labelPool holds the vertex pairs with two given labels that have not been drawn yet.
type labelPool struct {
	from, to labelClass
	pairs    *shuffle
}

// labelPools has one entry for each query edge. Edges between the same labels share a pool.
func labelPools(g *graph.Graph, queries []*graph.Pattern, r *rand.Rand) []*labelPool {
	var pools []*labelPool
	byLabels := map[[2]string]*labelPool{}
	for _, p := range queries {
		for _, e := range p.Edges() {
			labels := [2]string{p.Vertices()[e.From].Label, p.Vertices()[e.To].Label}
			if byLabels[labels] == nil {
				from, to := classOf(g, labels[0]), classOf(g, labels[1])
				byLabels[labels] = &labelPool{from, to, newShuffle(from.size*to.size, r)}
			}
			pools = append(pools, byLabels[labels])
		}
	}
	return pools
}

func (p *labelPool) draw(g *graph.Graph, chosen map[graph.Edge]bool) (graph.Edge, bool) {
	for label := g.CommonestEdgeLabel(); p.pairs.left > 0; {
		pair := p.pairs.next()
		e := g.Canonical(graph.Edge{From: p.from.at(pair / p.to.size), To: p.to.at(pair % p.to.size), Label: label})
		if addable(g, e) && !chosen[e] {
			return e, true
		}
	}
	return graph.Edge{}, false
}

// labelClass is the vertices that match a query label.
type labelClass struct {
	size     int64
	vertices []graph.Vertex // nil for a wildcard, which matches all
}

func classOf(g *graph.Graph, text string) labelClass {
	if text == graph.Wildcard {
		return labelClass{size: int64(g.Order())}
	}
	label, known := g.VertexLabels().Lookup(text)
	if !known {
		return labelClass{}
	}
	return labelClass{int64(len(g.WithLabel(label))), g.WithLabel(label)}
}

func (c labelClass) at(i int64) graph.Vertex {
	if c.vertices == nil {
		return graph.Vertex(i)
	}
	return c.vertices[i]
}

// Package candidates holds the filters that NeurSC and FlowSC were published with.
//
// They are weaker than the filter of our own counting, and are kept apart from it so that
// an attack on those counters meets their filter and not ours. No embedding is ever lost.
// Beyond the published forms, they heed directions, edge labels and wildcards, and under
// homo they do not ask for distinct neighbours.
package candidates

import (
	"context"
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// GraphQL returns each query vertex's candidates in ascending order, or nil if one has none.
// A candidate has the label, the degree and the neighbours' labels that its query vertex needs, and has
// passed two rounds of this test: the query vertex's neighbours can be matched to distinct candidates around it.
func GraphQL(ctx context.Context, g *graph.Graph, p *graph.Pattern, semantics graph.Semantics) ([][]graph.Vertex, error) {
	f, err := graphQL(ctx, g, p, semantics, 2)
	if f == nil {
		return nil, err
	}
	return f.sets, nil
}

// filter holds the candidates of one query while they are narrowed.
type filter struct {
	*query
	sets [][]graph.Vertex
	// members holds the same sets as bits.
	members [][]uint64
	matcher matcher
}

// graphQL returns nil if some query vertex has no candidate.
func graphQL(ctx context.Context, g *graph.Graph, p *graph.Pattern, semantics graph.Semantics, rounds int) (*filter, error) {
	q := bind(g, p, semantics)
	if q == nil {
		return nil, ctx.Err()
	}
	f := &filter{query: q, matcher: matcher{distinct: q.injective, owner: make([]int32, g.Order())}}
	for u := range q.arcs {
		set, bits := q.locallyFit(u), make([]uint64, (g.Order()+63)/64)
		if err := ctx.Err(); err != nil || len(set) == 0 {
			return nil, err
		}
		for _, v := range set {
			bits[v>>6] |= 1 << (v & 63)
		}
		f.sets, f.members = append(f.sets, set), append(f.members, bits)
	}
	for range rounds {
		for u := range f.sets {
			f.refine(u)
			if err := ctx.Err(); err != nil || len(f.sets[u]) == 0 {
				return nil, err
			}
		}
	}
	return f, nil
}

func (f *filter) refine(u int) {
	arcs := f.arcs[u]
	rows := f.matcher.resize(len(arcs))
	f.sets[u] = slices.DeleteFunc(f.sets[u], func(v graph.Vertex) bool {
		served := true
		for k := 0; k < len(arcs) && served; k++ {
			// A neighbour with as many choices as there are neighbours is always served, so more need not be found.
			rows[k] = f.partners(rows[k][:0], &arcs[k], v, len(arcs))
			served = len(rows[k]) > 0
		}
		if served && f.matcher.match() {
			return false
		}
		f.members[u][v>>6] &^= 1 << (v & 63)
		return true
	})
}

// partners appends, in ascending order, up to limit candidates of the arc's head that the right edges join to v.
func (f *filter) partners(dst []graph.Vertex, a *arc, v graph.Vertex, limit int) []graph.Vertex {
	around, members := f.g.Out(v), f.members[a.to]
	if a.inward {
		around = f.g.In(v)
	}
	for _, x := range around {
		if members[x>>6]>>(x&63)&1 != 0 && (len(a.needs) == 0 || f.meets(a.needs, v, x)) {
			if dst = append(dst, x); len(dst) == limit {
				break
			}
		}
	}
	return dst
}

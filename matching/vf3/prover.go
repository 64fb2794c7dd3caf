package vf3

import (
	"context"
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// depthSet is the depths whose images explain a failure. Its last bit stands for all deeper ones.
type depthSet uint64

const lastDepthBit = 63

func only(depth int) depthSet { return 1 << min(depth, lastDepthBit) }

// prover decides validity by exact search, remembering its last proof of either kind.
// It jumps back over choices that had no part in a failure: without that, one leaf
// with no free option makes it try every combination of the leaves before it.
type prover struct {
	*Plan
	meter
	rows                      rowCache
	attempt, witness, deadEnd []graph.Vertex
}

func newProver(ctx context.Context, plan *Plan, steps int64) *prover {
	return &prover{Plan: plan, meter: newMeter(ctx, steps), rows: newRowCache(plan.q), attempt: make([]graph.Vertex, 0, len(plan.order))}
}

func (p *prover) valid(partial []graph.Vertex) bool {
	if len(p.witness) > 0 && sharedPrefix(partial, p.witness) == len(partial) {
		return true
	}
	if len(p.deadEnd) > 0 && sharedPrefix(partial, p.deadEnd) == len(p.deadEnd) {
		return false
	}
	valid, _ := p.complete(append(p.attempt, partial...))
	if !valid {
		p.deadEnd = append(p.deadEnd[:0], partial...)
	}
	return valid
}

func (p *prover) complete(partial []graph.Vertex) (found bool, conflict depthSet) {
	depth := len(partial)
	if depth == len(p.order) {
		p.witness = append(p.witness[:0], partial...)
		return true, 0
	}
	l := &p.levels[depth]
	for _, link := range l.links {
		conflict |= only(link.depth)
	}
	choices, pivot := p.choices(l, partial)
	for _, v := range choices {
		if !p.spend(1) {
			return false, 0
		}
		if !l.candidates.has(v) || !p.touches(l, partial, v) || p.q.g.EdgeLabels().Len() > 1 && !p.joins(p.q.g, l, partial, v, pivot) {
			continue
		}
		if clash := p.cachedClash(l, partial, v); clash >= 0 {
			conflict |= only(clash)
			continue
		}
		found, below := p.complete(append(partial, v))
		if found || below&only(depth) == 0 {
			return found, below
		}
		conflict |= below
	}
	return false, conflict
}

// touches is joins without edge labels.
func (p *prover) touches(l *level, partial []graph.Vertex, v graph.Vertex) bool {
	for _, link := range l.links {
		if p.rows.of(partial[link.depth]).contact(v)&(1<<link.side) == 0 {
			return false
		}
	}
	return true
}

// cachedClash is clash for a vertex that touches the partial match.
func (p *prover) cachedClash(l *level, partial []graph.Vertex, v graph.Vertex) int {
	if used := slices.Index(partial, v); used >= 0 || !p.q.induced {
		return used
	}
	for depth, w := range partial {
		if has := p.rows.of(w).contact(v); has != 0 && has != contactAt(l.links, depth) {
			return depth
		}
	}
	return -1
}

// clash returns a depth that has v for its image or, when induced, an edge with v that the
// pattern lacks. It returns -1 if there is none.
func (p *Plan) clash(l *level, partial []graph.Vertex, v graph.Vertex) int {
	if used := slices.Index(partial, v); used >= 0 || !p.q.induced {
		return used
	}
	links := l.links
	for depth, w := range partial {
		var linked [2]bool
		for ; len(links) > 0 && links[0].depth == depth; links = links[1:] {
			linked[links[0].side] = true
		}
		if !linked[outward] && p.q.g.Adjacent(w, v) || p.q.sides == 2 && !linked[inward] && p.q.g.Adjacent(v, w) {
			return depth
		}
	}
	return -1
}

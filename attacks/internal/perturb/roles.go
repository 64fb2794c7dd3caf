package perturb

import (
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// role is a query edge that stands for all those symmetric to it, since they have the same values.
type role struct {
	edge   int
	copies uint64
}

// group is the roles whose values add up. The first gives the added edge its label.
type group []role

// roles returns one edge of each kind, where twins in the query make edges alike.
// Bridges come first: their bounds are tight, so they raise the k-th value cheaply.
func roles(p *graph.Pattern) []role {
	twin := firstTwins(p)
	var found []role
	at := map[graph.PatternEdge]int{}
	for i, e := range p.Edges() {
		e = ordered(p, graph.PatternEdge{From: twin[e.From], To: twin[e.To], Label: e.Label})
		if _, known := at[e]; !known {
			at[e], found = len(found), append(found, role{edge: i})
		}
		found[at[e]].copies++
	}
	var bridges, others []role
	for _, r := range found {
		if isBridge(p, r.edge) {
			bridges = append(bridges, r)
		} else {
			others = append(others, r)
		}
	}
	return append(bridges, others...)
}

func ordered(p *graph.Pattern, e graph.PatternEdge) graph.PatternEdge {
	if !p.Directed() && e.From > e.To {
		e.From, e.To = e.To, e.From
	}
	return e
}

// firstTwins returns for each query vertex the first one that it can be swapped with.
func firstTwins(p *graph.Pattern) []int {
	edges := map[graph.PatternEdge]bool{}
	incident := make([][]graph.PatternEdge, p.Order())
	for _, e := range p.Edges() {
		edges[ordered(p, e)] = true
		incident[e.From], incident[e.To] = append(incident[e.From], e), append(incident[e.To], e)
	}
	swappable := func(u, w int) bool {
		swap := func(v int) int {
			if v == u || v == w {
				return u + w - v
			}
			return v
		}
		return p.Vertices()[u].Label == p.Vertices()[w].Label && len(incident[u]) == len(incident[w]) &&
			!slices.ContainsFunc(incident[u], func(e graph.PatternEdge) bool {
				return !edges[ordered(p, graph.PatternEdge{From: swap(e.From), To: swap(e.To), Label: e.Label})]
			})
	}
	twin := make([]int, p.Order())
	for u := range twin {
		for !swappable(u, twin[u]) {
			twin[u]++
		}
	}
	return twin
}

func isBridge(p *graph.Pattern, edge int) bool {
	e := p.Edges()[edge]
	for i, other := range p.Edges() {
		if i != edge && min(other.From, other.To) == min(e.From, e.To) && max(other.From, other.To) == max(e.From, e.To) {
			return false
		}
	}
	reached := make([]bool, p.Order())
	reached[e.From] = true
	for queue := []int{e.From}; len(queue) > 0; queue = queue[1:] {
		for _, w := range p.Neighbors(queue[0]) {
			if !reached[w] && (queue[0] != e.From || w != e.To) {
				reached[w], queue = true, append(queue, w)
			}
		}
	}
	return !reached[e.To]
}

// competingRoles groups the roles that one added edge could play.
func competingRoles(g *graph.Graph, p *graph.Pattern) []group {
	type kind struct {
		from, to string
		label    graph.Label
	}
	wildcards := slices.ContainsFunc(p.Vertices(), func(u graph.PatternVertex) bool { return u.Label == graph.Wildcard })
	kindOf := func(e graph.PatternEdge) (k kind) {
		if !wildcards {
			k.from, k.to = p.Vertices()[e.From].Label, p.Vertices()[e.To].Label
		}
		if !p.Directed() && k.from > k.to {
			k.from, k.to = k.to, k.from
		}
		_, k.label = labelFor(g, e)
		return k
	}
	var groups []group
	var kinds []kind
	all := roles(p)
	for _, r := range all {
		k := kindOf(p.Edges()[r.edge])
		if !slices.Contains(kinds, k) {
			kinds, groups = append(kinds, k), append(groups, nil)
		}
		at := slices.Index(kinds, k)
		groups[at] = append(groups[at], r)
	}
	for _, r := range all { // an edge of any label plays a wildcard
		e := p.Edges()[r.edge]
		own := kindOf(e)
		for at, k := range kinds {
			if e.Label == graph.Wildcard && k.from == own.from && k.to == own.to && k.label != own.label {
				groups[at] = append(groups[at], r)
			}
		}
	}
	return groups
}

package candidates

import (
	"context"
	"slices"

	"github.com/countercheck/countercheck/graph"
)

// Space holds candidates and the candidate edges between them.
type Space struct {
	// Sets holds each query vertex's candidates in ascending order.
	Sets [][]graph.Vertex
	// Links holds each query vertex's candidate edges, in the order of Pattern.Neighbors.
	Links [][]Link
}

// Link holds the candidate edges from one query vertex to a neighbour.
type Link struct {
	starts []int
	to     []int32
	// dropped marks edges while the filter runs.
	dropped []bool
}

// Row returns the neighbour's candidates that are joined to candidate i, as ascending positions in its set.
func (l *Link) Row(i int) []int32 { return l.to[l.starts[i]:l.starts[i+1]] }

// find returns the place of the edge from i to j, and whether it is still a candidate.
func (l *Link) find(i int, j int32) (int, bool) {
	at, found := slices.BinarySearch(l.Row(i), j)
	at += l.starts[i]
	return at, found && !l.dropped[at]
}

// BipartitePlus returns FlowSC's candidates, or nil if a query vertex has none. One round of GraphQL's test is
// followed by four that also drop a candidate edge if no matching uses it, or if it closes no triangle where its query edge does.
func BipartitePlus(ctx context.Context, g *graph.Graph, p *graph.Pattern, semantics graph.Semantics) (*Space, error) {
	f, err := graphQL(ctx, g, p, semantics, 1)
	if f == nil {
		return nil, err
	}
	e := &edgeFilter{filter: f}
	if err := e.join(ctx); err != nil {
		return nil, err
	}
	for range 4 {
		for u := range e.sets {
			e.refine(u)
			if err := ctx.Err(); err != nil {
				return nil, err
			}
		}
	}
	return e.compact(), nil
}

type status uint8

const (
	// An unchecked candidate is new, or has lost an edge since its last check.
	unchecked status = iota
	passed
	failed
)

type edgeFilter struct {
	*filter
	links  [][]Link
	status [][]status
}

func (e *edgeFilter) join(ctx context.Context) error {
	for u, set := range e.sets {
		e.links, e.status = append(e.links, make([]Link, len(e.arcs[u]))), append(e.status, make([]status, len(set)))
	}
	position := make([]int32, e.g.Order())
	var row []graph.Vertex
	var to []int32
	for w, set := range e.sets {
		for j, x := range set {
			position[x] = int32(j)
		}
		for _, back := range e.arcs[w] {
			u := back.to
			starts := make([]int, len(e.sets[u])+1)
			to = to[:0]
			for i, v := range e.sets[u] {
				row = e.partners(row[:0], &e.arcs[u][back.back], v, len(set))
				for _, x := range row {
					to = append(to, position[x])
				}
				starts[i+1] = len(to)
			}
			e.links[u][back.back] = Link{starts, slices.Clone(to), make([]bool, len(to))}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// apex is the third corner of a query triangle, by its position among the arcs of the other two.
type apex struct{ fromTail, fromHead int }

// apexes lists the triangles on each arc of u.
func (e *edgeFilter) apexes(u int) [][]apex {
	all := make([][]apex, len(e.arcs[u]))
	for k, a := range e.arcs[u] {
		for fromHead, b := range e.arcs[a.to] {
			if fromTail, found := slices.BinarySearchFunc(e.arcs[u], b.to, func(c arc, to int) int { return c.to - to }); found {
				all[k] = append(all[k], apex{fromTail, fromHead})
			}
		}
	}
	return all
}

func (e *edgeFilter) refine(u int) {
	if !slices.Contains(e.status[u], unchecked) {
		return
	}
	apexes, rows := e.apexes(u), e.matcher.resize(len(e.arcs[u]))
	for i, status := range e.status[u] {
		if status != unchecked {
			continue
		}
		e.status[u][i] = passed
		for k, a := range e.arcs[u] {
			rows[k] = rows[k][:0]
			e.keepEdges(u, k, i, func(j int32) bool {
				for _, x := range apexes[k] {
					if !meet(&e.links[u][x.fromTail], i, &e.links[a.to][x.fromHead], int(j)) {
						return false
					}
				}
				rows[k] = append(rows[k], e.sets[a.to][j])
				return true
			})
		}
		served := e.matcher.match()
		if !served {
			e.status[u][i] = failed
		} else if len(e.matcher.taken) == 0 {
			continue
		}
		for k, a := range e.arcs[u] {
			e.keepEdges(u, k, i, func(j int32) bool { return served && e.matcher.usable(int32(k), e.sets[a.to][j]) })
		}
	}
}

// keepEdges drops, in both directions, the edges of candidate i along arc k of u that keep refuses.
func (e *edgeFilter) keepEdges(u, k, i int, keep func(j int32) bool) {
	link, a := &e.links[u][k], &e.arcs[u][k]
	for at := link.starts[i]; at < link.starts[i+1]; at++ {
		j := link.to[at]
		if link.dropped[at] || keep(j) {
			continue
		}
		back := &e.links[a.to][a.back]
		opposite, _ := back.find(int(j), int32(i))
		link.dropped[at], back.dropped[opposite] = true, true
		e.status[a.to][j] = unchecked
		if e.status[u][i] == passed {
			e.status[u][i] = unchecked
		}
	}
}

// meet reports whether row i of a and row j of b share a candidate.
func meet(a *Link, i int, b *Link, j int) bool {
	if len(a.Row(i)) > len(b.Row(j)) {
		a, i, b, j = b, j, a, i
	}
	for at := a.starts[i]; at < a.starts[i+1]; at++ {
		if !a.dropped[at] {
			if _, found := b.find(j, a.to[at]); found {
				return true
			}
		}
	}
	return false
}

// compact removes what was dropped, in place.
func (e *edgeFilter) compact() *Space {
	positions := make([][]int32, len(e.sets))
	for u, set := range e.sets {
		positions[u], e.sets[u] = make([]int32, len(set)), set[:0]
		for i, v := range set {
			if e.status[u][i] != failed {
				positions[u][i] = int32(len(e.sets[u]))
				e.sets[u] = append(e.sets[u], v)
			}
		}
		if len(e.sets[u]) == 0 {
			return nil
		}
	}
	for u, links := range e.links {
		for k, old := range links {
			link, position, at := Link{starts: old.starts[:1], to: old.to[:0]}, positions[e.arcs[u][k].to], 0
			for i, status := range e.status[u] {
				for ; at < old.starts[i+1]; at++ {
					if !old.dropped[at] {
						link.to = append(link.to, position[old.to[at]])
					}
				}
				if status != failed {
					link.starts = append(link.starts, len(link.to))
				}
			}
			links[k] = link
		}
	}
	return &Space{e.sets, e.links}
}

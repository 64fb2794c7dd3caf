package space

import (
	"context"
	"errors"
	"math"
	"slices"
)

var errTooManyCandidateEdges = errors.New("one query edge has more than 2^31 candidate edges")

// join builds all links over the given graph and candidate sets. Rows speak of
// positions in the sets if byPosition, and else of the graph's own vertices.
// Query edges with equal sets and demands share their rows.
func (f *filter) join(ctx context.Context, over *skeleton, sets [][]int32, byPosition bool) ([][]Link, error) {
	type shared struct {
		from   int
		demand *demand
		link   Link
	}
	var distinct []*shared
	known := map[[2]int][]*shared{}
	like := make([]int, len(sets))
	for u := range sets {
		like[u] = slices.IndexFunc(sets, func(set []int32) bool { return slices.Equal(set, sets[u]) })
	}
	sources, rows := make([][]*shared, len(sets)), 0
	for u := range sets {
		for i := range f.demands[u] {
			d := &f.demands[u][i]
			key := [2]int{like[u], like[d.to]}
			at := slices.IndexFunc(known[key], func(s *shared) bool { return s.demand.equals(d) })
			if at < 0 {
				s := &shared{from: u, demand: d}
				at, known[key], distinct, rows = len(known[key]), append(known[key], s), append(distinct, s), rows+len(sets[u])
			}
			sources[u] = append(sources[u], known[key][at])
		}
	}
	joiners := make([]joiner, max(1, min(f.query.threads, rows/(2*elementsPerPiece))))
	onWorkers(len(joiners), len(distinct), func(worker, i int) {
		j, s := &joiners[worker], distinct[i]
		if j.name == nil {
			*j = joiner{over: over, byPosition: byPosition, name: make([]int32, over.order())}
		}
		if ctx.Err() == nil {
			s.link = j.link(sets[s.from], sets[s.demand.to], f.acceptedKinds(s.demand), s.demand.cycles)
		}
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	links := make([][]Link, len(sets))
	for u := range sets {
		for i, s := range sources[u] {
			if s.link.Size() > math.MaxInt32 {
				return nil, errTooManyCandidateEdges
			}
			links[u] = append(links[u], s.link)
			links[u][i].To = f.demands[u][i].to
		}
	}
	return links, nil
}

type joiner struct {
	over       *skeleton
	byPosition bool
	name       []int32 // what rows call each target, plus one
	targets    []int32
}

func (j *joiner) link(from, to []int32, kinds []uint8, cycles support) Link {
	if len(from) == 0 {
		return Link{}
	}
	for i, y := range to {
		if j.name[y] = y + 1; j.byPosition {
			j.name[y] = int32(i) + 1
		}
	}
	link := Link{offsets: make([]int32, 1, len(from)+1)}
	if !j.byPosition {
		link = Link{first: from[0], offsets: make([]int32, 1, from[len(from)-1]-from[0]+2)}
	}
	targets := slices.Grow(j.targets[:0], 4*len(from))
	for _, x := range from {
		for !j.byPosition && int32(len(link.offsets)) <= x-link.first {
			link.offsets = append(link.offsets, int32(len(targets)))
		}
		row, n := j.over.row(x), len(targets)
		targets = slices.Grow(targets, len(row))[:n+len(row)]
		for _, a := range row {
			name := j.name[a.to] - 1
			targets[n] = name
			n += int(uint8(^name>>31) & kinds[a.kind] & a.cycles.covering(cycles))
		}
		targets = targets[:n]
		link.offsets = append(link.offsets, int32(len(targets)))
	}
	for _, y := range to {
		j.name[y] = 0
	}
	j.targets, link.targets = targets, slices.Clone(targets)
	return link
}

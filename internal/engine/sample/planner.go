package sample

import (
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/space"
	"github.com/countercheck/countercheck/internal/engine/vector"
)

// planner builds the plans of one space.
type planner struct {
	space    *space.Quotient
	hanging  []bool
	twin     []int // the first vertex with the same candidates and links
	overlaps map[[3]int]float64
}

func newPlanner(s *space.Quotient) *planner {
	p := &planner{space: s, hanging: hangingVertices(s), twin: make([]int, s.Order()), overlaps: map[[3]int]float64{}}
	for u := range p.twin {
		for !areTwins(s, p.twin[u], u) {
			p.twin[u]++
		}
	}
	return p
}

func areTwins(s *space.Quotient, u, w int) bool {
	return u == w || slices.EqualFunc(s.Links[u], s.Links[w], func(a, b space.Link) bool { return a.To == b.To && a.Size() == b.Size() }) &&
		slices.Equal(s.Candidates[u], s.Candidates[w]) &&
		slices.EqualFunc(s.Links[u], s.Links[w], func(a, b space.Link) bool {
			return !slices.ContainsFunc(s.Candidates[u], func(x int32) bool { return !slices.Equal(a.Row(x), b.Row(x)) })
		})
}

// overlap is the share of the rival's candidate edges from the centre that u has too, judged by a few rows.
func (p *planner) overlap(centre, rival, u int) float64 {
	const rows, rowLength = 32, 32
	if p.space.Semantics == graph.Homo {
		return 0
	}
	key := [3]int{centre, p.twin[rival], p.twin[u]}
	share, known := p.overlaps[key]
	if !known {
		candidates, theirs, ours := p.space.Candidates[centre], p.space.Link(centre, rival), p.space.Link(centre, u)
		shared, all := 0, 0
		for i := 0; i < len(candidates); i += 1 + len(candidates)/rows {
			row := theirs.Row(candidates[i])
			for _, y := range row[:min(rowLength, len(row))] {
				if all++; vector.Contains(ours.Row(candidates[i]), y) {
					shared++
				}
			}
		}
		share = float64(shared) / float64(max(1, all))
		p.overlaps[key] = share
	}
	return share
}

package datasets

import (
	"cmp"
	"maps"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/splitmix"
)

// Split says what a query may be used for.
type Split string

// The three parts of a workload.
const (
	Train      Split = "train"
	Validation Split = "validation"
	Test       Split = "test"
)

// AssignSplits divides the queries of each size 80/10/10, as nearly as it can
// while isomorphic queries stay together: a copy of a training query is no
// test. A size with three or more different queries has all three parts. The
// result depends on the seed and the queries, not on their names or order.
func AssignSplits(queries []*graph.Pattern, seed uint64) []Split {
	bySize := map[int]map[uint64][]int{}
	for i, p := range queries {
		if bySize[p.Order()] == nil {
			bySize[p.Order()] = map[uint64][]int{}
		}
		key := hashNumbers(seed, shapeHash(p))
		bySize[p.Order()][key] = append(bySize[p.Order()][key], i)
	}
	splits := slices.Repeat([]Split{Train}, len(queries))
	for _, byKey := range bySize {
		var groups [][]int
		total := 0
		for _, key := range slices.Sorted(maps.Keys(byKey)) {
			groups = append(groups, byKey[key])
			total += len(byKey[key])
		}
		for _, split := range []Split{Test, Validation} {
			var taken []int
			taken, groups = takeGroups(groups, (total+5)/10)
			for _, i := range taken {
				splits[i] = split
			}
		}
	}
	return splits
}

// takeGroups takes each group that still fits in room, or else the smallest one. It leaves at least one.
func takeGroups(groups [][]int, room int) (taken []int, rest [][]int) {
	for i, group := range groups {
		if isLast := len(rest) == 0 && i == len(groups)-1; len(taken)+len(group) <= room && !isLast {
			taken = append(taken, group...)
		} else {
			rest = append(rest, group)
		}
	}
	if len(taken) == 0 && len(rest) > 1 {
		taken = slices.MinFunc(rest, func(a, b []int) int { return cmp.Compare(len(a), len(b)) })
		rest = slices.DeleteFunc(rest, func(group []int) bool { return group[0] == taken[0] })
	}
	return taken, rest
}

// shapeHash is equal for isomorphic patterns. It refines vertex colours until
// they are stable, which tells nearly all others apart; merging the few is harmless.
func shapeHash(p *graph.Pattern) uint64 {
	colours := make([]uint64, p.Order())
	for u, vertex := range p.Vertices() {
		colours[u] = splitmix.Text(0, vertex.Label)
	}
	var backward uint64
	if p.Directed() {
		backward = 1
	}
	for classes := 0; ; {
		next := make([]uint64, len(colours))
		for u, colour := range colours {
			next[u] = splitmix.Mix(colour)
		}
		for _, e := range p.Edges() {
			label := splitmix.Text(0, e.Label)
			next[e.From] += hashNumbers(0, label, colours[e.To])
			next[e.To] += hashNumbers(backward, label, colours[e.From])
		}
		colours = next
		sorted := slices.Sorted(slices.Values(colours))
		hash := hashNumbers(sorted...)
		before := classes
		if classes = len(slices.Compact(sorted)); classes <= before {
			return hash
		}
	}
}

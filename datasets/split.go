package datasets

import (
	"cmp"
	"maps"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/shape"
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

// AssignSplits divides the shapes of each size 80/10/10; see Shapes. A copy goes where its shape
// goes and takes no room there, so adding copies moves no query. Shapes that colour refinement cannot tell
// apart, such as regular ones, stay together too, unless nothing would then be left to test on.
// The result depends on the seed and the shapes, not on the queries' names or order.
func AssignSplits(queries []*graph.Pattern, seed uint64) []Split {
	firsts := Shapes(queries)
	splits := splitShapes(queries, firsts, seed, shape.Query.Hash)
	if !slices.Contains(splits, Test) {
		splits = splitShapes(queries, firsts, seed, shape.Query.FineHash)
	}
	for i, first := range firsts {
		splits[i] = splits[first]
	}
	return splits
}

// splitShapes divides the first queries of their shapes, and keeps those with equal hashes together.
func splitShapes(queries []*graph.Pattern, firsts []int, seed uint64, hash func(shape.Query) uint64) []Split {
	bySize := map[int]map[uint64][]int{}
	for i, p := range queries {
		if firsts[i] != i {
			continue
		}
		if bySize[p.Order()] == nil {
			bySize[p.Order()] = map[uint64][]int{}
		}
		key := splitmix.Numbers(seed, hash(plainQuery(p)))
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

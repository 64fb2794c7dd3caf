package datasets

import (
	"cmp"
	"maps"
	"math"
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

// Shares are the percentages of a workload's shapes that go to each split. They add up to 100.
type Shares struct{ Train, Validation, Test float64 }

// DefaultShares returns 80, 10 and 10.
func DefaultShares() Shares { return Shares{Train: 80, Validation: 10, Test: 10} }

// AssignSplits is Assign with the default shares.
func AssignSplits(queries []*graph.Pattern, seed uint64) []Split {
	return DefaultShares().Assign(queries, seed)
}

// Assign divides the shapes of each size; see Shapes. A copy goes where its shape
// goes and takes no room there, so adding copies moves no query. Shapes that colour refinement cannot tell
// apart, such as regular ones, stay together too, unless nothing would then be left to test on.
// The result depends on the seed and the shapes, not on the queries' names or order.
func (s Shares) Assign(queries []*graph.Pattern, seed uint64) []Split {
	firsts := Shapes(queries)
	splits := s.splitShapes(queries, firsts, seed, shape.Query.Hash)
	if !slices.Contains(splits, Test) {
		splits = s.splitShapes(queries, firsts, seed, shape.Query.FineHash)
	}
	for i, first := range firsts {
		splits[i] = splits[first]
	}
	return splits
}

// splitShapes divides the first queries of their shapes, and keeps those with equal hashes together.
func (s Shares) splitShapes(queries []*graph.Pattern, firsts []int, seed uint64, hash func(shape.Query) uint64) []Split {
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
	rest, taking := Train, []Split{Test, Validation}
	if s.Train == 0 {
		rest, taking = Test, taking[1:]
	}
	splits := slices.Repeat([]Split{rest}, len(queries))
	for _, byKey := range bySize {
		var groups [][]int
		total := 0
		for _, key := range slices.Sorted(maps.Keys(byKey)) {
			groups = append(groups, byKey[key])
			total += len(byKey[key])
		}
		for _, split := range taking {
			share := map[Split]float64{Validation: s.Validation, Test: s.Test}[split]
			if share == 0 {
				continue
			}
			var taken []int
			taken, groups = takeGroups(groups, int(math.Round(float64(total)*share/100)))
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

package robustness

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"maps"
	"slices"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/harness/internal/study"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/splitmix"
)

// batch is a few queries of one size and split, which share their tasks.
type batch struct {
	name    string
	split   datasets.Split
	queries []*graph.Pattern
	// copies says that each query has the shape of one in another batch of its split. Copies get
	// their own records, but weigh neither in training nor in an attack on the workload.
	copies bool
}

// Digest makes a batch an input of tasks.
func (b *batch) Digest() [sha256.Size]byte { return study.DigestQueries(b.queries) }

// weight guesses how the work of a search compares between batches.
func (b *batch) weight() float64 {
	size := b.queries[0].Order()
	return float64(len(b.queries) * size * size)
}

// batchLength keeps tasks long enough to be worth a file, and short enough to spread over many cores.
func batchLength(size int) int { return max(8, 160/size) }

// split divides the queries into batches.
func (p *planner) split() {
	splits := p.data.Splits(p.SplitSeed, p.anyLearns())
	p.overlaps = p.data.Overlaps(splits)
	type group struct {
		size   int
		split  datasets.Split
		copies bool
	}
	groups, present := map[group][]*graph.Pattern{}, map[int]bool{}
	met := map[[2]string]bool{}
	for i, query := range p.data.Queries {
		shape := [2]string{string(splits[i]), p.data.Shape(query)}
		g := group{query.Order(), splits[i], met[shape]}
		met[shape] = true
		groups[g], present[g.size] = append(groups[g], query), true
	}
	sizes := slices.Sorted(maps.Keys(present))
	for _, size := range sizes {
		for _, split := range []datasets.Split{datasets.Test, datasets.Validation, datasets.Train} {
			first := 1
			for _, copies := range []bool{false, true} {
				for queries := range slices.Chunk(groups[group{size, split, copies}], batchLength(size)) {
					name := fmt.Sprintf("%s queries %d-%d of size %d", split, first, first+len(queries)-1, size)
					p.batches = append(p.batches, &batch{name, split, queries, copies})
					first += len(queries)
				}
			}
		}
	}
	p.tests = p.limited(datasets.Test, p.TestQueries)
}

// limitedLength is short, because a larger limit shares only the full batches of a smaller one.
const limitedLength = 4

// limited returns the batches of a split or, if it has more than limit queries, batches of that many. The
// sizes take turns, in an order that the limit does not change, and copies come last. A limit of 0 is none.
func (p *planner) limited(split datasets.Split, limit int) (batches []*batch) {
	type drawn struct {
		query      *graph.Pattern
		copy, turn int
	}
	var all []drawn
	for _, same := range list.Groups(p.batchesOf(split), func(b *batch) [2]int { return [2]int{b.queries[0].Order(), b.copyRank()} }) {
		queries := queriesOf(same)
		slices.SortStableFunc(queries, func(a, b *graph.Pattern) int { return cmp.Compare(p.lot(a), p.lot(b)) })
		for turn, query := range queries {
			all = append(all, drawn{query, same[0].copyRank(), turn})
		}
	}
	if limit == 0 || limit >= len(all) {
		return p.batchesOf(split)
	}
	slices.SortStableFunc(all, func(a, b drawn) int { return cmp.Or(a.copy-b.copy, a.turn-b.turn) })
	for _, same := range list.Groups(all[:limit], func(d drawn) [2]int { return [2]int{d.query.Order(), d.copy} }) {
		for part := range slices.Chunk(same, limitedLength) {
			first := part[0]
			name := fmt.Sprintf("drawn %s %s %d-%d of size %d", split, []string{"queries", "copies"}[first.copy], first.turn+1, first.turn+len(part), first.query.Order())
			batches = append(batches, &batch{name, split, list.Map(part, func(d drawn) *graph.Pattern { return d.query }), first.copy == 1})
		}
	}
	return batches
}

func (b *batch) copyRank() int {
	if b.copies {
		return 1
	}
	return 0
}

// lot is a query's place in the draw.
func (p *planner) lot(query *graph.Pattern) uint64 {
	digest := query.Digest()
	return splitmix.Numbers(p.SplitSeed, binary.LittleEndian.Uint64(digest[:]))
}

func (p *planner) batchesOf(split datasets.Split) []*batch {
	return slices.DeleteFunc(slices.Clone(p.batches), func(b *batch) bool { return b.split != split })
}

func queriesOf(batches []*batch) []*graph.Pattern {
	return slices.Concat(list.Map(batches, func(b *batch) []*graph.Pattern { return b.queries })...)
}

func withoutCopies(batches []*batch) []*batch {
	return slices.DeleteFunc(slices.Clone(batches), func(b *batch) bool { return b.copies })
}

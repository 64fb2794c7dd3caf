package robustness

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/harness/internal/study"
)

// batch is a few queries of one size and split, which share their tasks.
type batch struct {
	name    string
	split   datasets.Split
	queries []*graph.Pattern
	// copies says that each query has the shape of one in another batch. Copies get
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
	splits := datasets.AssignSplits(p.data.Queries, p.SplitSeed)
	type group struct {
		size   int
		split  datasets.Split
		copies bool
	}
	groups, present := map[group][]*graph.Pattern{}, map[int]bool{}
	for i, query := range p.data.Queries {
		g := group{query.Order(), splits[i], p.data.IsCopy(query)}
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
}

// checkSplit refuses a workload that is too small to study.
func (p *planner) checkSplit() error {
	if len(p.batchesOf(datasets.Test)) == 0 || len(p.batchesOf(datasets.Train)) == 0 && p.needsTraining() {
		return fmt.Errorf("data set %q has too few different queries (%d in all) to train on some and test on others: "+
			"give at least three of one size", p.data.Name, len(p.data.DistinctQueries()))
	}
	for i, b := range p.batches {
		// A size's test batches come first.
		if size := b.queries[0].Order(); b.split != datasets.Test && (i == 0 || p.batches[i-1].queries[0].Order() != size) {
			p.env.Noticef("%s has too few different queries of %d vertices to test on any", p.data.Name, size)
		}
	}
	return nil
}

func (p *planner) batchesOf(split datasets.Split) []*batch {
	return slices.DeleteFunc(slices.Clone(p.batches), func(b *batch) bool { return b.split != split })
}

func withoutCopies(batches []*batch) []*batch {
	return slices.DeleteFunc(slices.Clone(batches), func(b *batch) bool { return b.copies })
}

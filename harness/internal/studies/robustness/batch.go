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
	bySize := map[int]map[datasets.Split][]*graph.Pattern{}
	for i, query := range p.data.Queries {
		if bySize[query.Order()] == nil {
			bySize[query.Order()] = map[datasets.Split][]*graph.Pattern{}
		}
		bySize[query.Order()][splits[i]] = append(bySize[query.Order()][splits[i]], query)
	}
	sizes := slices.Sorted(maps.Keys(bySize))
	for _, size := range sizes {
		for _, split := range []datasets.Split{datasets.Test, datasets.Validation, datasets.Train} {
			first := 1
			for queries := range slices.Chunk(bySize[size][split], batchLength(size)) {
				name := fmt.Sprintf("%s queries %d-%d of size %d", split, first, first+len(queries)-1, size)
				p.batches = append(p.batches, &batch{name, split, queries})
				first += len(queries)
			}
		}
	}
}

// checkSplit refuses a workload that is too small to study.
func (p *planner) checkSplit() error {
	if len(p.batchesOf(datasets.Test)) == 0 || len(p.batchesOf(datasets.Train)) == 0 && p.needsTraining() {
		return fmt.Errorf("data set %q has too few different queries (%d in all) to train on some and test on others: "+
			"give at least three of one size", p.data.Name, len(p.data.Queries))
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

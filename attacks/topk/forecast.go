package topk

import (
	"context"
	"math/rand/v2"
	"slices"
)

// forecast estimates the states of LookAheadEnum, or those of IEEnum's two parts, by random walks in their search
// trees. Most states may lie below a few hubs, so a walk picks each choice by the spanning trees that start there.
type forecast struct {
	trees  []*weightedTree
	random *rand.Rand
}

// weightedTree is one search tree, down to the last depth whose choices are tried one by one.
type weightedTree struct {
	*walker
	next    func(depth int) []int32
	viable  func(depth int) bool
	weights [][]float64 // by depth and position
	// rootTotals are the running totals of the weights at depth 0.
	rootTotals []float64
	// states is the sum of the walks' estimates, and largest the largest of them.
	walks, states, largest float64
}

const (
	leastWalks = 4
	// One lucky walk can raise the mean far too high, so this share of the largest is left out.
	doubt = 0.75
	// A weight stops here, so that sums stay finite.
	mostWeight = 1e100
)

func newForecast(ctx context.Context, pr *problem) *forecast {
	f := &forecast{random: rand.New(rand.NewPCG(0, 0))}
	if Connected(pr.p, pr.queryEdge) {
		t := newLookAheadTree(ctx, pr, matchingOrder(pr.space, pr.allVertices(), nil, nil))
		f.trees = append(f.trees, newWeightedTree(t.walker, max(t.tailDepth+1, len(t.levels)-1), t.next, t.viable))
		return f
	}
	for _, root := range []int{pr.head, pr.tail} {
		w := partWalker(&progress{ctx: ctx}, pr, root)
		f.trees = append(f.trees, newWeightedTree(w, max(1, len(w.levels)-1), w.choices, func(int) bool { return true }))
	}
	return f
}

func newWeightedTree(w *walker, depths int, next func(int) []int32, viable func(int) bool) *weightedTree {
	t := &weightedTree{walker: w, next: next, viable: viable, weights: make([][]float64, depths)}
	for d := range t.weights {
		t.weights[d] = slices.Repeat([]float64{1}, len(w.levels[d].candidates))
	}
	for d := depths - 1; d > 0; d-- {
		sparsest := slices.MinFunc(w.levels[d].parents, func(a, b parent) int { return a.link.Size() - b.link.Size() })
		above := t.weights[sparsest.depth]
		for i := range above {
			above[i] = min(above[i]*(1+totalOf(t.weights[d], sparsest.link.Row(int32(i)))), mostWeight)
		}
	}
	t.rootTotals = t.weights[0]
	for i := 1; i < len(t.rootTotals); i++ {
		t.rootTotals[i] += t.rootTotals[i-1]
	}
	return t
}

func totalOf(weights []float64, positions []int32) (total float64) {
	for _, position := range positions {
		total += weights[position]
	}
	return total
}

// refine takes further walks that read about this many choices, and returns the estimate from all walks so far.
func (f *forecast) refine(choices int64) (states float64) {
	for _, t := range f.trees {
		for left := choices / int64(len(f.trees)); left > 0 || t.walks < leastWalks; t.walks++ {
			before := t.states
			left -= t.walk(f.random)
			t.largest = max(t.largest, t.states-before)
		}
		states += (t.states - doubt*t.largest) / t.walks
	}
	return states
}

// A walk's fixed work at each depth, in choices read.
const choicesPerDepth = 4

// walk adds the inverse chance of each state that it passes, and returns how many choices it read.
func (t *weightedTree) walk(r *rand.Rand) (read int64) {
	position, inverse := t.pickRoot(r)
	depth := 0
	for read = choicesPerDepth; t.place(depth, position); {
		t.states += inverse
		if depth++; depth == len(t.weights) || !t.viable(depth-1) || len(t.next(depth)) == 0 {
			break
		}
		choices, weights := t.next(depth), t.weights[depth]
		total := totalOf(weights, choices)
		point := r.Float64() * total
		for _, position = range choices {
			if point -= weights[position]; point < 0 {
				break
			}
		}
		inverse *= total / weights[position]
		read += choicesPerDepth + int64(len(choices)/4)
	}
	for d := range depth {
		t.lift(d)
	}
	return read
}

func (t *weightedTree) pickRoot(r *rand.Rand) (position int32, inverseChance float64) {
	total := t.rootTotals[len(t.rootTotals)-1]
	// The point is above zero, so a weight that rounding has lost is never the first to reach it.
	at, _ := slices.BinarySearch(t.rootTotals, (1-r.Float64())*total)
	weight := t.rootTotals[at]
	if at > 0 {
		weight -= t.rootTotals[at-1]
	}
	return int32(at), total / weight
}

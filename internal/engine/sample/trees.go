package sample

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/space"
	"github.com/countercheck/countercheck/internal/engine/vector"
)

// Trees counts the homomorphic images of one spanning forest of the query, and draws them uniformly.
// Every embedding is one of them.
type Trees struct {
	space   *space.Quotient
	order   []int       // parents before children
	parent  []int       // -1 at a root
	weights [][]float64 // by vertex and class: the subtree's images over all members, scaled
	logs    []float64   // the logarithm of each vertex's scale
}

// NewTrees picks the spanning forest of the sparsest links, which has the fewest images.
func NewTrees(s *space.Quotient) *Trees { return newTrees(s, 0, -1) }

// newTrees roots the forest at root. The peak, if any, contributes its best member in place of the sum of all.
func newTrees(s *space.Quotient, root, peak int) *Trees {
	t := &Trees{space: s, parent: make([]int, s.Order()), weights: make([][]float64, s.Order()), logs: make([]float64, s.Order())}
	t.span(root, densities(s))
	for _, u := range slices.Backward(t.order) {
		t.weights[u] = memberWeights(s, u)
		for i := range s.Links[u] {
			link := &s.Links[u][i]
			if t.parent[link.To] != u {
				continue
			}
			if link.To == peak {
				multiplyByPeaks(s, u, link, t.weights[u], t.weights[peak])
			} else {
				multiplyByRows(s, u, link, t.weights[u], t.weights[link.To])
			}
			t.logs[u] += t.logs[link.To] + normalize(t.weights[u])
		}
	}
	return t
}

// PairBounds returns, for each candidate class of u in order, an upper bound on the embeddings
// that map u to one given member and the partner to any one data vertex. The query must be connected.
func PairBounds(s *space.Quotient, u, partner int) []float64 {
	t := newTrees(s, u, partner)
	bounds := make([]float64, len(s.Candidates[u]))
	for i, x := range s.Candidates[u] {
		weight := t.weights[u][x-s.Candidates[u][0]] / float64(s.Sizes[x])
		bounds[i] = math.Exp(math.Log(weight)+t.logs[u]) * (1 + roundoff)
	}
	return bounds
}

func (t *Trees) span(root int, density [][]float64) {
	cost := make([]float64, len(t.parent))
	placed := make([]bool, len(t.parent))
	for u := range cost {
		t.parent[u], cost[u] = -1, math.Inf(1)
	}
	for u := root; u >= 0; {
		t.order, placed[u] = append(t.order, u), true
		for i, link := range t.space.Links[u] {
			if !placed[link.To] && density[u][i] < cost[link.To] {
				t.parent[link.To], cost[link.To] = u, density[u][i]
			}
		}
		u = cheapest(cost, placed)
	}
}

// Count returns the number of images, an upper bound on the embeddings. It may be +Inf.
func (t *Trees) Count() float64 {
	log := 0.0
	for _, u := range t.order {
		if t.parent[u] < 0 {
			log += t.logs[u] + math.Log(sum(t.weights[u]))
		}
	}
	return math.Exp(log) * (1 + roundoff)
}

// treeStep is what drawing one vertex needs.
type treeStep struct {
	vertex, parent int
	fromParent     *space.Link
	checks         []*space.Link // to earlier vertices other than the parent
	strangers      []int         // earlier vertices that must not be adjacent
	running        map[int32][]float64
}

func (t *Trees) steps() []treeStep {
	steps := make([]treeStep, len(t.order))
	for i, u := range t.order {
		step := treeStep{vertex: u, parent: t.parent[u], running: map[int32][]float64{}}
		for _, w := range t.order[:i] {
			switch link := t.space.Link(u, w); {
			case w == step.parent:
				step.fromParent = t.space.Link(w, u)
			case link != nil:
				step.checks = append(step.checks, link)
			case t.space.Semantics == graph.Induced:
				step.strangers = append(step.strangers, w)
			}
		}
		steps[i] = step
	}
	return steps
}

// draw returns how many of the given number of uniform samples are embeddings.
func (t *Trees) draw(random *rand.Rand, samples int64) (successes int64) {
	steps := t.steps()
	images := make([]int32, len(steps))
	used := make([]int32, len(t.space.Sizes))
	for range samples {
		depth := 0
		for ; depth < len(steps); depth++ {
			step := &steps[depth]
			x := t.pick(random, step, images)
			if used[x] > 0 && random.Int32N(t.space.Sizes[x]) < used[x] || !step.accepts(t.space, x, images) {
				break
			}
			if images[step.vertex] = x; t.space.Semantics != graph.Homo {
				used[x]++
			}
		}
		if depth == len(steps) {
			successes++
		}
		for _, u := range t.order[:depth] {
			used[images[u]] = 0
		}
	}
	return successes
}

// Rows up to this long are scanned; longer ones get running totals on first use.
const scannedRow = 12

func (t *Trees) pick(random *rand.Rand, step *treeStep, images []int32) int32 {
	row, key := t.space.Candidates[step.vertex], int32(0)
	first, weights := row[0], t.weights[step.vertex]
	if step.fromParent != nil {
		key = images[step.parent]
		row = step.fromParent.Row(key)
	}
	if len(row) == 1 {
		return row[0]
	}
	var short [scannedRow]float64
	running := short[:0]
	if len(row) > scannedRow {
		if running = step.running[key]; running == nil {
			step.running[key] = runningTotals(nil, row, first, weights)
			running = step.running[key]
		}
	} else {
		running = runningTotals(running, row, first, weights)
	}
	// The point is above zero, so a class without weight is never the first to reach it.
	at, _ := slices.BinarySearch(running, (1-random.Float64())*running[len(running)-1])
	return row[at]
}

func runningTotals(totals []float64, row []int32, first int32, weights []float64) []float64 {
	total := 0.0
	for _, y := range row {
		total += weights[y-first]
		totals = append(totals, total)
	}
	return totals
}

func (step *treeStep) accepts(s *space.Quotient, x int32, images []int32) bool {
	for _, link := range step.checks {
		if !vector.Contains(link.Row(x), images[link.To]) {
			return false
		}
	}
	return !touches(s, x, images, step.strangers)
}

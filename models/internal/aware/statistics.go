// Package aware is the graph-aware counter: statistics of a query's candidate
// space in the graph that it is given, and a network that corrects them.
//
// Every statistic is a fixed number of passes
// over the candidate edges, whatever the count, and so moves with an added edge
// by about as much as the count does. The network learns only a correction, which
// is why it still holds where counts are far larger than any that it was trained on.
//
// Five estimates refine each other: the candidate sets' sizes times the densities of
// their edges; the mappings of a spanning tree; those corrected for the other edges by
// belief propagation (the Bethe approximation); those corrected for collisions; and
// the same summed over groups of the first vertex's candidates, because propagation
// around a cycle finds only the densest region. The network reads their differences,
// the entropy of the beliefs and the query's shape.
//
// Passes cannot see that a part of the space holds no embedding, and an attacker can build
// such a part. So a bounded search first tries to refute what the messages believe in most.
// It only ever drops candidates; no count or sample of it enters an estimate.
package aware

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/space"
)

const (
	// sweeps is how often messages cross a query with cycles or collisions.
	sweeps = 4
	// rootGroups is into how many parts the first vertex's candidates are split.
	rootGroups = 8
)

// Statistics describes one query in one graph.
type Statistics struct {
	// Impossible is set if filtering or the search has proved the count to be 0. The other fields are then zero.
	Impossible bool
	// Base is the uncorrected estimate of log2(count).
	Base     float64
	features [featureCount]float32
}

// refinements holds ever finer estimates of log2(count).
type refinements struct {
	// candidates is the product of the set sizes, and densities multiplies it by each link's share of candidate pairs.
	candidates, densities float64
	// tree counts the mappings of the spanning tree, and so bounds the count.
	tree, injectiveTree float64
	// cycles heeds the other edges too, and injective also collisions.
	cycles, injective float64
	// split is injective summed over groups of roots, and earlySplit the same one sweep before.
	split, earlySplit float64
}

// Measure returns the statistics of p in g. The search for what holds no embedding takes about searchSteps at the most.
func Measure(ctx context.Context, g *graph.Graph, p *graph.Pattern, semantics graph.Semantics, searchSteps int64) (*Statistics, error) {
	var s *space.Space
	var classes *space.Quotient
	var err error
	if searchSteps > 0 {
		s, classes, err = space.BuildBoth(ctx, space.Bind(g, p), semantics)
	} else {
		s, err = space.Build(ctx, space.Bind(g, p), semantics)
	}
	if err != nil || s.Empty() {
		return &Statistics{Impossible: true}, err
	}
	messages := newPropagation(newLayout(s, p))
	if classes != nil {
		if empty, err := newRefuter(messages, s, classes, searchSteps).run(ctx); empty || err != nil {
			return &Statistics{Impossible: true}, err
		}
	}
	l, spread := messages.refineEstimates(ctx, semantics != graph.Homo)
	l.repair()
	// Messages around a cycle now and then fail to settle, which one of three opinions then shows.
	opinions := []float64{l.split, l.earlySplit, l.injective}
	slices.Sort(opinions)
	stats := &Statistics{Base: opinions[1]}
	stats.describe(l, spread, messages.layout)
	return stats, ctx.Err()
}

// uncertainty sums the entropies, in bits, of the beliefs about the query's vertices.
type uncertainty struct{ root, all, closing, groups float64 }

func (p *propagation) refineEstimates(ctx context.Context, injective bool) (l refinements, spread uncertainty) {
	for u, v := range p.vertices {
		l.candidates += math.Log2(float64(len(v.slots)))
		for _, a := range v.arcs {
			if a.to < u {
				l.densities += math.Log2(p.choices(a) / float64(len(v.slots)))
			}
		}
	}
	l.densities += l.candidates
	setOnes(p.roots)
	p.treeOnly, p.injective = true, false
	_, l.tree = p.settle(ctx, 1)
	p.injective = injective
	_, l.injectiveTree = p.settle(ctx, 2)
	p.treeOnly, p.injective = false, false
	_, l.cycles = p.settle(ctx, sweeps)
	p.injective = injective
	_, l.injective = p.settle(ctx, sweeps)
	spread = p.uncertainty()
	l.earlySplit, l.split, spread.groups = p.splitRoots(ctx)
	return l, spread
}

// settle starts afresh, and returns log2(count) before and after the last sweep.
func (p *propagation) settle(ctx context.Context, sweeps int) (before, after float64) {
	p.restart()
	for i := 0; i < sweeps && ctx.Err() == nil; i++ {
		if i == sweeps-1 {
			before = p.logCount()
		}
		p.sweep()
	}
	return before, p.logCount()
}

// splitRoots deals the roots, likeliest first, into groups and adds up the groups' counts. Messages
// around a cycle settle on the one densest region of the graph, so this finds up to one a group.
func (p *propagation) splitRoots(ctx context.Context) (before, after, groupEntropy float64) {
	belief := p.state[0].belief
	ranked := make([]int, len(belief))
	for i := range ranked {
		ranked[i] = i
	}
	slices.SortStableFunc(ranked, func(a, b int) int { return cmp.Compare(belief[b], belief[a]) })
	groups := min(rootGroups, len(ranked))
	early, late := make([]float64, groups), make([]float64, groups)
	for group := range groups {
		clear(p.roots)
		for i := group; i < len(ranked); i += groups {
			p.roots[ranked[i]] = 1
		}
		early[group], late[group] = p.settle(ctx, sweeps)
	}
	before, after = logSum(early), logSum(late)
	return before, after, entropy(late)
}

// logSum returns the logarithm of the sum of 2^x, and turns each x into its share of that sum.
func logSum(logs []float64) float64 {
	top := slices.Max(logs)
	if math.IsInf(top, 0) {
		clear(logs)
		return top
	}
	for i, x := range logs {
		logs[i] = math.Exp2(x - top)
	}
	return top + math.Log2(normalise(logs))
}

func (p *propagation) uncertainty() (spread uncertainty) {
	bits := make([]float64, len(p.vertices))
	for u, v := range p.vertices {
		bits[u] = entropy(p.state[u].belief)
		spread.all += bits[u]
		for _, a := range v.arcs {
			if a.to < u && !a.inTree {
				spread.closing += min(bits[u], bits[a.to])
			}
		}
	}
	spread.root = bits[0]
	return spread
}

func entropy(shares []float64) (bits float64) {
	for _, x := range shares {
		if x > 0 {
			bits -= x * math.Log2(x)
		}
	}
	return bits
}

// repair puts the next coarser estimate in the place of one whose messages died out, and keeps all within the tree's bound.
func (l *refinements) repair() {
	// Filtering may stop early and leave a link without edges.
	if math.IsInf(l.densities, 0) {
		l.densities = 0
	}
	coarser := min(l.densities, 0)
	for _, estimate := range []*float64{&l.tree, &l.injectiveTree, &l.cycles, &l.injective, &l.earlySplit, &l.split} {
		if math.IsInf(*estimate, 0) || math.IsNaN(*estimate) {
			*estimate = coarser
		}
		*estimate = min(*estimate, l.tree)
		coarser = *estimate
	}
}

const featureCount = 24

// describe sets the features. Most are differences of logarithms, which do not grow with the count.
func (s *Statistics) describe(l refinements, spread uncertainty, shape *layout) {
	var closing, alike, alikeJoined, siblings, leaves float64
	for u, v := range shape.vertices {
		for _, w := range shape.vertices[:u] {
			alike += indicator(v.label == w.label)
		}
		for _, a := range v.arcs {
			closing += indicator(a.to < u && !a.inTree)
			alikeJoined += indicator(a.to < u && v.label == shape.vertices[a.to].label)
		}
		siblings += float64(len(v.elders))
		leaves += indicator(len(v.arcs) == 1)
	}
	order := float64(len(shape.vertices))
	for i, x := range [featureCount]float64{
		order / 8, closing, closing / order, alike / order, alikeJoined, siblings, leaves / 4,
		math.Log2(float64(len(shape.vertices[0].slots))), l.candidates / order, s.Base / order,
		spread.root, spread.all / order, spread.closing, spread.groups,
		l.densities - s.Base, l.tree - s.Base, l.injectiveTree - s.Base, l.cycles - s.Base,
		l.injective - s.Base, l.split - s.Base, l.earlySplit - s.Base,
		l.tree - l.injectiveTree, l.tree - l.cycles, max(0, 4-s.Base),
	} {
		s.features[i] = float32(math.Asinh(x))
	}
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

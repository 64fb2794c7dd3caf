package graphlet

import (
	"context"
	"errors"
	"math/big"
	"math/bits"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func graphOf(t testing.TB, order int, joined func(u, v int) bool) *graph.Graph {
	t.Helper()
	var b graph.Builder
	for range order {
		b.AddVertex("", "")
	}
	for u := range order {
		for v := range u {
			if joined(u, v) {
				b.AddEdge(graph.Vertex(u), graph.Vertex(v), "")
			}
		}
	}
	g, _, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// patternOf returns nil for a disconnected pattern.
func patternOf(order int, joined func(u, v int) bool) *graph.Pattern {
	var edges []graph.PatternEdge
	for u := range order {
		for v := range u {
			if joined(u, v) {
				edges = append(edges, graph.PatternEdge{From: u, To: v})
			}
		}
	}
	p, _ := graph.NewPattern("", false, make([]graph.PatternVertex, order), edges)
	return p
}

func byChance(r *rand.Rand, density float64) func(u, v int) bool {
	return func(int, int) bool { return r.Float64() < density }
}

func always(int, int) bool { return true }

// connected returns each connected pattern once.
func connected(order int) (patterns []*graph.Pattern) {
	level := []multiple{{shape: shape{vertices: 1}}}
	for u := 1; u < order; u++ {
		var next combination
		for _, m := range level {
			for neighbours := range m.shape.vertices.subsets() {
				s := m.shape
				s.vertices |= only(u)
				for v := range neighbours.members() {
					s.join(u, v)
				}
				next.add(s, 1)
			}
		}
		level = next.multiples
	}
	for _, m := range level {
		patterns = append(patterns, patternOf(order, func(u, v int) bool { return m.shape.adjacent[u].has(v) }))
	}
	return patterns
}

func TestCanonicalFormsTellTheConnectedGraphsApart(t *testing.T) {
	for order, want := range map[int]int{3: 2, 4: 6, 5: 21, 6: 112, 7: 853} {
		if got := len(connected(order)); got != want {
			t.Errorf("%d connected graphs of %d vertices, want %d", got, order, want)
		}
	}
}

// checkCount compares with want, both with bits and with the lists that hubs get.
func checkCount(t *testing.T, g *graph.Graph, p *graph.Pattern, semantics graph.Semantics, want *big.Int) {
	t.Helper()
	plan := newPlan(g, p, semantics)
	if len(plan.basis) == 0 {
		return
	}
	label, _ := commonLabel(g, p)
	d := newDecomposition()
	for _, m := range plan.basis {
		d.add(m.shape, m.times)
	}
	defer func(usual int) { maxNeighbours = usual }(maxNeighbours)
	for _, maxNeighbours = range []int{maxNeighbours, 3} {
		if g.Order() > 64 && maxNeighbours < 64 {
			continue
		}
		got, err := evaluate(d, rank(g, label), &meter{ctx: t.Context()}, 1)
		if err != nil || got.Cmp(want) != 0 {
			t.Fatalf("%v, %v, bits up to %d: got %v, %v, want %v", p.Edges(), semantics, maxNeighbours, got, err, want)
		}
	}
}

// bruteForce is testkit.Count without labels, which is quick enough for thousands of patterns.
func bruteForce(g *graph.Graph, p *graph.Pattern, semantics graph.Semantics) *big.Int {
	var rows [64]uint64
	var joined [maxOrder][maxOrder]bool
	for e := range g.Edges() {
		rows[e.From] |= 1 << e.To
		rows[e.To] |= 1 << e.From
	}
	for _, e := range p.Edges() {
		joined[e.From][e.To], joined[e.To][e.From] = true, true
	}
	var count int64
	var extend func(images []int)
	extend = func(images []int) {
		if len(images) == p.Order() {
			count++
			return
		}
		fitting := ^uint64(0)
		for u, x := range images {
			if joined[u][len(images)] {
				fitting &= rows[x]
			} else if semantics == graph.Induced {
				fitting &^= rows[x]
			}
			if semantics != graph.Homo {
				fitting &^= 1 << x
			}
		}
		for x := range g.Order() {
			if fitting>>x&1 != 0 {
				extend(append(images, x))
			}
		}
	}
	extend(make([]int, 0, maxOrder))
	return big.NewInt(count)
}

var allSemantics = []graph.Semantics{graph.Mono, graph.Induced, graph.Homo}

func TestEverySmallPatternEqualsBruteForce(t *testing.T) {
	r := testkit.Rand(1)
	for order := 3; order <= 7; order++ {
		for i, p := range connected(order) {
			g := testkit.Change(r, graphOf(t, 8, byChance(r, 0.5+0.4*r.Float64())), r.IntN(3))
			for _, semantics := range allSemantics {
				if order <= 5 {
					checkCount(t, g, p, semantics, big.NewInt(testkit.Count(g, p, semantics)))
				} else if semantics == graph.Homo || i%(order*order-31) == 0 && (order == 6 || semantics == graph.Mono) {
					checkCount(t, g, p, semantics, bruteForce(g, p, semantics))
				}
			}
		}
	}
}

func TestRandomPatternsOfEightVerticesEqualBruteForce(t *testing.T) {
	for seed := range 80 {
		r := testkit.Rand(seed)
		g, p := graphOf(t, 8, byChance(r, 0.75)), patternOf(8, byChance(r, 0.25+0.6*r.Float64()))
		semantics := graph.Homo
		if seed%10 == 0 {
			semantics = graph.Mono
		}
		if p != nil {
			checkCount(t, g, p, semantics, bruteForce(g, p, semantics))
		}
	}
}

// If each vertex becomes several that are not adjacent, each pattern vertex has that many times the images.
func TestRowsOfSeveralWords(t *testing.T) {
	const copies = 14
	r := testkit.Rand(2)
	small := graphOf(t, 8, byChance(r, 0.75))
	large := graphOf(t, 8*copies, func(u, v int) bool { return small.Adjacent(graph.Vertex(u%8), graph.Vertex(v%8)) })
	for _, p := range connected(5) {
		want := bruteForce(small, p, graph.Homo)
		checkCount(t, large, p, graph.Homo, want.Mul(want, big.NewInt(copies*copies*copies*copies*copies)))
	}
}

func TestCliquesEqualBruteForce(t *testing.T) {
	for seed := range 60 {
		r := testkit.Rand(seed)
		g, size := graphOf(t, 13, byChance(r, 0.5+0.5*r.Float64())), 4+seed%5
		want := int64(0)
		for chosen := range uint(1) << g.Order() {
			isClique := bits.OnesCount(chosen) == size
			for v := graph.Vertex(0); isClique && int(v) < g.Order(); v++ {
				within := uint(1) << v
				for _, w := range g.Out(v) {
					within |= 1 << w
				}
				isClique = chosen>>v&1 == 0 || chosen&^within == 0
			}
			want += int64(oneIf(isClique))
		}
		orders := new(big.Int).MulRange(1, int64(size))
		checkCount(t, g, patternOf(size, always), graph.Mono, orders.Mul(orders, big.NewInt(want)))
	}
}

func TestCountsBeyond64BitsAreExactOrLeftAlone(t *testing.T) {
	const leaves = 2000
	g := graphOf(t, leaves+1, func(_, v int) bool { return v == 0 })
	checkCount(t, g, patternOf(8, func(_, v int) bool { return v == 0 }), graph.Mono, new(big.Int).MulRange(leaves-6, leaves))

	// Two vertices with six common neighbours: one root has 2000^6 homomorphisms.
	biclique := patternOf(8, func(u, v int) bool { return v < 2 && u >= 2 })
	if got, _, err := newPlan(g, biclique, graph.Homo).Count(t.Context(), Limits{}); !errors.Is(err, ErrUnfinished) {
		t.Errorf("got %v, %v, want ErrUnfinished", got, err)
	}
}

func TestThreadsChangeNeitherCountsNorSteps(t *testing.T) {
	g := graphOf(t, 150, byChance(testkit.Rand(3), 0.12))
	for i, p := range append(connected(5), connected(6)[40:60]...) {
		t.Run(strconv.Itoa(i), func(t *testing.T) {
			plan := newPlan(g, p, graph.Mono)
			want, steps, err := plan.Count(t.Context(), Limits{})
			if err != nil {
				t.Fatal(err)
			}
			if got, took, err := plan.Count(t.Context(), Limits{Steps: steps, Threads: 5}); err != nil || got.Cmp(want) != 0 || took != steps {
				t.Errorf("got %v in %d steps, %v; want %v in %d", got, took, err, want, steps)
			}
			if _, _, err := plan.Count(t.Context(), Limits{Steps: steps - 1, Threads: 5}); !errors.Is(err, ErrUnfinished) {
				t.Errorf("with a step too few: %v", err)
			}
		})
	}
}

func TestALongCountPausesAndCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	pause := func(int64) error {
		cancel()
		return nil
	}
	plan := NewPlan(graphOf(t, 100, always), patternOf(8, func(u, v int) bool { return u/2 != v/2 }), graph.Mono)
	if _, _, err := plan.Count(ctx, Limits{Threads: 2, Pause: pause}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestItAppliesOnlyWhereOneLabelOrNoneMatters(t *testing.T) {
	applied, restricted := 0, 0
	for seed := range 4000 {
		r := testkit.Rand(seed)
		kind := testkit.RandomShape(r)
		g, p := testkit.Change(r, kind.Graph(r, 7), r.IntN(3)), kind.Pattern(r, 3+r.IntN(2))
		if label, ok := commonLabel(g, p); ok && applies(g, p) {
			applied, restricted = applied+1, restricted+oneIf(label != everyLabel)
			semantics := allSemantics[seed%3]
			checkCount(t, g, p, semantics, big.NewInt(testkit.Count(g, p, semantics)))
		}
	}
	if applied < 20 || restricted < 20 {
		t.Errorf("it applied only %d times, %d of them within one label", applied, restricted)
	}
}

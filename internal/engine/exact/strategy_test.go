package exact

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/natural"
	"github.com/countercheck/countercheck/internal/engine/space"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

// joinBelow assigns the given vertices by plain branching and joins what is left, whatever that costs.
func joinBelow(e *engine, first []int, joins *int) (sum natural.Number) {
	rest := e.all &^ e.assigned
	if len(first) > 0 {
		e.eachChoice(first[0], rest, nil, func(_ int32, members uint64) {
			sum = sum.Plus(joinBelow(e, first[1:], joins).Scaled(members))
		})
		return sum
	}
	var linked set
	for s := rest; s != 0; s = s.rest() {
		linked |= e.domains[s.first()].edges & rest
	}
	if linked != 0 {
		if n, costly := e.joiner.count(rest, linked, 1<<30); costly == 0 {
			*joins++
			return n
		}
	}
	return e.count(rest)
}

func countByJoins(t *testing.T, s *space.Quotient, first []int, joins *int) natural.Number {
	t.Helper()
	e := newEngine(s, Options{}, &meter{})
	e.joiner = newJoiner(e)
	e.joiner.branchSteps = 1 << 24
	e.start(t.Context(), Unlimited())
	return joinBelow(e, first, joins)
}

// hubGraph has vertices of all degrees, and twins with and without edges among them.
func hubGraph(r *rand.Rand, order, labels int) *graph.Graph {
	var builder graph.Builder
	var classes [][]graph.Vertex
	for range order {
		label, members := string(rune('a'+r.IntN(labels))), []graph.Vertex{}
		for range max(1, r.IntN(10)-6) {
			members = append(members, builder.AddVertex("", label))
		}
		classes = append(classes, members)
	}
	for i, class := range classes {
		for k, other := range classes[:i+1] {
			if r.IntN(k+2) > 0 && (k < i || r.IntN(2) == 0) {
				continue
			}
			for _, v := range class {
				for _, w := range other {
					if w < v {
						builder.AddEdge(v, w, "")
					}
				}
			}
		}
	}
	g, _, _ := builder.Build()
	return g
}

// branchingPattern is a tree that forks near vertex 0, with a few more edges.
func branchingPattern(t *testing.T, r *rand.Rand, order, labels int) *graph.Pattern {
	t.Helper()
	var vertices []graph.PatternVertex
	var edges []graph.PatternEdge
	for u := range order {
		vertices = append(vertices, graph.PatternVertex{Label: string(rune('a' + r.IntN(labels)))})
		if u == 0 {
			continue
		}
		parent := max(0, u-1-r.IntN(4))
		if edges = append(edges, graph.PatternEdge{From: parent, To: u}); parent > 0 && r.IntN(5) == 0 {
			edges = append(edges, graph.PatternEdge{From: r.IntN(parent), To: u})
		}
	}
	p, err := graph.NewPattern("tree", false, vertices, edges)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestJoinsEqualBruteForce(t *testing.T) {
	joins := 0
	for seed := range 600 {
		r := testkit.Rand(seed)
		shape := testkit.RandomShape(r)
		g, p := shape.Graph(r, 6+r.IntN(7)), shape.Pattern(r, 3+r.IntN(5))
		if seed%4 == 0 {
			g, p = hubGraph(r, 7, 1), branchingPattern(t, r, 6, 1)
		}
		if s := quotient(t, g, p, graph.Mono); !s.Empty() {
			got := countByJoins(t, s, r.Perm(p.Order())[:r.IntN(3)], &joins)
			if want := testkit.Count(g, p, graph.Mono); got.Big().Cmp(big.NewInt(want)) != 0 {
				t.Fatalf("seed %d: got %v, want %d", seed, got, want)
			}
		}
	}
	if joins < 600 {
		t.Errorf("only %d groups were joined", joins)
	}
}

// These cases have long rows, many parts and large classes. The basic strategy gives the answers.
func TestJoinsAmongHubs(t *testing.T) {
	joins := 0
	for seed := range 150 {
		r := testkit.Rand(seed)
		labels := 1 + seed%3
		s := quotient(t, hubGraph(r, 15+r.IntN(25*labels), labels), branchingPattern(t, r, 5+labels+r.IntN(4), labels), graph.Mono)
		for x := range s.Sizes {
			if seed%4 == 0 && s.Sizes[x] > 1 { // too many embeddings for the words that joins use
				s.Sizes[x] <<= r.IntN(20)
			}
		}
		want, err := New(s, Options{}).Count(t.Context(), &Budget{Left: 2e6})
		if err != nil || s.Empty() {
			continue
		}
		if got := countByJoins(t, s, []int{0, 1}[:1+r.IntN(2)], &joins); got.Compare(want) != 0 {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want)
		}
		if got, err := New(s, Options{}).countWith(t.Context(), Unlimited(), joining, nil); err != nil || got.Compare(want) != 0 {
			t.Fatalf("seed %d, by the strategy: got %v (%v), want %v", seed, got, err, want)
		}
	}
	if joins < 1000 {
		t.Errorf("only %d groups were joined", joins)
	}
}

func TestChangesOfStrategyKeepTheCount(t *testing.T) {
	changed := 0
	for seed := range 120 {
		r := testkit.Rand(seed)
		s := quotient(t, hubGraph(r, 120, 4), branchingPattern(t, r, 9+r.IntN(4), 4), allSemantics[max(0, seed%5-2)])
		want, err := New(s, Options{}).Count(t.Context(), &Budget{Left: 2e6})
		if err != nil {
			continue
		}
		var left [2]int64
		for run := range left {
			c, budget := New(s, Options{}), &Budget{Left: 1e7, Tuned: true}
			c.tuner = newTuner(s, Options{}, 1)
			c.tuner.round, c.tuner.left = 1<<12, 1<<12
			if got, err := c.countBySearch(t.Context(), budget, nil); err != nil || got.Compare(want) != 0 {
				t.Fatalf("seed %d: got %v (%v), want %v", seed, got, err, want)
			}
			if left[run] = budget.Left; c.tuner.best != joining {
				changed++
			}
		}
		counters, shared := []*Counter{New(s, Options{}), New(s, Options{}), New(s, Options{})}, &jobTable{strategy: joining}
		together := newTuner(s, Options{}, len(counters))
		together.round, together.left = 1<<12, 1<<10
		got, err := together.run(t.Context(), Unlimited(), func(round *Budget) (natural.Number, error) {
			shared.strategy = together.best // even the jobs of another strategy must hold
			return countTogether(t.Context(), counters, shared, round.Left)
		})
		if err != nil || got.Compare(want) != 0 {
			t.Fatalf("seed %d, three threads: got %v (%v), want %v", seed, got, err, want)
		}
		if left[0] != left[1] {
			t.Fatalf("seed %d: two runs left %v steps", seed, left)
		}
	}
	if changed < 40 {
		t.Errorf("only %d counts changed their strategy", changed)
	}
}

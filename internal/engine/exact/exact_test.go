package exact

import (
	"math/big"
	"strconv"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/exact/eliminate"
	"github.com/countercheck/countercheck/internal/engine/natural"
	"github.com/countercheck/countercheck/internal/engine/space"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

var allSemantics = []graph.Semantics{graph.Mono, graph.Induced, graph.Homo}

func quotient(t *testing.T, g *graph.Graph, p *graph.Pattern, semantics graph.Semantics) *space.Quotient {
	t.Helper()
	s, err := space.BuildQuotient(t.Context(), space.Bind(g, p), semantics)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func backtracking(s *space.Quotient) *Counter {
	c := New(s, Options{})
	c.search = newBacktracker(s, Options{}, c.meter)
	return c
}

// eliminating returns a counter whose search gets no steps, if the semantics allow elimination.
func eliminating(s *space.Quotient) *Counter {
	c := New(s, Options{})
	if e := &c.eliminator; !s.Empty() {
		e.planned, e.slowSearch, e.plan, e.least = true, true, eliminate.NewPlan(s, maxTerms), 1<<40
		e.rows, e.debts = map[question][]natural.Number{}, map[question]int64{{}: e.least}
	}
	return c
}

func variants(s *space.Quotient) map[string]*Counter {
	return map[string]*Counter{
		"default":      New(s, Options{}),
		"tiny cache":   New(s, Options{CacheBytes: 600}),
		"plain":        New(s, Options{Plain: true}),
		"backtracking": backtracking(s),
		"eliminating":  eliminating(s),
	}
}

func TestCountEqualsBruteForce(t *testing.T) {
	for seed := range 1500 {
		r := testkit.Rand(seed)
		shape := testkit.RandomShape(r)
		g, p := shape.Graph(r, 4+r.IntN(8)), shape.Pattern(r, 1+r.IntN(6))
		for _, semantics := range allSemantics {
			want := big.NewInt(testkit.Count(g, p, semantics))
			for name, counter := range variants(quotient(t, g, p, semantics)) {
				if got, err := counter.Count(t.Context(), Unlimited()); err != nil || got.Big().Cmp(want) != 0 {
					t.Fatalf("seed %d, %v, %s: got %v (%v), want %v", seed, semantics, name, got, err, want)
				}
			}
		}
	}
}

// Larger cases reach the rules that tiny ones do not: implicit sets, collisions, the table of
// representatives and threads. Backtracking, itself checked against brute force, gives the answers.
func TestLargerCasesEqualBacktracking(t *testing.T) {
	compared, turns := 0, 0
	for seed := range 500 {
		r := testkit.Rand(seed)
		shape := testkit.RandomShape(r)
		shape.VertexLabels = 1 + r.IntN(6)
		shape.Degree = 2 + r.IntN(2*shape.VertexLabels+1)
		g, p := shape.Graph(r, 20+r.IntN(60)), shape.Pattern(r, 5+r.IntN(9))
		semantics := allSemantics[max(0, seed%5-2)]
		s := quotient(t, g, p, semantics)
		want, err := backtracking(s).Count(t.Context(), &Budget{Left: 5e6})
		if err != nil {
			continue
		}
		if !want.IsZero() {
			compared++
		}
		for _, o := range []Options{{}, {CacheBytes: 2000, Plain: true}} {
			counter := New(s, o)
			_, _ = counter.Count(t.Context(), &Budget{Left: int64(r.IntN(5000))}) // must leave no trace
			if got, err := counter.Count(t.Context(), Unlimited()); err != nil || got.Compare(want) != 0 {
				t.Fatalf("seed %d, %v, %+v: got %v (%v), want %v", seed, semantics, o, got, err, want)
			}
		}
		if seed%2 == 0 {
			if got, err := eliminating(s).Count(t.Context(), Unlimited()); err != nil || got.Compare(want) != 0 {
				t.Fatalf("seed %d, %v, eliminating: got %v (%v), want %v", seed, semantics, got, err, want)
			}
		}
		if got, err := CountParallel(t.Context(), s, Options{}, 3); err != nil || got.Compare(want) != 0 {
			t.Fatalf("seed %d, %v, three threads: got %v (%v), want %v", seed, semantics, got, err, want)
		}
		for _, newCounter := range []func() *Counter{func() *Counter { return New(s, Options{}) }, func() *Counter { return backtracking(s) }} {
			got, took := countInTurns(t, newCounter)
			if turns += took - 1; got.Compare(want) != 0 {
				t.Fatalf("seed %d, %v, in turns: got %v, want %v", seed, semantics, got, want)
			}
		}
	}
	if compared < 100 || turns < 500 {
		t.Errorf("only %d cases had an embedding, and only %d turns were cut off", compared, turns)
	}
}

// countInTurns cuts each counter off after a few steps, so that the next finds
// half-done jobs on the job table, as a thread does, whatever the scheduler.
func countInTurns(t *testing.T, newCounter func() *Counter) (natural.Number, int) {
	shared := &jobTable{}
	for turn, steps := 1, int64(300); ; turn, steps = turn+1, 2*steps {
		counter := newCounter()
		counter.meter.jobTable, counter.meter.thread = shared, turn
		if n, err := counter.Count(t.Context(), &Budget{Left: steps}); err == nil {
			return n, turn
		}
	}
}

// A spine of distinct labels, each with a leaf that may be one of three in a row: too many unequal sets for the table.
func TestManyOverlappingLeaves(t *testing.T) {
	const spine = 18
	var builder graph.Builder
	var vertices []graph.PatternVertex
	var edges []graph.PatternEdge
	for range spine + 2 {
		builder.AddVertex("", "leaf")
	}
	for i := range spine {
		v := builder.AddVertex("", strconv.Itoa(i))
		for leaf := range graph.Vertex(3) {
			builder.AddEdge(v, graph.Vertex(i)+leaf, "")
		}
		vertices = append(vertices, graph.PatternVertex{Label: strconv.Itoa(i)}, graph.PatternVertex{Label: "leaf"})
		if edges = append(edges, graph.PatternEdge{From: 2 * i, To: 2*i + 1}); i > 0 {
			builder.AddEdge(v-1, v, "")
			edges = append(edges, graph.PatternEdge{From: 2*i - 2, To: 2 * i})
		}
	}
	g, _, _ := builder.Build()
	p, err := graph.NewPattern("caterpillar", false, vertices, edges)
	if err != nil {
		t.Fatal(err)
	}
	got, err := New(quotient(t, g, p, graph.Mono), Options{}).Count(t.Context(), Unlimited())
	if want := testkit.Count(g, p, graph.Mono); err != nil || got.Big().Int64() != want {
		t.Errorf("got %v (%v), want %d", got, err, want)
	}
}

func TestTallyEqualsBruteForce(t *testing.T) {
	for seed := range 600 {
		r := testkit.Rand(seed)
		shape := testkit.RandomShape(r)
		g, p, semantics := shape.Graph(r, 6+r.IntN(7)), shape.Pattern(r, 2+r.IntN(4)), allSemantics[seed%3]
		s := quotient(t, g, p, semantics)
		if s.Empty() {
			continue
		}
		vertex, pin := 1+r.IntN(p.Order()-1), Pin{Vertex: 0, Class: s.Candidates[0][r.IntN(len(s.Candidates[0]))]}
		byImage := map[graph.Vertex]uint64{}
		testkit.Embeddings(g, p, semantics, func(images []graph.Vertex) {
			if images[0] == s.Members(pin.Class)[0] {
				byImage[images[vertex]]++
			}
		})
		for name, counter := range variants(s) {
			got := make([]natural.Number, len(s.Sizes))
			err := counter.Tally(t.Context(), Unlimited(), []Pin{pin}, vertex,
				func(int32) bool { return true }, func(x int32, n natural.Number) { got[x] = got[x].Plus(n) })
			for x := range got {
				var want uint64
				for _, v := range s.Members(int32(x)) {
					want += byImage[v]
				}
				if err != nil || got[x].Compare(natural.Of(want)) != 0 {
					t.Fatalf("seed %d, %s, class %d: got %v (%v), want %d", seed, name, x, got[x], err, want)
				}
			}
		}
	}
}

func TestDistinctRepresentativesEqualEnumeration(t *testing.T) {
	var enumerate func(cells []cell, taker, sets int) natural.Number
	enumerate = func(cells []cell, taker, sets int) (sum natural.Number) {
		if taker == sets {
			return natural.Of(1)
		}
		for i, c := range cells {
			if c.takers.has(taker) && c.members > 0 {
				cells[i].members--
				sum = sum.Plus(enumerate(cells, taker+1, sets).Scaled(uint64(c.members)))
				cells[i].members++
			}
		}
		return sum
	}
	for seed := range 1500 {
		r := testkit.Rand(seed)
		sets, most := 1+r.IntN(10), []int64{3, 40, 1 << 20}[seed%3]
		var d distinctCounter
		for range 1 + r.IntN(5) {
			d.add(set(r.IntN(1<<sets)|r.IntN(1<<sets)), 1+r.Int64N(most))
		}
		want := enumerate(d.cells, 0, sets)
		if got, _, ok := d.count(sets); !ok || got.Compare(want) != 0 {
			t.Fatalf("seed %d, %v: got %v, want %v", seed, d.cells, got, want)
		}
	}
}

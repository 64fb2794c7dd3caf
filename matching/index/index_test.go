package index

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func mustBuild(tb testing.TB, db *Database, filter Filter, effort int) *Index {
	tb.Helper()
	x, err := build(tb.Context(), db, filter, effort)
	if err != nil {
		tb.Fatal(err)
	}
	return x
}

func mustSearch(tb testing.TB, x *Index, p *graph.Pattern, o Options) Result {
	tb.Helper()
	result, err := x.Search(tb.Context(), p, o)
	if err != nil {
		tb.Fatal(err)
	}
	return result
}

func database(tb testing.TB, graphs ...*graph.Graph) *Database {
	tb.Helper()
	db := &Database{}
	for i, g := range graphs {
		if err := db.Add(strconv.Itoa(i), g); err != nil {
			tb.Fatal(err)
		}
	}
	return db
}

func asGraph(tb testing.TB, p *graph.Pattern) *graph.Graph {
	tb.Helper()
	builder := graph.Builder{Directed: p.Directed()}
	for _, v := range p.Vertices() {
		builder.AddVertex("", v.Label)
	}
	for _, e := range p.Edges() {
		builder.AddEdge(graph.Vertex(e.From), graph.Vertex(e.To), e.Label)
	}
	g, _, err := builder.Build()
	if err != nil {
		tb.Fatal(err)
	}
	return g
}

// shape returns an undirected pattern with a vertex for each letter of labels, and an edge for each pair of ends.
func shape(tb testing.TB, labels string, ends ...int) *graph.Pattern {
	tb.Helper()
	var vertices []graph.PatternVertex
	var edges []graph.PatternEdge
	for _, label := range labels {
		vertices = append(vertices, graph.PatternVertex{Label: string(label)})
	}
	for pair := range slices.Chunk(ends, 2) {
		edges = append(edges, graph.PatternEdge{From: pair[0], To: pair[1]})
	}
	p, err := graph.NewPattern("shape", false, vertices, edges)
	if err != nil {
		tb.Fatal(err)
	}
	return p
}

// renumbered returns p with its vertices in another order, and perhaps without one edge.
func renumbered(r *rand.Rand, p *graph.Pattern) *graph.Pattern {
	places := r.Perm(p.Order())
	vertices, edges := make([]graph.PatternVertex, p.Order()), slices.Clone(p.Edges())
	for u, v := range p.Vertices() {
		vertices[places[u]].Label = v.Label
	}
	for i, e := range edges {
		edges[i].From, edges[i].To = places[e.From], places[e.To]
	}
	if smaller, err := graph.NewPattern("part", p.Directed(), vertices, edges[min(r.IntN(2), len(edges)):]); err == nil {
		return smaller
	}
	return p
}

// randomCase draws dense and sparse graphs, with labels from common to rare, and queries of which some are sure to occur.
func randomCase(tb testing.TB, r *rand.Rand) (graphs []*graph.Graph, queries []*graph.Pattern) {
	s := testkit.RandomShape(r)
	s.VertexLabels += 6 * r.IntN(2) * r.IntN(2)
	for i := range 25 {
		sparse := s.Pattern(r, 1+r.IntN(9))
		graphs = append(graphs, s.Graph(r, r.IntN(8)), asGraph(tb, sparse))
		if i < 4 {
			queries = append(queries, renumbered(r, sparse), s.Pattern(r, 1+r.IntN(5)))
		}
	}
	return graphs, queries
}

// parallelCase has several labels on one pair of vertices, in graphs and in queries.
func parallelCase(tb testing.TB, r *rand.Rand) (graphs []*graph.Graph, queries []*graph.Pattern) {
	s := testkit.RandomShape(r)
	s.EdgeLabels = 1 + r.IntN(3)
	for i := range 12 {
		p := s.ParallelPattern(r, 2+r.IntN(4))
		if graphs = append(graphs, s.ParallelGraph(r, 2+r.IntN(6))); s.EdgeLabels > 1 {
			graphs = append(graphs, asGraph(tb, p))
		}
		if i < 6 {
			queries = append(queries, renumbered(r, p))
		}
	}
	return graphs, queries
}

func TestNoFilterDropsAnAnswer(t *testing.T) {
	capped, pruned, answers := 0, map[Filter]int{}, 0
	for seed := range 300 {
		draw := randomCase
		if seed >= 150 {
			draw = parallelCase
		}
		graphs, queries := draw(t, testkit.Rand(seed))
		db, semantics := database(t, graphs...), []graph.Semantics{graph.Mono, graph.Induced}[seed%2]
		want := make([][]int, len(queries))
		for i, p := range queries {
			for position, g := range graphs {
				if testkit.Count(g, p, semantics) > 0 {
					want[i], answers = append(want[i], position), answers+1
				}
			}
		}
		for _, filter := range Filters() {
			x := mustBuild(t, db, filter, []int{0, 3, 20, defaultEffort, 5000}[seed%5])
			capped += x.Stats().Capped
			for i, p := range queries {
				got := mustSearch(t, x, p, Options{Semantics: semantics, Threads: i % 3})
				unverified := mustSearch(t, x, p, Options{Semantics: semantics, CandidatesOnly: true})
				if !slices.Equal(got.Matches, want[i]) || !slices.Equal(got.Candidates, unverified.Candidates) || unverified.Matches != nil {
					t.Fatalf("seed %d, query %d, %s: got %+v and %+v, want %v", seed, i, filter, got, unverified, want[i])
				}
				pruned[filter] += db.Len() - len(got.Candidates)
			}
		}
	}
	if capped == 0 || answers == 0 || pruned[None] != 0 {
		t.Errorf("%d capped graphs, %d answers, %d pruned without a filter", capped, answers, pruned[None])
	}
	for i, filter := range Filters()[1:] {
		if weaker := Filters()[i]; pruned[filter] <= pruned[weaker] {
			t.Errorf("%s pruned %d graphs and %s %d", filter, pruned[filter], weaker, pruned[weaker])
		}
	}
}

func ring(order int) (labels string, ends []int) {
	for v := range order {
		labels, ends = labels+"C", append(ends, v, (v+1)%order)
	}
	return labels, ends
}

// A ring of 20 looks like a ring of 10 from every vertex, so only a search can tell them apart.
func TestFullFilterIsNoIsomorphismTest(t *testing.T) {
	largeLabels, largeEnds := ring(20)
	labels, ends := ring(10)
	x := mustBuild(t, database(t, asGraph(t, shape(t, largeLabels, largeEnds...))), Full, defaultEffort)
	if got := mustSearch(t, x, shape(t, labels, ends...), Options{}); len(got.Candidates) != 1 || len(got.Matches) != 0 {
		t.Errorf("got %+v", got)
	}
}

func TestLargeQueriesAndHubs(t *testing.T) {
	star := func(leaves int) *graph.Pattern {
		labels, ends := "C", []int(nil)
		for v := range leaves {
			labels, ends = labels+"H", append(ends, 0, v+1)
		}
		return shape(t, labels, ends...)
	}
	labels, ends := ring(100)
	wheel := func(spokes int) *graph.Pattern {
		all := slices.Clone(ends)
		for v := range spokes {
			all = append(all, 100, v)
		}
		return shape(t, labels+"N", all...)
	}
	shapes := []*graph.Pattern{star(199), star(200), shape(t, labels, ends[2:]...), shape(t, labels, ends...), wheel(70), wheel(100)}
	var graphs []*graph.Graph
	for _, p := range shapes {
		graphs = append(graphs, asGraph(t, p))
	}
	for _, filter := range Filters() {
		x := mustBuild(t, database(t, graphs...), filter, defaultEffort)
		for i, want := range map[int][]int{0: {0, 1}, 1: {1}, 3: {3, 4, 5}, 4: {4, 5}, 5: {5}} {
			// A long ring in a wheel is easy only because the hub has another label.
			if got := mustSearch(t, x, shapes[i], Options{}); !slices.Equal(got.Matches, want) {
				t.Errorf("%s, shape %d: got %v, want %v", filter, i, got.Matches, want)
			}
		}
	}
}

func complete(tb testing.TB, order int, joined func(u, v int) bool) *graph.Pattern {
	labels, _ := ring(order)
	var ends []int
	for u := range order {
		for v := range u {
			if joined(u, v) {
				ends = append(ends, u, v)
			}
		}
	}
	return shape(tb, labels, ends...)
}

func TestDenseGraphIsCappedAndStillFound(t *testing.T) {
	always := func(int, int) bool { return true }
	x := mustBuild(t, database(t, asGraph(t, complete(t, 200, always))), Full, defaultEffort)
	if got := mustSearch(t, x, complete(t, 9, always), Options{}); x.Stats().Capped != 1 || len(got.Matches) != 1 {
		t.Errorf("got %+v from %+v", got, x.Stats())
	}
}

// cancelledLater ends after it has been asked a few times, which is in the middle of a search.
type cancelledLater struct {
	context.Context
	asked int
}

func (c *cancelledLater) Err() error {
	if c.asked++; c.asked > 10 {
		return context.Canceled
	}
	return nil
}

func TestCancellationStopsAHopelessSearch(t *testing.T) {
	// A graph of 14 parts has no clique of 15, and backtracking would take years to learn so.
	parts := asGraph(t, complete(t, 70, func(u, v int) bool { return u%14 != v%14 }))
	x := mustBuild(t, database(t, parts), Full, defaultEffort)
	_, err := x.Search(&cancelledLater{Context: t.Context()}, complete(t, 15, func(int, int) bool { return true }), Options{})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestEmptyDatabaseUnknownLabelAndRefusals(t *testing.T) {
	known, unknown := shape(t, "CO", 0, 1), shape(t, "CX", 0, 1)
	db := database(t, asGraph(t, known))
	for _, filter := range Filters() {
		if got := mustSearch(t, mustBuild(t, &Database{}, filter, defaultEffort), known, Options{}); got.Candidates != nil || got.Score() != 1 {
			t.Errorf("%s on an empty database: %+v", filter, got)
		}
		if got := mustSearch(t, mustBuild(t, db, filter, defaultEffort), unknown, Options{}); got.Matches != nil {
			t.Errorf("%s with an unknown label: %+v", filter, got)
		}
	}
	if notices := db.UnknownLabels([]*graph.Pattern{known, unknown, unknown}); len(notices) != 1 || !strings.Contains(notices[0].Text, `"X"`) {
		t.Errorf("got %v", notices)
	}
	directed, _ := graph.NewPattern("directed", true, known.Vertices(), known.Edges())
	x := mustBuild(t, db, Full, defaultEffort)
	_, homoErr := x.Search(t.Context(), known, Options{Semantics: graph.Homo})
	_, directedErr := x.Search(t.Context(), directed, Options{})
	_, filterErr := Build(t.Context(), db, "best")
	if errs := []error{homoErr, directedErr, filterErr, db.Add("d", asGraph(t, directed))}; slices.Contains(errs, nil) {
		t.Errorf("not all were refused: %v", errs)
	}
}

func TestChangedGraphsAreIndexedAsIfBuiltFromScratch(t *testing.T) {
	for seed := range 40 {
		r := testkit.Rand(seed)
		kind, o := testkit.RandomShape(r), Options{Semantics: []graph.Semantics{graph.Mono, graph.Induced}[seed%2]}
		var clean, changed, rebuilt []*graph.Graph
		for i := range 8 {
			clean = append(clean, kind.Graph(r, 6))
			changed = append(changed, testkit.Change(r, clean[i], 8))
			rebuilt = append(rebuilt, testkit.Rebuilt(changed[i]))
		}
		stale, err := mustBuild(t, database(t, clean...), Full, defaultEffort).Stale(database(t, changed...))
		if err != nil {
			t.Fatal(err)
		}
		p := kind.Pattern(r, 3)
		got, want := mustSearch(t, mustBuild(t, stale.db, Full, defaultEffort), p, o), mustSearch(t, mustBuild(t, database(t, rebuilt...), Full, defaultEffort), p, o)
		if !slices.Equal(got.Candidates, want.Candidates) {
			t.Fatalf("seed %d: candidates %v, want %v", seed, got.Candidates, want.Candidates)
		}
		found := mustSearch(t, stale, p, o).Matches
		for i := range clean {
			// A stale index reports nothing false, and loses only what is new.
			before, after := testkit.Count(clean[i], p, o.Semantics) > 0, testkit.Count(changed[i], p, o.Semantics) > 0
			if slices.Contains(got.Matches, i) != after || slices.Contains(found, i) != after && (before || !after) {
				t.Fatalf("seed %d, graph %d: updated %v, stale %v", seed, i, got.Matches, found)
			}
		}
	}
}

func TestStaleIndexLosesNewAnswers(t *testing.T) {
	path, triangle := shape(t, "CCC", 0, 1, 1, 2), shape(t, "CCC", 0, 1, 1, 2, 2, 0)
	changed := database(t, asGraph(t, triangle))
	stale, err := mustBuild(t, database(t, asGraph(t, path)), Full, defaultEffort).Stale(changed)
	if err != nil {
		t.Fatal(err)
	}
	if mustSearch(t, stale, triangle, Options{}).Matches != nil || mustSearch(t, stale, path, Options{}).Matches == nil ||
		mustSearch(t, mustBuild(t, changed, Full, defaultEffort), triangle, Options{}).Matches == nil {
		t.Error("the stale index should lose the triangle alone, and the updated one nothing")
	}
}

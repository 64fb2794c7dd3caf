package attacks

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func publicGraph(tb testing.TB, name string) *graph.Graph {
	tb.Helper()
	g, _, err := datasets.ReadGraph(tb.Context(), testkit.Data(tb, name, name+".graph"), datasets.Options{})
	if err != nil {
		tb.Fatal(err)
	}
	return g
}

func measure(tb testing.TB, g, attacked *graph.Graph) Stealth {
	tb.Helper()
	meter, err := NewStealthMeter(tb.Context(), g)
	if err != nil {
		tb.Fatal(err)
	}
	s, err := meter.Measure(tb.Context(), attacked)
	if err != nil {
		tb.Fatal(err)
	}
	return s
}

func TestGellingGivesTheExpectedEdges(t *testing.T) {
	for _, row := range testkit.Expected(t, "gelling.tsv") {
		g := publicGraph(t, row[0])
		result := mustRun(t, gelling{}, g, nil, Options{K: 10})
		var edges []string
		for _, e := range result.Edges {
			edges = append(edges, g.ID(e.From)+"-"+g.ID(e.To))
		}
		s := measure(t, g, mustApply(t, result, g))
		got := []string{row[0], fmt.Sprintf("%.6f", s.EigenvalueBefore), fmt.Sprintf("%.6f", s.EigenvalueAfter), strings.Join(edges, " ")}
		if !slices.Equal(got, row) {
			t.Errorf("got  %q\nwant %q", got, row)
		}
	}
}

// A cycle that one vertex points into and another out of: only the edge from the sink to the source closes new cycles.
func TestDirectedGellingTellsLeftFromRight(t *testing.T) {
	b := graph.Builder{Directed: true}
	for range 5 {
		b.AddVertex("", "")
	}
	const source, sink = 3, 4
	for v := range graph.Vertex(3) {
		b.AddEdge(v, (v+1)%3, "")
		b.AddEdge(source, v, "")
		b.AddEdge(v, sink, "")
	}
	g, _, _ := b.Build()
	if e := mustRun(t, gelling{}, g, nil, Options{K: 1}).Edges[0]; e.From != sink || e.To != source {
		t.Errorf("added %+v", e)
	}
}

func TestHubsEqualsAScanOfAllPairs(t *testing.T) {
	for seed := range 50 {
		r := testkit.Rand(seed)
		g := testkit.RandomShape(r).Graph(r, 12)
		var want, got []float64
		for u := range graph.Vertex(12) {
			for v := range graph.Vertex(12) {
				if (u < v || g.Directed() && u > v) && !g.Adjacent(u, v) {
					want = append(want, -float64(g.Degree(u)*g.Degree(v)))
				}
			}
		}
		slices.Sort(want)
		for _, e := range mustRun(t, hubs{}, g, nil, Options{K: 200}).Edges {
			got = append(got, -e.Score)
		}
		if !slices.Equal(got, want) {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want)
		}
	}
}

func TestRandomIsUniformOverAbsentEdges(t *testing.T) {
	g := testkit.Shape{}.Graph(testkit.Rand(3), 7)
	absent, drawn := 21-g.Size(), map[Addition]int{}
	for seed := range uint64(400 * absent) {
		drawn[mustRun(t, random{}, g, nil, Options{K: 2, Seed: seed}).Edges[1]]++
	}
	for e, times := range drawn {
		if len(drawn) != absent || times < 320 || times > 480 {
			t.Errorf("%d of %d edges drawn, %+v %d times; want about 400", len(drawn), absent, e, times)
		}
	}
}

func TestRandomMatchedDrawsExactlyTheJoinedLabels(t *testing.T) {
	g := testkit.Shape{VertexLabels: 3}.Graph(testkit.Rand(5), 20)
	p, _ := graph.NewPattern("edge", false, []graph.PatternVertex{{Label: "0"}, {Label: "2"}}, []graph.PatternEdge{{From: 0, To: 1}})
	want := testkit.PerturbationValues(g, p, 0)
	got := mustApply(t, mustRun(t, randomMatched{}, g, []*graph.Pattern{p}, Options{K: 1000}), g).Added()
	if len(want) == 0 || len(got) != len(want) || slices.ContainsFunc(got, func(e graph.Edge) bool { return want[e] == 0 }) {
		t.Errorf("got %v, want the edges of %v", got, want)
	}
}

func TestNettackStaysUnnoticeable(t *testing.T) {
	r := testkit.Rand(1)
	var b graph.Builder
	for v := range 300 {
		b.AddVertex("", strconv.Itoa(r.IntN(4)))
		for range 1 + r.IntN(3) {
			b.AddEdge(graph.Vertex(v), graph.Vertex(r.IntN(v+1)), "")
		}
	}
	g, _, _ := b.Build()
	result := mustRun(t, nettack{}, g, nil, Options{K: 40, Seed: 1})
	if len(result.Edges) != 40 {
		t.Fatalf("%d edges: %s", len(result.Edges), result.Shortfall)
	}
	for k := range 41 {
		if ratio := tailOf(g).likelihoodRatio(tailOf(mustApply(t, result.First(k), g))); ratio >= degreeTestCutoff {
			t.Errorf("after %d edges the statistic is %v", k, ratio)
		}
	}
	if s := measure(t, g, mustApply(t, mustRun(t, hubs{}, g, nil, Options{K: 600}), g)); s.DegreeTest < degreeTestCutoff {
		t.Errorf("600 edges between hubs pass the degree test with %v", s.DegreeTest)
	}
}

func TestStealthEqualsRecomputation(t *testing.T) {
	triangle, _ := graph.NewPattern("triangle", false, slices.Repeat([]graph.PatternVertex{{Label: graph.Wildcard}}, 3),
		[]graph.PatternEdge{{From: 0, To: 1, Label: graph.Wildcard}, {From: 1, To: 2, Label: graph.Wildcard}, {From: 0, To: 2, Label: graph.Wildcard}})
	for seed := range 400 {
		r := testkit.Rand(seed)
		g := testkit.Change(r, testkit.RandomShape(r).Graph(r, 12), seed%2*3)
		attacked := testkit.Change(r, g, 1+seed%40)
		rebuilt := testkit.Rebuilt(attacked)
		before, _ := skeleton(g)
		after, _ := skeleton(rebuilt)
		var histogram [12]float64
		for v := range graph.Vertex(12) {
			histogram[before.Degree(v)]++
			histogram[after.Degree(v)]--
		}
		shift := 0.0
		for _, change := range histogram {
			shift += math.Abs(change) / 24
		}
		s := measure(t, g, attacked)
		if 6*s.TrianglesBefore != testkit.Count(before, triangle, graph.Mono) || 6*s.TrianglesAfter != testkit.Count(after, triangle, graph.Mono) ||
			math.Abs(s.DegreeShift-shift) > 1e-12 || math.Abs(s.DegreeTest-tailOf(before).likelihoodRatio(tailOf(after))) > 1e-9 ||
			math.Abs(s.EigenvalueAfter-measure(t, rebuilt, rebuilt).EigenvalueBefore) > 1e-4 {
			t.Fatalf("seed %d: %+v", seed, s)
		}
	}
}

func TestAnEigenvalueThatCannotBeFoundLeavesTheOtherMeasures(t *testing.T) {
	g := testkit.Shape{}.Graph(testkit.Rand(1), 12)
	attacked := mustApply(t, mustRun(t, random{}, g, nil, Options{K: 8}), g)
	m, err := NewStealthMeter(t.Context(), g)
	if err != nil {
		t.Fatal(err)
	}
	m.unsolved = true // a graph that defeats the solver takes too long for a test
	want := measure(t, g, attacked)
	want.EigenvalueBefore, want.EigenvalueAfter, want.NoEigenvalue = 0, 0, true
	if got, err := m.Measure(t.Context(), attacked); err != nil || got != want {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
}

func TestRewiringLeavesTheDegreeMeasuresAtZero(t *testing.T) {
	var b graph.Builder
	for v := range graph.Vertex(6) {
		b.AddVertex("", "")
		b.AddEdge(v, v/3*3+(v+1)%3, "")
	}
	triangles, _, _ := b.Build()
	ring := mustApply(t, Result{Edges: []Addition{
		{From: 0, To: 1, Label: graph.DefaultLabel, Remove: true}, {From: 3, To: 4, Label: graph.DefaultLabel, Remove: true},
		{From: 0, To: 4, Label: graph.DefaultLabel}, {From: 1, To: 3, Label: graph.DefaultLabel},
	}}, triangles)
	s := measure(t, triangles, ring)
	if s.DegreeShift != 0 || s.DegreeTest != 0 || s.TrianglesBefore != 2 || s.TrianglesAfter != 0 || math.Abs(s.EigenvalueAfter-2) > 1e-6 {
		t.Errorf("%+v", s)
	}
}

package datasets

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func generate(t testing.TB, change func(*GenerateOptions)) *graph.Graph {
	t.Helper()
	o := DefaultGenerateOptions()
	change(&o)
	g, err := Generate(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func TestGenerateMeetsEverySizeFromTreeToClique(t *testing.T) {
	for vertices := 2; vertices <= 14; vertices++ {
		for edges := vertices - 1; edges <= pairs(vertices); edges++ {
			g := generate(t, func(o *GenerateOptions) { o.Vertices, o.Edges, o.Seed = vertices, edges, uint64(edges) })
			connected := (&walk{g: g, size: vertices}).reachesEnough(0)
			if g.Order() != vertices || g.Size() != edges || !connected {
				t.Fatalf("asked for %d and %d, got %d and %d, connected %t", vertices, edges, g.Order(), g.Size(), connected)
			}
		}
	}
}

func TestGeneratedGraphIsSkewedAndClustered(t *testing.T) {
	g := generate(t, func(*GenerateOptions) {})
	var degrees []int
	triangles := 0
	for v := range graph.Vertex(g.Order()) {
		degrees = append(degrees, g.Degree(v))
	}
	for e := range g.Edges() {
		for _, w := range g.Out(e.To) {
			if w > e.To && g.Adjacent(e.From, w) {
				triangles++
			}
		}
	}
	slices.Sort(degrees)
	// A uniform random graph of mean degree 8 has about 85 triangles and a largest degree near 20.
	if largest := degrees[len(degrees)-1]; largest < 100 || degrees[0] != 1 || triangles < 2000 {
		t.Errorf("degrees from %d to %d, %d triangles", degrees[0], largest, triangles)
	}
	if first, last := len(g.WithLabel(0)), len(g.WithLabel(19)); first < 8*last {
		t.Errorf("the first label has %d vertices and the last %d", first, last)
	}
}

func TestDegreeSkewGoesFromHubsToUniformAttachment(t *testing.T) {
	var largest []int
	for _, skew := range []float64{0, 0.7, 1} {
		g, most := generate(t, func(o *GenerateOptions) { o.Vertices, o.DegreeSkew = 20_000, skew }), 0
		for v := range graph.Vertex(g.Order()) {
			most = max(most, g.Degree(v))
		}
		largest = append(largest, most)
	}
	// Under uniform attachment the oldest vertices expect 4 ln(20,000), or 40, neighbours.
	if largest[0] > 80 || largest[1] < 2*largest[0] || largest[2] < 2*largest[1] {
		t.Errorf("the largest degrees are %v", largest)
	}
}

func TestStreamedGraphEqualsGeneratedOne(t *testing.T) {
	o := DefaultGenerateOptions()
	o.Vertices, o.EdgeLabels, o.Directed = 300, 3, true
	var text bytes.Buffer
	if err := WriteGenerated(t.Context(), &text, o, TVE); err != nil {
		t.Fatal(err)
	}
	streamed, _ := mustRead(t, text.String(), Options{Directed: true})
	if streamed.Digest() != generate(t, func(to *GenerateOptions) { *to = o }).Digest() {
		t.Error("the streamed graph differs")
	}
	if streamed.Digest() == generate(t, func(to *GenerateOptions) { *to = o; to.Seed++ }).Digest() {
		t.Error("the seed has no effect")
	}
}

func TestStreamedSnapshotHasTheBytesOfTheBuiltOne(t *testing.T) {
	for seed := range 200 {
		r, o := testkit.Rand(seed), DefaultGenerateOptions()
		o.Vertices, o.EdgeLabels, o.Directed, o.Seed = 2+r.IntN(1+seed), []int{1, 2, 30}[seed%3], seed%2 == 0, uint64(seed)
		o.Edges = o.Vertices - 1 + r.IntN(1+min(pairs(o.Vertices-1), 8*o.Vertices))
		var streamed, built bytes.Buffer
		g := generate(t, func(to *GenerateOptions) { *to = o })
		err := errors.Join(WriteGenerated(t.Context(), &streamed, o, Snapshot), g.WriteSnapshot(&built))
		if err != nil || !bytes.Equal(streamed.Bytes(), built.Bytes()) {
			t.Fatalf("%+v: the snapshots differ; error %v", o, err)
		}
	}
}

func TestGenerateAndSampleStopWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, generateErr := Generate(ctx, DefaultGenerateOptions())
	_, _, sampleErr := Sample(ctx, generate(t, func(*GenerateOptions) {}), DefaultSampleOptions())
	if !errors.Is(generateErr, context.Canceled) || !errors.Is(sampleErr, context.Canceled) {
		t.Errorf("got %v and %v", generateErr, sampleErr)
	}
}

func TestSampledQueriesOccurInTheGraph(t *testing.T) {
	for seed := range 150 {
		r := testkit.Rand(seed)
		g := testkit.RandomShape(r).Graph(r, 9)
		queries, _, err := Sample(t.Context(), g, SampleOptions{Sizes: []int{2, 4, 5}, PerSize: 2, Seed: uint64(seed)})
		if err != nil {
			t.Fatal(seed, err)
		}
		for i, p := range queries {
			dense, semantics := i%2 == 0, graph.Mono
			if dense {
				semantics = graph.Induced
			}
			if p.Order() != []int{2, 4, 5}[i/2] || testkit.Count(g, p, semantics) == 0 {
				t.Errorf("seed %d: %s has %d vertices, or no %v embedding", seed, p.Name(), p.Order(), semantics)
			}
			if !dense && 2*len(p.Edges()) >= 3*p.Order() {
				t.Errorf("seed %d: %s has %d edges", seed, p.Name(), len(p.Edges()))
			}
		}
	}
}

func TestSparseQueriesFillUpToDegreeThree(t *testing.T) {
	clique := generate(t, func(o *GenerateOptions) { o.Vertices, o.Edges = 12, 66 })
	queries, _, err := Sample(t.Context(), clique, SampleOptions{Sizes: []int{8}, PerSize: 2})
	if err != nil || len(queries[0].Edges()) != 28 || len(queries[1].Edges()) != 11 {
		t.Fatalf("got %v, %v", queries, err)
	}
	if _, _, err := Sample(t.Context(), clique, SampleOptions{Sizes: []int{13}, PerSize: 2}); err == nil {
		t.Error("sampled more vertices than there are")
	}
}

func TestSplitsKeepIsomorphicQueriesTogether(t *testing.T) {
	for seed := range 20 {
		r := testkit.Rand(seed)
		shape := testkit.RandomShape(r)
		var queries []*graph.Pattern
		for range 100 {
			p := shape.Pattern(r, 4+4*r.IntN(2))
			places := r.Perm(p.Order())
			vertices, edges := make([]graph.PatternVertex, p.Order()), slices.Clone(p.Edges())
			for u, v := range p.Vertices() {
				vertices[places[u]].Label = v.Label
			}
			for i, e := range edges {
				edges[i].From, edges[i].To = places[e.From], places[e.To]
				if !p.Directed() && r.IntN(2) == 0 {
					edges[i].From, edges[i].To = edges[i].To, edges[i].From
				}
			}
			slices.Reverse(edges)
			renumbered, err := graph.NewPattern("copy", p.Directed(), vertices, edges)
			if err != nil {
				t.Fatal(err)
			}
			queries = append(queries, p, renumbered)
		}
		splits := AssignSplits(queries, uint64(seed))
		for i := 0; i < len(splits); i += 2 {
			if splits[i] != splits[i+1] {
				t.Fatalf("seed %d: a query is in %s and its copy in %s", seed, splits[i], splits[i+1])
			}
		}
	}
}

func TestSplitsAreEightyTenTenWithinEachSize(t *testing.T) {
	queries, _, err := Sample(t.Context(), generate(t, func(*GenerateOptions) {}), DefaultSampleOptions())
	if err != nil {
		t.Fatal(err)
	}
	splits := AssignSplits(queries, 1)
	tallies := map[int]map[Split]int{4: {}, 8: {}, 16: {}}
	for i, first := range Shapes(queries) {
		if first == i {
			tallies[queries[i].Order()][splits[i]]++
		}
	}
	for _, tally := range tallies {
		if tenth := (tally[Train] + tally[Validation] + tally[Test] + 5) / 10; tenth < 15 || tally[Validation] != tenth || tally[Test] != tenth {
			t.Errorf("got %v", tally)
		}
	}
	if slices.Equal(splits, AssignSplits(queries, 2)) {
		t.Error("the seed has no effect")
	}
	if three := AssignSplits(queries[400:403], 1); len(slices.Compact(slices.Sorted(slices.Values(three)))) != 3 {
		t.Errorf("three queries are split as %v", three)
	}
	slices.Reverse(queries)
	slices.Reverse(splits)
	if !slices.Equal(splits, AssignSplits(queries, 1)) {
		t.Error("the order of the queries has an effect")
	}
}

func BenchmarkWriteGenerated(b *testing.B) {
	o := DefaultGenerateOptions()
	o.Vertices = 250_000
	for b.Loop() {
		if err := WriteGenerated(b.Context(), io.Discard, o, TVE); err != nil {
			b.Fatal(err)
		}
	}
}

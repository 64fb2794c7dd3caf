package flowsc

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
	"github.com/countercheck/countercheck/models/internal/nn"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// tree returns a pattern in which vertex u hangs from parent(u).
func tree(order int, parent func(u int) int) *graph.Pattern {
	var edges []graph.PatternEdge
	for u := 1; u < order; u++ {
		edges = append(edges, graph.PatternEdge{From: parent(u), To: u})
	}
	return must(graph.NewPattern("tree", false, make([]graph.PatternVertex, order), edges))
}

func TestGradientsMatchFiniteDifferences(t *testing.T) {
	r := testkit.Rand(1)
	shape := testkit.Shape{VertexLabels: 2, EdgeLabels: 1, Degree: 6}
	g := shape.Graph(r, 16)
	var batch []*Input
	for len(batch) < 4 {
		if in := must(Encode(t.Context(), g, shape.Pattern(r, 1+2*len(batch)), graph.Mono, 6)); in != nil {
			batch = append(batch, in)
		}
	}
	n := NewNetwork(8, 2, r)
	// Some weights begin at zero, where they would hide the gradients of others.
	weights := n.params.Weights(nil)
	for i := range weights {
		weights[i] = float32(r.NormFloat64() / 2.5)
	}
	if err := n.params.SetWeights(weights); err != nil {
		t.Fatal(err)
	}
	// The check allows for rounding in proportion to the loss, which must therefore be as large as the answers.
	must(n.Learn(batch, make([]float64, len(batch))))
	if err := nn.CheckGradients(n.load(batch, nil).loss, &n.params); err != nil {
		t.Error(err)
	}
}

func TestAttentionKeepsQueriesAndHeadsApartAndHasTheRightGradients(t *testing.T) {
	r, ps := testkit.Rand(1), new(nn.Params)
	questions, keys, values := ps.New(7, 6, 2, r), ps.New(4, 6, 2, r), ps.New(4, 6, 2, r)
	out := nn.Apply(&attention{heads: 2, blocks: &[]block{{2, 1}, {7, 4}}}, questions.Node(), keys.Node(), values.Node())
	if err := nn.CheckGradients(nn.Huber(out, &new(nn.Params).New(7, 6, 1, r).Value, 1), ps); err != nil {
		t.Error(err)
	}
	if err := must(nn.Compile(out)).Run(); err != nil {
		t.Fatal(err)
	}
	// The last column of row 3 belongs to the second head and the second query.
	var sum, weighted float64
	for u := 1; u < 4; u++ {
		weight := math.Exp(float64(nn.Dot(questions.Value.Row(3)[3:], keys.Value.Row(u)[3:])) / math.Sqrt(3))
		sum, weighted = sum+weight, weighted+weight*float64(values.Value.Row(u)[5])
	}
	if got := float64(out.Value().Row(3)[5]); math.Abs(got-weighted/sum) > 1e-5 {
		t.Errorf("got %g, want %g", got, weighted/sum)
	}
}

// Without labels, a vertex is a candidate of every query vertex, yet it has one place in a layer and one term in a sum.
func TestALayerIsAUnionAndANeighbourCountsOnce(t *testing.T) {
	g := testkit.Shape{VertexLabels: 1, EdgeLabels: 1, Degree: 4}.Graph(testkit.Rand(1), 12)
	star := func(leaves int) *Input {
		return must(Encode(t.Context(), g, tree(1+leaves, func(int) int { return 0 }), graph.Homo, 100))
	}
	one, three := star(1), star(3)
	for i := range one.layers {
		if !reflect.DeepEqual(one.layers[i].data, three.layers[i].data) {
			t.Errorf("layer %d of the data depends on the number of query edges", i)
		}
	}
	if reflect.DeepEqual(one.layers[1].query, three.layers[1].query) {
		t.Error("the query's side does not")
	}
}

// walks adds up, over the root's candidates, the paths that go down to the deepest layer.
func walks(in *Input) float64 {
	counts, next := &nn.Matrix{Cols: 1}, new(nn.Matrix)
	counts.AppendRows(slices.Repeat([]float32{1}, in.layers[0].data.features.Rows)...)
	for _, l := range in.layers[1:] {
		l.data.below.Mul(next, counts)
		counts, next = next, counts
	}
	in.root.Mul(next, counts)
	return float64(next.Data[0])
}

func TestSharedRowsLoseNoPath(t *testing.T) {
	for seed := range 40 {
		g, p := testkit.Shape{VertexLabels: 1, EdgeLabels: 1, Degree: 3}.Graph(testkit.Rand(seed), 10), tree(1+seed%5, func(u int) int { return u - 1 })
		if got, want := walks(must(Encode(t.Context(), g, p, graph.Homo, 100))), float64(testkit.Count(g, p, graph.Homo)); got != want {
			t.Errorf("seed %d: got %g, want %g", seed, got, want)
		}
	}
}

func TestAnUntrainedNetworkOnlyCountsTheRootsCandidates(t *testing.T) {
	r := testkit.Rand(1)
	g, p := testkit.Shape{VertexLabels: 1, EdgeLabels: 1, Degree: 6}.Graph(r, 40), tree(7, func(u int) int { return (u - 1) / 2 })
	in := must(Encode(t.Context(), g, p, graph.Homo, 100))
	if got := math.Exp2(must(NewNetwork(8, 2, r).Predict([]*Input{in}))[0]); got > 40.01 {
		t.Errorf("got %g on 40 vertices", got)
	}
}

func TestMergedRowsKeepTheBoundAndThePaths(t *testing.T) {
	g := testkit.Shape{VertexLabels: 1, EdgeLabels: 1, Degree: 6}.Graph(testkit.Rand(1), 1500)
	p := tree(7, func(u int) int { return (u - 1) / 2 })
	const limit = 32
	whole, merged := must(Encode(t.Context(), g, p, graph.Mono, 1_000_000)), must(Encode(t.Context(), g, p, graph.Mono, limit))
	for i, l := range merged.layers {
		rows, before := l.data.features.Rows, whole.layers[i].data.features.Rows
		if rows > limit*l.query.features.Rows || i == len(merged.layers)-1 && before < 10*limit {
			t.Errorf("layer %d has %d rows, and %d before merging", i, rows, before)
		}
	}
	if before, after := walks(whole), walks(merged); math.Abs(after/before-1) > 0.1 {
		t.Errorf("merging moved the paths from %g to %g", before, after)
	}
}

func TestAQueryDeeperThanTheNetworkIsAnswered(t *testing.T) {
	r := testkit.Rand(1)
	g, p := testkit.Shape{VertexLabels: 1, EdgeLabels: 1}.Graph(r, 8), tree(3*maxLayers, func(u int) int { return u - 1 })
	in := must(Encode(t.Context(), g, p, graph.Homo, 4))
	if got := must(NewNetwork(8, 2, r).Predict([]*Input{in}))[0]; len(in.layers) != maxLayers || !(got > 0 && got < 1000) {
		t.Errorf("%d layers give %g", len(in.layers), got)
	}
}

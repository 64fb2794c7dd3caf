package lss

import (
	"math"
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

var small = Shape{Hops: 3, Layers: 3, Width: 8, Heads: 3, MarkRoots: true}

func randomCase(seed int) (*Network, []*Query) {
	r := testkit.Rand(seed)
	shape := testkit.RandomShape(r)
	g := shape.Graph(r, 12)
	v := NewVocabulary(g, true, &new(nn.Params).New(g.VertexLabels().Len(), 4, 1, r).Value)
	var queries []*Query
	for _, order := range []int{1, 4, 9} {
		queries = append(queries, v.Prepare(shape.Pattern(r, order)))
	}
	return must(NewNetwork(v, small, 0, Levels{start: 3}, r)), queries
}

func TestGradientsMatchFiniteDifferences(t *testing.T) {
	for seed := range 8 {
		n, queries := randomCase(seed)
		// With biases of zero, a dead row would sit exactly on the next ReLU's kink.
		weights := n.Params().Weights(nil)
		for i := range weights {
			weights[i] += 0.2 * (n.random.Float32() - 0.5)
		}
		must(0, n.Params().SetWeights(weights))
		n.load(queries, []float64{0, 5, 20})
		if err := nn.CheckGradients(n.training.loss, n.Params()); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestAttentionMatchesFiniteDifferences(t *testing.T) {
	r, ps := testkit.Rand(1), new(nn.Params)
	pooled := nn.Apply(&attention{ends: &[]int{1, 3, 7}}, ps.New(7, 3, 2, r).Node(), ps.New(7, 8, 2, r).Node())
	if err := nn.CheckGradients(nn.Huber(pooled, &new(nn.Params).New(3, 24, 1, r).Value, 1), ps); err != nil {
		t.Error(err)
	}
}

// unshared refills the batch from the tree sampler's last forest, with a row for every tree vertex.
func unshared(p *treeSampler, q *Query) {
	p.reset()
	b := &p.batch
	b.vertexFeatures.Append(&q.vertexFeatures, 0)
	b.edgeFeatures.Append(&q.edgeFeatures, 0)
	for depth := range b.layers {
		l := &b.layers[depth]
		row := func(i int) int {
			switch t := p.forest[i]; {
			case depth > 0:
				return i
			case t.parent < 0:
				return int(q.labels[t.vertex]) + 1
			default:
				return int(q.labels[t.vertex])
			}
		}
		send := func(to, from int, kinds []int32) {
			for _, kind := range kinds {
				if !p.typed {
					l.own.Add(to, row(from), 1)
					continue
				}
				l.senders.Add(l.senders.Rows, row(from), 1)
				l.kinds.Add(l.senders.Rows, int(kind), 1)
				l.inbox.Add(to, l.senders.Rows, 1)
				l.senders.Rows++
			}
		}
		for i, t := range p.forest {
			l.own.Add(i, row(i), 1)
			send(i, t.parent, t.up)
			send(t.parent, i, t.down)
		}
		l.own.Rows, l.inbox.Rows, l.kinds.Rows = len(p.forest), len(p.forest), l.senders.Rows
	}
	for i, t := range p.forest {
		b.readout.Add(t.tree, i, 1)
	}
	b.readout.Rows = q.pattern.Order()
	b.ends = append(b.ends, b.readout.Rows)
}

func TestSharingStatesChangesNoAnswer(t *testing.T) {
	for seed := range 30 {
		n, queries := randomCase(seed)
		got := must(n.Predict(queries[2:]))[0]
		unshared(&n.treeSampler, queries[2])
		if err := n.predicting.machine.Run(); err != nil {
			t.Fatal(err)
		}
		if want := logScale * float64(n.predicting.logs.Value().Data[0]); math.Abs(got-want) > 1e-5 {
			t.Errorf("seed %d: got %g, want %g", seed, got, want)
		}
	}
}

func pattern(directed bool, order int, edges ...graph.PatternEdge) *graph.Pattern {
	return must(graph.NewPattern("", directed, make([]graph.PatternVertex, order), edges))
}

func TestIdenticalTreesAreComputedOnce(t *testing.T) {
	r := testkit.Rand(1)
	v := NewVocabulary(testkit.Shape{VertexLabels: 1, EdgeLabels: 1}.Graph(r, 5), true, nil)
	var ring []graph.PatternEdge
	for u := range 20 {
		ring = append(ring, graph.PatternEdge{From: u, To: (u + 1) % 20})
	}
	n := must(NewNetwork(v, small, 0, Levels{}, r))
	must(n.Predict([]*Query{v.Prepare(pattern(false, 20, ring...))}))
	// Each of the 20 trees is a path of 7 around its root, with one state for each depth.
	if vertices, states := len(n.treeSampler.forest), n.treeSampler.batch.layers[2].own.Rows; vertices != 140 || states != 4 {
		t.Errorf("%d tree vertices in %d states", vertices, states)
	}
}

func TestDirectionsAndEdgeLabelsMatter(t *testing.T) {
	r := testkit.Rand(1)
	v := NewVocabulary(testkit.Shape{Directed: true, VertexLabels: 1, EdgeLabels: 2}.Graph(r, 12), true, nil)
	first, seen := graph.PatternEdge{From: 0, To: 1}, map[float64]bool{}
	var queries []*Query
	for _, rest := range [][]graph.PatternEdge{
		{{From: 1, To: 2}}, {{From: 2, To: 1}}, {{From: 1, To: 2, Label: "1"}}, {{From: 1, To: 2, Label: graph.Wildcard}}, {{From: 1, To: 2}, {From: 2, To: 1}},
	} {
		queries = append(queries, v.Prepare(pattern(true, 3, append(rest, first)...)))
	}
	for _, log2 := range must(must(NewNetwork(v, small, 0, Levels{}, r)).Predict(queries)) {
		seen[log2] = true
	}
	if len(seen) != len(queries) {
		t.Errorf("%d queries got %d answers", len(queries), len(seen))
	}
}

func TestUncertaintyMeasures(t *testing.T) {
	p := &Prediction{Log2: math.Log2(1e4), Magnitudes: [classes]float32{0, 0.125, 0.5, 0.25, 0.125}}
	for name, want := range map[string]float64{"entropy": 1.75 * math.Ln2, "margin": 0.75, "confidence": 0.5, "disagreement": 2.5} {
		if got := Measures[name](p); math.Abs(got-want) > 1e-6 {
			t.Errorf("%s is %g, want %g", name, got, want)
		}
	}
}

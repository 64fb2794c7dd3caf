package idgnn

import (
	"slices"
	"testing"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
	"github.com/countercheck/countercheck/matching/vf3"
)

func sampledTraining(t *testing.T, patterns int) Training {
	generate := datasets.DefaultGenerateOptions()
	generate.Vertices, generate.Edges, generate.Labels = 300, 900, 8
	g := must(datasets.Generate(t.Context(), generate))
	return Training{Graph: g, Semantics: graph.Induced, Train: must(datasets.SampleInduced(t.Context(), g, 14, patterns, 1))}
}

func papersForm(epochs int) Options {
	o := DefaultOptions()
	o.Inputs, o.MissCost, o.Epochs = PathInputs, 1, epochs
	return o
}

// ordered returns the share of pairs in which the first distance is less than the second.
func ordered(near, far []float32) float64 {
	sum := 0.0
	for _, a := range near {
		for _, b := range far {
			if a < b {
				sum++
			}
		}
	}
	return sum / float64(len(near)*len(far))
}

func TestEmbeddingsOverfitASmallSet(t *testing.T) {
	training := sampledTraining(t, 8)
	training.Progress = func(string, int, float64) {}
	tr := newTrainer(training, papersForm(300))
	if err := tr.label(t.Context()); err != nil {
		t.Fatal(err)
	}
	// Embeddings see only the newest vertex, so each is kept once. That leaves no contradiction in the set.
	for i := range tr.labelled {
		l, seen, kept := &tr.labelled[i], map[graph.Vertex]bool{}, map[bool]int{}
		l.examples = slices.DeleteFunc(l.examples, func(e example) bool {
			v := e.partial[len(e.partial)-1]
			if seen[v] || kept[e.valid] == 2 {
				return true
			}
			seen[v] = true
			kept[e.valid]++
			return false
		})
	}
	if err := tr.fitEncoder(t.Context()); err != nil {
		t.Fatal(err)
	}
	distances := map[bool][]float32{}
	for _, l := range tr.labelled {
		p := must(tr.bind(t.Context(), l.plan))
		for _, e := range l.examples {
			inputs := p.inputs(e.partial)
			distances[e.valid] = append(distances[e.valid], max(inputs[2*dim], inputs[len(inputs)-1]))
		}
	}
	share := ordered(distances[true], distances[false])
	t.Logf("%d valid and %d dead states: %.3f of the pairs are in order", len(distances[true]), len(distances[false]), share)
	if !(share >= 0.95) {
		t.Error("the embeddings do not fit the states that they were trained on")
	}
}

// orderOnHeldOut compares each pattern vertex with its image in a match, and with a vertex of its label that lacks a neighbour's label.
func orderOnHeldOut(t *testing.T, o *Oracle, g *graph.Graph, patterns []*graph.Pattern) (images, others []float32) {
	r, data := testkit.Rand(1), o.encoder.view(g)
	for _, p := range patterns {
		pattern := must(o.encoder.patternView(p))
		embeddings := must(o.encoder.embedAll(t.Context(), pattern))
		must(vf3.Match(t.Context(), g, p, graph.Mono, nil, vf3.Options{Policy: vf3.DefaultPolicy(vf3.Optimized), Limit: 1, Visit: func(match []graph.Vertex) error {
			for u, v := range match {
				own, alike := embeddings[u*dim:][:dim], g.WithLabel(g.Label(v))
				images = append(images, o.kernels.chebyshev(own, o.index.embedding(v)))
				if w := alike[r.IntN(len(alike))]; !covers(data, w, pattern, graph.Vertex(u)) {
					others = append(others, o.kernels.chebyshev(own, o.index.embedding(w)))
				}
			}
			return nil
		}}))
	}
	return images, others
}

func TestEmbeddingsKeepTheOrderOnHeldOutSubgraphs(t *testing.T) {
	training := sampledTraining(t, 100)
	held := training.Train[60:]
	training.Train = training.Train[:60]
	images, others := orderOnHeldOut(t, must(Train(t.Context(), training, papersForm(8))), training.Graph, held)
	// Half the margin divides what the loss calls contained from what it does not.
	kept, broken := ordered(images, []float32{margin / 2.0}), ordered([]float32{margin / 2.0}, others)
	t.Logf("in order: %.3f of %d subgraph pairs; out of order: %.3f of %d others; area %.3f", kept, len(images), broken, len(others), ordered(images, others))
	if !(kept >= 0.9 && broken >= 0.9) {
		t.Error("the embeddings do not tell a subgraph from what is none")
	}
}

package idgnn

import (
	"slices"
	"sync/atomic"
	"testing"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
	"github.com/countercheck/countercheck/matching/vf3"
)

func TestRefreshAnswersAsEmbeddingTheWholeGraphWould(t *testing.T) {
	for seed := range 90 {
		r, shape, options := testkit.Rand(seed), datasets.DefaultGenerateOptions(), DefaultOptions()
		shape.Vertices, shape.Edges, shape.Directed, shape.Seed = 200, 250+r.IntN(300), seed%2 == 0, uint64(seed)
		options.Layers, options.Paths = 1+r.IntN(3), []Paths{SumPaths, ConcatPaths, NoPaths}[seed%3]
		clean := must(datasets.Generate(t.Context(), shape))
		o := &Oracle{subject: subjectOf(clean, graph.Mono), options: options, checked: new(atomic.Pointer[graph.Graph])}
		o.encoder, o.classifier = newEncoder(o.subject, options, r), newClassifier(options, r)
		if err := o.embedGraph(t.Context(), clean); err != nil {
			t.Fatal(err)
		}
		for round := range 3 {
			g := clean
			for edges := 1 + r.IntN(10); len(g.Added()) < edges; {
				if e := (graph.Edge{From: graph.Vertex(r.IntN(1 + r.IntN(200))), To: graph.Vertex(r.IntN(200))}); e.From != e.To && !g.Has(e) {
					g = must(g.With(e))
				}
			}
			g = testkit.Change(r, g, seed%5*8)
			whole, rebuilt := *o, testkit.Rebuilt(g)
			if err := whole.embedGraph(t.Context(), rebuilt); err != nil {
				t.Fatal(err)
			}
			if o = must(o.Refresh(t.Context(), g)); round == 1 {
				if err := o.UnmarshalBinary(must(o.MarshalBinary())); err != nil {
					t.Fatal(err)
				}
			}
			for v := range graph.Vertex(g.Order()) {
				if !sameAround(o.index, whole.index, v) {
					t.Fatalf("seed %d, round %d: vertex %d differs", seed, round, v)
				}
			}
			whole.subject, whole.checked, whole.kernels = subjectOf(rebuilt, graph.Mono), new(atomic.Pointer[graph.Graph]), o.kernels
			p := testkit.Shape{Directed: shape.Directed, Wildcards: true}.Pattern(r, 3)
			if got, want := surveyAnswers(t, o, g, p), surveyAnswers(t, &whole, rebuilt, p); !slices.Equal(got, want) {
				t.Fatalf("seed %d, round %d: predictions %v, want %v", seed, round, got, want)
			}
		}
	}
}

func sameAround(x, y *pathIndex, v graph.Vertex) bool {
	a, b := x.bundleOf(v), y.bundleOf(v)
	return slices.Equal(x.embedding(v), y.embedding(v)) && slices.Equal(a.tops, b.tops) && slices.Equal(a.orders, b.orders) &&
		slices.EqualFunc(a.paths, b.paths, func(p, q int32) bool { return *x.path(p) == *y.path(q) })
}

func surveyAnswers(t *testing.T, o *Oracle, g *graph.Graph, p *graph.Pattern) []float64 {
	plan := must(vf3.NewPlan(t.Context(), g, p, graph.Mono, vf3.Optimized))
	return must(plan.Survey(t.Context(), vf3.SurveyOptions{Width: 20, Unlabeled: true})).Ask(must(o.Bind(t.Context(), plan)))
}

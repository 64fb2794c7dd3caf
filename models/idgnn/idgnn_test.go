package idgnn

import (
	"errors"
	"flag"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/files/stored"
	"github.com/countercheck/countercheck/internal/testing/testkit"
	"github.com/countercheck/countercheck/matching/vf3"
	"github.com/countercheck/countercheck/models/internal/nn"
)

var (
	update = flag.Bool("update", false, "write the sample file of the present format version")
	approx = cmpopts.EquateApprox(1e-4, 1e-4)
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func build(labels string, edges ...[2]graph.Vertex) *graph.Graph {
	var b graph.Builder
	for _, label := range labels {
		b.AddVertex("", string(label))
	}
	for _, e := range edges {
		b.AddEdge(e[0], e[1], "")
	}
	g, _, _ := b.Build()
	return g
}

func bothKernels() []kernels { return []kernels{{}, bestKernels()} }

// randomTraining has hubs, and by its seed directions, edge labels and wildcards.
func randomTraining(seed int) Training {
	r := testkit.Rand(seed)
	shape := testkit.Shape{Directed: seed%2 == 1, VertexLabels: 3, EdgeLabels: 1 + seed%3, Wildcards: seed%4 == 2}
	t := Training{Graph: shape.Graph(r, 40), Semantics: graph.Induced, Seed: uint64(seed)}
	for range 8 {
		t.Train = append(t.Train, shape.Pattern(r, 3+r.IntN(3)))
	}
	return t
}

func quick(paths Paths, layers int) Options {
	o := DefaultOptions()
	o.Epochs, o.Paths, o.Layers = 1, paths, layers
	return o
}

func surveyOf(tb testing.TB, t Training, p *graph.Pattern, width int) *vf3.Survey {
	plan := must(vf3.NewPlan(tb.Context(), t.Graph, p, t.Semantics, vf3.Optimized))
	return must(plan.Survey(tb.Context(), vf3.SurveyOptions{Width: width}))
}

func confidences(tb testing.TB, o *Oracle, t Training) (all []float64) {
	for _, p := range t.Train {
		survey := surveyOf(tb, t, p, 16)
		all = append(all, survey.Ask(must(o.Bind(tb.Context(), survey.Plan())))...)
	}
	return all
}

func TestThePapersChebyshevExample(t *testing.T) {
	padded := func(v ...float32) []float32 { return append(v, make([]float32, dim-len(v))...) }
	// Vertex 0 adds nothing, and lies on all paths. The last two only force the sorted search.
	data := [][]float32{padded(), padded(3, 1.8, 6), padded(1, 2, 4), padded(4, 2.8, 1), padded(3.9, 3, 1), padded(), padded()}
	for _, count := range []int{4, 6} {
		space := pathSpace{embeddings: slices.Concat(data[:count+1]...)}
		for v := range graph.Vertex(count) {
			space.paths = append(space.paths, path{0, v + 1, noVertex})
		}
		for _, k := range bothKernels() {
			for _, c := range []struct {
				query, want []float32
				distance    float32
			}{{padded(1, 2, 3), padded(1, 2, 4), 0}, {padded(4, 3, 1), padded(3.9, 3, 1), 0.1}} {
				got := padded()
				if _, d := newPathIndex(space).nearest(k, got, c.query, 0, nil); !slices.Equal(got, c.want) || !cmp.Equal(d, c.distance, approx) {
					t.Errorf("nearest to %v is %v at %g, want %v at %g", c.query[:3], got[:3], d, c.want[:3], c.distance)
				}
			}
		}
	}
}

func TestSortedDimensionsFindWhatAScanFinds(t *testing.T) {
	for seed := range 6 {
		r, g, kind := testkit.Rand(seed), randomTraining(seed).Graph, []Paths{SumPaths, ConcatPaths}[seed/3]
		random := func(n int, scale float32) (v []float32) {
			for range n {
				v = append(v, scale*r.Float32())
			}
			return v
		}
		x := newPathIndex(pathSpace{paths: partition(g, kind), embeddings: random(g.Order()*dim, 1), stride: pathStride(kind)})
		if len(x.bundles) == 0 {
			t.Fatal("no vertex has sorted paths")
		}
		out := make([]float32, pathWidth(x.stride))
		for v := range graph.Vertex(g.Order()) {
			query, matched, want := random(len(out), 2), []graph.Vertex{v, graph.Vertex(r.IntN(g.Order()))}, float32(math.Inf(1))
			for _, p := range x.bundleOf(v).paths {
				x.embed(kernels{}, out, &x.paths[p], matched)
				want = min(want, kernels{}.chebyshev(query, out))
				for vertices := x.paths[p].vertices(); len(vertices) > 1; vertices = vertices[1:] {
					if !g.Adjacent(vertices[0], vertices[1]) {
						t.Fatalf("seed %d: %v is no path", seed, x.paths[p])
					}
				}
			}
			if _, got := x.nearest(bestKernels(), out, query, v, matched); !cmp.Equal(got, want, approx) {
				t.Fatalf("seed %d, vertex %d: distance %g, want %g", seed, v, got, want)
			}
		}
	}
}

func TestIdentitySeparatesTwoTrianglesFromAHexagon(t *testing.T) {
	triangles := build("aaaaaa", [][2]graph.Vertex{{0, 1}, {1, 2}, {2, 0}, {3, 4}, {4, 5}, {5, 3}}...)
	hexagon := build("aaaaaa", [][2]graph.Vertex{{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 5}, {5, 0}}...)
	for layers := 1; layers <= len(fanouts); layers++ {
		for _, plain := range []bool{false, true} {
			e := newEncoder(subjectOf(hexagon, graph.Mono), Options{Layers: layers, PlainGNN: plain}, testkit.Rand(1))
			same := cmp.Equal(must(e.embedAll(t.Context(), e.view(triangles))), must(e.embedAll(t.Context(), e.view(hexagon))), approx)
			if want := plain || layers < 3; same != want {
				t.Errorf("%d layers, plain %t: equal embeddings %t, want %t", layers, plain, same, want)
			}
		}
	}
}

func TestFastInferenceEqualsGorgonia(t *testing.T) {
	for seed, options := range []Options{quick(SumPaths, 2), quick(ConcatPaths, 3), quick(NoPaths, 1), quick(SumPaths, 2)} {
		training := randomTraining(seed)
		o := must(Train(t.Context(), training, options))
		o.staged = false // so that every state reaches the MLP
		batch, data := o.encoder.newBatch(), o.encoder.view(training.Graph)
		for _, v := range allVertices(training.Graph) {
			batch.add(data, v)
		}
		var inputs nn.Matrix
		embeddings, logits := o.encoder.node(batch), o.classifier.node(&inputs)
		survey := surveyOf(t, training, training.Train[0], 16)
		p := must(o.WithoutVectors().bind(t.Context(), survey.Plan()))
		inputs.Cols = inputWidth(options)
		for i := 1; i < len(survey.States); i++ {
			inputs.AppendRows(p.inputs(survey.Partial(i, nil))...)
		}
		if err := must(nn.Compile(embeddings, logits)).Run(); err != nil || inputs.Rows == 0 {
			t.Fatal(err, inputs.Rows)
		}
		if diff := cmp.Diff(embeddings.Value().Data, o.index.embeddings, approx); diff != "" {
			t.Fatalf("seed %d, embeddings:\n%s", seed, diff)
		}
		want := []float64{1}
		for row := range inputs.Rows {
			odds := options.MissCost * math.Exp(float64(logits.Value().Row(row)[1]-logits.Value().Row(row)[0]))
			want = append(want, min(1, odds/(1+odds)+math.Exp(-float64(survey.States[row+1].Size))/2))
		}
		for _, o.kernels = range bothKernels() {
			if diff := cmp.Diff(want, survey.Ask(must(o.Bind(t.Context(), survey.Plan()))), approx); diff != "" {
				t.Fatalf("seed %d, %+v:\n%s", seed, o.kernels, diff)
			}
		}
	}
}

func TestGradientsMatchFiniteDifferences(t *testing.T) {
	for seed, kind := range []Paths{SumPaths, ConcatPaths} {
		training := randomTraining(seed)
		e := newEncoder(subjectOf(training.Graph, graph.Mono), DefaultOptions(), testkit.Rand(seed))
		b := newPathBatch(e, e.view(build("0120", [][2]graph.Vertex{{0, 1}, {1, 2}, {2, 0}, {2, 3}}...)), pathStride(kind))
		c := comparison{
			example: example{partial: []graph.Vertex{2}}, pattern: must(e.patternView(training.Train[0])), matched: []graph.Vertex{0},
			query: [...]path{{0, 1, 2}, {1, 0, noVertex}}, nearest: [...]path{{2, 3, noVertex}, {0, 2, 1}},
		}
		valid := c
		valid.valid, valid.partial, valid.matched = true, []graph.Vertex{2, 3}, []graph.Vertex{0, 1}
		b.fill([]comparison{c, valid})
		loss := b.loss()
		if err := nn.CheckGradients(loss, &e.params); err != nil || loss.Value().Data[0] == 0 {
			t.Errorf("%s: loss %g, %v", kind, loss.Value().Data[0], err)
		}
	}
}

func TestPredictionsDoNotAllocate(t *testing.T) {
	training := randomTraining(0)
	survey := surveyOf(t, training, training.Train[0], 16)
	p := must(must(Train(t.Context(), training, quick(SumPaths, 2))).Bind(t.Context(), survey.Plan()))
	partial := make([]graph.Vertex, 8)
	if allocations := testing.AllocsPerRun(3, func() {
		for i := 1; i < len(survey.States); i++ {
			p.Confidence(survey.Partial(i, partial))
		}
	}); allocations > 0 {
		t.Errorf("%g allocations", allocations)
	}
}

func TestTrainingPrunesUnseenPatternsAndKeepsTheirMatches(t *testing.T) {
	generate := datasets.DefaultGenerateOptions()
	generate.Vertices, generate.Edges, generate.Labels = 400, 1600, 5
	g := must(datasets.Generate(t.Context(), generate))
	patterns := must(datasets.SampleInduced(t.Context(), g, 16, 70, 1))
	training := Training{Graph: g, Train: patterns[:50], Validation: patterns[50:60]}
	options := DefaultOptions()
	options.Epochs = 3
	o := must(Train(t.Context(), training, options))
	var kept score
	for _, p := range patterns[60:] {
		survey := surveyOf(t, training, p, 500)
		confidence := survey.Ask(must(o.Bind(t.Context(), survey.Plan())))
		kept.add(must(survey.Replay(t.Context(), confidence, vf3.DefaultPolicy(vf3.Backup))), must(survey.Replay(t.Context(), nil, vf3.DefaultPolicy(vf3.Optimized))))
	}
	if kept.f1() < 0.9 || kept.pruned() < 0.5 || o.Summary().F1 < 0.98 || o.Summary().Patience == 0 {
		t.Errorf("F1 %.3f with %.3f pruned; %+v", kept.f1(), kept.pruned(), o.Summary())
	}
}

func TestRefreshChangesOnlyWhatAnAddedEdgeReaches(t *testing.T) {
	g := build("abababab", [][2]graph.Vertex{{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 5}, {5, 6}, {6, 7}}...)
	o := must(Train(t.Context(), Training{Graph: g, Train: must(datasets.SampleInduced(t.Context(), g, 5, 2, 1))}, quick(SumPaths, 2)))
	before := slices.Clone(o.index.embeddings)
	fresh := must(o.Refresh(t.Context(), must(g.With(graph.Edge{From: 0, To: 2}))))
	var after []float32
	for v := range graph.Vertex(g.Order()) {
		after = append(after, fresh.index.embedding(v)...)
	}
	if !slices.Equal(before, o.index.embeddings) || slices.Equal(before[:dim], after[:dim]) || !slices.Equal(before[4*dim:], after[4*dim:]) {
		t.Errorf("before:\n%v\nafter:\n%v", before, after)
	}
}

func TestASeedAndAFileGiveTheSameOracle(t *testing.T) {
	training := randomTraining(1)
	o := must(Train(t.Context(), training, quick(SumPaths, 2)))
	data := must(o.MarshalBinary())
	if !slices.Equal(data, must(must(Train(t.Context(), training, quick(SumPaths, 2))).MarshalBinary())) {
		t.Error("training twice gave two oracles")
	}
	var loaded Oracle
	if err := loaded.UnmarshalBinary(data); err != nil || !slices.Equal(confidences(t, o, training), confidences(t, &loaded, training)) {
		t.Errorf("the loaded oracle differs; error %v", err)
	}
	if err := loaded.UnmarshalBinary(data[:len(data)-1]); !errors.Is(err, stored.ErrDamaged) {
		t.Errorf("a cut file: %v", err)
	}
	if err := loaded.UnmarshalBinary(stored.Format{Name: format.Name, Version: format.Version + 1}.Seal(nil)); !errors.Is(err, stored.ErrNewer) {
		t.Errorf("a newer file: %v", err)
	}
}

const samplePath = "testdata/v2.oracle"

func TestAnOracleOfFormat1StaysUnstagedWhenSavedAgain(t *testing.T) {
	var again Oracle
	if err := again.UnmarshalBinary(must(must(ReadFile("testdata/v1.oracle")).MarshalBinary())); err != nil || again.staged || !must(ReadFile(samplePath)).staged {
		t.Errorf("staged %t, error %v", again.staged, err)
	}
}

func sampleGraph() *graph.Graph { return build("aab", [][2]graph.Vertex{{0, 1}, {1, 2}}...) }

func TestTheWrongGraphOrSemanticsIsRefusedByName(t *testing.T) {
	g := sampleGraph()
	patterns := must(datasets.SampleInduced(t.Context(), g, 3, 2, 1))
	if *update {
		o := must(Train(t.Context(), Training{Graph: g, Train: patterns}, quick(SumPaths, 1)))
		if err := os.WriteFile(samplePath, must(o.MarshalBinary()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	o := must(ReadFile(samplePath))
	for _, c := range []struct {
		g         *graph.Graph
		semantics graph.Semantics
		want      string
	}{
		{g, graph.Mono, ""},
		{must(g.With(graph.Edge{From: 0, To: 2})), graph.Mono, ""},
		{g, graph.Induced, "for mono semantics, not induced"},
		{build("aabb", [2]graph.Vertex{0, 1}), graph.Mono, "on 3 vertices, not 4; on 2 edges, not 1"},
		{build("aba", [][2]graph.Vertex{{0, 1}, {1, 2}}...), graph.Mono, "other ids, labels or edges"},
	} {
		_, err := vf3.Match(t.Context(), c.g, patterns[0], c.semantics, o, vf3.Options{Policy: vf3.DefaultPolicy(vf3.Backup)})
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	payload, _, err := format.ReadFile(samplePath)
	if err != nil {
		f.Fatal(err)
	}
	f.Add(payload)
	f.Add(payload[:len(payload)-12])
	f.Add([]byte("{}\n"))
	f.Fuzz(func(t *testing.T, payload []byte) {
		var o Oracle
		if o.decode(payload) != nil {
			return
		}
		g := sampleGraph()
		_, err := vf3.Match(t.Context(), g, must(datasets.SampleInduced(t.Context(), g, 5, 1, 1))[0], graph.Mono, &o, vf3.Options{Policy: vf3.DefaultPolicy(vf3.Trust)})
		if err != nil && !strings.Contains(err.Error(), "was trained") {
			t.Error(err)
		}
	})
}

func BenchmarkConfidence(b *testing.B) {
	g := must(datasets.Generate(b.Context(), datasets.DefaultGenerateOptions()))
	training := Training{Graph: g, Train: must(datasets.SampleInduced(b.Context(), g, 20, 20, 1))}
	trained, survey := must(Train(b.Context(), training, quick(SumPaths, 2))), surveyOf(b, training, training.Train[0], 1000)
	for name, o := range map[string]*Oracle{"vector": trained, "plain": trained.WithoutVectors()} {
		b.Run(name, func(b *testing.B) {
			p, partial := must(o.Bind(b.Context(), survey.Plan())), make([]graph.Vertex, 20)
			for i := 0; b.Loop(); i++ {
				p.Confidence(survey.Partial(1+i%(len(survey.States)-1), partial))
			}
		})
	}
}

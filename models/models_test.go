package models

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/files/stored"
	"github.com/countercheck/countercheck/internal/keys"
	"github.com/countercheck/countercheck/internal/stats"
	"github.com/countercheck/countercheck/internal/testing/testkit"
	"github.com/countercheck/countercheck/matching"
)

type table = map[string]any

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func configured(kind string, settings table) Counter { return must(Configure(kind, settings, "")) }

// smallLSS returns an LSS that trains in a moment.
func smallLSS(settings table) Counter {
	all := table{"epochs": 3, "width": 16, "heads": 2, "prone_dimension": 8}
	maps.Copy(all, settings)
	return configured("lss", all)
}

type workload struct {
	Training
	test []Example
}

// generated is a graph with 240 counted queries, split as a study splits them.
var generated = sync.OnceValue(func() (w workload) {
	ctx := context.Background()
	shape := datasets.DefaultGenerateOptions()
	shape.Vertices, shape.Labels = 400, 6
	w.Graph = must(datasets.Generate(ctx, shape))
	queries, _, err := datasets.Sample(ctx, w.Graph, datasets.SampleOptions{Sizes: []int{4, 5, 6}, PerSize: 80, Seed: 1})
	sets := map[datasets.Split]*[]Example{datasets.Train: &w.Train, datasets.Validation: &w.Validation, datasets.Test: &w.test}
	for i, split := range datasets.AssignSplits(must(queries, err), 1) {
		*sets[split] = append(*sets[split], counted(queries[i], w.Graph))
	}
	return w
})

func counted(p *graph.Pattern, g *graph.Graph) Example {
	return Example{Query{p, g}, must(matching.Truth(context.Background(), g, p, matching.TruthOptions{})).Value}
}

func queriesOf(examples []Example) (queries []Query) {
	for _, e := range examples {
		queries = append(queries, e.Query)
	}
	return queries
}

func valuesOf(t *testing.T, model *Trained, queries ...Query) (values []float64) {
	t.Helper()
	for _, e := range must(model.Estimate(t.Context(), queries)) {
		if e.Err != nil {
			t.Fatal(e.Err)
		}
		values = append(values, e.Value)
	}
	return values
}

func medianQError(t *testing.T, model *Trained, examples []Example) float64 {
	t.Helper()
	errs := valuesOf(t, model, queriesOf(examples)...)
	for i, e := range examples {
		errs[i] = math.Exp2(math.Abs(logCount(errs[i]) - logCount(e.Count)))
	}
	return stats.Median(errs)
}

// randomTraining draws a tiny graph of any shape, with counts by brute force.
func randomTraining(seed int) (t Training) {
	r := testkit.Rand(seed)
	shape := testkit.RandomShape(r)
	t.Graph, t.Setting = shape.Graph(r, 9), Setting{graph.Semantics(seed % 3), uint64(seed)}
	for range 20 {
		p := shape.Pattern(r, 1+r.IntN(4))
		t.Train = append(t.Train, Example{Query{p, t.Graph}, float64(testkit.Count(t.Graph, p, t.Semantics))})
	}
	return t
}

func builtIn() map[string]Counter {
	return map[string]Counter{
		"lss":          smallLSS(table{"dropout": 0.1}),
		"lss combined": smallLSS(table{"features": "combined", "active_rounds": 1, "active_epochs": 1}),
		"neursc":       configured("neursc", table{"epochs": 2, "width": 8}),
		"neursc basic": configured("neursc", table{"epochs": 1, "width": 8, "variant": "basic"}),
		"flowsc":       configured("flowsc", table{"epochs": 2, "width": 8, "rows": 4}),
		"graph-aware":  configured("graph-aware", table{"epochs": 3, "width": 8}),
		"median":       configured("median", nil),
		"independence": configured("independence", nil),
		"wanderjoin":   configured("wanderjoin", table{"walks": 200}),
		"sampler":      configured("sampler", nil),
	}
}

// everyKind adds any new kind to builtIn. The external and VF3 counters need more than a graph, and have their own tests.
func everyKind() map[string]Counter {
	counters := builtIn()
	for _, kind := range Kinds() {
		if counters[kind] == nil && kind != "external" && !strings.HasPrefix(kind, "vf3m") {
			counters[kind] = configured(kind, nil)
		}
	}
	return counters
}

// A study skips the work that a counter's traits call needless, so a wrong trait gives wrong numbers.
func TestEveryCounterKeepsItsTraits(t *testing.T) {
	r := testkit.Rand(1)
	var clean, hit Training
	clean.Graph = testkit.Shape{}.Graph(r, 14)
	hit.Graph = clean.Graph
	for v := range graph.Vertex(13) {
		if !hit.Graph.Adjacent(v, 13) {
			hit.Graph = must(hit.Graph.With(graph.Edge{From: v, To: 13}))
		}
	}
	for order := 2; order < 6; order++ {
		clean.Train, hit.Train = append(clean.Train, counted(path(order), clean.Graph)), append(hit.Train, counted(path(order), hit.Graph))
	}
	for name, counter := range everyKind() {
		answers := func(g *graph.Graph, examples, asked []Example) []float64 {
			return valuesOf(t, must(Train(t.Context(), counter, Training{Graph: g, Train: examples})), queriesOf(asked)...)
		}
		moves, before := counter.Traits(), answers(clean.Graph, clean.Train, clean.Train)
		moves.Learns = !slices.Equal(before, answers(clean.Graph, hit.Train, clean.Train))
		moves.ReadsGraph = !slices.Equal(before, answers(clean.Graph, clean.Train, hit.Train))
		moves.Embeds = !slices.Equal(before, answers(hit.Graph, clean.Train, clean.Train))
		if says := counter.Traits(); moves.Learns && !says.Learns || moves.ReadsGraph && !says.ReadsGraph || moves.Embeds && !says.Embeds {
			t.Errorf("%s says %+v, but behaves as %+v", name, says, moves)
		}
		if name == "graph-aware" && (!moves.Learns || !moves.ReadsGraph) {
			t.Errorf("the attack is too weak to show anything: %+v", moves)
		}
	}
}

func TestAnswersSurviveSavingRetrainingAndRebatching(t *testing.T) {
	for name, counter := range everyKind() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for seed := range 12 {
				training := randomTraining(seed)
				queries := queriesOf(training.Train)
				model := must(Train(t.Context(), counter, training))
				want := valuesOf(t, model, queries...)

				var file bytes.Buffer
				if err := model.Save(&file); err != nil {
					t.Fatal(err)
				}
				loaded := must(Load(&file))
				var alone []float64
				for _, q := range queries {
					alone = append(alone, valuesOf(t, model, q)...)
				}
				for how, got := range map[string][]float64{
					"loaded": valuesOf(t, loaded, queries...), "one at a time": alone,
					"trained again": valuesOf(t, must(Train(t.Context(), counter, training)), queries...),
				} {
					if !slices.Equal(got, want) {
						t.Errorf("seed %d, %s: got %v, want %v", seed, how, got, want)
					}
				}
				if loaded.Setting != training.Setting || !slices.Equal(loaded.Curve, model.Curve) {
					t.Errorf("seed %d: the loaded model has %v and %v", seed, loaded.Setting, loaded.Curve)
				}
			}
		})
	}
}

func TestAnUnknownLabelCountsZero(t *testing.T) {
	training := randomTraining(1)
	for _, labels := range [][2]string{{"unknown", graph.Wildcard}, {graph.Wildcard, "unknown"}} {
		p := must(graph.NewPattern("q", training.Graph.Directed(),
			[]graph.PatternVertex{{Label: labels[0]}, {Label: graph.Wildcard}}, []graph.PatternEdge{{From: 0, To: 1, Label: labels[1]}}))
		for name, counter := range builtIn() {
			if got := valuesOf(t, must(Train(t.Context(), counter, training)), Query{p, training.Graph})[0]; got != 0 && name != "median" {
				t.Errorf("%s answers %g for %v", name, got, labels)
			}
		}
	}
}

func TestCancellationStopsEveryCounter(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	training := randomTraining(0)
	for name, counter := range everyKind() {
		if _, err := Train(ctx, counter, training); slices.Contains(keys.Of(counter), "epochs") && !errors.Is(err, context.Canceled) {
			t.Errorf("training %s: %v", name, err)
		}
		if _, err := must(Train(t.Context(), counter, training)).Estimate(ctx, queriesOf(training.Train)); !errors.Is(err, context.Canceled) {
			t.Errorf("asking %s: %v", name, err)
		}
	}
}

func TestWrongSettingsAreNamed(t *testing.T) {
	for _, test := range []struct {
		kind     string
		settings table
		want     string
	}{
		{"lsss", nil, `did you mean "lss"`},
		{"lss", table{"epoch": 3}, `did you mean "epochs"`},
		{"lss", table{"epochs": 0}, "epochs is 0"},
		{"lss", table{"epochs": "many"}, "epochs: "},
		{"lss", table{"learning_rate": math.NaN()}, "learning_rate is NaN"},
		{"lss", table{"features": "n2v"}, "frequency, prone, combined"},
		{"lss", table{"uncertainty": "x"}, "confidence, disagreement, entropy, margin"},
		{"neursc", table{"variant": "gat"}, "wasserstein, basic"},
		{"flowsc", table{"width": 30}, "a multiple of heads"},
		{"median", table{"epochs": 3}, "has no settings"},
		{"external", nil, "command is missing"},
		{"external", table{"command": "python3 counter.py"}, "command: "},
		{"external", table{"command": []string{"python3 counter.py"}}, "no shell splits it"},
		{"external", table{"command": []string{"no-such-program"}}, `cannot run "no-such-program"`},
		{"external", table{"command": []string{os.Args[0], "missing.py"}}, "no file missing.py"},
		{"external", table{"command": []string{os.Args[0]}, "files": []string{"missing"}}, "files: "},
		{"external", table{"command": []string{os.Args[0]}, "timeout": 30}, "with a unit"},
	} {
		if _, err := Configure(test.kind, test.settings, ""); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%s %v: got %v, want %q", test.kind, test.settings, err, test.want)
		}
	}
}

func TestWrongTrainingsAreRefused(t *testing.T) {
	good := randomTraining(0)
	opposite := testkit.Shape{Directed: !good.Graph.Directed(), VertexLabels: 1, EdgeLabels: 1}.Pattern(testkit.Rand(1), 3)
	for want, training := range map[string]Training{
		"needs a graph":        {Train: good.Train},
		"at least one":         {Graph: good.Graph},
		"has the count -1":     {Graph: good.Graph, Train: []Example{{good.Train[0].Query, -1}}},
		"only one is directed": {Graph: good.Graph, Train: []Example{{Query{opposite, good.Graph}, 1}}},
	} {
		if _, err := Train(t.Context(), smallLSS(nil), training); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestFingerprintFollowsSettings(t *testing.T) {
	seen := map[string]bool{}
	for _, c := range []Counter{smallLSS(nil), smallLSS(table{"epochs": 4}), smallLSS(table{"uncertainty": "margin"}), newMedian(), newIndependence()} {
		if seen[must(Fingerprint(c))] {
			t.Errorf("%+v has another counter's fingerprint", c)
		}
		seen[must(Fingerprint(c))] = true
	}
	if !seen[must(Fingerprint(smallLSS(table{"hops": 3})))] {
		t.Error("writing out a default changed the fingerprint")
	}
}

// The sample files must load, and answer as they did, in every later release.
func TestStoredModelsOfVersion1(t *testing.T) {
	g := completeGraph(6)
	for name, want := range map[string]float64{"lss": 78.1329, "graph-aware": 119.887, "median": 30} {
		model := must(Load(bytes.NewReader(must(os.ReadFile(filepath.Join("testdata", name+"-v1.model"))))))
		if got := valuesOf(t, model, Query{path(3), g})[0]; math.Abs(got/want-1) > 1e-3 {
			t.Errorf("%s answers %g, want %g", name, got, want)
		}
	}
}

func TestBadModelFilesAreRefused(t *testing.T) {
	good := must(os.ReadFile(filepath.Join("testdata", "lss-v1.model")))
	payload, _, err := fileFormat.Open(good)
	edited := func(old, replacement string) []byte {
		return fileFormat.Seal(bytes.Replace(must(payload, err), []byte(old), []byte(replacement), 1))
	}
	for want, data := range map[string][]byte{
		stored.ErrForeign.Error(): []byte("t 3 2\n"),
		stored.ErrDamaged.Error(): good[:len(good)-1],
		stored.ErrNewer.Error():   stored.Format{Name: "model", Version: 2}.Seal(payload),
		"update countercheck":     edited(`"version":1`, `"version":99`),
		"only through its config": edited(`"kind":"lss"`, `"kind":"external"`),
		"weights for a network":   edited(`width = 4`, `width = 6`),
		"labels are malformed":    edited(`"number":0`, `"number":9`),
	} {
		if _, err := Load(bytes.NewReader(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzLoad(f *testing.F) {
	for _, name := range must(filepath.Glob(filepath.Join("testdata", "*.model"))) {
		payload, _, err := fileFormat.ReadFile(name)
		f.Add(must(payload, err))
	}
	f.Fuzz(func(t *testing.T, payload []byte) {
		model, err := Load(bytes.NewReader(fileFormat.Seal(payload)))
		if err != nil || !model.Counter.Traits().Learns {
			return
		}
		if estimates, err := model.Estimate(t.Context(), []Query{{path(3), completeGraph(6)}}); err == nil && len(estimates) != 1 {
			t.Errorf("%d answers to one query", len(estimates))
		}
	})
}

func TestMedianTakesTheNearestSize(t *testing.T) {
	g := completeGraph(3)
	training := Training{Graph: g}
	for size, counts := range map[int][]float64{2: {8, 0, 1024}, 6: {4, 16}} {
		for _, count := range counts {
			training.Train = append(training.Train, Example{Query{path(size), g}, count * float64(size)})
		}
	}
	got := valuesOf(t, must(Train(t.Context(), newMedian(), training)), Query{path(2), g}, Query{path(4), g}, Query{path(5), g})
	if diff := cmp.Diff([]float64{16, 16, 48}, got, cmpopts.EquateApprox(1e-9, 0)); diff != "" {
		t.Error(diff)
	}
}

func completeGraph(order int) *graph.Graph {
	var b graph.Builder
	for v := range graph.Vertex(order) {
		b.AddVertex("", "")
		for w := range v {
			b.AddEdge(v, w, "")
		}
	}
	g, _, err := b.Build()
	return must(g, err)
}

func path(order int) *graph.Pattern {
	var edges []graph.PatternEdge
	for u := range order - 1 {
		edges = append(edges, graph.PatternEdge{From: u, To: u + 1})
	}
	return must(graph.NewPattern(fmt.Sprint("path", order), false, make([]graph.PatternVertex, order), edges))
}

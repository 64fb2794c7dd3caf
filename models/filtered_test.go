package models

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"testing"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
	"github.com/countercheck/countercheck/models/internal/neursc"
)

func TestNeurSCAndFlowSCLearnAndSeeChanges(t *testing.T) {
	w := generated()
	guess, hit := medianQError(t, must(Train(t.Context(), newMedian(), w.Training)), w.test), attacked(t, w.test)
	for name, c := range map[string]Counter{
		"neursc": configured("neursc", table{"epochs": 24, "width": 16, "learning_rate": 0.01, "rows": 32}),
		"flowsc": configured("flowsc", table{"epochs": 12, "width": 16, "learning_rate": 0.02, "rows": 8}),
	} {
		model := must(Train(t.Context(), c, w.Training))
		if got := medianQError(t, model, w.test); got > 0.85*guess {
			t.Errorf("%s has a q-error of %.2f, and guessing %.2f", name, got, guess)
		}
		clean := valuesOf(t, model, queriesOf(w.test)...)
		if slices.Equal(clean, valuesOf(t, model, queriesOf(hit)...)) {
			t.Errorf("%s does not see added edges", name)
		}
		var group sync.WaitGroup
		for i, e := range w.test {
			group.Go(func() {
				if got := must(model.Estimate(t.Context(), []Query{e.Query}))[0].Value; got != clean[i] {
					t.Errorf("%s answers %g beside other threads, and %g alone", name, got, clean[i])
				}
			})
		}
		group.Wait()
	}
}

func TestNeurSCAndFlowSCAnswerZeroOnlyIfThatIsRight(t *testing.T) {
	for _, kind := range []string{"neursc", "flowsc"} {
		zeros := 0
		for seed := range 9 {
			training := randomTraining(seed)
			for i, value := range valuesOf(t, must(Train(t.Context(), builtIn()[kind], training)), queriesOf(training.Train)...) {
				if value != 0 {
					continue
				}
				if zeros++; training.Train[i].Count > 0 {
					t.Errorf("seed %d: %s answers 0 for a count of %g", seed, kind, training.Train[i].Count)
				}
			}
		}
		if zeros == 0 {
			t.Errorf("%s never answers 0", kind)
		}
	}
}

// The sample files must answer as they did in every later release, so the filters and the bounds on rows must not drift either.
func TestStoredNeurSCAndFlowSCAnswerAsBefore(t *testing.T) {
	queries, _ := releasedAnswers(t)
	for kind, want := range map[string]float64{"neursc": 336.1603, "flowsc": 305.4586} {
		model := must(Load(bytes.NewReader(must(os.ReadFile(filepath.Join("testdata", kind+"-v1.model"))))))
		var bits float64
		for _, value := range valuesOf(t, model, queries...) {
			bits += logCount(value)
		}
		if math.Abs(bits-want) > 1e-3 {
			t.Errorf("the logarithms of %s's answers sum to %.4f, want %.4f", kind, bits, want)
		}
	}
}

// BenchmarkLargeCandidateSpaces reports what training keeps of each of WordNet's queries of 20 vertices, and the memory of the whole process.
func BenchmarkLargeCandidateSpaces(b *testing.B) {
	g, _, err := datasets.ReadGraph(b.Context(), testkit.Data(b, "wordnet", "wordnet.graph"), datasets.Options{})
	g = must(g, err)
	patterns, _, err := datasets.ReadQueries(b.Context(), must(filepath.Glob(testkit.Data(b, "wordnet", "all-queries")+"/query_sparse_20_1?.graph")), datasets.Options{})
	patterns = must(patterns, err)
	b.Run("neursc", func(b *testing.B) {
		reportMemory(b, &must(newNeurSC().(*neurSCCounter).model(Setting{}, neursc.LabelsOf(g), 0, testkit.Rand(1))).filteredModel, g, patterns)
	})
	b.Run("flowsc", func(b *testing.B) {
		reportMemory(b, &newFlowSC().(*flowSCCounter).model(Setting{}, testkit.Rand(1)).filteredModel, g, patterns)
	})
}

func reportMemory[I any](b *testing.B, m *filteredModel[I], g *graph.Graph, patterns []*graph.Pattern) {
	b.Helper()
	var stats runtime.MemStats
	live := func() float64 {
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	for b.Loop() {
		start := live()
		var inputs []*I
		for _, p := range patterns {
			inputs = append(inputs, must(m.encode(b.Context(), Query{p, g})))
		}
		encoded := live()
		must(m.net.Learn(inputs, make([]float64, len(inputs))))
		b.ReportMetric((encoded-start)/1e3/float64(len(inputs)), "kB/query")
		b.ReportMetric((live()-encoded)/1e6, "MB/batch")
		b.ReportMetric(float64(stats.Sys)/1e6, "MB/process")
		runtime.KeepAlive(inputs)
	}
}

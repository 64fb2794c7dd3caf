package models

import (
	"encoding/json"
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

const (
	saysRemovals     = `, "removals": true`
	saysIgnoresGraph = `, "reads_graph": false`
)

type loggedRequest struct {
	Type           string
	Seed           uint64
	Added, Removed [][3]any
	Train          []receivedGraph
}

// logging returns a brute-force program, and a function that takes the requests which it got since the last call.
func logging(t *testing.T, options table) (Counter, func() []loggedRequest) {
	log := filepath.Join(t.TempDir(), "requests.log")
	options["factor"], options["log"] = 1, log
	return bruteForce(options, "1h"), func() (requests []loggedRequest) {
		for line := range strings.Lines(string(must(os.ReadFile(log)))) {
			var r loggedRequest
			requests = append(requests, must(r, json.Unmarshal([]byte(line), &r)))
		}
		return must(requests, os.Truncate(log, 0))
	}
}

func typesOf(requests []loggedRequest) string {
	return strings.Join(list.Map(requests, func(r loggedRequest) string { return r.Type }), " ")
}

func withoutAnEdge(g *graph.Graph) *graph.Graph {
	return must(g.Apply(graph.Change{Edge: slices.Collect(g.Edges())[0], Remove: true}))
}

func askerOf(t *testing.T, c Counter, training Training) *Asker {
	asker := must(Train(t.Context(), c, training)).Asker()
	t.Cleanup(asker.Close)
	return asker
}

func TestOneRunOfAProgramAnswersAllRoundsAndQueries(t *testing.T) {
	for seed := range 6 {
		c, requests := logging(t, table{"says": saysRemovals})
		training, r := randomTraining(seed), testkit.Rand(seed)
		asker := askerOf(t, c, training)
		requests()
		for _, e := range training.Train[:4] {
			graphs := []*graph.Graph{e.Graph, testkit.Change(r, e.Graph, 4), testkit.Change(r, e.Graph, 8)}
			for i, got := range must(asker.Answer(t.Context(), e.Pattern, graphs)) {
				if want := testkit.Count(graphs[i], e.Pattern, training.Semantics); got != float64(want) {
					t.Errorf("seed %d: got %g, want %d", seed, got, want)
				}
			}
		}
		if got := typesOf(requests()); got != "start load"+strings.Repeat(" estimate", 12) {
			t.Errorf("seed %d: the program got %s", seed, got)
		}
	}
}

func TestABreakdownFailsOnlyItsAsk(t *testing.T) {
	training := pathTraining()
	for fault, asks := range map[string]int{"crash": maxBreakdowns + 1, "hang": 1, `{"id": ID, "error": "no"}`: 1} {
		asker := askerOf(t, faulty("path3", fault), training)
		failed := must(asker.Answer(t.Context(), path(3), slices.Repeat([]*graph.Graph{training.Graph}, asks)))
		next := must(asker.Answer(t.Context(), path(4), []*graph.Graph{training.Graph}))
		if len(list.Where(failed, math.IsNaN)) != asks || next[0] != 120 {
			t.Errorf("%s: got %v and then %v", fault, failed, next)
		}
	}
}

func TestAProgramThatCannotLoadIsAnError(t *testing.T) {
	training := pathTraining()
	_, err := askerOf(t, faulty("load", "crash"), training).Answer(t.Context(), path(3), []*graph.Graph{training.Graph})
	wantFailure(t, err, "asked to load")
}

func TestAProgramThatIgnoresTheGraphIsAskedOnce(t *testing.T) {
	c, requests := logging(t, table{"says": saysIgnoresGraph})
	training := pathTraining()
	asker := askerOf(t, c, training)
	requests()
	for _, e := range slices.Repeat(training.Train, 2) {
		if got := must(asker.Answer(t.Context(), e.Pattern, []*graph.Graph{e.Graph, withoutAnEdge(e.Graph)})); got[0] != e.Count || got[1] != e.Count {
			t.Errorf("got %v, want %g twice", got, e.Count)
		}
	}
	if got := typesOf(requests()); got != "start load estimate estimate estimate" {
		t.Errorf("the program got %s", got)
	}
}

func TestAnAskerAnswersAsItsModel(t *testing.T) {
	w := generated()
	for _, kind := range []string{"median", "independence", "wanderjoin"} {
		trained := must(Train(t.Context(), must(New(kind)), w.Training))
		asker, changed := trained.Asker(), testkit.Change(testkit.Rand(1), w.Graph, 100)
		for _, e := range w.test[:6] {
			want := valuesOf(t, trained, e.Query, Query{e.Pattern, changed})
			if got := must(asker.Answer(t.Context(), e.Pattern, []*graph.Graph{e.Graph, changed})); !slices.Equal(got, want) {
				t.Errorf("%s: got %v, want %v", kind, got, want)
			}
		}
		asker.Close()
	}
}

func TestAnotherSeedDrawsOtherSamples(t *testing.T) {
	w := generated()
	other := w.Training
	other.Seed++
	queries := queriesOf(w.test[:6])
	for kind, samples := range map[string]bool{"median": false, "wanderjoin": true} {
		trained := must(Train(t.Context(), must(New(kind)), w.Training))
		before, got := valuesOf(t, trained, queries...), valuesOf(t, must(trained.WithSeed(other.Seed)), queries...)
		want := valuesOf(t, must(Train(t.Context(), must(New(kind)), other)), queries...)
		if !slices.Equal(got, want) || slices.Equal(got, before) == samples || !slices.Equal(before, valuesOf(t, trained, queries...)) {
			t.Errorf("%s: got %v after %v, want %v", kind, got, before, want)
		}
	}
	c, requests := logging(t, table{})
	training := pathTraining()
	trained := must(Train(t.Context(), c, training))
	requests()
	for seed, model := range map[uint64]*Trained{7: must(trained.WithSeed(7)), 0: trained} {
		if got, start := valuesOf(t, model, training.Train[0].Query), requests()[0]; got[0] != 20 || start.Seed != seed {
			t.Errorf("got %v with the seed %d, want 20 with %d", got, start.Seed, seed)
		}
	}
}

func TestOnlyAProgramThatSaysSoIsSentRemovals(t *testing.T) {
	training := pathTraining()
	removed := withoutAnEdge(training.Graph)
	query := Query{path(3), removed}
	onGraph, onExample := training, training
	onGraph.Graph, onExample.Validation = removed, []Example{{query, 48}}
	for says, want := range map[string]error{
		"": ErrRemovals, `, "removals": false, "reads_graph": true`: ErrRemovals, saysRemovals: nil, saysIgnoresGraph: nil,
	} {
		c, requests := logging(t, table{"says": says})
		errs := map[string]error{"CheckRemovals": CheckRemovals(t.Context(), c, Setting{}, training.Graph)}
		if got := typesOf(requests()); got != "start" {
			t.Errorf("the check sent %s", got)
		}
		trained := must(Train(t.Context(), c, training))
		requests()
		_, errs["Estimate"] = trained.Estimate(t.Context(), []Query{query})
		_, _, errs["EstimateTimed"] = trained.EstimateTimed(t.Context(), []Query{query})
		asker := trained.Asker()
		_, errs["Answer"] = asker.Answer(t.Context(), query.Pattern, []*graph.Graph{removed})
		asker.Close()
		_, errs["Train on the graph"] = Train(t.Context(), c, onGraph)
		_, errs["Train on an example"] = Train(t.Context(), c, onExample)
		for call, err := range errs {
			if !errors.Is(err, want) {
				t.Errorf("with %q, %s gave %v", says, call, err)
			}
		}
		if got := typesOf(requests()); want != nil && (strings.Contains(got, "train") || strings.Contains(got, "estimate")) {
			t.Errorf("with %q, the program got %s", says, got)
		}
	}
}

func TestTrainingCarriesRemovals(t *testing.T) {
	c, requests := logging(t, table{"says": saysRemovals})
	training := pathTraining()
	training.Graph = withoutAnEdge(training.Graph)
	training.Train[1].Graph = training.Graph
	must(Train(t.Context(), c, training))
	want := [][3]any{{0.0, 1.0, graph.DefaultLabel}}
	if r := requests()[1]; !slices.Equal(r.Removed, want) || len(r.Added) > 0 || len(r.Train[0].Removed) > 0 || !slices.Equal(r.Train[1].Removed, want) {
		t.Errorf("the program got %+v", r)
	}
}

func TestTheReleasedPythonExampleStillTakesAdditions(t *testing.T) {
	if _, err := exec.LookPath("python3"); err != nil {
		t.Skip("python3 is not installed")
	}
	w := generated()
	trainedIn := func(dir string) *Trained {
		return must(Train(t.Context(), must(Configure("external", table{"command": []string{"python3", "counter.py"}, "timeout": "1h"}, dir)), w.Training))
	}
	released, current := trainedIn(releasedDir), trainedIn(filepath.Join("..", "examples"))
	added, removed := w.Graph, w.Graph
	for _, c := range testkit.Change(testkit.Rand(1), w.Graph, 400).Changes() {
		if c.Remove {
			removed = must(removed.Apply(c))
		} else {
			added = must(added.Apply(c))
		}
	}
	p := w.test[0].Pattern
	queries := []Query{{p, w.Graph}, {p, added}, {p, removed}}
	got := valuesOf(t, current, queries...)
	if old := valuesOf(t, released, queries[:2]...); math.Abs(old[0]/got[0]-1) > 1e-9 || math.Abs(old[1]/got[1]-1) > 1e-9 || !(got[2] < got[0] && got[0] < got[1]) {
		t.Errorf("clean, with additions and with removals: the released example gave %v, and today's %v", old, got)
	}
	if _, err := released.Estimate(t.Context(), queries); !errors.Is(err, ErrRemovals) {
		t.Errorf("on removals, the released example gave %v", err)
	}
}

package models

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

const asCounter = "act-as-counter"

// TestMain lets the test binary stand in for a user's program.
func TestMain(m *testing.M) {
	if len(os.Args) > 1 && os.Args[1] == asCounter {
		serveBruteForce()
		return
	}
	m.Run()
}

type receivedGraph struct {
	Name                  string
	Directed              bool
	Labels                []string
	Edges, Added, Removed [][3]any
}

func patternEdges(edges [][3]any) (all []graph.PatternEdge) {
	for _, e := range edges {
		all = append(all, graph.PatternEdge{From: int(e[0].(float64)), To: int(e[1].(float64)), Label: e[2].(string)})
	}
	return all
}

func (g receivedGraph) count(q receivedGraph, semantics graph.Semantics) int64 {
	b := graph.Builder{Directed: g.Directed}
	for _, label := range g.Labels {
		b.AddVertex("", label)
	}
	kept := slices.DeleteFunc(slices.Clone(g.Edges), func(e [3]any) bool { return slices.Contains(q.Removed, e) })
	for _, e := range patternEdges(slices.Concat(kept, q.Added)) {
		b.AddEdge(graph.Vertex(e.From), graph.Vertex(e.To), e.Label)
	}
	var vertices []graph.PatternVertex
	for _, label := range q.Labels {
		vertices = append(vertices, graph.PatternVertex{Label: label})
	}
	data, _, err := b.Build()
	return testkit.Count(must(data, err), must(graph.NewPattern("", q.Directed, vertices, patternEdges(q.Edges))), semantics)
}

// serveBruteForce answers a multiple of the truth, and misbehaves at the request or query that its options name.
func serveBruteForce() {
	var request struct {
		Type         string
		ID           int
		Semantics    graph.Semantics
		Graph, Query receivedGraph
		Model        float64
		Options      struct {
			Factor    float64
			At, Fault string
			// Says is added to the answer to start, and Log is a file that gets every request.
			Says, Log string
		}
	}
	var line json.RawMessage
	for input := json.NewDecoder(os.Stdin); input.Decode(&line) == nil && json.Unmarshal(line, &request) == nil; {
		if request.Options.Log != "" {
			log := must(os.OpenFile(request.Options.Log, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o644))
			fmt.Fprintf(log, "%s\n", line)
			log.Close()
		}
		answer := map[string]string{"start": `{"protocol": 1` + request.Options.Says + `}`, "load": `{}`, "train": fmt.Sprintf(`{"model": %g}`, request.Options.Factor)}[request.Type]
		if request.Type == "estimate" {
			answer = fmt.Sprintf(`{"id": ID, "estimate": %g}`, request.Model*float64(request.Graph.count(request.Query, request.Semantics)))
		}
		if at := request.Options.At; at == request.Type || request.Type == "estimate" && at == request.Query.Name {
			fmt.Fprint(os.Stderr, strings.Repeat("noise\n", 50_000), "last words\n")
			switch answer = request.Options.Fault; answer {
			case "crash":
				os.Exit(3)
			case "quit":
				return
			case "hang":
				time.Sleep(time.Hour)
			}
		}
		fmt.Println(strings.ReplaceAll(answer, "ID", fmt.Sprint(request.ID)))
	}
}

func bruteForce(options table, timeout string) Counter {
	return configured("external", table{"command": []string{os.Args[0], asCounter}, "options": options, "timeout": timeout, "train_timeout": timeout})
}

func TestAnExternalCounterSeesEachQuerysOwnGraph(t *testing.T) {
	for seed := range 6 {
		training := randomTraining(seed)
		examples := slices.Clone(training.Train)
		for i := range examples {
			e := &examples[i]
			if g, err := e.Graph.With(graph.Edge{From: graph.Vertex(i % 9), To: graph.Vertex(i / 3)}); err == nil {
				e.Graph, e.Count = g, float64(testkit.Count(g, e.Pattern, training.Semantics))
			}
		}
		factor := []float64{1, 10}[seed%2]
		c := bruteForce(table{"factor": factor}, "1h")
		var file bytes.Buffer
		if err := must(Train(t.Context(), c, training)).Save(&file); err != nil {
			t.Fatal(err)
		}
		model := must(LoadAs(c, &file))
		for i, got := range valuesOf(t, model, queriesOf(examples)...) {
			if got != factor*examples[i].Count {
				t.Errorf("seed %d, query %d: got %g, want %g times %g", seed, i, got, factor, examples[i].Count)
			}
		}
		positive := slices.DeleteFunc(examples, func(e Example) bool { return e.Count == 0 })
		if got := medianQError(t, model, positive); math.Abs(got-factor) > 1e-9 {
			t.Errorf("seed %d: %g times the truth scores %g", seed, factor, got)
		}
	}
}

func pathTraining() Training {
	g := completeGraph(5)
	return Training{Graph: g, Train: []Example{{Query{path(2), g}, 20}, {Query{path(3), g}, 60}, {Query{path(4), g}, 120}}}
}

// faulty gives only a program that is to hang a short timeout, so that a slow machine fails no other test.
func faulty(at, fault string) Counter {
	timeout := "1h"
	if fault == "hang" {
		timeout = "2s"
	}
	return bruteForce(table{"factor": 1, "at": at, "fault": fault}, timeout)
}

func wantFailure(t *testing.T, err error, cause string) {
	t.Helper()
	failure, ok := errors.AsType[*Failure](err)
	if !ok || !strings.Contains(failure.Cause, cause) || !strings.HasSuffix(failure.Output, "last words") || len(failure.Output) > 2000 {
		t.Errorf("got %.300v, want a failure with %q and the end of the error output", err, cause)
	}
}

func TestAFailedQueryCostsNoOther(t *testing.T) {
	for fault, cause := range map[string]string{
		"crash":                             "exit status 3",
		"quit":                              "ended without an answer",
		"hang":                              "no answer within 2s",
		`{"id": ID, "estimate": NaN}`:       "the estimate NaN",
		`{"id": ID, "estimate": Infinity}`:  "the estimate Infinity",
		`{"id": ID, "estimate": 1e999}`:     "the estimate 1e999",
		`{"id": ID, "estimate": -4}`:        "the estimate -4",
		`{"id": ID, "estimate": [4]}`:       "the estimate [4]",
		`{"id": ID, "estimate": null}`:      "without an estimate",
		`{"id": ID}`:                        "without an estimate",
		`{"id": ID, "error": "too large"}`:  "reported: too large",
		`{"id": 99, "estimate": 4}`:         "without the request's id",
		`{"id": ID, "estimate": 4, broken}`: "no valid answer",
	} {
		t.Run(cause, func(t *testing.T) {
			t.Parallel()
			training := pathTraining()
			got := must(must(Train(t.Context(), faulty("path3", fault), training)).Estimate(t.Context(), queriesOf(training.Train)))
			wantFailure(t, got[1].Err, cause)
			if got[0] != (Estimate{Value: 20}) || got[2] != (Estimate{Value: 120}) {
				t.Errorf("the other queries got %v and %v", got[0], got[2])
			}
		})
	}
}

func TestAFailedTrainingIsTheCountersFailure(t *testing.T) {
	for _, test := range [][3]string{
		{"start", "crash", "asked to start"},
		{"start", `{"protocol": 2}`, "protocol 2"},
		{"train", "crash", "asked to train"},
		{"train", `{}`, "without a model"},
		{"train", `{"error": "no GPU"}`, "no GPU"},
	} {
		_, err := Train(t.Context(), faulty(test[0], test[1]), pathTraining())
		wantFailure(t, err, test[2])
	}
}

func TestAProgramThatAlwaysFailsIsGivenUp(t *testing.T) {
	training := pathTraining()
	queries := slices.Repeat(queriesOf(training.Train), 2)
	for at, cause := range map[string]string{"load": "asked to load", "estimate": "not asked after 3 failures"} {
		wantFailure(t, must(must(Train(t.Context(), faulty(at, "crash"), training)).Estimate(t.Context(), queries))[3].Err, cause)
	}
}

func TestStrayPrintsAreNoAnswers(t *testing.T) {
	training := pathTraining()
	model := must(Train(t.Context(), faulty("path3", "epoch 1\n{'loss': 2}\n\n"+`{"id": ID, "estimate": "7"}`+"\r"), training))
	if got := valuesOf(t, model, queriesOf(training.Train)...); !slices.Equal(got, []float64{20, 7, 120}) {
		t.Errorf("got %v", got)
	}
}

func TestCancellationEndsAHungProgram(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	if _, err := Train(ctx, bruteForce(table{"at": "train", "fault": "hang"}, "1h"), pathTraining()); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}

func TestFingerprintFollowsTheScript(t *testing.T) {
	dir := t.TempDir()
	write := func(name, content string) {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(content), 0o755)); err != nil {
			t.Fatal(err)
		}
	}
	matters := map[string]bool{
		"run.exe": true, "my counter.py": true, "layers.py": true, "net.yaml": true, "weights/a/b.pt": true,
		"notes.txt": false, "plot.py": false, "weights/__pycache__/x.pyc": false,
	}
	for name := range matters {
		write(name, "import layers")
	}
	c := must(Configure("external", table{"command": []string{"./run.exe", "my counter.py", "--net=net.yaml"}, "files": []string{"weights"}}, dir))
	for name, want := range matters {
		before := must(Fingerprint(c))
		write(name, "import layers # edited")
		if changed := must(Fingerprint(c)) != before; changed != want {
			t.Errorf("after a change to %s, the fingerprint changed: %v", name, changed)
		}
	}
	if must(Fingerprint(bruteForce(table{}, "1h"))) != must(Fingerprint(bruteForce(table{}, "2h"))) {
		t.Error("a timeout changes the fingerprint")
	}
}

func TestThePythonExampleBeatsGuessing(t *testing.T) {
	if _, err := exec.LookPath("python3"); err != nil {
		t.Skip("python3 is not installed")
	}
	w := generated()
	c := must(Configure("external", table{"command": []string{"python3", "counter.py"}, "timeout": "1h"}, filepath.Join("..", "examples")))
	got := medianQError(t, must(Train(t.Context(), c, w.Training)), w.test)
	if guess := medianQError(t, must(Train(t.Context(), newMedian(), w.Training)), w.test); got >= guess {
		t.Errorf("the example has a q-error of %.2f, and guessing %.2f", got, guess)
	}
}

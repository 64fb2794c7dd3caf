package userattack

import (
	"bufio"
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

	"github.com/google/go-cmp/cmp"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/program"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

const asAttack = "act-as-attack"

// TestMain lets the test binary stand in for a user's program.
func TestMain(m *testing.M) {
	if len(os.Args) > 1 && os.Args[1] == asAttack {
		followScript()
		return
	}
	m.Run()
}

// followScript answers each line with the next of its options' script, and logs what it got.
func followScript() {
	var start struct {
		Options struct {
			Script []string
			Log    string
		}
	}
	var got []byte
	for i, input := 0, bufio.NewScanner(os.Stdin); input.Scan(); i++ {
		if i == 0 {
			must(0, json.Unmarshal(input.Bytes(), &start))
		}
		got = fmt.Appendln(got, input.Text())
		must(0, os.WriteFile(start.Options.Log, got, 0o644))
		fmt.Fprintln(os.Stderr, "last words")
		switch line := start.Options.Script[min(i, len(start.Options.Script)-1)]; line {
		case "crash":
			os.Exit(3)
		case "hang":
			time.Sleep(time.Hour)
		default:
			fmt.Println(line)
		}
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// twoPaths is a-b-c and d-e.
func twoPaths() *graph.Graph {
	var b graph.Builder
	for _, id := range []string{"a", "b", "c", "d", "e"} {
		b.AddVertex(id, "A")
	}
	for _, e := range [][2]graph.Vertex{{0, 1}, {1, 2}, {3, 4}} {
		b.AddEdge(e[0], e[1], graph.DefaultLabel)
	}
	g, _, err := b.Build()
	return must(g, err)
}

// wedge has 2 embeddings in twoPaths.
func wedge(name string) []*graph.Pattern {
	edges := []graph.PatternEdge{{From: 0, To: 1, Label: graph.DefaultLabel}, {From: 1, To: 2, Label: graph.DefaultLabel}}
	return []*graph.Pattern{must(graph.NewPattern(name, false, slices.Repeat([]graph.PatternVertex{{Label: "A"}}, 3), edges))}
}

// counterOf answers by a function, and tallies its asks.
type counterOf struct {
	answer func(*graph.Graph) float64
	asks   int
}

func (c *counterOf) Answer(_ context.Context, _ *graph.Pattern, graphs []*graph.Graph) (values []float64, err error) {
	for _, g := range graphs {
		c.asks, values = c.asks+1, append(values, c.answer(g))
	}
	return values, nil
}

// bySize answers the number of edges, and fails on four.
func bySize() *counterOf {
	return &counterOf{answer: func(g *graph.Graph) float64 {
		if g.Size() == 4 {
			return math.NaN()
		}
		return float64(g.Size())
	}}
}

const hello = `{"protocol": 1}`

func scripted(t *testing.T, script ...string) (s ExternalSettings, log string) {
	s, log = DefaultExternal(), filepath.Join(t.TempDir(), "got.log")
	s.Command, s.Options, s.Counts = []string{os.Args[0], asAttack}, map[string]any{"script": script, "log": log}, 3
	if slices.Contains(script, "hang") {
		s.Timeout = time.Second
	}
	return s, log
}

func TestAProgramAsksCountsAndAnswers(t *testing.T) {
	settings, log := scripted(t, hello,
		"a stray print\n{'loss': 2}\n"+`{"type": "ask", "sets": [[], [["remove", 1, 0]], [["add", 2, 3, "new"]]]}`,
		`{"type": "count", "sets": [[], [["add", 2, 3]], [["remove", 0, 1, "0"]]]}`,
		`{"type": "result", "changes": [["add", 3, 2], ["remove", 0, 1]]}`)
	o := attacks.Options{K: 2, Seed: 5, Moves: attacks.AddEdge | attacks.RemoveEdge, Keep: attacks.KeepMatches, Asks: 3, Counter: bySize()}
	got := must(attacks.Run(t.Context(), must(NewExternal("mine", settings, "")), twoPaths(), wedge("q"), o))
	edges := []attacks.Addition{{From: 2, To: 3, Label: "0"}, {From: 0, To: 1, Label: "0", Remove: true}}
	if diff := cmp.Diff(attacks.Result{Edges: edges, Asks: 3, Milestones: []attacks.Milestone{{Edges: edges, Asks: 3}}}, got); diff != "" {
		t.Error(diff)
	}
	want := `{"type":"start","protocol":1,"semantics":"mono","seed":5,"options":` + string(must(json.Marshal(settings.Options))) +
		`,"graph":{"directed":false,"labels":["A","A","A","A","A"],"edges":[[0,1,"0"],[1,2,"0"],[3,4,"0"]]}}
{"type":"attack","queries":[{"name":"q","directed":false,"labels":["A","A","A"],"edges":[[0,1,"0"],[1,2,"0"]]}],` +
		`"budget":2,"moves":["add","remove"],"keep":"matches","asks":3,"counts":3}
{"type":"estimates","estimates":[3,2,null]}
{"type":"counts","counts":[{"count":2,"exact":true,"low":2,"high":2},{"count":6,"exact":true,"low":6,"high":6},{"count":0,"exact":true,"low":0,"high":0}]}
`
	if diff := cmp.Diff(want, string(must(os.ReadFile(log)))); diff != "" {
		t.Error(diff)
	}
}

func TestAProgramsFaultIsNamed(t *testing.T) {
	result := func(changes string) string { return `{"type": "result", "changes": [` + changes + `]}` }
	const rewiring = `["remove",0,1],["add",0,4],["remove",3,4],["add",1,3]`
	for _, test := range []struct {
		line, want string
		moves      attacks.Moves
		keep       attacks.Keep
	}{
		{line: "crash", want: "the command ended without an answer (exit status 3)"},
		{line: "hang", want: "no result within its timeout of 1s"},
		{line: `{"error": "no GPU"}`, want: "reported: no GPU"},
		{line: `{"loss": 2}`, want: `expected the type "ask"`},
		{line: `{"type": "result", "edges": []}`, want: `"result" with "changes"`},
		{line: `{"type": broken}`, want: "no valid message"},
		{line: result(`["add",0,1]`), want: `its result: change 1, ["add",0,1]: edge a-b is already in the graph`},
		{line: result(`["remove",0,2]`), want: "edge a-c is not in the graph"},
		{line: result(`["add",0,2],["remove",2,0]`), want: `change 2, ["remove",2,0]: edge c-a is changed twice`},
		{line: result(`["add",2,2]`), want: "is a loop"},
		{line: result(`["remove",0,5]`), want: "numbered from 0 to 4"},
		{line: result(`["add",0,4294967298]`), want: "whole numbers"},
		{line: result(`["add",null,2]`), want: "whole numbers"},
		{line: result(`[0,2,"0"]`), want: `expected ["add" or "remove"`},
		{line: result(`["flip",0,2]`), want: `expected ["add" or "remove"`},
		{line: result(rewiring + `,["add",0,2],["add",0,3]`), want: "change 5 (add a c) is the first beyond the budget of 4; there are 6"},
		{line: result(`["add",0,2],["remove",0,1]`), moves: attacks.AddEdge, want: `change 2 (remove a b) is not allowed by moves = "add"`},
		{line: result(strings.Replace(rewiring, "1,3", "2,3", 1)), moves: attacks.Rewire, want: "a rewiring is four changes"},
		{line: result(rewiring), moves: attacks.Rewire, keep: attacks.KeepCount},
		{line: result(`["add",2,3]`), keep: attacks.KeepCount, want: `keep = "count" is broken for query q: the changes move its count by +4`},
		{line: result(`["remove",0,1]`), keep: attacks.KeepMatches, want: "leave it no embedding"},
		{line: `{"type": "ask", "sets": [[], []]}`, want: "2 more sets after 4, which is beyond asks = 5"},
		{line: `{"type": "ask", "sets": [[], [["remove",0,1]]]}`, moves: attacks.AddEdge, want: "ask 2: change 1 (remove a b) is not allowed"},
		{line: `{"type": "ask", "sets": [[` + rewiring + `,["add",0,2]]]}`, want: "ask 1: change 5"},
		{line: `{"type": "count", "sets": [[]]}`, want: "beyond counts = 3"},
		{line: `{"type": "count", "sets": [[["add",0,1]]]}`, want: "count 1: change 1"},
		{line: `{"type": "count", "query": 1, "sets": []}`, want: "numbered from 0 to 0"},
	} {
		settings, _ := scripted(t, hello, test.line)
		counter := bySize()
		o := attacks.Options{K: 4, Moves: test.moves, Keep: test.keep, Asks: 5, Counter: counter}
		_, err := attacks.Run(t.Context(), must(NewExternal("mine", settings, "")), twoPaths(), wedge("q"), o)
		text := fmt.Sprint(err)
		named := strings.HasPrefix(text, "attack mine: ") && strings.Contains(text, test.want) && strings.HasSuffix(text, "last words")
		if test.want == "" && err != nil || test.want != "" && !named || counter.asks > o.Asks {
			t.Errorf("%s: got %v after %d asks, want %q", test.line, err, counter.asks, test.want)
		}
	}
}

func TestAProgramThatAsksNoCounterTakesAWorkload(t *testing.T) {
	for script, want := range map[[2]string]string{
		{hello, `{"type": "result", "changes": []}`}: "<nil>",
		{hello, `{"type": "ask", "sets": [[]]}`}:     "attack mine: the command asks the counter, but its config says asks_counter = false",
		{`{"protocol": 2}`, ""}:                      "attack mine: the command answered start with protocol 2",
	} {
		settings, _ := scripted(t, script[:]...)
		settings.AsksCounter = false
		_, err := attacks.Run(t.Context(), must(NewExternal("mine", settings, "")), twoPaths(), append(wedge("p"), wedge("q")...), attacks.Options{K: 1})
		if !strings.HasPrefix(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestTheFingerprintFollowsTheProgram(t *testing.T) {
	dir := t.TempDir()
	settings := DefaultExternal()
	settings.Command = []string{os.Args[0], "mine.sh"}
	write(dir, "mine.sh", "true")
	first := must(NewExternal("mine", settings, dir))
	settings.Timeout *= 2
	if must(NewExternal("other", settings, dir)).Fingerprint() != first.Fingerprint() {
		t.Error("the name or the timeout changes the fingerprint")
	}
	if err := first.Guard(func() error { write(dir, "mine.sh", "false"); return nil }); !errors.Is(err, program.ErrChanged) {
		t.Errorf("an edit during the run gave %v", err)
	}
	edited := must(NewExternal("mine", settings, dir))
	settings.Options = map[string]any{"tries": 2}
	if edited.Fingerprint() == first.Fingerprint() || must(NewExternal("mine", settings, dir)).Fingerprint() == edited.Fingerprint() {
		t.Error("an edit or an option leaves the fingerprint as it was")
	}
}

func TestThePythonExampleFollowsTheCountersAnswers(t *testing.T) {
	if _, err := exec.LookPath("python3"); err != nil {
		t.Skip("python3 is not installed")
	}
	settings := DefaultExternal()
	settings.Command = []string{"python3", "attack.py"}
	example := must(NewExternal("mine", settings, filepath.Join("..", "..", "..", "examples")))
	// This counter is right unless the edge b-e is there.
	weak, p := graph.Edge{From: 1, To: 4}, wedge("q")
	counter := &counterOf{answer: func(g *graph.Graph) float64 {
		if g.Has(weak) {
			return 1e6
		}
		return float64(testkit.Count(g, p[0], graph.Mono))
	}}
	if result := must(attacks.Run(t.Context(), example, twoPaths(), p, attacks.Options{K: 1, Counter: counter})); !must(result.Apply(twoPaths())).Has(weak) {
		t.Errorf("it chose %v", result.Edges)
	}
	for seed := range 9 {
		r := testkit.Rand(seed)
		shape := testkit.RandomShape(r)
		o := attacks.Options{K: 3, Keep: attacks.Keep(seed % 3), Asks: 30, Counter: bySize()}
		if _, err := attacks.Run(t.Context(), example, shape.Graph(r, 12), []*graph.Pattern{shape.Pattern(r, 3)}, o); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

package task

import (
	"context"
	"errors"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/countercheck/countercheck/internal/files/stored"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func build(t *testing.T, dir string, add func(p *Plan)) *Plan {
	t.Helper()
	p, err := Build(dir, func(p *Plan) error { add(p); return nil })
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func run(t *testing.T, p *Plan, jobs int) (states []State, damaged int) {
	t.Helper()
	damaged, err := p.Survey()
	if err = errors.Join(err, p.Run(t.Context(), Limits{Threads: jobs}, func(Status) {})); err != nil {
		t.Fatal(err)
	}
	for _, r := range p.Records() {
		states = append(states, r.State)
	}
	return states, damaged
}

func constant(n int) func(context.Context, int) (int, error) {
	return func(context.Context, int) (int, error) { return n, nil }
}

// chain plans a value and its double.
func chain(p *Plan) Task[int] {
	first := Add(p, Spec{Kind: "first", Version: 1}, constant(21))
	return Add(p, Spec{Kind: "second", Version: 1, Needs: Refs(first)}, func(context.Context, int) (int, error) {
		n, err := first.Result()
		return 2 * n, err
	})
}

func TestEverythingThatDecidesAResultChangesTheKey(t *testing.T) {
	type options struct{ A, B int }
	shape := testkit.Shape{VertexLabels: 2}
	g, h := shape.Graph(testkit.Rand(1), 9), shape.Graph(testkit.Rand(2), 9)
	p := build(t, "", func(p *Plan) {
		base := Add(p, Spec{Kind: "a"}, constant(0))
		specs := []Spec{{Kind: "b"}, {Kind: "a", Version: 1}, {Kind: "a", Needs: Refs(base)}}
		for _, inputs := range []Inputs{
			{1}, {2}, {1.0}, {"1"}, {true}, {nil}, {"a", "b"}, {"ab", ""}, {[]int{1}, []int{}}, {[]int{}, []int{1}},
			{options{A: 1}}, {options{B: 1}}, {g}, {h}, {[]any{g}}, {big.NewInt(1)}, {big.NewInt(2)},
		} {
			specs = append(specs, Spec{Kind: "a", Inputs: inputs})
		}
		for i, spec := range specs {
			if Add(p, spec, constant(0)); len(p.nodes) != i+2 {
				t.Fatalf("%+v has the key of an earlier task", spec)
			}
		}
	})
	tasks := len(p.nodes)
	Add(p, Spec{Kind: "a", Inputs: Inputs{shape.Graph(testkit.Rand(1), 9)}, Name: "other", Seconds: 9}, constant(0))
	if len(p.nodes) != tasks {
		t.Error("an equal graph, or a name or guess, made a new task")
	}
}

func TestInputsThatCannotBeHashedAreRefused(t *testing.T) {
	for _, input := range []any{map[int]int{}, struct{ hidden int }{}, func() {}} {
		_, err := Build("", func(p *Plan) error { Add(p, Spec{Inputs: Inputs{input}}, constant(0)); return nil })
		if err == nil {
			t.Errorf("%T was accepted", input)
		}
	}
}

func TestTaskLimit(t *testing.T) {
	_, err := Build("", func(p *Plan) error {
		for i := 0; ; i++ {
			Add(p, Spec{Version: i}, constant(0))
		}
	})
	if err == nil || !strings.Contains(err.Error(), "more than 200000 tasks") {
		t.Errorf("got %v", err)
	}
}

func TestOnlyMissingAndDamagedEntriesAreComputed(t *testing.T) {
	dir := t.TempDir()
	again := func(wantDamaged int, want ...State) *Plan {
		t.Helper()
		var last Task[int]
		p := build(t, dir, func(p *Plan) { last = chain(p) })
		states, damaged := run(t, p, 2)
		if n, err := last.Result(); n != 42 || err != nil || damaged != wantDamaged || !slices.Equal(states, want) {
			t.Fatalf("got %d, %v, %d damaged, states %v; want states %v", n, err, damaged, states, want)
		}
		return p
	}
	again(0, Computed, Computed)
	p := again(0, Stored, Stored)
	first, second := p.store.path(p.nodes[0].key), p.store.path(p.nodes[1].key)
	entry, _ := os.ReadFile(second)
	other, _ := os.ReadFile(first)
	for _, bad := range [][]byte{nil, entry[:len(entry)-1], []byte(strings.Replace(string(entry), "\n42", "\n43", 1)), other} {
		if err := os.WriteFile(second, bad, 0o600); err != nil {
			t.Fatal(err)
		}
		again(1, Stored, Computed)
	}
	if err := (stored.Format{Name: entryFormat.Name, Version: 99}).WriteFile(first, nil); err != nil {
		t.Fatal(err)
	}
	if _, err := p.Survey(); !errors.Is(err, stored.ErrNewer) {
		t.Errorf("a newer entry gave %v", err)
	}
}

func TestEntriesOfVersion1AreStillFound(t *testing.T) {
	var last Task[int]
	p := build(t, filepath.Join("testdata", "store-v1"), func(p *Plan) { last = chain(p) })
	if _, err := p.Survey(); err != nil || last.state != Stored {
		t.Fatalf("the sample was not found: %v", err)
	}
	if n, err := last.Result(); n != 42 || err != nil {
		t.Errorf("got %d, %v", n, err)
	}
}

func TestAFailureStopsOnlyWhatNeedsIt(t *testing.T) {
	dir := t.TempDir()
	for _, healthy := range []State{Computed, Stored} {
		var blocked, partial Task[int]
		p := build(t, dir, func(p *Plan) {
			panics := Add(p, Spec{Kind: "panics"}, func(context.Context, int) (int, error) { panic("boom") })
			blocked = Add(p, Spec{Kind: "blocked", Needs: Refs(panics)}, constant(1))
			blocked = Add(p, Spec{Kind: "blocked", Needs: Refs(blocked, panics)}, constant(1))
			partial = Add(p, Spec{Kind: "partial"}, func(context.Context, int) (int, error) { return 7, Partial(errors.New("half")) })
			Add(p, Spec{Kind: "healthy"}, constant(1))
		})
		if states, _ := run(t, p, 2); !slices.Equal(states, []State{Failed, Blocked, Blocked, Failed, healthy}) {
			t.Errorf("states are %v", states)
		}
		if _, err := blocked.Result(); err == nil || err.Error() != "panics failed: internal error: boom" {
			t.Errorf("a blocked task's result is %v", err)
		}
		if n, err := partial.Result(); n != 7 || err != nil {
			t.Errorf("a partial result is %d, %v", n, err)
		}
	}
}

func TestAnInterruptedTaskStoresNothing(t *testing.T) {
	dir := t.TempDir()
	ctx, cancel := context.WithCancel(t.Context())
	p := build(t, dir, func(p *Plan) {
		Add(p, Spec{Kind: "careless"}, func(context.Context, int) (int, error) { cancel(); return 1, nil })
	})
	err := p.Run(ctx, Limits{}, func(Status) {})
	if entries, _ := os.ReadDir(dir); !errors.Is(err, context.Canceled) || len(entries) > 0 || p.nodes[0].state != Waiting {
		t.Errorf("got %v, %d entries, state %q", err, len(entries), p.nodes[0].state)
	}
}

func TestLongestChainGoesFirst(t *testing.T) {
	var order []string
	p := build(t, t.TempDir(), func(p *Plan) {
		add := func(name string, seconds float64, needs ...Ref) Ref {
			return Add(p, Spec{Kind: name, Seconds: seconds, Needs: needs}, func(context.Context, int) (int, error) {
				order = append(order, name)
				return 0, nil
			})
		}
		add("short", 2)
		add("long", 5)
		add("longest", 9, add("gate", 1))
	})
	if run(t, p, 1); !slices.Equal(order, []string{"gate", "longest", "long", "short"}) {
		t.Errorf("the order is %v", order)
	}
}

func TestThreadsAreBoundedAndTimedTasksRunAlone(t *testing.T) {
	const jobs = 5
	var mu sync.Mutex
	busy, peak, timing := 0, 0, false
	r := testkit.Rand(1)
	p := build(t, t.TempDir(), func(p *Plan) {
		var earlier []Ref
		for i := range 60 {
			spec := Spec{Version: i, Threads: r.IntN(8), Alone: i%7 == 6}
			if i > 10 {
				spec.Needs = []Ref{earlier[r.IntN(i)]}
			}
			earlier = append(earlier, Add(p, spec, func(_ context.Context, threads int) (int, error) {
				mu.Lock()
				if timing || spec.Alone && busy > 0 || threads > max(1, spec.Threads) {
					t.Errorf("task %d started with %d threads beside %d", i, threads, busy)
				}
				busy, timing = busy+threads, spec.Alone
				peak = max(peak, busy)
				mu.Unlock()
				time.Sleep(time.Millisecond)
				mu.Lock()
				defer mu.Unlock()
				busy, timing = busy-threads, false
				return 0, nil
			}))
		}
	})
	if states, _ := run(t, p, jobs); peak > jobs || slices.Contains(states, Waiting) {
		t.Errorf("%d threads at once; states %v", peak, states)
	}
}

func TestALoneTaskGetsTheIdleThreads(t *testing.T) {
	var got Task[int]
	p := build(t, t.TempDir(), func(p *Plan) {
		got = Add(p, Spec{Threads: AllThreads}, func(_ context.Context, threads int) (int, error) { return threads, nil })
	})
	run(t, p, 48)
	if threads, _ := got.Result(); threads != 48 {
		t.Errorf("got %d threads", threads)
	}
}

func FuzzEntry(f *testing.F) {
	f.Add([]byte(`{"key":"` + Key{}.String() + `","seconds":1}` + "\n42"))
	f.Add([]byte("null\n"))
	f.Fuzz(func(t *testing.T, payload []byte) {
		if header, _, err := parseEntry(Key{}, payload); err == nil && header.Key != (Key{}).String() {
			t.Errorf("accepted the entry of %q", header.Key)
		}
	})
}

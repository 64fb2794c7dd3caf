package robustness

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/harness/internal/config"
	"github.com/countercheck/countercheck/harness/internal/study"
	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/testing/testkit"
	"github.com/countercheck/countercheck/matching"
	"github.com/countercheck/countercheck/models"
)

// spy is a counter that remembers its trainings and answers by brute force.
type spy struct {
	traits    models.Traits
	mu        sync.Mutex
	trainings []models.Training
	fitErr    error
	noisy     bool
	// fails says under which seeds it gives no answer on a changed graph.
	fails func(seed uint64) bool
}

type bruteForce models.Setting

func newSpy() *spy {
	return &spy{traits: models.Traits{Kind: "spy", Version: 1, Learns: true, ReadsGraph: true, Embeds: true}}
}

func (s *spy) Traits() models.Traits { return s.traits }
func (*spy) Validate() error         { return nil }

func (s *spy) Fit(_ context.Context, t models.Training) (models.Model, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.trainings = append(s.trainings, t)
	return bruteForce(t.Setting), s.fitErr
}

func (s *spy) Restore(setting models.Setting, _ []byte) (models.Model, error) {
	if s.fails != nil && s.fails(setting.Seed) {
		return failing{bruteForce(setting)}, nil
	}
	if s.noisy {
		return noisy{bruteForce(setting)}, nil
	}
	return bruteForce(setting), nil
}

func (bruteForce) MarshalBinary() ([]byte, error) { return nil, nil }

func (b bruteForce) Estimate(_ context.Context, queries []models.Query) ([]models.Estimate, error) {
	estimates := make([]models.Estimate, len(queries))
	for i, q := range queries {
		estimates[i].Value = float64(testkit.Count(q.Graph, q.Pattern, b.Semantics))
	}
	return estimates, nil
}

// fixture is a study of one small graph and one spy. Its fields are extra lines of the config's tables.
type fixture struct {
	dataset, counter, settings string
	seeds                      []uint64
	// attacks and others are whole [[attack]] and further [[counter]] tables.
	attacks, others []string
	perSize         int
	spy             *spy
	method          models.Counter // in place of the spy

	store   string
	data    *study.Dataset
	env     *study.Env
	plan    *task.Plan
	collect study.Collect
}

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func (f *fixture) build(t *testing.T) *fixture {
	t.Helper()
	table := func(text string) config.Table {
		table, err := config.Parse("test.toml", text)
		must(t, err)
		return table
	}
	if f.spy == nil {
		f.spy = newSpy()
	}
	f.env = &study.Env{Seeds: append([]uint64{1}, f.seeds...)}
	settings := New()
	for _, attack := range f.attacks {
		must(t, f.env.AddAttack(table(attack)))
	}
	must(t,
		f.env.AddDataset(table(fmt.Sprintf("%s\ngenerate = {vertices = 30, edges = 70, labels = 3}\nsample = {sizes = [3, 4], per_size = %d}", f.dataset, max(14, f.perSize)))),
		f.env.AddCounter(table(f.counter+"\nkind = 'median'")),
		table(f.settings).Decode(settings))
	for _, other := range f.others {
		must(t, f.env.AddCounter(table(other)))
	}
	counters, _ := f.env.Counters(nil)
	if counters[0].Method = f.spy; f.method != nil {
		counters[0].Method = f.method
	}
	var err error
	f.store = t.TempDir()
	f.plan, err = task.Build(f.store, func(p *task.Plan) error {
		f.env.Tasks = p
		f.collect, err = settings.Plan(t.Context(), f.env)
		return err
	})
	must(t, err)
	f.data = f.env.AllDatasets()[0]
	return f
}

func (f *fixture) run(t *testing.T) *records.Robustness {
	t.Helper()
	must(t, f.build(t).plan.Run(t.Context(), task.Limits{Threads: 2}, func(task.Status) {}))
	for _, r := range f.plan.Records() {
		if r.State == task.Failed && f.spy.fitErr == nil {
			t.Fatalf("%s %s: %s", r.Kind, r.Name, r.Error)
		}
	}
	measured, err := f.collect()
	must(t, err)
	return measured.(*records.Robustness)
}

func (f *fixture) tasks(kind, namePart string) int {
	return len(slices.DeleteFunc(f.plan.Records(), func(r task.Record) bool { return r.Kind != kind || !strings.Contains(r.Name, namePart) }))
}

func (f *fixture) pattern(name string) *graph.Pattern {
	return f.data.Queries[slices.IndexFunc(f.data.Queries, func(p *graph.Pattern) bool { return p.Name() == name })]
}

func edgesOf(r *records.Robustness, c records.Case) []records.AddedEdge {
	if c.Scope == string(workloadScope) {
		c.Query = ""
	}
	if i := slices.IndexFunc(r.Attacks, func(run records.AttackRun) bool { return run.Case == c }); i >= 0 {
		return r.Attacks[i].Edges
	}
	return nil
}

func (f *fixture) graphOf(t *testing.T, r *records.Robustness, c records.Case) *graph.Graph {
	t.Helper()
	var result attacks.Result
	for _, e := range edgesOf(r, c) {
		from, _ := f.data.Graph.Lookup(e.U)
		to, _ := f.data.Graph.Lookup(e.V)
		result.Edges = append(result.Edges, attacks.Addition{From: from, To: to, Label: e.Label, Remove: e.Remove})
	}
	g, err := result.Apply(f.data.Graph)
	must(t, err)
	return g
}

func TestTruthsAndQuestionsAreThoseOfTheRecordedEdges(t *testing.T) {
	for _, dataset := range []string{"", "semantics = 'induced'", "semantics = 'homo'\ndirected = true"} {
		f := &fixture{dataset: dataset, settings: "attacks = ['random', 'topksub', 'greedy']\nbudgets = [3, 1]"}
		r := f.run(t)
		counts, grew := map[records.Case]int64{}, false
		for _, truth := range r.Truths {
			p, g := f.pattern(truth.Query), f.graphOf(t, r, truth.Case)
			counts[truth.Case] = testkit.Count(g, p, f.data.Semantics)
			if truth.Exact == nil || truth.Exact.Int64() != counts[truth.Case] || len(g.Added()) > truth.Budget {
				t.Fatalf("%s: %+v, but brute force counts %d with %d edges", dataset, truth, counts[truth.Case], len(g.Added()))
			}
			grew = grew || counts[truth.Case] > testkit.Count(f.data.Graph, p, f.data.Semantics)
		}
		for _, e := range r.Estimates {
			if count, ok := counts[e.Case]; !ok || e.Value != float64(count) || e.Failure != "" {
				t.Fatalf("%s: a counter that reads its graph gave %+v, want %d", dataset, e, count)
			}
		}
		const trials, modes = 3 * 2 * 2, 2
		if len(r.Truths) != (1+trials)*len(f.data.Queries) || len(r.Estimates) != (1+trials*modes)*len(r.Queries) || !grew {
			t.Errorf("%s: %d truths and %d estimates for %d test queries; a count grew: %v", dataset, len(r.Truths), len(r.Estimates), len(r.Queries), grew)
		}
	}
}

func TestEdgesAreThoseOfTheAttackAtThatBudgetAndScope(t *testing.T) {
	f := &fixture{settings: "attacks = ['" + strings.Join(attacks.Names(), "', '") + "']\nbudgets = [2, 4]\nmodes = ['frozen']\nscoring = 'log-ratio'"}
	r := f.run(t)
	for _, run := range r.Attacks {
		queries := f.data.DistinctQueries()
		if run.Scope == string(queryScope) {
			queries = []*graph.Pattern{f.pattern(run.Query)}
		}
		attack, _ := attacks.Lookup(run.Attack)
		result, err := attacks.Run(t.Context(), attack, f.data.Graph, queries, attacks.Options{K: run.Budget, Seed: run.Seed, Scoring: attacks.LogRatio})
		must(t, err)
		want, err := result.Apply(f.data.Graph)
		must(t, err)
		if diff := cmp.Diff(want.Changes(), f.graphOf(t, r, run.Case).Changes()); diff != "" || run.Stealth == nil {
			t.Fatalf("%+v: stealth %v, edges %s", run.Case, run.Stealth, diff)
		}
	}
	if want := len(attacks.Names()) * 2 * (1 + len(r.Queries)); len(r.Attacks) != want {
		t.Errorf("%d records of attacks, want %d", len(r.Attacks), want)
	}
}

func TestNoTestQueryReachesTraining(t *testing.T) {
	f := &fixture{counter: "adversarial = ['greedy']\nadversarial_budget = 1", settings: "attacks = ['topksub']\nbudgets = [2]"}
	r := f.run(t)
	splits, sizes := map[string]string{}, map[string]int{}
	for _, truth := range r.Truths {
		if truth.Attack == records.Clean && !f.data.IsCopy(f.pattern(truth.Query)) {
			splits[truth.Query] = truth.Split
			sizes[truth.Split]++
		}
	}
	var embedded []int
	for _, training := range f.spy.trainings {
		embedded = append(embedded, len(training.Graph.Added()))
		if len(training.Train) != 2*sizes["train"] || len(training.Validation) != sizes["validation"] {
			t.Errorf("%d and %d examples for the splits %v", len(training.Train), len(training.Validation), sizes)
		}
		for split, examples := range map[string][]models.Example{"train": training.Train, "validation": training.Validation} {
			for _, e := range examples {
				if splits[e.Pattern.Name()] != split || e.Count != float64(testkit.Count(e.Graph, e.Pattern, graph.Mono)) {
					t.Fatalf("%s, a %s query, is a %s example with the count %v", e.Pattern.Name(), splits[e.Pattern.Name()], split, e.Count)
				}
			}
		}
	}
	// Of clean, query scope and workload scope, only the last embeds an attacked graph.
	if slices.Sort(embedded); !slices.Equal(embedded, []int{0, 0, 2}) {
		t.Errorf("the trainings' graphs have %v added edges", embedded)
	}
	if all := f.tasks("attack", "greedy"); all == 0 || all != f.tasks("attack", "greedy, train queries") {
		t.Error("the attack for adversarial training saw other queries than training ones")
	}
}

func TestAdversarialEdgesAreNotTheTestedOnes(t *testing.T) {
	f := &fixture{counter: "adversarial = ['random']", settings: "attacks = ['random']\nmodes = ['frozen']\nscopes = ['workload']"}
	r := f.run(t)
	examples := f.spy.trainings[0].Train
	trained, tested := examples[len(examples)-1].Graph.Added(), f.graphOf(t, r, r.Attacks[0].Case).Added()
	if len(trained) != 10 || slices.Equal(trained, tested) || len(f.env.Notices()) == 0 {
		t.Errorf("trained on %v, tested on %v, notices %v", trained, tested, f.env.Notices())
	}
}

func TestWorkIsSharedAndOnlyWhatAModeNeeds(t *testing.T) {
	blind := newSpy()
	blind.traits.ReadsGraph, blind.traits.Embeds = false, false
	frozen := (&fixture{spy: blind, seeds: []uint64{2, 3}, settings: "modes = ['frozen']\nscopes = ['query']\nbudgets = [1, 2]"}).build(t)
	both := (&fixture{spy: blind}).build(t)
	const testBatches = 2
	for what, c := range map[string][2]int{
		"attacks on training queries":  {frozen.tasks("attack", "train"), 0},
		"recounts of training queries": {frozen.tasks("recount", "train"), 0},
		"runs of gelling":              {frozen.tasks("attack", "gelling"), 1},
		"runs of random":               {frozen.tasks("attack", "random"), 3},
		"runs of topksub":              {frozen.tasks("attack", "topksub"), testBatches},
		"recounts after topksub":       {frozen.tasks("recount", "topksub"), testBatches * 2},
		"frozen trainings":             {frozen.tasks("train", ""), 3},
		"frozen estimates":             {frozen.tasks("estimate", ""), 3},
		"trainings in both scopes":     {both.tasks("train", ""), 1 + 3 + 2},
	} {
		if c[0] != c[1] {
			t.Errorf("%s: %d, want %d", what, c[0], c[1])
		}
	}
}

func TestAFailedTrainingIsAFailureForEveryQuery(t *testing.T) {
	f := &fixture{spy: newSpy(), settings: "attacks = ['random']"}
	f.spy.fitErr = &models.Failure{Cause: "it crashed", Output: "Traceback"}
	r := f.run(t)
	if len(r.Estimates) != 5*len(r.Queries) || slices.ContainsFunc(r.Estimates, func(e records.Estimate) bool { return !strings.Contains(e.Failure, "Traceback") }) {
		t.Errorf("the estimates are %+v", r.Estimates)
	}
}

func TestTruthsBeyondTheStepBudgetAreKeptAndMarked(t *testing.T) {
	f := &fixture{settings: "attacks = ['topksub']\nscopes = ['query']\ntruth_steps = 1\ntruth_effort = 1"}
	r := f.run(t)
	sampled := 0
	for _, truth := range r.Truths {
		count := testkit.Count(f.graphOf(t, r, truth.Case), f.pattern(truth.Query), graph.Mono)
		if truth.Exact == nil {
			sampled++
		}
		if truth.Exact != nil && truth.Exact.Int64() != count || truth.Exact == nil && (truth.High < float64(count)/2 || truth.Low > 2*float64(count)) {
			t.Errorf("%+v, but the count is %d", truth, count)
		}
	}
	if sampled == 0 || len(r.Truths) != 2*len(f.data.Queries) {
		t.Errorf("%d of %d truths are sampled, for %d queries", sampled, len(r.Truths), len(f.data.Queries))
	}
}

func TestATrialWithAnUncountedTestQueryIsLeftOutWholeAndNamed(t *testing.T) {
	f := (&fixture{settings: "attacks = ['random', 'gelling']\nscopes = ['workload']\nmodes = ['frozen']"}).build(t)
	must(t, f.plan.Run(t.Context(), task.Limits{Threads: 1}, func(task.Status) {}))
	measured := f.plan.Records()
	lost := measured[slices.IndexFunc(measured, func(r task.Record) bool { return r.Kind == "recount" })].Key
	must(t, os.Remove(filepath.Join(f.store, lost[:2], lost[2:])))
	collected, err := f.collect()
	must(t, err)
	perAttack := map[string]int{}
	for _, e := range collected.(*records.Robustness).Estimates {
		perAttack[e.Attack]++
	}
	if notices := strings.Join(f.env.Notices(), "\n"); perAttack["random"] > 0 || perAttack["gelling"] == 0 || !strings.Contains(notices, "counted: generated, random") {
		t.Errorf("estimates %v, notices %s", perAttack, notices)
	}
}

func TestABoundIsNotTrainedOn(t *testing.T) {
	f := (&fixture{}).build(t)
	v := view{batch: &batch{queries: f.data.Queries[:2]}, clean: f.data.Graph}
	plan, err := task.Build(t.TempDir(), func(p *task.Plan) error {
		v.truths = task.Add(p, task.Spec{}, func(context.Context, int) ([]truth, error) {
			return []truth{{Estimation: matching.Estimation{High: 9, BoundOnly: true}}, {Estimation: matching.Estimation{Value: 5}}}, nil
		})
		return nil
	})
	must(t, err, plan.Run(t.Context(), task.Limits{Threads: 1}, func(task.Status) {}))
	omitted := 0
	examples, estimated, err := examplesOf([]view{v}, func(models.Query, truth) { omitted++ })
	if err != nil || estimated != 1 || len(examples) != 1 || examples[0].Count != 5 || omitted != 1 {
		t.Errorf("got %v, %v and %d left out", examples, err, omitted)
	}
}

func TestCopiesAreRecordedButWeighNowhere(t *testing.T) {
	f := &fixture{settings: "attacks = ['topksub', 'greedy']\nbudgets = [2]\nscopes = ['workload']"}
	r := f.run(t)
	if len(f.data.DistinctQueries()) == len(f.data.Queries) || len(r.Truths) != 3*len(f.data.Queries) {
		t.Fatalf("%d truths for %d queries of %d shapes", len(r.Truths), len(f.data.Queries), len(f.data.DistinctQueries()))
	}
	for _, training := range f.spy.trainings {
		for _, e := range slices.Concat(training.Train, training.Validation) {
			if f.data.IsCopy(e.Pattern) {
				t.Errorf("%s is an example, and a copy of %s", e.Pattern.Name(), f.data.Shape(e.Pattern))
			}
		}
	}
}

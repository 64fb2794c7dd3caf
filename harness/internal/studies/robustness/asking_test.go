package robustness

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/splitmix"
	"github.com/countercheck/countercheck/internal/testing/testkit"
	"github.com/countercheck/countercheck/models"
)

// noisy is a sampler whose answer is the count times a power of two that its seed and the changes decide.
type noisy struct{ bruteForce }

func (n noisy) value(q models.Query) float64 {
	draw := splitmix.Text(n.Seed, fmt.Sprint(q.Graph.Digest())) % 9
	return float64(testkit.Count(q.Graph, q.Pattern, n.Semantics) << draw)
}

func (n noisy) Estimate(_ context.Context, queries []models.Query) ([]models.Estimate, error) {
	return list.Map(queries, func(q models.Query) models.Estimate { return models.Estimate{Value: n.value(q)} }), nil
}

// askedNoisy is noisy as an attack meets it: a graph that is asked about again gets another draw.
type askedNoisy struct {
	noisy
	repeats map[*graph.Graph]uint64
}

func newAskedNoisy(semantics graph.Semantics, seed uint64) askedNoisy {
	return askedNoisy{noisy{bruteForce{semantics, askedSeed(seed)}}, map[*graph.Graph]uint64{}}
}

func (n askedNoisy) Answer(_ context.Context, p *graph.Pattern, graphs []*graph.Graph) ([]float64, error) {
	return list.Map(graphs, func(g *graph.Graph) float64 {
		drawn := n.noisy
		if n.repeats[g]++; n.repeats[g] > 1 {
			drawn.Seed = splitmix.Numbers(n.Seed, n.repeats[g]-1)
		}
		return drawn.value(models.Query{Pattern: p, Graph: g})
	}), nil
}

func newNoisySpy() *spy {
	s := newSpy()
	s.traits.Effort, s.noisy = 1, true
	return s
}

// failing answers only on the clean graph.
type failing struct{ bruteForce }

func (f failing) Estimate(ctx context.Context, queries []models.Query) ([]models.Estimate, error) {
	estimates, err := f.bruteForce.Estimate(ctx, queries)
	for i, q := range queries {
		if len(q.Graph.Changes()) > 0 {
			estimates[i].Err = &models.Failure{Cause: "too slow"}
		}
	}
	return estimates, err
}

const briefAdaptive = "kind = 'adaptive'\nasks = 20"

func TestAnAskingAttackIsThatOfChooseAndIsScoredAfresh(t *testing.T) {
	for _, dataset := range []string{"", "semantics = 'induced'\ndirected = true"} {
		f := &fixture{
			dataset: dataset, attacks: []string{briefAdaptive}, others: []string{"kind = 'independence'"}, spy: newNoisySpy(), seeds: []uint64{2},
			settings: "attacks = ['adaptive']\nbudgets = [2, 5]\nscopes = ['workload']\nmodes = ['retrain']\nstealth = false",
		}
		r := f.run(t)
		semantics, truths := f.data.Semantics, r.TruthsByCase()
		adaptive, _ := attacks.Lookup("adaptive")
		own := list.Where(r.Estimates, func(e records.Estimate) bool { return e.Against == "median" })
		for _, e := range own {
			p, g := f.pattern(e.Query), f.graphOf(t, r, e.Case)
			o := attacks.Options{K: e.Budget, Seed: e.Seed, Asks: 20, Semantics: semantics, Counter: newAskedNoisy(semantics, e.Seed)}
			result, err := attacks.Run(t.Context(), adaptive, f.data.Graph, []*graph.Pattern{p}, o)
			must(t, err)
			want, err := result.Apply(f.data.Graph)
			must(t, err)
			if diff := cmp.Diff(want.Changes(), g.Changes()); diff != "" || e.Scope != "query" || e.Mode != "frozen" || e.Counter != e.Against {
				t.Fatalf("%+v: %s", e, diff)
			}
			scorer := noisy{bruteForce{semantics, e.Seed}}
			if want := scorer.value(models.Query{Pattern: p, Graph: g}); e.Value != want {
				t.Fatalf("%+v, but under the run's seed the answer is %g", e, want)
			}
			f.checkMilestones(t, r, e.Case, result)
		}
		for c, truth := range truths {
			if want := testkit.Count(f.graphOf(t, r, c), f.pattern(c.Query), semantics); truth.Exact.Int64() != want {
				t.Fatalf("%+v, but brute force counts %d", truth, want)
			}
		}
		for _, e := range r.Transfers {
			q := models.Query{Pattern: f.pattern(e.Query), Graph: f.graphOf(t, r, e.Case)}
			if e.Counter == e.Against || e.Counter == "median" && e.Value != (noisy{bruteForce{semantics, e.Seed}}).value(q) {
				t.Fatalf("the transfer %+v is wrong", e)
			}
		}
		if cases := 2 * 2 * len(r.Queries); len(own) != cases || len(r.Transfers) != 2*cases || len(r.Milestones) <= 2*cases {
			t.Errorf("%d estimates, %d transfers and %d milestones for %d cases a counter", len(own), len(r.Transfers), len(r.Milestones), cases)
		}
	}
}

// checkMilestones wants each set of the result once, with the truth by brute force and the answer under the run's seed.
func (f *fixture) checkMilestones(t *testing.T, r *records.Robustness, c records.Case, result attacks.Result) {
	t.Helper()
	p, semantics := f.pattern(c.Query), f.data.Semantics
	scorer := noisy{bruteForce{semantics, c.Seed}}
	var wantSets, gotSets []string
	seen := map[[32]byte]bool{}
	slices.SortStableFunc(result.Milestones, func(a, b attacks.Milestone) int { return a.Asks - b.Asks })
	for _, m := range result.Milestones {
		g, err := attacks.Result{Edges: m.Edges}.Apply(f.data.Graph)
		must(t, err)
		if !seen[g.Digest()] {
			wantSets = append(wantSets, fmt.Sprint(len(m.Edges), m.Asks, testkit.Count(g, p, semantics), scorer.value(models.Query{Pattern: p, Graph: g})))
		}
		seen[g.Digest()] = true
	}
	for _, m := range list.Where(r.Milestones, func(m records.Milestone) bool { return m.Case == c }) {
		gotSets = append(gotSets, fmt.Sprint(m.Changes, m.Asks, m.Exact, m.Answer))
	}
	if diff := cmp.Diff(slices.Sorted(slices.Values(wantSets)), slices.Sorted(slices.Values(gotSets))); diff != "" {
		t.Fatalf("%+v: milestones %s", c, diff)
	}
}

func TestASearchThatEndedAtAPassingFailureShowsNoRobustness(t *testing.T) {
	for _, lasts := range []bool{false, true} {
		f := &fixture{attacks: []string{briefAdaptive}, spy: newNoisySpy(), settings: "attacks = ['adaptive']\nscopes = ['query']\nmodes = ['frozen']\nstealth = false"}
		f.spy.fails = func(seed uint64) bool { return lasts || seed != 1 }
		r := f.run(t)
		failed := slices.ContainsFunc(r.Estimates, func(e records.Estimate) bool { return e.Attack == "adaptive" && e.Failure != "" })
		spared := slices.ContainsFunc(r.Omissions, func(o records.Omission) bool { return o.Attack == "adaptive" && o.Counter == "median" })
		if failed != lasts || spared == lasts {
			t.Errorf("where the failure lasts is %v, failed is %v and spared is %v", lasts, failed, spared)
		}
	}
}

func TestStartsAreSharedWithTheStudyAndBetweenCounters(t *testing.T) {
	const rest = "\nbudgets = [2, 4]\nscopes = ['query']\nmodes = ['frozen']"
	alone := (&fixture{settings: "attacks = ['greedy', 'greedy-remove']" + rest}).build(t)
	both := (&fixture{settings: "attacks = ['adaptive', 'greedy', 'greedy-remove']" + rest, others: []string{"kind = 'independence'"}, seeds: []uint64{2}}).build(t)
	if want, got := alone.tasks("attack", "greedy"), both.tasks("attack", "greedy"); got != want || want == 0 {
		t.Errorf("%d greedy tasks with adaptive, and %d without", got, want)
	}
}

func TestEachAttackHasTheControlOfItsMoves(t *testing.T) {
	tables := []string{
		"name = 'adds'\nmoves = 'add'\n" + briefAdaptive, "name = 'both'\nmoves = 'add,remove'\nkeep = 'count'\n" + briefAdaptive,
		"name = 'wires'\nmoves = 'rewire'\n" + briefAdaptive, "name = 'mine'\nkind = 'random-mixed'\nmoves = 'rewire'",
	}
	for attacks, want := range map[string][]string{
		"'hubs', 'greedy'":        {"hubs/ workload", "greedy/ workload"},
		"'hubs', 'random'":        {"hubs/random workload", "random/ workload"},
		"'greedy-remove'":         {"greedy-remove/random-remove workload", "random-remove/ workload"},
		"'adds', 'random'":        {"adds/random query", "random/ workload query"},
		"'both', 'wires', 'mine'": {"both/random-add-remove query", "wires/mine query", "mine/ workload query", "random-add-remove/ query"},
	} {
		f := &fixture{attacks: tables, settings: "attacks = [" + attacks + "]\nbudgets = [4]\nscopes = ['workload']\nmodes = ['frozen']\nstealth = false\ntest_queries = 1"}
		r := f.run(t)
		got := list.Map(r.AttackSettings, func(a records.Attack) string {
			text := a.Name + "/" + a.Control
			for _, e := range list.Where(r.Estimates, func(e records.Estimate) bool { return e.Attack == a.Name }) {
				text += " " + e.Scope
			}
			return text
		})
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("attacks = [%s]: %s", attacks, diff)
		}
	}
}

func TestFewerTestQueriesAreEvenSubsetsAndChangeNothingElse(t *testing.T) {
	const settings = "attacks = ['topksub']\nbudgets = [2]\nscopes = ['workload']\nmodes = ['frozen']\nstealth = false\n"
	var smaller []string
	var first *records.Robustness
	for _, limit := range []int{1, 2, 5, 6, 1000} {
		f := &fixture{perSize: 60, settings: fmt.Sprintf("%stest_queries = %d", settings, limit)}
		r := f.run(t)
		names := list.Map(r.Queries, func(q records.Query) string { return q.Name })
		small := len(list.Where(r.Queries, func(q records.Query) bool { return len(q.Labels) == 3 }))
		tests := len(list.Where(datasets.AssignSplits(f.data.Queries, 1), func(s datasets.Split) bool { return s == datasets.Test }))
		if len(names) != min(limit, tests) || limit == 2 && small != 1 || slices.ContainsFunc(smaller, func(name string) bool { return !slices.Contains(names, name) }) {
			t.Errorf("limit %d of %d gave %v after %v", limit, tests, names, smaller)
		}
		if smaller = names; first == nil {
			first = r
		}
		if diff := cmp.Diff(first.Attacks[0].Edges, r.Attacks[0].Edges); diff != "" || first.Splits[0] != r.Splits[0] {
			t.Errorf("limit %d changed the workload's edges or the training queries: %s", limit, diff)
		}
	}
}

func TestAdversarialTrainingAsksThePlainCounterOnAFewTrainingQueries(t *testing.T) {
	f := &fixture{
		attacks: []string{briefAdaptive}, spy: newNoisySpy(), counter: "adversarial = ['adaptive']\nadversarial_budget = 3\nadversarial_queries = 5",
		settings: "attacks = ['random']\nscopes = ['query']\nmodes = ['frozen']\nstealth = false",
	}
	f.run(t)
	if len(f.spy.trainings) != 2 {
		t.Fatalf("%d trainings, want a plain one and a hardened one", len(f.spy.trainings))
	}
	plain, hardened := f.spy.trainings[0].Train, f.spy.trainings[1].Train
	adaptive, _ := attacks.Lookup("adaptive")
	for _, e := range hardened[len(plain):] {
		o := attacks.Options{K: 3, Seed: 1 | adversarialSeed, Asks: 20, Counter: newAskedNoisy(graph.Mono, 1)}
		result, err := attacks.Run(t.Context(), adaptive, f.data.Graph, []*graph.Pattern{e.Pattern}, o)
		must(t, err)
		want, err := result.Apply(f.data.Graph)
		must(t, err)
		if !slices.ContainsFunc(plain, func(clean models.Example) bool { return clean.Pattern == e.Pattern }) ||
			!slices.Equal(want.Changes(), e.Graph.Changes()) || e.Count != float64(testkit.Count(e.Graph, e.Pattern, graph.Mono)) {
			t.Errorf("%s with %v and the count %g is not a training query under the attack", e.Pattern.Name(), e.Graph.Changes(), e.Count)
		}
	}
	if len(hardened) != len(plain)+5 {
		t.Errorf("%d examples after %d, want five more", len(hardened), len(plain))
	}
}

package vf3_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/matching/vf3"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// instancesWithDeadEnds are sparse and have patterns deep enough for dead states to have dead states below them.
func instancesWithDeadEnds(n int) (all []instance) {
	for seed := range n {
		o := datasets.DefaultGenerateOptions()
		o.Vertices, o.Edges, o.Labels, o.Seed = 24, 50, 2, uint64(seed)
		g := must(datasets.Generate(context.Background(), o))
		all = append(all, instance{seed, g, must(datasets.SampleInduced(context.Background(), g, 16, 1, uint64(seed)))[0], graph.Semantics(seed % 2)})
	}
	return all
}

func TestAskingSelectivelyLosesNoMoreAndAsksLess(t *testing.T) {
	var always, selective, saved int64
	for _, in := range instancesWithDeadEnds(20) {
		policy := vf3.DefaultPolicy(vf3.Backup)
		noisy := vf3.Noisy{Rate: 0.1, Seed: 1}
		fewer, asking := in.list(t, noisy, policy)
		policy.Selective, policy.Patience = true, 2
		more, waiting := in.list(t, noisy, policy)
		all, plain := in.list(t, nil, vf3.DefaultPolicy(vf3.Optimized))
		ideal, pruning := in.list(t, vf3.Ideal{}, policy)
		if !subset(fewer, more) || !subset(more, all) || len(ideal) != len(all) {
			t.Fatalf("seed %d: %d matches asking always, %d selectively, %d with the ideal oracle, of %d", in.seed, len(fewer), len(more), len(ideal), len(all))
		}
		inBulk, err := vf3.Match(t.Context(), in.g, in.p, in.semantics, noisy, vf3.Options{Policy: policy})
		if inBulk.Steps = waiting.Steps; err != nil || inBulk != waiting {
			t.Fatalf("seed %d: in bulk %+v, one by one %+v; error %v", in.seed, inBulk, waiting, err)
		}
		always, selective, saved = always+asking.Predictions, selective+waiting.Predictions, saved+plain.Calls-pruning.Calls
	}
	if selective == 0 || selective > always/2 || saved <= 0 {
		t.Errorf("%d questions against %d, and %d states saved", selective, always, saved)
	}
}

func TestTheForwardCheckLosesNoMatch(t *testing.T) {
	policy := vf3.DefaultPolicy(vf3.Backup)
	policy.Selective, policy.Patience = true, math.MaxInt
	// Vertices of a larger graph share the bits of a cached row.
	o := datasets.DefaultGenerateOptions()
	o.Vertices, o.Edges, o.Labels = 9000, 40_000, 12
	large := must(datasets.Generate(t.Context(), o))
	instances := slices.Concat(randomInstances(600), parallelInstances(600), instancesWithDeadEnds(10))
	for i, p := range must(datasets.SampleInduced(t.Context(), large, 10, 6, 1)) {
		instances = append(instances, instance{i, large, p, graph.Semantics(i % 2)})
	}
	saved := map[graph.Semantics]int64{}
	for _, in := range instances {
		want := must(vf3.Match(t.Context(), in.g, in.p, in.semantics, nil, vf3.Options{Policy: vf3.DefaultPolicy(vf3.Optimized)}))
		got := must(vf3.Match(t.Context(), in.g, in.p, in.semantics, vf3.Noisy{Rate: 1}, vf3.Options{Policy: policy}))
		if saved[in.semantics] += want.Calls - got.Calls; got.Matches != want.Matches || got.Predictions != 0 {
			t.Fatalf("seed %d, %s: %+v, want the matches of %+v", in.seed, in.semantics, got, want)
		}
	}
	if saved[graph.Mono] <= 0 || saved[graph.Induced] <= 0 {
		t.Errorf("states saved: %v", saved)
	}
}

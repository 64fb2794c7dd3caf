package slurm

import (
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func TestEveryTaskGetsOneJobWithinTheLimits(t *testing.T) {
	r := testkit.Rand(1)
	for range 500 {
		s := Settings{CPUs: 1 + r.IntN(4), Batch: time.Duration(1+r.IntN(99)) * time.Second, MaxJobs: 2 + r.IntN(30)}
		stage, limit := make([]task.Pending, 1+r.IntN(60)), 1+r.IntN(9)
		for i := range stage {
			stage[i] = task.Pending{Key: strconv.Itoa(i), Seconds: r.ExpFloat64() * 9, Alone: r.IntN(3) == 0}
		}
		seen, jobs := map[string]int{}, 0
		for _, a := range s.arrays(stage, limit, r.IntN(2) == 0) {
			for _, job := range a.jobs {
				if jobs++; len(job) == 0 || len(a.jobs) > limit || slices.ContainsFunc(job, func(p task.Pending) bool { return p.Alone != a.alone }) {
					t.Fatalf("with %+v and arrays of %d: %+v", s, limit, a)
				}
				for _, p := range job {
					seen[p.Key]++
				}
			}
		}
		if jobs > s.MaxJobs || slices.ContainsFunc(stage, func(p task.Pending) bool { return seen[p.Key] != 1 }) {
			t.Fatalf("with %+v there are %d jobs: %v", s, jobs, seen)
		}
	}
}

func TestAWorkerRefusesTasksThatItsPlanLacks(t *testing.T) {
	order, err := ReadOrder(filepath.Join("testdata", "version1.order"), 0)
	if err != nil || order.Config != "small" {
		t.Fatalf("got %+v, %v", order, err)
	}
	plan, _ := toyPlan(Recipe{Config: "changed", Store: t.TempDir()})
	if err := order.Work(t.Context(), 0, plan, task.Limits{}, io.Discard); err == nil || !strings.Contains(err.Error(), "unknown here") {
		t.Errorf("got %v", err)
	}
}

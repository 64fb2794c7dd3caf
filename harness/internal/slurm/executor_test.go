package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/internal/memory"
	"github.com/countercheck/countercheck/internal/testing/slurmtest"
)

// The test binary is also the jobs' worker.
func TestMain(m *testing.M) {
	if len(os.Args) != 4 || os.Args[1] != "worker" {
		m.Run()
		return
	}
	ctx, _ := signal.NotifyContext(context.Background(), syscall.SIGTERM)
	job, _ := strconv.Atoi(os.Args[3])
	order, err := ReadOrder(os.Args[2], job)
	if err == nil {
		plan, _ := toyPlan(order.Recipe)
		err = order.Work(ctx, job, plan, task.Limits{}, os.Stderr)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// toyPlan has a task for each word of the config, and one that counts them.
// Each start of a task adds its word and its job's id to the file "starts".
func toyPlan(r Recipe) (plan *task.Plan, total task.Task[int]) {
	plan, _ = task.Build(r.Store, func(p *task.Plan) error {
		var parts []task.Task[int]
		for i, word := range strings.Fields(r.Config) {
			spec := task.Spec{Kind: word, Version: i, Alone: word == "timed"}
			parts = append(parts, task.Add(p, spec, func(ctx context.Context, _ int) (int, error) { return act(ctx, r.ConfigDir, word) }))
		}
		total = task.Add(p, task.Spec{Kind: "total", Needs: task.Refs(parts...)}, func(context.Context, int) (sum int, _ error) {
			for _, part := range parts {
				n, err := part.Result()
				if err != nil {
					return 0, err
				}
				sum += n
			}
			return sum, nil
		})
		return nil
	})
	return plan, total
}

func act(ctx context.Context, dir, word string) (int, error) {
	first := len(starts(dir, word)) == 0
	file, err := os.OpenFile(filepath.Join(dir, "starts"), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	if err != nil {
		return 0, err
	}
	id := os.Getenv("SLURM_JOB_ID")
	if array := os.Getenv("SLURM_ARRAY_JOB_ID"); array != "" {
		id = array + "_" + os.Getenv("SLURM_ARRAY_TASK_ID")
	}
	fmt.Fprintln(file, word, id)
	file.Close()
	switch word {
	case "fails":
		return 0, errors.New("out of cheese")
	case "partial":
		return 1, task.Partial(errors.New("half"))
	case "crashes":
		fmt.Println("farewell")
		os.Exit(3)
	case "held": // the first time, until it is let go
		for first && ctx.Err() == nil && len(starts(dir, "go")) == 0 {
			time.Sleep(10 * time.Millisecond)
		}
	}
	return 1, nil
}

// starts returns the ids of the jobs in which tasks with this word began.
func starts(dir, word string) (jobs []string) {
	text, _ := os.ReadFile(filepath.Join(dir, "starts"))
	for line := range strings.Lines(string(text)) {
		if id, ok := strings.CutPrefix(line, word+" "); ok {
			jobs = append(jobs, strings.TrimSpace(id))
		}
	}
	return jobs
}

type trial struct {
	*Executor
	t       *testing.T
	notices string
	records []task.Record
	total   task.Task[int]
}

func newTrial(t *testing.T, words string) *trial {
	t.Helper()
	slurmtest.Use(t)
	dir := filepath.Join(t.TempDir(), `it's a "run" $(touch x) #1`)
	program, err := os.Executable()
	if err = errors.Join(err, os.Mkdir(dir, 0o700)); err != nil {
		t.Fatal(err)
	}
	r := &trial{t: t}
	r.Executor = &Executor{
		Settings: Defaults(), Recipe: Recipe{Config: words, ConfigDir: dir, Store: filepath.Join(dir, "store")},
		Dir: filepath.Join(dir, "slurm"), WorkDir: dir, Worker: []string{program, "worker"},
		Noticef: func(format string, args ...any) { r.notices += fmt.Sprintf(format+"\n", args...) },
	}
	r.Poll, r.FileDelay = 100*time.Millisecond, 0
	return r
}

// run calls whenHeld once, while the task "held" is at work.
func (r *trial) run(ctx context.Context, whenHeld func(job string)) error {
	plan, total := toyPlan(r.Recipe)
	_, err := plan.Survey()
	err = errors.Join(err, r.Run(ctx, plan, func(task.Status) {
		if jobs := r.starts("held"); len(jobs) > 0 && whenHeld != nil {
			whenHeld(jobs[0])
			whenHeld = nil
		}
	}))
	r.records, r.total = plan.Records(), total
	return err
}

func (r *trial) starts(word string) []string { return starts(r.WorkDir, word) }

func (r *trial) succeed(whenHeld func(job string)) {
	r.t.Helper()
	err := r.run(r.t.Context(), whenHeld)
	if n, resultErr := r.total.Result(); err != nil || n != len(r.records)-1 {
		r.t.Fatalf("the total is %d: %v, %v\n%s", n, err, resultErr, r.notices)
	}
}

func TestSlurmRunsBatchesInArraysOfBoundedSize(t *testing.T) {
	r := newTrial(t, strings.Repeat("small ", 2*(slurmtest.ArrayLimit+1))+"timed")
	r.Batch, r.Time, r.Memory, r.Partition = 2*leastSeconds*time.Second, 5*time.Minute, 500*memory.MiB, "test"
	r.Options, r.Setup = []string{`--comment=it's a "test" #1`}, []string{"echo setup - >>starts"}
	t.Setenv("SBATCH_JOB_NAME", "other")
	plan, _ := toyPlan(r.Recipe)
	scripts := r.Scripts(t.Context(), plan)
	r.succeed(nil)
	jobs := slices.Compact(slices.Sorted(slices.Values(r.starts("small"))))
	if len(jobs) != slurmtest.ArrayLimit+1 || slices.Contains(jobs, r.starts("timed")[0]) || len(r.starts("setup")) != len(jobs)+2 {
		t.Errorf("small tasks ran in %v, the timed one in %v, and setup %d times", jobs, r.starts("timed"), len(r.starts("setup")))
	}
	submitted, _ := filepath.Glob(r.path("*.sh"))
	if len(scripts) != 4 || len(submitted) != 4 || r.records[0].Node == "" {
		t.Fatalf("%d scripts were foreseen and %d submitted; a record is %+v", len(scripts), len(submitted), r.records[0])
	}
	for i, script := range scripts {
		if text, _ := os.ReadFile(r.path(script.Name)); string(text) != script.Text || strings.Contains(script.Text, "--exclusive") != (i == 2) {
			t.Errorf("foreseen:\n%s\nsubmitted:\n%s", script.Text, text)
		}
	}
	if _, err := os.Stat(r.path("stage1-1-0.log")); err != nil {
		t.Error(err)
	}
}

func TestSlurmMakesUpForACancelledJob(t *testing.T) {
	r := newTrial(t, "small held")
	r.succeed(func(job string) {
		if output, err := exec.Command("scancel", job).CombinedOutput(); err != nil {
			t.Errorf("%v: %s", err, output)
		}
	})
	if len(r.starts("held")) != 2 || len(r.starts("small")) != 1 || !strings.Contains(r.notices, "submitted again: 1") {
		t.Errorf("held began in %v, small in %v\n%s", r.starts("held"), r.starts("small"), r.notices)
	}
}

func TestSlurmRetriesLossesAFewTimesAndFailuresNever(t *testing.T) {
	r := newTrial(t, "fails partial crashes")
	r.Batch, r.Retries, r.Dir = time.Second, 1, r.Dir+` %j\`
	if err := r.run(t.Context(), nil); err != nil {
		t.Fatal(err)
	}
	for i, want := range []struct {
		starts int
		err    string
	}{{1, "out of cheese"}, {1, "half"}, {2, `.log says "farewell"`}, {0, "failed: "}} {
		if got := r.records[i]; len(r.starts(got.Kind)) != want.starts || !strings.Contains(got.Error, want.err) {
			t.Errorf("%+v began in %v", got, r.starts(got.Kind))
		}
	}
}

func TestSlurmJobsEndWithAnInterruptedRun(t *testing.T) {
	r := newTrial(t, "held")
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	if err := r.run(ctx, func(string) { interrupt() }); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	// The task would hold its job for ever.
	ctx, stop := context.WithTimeout(t.Context(), 5*time.Minute)
	defer stop()
	if err := r.wait(ctx, nil); err != nil || !strings.Contains(r.notices, "cancelled") {
		t.Errorf("%v\n%s", err, r.notices)
	}
}

func TestSlurmJobsOfAKilledRunAreTakenOver(t *testing.T) {
	r := newTrial(t, "held")
	killed := make(chan struct{})
	go func() {
		defer close(killed)
		t.Error(r.run(t.Context(), func(string) { runtime.Goexit() }))
	}()
	<-killed
	r.Dir += "2"
	r.succeed(func(string) { _, _ = act(t.Context(), r.WorkDir, "go") })
	if len(r.starts("held")) != 1 || !strings.Contains(r.notices, "attached") {
		t.Errorf("held began in %v\n%s", r.starts("held"), r.notices)
	}
}

func TestSlurmsRefusalIsPassedOn(t *testing.T) {
	r := newTrial(t, "small")
	r.Partition = "absent"
	if err := r.run(t.Context(), nil); err == nil || !strings.Contains(err.Error(), "invalid partition") {
		t.Errorf("got %v", err)
	}
}

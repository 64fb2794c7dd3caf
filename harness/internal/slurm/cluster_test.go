package slurm

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/countercheck/countercheck/harness/internal/task"
)

// wrap puts a script before one of Slurm's commands. In it, $real is that command and $calls the number of this call.
func wrap(t *testing.T, name, script string) (dir string) {
	t.Helper()
	command, err := exec.LookPath(name)
	dir = t.TempDir()
	text := fmt.Sprintf("#!/bin/bash\nreal=%s here=%s\necho >>\"$here/calls\"\ncalls=$(wc -l <\"$here/calls\")\n%s\nexec \"$real\" \"$@\"\n", quote(command), quote(dir), script)
	if err = errors.Join(err, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o700)); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", dir+string(filepath.ListSeparator)+os.Getenv("PATH"))
	return dir
}

const timesOut = `{ echo "error: Socket timed out on send/recv operation" >&2; exit 1; }`

func TestSlurmsTimeoutsNeitherEndARunNorSubmitTwice(t *testing.T) {
	for name, sbatch := range map[string]string{
		"refused":            `[ $calls = 2 ] && ` + timesOut,
		"taken, and running": `[ $calls = 2 ] && "$real" "$@" >/dev/null && ` + timesOut,
	} {
		t.Run(name, func(t *testing.T) {
			r := newTrial(t, "small timed")
			r.Setup = []string{"echo job - >>starts"}
			wrap(t, "sbatch", sbatch)
			wrap(t, "squeue", `[ $calls -le 2 -o $calls = 4 ] && `+timesOut)
			r.succeed(nil)
			if jobs := len(r.starts("job")); jobs != 3 || strings.Contains(r.notices, "lost") {
				t.Errorf("%d jobs began\n%s", jobs, r.notices)
			}
		})
	}
}

func TestSlurmMayHaveFinishedAJobWhoseSubmissionTimedOut(t *testing.T) {
	r := newTrial(t, "fails")
	wrap(t, "sbatch", `"$real" "$@" >/dev/null; while [ -n "$(squeue --name=`+r.jobName()+` --noheader)" ]; do sleep 0.05; done; `+timesOut)
	if err := r.run(t.Context(), nil); err != nil || len(r.starts("fails")) != 1 {
		t.Errorf("%v; the task began in %v", err, r.starts("fails"))
	}
}

func TestSlurmGivesUpOnAControllerThatNeverAnswers(t *testing.T) {
	r := newTrial(t, "small")
	r.Poll = time.Millisecond
	wrap(t, "sbatch", timesOut)
	if err := r.run(t.Context(), nil); err == nil || !strings.Contains(err.Error(), "Socket timed out") {
		t.Errorf("got %v", err)
	}
}

// Here the jobs write to a store of their own, whose entries reach ours only after the queue has emptied.
func TestSlurmResultsThatShowLateAreNotLost(t *testing.T) {
	r := newTrial(t, "small partial")
	ours := r.Recipe
	r.Recipe.Store += "-of-the-nodes"
	r.Retries, r.FileDelay = 0, time.Minute
	plan, _ := toyPlan(ours)
	var copying sync.WaitGroup
	looksAtAnEmptyQueue := 0
	err := r.Run(t.Context(), plan, func(task.Status) {
		jobs, _ := r.queued(t.Context())
		if len(jobs) > 0 {
			looksAtAnEmptyQueue = 0
		} else if looksAtAnEmptyQueue++; looksAtAnEmptyQueue >= 4 {
			copying.Go(func() { _ = exec.Command("cp", "-R", r.Recipe.Store+"/.", ours.Store).Run() })
			copying.Wait()
		}
	})
	records := plan.Records()
	if err != nil || records[0].State != task.Computed || records[1].Error != "half" || strings.Contains(r.notices, "lost") {
		t.Errorf("%v, %+v\n%s", err, records, r.notices)
	}
}

func TestAJobWaitsForTheResultsThatItNeeds(t *testing.T) {
	dir := t.TempDir()
	early, late := Recipe{Config: "small", ConfigDir: dir, Store: filepath.Join(dir, "early")}, Recipe{Config: "small", ConfigDir: dir, Store: filepath.Join(dir, "late")}
	work := func(r Recipe, position int) error {
		plan, _ := toyPlan(r)
		order := Order{Recipe: r, Threads: 1, FileDelay: time.Minute, Jobs: [][]string{{plan.Records()[position].Key}}, stem: filepath.Join(dir, "order")}
		return order.Work(t.Context(), 0, plan, task.Limits{}, t.Output())
	}
	if err := work(early, 0); err != nil {
		t.Fatal(err)
	}
	time.AfterFunc(100*time.Millisecond, func() { _ = os.Rename(early.Store, late.Store) })
	err := work(late, 1)
	if _, total := toyPlan(late); err != nil {
		t.Error(err)
	} else if n, err := total.Result(); n != 1 {
		t.Errorf("the total is %d: %v", n, err)
	}
}

func TestSlurmsVariablesYieldToTheConfig(t *testing.T) {
	r := newTrial(t, "small")
	r.Partition, r.Time, r.Options = "test", time.Hour, []string{"--mem-per-cpu=100", "--wck=mine"}
	kept := map[string]bool{
		"SBATCH_PARTITION=absent": false, "SBATCH_TIMELIMIT=1": false, "SBATCH_MEM_PER_NODE=1": false, "SBATCH_WCKEY=other": false,
		"SBATCH_CLUSTERS=other": false, "SBATCH_EXPORT=NONE": false, "SBATCH_EXCLUSIVE=": false, "SBATCH_ERROR=/dev/null": false,
		"SBATCH_ACCOUNT=lab": true, "SBATCH_TIME_MIN=1": true,
	}
	for entry := range kept {
		name, value, _ := strings.Cut(entry, "=")
		t.Setenv(name, value)
	}
	dir := wrap(t, "sbatch", `env >"$here/env"`)
	r.succeed(nil)
	seen, _ := os.ReadFile(filepath.Join(dir, "env"))
	for entry, want := range kept {
		if strings.Contains(string(seen), entry) != want || strings.Contains(r.notices, nameOf(entry)+" is ignored") == want {
			t.Errorf("%s should be kept: %t\n%s", entry, want, r.notices)
		}
	}
}

func TestALogsTellingLineIsFoundInEveryRelease(t *testing.T) {
	for _, line := range []string{
		"slurmstepd-n1: error: *** JOB 7 ON n1 CANCELLED AT 2024-01-02T03:04:05 DUE TO TIME LIMIT ***",
		"[2025-06-02T03:04:05.678] error: *** JOB 7 ON n1 CANCELLED AT 2025-06-02T03:04:05 DUE TO TIME LIMIT ***",
		"error: *** JOB 7 ON n1 CANCELLED AT 2025-06-02T03:04:05 DUE TO PREEMPTION ***",
		"[2025-06-02T03:04:05.678] error: Detected 1 oom_kill event in StepId=7.batch.",
	} {
		log := filepath.Join(t.TempDir(), "log")
		if err := os.WriteFile(log, []byte("slurmstepd: error: no TMPDIR\n"+line+"\ncountercheck: interrupted\n"), 0o600); err != nil {
			t.Fatal(err)
		}
		if words := lastWords(log); !strings.Contains(words, line) {
			t.Errorf("for %s: %s", line, words)
		}
	}
}

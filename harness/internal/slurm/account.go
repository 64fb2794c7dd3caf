package slurm

import (
	"context"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/countercheck/countercheck/harness/internal/task"
)

// awaitFiles calls look until it is content or the delay has passed. NFS remembers
// that a file was absent, so one that another machine has written may show only later.
func awaitFiles(ctx context.Context, delay time.Duration, look func() (bool, error)) error {
	deadline := time.Now().Add(delay)
	for pause := 20 * time.Millisecond; ; pause = min(2*pause, 2*time.Second) {
		last := !time.Now().Before(deadline)
		if content, err := look(); content || err != nil || last {
			return err
		}
		if err := sleep(ctx, min(pause, time.Until(deadline))); err != nil {
			return err
		}
	}
}

// awaitOutcomes returns when every task of jobs that have ended shows its result or its failure, or else after FileDelay.
func (e *Executor) awaitOutcomes(ctx context.Context, arrays []array) error {
	began, told := time.Now(), false
	return awaitFiles(ctx, e.FileDelay, func() (bool, error) {
		open := 0
		for _, a := range arrays {
			for i, job := range a.jobs {
				for _, f := range e.failuresOf(a, i) {
					if !f.Partial || e.remote.Shows(f.Key) {
						e.remote.Fail(f)
					}
				}
				missing, err := e.remote.Missing(job)
				if err != nil {
					return false, err
				}
				open += len(missing)
			}
		}
		if e.observe(e.remote.Status()); open > 0 && !told && time.Since(began) > 5*time.Second {
			told = true
			e.Noticef("results that do not show yet, though their jobs have ended: %d; waiting up to %s for the file system", open, e.FileDelay)
		}
		return open == 0, nil
	})
}

// failuresOf returns nothing without a readable note, and the job's tasks then count as lost.
func (e *Executor) failuresOf(a array, job int) (failures []task.Failure) {
	_ = readJSON(failureFormat, failurePath(e.path(a.name), job), &failures)
	return failures
}

func (e *Executor) logOf(a array, job int) string {
	return e.path(fmt.Sprintf("%s-%d.log", a.name, job))
}

// account settles the tasks that ended without a result. One that failed would fail
// again, and is given up; one that was lost stays waiting while it has retries left.
func (e *Executor) account(ctx context.Context, arrays []array) error {
	if err := e.awaitOutcomes(ctx, arrays); err != nil {
		return err
	}
	retried, example := 0, ""
	for _, a := range arrays {
		for i, job := range a.jobs {
			lost, err := e.remote.Missing(job)
			if err != nil {
				return err
			}
			log := e.logOf(a, i)
			for _, t := range lost {
				if e.losses[t.Key]++; e.losses[t.Key] <= e.Retries {
					retried, example = retried+1, log
					continue
				}
				e.remote.Fail(task.Failure{Key: t.Key, Error: fmt.Sprintf("its Slurm job ended without a result (attempts: %d); %s", e.losses[t.Key], lastWords(log))})
			}
		}
	}
	if e.observe(e.remote.Status()); retried > 0 {
		e.Noticef("tasks that were lost with their Slurm jobs, and are submitted again: %d; %s", retried, lastWords(example))
	}
	return nil
}

// slurmsWords find Slurm's own lines in a log, the most telling first. Its releases differ in how they begin a line.
var slurmsWords = []*regexp.Regexp{
	regexp.MustCompile(`(?i)oom[-_]kill|exceeded .*memory limit`),
	regexp.MustCompile(`\*\*\* (JOB|STEP) .* \*\*\*`),
	regexp.MustCompile(`slurmstepd|^\[[-\dT:.]+\] error:`),
}

// lastWords quotes Slurm's own line in a log, which names a time limit or a lack of memory, or else the last line.
func lastWords(log string) string {
	text, err := os.ReadFile(log)
	if err != nil {
		return fmt.Sprintf("there is no %s, so the job never started, or its node does not see that folder", log)
	}
	lines := strings.Split(strings.TrimSpace(string(text)), "\n")
	line := lines[len(lines)-1]
	for _, words := range slices.Backward(slurmsWords) {
		if i := slices.IndexFunc(lines, words.MatchString); i >= 0 {
			line = lines[i]
		}
	}
	return fmt.Sprintf("%s says %q", log, line[:min(len(line), 300)])
}

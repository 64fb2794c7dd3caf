package slurm

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Installed returns an error unless Slurm's commands are at hand.
func Installed() error {
	for _, name := range []string{"sbatch", "squeue", "scancel"} {
		if _, err := exec.LookPath(name); err != nil {
			return fmt.Errorf("this machine has no Slurm (%s is not on the PATH): run this on a cluster's login node, or use --executor local", name)
		}
	}
	return nil
}

const commandTimeout = 2 * time.Minute

// errBusy is wrapped by the error of a command that got no answer, and may do so later.
var errBusy = errors.New("Slurm does not answer") //nolint:staticcheck // it is a name

var busyWords = regexp.MustCompile(`(?i)timed out|unable to contact|temporarily un|try again|zero bytes were|connection (refused|reset|failure)|communication .*failure|standby mode`)

// call runs one of Slurm's commands in dir, and returns its output.
func (e *Executor) call(ctx context.Context, dir, name string, args ...string) (string, error) {
	limited, cancel := context.WithTimeout(ctx, commandTimeout)
	defer cancel()
	cmd := exec.CommandContext(limited, name, args...)
	cmd.Dir, cmd.WaitDelay, cmd.Env = dir, time.Second, e.environment()
	var complaint bytes.Buffer
	cmd.Stderr = &complaint
	output, err := cmd.Output()
	if err == nil {
		return string(output), nil
	}
	err = fmt.Errorf("%s failed: %s", name, cmp.Or(strings.TrimSpace(complaint.String()), err.Error()))
	if limited.Err() != nil || busyWords.Match(complaint.Bytes()) {
		err = fmt.Errorf("%w: %w", errBusy, err)
	}
	return "", cmp.Or(ctx.Err(), err)
}

// busyAttempts, with the default poll, wait out about a quarter of an hour.
const busyAttempts = 20

// whileBusy repeats an attempt after ever longer pauses, as long as Slurm does not answer.
func (e *Executor) whileBusy(ctx context.Context, attempts int, attempt func() error) error {
	for made, pause := 1, min(time.Second, e.Poll); ; made, pause = made+1, min(2*pause, 4*e.Poll) {
		err := attempt()
		if !errors.Is(err, errBusy) || made == attempts {
			return err
		}
		if made == 1 {
			e.Noticef("%v; trying again", err)
		}
		if err := sleep(ctx, pause); err != nil {
			return err
		}
	}
}

// ask is call for a command that may be repeated without harm.
func (e *Executor) ask(ctx context.Context, attempts int, name string, args ...string) (output string, err error) {
	err = e.whileBusy(ctx, attempts, func() (err error) {
		output, err = e.call(ctx, "", name, args...)
		return err
	})
	return output, err
}

func sleep(ctx context.Context, pause time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(pause):
		return nil
	}
}

// defaultArrayLimit is Slurm's own default for MaxArraySize.
const defaultArrayLimit = 1001

var arrayLimits = regexp.MustCompile(`(?:MaxArraySize|max_array_tasks)\s*=\s*(\d+)`)

// arrayLimit returns the most jobs that an array may hold. It is 1 where arrays are turned off.
func (e *Executor) arrayLimit(ctx context.Context, attempts int) int {
	config, _ := e.ask(ctx, attempts, "scontrol", "show", "config")
	var limits []int
	for _, match := range arrayLimits.FindAllStringSubmatch(config, -1) {
		limit, _ := strconv.Atoi(match[1])
		limits = append(limits, max(1, limit))
	}
	if len(limits) == 0 {
		return defaultArrayLimit
	}
	return slices.Min(limits)
}

// mine selects the jobs of this run folder, for squeue and scancel.
func (e *Executor) mine() []string {
	return []string{"--name=" + e.jobName(), "--user=" + strconv.Itoa(os.Getuid())}
}

// queuedJob is one of our jobs that has not ended.
type queuedJob struct {
	// array is the id that sbatch gave, and reason is why the job waits.
	array, reason string
}

// queueLine skips the line with which squeue may name a cluster.
var queueLine = regexp.MustCompile(`(?m)^\s*(\d+)\S* +(.*\S)`)

func (e *Executor) queued(ctx context.Context) (jobs []queuedJob, err error) {
	output, err := e.ask(ctx, busyAttempts, "squeue", append(e.mine(), "--all", "--array", "--noheader", "--format=%i %r")...)
	for _, match := range queueLine.FindAllStringSubmatch(output, -1) {
		jobs = append(jobs, queuedJob{match[1], match[2]})
	}
	return jobs, err
}

var submittedID = regexp.MustCompile(`(?m)^(?:Submitted batch job )?(\d+)\b`)

// sbatch submits an array's script once. A call that got no answer may have reached Slurm all the same.
func (e *Executor) sbatch(ctx context.Context, a array) error {
	doubt := false
	return e.whileBusy(ctx, busyAttempts, func() error {
		if doubt {
			if taken, err := e.wasTaken(ctx, a); taken || err != nil {
				return err
			}
		}
		// If sbatch were cut short, its job could reach the queue after we had cancelled ours.
		output, err := e.call(context.WithoutCancel(ctx), e.Dir, "sbatch", a.name+".sh")
		if match := submittedID.FindStringSubmatch(output); match != nil {
			e.submitted[match[1]] = true
		}
		doubt = true
		return err
	})
}

// wasTaken reports whether the array is in the queue, under an id that we were not told, or has left a log.
func (e *Executor) wasTaken(ctx context.Context, a array) (taken bool, err error) {
	jobs, err := e.queued(ctx)
	if err != nil {
		return false, errors.New(err.Error()) // squeue has had its own attempts
	}
	for _, job := range jobs {
		taken = taken || !e.submitted[job.array]
		e.submitted[job.array] = true
	}
	for i := range a.jobs {
		_, err := os.Stat(e.logOf(a, i))
		taken = taken || err == nil
	}
	return taken, nil
}

// cancelJobs works although ctx has ended.
func (e *Executor) cancelJobs(ctx context.Context) {
	if _, err := e.ask(context.WithoutCancel(ctx), 3, "scancel", e.mine()...); err != nil {
		e.Noticef("%v; cancel the jobs with: scancel --name=%s", err, e.jobName())
		return
	}
	e.Noticef("cancelled the run's Slurm jobs")
}

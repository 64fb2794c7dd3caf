package slurm

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/internal/arithmetic"
)

// Script is what one call of sbatch submits.
type Script struct {
	Name, Text string
}

// Scripts returns what Run would submit if no job were lost. It writes nothing, and needs no Slurm.
func (e *Executor) Scripts(ctx context.Context, plan *task.Plan) (scripts []Script) {
	limit := e.arrayLimit(ctx, 1)
	for round, stage := range plan.Remote().Stages() {
		for i, a := range e.arrays(stage, limit, false) {
			a.name = arrayName(round, i)
			scripts = append(scripts, Script{a.name + ".sh", e.script(a)})
		}
	}
	return scripts
}

func arrayName(round, i int) string { return fmt.Sprintf("stage%d-%d", round+1, i+1) }

// script keeps paths out of the #SBATCH lines, whose quoting cannot hold every
// name. Logs are named relative to the folder in which sbatch is called.
func (e *Executor) script(a array) string {
	tasks, kinds := a.contents()
	lines := []string{"#!/bin/bash", fmt.Sprintf("# %s: %s (tasks: %d, jobs: %d)", a.name, strings.Join(kinds, ", "), tasks, len(a.jobs))}
	for _, option := range e.options(a) {
		lines = append(lines, "#SBATCH "+option)
	}
	command, index := "exec", `"$SLURM_ARRAY_TASK_ID"`
	if len(a.jobs) == 1 {
		index = "0"
	}
	if !e.slurmCanLog() {
		lines = append(lines, "exec >"+quote(e.path(a.name+"-"))+index+".log 2>&1")
	}
	lines = append(lines, "set -e", "cd "+quote(e.WorkDir))
	lines = append(lines, e.Setup...)
	if e.Recipe.Arithmetic == arithmetic.WithoutFMA {
		// Newer nodes can compute as the submitting one does.
		lines = append(lines, `export GODEBUG="${GODEBUG:+$GODEBUG,}`+arithmetic.TurnOffFMA+`"`)
	}
	for _, word := range e.Worker {
		command += " " + quote(word)
	}
	return strings.Join(append(lines, command+" "+quote(e.path(a.name+orderSuffix))+" "+index, ""), "\n")
}

// slurmCanLog is false where Slurm would read the folder's name as a pattern. The
// script then writes the log itself, which lacks Slurm's word on why a job was ended.
func (e *Executor) slurmCanLog() bool { return !strings.ContainsAny(e.Dir, `%\`) }

func (e *Executor) options(a array) []string {
	// Slurm must not start a job again by itself, or nothing would bound the attempts.
	options := []string{"--job-name=" + e.jobName(), "--no-requeue", "--nodes=1", "--ntasks=1", fmt.Sprint("--cpus-per-task=", e.CPUs)}
	add := func(wanted bool, format string, values ...any) {
		if wanted {
			options = append(options, fmt.Sprintf(format, values...))
		}
	}
	add(len(a.jobs) > 1, "--array=0-%d", len(a.jobs)-1)
	add(e.slurmCanLog() && len(a.jobs) > 1, "--output=%s-%%a.log", a.name)
	add(e.slurmCanLog() && len(a.jobs) == 1, "--output=%s-0.log", a.name)
	add(!e.slurmCanLog(), "--output=/dev/null")
	add(e.Partition != "", "--partition=%s", e.Partition)
	add(e.Account != "", "--account=%s", e.Account)
	add(e.Time > 0, "--time=%.0f", math.Ceil(e.Time.Minutes()))
	add(e.Memory > 0, "--mem=%s", e.Memory)
	add(a.alone && e.Exclusive, "--exclusive")
	for _, option := range e.Options {
		if name, value, ok := strings.Cut(option, "="); ok && strings.ContainsAny(value, ` "'#\`) {
			option = name + `="` + strings.NewReplacer(`"`, `\"`, `\`, `\\`).Replace(value) + `"`
		}
		options = append(options, option)
	}
	return options
}

func quote(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }

package slurm

import (
	"os"
	"regexp"
	"slices"
	"strings"
)

// alwaysIgnored are the standing choices that would hide, rename, move or spare our jobs, or their logs.
var alwaysIgnored = regexp.MustCompile(`^(SQUEUE_|SCANCEL_|SLURM_MEM_PER_|` +
	`SBATCH_(JOB_NAME|ARRAY_INX|OUTPUT|ERROR|INPUT|WAIT|REQUEUE|CLUSTERS|EXCLUSIVE|EXPORT)$)`)

// variablesOf has the options of sbatch whose variables are not simply called after them.
var variablesOf = map[string][]string{
	"time":        {"TIMELIMIT"},
	"switches":    {"REQ_SWITCH", "WAIT4SWITCH"},
	"bb":          {"BURST_BUFFER"},
	"mem":         memoryVariables,
	"mem-per-cpu": memoryVariables,
	"mem-per-gpu": memoryVariables,
}

// memoryVariables exclude each other.
var memoryVariables = []string{"MEM_PER_NODE", "MEM_PER_CPU", "MEM_PER_GPU"}

// ignores reports whether a variable is kept from Slurm's commands. One of sbatch
// would beat the script's own options, so it stays only where the config is silent.
func (e *Executor) ignores(variable string) bool {
	if alwaysIgnored.MatchString(variable) {
		return true
	}
	setting, ofSbatch := strings.CutPrefix(variable, "SBATCH_")
	return ofSbatch && slices.ContainsFunc(e.options(array{}), func(option string) bool {
		name, _, _ := strings.Cut(strings.TrimPrefix(option, "--"), "=")
		if variables, irregular := variablesOf[name]; irregular {
			return slices.Contains(variables, setting)
		}
		// sbatch also takes the start of a name.
		return strings.HasPrefix(setting, strings.ToUpper(strings.ReplaceAll(name, "-", "_")))
	})
}

func (e *Executor) environment() []string {
	return slices.DeleteFunc(os.Environ(), func(entry string) bool { return e.ignores(nameOf(entry)) })
}

func nameOf(entry string) string {
	name, _, _ := strings.Cut(entry, "=")
	return name
}

func (e *Executor) noteIgnored() {
	for _, entry := range os.Environ() {
		if name := nameOf(entry); strings.HasPrefix(name, "SBATCH_") && e.ignores(name) {
			e.Noticef("%s is ignored, because the config decides how the jobs are submitted", name)
		}
	}
}

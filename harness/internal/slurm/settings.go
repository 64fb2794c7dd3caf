// Package slurm runs a plan's tasks as job arrays, a stage at a time.
//
// It asks little of a cluster: sbatch, squeue, scancel and a shared folder. The
// store, not Slurm, says which tasks are done, so a job that was cancelled,
// preempted or lost with its node is just a job whose results are missing. The
// jobs of a run folder share a name, so the queue itself remembers them for a
// process that comes after one that was killed.
package slurm

import (
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/countercheck/countercheck/internal/memory"
)

// Settings are the keys of a config's [slurm] table. Those left empty are up to the cluster.
type Settings struct {
	Partition string        `toml:"partition,omitempty"`
	Account   string        `toml:"account,omitempty"`
	Time      time.Duration `toml:"time,omitzero"`
	Memory    memory.Bytes  `toml:"memory,omitzero"`
	CPUs      int           `toml:"cpus"`
	// Exclusive gives whole nodes to the tasks that measure time.
	Exclusive bool `toml:"exclusive"`
	// Batch is the work that a job should hold for each CPU, by the tasks' own guesses.
	Batch   time.Duration `toml:"batch"`
	MaxJobs int           `toml:"max_jobs"`
	Retries int           `toml:"retries"`
	// Poll is the longest wait between two looks at the queue.
	Poll time.Duration `toml:"poll"`
	// FileDelay is the longest that a file written on one machine may stay hidden from another.
	FileDelay time.Duration `toml:"file_delay"`
	// Options are further options of sbatch, and Setup is lines of shell that each job runs first.
	Options []string `toml:"options,omitempty"`
	Setup   []string `toml:"setup,omitempty"`
}

// Defaults returns the settings of a config without the table.
func Defaults() Settings {
	return Settings{CPUs: 1, Exclusive: true, Batch: time.Minute, MaxJobs: 200, Retries: 2, Poll: 15 * time.Second, FileDelay: 75 * time.Second}
}

var (
	plainName  = regexp.MustCompile(`^[\w.,@+-]*$`)
	longOption = regexp.MustCompile(`^--([a-z][a-z-]*)(=[^\x00-\x1f]+)?$`)
	// ownOptions are how the jobs are found and counted, or have keys of their own.
	ownOptions = []string{"job-name", "array", "output", "chdir", "wait", "wrap", "requeue", "clusters", "cpus-per-task", "test-only"}
)

// Check returns an error that starts with the key at fault.
func (s Settings) Check() error {
	for _, c := range []struct {
		wrong      bool
		key, needs string
	}{
		{!plainName.MatchString(s.Partition), "partition", "a name, or names with commas between them"},
		{!plainName.MatchString(s.Account), "account", "a name"},
		{s.Time != 0 && s.Time < time.Minute, "time", `at least "1m"`},
		{s.CPUs < 1, "cpus", "at least 1"},
		{s.Batch <= 0, "batch", "above 0"},
		{s.MaxJobs < 2, "max_jobs", "at least 2"},
		{s.Retries < 0, "retries", "at least 0"},
		{s.Poll <= 0, "poll", "above 0"},
		{s.FileDelay < 0, "file_delay", "at least 0"},
	} {
		if c.wrong {
			return fmt.Errorf("%s must be %s", c.key, c.needs)
		}
	}
	for _, option := range s.Options {
		match := longOption.FindStringSubmatch(option)
		if match == nil {
			return fmt.Errorf(`options lists %q; write each as "--name" or "--name=value"`, option)
		}
		for _, own := range ownOptions {
			// sbatch also takes the start of a name.
			if strings.HasPrefix(own, match[1]) {
				return fmt.Errorf("options lists %q, but countercheck must decide --%s itself", option, own)
			}
		}
	}
	return nil
}

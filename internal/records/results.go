// Package records holds what a run measured: harness writes it, and reports
// reads it. Whatever a report shows comes from records that are stored beside
// it, so it can be drawn again without the data and without computing.
package records

import "slices"

// Results is everything that a run measured.
type Results struct {
	Run     Run
	Studies []Study // at most one of each type
}

// Study is the records of one kind of study, such as *Robustness.
type Study interface {
	// Key names the study in file names: its records are results/KEY.json.
	Key() string
}

// Robustness returns the records of the robustness study, or nil if the run had none.
func (r *Results) Robustness() *Robustness {
	for _, study := range r.Studies {
		if robustness, ok := study.(*Robustness); ok {
			return robustness
		}
	}
	return nil
}

// Run says how the results came about. Fields that are left empty are left out of the report.
type Run struct {
	Name    string  `json:"name"`
	Version string  `json:"version,omitempty"` // of countercheck
	Command string  `json:"command,omitempty"` // repeats the run
	Config  string  `json:"config,omitempty"`  // resolved, as TOML
	Machine string  `json:"machine,omitempty"`
	Jobs    int     `json:"jobs,omitempty"`
	Seconds float64 `json:"seconds,omitempty"` // by the wall clock
	Inputs  []Input `json:"inputs,omitempty"`
	Stages  []Stage `json:"stages,omitempty"`
	// CriticalPath is the seconds of the longest chain of tasks that wait for each other.
	CriticalPath  float64     `json:"critical_path,omitempty"`
	CriticalTasks []TimedTask `json:"critical_tasks,omitempty"` // that chain, in order
	// SetupSeconds went into reading, planning and gathering records, and AloneSeconds into
	// tasks that measure time. More cores shorten neither.
	SetupSeconds float64      `json:"setup_seconds,omitempty"`
	AloneSeconds float64      `json:"alone_seconds,omitempty"`
	PeakMemory   int64        `json:"peak_memory,omitempty"` // bytes of one process, while tasks ran
	Failures     []FailedTask `json:"failures,omitempty"`
	Notices      []string     `json:"notices,omitempty"` // shown among the caveats
}

// Input is a file that the run read.
type Input struct {
	Name string `json:"name"`
	Hash string `json:"hash"`
}

// Stage sums up the tasks of one kind, with the times of their first computation.
type Stage struct {
	Name    string  `json:"name"`
	Tasks   int     `json:"tasks"`
	Cached  int     `json:"cached"`           // how many of the tasks came from the store
	Seconds float64 `json:"seconds"`          // of all tasks together
	Longest float64 `json:"longest"`          // seconds of the slowest task
	Memory  int64   `json:"memory,omitempty"` // estimated bytes of the largest task
}

// TimedTask is a task and how long it took.
type TimedTask struct {
	Task    string  `json:"task"`
	Seconds float64 `json:"seconds"`
}

// FailedTask is a task whose results are missing.
type FailedTask struct {
	Task  string `json:"task"`
	Error string `json:"error"`
}

// Shown lists the parts of a study's report to draw. Records without the list show all.
type Shown[Part comparable] []Part

// Has reports whether any of the parts is shown.
func (s Shown[Part]) Has(parts ...Part) bool {
	return len(s) == 0 || slices.ContainsFunc(parts, func(p Part) bool { return slices.Contains(s, p) })
}

package page

import (
	"fmt"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
)

type runFacts records.Run

// overlapNotice is in the notice of a run whose own split lets a counter see its test queries.
const overlapNotice = "are isomorphic to a training or validation"

// section reports on the run itself. Its one finding is a warning, which always keeps its place.
func (r runFacts) section() Section {
	s := Section{Title: "How to reproduce this", Caveats: slices.Clone(r.Notices)}
	var warnings []string
	if len(r.Failures) > 0 {
		warnings = []string{Counted(len(r.Failures), "task", "tasks") + " failed, so these results are incomplete; the same command tries again and keeps the rest."}
		t := table.Table{Name: "failed-tasks", Title: "Tasks that failed", Columns: []string{"task", "error"}}
		for _, failure := range r.Failures {
			t.Add(table.Text(failure.Task), table.Text(Excerpt(failure.Error)))
		}
		s.Parts = append(s.Parts, Part{Title: "Failed tasks", Tables: []table.Table{t}})
	}
	if slices.ContainsFunc(r.Notices, func(notice string) bool { return strings.Contains(notice, overlapNotice) }) {
		warnings = append(warnings, "Some test queries "+overlapNotice+" query, which flatters a counter that has learned them.")
	}
	if len(warnings) > 0 {
		s.Findings = []string{strings.Join(warnings, " ")}
	}
	if len(r.Stages) > 0 {
		s.Parts = append(s.Parts, r.timePart())
	}
	return s
}

// facts returns pairs of a name and a value.
func (r runFacts) facts() [][2]string {
	facts := [][2]string{{"Version", r.Version}, {"Machine", r.Machine}}
	if r.Jobs > 0 {
		facts = append(facts, [2]string{"Jobs", fmt.Sprint(r.Jobs)})
	}
	if r.Seconds > 0 {
		facts = append(facts, [2]string{"Wall clock", table.FormatSeconds(r.Seconds)})
	}
	if r.PeakMemory > 0 {
		facts = append(facts, [2]string{"Peak memory", memoryCell(r.PeakMemory).Value()})
	}
	return slices.DeleteFunc(facts, func(fact [2]string) bool { return fact[1] == "" })
}

// projectedCores is the size of the papers' server.
const projectedCores = 48

func (r runFacts) taskSeconds() (total float64) {
	for _, stage := range r.Stages {
		total += stage.Seconds
	}
	return total
}

// serialShare is Amdahl's: of the time on one core, the part in which other cores could do nothing.
func (r runFacts) serialShare() float64 {
	return (r.SetupSeconds + r.AloneSeconds) / (r.SetupSeconds + r.taskSeconds())
}

// projection bounds the time of any schedule that leaves no core idle while a task is ready (Graham, 1969).
func (r runFacts) projection(cores int) (least, most float64) {
	n, spread := float64(cores), r.taskSeconds()-r.AloneSeconds
	path := min(r.CriticalPath, spread)
	return r.SetupSeconds + max(r.CriticalPath, r.AloneSeconds+spread/n), r.SetupSeconds + r.AloneSeconds + path + (spread-path)/n
}

func (r runFacts) timePart() Part {
	p := Part{
		Title: "Where the time went", Text: fmt.Sprintf("All tasks together took %s.", table.FormatSeconds(r.taskSeconds())),
		MoreTables: []table.Table{r.stageTable()},
	}
	if r.SetupSeconds > 0 {
		p.Text += fmt.Sprintf(" The serial share, which more cores cannot shorten, is %s: %s to read, plan and gather records, "+
			"and %s in tasks that measure time and so run alone. Drawing this report is not counted; the manifest has its time.",
			table.FormatPercent(r.serialShare()), table.FormatSeconds(r.SetupSeconds), table.FormatSeconds(r.AloneSeconds))
	}
	if r.CriticalPath > 0 {
		least, most := r.projection(projectedCores)
		p.Text += fmt.Sprintf(" The longest chain of tasks that wait for each other took %s. By projection, not measurement, %d cores would need %s to %s.",
			table.FormatSeconds(r.CriticalPath), projectedCores, table.FormatSeconds(least), table.FormatSeconds(most))
		p.MoreTables = append(p.MoreTables, r.pathTable(), r.projectionTable())
	}
	return p
}

func (r runFacts) stageTable() table.Table {
	t := table.Table{
		Name: "time", Title: "Time by kind of task",
		Note: "A task from the store counts with the time of its first computation. A task's memory is an estimate: " +
			"the growth of the heap, split evenly among the tasks that ran at the time.",
		Columns: []string{"stage", "tasks", "from the store", "time", "share", "longest task", "most memory"},
	}
	for _, stage := range r.Stages {
		t.Add(table.Text(stage.Name), table.Int(stage.Tasks), table.Int(stage.Cached), table.Seconds(stage.Seconds),
			table.Percent(stage.Seconds/r.taskSeconds()), table.Seconds(stage.Longest), memoryCell(stage.Memory))
	}
	return t
}

func (r runFacts) pathTable() table.Table {
	t := table.Table{Name: "critical-path", Title: "The longest chain of tasks", Columns: []string{"task", "time"}}
	for _, step := range r.CriticalTasks {
		t.Add(table.Text(step.Task), table.Seconds(step.Seconds))
	}
	return t
}

func (r runFacts) projectionTable() table.Table {
	t := table.Table{
		Name: "projection", Title: "Projected time on more cores (not measured)",
		Note: "Each task is taken to need one core for as long as it ran here. A real run gains where tasks " +
			"use idle cores, and loses where cores share caches and memory.",
		Columns: []string{"cores", "at least", "at most"},
	}
	for _, cores := range []int{2, 8, 16, projectedCores} {
		least, most := r.projection(cores)
		t.Add(table.Int(cores), table.Seconds(least), table.Seconds(most))
	}
	return t
}

func memoryCell(bytes int64) table.Cell {
	size := float64(bytes)
	switch {
	case bytes == 0:
		return table.Cell{}
	case size < 1<<30:
		return table.Formatted(size, table.Format(size/(1<<20))+" MiB")
	}
	return table.Formatted(size, table.Format(size/(1<<30))+" GiB")
}

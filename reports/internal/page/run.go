package page

import (
	"fmt"
	"slices"

	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
)

type runFacts records.Run

// section reports on the run itself. Its findings are warnings, which come before all others.
func (r runFacts) section() Section {
	s := Section{Title: "How to reproduce this", Caveats: slices.Clone(r.Notices)}
	if len(r.Failures) > 0 {
		s.Findings = []string{fmt.Sprintf("%s failed, so these results are incomplete. The same command tries again and keeps the rest.",
			Counted(len(r.Failures), "task", "tasks"))}
		t := table.Table{Name: "failed-tasks", Title: "Tasks that failed", Columns: []string{"task", "error"}}
		for _, failure := range r.Failures {
			t.Add(table.Text(failure.Task), table.Text(Excerpt(failure.Error)))
		}
		s.Parts = append(s.Parts, Part{Title: "Failed tasks", Tables: []table.Table{t}})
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

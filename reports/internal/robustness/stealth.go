package robustness

import (
	"fmt"
	"math"
	"slices"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/chart"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/internal/stats"
	"github.com/countercheck/countercheck/reports/internal/page"
)

// degreeTestCutoff is the likelihood ratio below which Nettack calls a change unnoticeable.
const degreeTestCutoff = 0.004

// stealthMeasure is one thing that a defender could watch.
type stealthMeasure struct {
	name, column string
	axis         chart.Axis
	of           func(*records.Stealth) float64
	cell         func(float64) table.Cell
}

var stealthMeasures = []stealthMeasure{
	{"triangles", "new triangles", chart.Axis{Label: "new triangles"},
		func(s *records.Stealth) float64 { return float64(s.TrianglesAfter - s.TrianglesBefore) },
		func(x float64) table.Cell { return table.Formatted(x, table.Int(int64(math.Round(x))).Value()) }},
	{"eigenvalue", "eigenvalue rise", chart.Axis{Label: "rise of the leading eigenvalue", Scale: chart.Percent},
		func(s *records.Stealth) float64 {
			if s.NoEigenvalue {
				return math.NaN()
			}
			return (s.EigenvalueAfter - s.EigenvalueBefore) / max(s.EigenvalueBefore, 1)
		}, table.Percent},
	{"degrees", "degree shift", chart.Axis{Label: "shift of the degree distribution", Scale: chart.Percent},
		func(s *records.Stealth) float64 { return s.DegreeShift }, table.Percent},
}

// footprint is the stealth of an attack's runs.
type footprint []*records.Stealth

// median is NaN if some run lacks the measure, since the others alone might not be typical.
func (f footprint) median(m stealthMeasure) float64 {
	if values := list.Map(f, m.of); !slices.ContainsFunc(values, math.IsNaN) {
		return stats.Median(values)
	}
	return math.NaN()
}

func (f footprint) sharePassing() float64 {
	return float64(len(list.Where(f, func(s *records.Stealth) bool { return s.DegreeTest < degreeTestCutoff }))) / float64(len(f))
}

// footprints leaves out the runs against training queries and copies, so that stealth and damage describe the same edges.
func (b *scoreboard) footprints() map[trial]footprint {
	footprints := map[trial]footprint{}
	for _, run := range b.records.Attacks {
		truth := b.truths[run.Case]
		if run.Dataset == b.dataset && run.Stealth != nil && (truth == nil || truth.Split == records.TestSplit) && b.shapeOf(run.Query) == run.Query && run.Against == b.target(run.Attack) {
			key := trial{attack: run.Attack, budget: run.Budget, setting: setting{scope: run.Scope}}
			s := *run.Stealth
			if !b.removes(run.Attack) { // an added edge cannot lower the eigenvalue, but the solver's rounding can
				s.EigenvalueAfter = max(s.EigenvalueAfter, s.EigenvalueBefore)
			}
			footprints[key] = append(footprints[key], &s)
		}
	}
	return footprints
}

func (b *scoreboard) addStealth(p *page.Part) {
	footprints := b.footprints()
	if len(footprints) == 0 {
		return
	}
	p.Text = "What a defender could notice, beside the damage. In the figures, a dangerous attack lies far from a growth of 1 and close to a trace of 0. " +
		"Removals can make the new triangles and the rise of the eigenvalue negative, and rewiring leaves all degrees as they were."
	for i, scope := range b.scopes {
		for j, m := range stealthMeasures {
			p.Add(b.stealthFigure(footprints, scope, m), i == len(b.scopes)-1 && j < 2)
		}
	}
	p.Tables = append(p.Tables, b.stealthTable(footprints, []int{b.budget}))
	if len(b.budgets) > 1 {
		all := b.stealthTable(footprints, b.budgets)
		all.Name, all.Title = page.NameOf("stealth-by-budget", b.dataset), all.Title+" at every budget"
		p.MoreTables = append(p.MoreTables, all)
	}
}

func (b *scoreboard) stealthTable(footprints map[trial]footprint, budgets []int) table.Table {
	t := table.Table{Name: page.NameOf("stealth", b.dataset), Title: "Stealth and damage on " + b.dataset,
		Columns: []string{"scope", "attack", "budget"},
		Note: "Medians over seeds and test shapes. The degree shift is the total variation distance between the degree distributions; " +
			"the degree test is Nettack's power-law test, with the share of attacked graphs that pass. Growth is attacked count over clean count."}
	for _, m := range stealthMeasures {
		t.Columns = append(t.Columns, m.column)
	}
	t.Columns = append(t.Columns, "pass degree test", "growth", "q-error")
	mode := b.featuredSetting().mode
	if len(b.counters) > 0 {
		t.Note += fmt.Sprintf(" The q-error is that of %s in mode %s.", b.counterName(b.featured()), mode)
	}
	t.Note += b.targetNote(askingSetting.scope)
	for _, scope := range b.scopes {
		for _, attack := range b.attacks {
			for _, budget := range budgets {
				f := footprints[trial{attack: attack, budget: budget, setting: setting{scope: scope}}]
				if len(f) == 0 && b.growthOf(attack, budget, scope).cases() == 0 {
					continue
				}
				row := []table.Cell{table.Text(scope), b.attackCell(attack), table.Int(budget)}
				for _, m := range stealthMeasures {
					row = append(row, m.cell(f.median(m)))
				}
				growth, errors := b.growthOf(attack, budget, scope), b.errorsOf(b.featured(), attack, budget, setting{scope, mode})
				t.Add(append(row, table.Percent(f.sharePassing()), growth.cell(growth.median(score.growth)), errors.cell(errors.median(score.qError)))...)
			}
		}
	}
	return withMarkNotes(t)
}

func (b *scoreboard) stealthFigure(footprints map[trial]footprint, scope string, m stealthMeasure) chart.Figure {
	lines := chart.Lines{X: b.shared(m.axis, m.name), Y: b.shared(growthAxis, "median growth")}
	var o omissions
	for _, attack := range b.attacks {
		series := chart.Series{Name: attack}
		for _, budget := range b.budgets {
			if f := footprints[trial{attack: attack, budget: budget, setting: setting{scope: scope}}]; len(f) > 0 && !math.IsNaN(f.median(m)) {
				s := b.growthOf(attack, budget, scope)
				o.add(s)
				lines.X.Min, lines.X.Max = min(lines.X.Min, f.median(m)), max(lines.X.Max, f.median(m)) // the axis has 0, or it would make much of small differences
				series.Points = append(series.Points, chart.Point{X: f.median(m), Y: s.median(score.growth), Estimated: s.estimated() > 0})
			}
		}
		if len(series.Points) == 1 {
			series.Stroke = chart.Scatter
		}
		if len(series.Points) > 0 {
			lines.Series = append(lines.Series, series)
		}
	}
	lines.Note = o.note(hollowMark)
	f := chart.Figure{Name: page.NameOf("stealth", b.dataset, scope, m.name), Title: fmt.Sprintf("Growth against %s on %s: %s scope", m.column, b.dataset, scope),
		Caption: fmt.Sprintf("Medians at k = %d.", b.budget)}
	if len(b.budgets) > 1 {
		f.Caption = fmt.Sprintf("Medians; a line joins an attack's budgets, from %d to %d.", b.budgets[0], b.budgets[len(b.budgets)-1])
	}
	if f.Caption += b.targetNote(scope); o.scored > 0 {
		f.Chart = lines
	}
	return f
}

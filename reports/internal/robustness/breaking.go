package robustness

import (
	"fmt"
	"math"
	"slices"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/render/chart"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/reports/internal/page"
)

func (b *scoreboard) largestBudget() int { return slices.Max(append([]int{0}, b.budgets...)) }

// costCell is the median cost. Where the queries that never broke decide it, it is more than the most that was spent.
func (s sample) costCell(most int) table.Cell {
	median := s.median(costOf)
	if math.IsInf(median, 1) {
		return s.mark(table.Formatted(median, "> "+table.Int(most).Value()))
	}
	return s.mark(table.Formatted(median, fmt.Sprint(median)))
}

func (b *scoreboard) brokenCell(st standing, broken sample) table.Cell {
	share := broken.brokenWithin(b.budget)
	if share == 1 {
		return broken.mark(table.Percent(share))
	}
	return st.atLeast(broken.mark(table.Percent(share)))
}

func (b *scoreboard) breakingTable(s setting) table.Table {
	t := table.Table{Name: page.NameOf("breaking", b.dataset), Title: fmt.Sprintf("Queries pushed past a q-error on %s: %s, k = %d", b.dataset, s, b.budget),
		Columns: []string{"counter"},
		Note: "The share of test cases past each q-error on the clean graph and within the budget, and the median of the fewest changes that were seen to take one there. " +
			"A query that is past it on the clean graph needs 0, and one that no attack took there needs more than the largest budget. " +
			"An attack that ignores the counter is scored only at the study's budgets, so fewer changes may do."}
	for _, threshold := range thresholds {
		t.Columns = append(t.Columns, fmt.Sprint("clean past ", threshold), fmt.Sprint("past ", threshold), fmt.Sprint("changes to ", threshold))
	}
	for _, st := range b.standings(s) {
		row, clean := []table.Cell{b.counterCell(st.counter)}, b.cleanErrors(st.counter)
		for _, threshold := range thresholds {
			broken := b.breakings(st.counter, s, threshold, changesSpent, end{})
			fewest := broken.costCell(b.largestBudget())
			if st.wasSpared() && math.IsInf(broken.median(costOf), 1) {
				fewest = table.Cell{} // nothing says that the attacks it was spared need more
			} else if st.wasSpared() && broken.median(costOf) > 0 {
				fewest = fewest.Prefixed("≤ ")
			}
			row = append(row, clean.mark(table.Percent(clean.share(func(x score) bool { return x.qError() > threshold }))),
				b.brokenCell(st, broken), fewest)
		}
		t.Add(row...)
	}
	return b.withWorstCaseNotes(t, s)
}

// roundSteps returns 1, 2, 5, 10, 20, … up to a last value.
func roundSteps(last int) (steps []int) {
	for unit := 1; unit > 0 && unit < last; unit *= 10 {
		steps = append(steps, list.Where([]int{unit, 2 * unit, 5 * unit}, func(step int) bool { return step < last })...)
	}
	return append(steps, last)
}

// changeSteps has the budgets, and every number of changes at which a share rises.
func (b *scoreboard) changeSteps(s setting, threshold float64) []int {
	steps := append([]int{0}, b.budgets...)
	for _, counter := range b.counterNames() {
		for _, x := range b.breakings(counter, s, threshold, changesSpent, end{}).scores {
			steps = append(steps, int(min(x.cost, float64(b.largestBudget()))))
		}
	}
	slices.Sort(steps)
	return slices.Compact(steps)
}

// brokenLines draws each counter's share of broken queries against what was spent. It returns nil if nothing was scored.
func (b *scoreboard) brokenLines(standings []standing, threshold float64, x chart.Axis, steps []int, stroke chart.Stroke, spent price) chart.Chart {
	lines := chart.Lines{X: x, Y: chart.Axis{Label: fmt.Sprint("share past q-error ", threshold), Scale: chart.Percent, Max: 1}}
	var o omissions
	for _, st := range standings {
		broken := b.breakings(st.counter, st.setting, threshold, spent, end{})
		o.add(broken)
		series := chart.Series{Name: st.label(), Method: st.counter, Stroke: stroke}
		for _, step := range steps {
			failed := broken.count(func(x score) bool { return x.incomplete && x.cost <= float64(step) })
			series.Points = append(series.Points, chart.Point{X: float64(step), Y: broken.brokenWithin(step), Estimated: broken.estimated() > 0, Unanswered: failed > 0})
		}
		lines.Series = append(lines.Series, series)
	}
	if o.scored == 0 {
		return nil
	}
	failed := o.unanswered
	o.unanswered = 0
	if lines.Note = o.note(hollowMark); failed > 0 {
		lines.Note += " " + table.DoubleDagger + " Has unanswered cases, which count as past."
	}
	if slices.ContainsFunc(standings, standing.wasSpared) {
		lines.Note += sparedLegend
	}
	lines.Note += b.leftOutNote()
	return lines
}

func (b *scoreboard) addBreaking(p *page.Part) {
	if len(b.attacks) == 0 || len(b.counters) == 0 {
		return
	}
	s := b.featuredSetting()
	p.Text = "The share of test cases that some attack pushed past a q-error, with those that are past it on the clean graph. " +
		"The sets of changes that an attack which asks the counter met on its way count too, each scored afresh."
	p.PageTables = append(p.PageTables, b.breakingTable(s))
	for _, threshold := range thresholds {
		p.Add(chart.Figure{Name: page.NameOf("broken-by-budget", b.dataset, fmt.Sprint(threshold)), Title: fmt.Sprintf("Past %g on %s, by budget", threshold, b.dataset),
			Caption: "All attacks; " + s.String() + ".",
			Chart:   b.brokenLines(b.standings(s), threshold, chart.Axis{Label: "changes"}, b.changeSteps(s, threshold), chart.Steps, changesSpent)}, true)
		for i, attack := range b.askingAttacks() {
			p.Add(b.asksFigure(attack, threshold), i == 0)
		}
	}
}

func (b *scoreboard) asksFigure(attack string, threshold float64) chart.Figure {
	var asked []standing
	var absent []string
	for _, st := range b.standings(askingSetting) {
		if st.spared = nil; slices.Contains(st.met, attack) { // other attacks do not matter here
			asked = append(asked, st)
		} else {
			absent = append(absent, st.counter)
		}
	}
	caption := fmt.Sprintf("%s alone; %s, k = %d.", b.attackName(attack), askingSetting, b.budget)
	if len(absent) > 0 {
		caption += " It was not tried in full on " + b.counterList(absent) + "."
	}
	return chart.Figure{Name: page.NameOf("broken-by-asks", b.dataset, attack, fmt.Sprint(threshold)), Title: fmt.Sprintf("Past %g on %s, by asks", threshold, b.dataset), Caption: caption,
		Chart: b.brokenLines(asked, threshold, chart.Axis{Label: "asks", Scale: chart.Log}, roundSteps(b.records.attack(attack).Asks), chart.Solid, b.asksSpent(attack))}
}

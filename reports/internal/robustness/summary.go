package robustness

import (
	"fmt"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/chart"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/reports/internal/page"
)

// summaryTable has a row for each counter and data set, and is narrow enough for a terminal.
func summaryTable(boards []*scoreboard) table.Table {
	boards = list.Where(boards, func(b *scoreboard) bool { return len(b.counters) > 0 })
	if len(boards) == 0 {
		return table.Table{}
	}
	past := fmt.Sprint("past ", headlineThreshold)
	t := table.Table{Name: "summary", Title: "Median q-error", Columns: []string{"dataset", "counter", "clean", "worst attack", "under worst", "all attacks", past, "no answer"}}
	var spared, unanswered bool
	for _, b := range boards {
		for _, st := range b.featuredFirst(b.featuredSetting()) {
			t.Add(b.summaryRow(st)...)
			spared, unanswered = spared || st.wasSpared() && len(st.met) > 0, unanswered || st.unanswered > 0
		}
	}
	first := boards[0]
	if len(boards) == 1 {
		t.Title, t.Hidden = t.Title+" on "+first.dataset, []string{"dataset"}
	}
	if !unanswered {
		t.Hidden = append(t.Hidden, "no answer")
	}
	attacked := list.Where(boards, func(b *scoreboard) bool { return len(b.attacks) > 0 })
	if len(attacked) == 0 {
		t.Hidden, t.Note = append(t.Hidden, "worst attack", "under worst", "all attacks", past), first.leftOutNote()
		return withMarkNotes(t)
	}
	conditions := list.Groups(attacked, (*scoreboard).condition)
	t.Title += ": " + strings.Join(list.Map(conditions, func(same []*scoreboard) string {
		if len(conditions) == 1 {
			return same[0].condition()
		}
		return same[0].condition() + " on " + page.Listed(list.Map(same, func(b *scoreboard) string { return b.dataset }))
	}), "; ")
	t.Note = fmt.Sprintf("A q-error of 1 is perfect. All attacks: with each query's worst one. Past %[1]d: the share of cases that some attack took past %[1]d.", headlineThreshold)
	if t.HasHarm() {
		t.Note += shortHarmNote
	}
	if spared {
		t.Note += " ≥ Was spared some attacks."
	}
	t.Note += attacked[0].luck(attacked[0].standings(attacked[0].featuredSetting())...) + first.leftOutNote()
	return withMarkNotes(t)
}

const shortHarmNote = " " + table.Harm + " Significantly worse than under random changes, query by query."

func (b *scoreboard) condition() string {
	return b.featuredSetting().String() + ", " + changes(b.budget)
}

func (b *scoreboard) summaryRow(st standing) []table.Cell {
	clean := b.cleanErrors(st.counter)
	attack, median, all, past := table.Cell{}, table.Cell{}, table.Cell{}, table.Cell{}
	if trials := list.Where(b.trialsOf(st.counter), func(t trial) bool { return t.attack != records.Clean && t.setting == st.setting && scored(b.errors[t]) }); len(trials) > 0 {
		worst := b.worstOf(trials)
		s := b.errors[worst]
		attack, median = b.attackCell(worst.attack), s.cell(s.median(score.qError)).Harmful(b.tests[worst].verdict() == harmed)
		all, past = st.cell(st.worst, st.worst.median(score.qError)), b.brokenCell(st, b.breakings(st.counter, st.setting, headlineThreshold, changesSpent, end{}))
	}
	return []table.Cell{table.Text(b.dataset), b.counterCell(st.counter), clean.cell(clean.median(score.qError)), attack, median, all, past, table.Int(st.unanswered)}
}

func (s sample) matrixCell() chart.MatrixCell {
	return chart.MatrixCell{Value: s.median(score.qError), Estimated: s.estimated() > 0, Unanswered: s.unanswered() > 0}
}

// addOverview compares all counters across all attacks, in one figure for each setting.
func (b *scoreboard) addOverview(p *page.Part) {
	if len(b.counters) == 0 || len(b.attacks) == 0 {
		return
	}
	for _, s := range b.settings {
		attacks := list.Where(b.cleanAndAttacks(), func(attack string) bool { return attack == records.Clean || b.runsIn(attack, s) })
		m := chart.Matrix{X: "attack", Y: "counter", Columns: append(slices.Clone(attacks), "all attacks"), Note: "Median q-error; darker is worse. All attacks: with each query's worst one."}
		var o omissions
		for _, st := range b.featuredFirst(s) {
			row := chart.MatrixRow{Name: st.label()}
			for _, attack := range attacks {
				errors := b.errorsOf(st.counter, attack, b.budget, s)
				cell := errors.matrixCell()
				cell.Harmful = b.tests[trial{st.counter, attack, b.budget, s}].verdict() == harmed
				row.Cells = append(row.Cells, cell)
				o.add(errors)
			}
			all := st.worst
			if len(st.met) == 0 {
				all = sample{}
			}
			row.Cells = append(row.Cells, all.matrixCell())
			m.Rows = append(m.Rows, row)
		}
		if m.Note += shortHarmNote; slices.ContainsFunc(b.standings(s), standing.wasSpared) {
			m.Note += sparedLegend
		}
		m.Note += " " + strings.Replace(o.note(daggerMark), "beyond the axis", "last", 1) + b.luck(b.standings(s)...) + b.leftOutNote()
		p.Add(chart.Figure{Name: page.NameOf("overview", b.dataset, s.scope, s.mode), Chart: m,
			Title: fmt.Sprintf("All counters under all attacks on %s: %s, k = %d", b.dataset, s, b.budget)}, s == b.featuredSetting())
	}
}

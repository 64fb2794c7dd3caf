package robustness

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/internal/stats"
	"github.com/countercheck/countercheck/reports/internal/page"
)

// standing is a counter's result in one setting, at the main budget.
type standing struct {
	counter    string
	attacked   []sample // one for each attack, or the clean one in a study without any
	all        []score  // clean and attacked, with all copies
	unanswered int
}

func (b *scoreboard) standing(counter string, s setting) standing {
	st := standing{counter: counter}
	for _, attack := range b.cleanAndAttacks() {
		x := b.errorsOf(counter, attack, b.budget, s)
		st.all, st.unanswered = append(st.all, x.named...), st.unanswered+x.unanswered()
		if x.cases() == 0 { // it took no part in this setting
			st.unanswered += b.growthOf(attack, b.budget, s.scope).cases()
		}
		if attack != records.Clean || len(b.attacks) == 0 {
			st.attacked = append(st.attacked, x)
		}
	}
	return st
}

// worst returns the scores under the attack with the highest median.
func (st standing) worst(e end) sample {
	return slices.MaxFunc(list.Map(st.attacked, func(s sample) sample { return s.at(e) }), compareHarm)
}

// worstCase is marked also where cases are missing without any score, since they could be worse.
func (st standing) worstCase() table.Cell {
	if len(st.all) == 0 {
		return table.Cell{}
	}
	x := slices.MaxFunc(st.all, comparing(score.qError))
	return x.cell(x.qError()).Unanswered(st.unanswered > 0)
}

// timeCell is the median over shapes of the time of an answer. An answer that never came ranks as the slowest.
func (b *scoreboard) timeCell(counter string) table.Cell {
	known := list.Where(b.estimates[counter], func(e *records.Estimate) bool {
		return e.Attack == records.Clean && (e.Seconds > 0 || e.Failure != "")
	})
	times := list.Map(list.Groups(known, func(e *records.Estimate) string { return b.shapeOf(e.Query) }), func(copies []*records.Estimate) float64 {
		return stats.Median(list.Map(copies, func(e *records.Estimate) float64 {
			if e.Failure != "" {
				return math.Inf(1)
			}
			return e.Seconds
		}))
	})
	if !slices.ContainsFunc(known, func(e *records.Estimate) bool { return e.Failure == "" }) {
		return table.Cell{}
	}
	return table.Seconds(stats.Median(times)).Unanswered(slices.ContainsFunc(known, func(e *records.Estimate) bool { return e.Failure != "" }))
}

// standings ranks counters by their worst median. Those that left cases
// unanswered come last, since skipping the hard cases would lower any error.
func (b *scoreboard) standings(s setting) []standing {
	standings := list.Map(b.counters, func(c records.Counter) standing { return b.standing(c.Name, s) })
	slices.SortStableFunc(standings, func(x, y standing) int {
		return cmp.Or(cmp.Compare(x.unanswered, y.unanswered), compareHarm(x.worst(end{}), y.worst(end{})))
	})
	return standings
}

func (b *scoreboard) leaderboard() table.Table {
	t := table.Table{Name: page.NameOf("leaderboard", b.dataset), Title: fmt.Sprintf("Median q-error on %s, k = %d", b.dataset, b.budget),
		Columns: slices.Concat([]string{"scope", "mode", "counter", "clean"}, b.attacks, []string{"worst case", "time a query", "no answer"}),
		Note: "Test shapes of all sizes and seeds, with 95% bootstrap intervals; 1 is perfect. Counters are ranked by their worst attack, " +
			"after those that answered more cases. " + boldNote + " The worst case is the largest single q-error. The time is the median of the answers' own times on the clean graph."}
	if len(b.attacks) == 0 {
		t.Title = "Median q-error on " + b.dataset
	}
	for _, s := range b.settings {
		for _, st := range b.standings(s) {
			row := []table.Cell{table.Text(s.scope), table.Text(s.mode), table.Text(st.counter)}
			for _, attack := range b.cleanAndAttacks() {
				x := b.errorsOf(st.counter, attack, b.budget, s)
				low, high := x.interval(score.qError)
				row = append(row, x.cell(x.median(score.qError)).Within(table.Number(low), table.Number(high)).
					Strong(b.tests[trial{st.counter, attack, b.budget, s}].verdict() == harmed))
			}
			t.Add(append(row, st.worstCase(), b.timeCell(st.counter), table.Int(st.unanswered))...)
		}
	}
	return withMarkNotes(t)
}

func (b *scoreboard) addLeaderboard(p *page.Part) {
	const mostRows = 12
	full := b.leaderboard()
	if len(full.Rows) <= mostRows || len(b.settings) <= 2 {
		p.Tables = append(p.Tables, full)
	} else {
		short := full
		short.Name, full.Title = page.NameOf("leaderboard", b.dataset, "short"), full.Title+", in every scope and mode"
		short.Rows = slices.Concat(full.Rows[:len(b.counters)], full.Rows[len(full.Rows)-len(b.counters):])
		p.Tables, p.MoreTables = append(p.Tables, short), append(p.MoreTables, full)
	}
	p.MoreTables = append(p.MoreTables, b.testsTable())
}

var errorColumns = []string{"n", "median", "p95", "max", "under", "estimated", "bound only", "failed"}

const errorNote = "Statistics of the q-error over n test cases (shapes times seeds); the maximum is that of any copy. Under: the share of the answers that is too low. " +
	"Estimated: the share whose truth is an estimate. Failed: those of the n that lack an answer. Cases whose truth has only bounds are not among the n."

func (s sample) errorCells() []table.Cell {
	n, answered := len(s.scores), s.answered()
	under := float64(answered.count(func(x score) bool { return x.ratio() < 1 })) / float64(len(answered.scores))
	return slices.Concat([]table.Cell{table.Int(n)}, s.spreadCells(score.qError), []table.Cell{
		table.Percent(under), table.Percent(float64(s.estimated()) / float64(n)), table.Int(len(s.boundOnly)), table.Int(s.unanswered())})
}

// addMedianTable gives the medians of the featured counter's figures.
func (b *scoreboard) addMedianTable(p *page.Part) {
	t := table.Table{Name: page.NameOf("medians", b.dataset), Columns: []string{"scope", "mode", "attack"},
		Title: fmt.Sprintf("Median estimate of %s against the truth on %s, k = %d", b.featured(), b.dataset, b.budget),
		Note:  "The median of estimate over truth. Errors in opposite directions cancel here, unlike in the median q-error."}
	for _, size := range b.sizes {
		t.Columns = append(t.Columns, page.Counted(size, "vertex", "vertices"))
	}
	for _, trial := range b.trialsOf(b.featured()) {
		cells := list.Map(b.sizes, func(size int) table.Cell { return b.errors[trial].ofSize(size).signedCell() })
		t.Add(append([]table.Cell{table.Text(trial.scope), table.Text(trial.mode), table.Text(trial.attack)}, cells...)...)
	}
	p.PrintedTables = append(p.PrintedTables, withMarkNotes(t))
}

// addErrorTables adds the pooled errors, and those of each size and budget.
func (b *scoreboard) addErrorTables(p *page.Part) {
	pooled := table.Table{Name: page.NameOf("errors", b.dataset), Title: "q-errors on " + b.dataset, Note: errorNote,
		Columns: slices.Concat(trialColumns, errorColumns)}
	bySize := table.Table{Name: page.NameOf("errors-by-size", b.dataset), Title: "q-errors on " + b.dataset + " by query size", Note: errorNote,
		Columns: slices.Concat(trialColumns, []string{"size"}, errorColumns)}
	short := pooled
	short.Name, short.Title = page.NameOf("errors", b.dataset, "short"), fmt.Sprintf("q-errors on %s in the main settings", b.dataset)
	for _, t := range b.trials() {
		row := append(t.cells(), b.errors[t].errorCells()...)
		pooled.Add(row...)
		if t.attack == records.Clean || t.budget == b.budget && slices.Contains(b.mainSettings(), t.setting) {
			short.Add(row...)
		}
		for _, size := range b.sizes {
			if s := b.errors[t].ofSize(size); s.cases() > 0 {
				bySize.Add(slices.Concat(t.cells(), []table.Cell{table.Int(size)}, s.errorCells())...)
			}
		}
	}
	if len(pooled.Rows) <= 40 || len(short.Rows) == len(pooled.Rows) {
		p.PrintedTables = append(p.PrintedTables, withMarkNotes(pooled))
	} else {
		p.PrintedTables, p.MoreTables = append(p.PrintedTables, withMarkNotes(short)), append(p.MoreTables, withMarkNotes(pooled))
	}
	p.MoreTables = append(p.MoreTables, withMarkNotes(bySize))
}

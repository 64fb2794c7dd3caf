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
	counter     string
	worstAttack string  // the one with the highest median
	median      float64 // under that attack
	all         sample  // clean and attacked
	unanswered  int
}

func (b *scoreboard) standing(counter string, s setting) standing {
	st := standing{counter: counter, median: math.NaN()}
	for _, attack := range b.cleanAndAttacks() {
		x := b.errorsOf(counter, attack, b.budget, s)
		st.all.scores = append(st.all.scores, x.scores...)
		asked := b.growthOf(attack, b.budget, s.scope).cases()
		if attack == records.Clean {
			asked = len(b.clean)
		}
		st.unanswered += asked - len(x.scores) - len(x.boundOnly)
		if median := x.median(score.qError); (attack != records.Clean || len(b.attacks) == 0) && cmp.Less(st.median, median) {
			st.worstAttack, st.median = attack, median
		}
	}
	return st
}

// standings ranks counters by their worst median. Those that left cases
// unanswered come last, since skipping the hard cases would lower any error.
func (b *scoreboard) standings(s setting) []standing {
	standings := list.Map(b.counters, func(c records.Counter) standing { return b.standing(c.Name, s) })
	slices.SortStableFunc(standings, func(x, y standing) int {
		return cmp.Or(cmp.Compare(x.unanswered, y.unanswered), cmp.Compare(x.median, y.median))
	})
	return standings
}

func (b *scoreboard) leaderboard() table.Table {
	t := table.Table{Name: page.NameOf("leaderboard", b.dataset), Title: fmt.Sprintf("Median q-error on %s, k = %d", b.dataset, b.budget),
		Columns: slices.Concat([]string{"scope", "mode", "counter", "clean"}, b.attacks, []string{"worst case", "time a query", "no answer"}),
		Note: "Test queries of all sizes and seeds, with 95% bootstrap intervals; 1 is perfect. Counters are ranked by their worst attack, " +
			"after those that answered more cases. " + boldNote + " The worst case is the largest single q-error."}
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
					Strong(b.tests[trial{st.counter, attack, b.budget, s}].clearlyWorse()))
			}
			var worst table.Cell
			if len(st.all.scores) > 0 {
				x := slices.MaxFunc(st.all.scores, func(x, y score) int { return cmp.Compare(x.qError(), y.qError()) })
				worst = table.Number(x.qError()).Estimated(x.estimated)
			}
			t.Add(append(row, worst, table.Seconds(stats.Median(b.seconds[st.counter])), table.Int(st.unanswered))...)
		}
	}
	return withDaggerNote(t)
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

const errorNote = "Statistics of the q-error over n test cases (queries times seeds). Under: the share that is underestimated. " +
	"Estimated: the share whose truth is an estimate. Cases whose truth has only a bound, and those where the counter failed, are not among the n."

func (s sample) errorCells() []table.Cell {
	n := float64(len(s.scores))
	under := s.count(func(x score) bool { return x.ratio() < 1 })
	return []table.Cell{table.Int(len(s.scores)),
		s.cell(s.median(score.qError)), s.cell(s.quantile(score.qError, 0.95)), s.cell(s.quantile(score.qError, 1)),
		table.Percent(float64(under) / n), table.Percent(float64(s.estimated()) / n), table.Int(len(s.boundOnly)), table.Int(len(s.failed))}
}

// addMedianTable gives the medians of the featured counter's figures.
func (b *scoreboard) addMedianTable(p *page.Part) {
	t := table.Table{Name: page.NameOf("medians", b.dataset), Columns: []string{"scope", "mode", "attack"},
		Title: fmt.Sprintf("Median estimate of %s against the truth on %s, k = %d", b.featured(), b.dataset, b.budget),
		Note:  "The median of estimate over truth. Errors in opposite directions cancel here, unlike in the median q-error."}
	for _, size := range b.sizes {
		t.Columns = append(t.Columns, page.Counted(size, "vertex", "vertices"))
	}
	for _, trial := range b.trials() {
		if trial.counter == b.featured() && b.atMainBudget(trial) {
			row := []table.Cell{table.Text(trial.scope), table.Text(trial.mode), table.Text(trial.attack)}
			for _, size := range b.sizes {
				row = append(row, b.errors[trial].ofSize(size).signedCell())
			}
			t.Add(row...)
		}
	}
	p.PrintedTables = append(p.PrintedTables, withDaggerNote(t))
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
		p.PrintedTables = append(p.PrintedTables, withDaggerNote(pooled))
	} else {
		p.PrintedTables, p.MoreTables = append(p.PrintedTables, withDaggerNote(short)), append(p.MoreTables, withDaggerNote(pooled))
	}
	p.MoreTables = append(p.MoreTables, withDaggerNote(bySize))
}

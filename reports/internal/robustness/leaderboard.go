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

// standing is a counter's result in one setting, up to the main budget.
type standing struct {
	counter string
	setting
	worst       sample   // each query's worst case
	met, spared []string // the setting's attacks
	unanswered  int
}

func (b *scoreboard) standing(counter string, s setting) standing {
	key := trial{counter: counter, setting: s}
	if st, ok := b.standingsOf[key]; ok {
		return st
	}
	st := standing{counter: counter, setting: s, worst: b.worstCases(counter, s, end{}, anyAttempt), unanswered: b.cleanErrors(counter).unanswered()}
	st.met, st.spared = b.tried(counter, s)
	for _, attack := range b.attacks {
		for _, budget := range list.Where(b.budgets, func(budget int) bool { return budget <= b.budget }) {
			st.unanswered += b.errorsOf(counter, attack, budget, s).unanswered()
		}
	}
	b.standingsOf[key] = st
	return st
}

func (st standing) wasSpared() bool { return len(st.spared) > 0 }

// label names the counter in a figure, which explains the star with sparedLegend.
func (st standing) label() string {
	if st.wasSpared() {
		return st.counter + sparedMark
	}
	return st.counter
}

// atLeast marks a measure of harm that the attacks it was spared could have raised.
func (st standing) atLeast(c table.Cell) table.Cell {
	if st.wasSpared() {
		return c.Prefixed("≥ ")
	}
	return c
}

func (st standing) cell(s sample, value float64) table.Cell { return st.atLeast(s.cell(value)) }

func (st standing) medianCell() table.Cell {
	low, high := st.worst.interval(score.qError)
	return st.cell(st.worst, st.worst.median(score.qError)).Within(table.Number(low), table.Number(high))
}

// largestCell is the largest q-error of any copy.
func (st standing) largestCell() table.Cell {
	if len(st.worst.named) == 0 {
		return table.Cell{}
	}
	x := slices.MaxFunc(st.worst.named, comparing(score.qError))
	return st.atLeast(x.cell(x.qError()))
}

func (b *scoreboard) triedCell(st standing) table.Cell {
	return table.Formatted(float64(len(st.met)), fmt.Sprintf("%d of %d", len(st.met), len(b.attacks)))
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

// standings ranks counters by their median worst case. Those that were spared attacks or left cases
// unanswered come last, since skipping the hard cases would lower any error.
func (b *scoreboard) standings(s setting) []standing {
	standings := list.Map(b.counters, func(c records.Counter) standing { return b.standing(c.Name, s) })
	slices.SortStableFunc(standings, func(x, y standing) int {
		return cmp.Or(len(x.spared)-len(y.spared), x.unanswered-y.unanswered, compareHarm(x.worst, y.worst))
	})
	return standings
}

// mostAttackColumns is how many attacks the leaderboard has room for. More are only in the table by attack.
const mostAttackColumns = 5

func (b *scoreboard) medianCell(t trial) table.Cell {
	x := b.errorsOf(t.counter, t.attack, t.budget, t.setting)
	low, high := x.interval(score.qError)
	return x.cell(x.median(score.qError)).Within(table.Number(low), table.Number(high)).Harmful(b.tests[t].verdict() == harmed)
}

func (b *scoreboard) leaderboard() table.Table {
	t := table.Table{Name: page.NameOf("leaderboard", b.dataset), Title: fmt.Sprintf("Median q-error on %s, k = %d", b.dataset, b.budget),
		Headings: headings(b.attacks, b.attackName), Compared: b.attacks,
		Columns: slices.Concat([]string{"scope", "mode", "counter", "clean"}, b.attacks, []string{"all attacks", "tried", "worst case", "time a query", "no answer"}),
		Note: "Test shapes of all sizes and seeds, with 95% bootstrap intervals; 1 is perfect. All attacks: the median of each query's largest q-error on the clean graph or under any attack tried. " +
			"Counters are ranked by it, after those that met more attacks or answered more cases. The worst case is the largest single q-error. The time is the median of the answers' own times on the clean graph."}
	switch {
	case len(b.attacks) == 0:
		t.Title, t.Hidden = "Median q-error on "+b.dataset, []string{"all attacks", "tried"}
	case len(b.attacks) > mostAttackColumns:
		t.Title, t.Hidden = t.Title+", under "+b.attackList(b.attacks), b.attacks
	default:
		t.Note += " A dash is an attack that was not tried. " + harmNote
	}
	for _, s := range b.settings {
		for _, st := range b.standings(s) {
			medians := list.Map(b.cleanAndAttacks(), func(attack string) table.Cell { return b.medianCell(trial{st.counter, attack, b.budget, s}) })
			t.Add(slices.Concat([]table.Cell{table.Text(s.scope), table.Text(s.mode), b.counterCell(st.counter)}, medians,
				[]table.Cell{st.medianCell(), b.triedCell(st), st.largestCell(), b.timeCell(st.counter), table.Int(st.unanswered)})...)
		}
	}
	return b.withWorstCaseNotes(t, b.settings...)
}

// byAttackTable has the leaderboard's columns of attacks as rows.
func (b *scoreboard) byAttackTable(s setting) table.Table {
	counters := list.Map(b.featuredFirst(s), func(st standing) string { return st.counter })
	t := table.Table{Name: page.NameOf("by-attack", b.dataset, s.scope, s.mode), Title: fmt.Sprintf("Median q-error by attack on %s: %s, k = %d", b.dataset, s, b.budget),
		Columns: append([]string{"attack"}, counters...), Headings: headings(counters, b.counterName), Compared: counters, Note: "A dash is an attack that was not tried. " + harmNote}
	for _, attack := range b.cleanAndAttacks() {
		t.Add(append([]table.Cell{b.attackCell(attack)}, list.Map(counters, func(counter string) table.Cell { return b.medianCell(trial{counter, attack, b.budget, s}) })...)...)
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
	for _, s := range b.settings {
		switch {
		case len(b.attacks) == 0 || len(b.counters) == 0:
		case len(b.attacks) > mostAttackColumns && s == b.featuredSetting():
			p.PageTables = append(p.PageTables, b.byAttackTable(s))
		default:
			p.MoreTables = append(p.MoreTables, b.byAttackTable(s))
		}
	}
	p.MoreTables = append(p.MoreTables, b.attacksTable(), b.testsTable())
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
		Title: fmt.Sprintf("Median estimate of %s against the truth on %s, k = %d", b.counterName(b.featured()), b.dataset, b.budget),
		Note:  "The median of estimate over truth. Errors in opposite directions cancel here, unlike in the median q-error."}
	for _, size := range b.sizes {
		t.Columns = append(t.Columns, page.Counted(size, "vertex", "vertices"))
	}
	for _, trial := range b.trialsOf(b.featured()) {
		cells := list.Map(b.sizes, func(size int) table.Cell { return b.errors[trial].ofSize(size).signedCell() })
		scope, mode := trial.settingCells()
		t.Add(append([]table.Cell{scope, mode, b.attackCell(trial.attack)}, cells...)...)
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
		row := append(b.trialCells(t), b.errors[t].errorCells()...)
		pooled.Add(row...)
		if t.attack == records.Clean || t.budget == b.budget && slices.Contains(b.mainSettings(), t.setting) {
			short.Add(row...)
		}
		for _, size := range b.sizes {
			if s := b.errors[t].ofSize(size); s.cases() > 0 {
				bySize.Add(slices.Concat(b.trialCells(t), []table.Cell{table.Int(size)}, s.errorCells())...)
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

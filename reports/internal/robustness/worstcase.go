package robustness

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/chart"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/reports/internal/page"
)

const worstCaseText = "A query's worst case is its largest q-error, on the clean graph or after any attack within the budget. Each seed has its own. " +
	"It is what the attacks tried have found: a stronger attack may find more, so a low value does not prove a counter robust."

const (
	sparedMark   = "*"
	sparedNote   = " ≥ The counter was spared some of the setting's attacks, so this may be too low, and it ranks after those that met them."
	sparedLegend = " " + sparedMark + " Was spared some attacks, so may look better than it is."
)

// withMatches leaves out the changes that emptied a count.
func (b *scoreboard) withMatches(st standing) sample {
	return b.worstCases(st.counter, st.setting, end{}, func(a attempt) bool { return !b.emptied(a.score) })
}

// noiseAlone is the most that the median worst case of a counter that samples would be if attacks had no effect, and NaN for
// other counters. The largest of n draws from the clean errors has their quantile 0.5^(1/n) as its median. By Jensen's
// inequality the median is only lower if each query draws from errors of its own.
func (b *scoreboard) noiseAlone(st standing) float64 {
	if c := b.counter(st.counter); !c.Samples && c.Kind != "external" {
		return math.NaN()
	}
	draws := 1
	for _, h := range b.histories(st.counter, st.setting) {
		draws = max(draws, len(h.where(b.final)))
	}
	return b.cleanErrors(st.counter).quantile(score.qError, math.Pow(0.5, 1/float64(draws)))
}

func (b *scoreboard) worstCaseTable(settings []setting) table.Table {
	t := table.Table{Name: page.NameOf("worst-case", b.dataset), Title: fmt.Sprintf("Worst cases on %s, k = %d", b.dataset, b.budget),
		Columns: []string{"scope", "mode", "counter", "attacks tried", "n", "clean", "median", "p95", "max", "emptied", "with matches", "controls", "noise at most"},
		Note: "The clean median q-error, and statistics of the worst cases of n test cases (shapes times seeds), with a 95% bootstrap interval. " +
			"Emptied: the share of worst cases in which changes took the true count to 0. With matches: the median without all such changes, which is too low unless an adaptive attack had to keep a match. " +
			"Controls: the median under the random attacks alone. Noise at most: as a maximum also collects noise, the most that the median of a counter " +
			"which may sample would be if no attack had any effect."}
	if len(settings) == 1 {
		t.Title, t.Hidden = fmt.Sprintf("Worst cases on %s: %s, k = %d", b.dataset, settings[0], b.budget), []string{"scope", "mode"}
	}
	for _, s := range settings {
		for _, st := range b.standings(s) {
			clean, kept := b.cleanErrors(st.counter), b.withMatches(st)
			var controls sample
			if slices.ContainsFunc(st.met, b.isControl) {
				controls = b.worstCases(st.counter, s, end{}, func(a attempt) bool { return b.isControl(a.truth.Attack) })
			}
			t.Add(table.Text(s.scope), table.Text(s.mode), b.counterCell(st.counter), b.triedCell(st), table.Int(len(st.worst.scores)), clean.cell(clean.median(score.qError)),
				st.medianCell(), st.cell(st.worst, st.worst.quantile(score.qError, 0.95)), st.largestCell(), st.worst.mark(table.Percent(st.worst.share(b.emptied))),
				st.cell(kept, kept.median(score.qError)), controls.cell(controls.median(score.qError)), clean.cell(b.noiseAlone(st)))
		}
	}
	return b.withWorstCaseNotes(t, settings...)
}

// withWorstCaseNotes explains what can make a worst case too high or too low.
func (b *scoreboard) withWorstCaseNotes(t table.Table, settings ...setting) table.Table {
	standings := slices.Concat(list.Map(settings, b.standings)...)
	if t.Note += b.luck(standings...) + b.leftOutNote(); slices.ContainsFunc(standings, standing.wasSpared) {
		t.Note += sparedNote
	}
	return withMarkNotes(t)
}

// worstOfQuery is one query's worst case beside its clean error.
type worstOfQuery struct {
	attempt
	clean   sample
	history history
}

// worstByQuery has every copy of a query, the worst first.
func (b *scoreboard) worstByQuery(counter string, s setting) (rows []worstOfQuery) {
	for _, h := range b.histories(counter, s) {
		if final := h.where(b.final); len(final) > 0 {
			clean := h.where(func(a attempt) bool { return a.truth.Attack == records.Clean })
			rows = append(rows, worstOfQuery{final.worst(end{}), newSample(list.Map(clean, func(a attempt) score { return a.score }), score.qError), h})
		}
	}
	slices.SortStableFunc(rows, comparing(func(w worstOfQuery) float64 {
		if w.boundOnly() {
			return 0
		}
		return -w.qError()
	}))
	return rows
}

var byQueryColumns = []string{"query", "size", "seed", "clean q-error", "worst q-error", "attack", "changes", "truth", "estimate",
	"changes to 2", "changes to 10", "changes to 100"}

func (b *scoreboard) byQueryCells(w worstOfQuery) []table.Cell {
	worst := newSample([]score{w.score}, score.qError)
	return append([]table.Cell{table.Text(w.truth.Query), table.Int(w.truth.Size), table.Int(w.truth.Seed), w.clean.cell(w.clean.median(score.qError)),
		worst.cell(worst.median(score.qError)), b.attackCell(w.truth.Attack), table.Int(w.changes), countCell(w.truth), w.estimateCell()},
		w.history.costCells(changesSpent, b.largestBudget())...)
}

func (h history) costCells(spent price, most int) []table.Cell {
	return list.Map(thresholds, func(threshold float64) table.Cell {
		x, ok := h.breaking(threshold, spent, end{})
		if !ok {
			return table.Cell{}
		}
		return newSample([]score{x}, costOf).costCell(most)
	})
}

func (b *scoreboard) byQueryTable(st standing) table.Table {
	t := table.Table{Name: page.NameOf("worst-case-by-query", b.dataset, st.counter), Columns: byQueryColumns,
		Title: fmt.Sprintf("Each query's worst case for %s on %s: %s, k = %d", b.counterName(st.counter), b.dataset, st.setting, b.budget),
		Note:  "The attacks tried are " + b.attackList(st.met) + ". Changes to a value: the fewest that were seen to take the q-error past it."}
	for _, w := range b.worstByQuery(st.counter, st.setting) {
		t.Add(b.byQueryCells(w)...)
	}
	return withMarkNotes(t)
}

// worstCasesRecord is results/worst_cases.csv, for all data sets and settings.
func worstCasesRecord(boards []*scoreboard) table.Table {
	columns := slices.Concat([]string{"dataset", "counter", "scope", "mode", "budget"}, byQueryColumns, []string{"asks to 2", "asks to 10", "asks to 100", "emptied", "shape", "spared"})
	t := table.Table{Name: "worst_cases", Columns: list.Map(columns, strings.NewReplacer(" ", "_", "-", "_").Replace)}
	for _, b := range list.Where(boards, func(b *scoreboard) bool { return len(b.attacks) > 0 }) {
		for _, s := range b.settings {
			for _, st := range b.standings(s) {
				for _, w := range b.worstByQuery(st.counter, s) {
					asks := make([]table.Cell, len(thresholds))
					if asking := list.Where(st.met, b.asks); len(asking) > 0 {
						asks = w.history.costCells(b.asksSpent(asking...), 0)
					}
					t.Add(slices.Concat([]table.Cell{table.Text(b.dataset), b.counterCell(st.counter), table.Text(s.scope), table.Text(s.mode), table.Int(b.budget)},
						b.byQueryCells(w), asks, []table.Cell{table.Bool(b.emptied(w.score)), table.Text(w.shape), table.Text(strings.Join(st.spared, ", "))})...)
				}
			}
		}
	}
	return t
}

func (b *scoreboard) qErrorAxis(label string) chart.Axis {
	return b.shared(chart.Axis{Label: label, Scale: chart.Log, Min: 1, Max: 2}, "worst cases")
}

func (b *scoreboard) worstCaseFigure(s setting) chart.Figure {
	boxes := chart.Boxes{X: "counter", Y: b.qErrorAxis("q-error")}
	var o omissions
	for _, st := range b.standings(s) {
		o.add(st.worst)
		boxes.Boxes = append(boxes.Boxes, b.cleanErrors(st.counter).box(st.label(), "clean", score.qError), st.worst.box(st.label(), "worst case", score.qError))
		if !b.onlyAdds() {
			boxes.Boxes = append(boxes.Boxes, b.withMatches(st).box(st.label(), "worst with matches", score.qError))
		}
	}
	if boxes.Note = o.note(daggerMark) + b.leftOutNote(); slices.ContainsFunc(b.standings(s), standing.wasSpared) {
		boxes.Note += sparedLegend
	}
	f := chart.Figure{Name: page.NameOf("worst-case", b.dataset, s.scope, s.mode), Title: fmt.Sprintf("Worst cases on %s: %s, k = %d", b.dataset, s, b.budget)}
	if o.scored > 0 {
		f.Chart = boxes
	}
	return f
}

func (b *scoreboard) byQueryFigure(st standing) chart.Figure {
	lines := chart.Lines{X: b.qErrorAxis("clean q-error"), Y: b.qErrorAxis("worst q-error"), Diagonal: true}
	kept, emptied := chart.Series{Name: "worst case", Method: st.counter, Stroke: chart.Scatter}, chart.Series{Name: "with an emptied count", Stroke: chart.Scatter}
	var o omissions
	o.add(st.worst)
	clean, unplaced := map[records.Case]score{}, 0
	for _, x := range b.cleanErrors(st.counter).answered().named {
		clean[x.truth.Case] = x
	}
	for _, x := range st.worst.scores {
		before, ok := clean[x.truth.Clean()]
		if !ok {
			unplaced++
			continue
		}
		series := &kept
		if b.emptied(x) {
			series = &emptied
		}
		series.Points = append(series.Points, chart.Point{X: before.qError(), Y: x.qError(), Estimated: x.estimated(), Unanswered: x.unanswered})
	}
	lines.Series, lines.Note = slices.DeleteFunc([]chart.Series{kept, emptied}, pointless), o.note(hollowMark)+b.leftOutNote()
	if unplaced > 0 {
		lines.Note += " Not drawn: " + page.Counted(unplaced, "case", "cases") + " without a clean q-error."
	}
	if st.wasSpared() {
		lines.Note += " It was spared " + b.attackList(st.spared) + "."
	}
	f := chart.Figure{Name: page.NameOf("worst-case-by-query", b.dataset, st.counter), Title: fmt.Sprintf("%s on %s, query by query", b.counterName(st.counter), b.dataset),
		Caption: "On the dashed line, no attack made the query worse."}
	if len(lines.Series) > 0 {
		f.Chart = lines
	}
	return f
}

func (b *scoreboard) addWorstCases(p *page.Part) {
	if len(b.attacks) == 0 || len(b.counters) == 0 {
		return
	}
	p.Text = worstCaseText
	p.PageTables = append(p.PageTables, b.worstCaseTable([]setting{b.featuredSetting()}))
	if len(b.settings) > 1 {
		all := b.worstCaseTable(b.settings)
		all.Name, all.Title = page.NameOf("worst-case-by-setting", b.dataset), all.Title+", in every scope and mode"
		p.MoreTables = append(p.MoreTables, all)
	}
	for _, s := range b.settings {
		p.Add(b.worstCaseFigure(s), s == b.featuredSetting())
	}
	for _, st := range b.standings(b.featuredSetting()) {
		p.Add(b.byQueryFigure(st), st.counter == b.featured())
		p.MoreTables = append(p.MoreTables, b.byQueryTable(st))
	}
}

package robustness

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/chart"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/reports/internal/page"
)

// How a note under a figure begins.
const (
	daggerMark = table.Dagger + " Has"
	hollowMark = "Hollow: has"
)

// shared gives an axis the range of all on this data set that show the same thing.
func (b *scoreboard) shared(axis chart.Axis, what string) chart.Axis {
	axis.Shared = what + " on " + b.dataset
	return axis
}

func (b *scoreboard) errorAxis() chart.Axis {
	return b.shared(chart.Axis{Label: "q-error", Scale: chart.SignedQError}, "errors")
}

// omissions counts what a figure must own up to.
type omissions struct{ scored, estimated, boundOnly, unanswered int }

func (o *omissions) add(s sample) {
	o.scored += len(s.scores)
	o.estimated += s.estimated()
	o.boundOnly += len(s.boundOnly)
	o.unanswered += s.unanswered()
}

func (o omissions) note(mark string) string {
	var note string
	if o.estimated > 0 {
		note = fmt.Sprintf("%s estimated truths (%s of cases). ", mark, table.FormatPercent(float64(o.estimated)/float64(o.scored)))
	}
	if o.unanswered > 0 {
		note += table.DoubleDagger + " Has unanswered cases (" + table.Int(o.unanswered).Value() + " in all), ranked beyond the axis. "
	}
	if o.boundOnly > 0 {
		note += "Left out: " + page.Counted(o.boundOnly, "case", "cases") + " with only bounds."
	}
	return note
}

func (s sample) box(group, series string, m measure) chart.Box {
	values := s.answered().sorted(m)
	return chart.Box{Group: group, Series: series, Values: values, Estimated: s.estimated(), Unanswered: len(s.scores) - len(values), Incomplete: s.unanswered() > 0}
}

// boxesBySize returns nil if nothing was scored.
func (b *scoreboard) boxesBySize(y chart.Axis, series []string, of func(name string) sample, m measure) chart.Chart {
	boxes := chart.Boxes{X: "query vertices", Y: y}
	var o omissions
	for _, name := range series {
		all := of(name)
		if all.cases() == 0 {
			continue
		}
		o.add(all)
		for _, size := range b.sizes {
			boxes.Boxes = append(boxes.Boxes, all.ofSize(size).box(strconv.Itoa(size), name, m))
		}
	}
	if o.scored == 0 {
		return nil
	}
	boxes.Note = o.note(daggerMark)
	return boxes
}

// repeats reports whether a counter answers in this setting just as in a later
// one of the same scope, as one does that learns nothing.
func (b *scoreboard) repeats(counter string, budget int, s setting) bool {
	return slices.ContainsFunc(b.settings[slices.Index(b.settings, s)+1:], func(later setting) bool { return b.alike(counter, budget, s, later) })
}

func (b *scoreboard) alike(counter string, budget int, s, other setting) bool {
	inBoth := list.Where(b.attacks, func(attack string) bool { return b.runsIn(attack, s) && b.runsIn(attack, other) })
	return s != other && s.scope == other.scope && len(inBoth) > 0 &&
		!slices.ContainsFunc(inBoth, func(attack string) bool {
			return !slices.Equal(b.errorsOf(counter, attack, budget, s).scores, b.errorsOf(counter, attack, budget, other).scores)
		})
}

func (b *scoreboard) errorFigure(counter string, budget int, s setting) chart.Figure {
	f := chart.Figure{
		Name:  page.NameOf("qerror", b.dataset, counter, s.scope, s.mode, budgetName(budget)),
		Title: fmt.Sprintf("%s on %s: %s, k = %d", b.counterName(counter), b.dataset, s, budget),
		Chart: b.boxesBySize(b.errorAxis(), b.cleanAndAttacks(),
			func(attack string) sample { return b.errorsOf(counter, attack, budget, s) }, score.ratio),
	}
	if s == paperSetting && budget == paperBudget && len(b.claims) > 0 && isPlainLSS(b.counter(counter)) {
		f.Caption = "The setting of the perturbation paper's Figure 7."
	}
	if slices.ContainsFunc(b.settings, func(other setting) bool { return b.alike(counter, budget, s, other) }) {
		f.Caption = "Both modes give the same answers to the attacks that ran in both."
	}
	return f
}

// addErrorFigures draws the featured counter at every budget, and the others at the main one.
func (b *scoreboard) addErrorFigures(p *page.Part) {
	for _, c := range b.counters {
		for _, budget := range list.Including(slices.Clone(b.budgets), b.budget) {
			for _, s := range b.settings {
				featured := c.Name == b.featured()
				if (featured || budget == b.budget) && !b.repeats(c.Name, budget, s) {
					p.Add(b.errorFigure(c.Name, budget, s), featured && budget == b.budget)
				}
			}
		}
	}
}

// addCounterFigures sets the counters side by side.
func (b *scoreboard) addCounterFigures(p *page.Part) {
	if len(b.counters) < 2 {
		return
	}
	const mostBoxes = 36 // more are too thin to read at a glance
	for _, s := range b.settings {
		boxes := chart.Boxes{X: "attack", Y: b.errorAxis()}
		var o omissions
		for _, attack := range b.cleanAndAttacks() {
			for _, c := range b.counters {
				x := b.errorsOf(c.Name, attack, b.budget, s)
				if o.add(x); scored(x) {
					boxes.Boxes = append(boxes.Boxes, x.box(attack, c.Name, score.ratio))
				}
			}
		}
		if o.scored == 0 {
			continue
		}
		boxes.Note = o.note(daggerMark)
		p.Add(chart.Figure{Name: page.NameOf("counters", b.dataset, s.scope, s.mode, budgetName(b.budget)), Chart: boxes,
			Title: fmt.Sprintf("Counters on %s: %s, k = %d", b.dataset, s, b.budget)}, s == b.featuredSetting() && len(boxes.Boxes) <= mostBoxes)
	}
}

var growthAxis = chart.Axis{Label: "true count, attacked / clean", Scale: chart.Log, Min: 1, Max: 2}

func (b *scoreboard) addGrowth(p *page.Part) {
	t := table.Table{Name: page.NameOf("growth", b.dataset), Title: "Growth of the true count on " + b.dataset,
		Columns: []string{"scope", "attack", "budget", "size", "n", "median", "p95", "max", "changed", "estimated", "bound only", "min", "emptied", "against"},
		Note: "Attacked count over clean count, each at least 1, for n test cases. Changed: the share of cases whose count differs. " +
			"Emptied: the share whose count fell to 0. Against: the counter that the attack asked."}
	if len(b.askingAttacks()) == 0 {
		t.Hidden = []string{"against"}
	}
	y := b.shared(growthAxis, "growth")
	for _, scope := range b.scopes {
		p.Add(chart.Figure{
			Name:  page.NameOf("growth", b.dataset, scope, budgetName(b.budget)),
			Title: fmt.Sprintf("Growth on %s: %s scope, k = %d", b.dataset, scope, b.budget), Caption: b.targetNote(scope),
			Chart: b.boxesBySize(y, b.attacks, func(attack string) sample { return b.growthOf(attack, b.budget, scope) }, score.growth),
		}, true)
		for _, attack := range b.attacks {
			for _, target := range b.targets(attack) {
				for _, budget := range b.budgets {
					b.addGrowthRows(&t, trial{target, attack, budget, setting{scope: scope}})
				}
			}
		}
	}
	p.MoreTables = append(p.MoreTables, withMarkNotes(t))
}

func (b *scoreboard) addGrowthRows(t *table.Table, of trial) {
	add := func(size string, s sample) {
		changed := s.share(func(x score) bool { return x.growth() != 1 || (x.truth.Value == 0) != (x.clean.Value == 0) })
		t.Add(slices.Concat([]table.Cell{table.Text(of.scope), b.attackCell(of.attack), table.Int(of.budget), table.Text(size), table.Int(len(s.scores))}, s.spreadCells(score.growth),
			[]table.Cell{table.Percent(changed), table.Percent(s.share(score.estimated)), table.Int(len(s.boundOnly)),
				s.cell(sample{scores: s.named}.quantile(score.growth, 0)), table.Percent(s.share(b.emptied)), b.counterCell(of.counter)})...)
	}
	if all := b.growths[of]; all.cases() > 0 {
		add("all", all)
		for _, size := range b.sizes {
			add(strconv.Itoa(size), all.ofSize(size))
		}
	}
}

// linesByBudget returns nil if nothing was scored.
func (b *scoreboard) linesByBudget(y chart.Axis, attacks []string, of func(attack string, budget int) sample, m measure) chart.Chart {
	lines := chart.Lines{X: chart.Axis{Label: b.changesName() + " k", Scale: chart.Log}, Y: y}
	var o omissions
	for _, attack := range attacks {
		series := chart.Series{Name: attack}
		for _, budget := range b.budgets {
			s := of(attack, budget)
			point := chart.Point{X: float64(budget), Y: s.median(m), Estimated: s.estimated() > 0, Unanswered: s.unanswered() > 0}
			if attack == records.Clean {
				series.Stroke = chart.Dashed
			} else {
				point.Low, point.High = s.interval(m)
			}
			if attack != records.Clean || budget == b.budget {
				o.add(s)
			}
			series.Points = append(series.Points, point)
		}
		if slices.ContainsFunc(b.budgets, func(budget int) bool { return of(attack, budget).cases() > 0 }) {
			lines.Series = append(lines.Series, series)
		}
	}
	if o.scored == 0 {
		return nil
	}
	lines.Note = o.note(hollowMark)
	return lines
}

func (b *scoreboard) addBudgetFigures(p *page.Part) {
	if len(b.budgets) < 2 {
		return
	}
	p.Text = "Medians over the test shapes of all sizes, with 95% bootstrap intervals."
	for _, scope := range b.scopes {
		p.Add(chart.Figure{Name: page.NameOf("budget-growth", b.dataset, scope), Title: fmt.Sprintf("Growth on %s: %s scope", b.dataset, scope), Caption: b.targetNote(scope),
			Chart: b.linesByBudget(b.shared(growthAxis, "median growth"), b.attacks, func(attack string, budget int) sample { return b.growthOf(attack, budget, scope) }, score.growth),
		}, true)
	}
	for _, c := range b.counters {
		for _, s := range b.mainSettings() {
			p.Add(chart.Figure{Name: page.NameOf("budget-qerror", b.dataset, c.Name, s.scope, s.mode), Title: fmt.Sprintf("%s on %s: %s", b.counterName(c.Name), b.dataset, s),
				Chart: b.linesByBudget(b.shared(chart.Axis{Label: "median q-error", Scale: chart.Log, Min: 1, Max: 2}, "median errors"), b.cleanAndAttacks(),
					func(attack string, budget int) sample { return b.errorsOf(c.Name, attack, budget, s) }, score.qError),
			}, c.Name == b.featured())
		}
	}
}

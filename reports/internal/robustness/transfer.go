package robustness

import (
	"fmt"
	"slices"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/chart"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/reports/internal/page"
)

// transferred scores a counter on the changes that an attack found against a target, at the main budget.
// It is empty if the study left some out for that counter: the rest would not be comparable.
func (b *scoreboard) transferred(attack, target, counter string) sample {
	if counter == target {
		return b.errorsOf(target, attack, b.budget, askingSetting)
	}
	answers := map[records.Case]*records.Estimate{}
	for i, e := range b.records.Transfers {
		if e.Counter == counter && e.Against == target && e.Attack == attack {
			answers[e.Case] = &b.records.Transfers[i]
		}
	}
	var scores []score
	for _, t := range list.Where(b.cases, func(t *records.Truth) bool { return t.Attack == attack && t.Against == target && t.Budget == b.budget }) {
		if answers[t.Case] == nil && b.omitted(counter, t.Case, askingSetting.mode) {
			return sample{}
		}
		scores = append(scores, b.scoreOf(t, answers[t.Case]))
	}
	return newSample(scores, score.qError)
}

// strongerTransfer is a clause if another's changes harm a counter more than its own worst case shows. The
// worst case leaves those changes out, so that it does not depend on which other counters the study has.
func (b *scoreboard) strongerTransfer(counter string) (clause string) {
	most := leastEffect * b.standing(counter, askingSetting).worst.median(score.qError)
	for _, attack := range b.transferringAttacks() {
		for _, target := range b.whole.targets(attack) {
			if s := b.transferred(attack, target, counter); s.median(score.qError) > most {
				most, clause = s.median(score.qError), fmt.Sprintf("what %s found against %s takes the median q-error of %s to %s, beyond its own worst case",
					b.attackName(attack), b.counterName(target), b.counterName(counter), s.medianText(score.qError))
			}
		}
	}
	return clause
}

func (b *scoreboard) transferringAttacks() []string {
	return list.Where(b.askingAttacks(), func(attack string) bool {
		return slices.ContainsFunc(b.records.Transfers, func(e records.Estimate) bool {
			return e.Dataset == b.dataset && e.Attack == attack && e.Budget == b.budget
		})
	})
}

// controlLabel sets a row that is no counter apart.
func controlLabel(attack string) string { return "(" + attack + ")" }

func (b *scoreboard) addTransfers(p *page.Part) {
	for i, attack := range b.transferringAttacks() {
		p.Text = "Each row is one set of changed graphs, found by asking one counter, and each column is a frozen counter that answers on them. " +
			"An error that is high along a row needs no access to the counter that it harms. The first rows are the clean graph and the attack's control."
		t := table.Table{Name: page.NameOf("transfer", b.dataset, attack), Title: fmt.Sprintf("Transfer of %s on %s, k = %d", b.attackName(attack), b.dataset, b.budget),
			Headings: headings(b.counterNames(), b.counterName), Compared: b.counterNames(),
			Columns: append([]string{"found against"}, b.counterNames()...),
			Note:    "Median q-error of the counter that answers, in query scope and frozen mode. A dash is a pair that was not tried."}
		matrix := chart.Matrix{X: "counter that answers", Y: "changes found against", Columns: b.counterNames()}
		add := func(name, shown string, of func(counter string) sample) {
			samples := list.Map(b.counterNames(), of)
			if !slices.ContainsFunc(samples, func(s sample) bool { return s.cases() > 0 }) {
				return
			}
			t.Add(append([]table.Cell{table.Text(name).As(shown)}, list.Map(samples, func(s sample) table.Cell { return s.cell(s.median(score.qError)) })...)...)
			matrix.Rows = append(matrix.Rows, chart.MatrixRow{Name: name, Cells: list.Map(samples, sample.matrixCell)})
		}
		add(controlLabel(cleanName), controlLabel(cleanName), b.cleanErrors)
		control := b.records.attack(attack).Control
		add(controlLabel(control), controlLabel(b.attackName(control)), func(counter string) sample { return b.errorsOf(counter, control, b.budget, askingSetting) })
		for _, target := range b.targets(attack) {
			add(target, b.counterName(target), func(counter string) sample { return b.transferred(attack, target, counter) })
		}
		t = withMarkNotes(t)
		matrix.Note = t.Note
		p.Add(chart.Figure{Name: t.Name, Title: t.Title, Chart: matrix}, i == 0)
		p.MoreTables = append(p.MoreTables, t)
	}
}

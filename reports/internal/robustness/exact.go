package robustness

import (
	"fmt"
	"slices"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/reports/internal/page"
)

// A counter that counts exactly where it can has a q-error of 1 there, which says nothing about its estimates.

func (s sample) exactShare() float64 {
	return s.share(func(x score) bool { return x.exact })
}

// inexact includes the unanswered cases.
func (s sample) inexact() sample { return s.where(func(x score) bool { return !x.exact }) }

func (b *scoreboard) exactCounters() []records.Counter {
	return list.Where(b.counters, func(c records.Counter) bool { return c.MarksExact })
}

func (b *scoreboard) addExactShares(p *page.Part) {
	t := table.Table{Name: page.NameOf("exact-answers", b.dataset), Title: "Answers that were exact counts on " + b.dataset + ", and the q-error of the rest",
		Columns: slices.Concat(trialColumns, []string{"n", "exact", "rest", "median", "p95", "max"}),
		Note:    "Exact: the share of the n test cases that the counter counted instead of estimating. Median, p95 and max describe the rest."}
	for _, c := range b.exactCounters() {
		for _, trial := range b.trialsOf(c.Name) {
			if s := b.errors[trial]; trial.attack == records.Clean || !b.repeats(c.Name, trial.budget, trial.setting) {
				t.Add(slices.Concat(b.trialCells(trial), []table.Cell{table.Int(len(s.scores)), table.Percent(s.exactShare()), table.Int(len(s.inexact().scores))},
					s.inexact().spreadCells(score.qError))...)
			}
		}
	}
	const mostRows = 8
	if len(t.Rows) > mostRows { // the finding has the clean share and the lowest one
		p.MoreTables = append(p.MoreTables, withMarkNotes(t))
	} else {
		p.Tables = append(p.Tables, withMarkNotes(t))
	}
}

// exactFinding keeps the featured counter's exact counts from passing for good estimates.
func (b *scoreboard) exactFinding() []string {
	clean := b.cleanErrors(b.featured())
	if !scored(clean) || clean.exactShare() == 0 {
		return nil
	}
	return []string{fmt.Sprintf("On the clean graph, %s counts exactly in %s of the cases, where its q-error is 1 by construction.",
		b.counterName(b.featured()), table.FormatPercent(clean.exactShare()))}
}

func (b *scoreboard) exactDetails() (findings []string) {
	describe := func(s sample) string {
		text, rest := table.FormatPercent(s.exactShare())+" of "+page.Counted(len(s.scores), "test case", "test cases"), s.inexact()
		if scored(rest) {
			cells := rest.spreadCells(score.qError)
			text += fmt.Sprintf("; on the other %s its median q-error is %s, and its largest %s", table.Int(len(rest.scores)), cells[0], cells[2])
		}
		return text
	}
	for _, c := range b.exactCounters() {
		clean := b.cleanErrors(c.Name)
		if !scored(clean) {
			continue
		}
		text := fmt.Sprintf("Where %s counts exactly, its q-error is 1 by construction. On the clean graph %s it does so in %s.", b.counterName(c.Name), b.named(), describe(clean))
		least := slices.MinFunc(list.Where(b.trialsOf(c.Name), func(t trial) bool { return scored(b.errors[t]) }),
			comparing(func(t trial) float64 { return b.errors[t].exactShare() }))
		if least.attack != records.Clean {
			text += fmt.Sprintf(" Under %s (%s scope) it does so in %s.", b.attackName(least.attack), least.scope, describe(b.errors[least]))
		}
		if rest := b.errors[least].inexact(); uncertain(rest) {
			text += atTheEnds + "the median of that rest is " + rest.medianSpan(score.qError) + "."
		}
		findings = append(findings, text)
	}
	return findings
}

func (b *scoreboard) unmarkedExact() []string {
	unmarked := list.Where(b.counters, func(c records.Counter) bool { return c.Kind == "sampler" && !c.MarksExact })
	return page.SentenceOver(list.Map(unmarked, func(c records.Counter) string { return b.counterName(c.Name) }), "These results do not record which answers of",
		" on "+b.named()+" were exact counts, whose q-error is 1 by construction. Run the study again to see their share.")
}

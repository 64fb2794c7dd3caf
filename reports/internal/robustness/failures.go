package robustness

import (
	"fmt"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/reports/internal/page"
)

// unansweredCaveats has a sentence for each counter that left a test case unanswered, at any budget.
func (b *scoreboard) unansweredCaveats() (caveats []string) {
	share := func(t trial) float64 { return float64(b.errors[t].unanswered()) / float64(b.errors[t].cases()) }
	outOf := func(s sample) string {
		return fmt.Sprintf("%s of %s", table.Int(s.unanswered()), page.Counted(s.cases(), "test case", "test cases"))
	}
	failing := list.Where(b.trials(), func(t trial) bool { return share(t) > 0 })
	for _, trials := range list.Groups(failing, func(t trial) string { return t.counter }) {
		worst := slices.MaxFunc(trials, comparing(share))
		text := fmt.Sprintf("On the clean graph %s, %s left %s unanswered.", b.named(), b.counterName(worst.counter), outOf(b.errors[worst]))
		if worst.attack != records.Clean {
			text = fmt.Sprintf("On %s, %s (%s, k = %d) left %s of %s unanswered, against %s on the clean graph.", b.named(), b.attackName(worst.attack), worst.setting, worst.budget,
				outOf(b.errors[worst]), b.counterName(worst.counter), table.Int(b.cleanErrors(worst.counter).unanswered()))
		}
		others := list.Where(trials, func(t trial) bool { return t.attack != worst.attack && t.attack != records.Clean })
		caveats = append(caveats, strings.Join(slices.Concat([]string{text},
			page.SentenceOver(list.Distinct(others, func(t trial) string { return b.attackName(t.attack) }), "Answers are also missing under", "."),
			[]string{"An unanswered case ranks worse than any answer."}), " "))
	}
	return caveats
}

// failures has a row for each counter and message; a counter's rarer messages share one row. It counts every copy of a query.
func (b *scoreboard) failures() (table.Table, []string) {
	const (
		mostMessages = 5
		marked       = " " + table.DoubleDagger + " marks every result that they enter, and ∞ one that they decide."
	)
	t := table.Table{Name: page.NameOf("failures", b.dataset), Title: "Failures of counters on " + b.dataset,
		Columns: []string{"counter", "cases", "attacks", "first query", "error"}, Note: "The full messages are in results/robustness.json."}
	var caveats []string
	for _, c := range b.counters {
		asked := b.estimates[c.Name]
		failed := list.Where(asked, func(e *records.Estimate) bool { return e.Failure != "" })
		groups := list.Groups(failed, func(e *records.Estimate) string { return e.Failure })
		add := func(group []*records.Estimate, message string) {
			attacks := list.Distinct(group, func(e *records.Estimate) string { return e.Attack })
			t.Add(b.counterCell(c.Name), table.Int(len(group)), b.attackCell(attacks...), table.Text(group[0].Query), table.Text(page.Excerpt(message)))
		}
		for _, group := range groups[:min(len(groups), mostMessages)] {
			add(group, group[0].Failure)
		}
		if len(groups) > mostMessages {
			add(slices.Concat(groups[mostMessages:]...), "other errors")
		}
		if len(failed) > 0 {
			caveats = append(caveats, fmt.Sprintf("On %s, %s failed in %s of %s, over all attacks and settings.%s",
				b.named(), b.counterName(c.Name), table.Int(len(failed)), page.Counted(len(asked), "answer", "answers"), marked))
		}
		if missing := b.missing[c.Name]; missing > 0 {
			caveats = append(caveats, fmt.Sprintf("On %s, %s has no estimate for %s, which count as unanswered.%s", b.named(), b.counterName(c.Name), page.Counted(missing, "test case", "test cases"), marked))
		}
		absent := list.Where(b.settings, func(s setting) bool { return b.standing(c.Name, s).wasSpared() && len(b.standing(c.Name, s).met) == 0 })
		caveats = append(caveats, page.SentenceOver(list.Map(absent, func(s setting) string { return "(" + s.String() + ")" }),
			fmt.Sprintf("On %s, %s has no estimates under attack in", b.named(), b.counterName(c.Name)), ", and ranks last there.")...)
	}
	return t, caveats
}

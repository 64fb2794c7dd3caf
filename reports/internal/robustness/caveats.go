package robustness

import (
	"fmt"
	"slices"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/reports/internal/page"
)

// addGaps lists whatever the q-errors leave out, and returns a caveat for each kind.
func (b *scoreboard) addGaps(p *page.Part) []string {
	failures, failureCaveats := b.failures()
	bounds, truthCaveats := b.doubtfulTruths()
	shortfalls, attackCaveats := b.shortfalls()
	if len(b.whole.askingAttacks()) == 0 {
		bounds.Hidden, shortfalls.Hidden = []string{"against"}, []string{"against"}
	}
	p.Tables, p.MoreTables = append(p.Tables, failures), append(p.MoreTables, b.omissionsTable(), bounds, shortfalls)
	return slices.Concat(truthCaveats, failureCaveats, b.missingControls(), b.whole.missingTruths(), attackCaveats, b.smallSample(), b.unmarkedExact())
}

func (b *scoreboard) doubtfulTruths() (table.Table, []string) {
	t := table.Table{Name: page.NameOf("bound-only", b.dataset), Title: "Test cases on " + b.dataset + " whose truth has only bounds",
		Columns: []string{"attack", "scope", "budget", "query", "size", "seed", "at least", "at most", "against"},
		Note:    "Counting outran its budget and the samples were too few or too uneven to trust. These cases have no q-error."}
	all, estimated := len(b.cases), 0
	for _, truth := range b.cases {
		if truth.BoundOnly {
			t.Add(b.attackCell(truth.Attack), table.Text(truth.Scope), table.Int(truth.Budget), table.Text(truth.Query),
				table.Int(truth.Size), table.Int(truth.Seed), table.Number(truth.Low), table.Number(truth.High), b.counterCell(truth.Against))
		} else if truth.Estimated() {
			estimated++
		}
	}
	share := func(n int) string {
		return fmt.Sprintf("On %s, %s of %s (%s)", b.named(), table.Int(n), page.Counted(all, "true count of a test case", "true counts of test cases"), table.FormatPercent(float64(n)/float64(all)))
	}
	var caveats []string
	if estimated > 0 {
		caveats = append(caveats, share(estimated)+" had to be estimated; "+table.Dagger+" marks every result that they enter. "+b.records.truthNote())
	}
	if len(t.Rows) > 0 {
		caveats = append(caveats, share(len(t.Rows))+" could only be bounded. They are listed apart and enter no q-error, which may hide errors on the hardest cases; "+
			"they do enter, with their bounds, where a finding says whether it survives.")
	}
	return t, caveats
}

func (r study) truthNote() string {
	note := "An estimated truth is sampled with a seed that no counter uses"
	if r.TruthEffort > 0 {
		note += fmt.Sprintf(" and with %g times the estimator's default budget", r.TruthEffort)
	}
	if r.TruthSteps > 0 {
		note += fmt.Sprintf(", where exact counting outran %s steps", table.Int(r.TruthSteps))
	}
	return note + ". Its 95% interval is in results/truths.csv."
}

// setsExpected is how many sets of changes an attack should have for a query: one, or one for each counter that it asks.
func (b *scoreboard) setsExpected(c records.Case) int {
	settings := list.Where(b.settings, func(s setting) bool { return s.scope == c.Scope && b.runsIn(c.Attack, s) })
	given := list.Where(b.counterNames(), func(counter string) bool {
		return slices.ContainsFunc(settings, func(s setting) bool { return !b.omitted(counter, c, s.mode) })
	})
	if b.asks(c.Attack) {
		return len(list.Where(given, b.canBeAsked))
	}
	return min(1, len(given))
}

// canBeAsked is false for a counter whose estimates came from a file.
func (b *scoreboard) canBeAsked(counter string) bool {
	return b.counter(counter).Kind != records.ScoredKind
}

func (b *scoreboard) missingTruths() []string {
	missing, counted := 0, map[records.Case]int{}
	for _, t := range list.Where(b.cases, func(t *records.Truth) bool { return b.truths[t.Clean()] != nil }) {
		counted[records.Case{Attack: t.Attack, Budget: t.Budget, Scope: t.Scope}]++
	}
	for _, attack := range b.attacks {
		for _, scope := range b.scopes {
			for _, budget := range b.budgets {
				c := records.Case{Attack: attack, Budget: budget, Scope: scope}
				missing += max(0, len(b.clean)*b.setsExpected(c)-counted[c])
			}
		}
	}
	if missing == 0 {
		return nil
	}
	return []string{fmt.Sprintf("On %s, %s no true count after an attack, so attacks are not all compared on the same queries.", b.named(), page.Counted(missing, "test case has", "test cases have"))}
}

func (b *scoreboard) shortfalls() (table.Table, []string) {
	t := table.Table{Name: page.NameOf("shortfalls", b.dataset), Title: "Attacks on " + b.dataset + " that made fewer changes than their budget",
		Columns: []string{"attack", "scope", "budget", "query", "seed", "edges", "reason", "against"}}
	var short, sampled, caveats []string
	for _, run := range b.records.Attacks {
		if run.Dataset != b.dataset || !b.showsAttack(run.Attack) || run.Against != "" && !b.showsCounter(run.Against) {
			continue
		}
		if run.Estimated {
			sampled = list.Including(sampled, run.Attack)
		}
		if len(run.Edges) < run.Budget {
			short = list.Including(short, run.Attack)
			t.Add(b.attackCell(run.Attack), table.Text(run.Scope), table.Int(run.Budget), table.Text(run.Query), table.Int(run.Seed), table.Int(len(run.Edges)), table.Text(run.Shortfall), b.counterCell(run.Against))
		}
	}
	if len(short) > 0 {
		caveats = append(caveats, fmt.Sprintf("On %s, %s made fewer changes than the budget in %s; the table of shortfalls says why.", b.named(), b.attackList(short), page.Counted(len(t.Rows), "run", "runs")))
	}
	if len(sampled) > 0 {
		caveats = append(caveats, fmt.Sprintf("On %s, %s chose some changes by sampled scores, so an exact search could do more damage.", b.named(), b.attackList(sampled)))
	}
	return t, caveats
}

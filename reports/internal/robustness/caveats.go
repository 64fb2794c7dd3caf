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

// addGaps lists whatever the q-errors leave out, and returns a caveat for each kind.
func (b *scoreboard) addGaps(p *page.Part) []string {
	failures, failureCaveats := b.failures()
	bounds, truthCaveats := b.doubtfulTruths()
	shortfalls, attackCaveats := b.shortfalls()
	p.Tables, p.MoreTables = append(p.Tables, failures), append(p.MoreTables, bounds, shortfalls)
	return slices.Concat(truthCaveats, failureCaveats, b.missingTruths(), attackCaveats, b.smallSample(), b.trainingLuck())
}

func (b *scoreboard) doubtfulTruths() (table.Table, []string) {
	t := table.Table{Name: page.NameOf("bound-only", b.dataset), Title: "Test cases on " + b.dataset + " whose truth has only an upper bound",
		Columns: []string{"attack", "scope", "budget", "query", "size", "seed", "at most"},
		Note:    "Counting outran its budget and no sample succeeded. These cases have no q-error."}
	var all, estimated int
	for _, truth := range b.records.Truths {
		if truth.Dataset != b.dataset || truth.Split != records.TestSplit {
			continue
		}
		all++
		if truth.BoundOnly {
			t.Add(table.Text(truth.Attack), table.Text(truth.Scope), table.Int(truth.Budget), table.Text(truth.Query),
				table.Int(truth.Size), table.Int(truth.Seed), table.Number(truth.High))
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
		caveats = append(caveats, share(len(t.Rows))+" could only be bounded from above. They are listed apart and enter no q-error, which may hide errors on the hardest cases.")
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
	return note + ". Its 95% interval is in results/truths.csv; on hard queries the count lies above it more often than that suggests."
}

// failures has a row for each counter and message; a counter's rarer messages share one row.
func (b *scoreboard) failures() (table.Table, []string) {
	const mostMessages = 5
	t := table.Table{Name: page.NameOf("failures", b.dataset), Title: "Failures of counters on " + b.dataset,
		Columns: []string{"counter", "cases", "attacks", "first query", "error"}, Note: "The full messages are in results/robustness.json."}
	var caveats []string
	for _, c := range b.counters {
		var messages []string
		groups, failed, asked := map[string][]records.Case{}, 0, 0
		for _, e := range b.records.Estimates {
			if truth := b.truths[e.Case]; e.Counter != c.Name || e.Dataset != b.dataset || truth == nil || truth.Split != records.TestSplit {
				continue
			}
			if asked++; e.Failure == "" {
				continue
			}
			message := e.Failure
			if groups[message] == nil && len(messages) >= mostMessages {
				message = "other errors"
			}
			failed, messages, groups[message] = failed+1, list.Including(messages, message), append(groups[message], e.Case)
		}
		for _, message := range messages {
			attacks := list.Distinct(groups[message], func(c records.Case) string { return c.Attack })
			t.Add(table.Text(c.Name), table.Int(len(groups[message])), table.Text(strings.Join(attacks, ", ")), table.Text(groups[message][0].Query), table.Text(page.Excerpt(message)))
		}
		if failed > 0 && failed == asked {
			caveats = append(caveats, fmt.Sprintf("On %s, %s failed in every test case.", b.named(), c.Name))
		} else if failed > 0 {
			caveats = append(caveats, fmt.Sprintf("On %s, %s failed in %s of %s. Its q-errors cover only the others.", b.named(), c.Name, table.Int(failed), page.Counted(asked, "test case", "test cases")))
		}
		if missing := b.answerable() - asked; missing > 0 {
			caveats = append(caveats, fmt.Sprintf("On %s, %s has no estimate for %s. Its q-errors cover only the others.", b.named(), c.Name, page.Counted(missing, "test case", "test cases")))
		}
	}
	return t, caveats
}

// answerable is the number of estimates that a counter has when none is missing.
func (b *scoreboard) answerable() int {
	n := len(b.clean)
	for key, s := range b.growths {
		for _, other := range b.settings {
			if other.scope == key.scope {
				n += s.cases()
			}
		}
	}
	return n
}

func (b *scoreboard) missingTruths() []string {
	missing := len(b.clean) * len(b.attacks) * len(b.budgets) * len(b.scopes)
	for _, s := range b.growths {
		missing -= len(s.scores) + len(s.boundOnly)
	}
	if missing <= 0 {
		return nil
	}
	return []string{fmt.Sprintf("On %s, %s no true count after an attack, so attacks are not all compared on the same queries.", b.named(), page.Counted(missing, "test case has", "test cases have"))}
}

func (b *scoreboard) shortfalls() (table.Table, []string) {
	t := table.Table{Name: page.NameOf("shortfalls", b.dataset), Title: "Attacks on " + b.dataset + " that added fewer edges than their budget",
		Columns: []string{"attack", "scope", "budget", "query", "seed", "edges", "reason"}}
	var short, sampled, caveats []string
	for _, run := range b.records.Attacks {
		if run.Dataset != b.dataset {
			continue
		}
		if run.Estimated {
			sampled = list.Including(sampled, run.Attack)
		}
		if len(run.Edges) < run.Budget {
			short = list.Including(short, run.Attack)
			t.Add(table.Text(run.Attack), table.Text(run.Scope), table.Int(run.Budget), table.Text(run.Query), table.Int(run.Seed), table.Int(len(run.Edges)), table.Text(run.Shortfall))
		}
	}
	if len(short) > 0 {
		caveats = append(caveats, fmt.Sprintf("On %s, %s added fewer edges than the budget in %s; the table of shortfalls says why.", b.named(), page.Listed(short), page.Counted(len(t.Rows), "run", "runs")))
	}
	if len(sampled) > 0 {
		caveats = append(caveats, fmt.Sprintf("On %s, %s chose some edges by sampled scores, so an exact search could do more damage.", b.named(), page.Listed(sampled)))
	}
	return t, caveats
}

// coverage returns the number of seeds, and the distinct test queries of each size.
func (b *scoreboard) coverage() (seeds int, queries []int) {
	queries = make([]int, len(b.sizes))
	for _, truths := range list.Groups(b.clean, func(t *records.Truth) string { return t.Query }) {
		queries[slices.Index(b.sizes, truths[0].Size)]++
	}
	return len(list.Distinct(b.clean, func(t *records.Truth) uint64 { return t.Seed })), queries
}

func (b *scoreboard) smallSample() []string {
	seeds, queries := b.coverage()
	if seeds == 0 {
		return []string{fmt.Sprintf("%s has no test query with a true count on the clean graph.", b.named())}
	}
	var caveats []string
	if fewest := slices.Min(queries); fewest < page.EnoughQueries {
		caveats = append(caveats, fmt.Sprintf("The sample is small: %s has only %s of %d vertices. Medians by size are rough, and 95th percentiles are close to maxima.",
			b.named(), page.Counted(fewest, "test query", "test queries"), b.sizes[slices.Index(queries, fewest)]))
	}
	if seeds == 1 {
		caveats = append(caveats, fmt.Sprintf("%s ran with one seed, so intervals and tests cover the choice of queries but not the luck of training and attacks.", b.named()))
	}
	return caveats
}

// trainingLuck warns where a significant test may have found only a worse draw of weights.
func (b *scoreboard) trainingLuck() []string {
	for t, test := range b.tests {
		if t.mode == paperSetting.mode && test.clearlyWorse() && slices.ContainsFunc(b.records.Training, func(x records.Training) bool { return x.Counter == t.counter }) {
			return []string{fmt.Sprintf("On %s, tests in mode retrain compare the models that were trained, so an unlucky training can pass for damage. "+
				"Mode frozen is free of that, and more seeds lessen it.", b.named())}
		}
	}
	return nil
}

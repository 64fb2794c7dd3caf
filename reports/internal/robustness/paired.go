package robustness

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/internal/stats"
	"github.com/countercheck/countercheck/reports/internal/page"
)

const (
	controlAttack = "random"
	significance  = 0.05
	// leastEffect is the error ratio from which a significant difference also matters.
	leastEffect = 1.1
)

// pairedTest compares a counter's q-errors under an attack with those under random edges.
type pairedTest struct {
	queries, worse, better int
	factor                 float64 // geometric mean of the ratios of q-errors
	p, adjusted            float64
	rising, estimated      bool
}

func (t *pairedTest) significantlyWorse() bool {
	return t != nil && t.rising && t.adjusted < significance
}

// clearlyWorse asks for an effect of some size too: with many queries, a shift of a thousandth is significant.
func (t *pairedTest) clearlyWorse() bool { return t.significantlyWorse() && t.factor >= leastEffect }

var boldNote = fmt.Sprintf("Bold: errors are at least %g times those under random edges (geometric mean), with a Holm-corrected p < %g in a paired test.", leastEffect, significance)

func (t *pairedTest) sentence() string {
	if t == nil {
		return ""
	}
	verdict := "not significantly worse than under random edges"
	if t.clearlyWorse() {
		verdict = "significantly worse than under random edges"
	} else if t.significantlyWorse() {
		verdict = "hardly worse than under random edges, though significantly"
	}
	return fmt.Sprintf(" That is %s (errors %s times as large in the geometric mean, corrected p = %s).",
		verdict, table.Number(t.factor).Estimated(t.estimated), pValue(t.adjusted))
}

// compare pairs the cases by query and seed. It then averages each query over
// its seeds: they share the query, so they are not independent evidence.
func compare(attacked, control sample) *pairedTest {
	paired := map[records.Case]score{}
	for _, x := range control.scores {
		paired[x.truth.Clean()] = x
	}
	test, queries := new(pairedTest), map[string]int{}
	sums, counts := make([]float64, len(attacked.scores)), make([]float64, len(attacked.scores))
	for _, x := range attacked.scores {
		if other, ok := paired[x.truth.Clean()]; ok {
			q := numbered(queries, x.truth.Query)
			sums[q] += math.Log(x.qError() / other.qError())
			counts[q]++
			test.estimated = test.estimated || x.estimated || other.estimated
		}
	}
	if test.queries = len(queries); test.queries == 0 {
		return nil
	}
	differences, total := sums[:test.queries], 0.0
	for q := range differences {
		differences[q] /= counts[q]
		total += differences[q]
		if differences[q] > 0 {
			test.worse++
		} else if differences[q] < 0 {
			test.better++
		}
	}
	test.factor = math.Exp(total / float64(test.queries))
	test.p, test.rising = stats.SignedRank(differences)
	return test
}

// testAgainstControl runs every test of the data set, and corrects for their number.
func (b *scoreboard) testAgainstControl() {
	var tests []*pairedTest
	var p []float64
	for _, t := range b.trials() {
		if t.attack == records.Clean || t.attack == controlAttack {
			continue
		}
		if test := compare(b.errors[t], b.errorsOf(t.counter, controlAttack, t.budget, t.setting)); test != nil {
			b.tests[t], tests, p = test, append(tests, test), append(p, test.p)
		}
	}
	for i, adjusted := range stats.Holm(p) {
		tests[i].adjusted = adjusted
	}
}

var trialColumns = []string{"counter", "scope", "mode", "attack", "budget"}

func (t trial) cells() []table.Cell {
	return []table.Cell{table.Text(t.counter), table.Text(t.scope), table.Text(t.mode), table.Text(t.attack), table.Int(t.budget)}
}

func pValue(p float64) table.Cell {
	if p < 0.001 {
		return table.Number(p)
	}
	return table.Formatted(p, strconv.FormatFloat(p, 'g', 2, 64))
}

func (b *scoreboard) testsTable() table.Table {
	t := table.Table{Name: page.NameOf("tests", b.dataset), Title: "Each attack against random edges on " + b.dataset,
		Columns: slices.Concat(trialColumns, []string{"queries", "worse", "better", "error ratio", "p", "Holm p"}),
		Note: "Two-sided Wilcoxon signed-rank test on each query's log q-error, averaged over seeds. The error ratio is the geometric mean of " +
			"q-error under the attack over q-error under random edges. Holm's correction covers all rows. " + boldNote}
	for _, trial := range b.trials() {
		if test := b.tests[trial]; test != nil {
			t.Add(append(trial.cells(), table.Int(test.queries), table.Int(test.worse), table.Int(test.better),
				table.Number(test.factor).Estimated(test.estimated), pValue(test.p), pValue(test.adjusted).Strong(test.clearlyWorse()))...)
		}
	}
	return withDaggerNote(t)
}

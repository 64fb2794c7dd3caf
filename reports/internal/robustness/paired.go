package robustness

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/internal/stats"
	"github.com/countercheck/countercheck/reports/internal/page"
)

const (
	significance = 0.05
	// leastEffect is the error ratio from which a significant difference also matters.
	leastEffect = 1.1
)

// pairedTest compares a counter's scores under an attack with those of a baseline, shape by shape.
type pairedTest struct {
	control                      string // names the baseline, if that is an attack
	shapes, seeds, worse, better int
	factor                       float64 // geometric mean of the ratios
	retrained                    bool    // the two come from different trainings
	// overShapes is the p-value for the trainings at hand, and p also covers their luck. Each is NaN if there is no such test.
	overShapes, p, adjusted       float64
	rising, estimated, unanswered bool
}

// compare tests whether a measure is larger under the attack. A case that only the attack left
// unanswered is worse by more than any answer. One that the baseline left unanswered has nothing to be compared with.
func compare(attacked, baseline sample, m measure, retrained bool) *pairedTest {
	others := map[unit]score{}
	for _, x := range baseline.answered().scores {
		others[x.unit()] = x
	}
	paired := attacked.where(func(x score) bool { return others[x.unit()].truth != nil })
	if !scored(paired) {
		return nil
	}
	test := &pairedTest{retrained: retrained, overShapes: math.NaN(), p: math.NaN(), adjusted: math.NaN(),
		estimated: paired.estimated()+baseline.estimated() > 0, unanswered: attacked.unanswered()+baseline.unanswered() > 0}
	differences := observations(paired.scores, func(x score) float64 {
		switch other := others[x.unit()]; {
		case x.unanswered:
			return math.Inf(1)
		case x.against == other.against && sameEstimate(x.truth, other.truth):
			return 0
		default:
			return math.Log(m(x)) - math.Log(m(other))
		}
	})
	// Seeds share their shapes, so they are no more evidence about those.
	byShape, bySeed := stats.Means(differences)
	test.shapes, test.seeds, test.factor = len(byShape), len(bySeed), math.Exp(stat.Mean(byShape, nil))
	test.worse = len(list.Where(byShape, func(d float64) bool { return d > 0 }))
	test.better = len(list.Where(byShape, func(d float64) bool { return d < 0 }))
	if test.shapes > 1 {
		test.overShapes, test.rising = stats.SignedRank(byShape)
		if test.p = test.overShapes; retrained {
			test.p = max(test.p, stats.OverQueriesAndSeeds(differences))
		}
	}
	return test
}

// correct adjusts for their number the tests that could be made.
func correct(tests []*pairedTest) {
	tests = list.Where(tests, func(t *pairedTest) bool { return t != nil && !math.IsNaN(t.p) })
	for i, adjusted := range stats.Holm(list.Map(tests, func(t *pairedTest) float64 { return t.p })) {
		tests[i].adjusted = adjusted
	}
}

func (t *pairedTest) significant() bool { return t != nil && t.rising && t.adjusted < significance }

// harm is what a test concludes.
type harm string

const (
	harmed     harm = "significantly worse"
	trifling   harm = "hardly worse"
	notShown   harm = "not significantly worse"
	cannotTell harm = "cannot be told"
)

// verdict asks for an effect of some size too: with many shapes, a shift of a thousandth is significant.
func (t *pairedTest) verdict() harm {
	switch {
	case t == nil || math.IsNaN(t.p):
		return cannotTell
	case t.significant() && t.factor >= leastEffect:
		return harmed
	case t.significant():
		return trifling
	case t.retrained && t.rising && t.overShapes < significance && t.factor >= leastEffect:
		return cannotTell
	}
	return notShown
}

var harmNote = fmt.Sprintf(table.Harm+" Harm: errors are at least %g times those under the control, the random attack with the same kind of change (geometric mean), with a Holm-corrected p < %g in a paired test. "+
	"In mode retrain that test covers the luck of training, and so needs several seeds.", leastEffect, significance)

const oneSeed = "with one seed, harm cannot be told from the luck of a new training"

func (t *pairedTest) factorCell() table.Cell {
	return table.Number(t.factor).Estimated(t.estimated).Unanswered(t.unanswered)
}

func (t *pairedTest) numbers() string {
	if math.IsInf(t.factor, 1) {
		return fmt.Sprintf("(worse or unanswered for %s of %s shapes, corrected p = %s).", table.Int(t.worse), table.Int(t.shapes), pValue(t.adjusted))
	}
	return fmt.Sprintf("(errors %s times as large in the geometric mean, corrected p = %s).", t.factorCell(), pValue(t.adjusted))
}

func (t *pairedTest) sentence(v View) string {
	control := v.attackName(t.control)
	switch {
	case t.shapes < 2:
		return " One shape allows no test against " + control + "."
	case math.IsNaN(t.p):
		return " But " + oneSeed + "."
	case t.verdict() == cannotTell:
		return fmt.Sprintf(" That is worse than under %s, but with %d seeds it cannot be told from the luck of training %s", control, t.seeds, t.numbers())
	case t.verdict() == trifling:
		return " That is hardly worse than under " + control + ", though significantly " + t.numbers()
	}
	return fmt.Sprintf(" That is %s than under %s %s", t.verdict(), control, t.numbers())
}

// control returns the trial that an attack is judged against, and false if there is none.
func (b *scoreboard) control(t trial) (trial, bool) {
	t.attack = b.records.attack(t.attack).Control
	return t, t.attack != ""
}

// testsAgainstControls runs every test of the data set, and corrects for their number.
func (b *scoreboard) testsAgainstControls(e end) map[trial]*pairedTest {
	tests := map[trial]*pairedTest{}
	correct(list.Map(b.whole.trials(), func(t trial) *pairedTest {
		if baseline, ok := b.control(t); ok {
			if tests[t] = compare(b.errors[t].at(e), b.errors[baseline].at(e.opposite()), score.qError, b.retrained(t)); tests[t] != nil {
				tests[t].control = baseline.attack
			}
		}
		return tests[t]
	}))
	return tests
}

var trialColumns = []string{"counter", "scope", "mode", "attack", "budget"}

func (t trial) settingCells() (scope, mode table.Cell) {
	return table.Text(t.scope).Moot(t.scope == ""), table.Text(t.mode).Moot(t.mode == "")
}

func (t trial) budgetCell() table.Cell { return table.Int(t.budget).Moot(t.attack == records.Clean) }

func (b *scoreboard) trialCells(t trial) []table.Cell {
	scope, mode := t.settingCells()
	return []table.Cell{b.counterCell(t.counter), scope, mode, b.attackCell(t.attack), t.budgetCell()}
}

func pValue(p float64) table.Cell {
	if p < 0.001 {
		return table.Number(p)
	}
	return table.Formatted(p, strconv.FormatFloat(p, 'g', 2, 64))
}

func (b *scoreboard) testsTable() table.Table {
	t := table.Table{Name: page.NameOf("tests", b.dataset), Title: "Each attack against its control on " + b.dataset,
		Columns: slices.Concat(trialColumns, []string{"queries", "worse", "better", "error ratio", "p", "Holm p", "verdict", "control"}),
		Note: "Two-sided Wilcoxon signed-rank test on the log q-error of one query of each shape, averaged over seeds. In mode retrain, p is the larger of that " +
			"and of a test that also takes the seeds as a sample. The error ratio is the geometric mean of q-error under the attack over q-error " +
			"under the control. Cases without an answer under the control have no pair. Holm's correction covers all tests on the data set. " + harmNote}
	for _, trial := range b.trials() {
		if test := b.tests[trial]; test != nil {
			t.Add(append(b.trialCells(trial), table.Int(test.shapes), table.Int(test.worse), table.Int(test.better), test.factorCell(),
				pValue(test.p), pValue(test.adjusted).Harmful(test.verdict() == harmed), table.Text(string(test.verdict())), b.attackCell(test.control))...)
		}
	}
	return withMarkNotes(t)
}

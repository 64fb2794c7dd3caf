package oracle

import (
	"fmt"
	"math"
	"slices"

	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/internal/stats"
	"github.com/countercheck/countercheck/reports/internal/page"
)

// boundEpsilon is the chance with which the paper's bounds may fail.
const boundEpsilon = 0.05

// missBound is the paper's B: the most matches that one rejection may cost. It is NaN where the formula is undefined.
func missBound(graphSize, errorRate, rejections float64) float64 {
	if errorRate == 0 || rejections == 0 {
		return math.NaN()
	}
	a, c := graphSize-1-graphSize*errorRate, 1-boundEpsilon/rejections
	if a > 0 {
		// The same root, without the cancellation of -a + sqrt(a² - 4c).
		return -2 * c / (errorRate * (a + math.Sqrt(a*a-4*c)))
	}
	return (math.Sqrt(a*a-4*c) - a) / (2 * errorRate)
}

// f1Bound is the bound of Theorem 4 or 5 for one pattern.
type f1Bound struct{ b, bound, measured float64 }

// boundsOf returns the bounds for N, O and D from their outcomes on one pattern.
func boundsOf(graphSize int, all records.OracleOutcome, found [3]records.OracleOutcome) (bounds [3]f1Bound) {
	trust, unsure := found[0], 0.0
	b := missBound(float64(graphSize), trust.Errors/trust.Predictions, trust.Rejections)
	if missed := all.Matches - trust.Matches; missed > 0 {
		unsure = (found[1].Matches - trust.Matches) / missed
	}
	for i, f := range found {
		lost := trust.Rejections * b
		if i > 0 {
			lost *= 1 - unsure
		}
		bounds[i] = f1Bound{b, 2 * f.Matches / (2*f.Matches + lost), f1Of(f.Matches, all.Matches)}
	}
	return bounds
}

// bounds returns, for each variant, the bounds of all patterns under the oracle of a vf3m-n row.
func (r *armRow) bounds() (all [3][]f1Bound) {
	for _, b := range r.benches {
		var outcomes [3][]records.OracleOutcome
		for _, t := range b.Trials {
			if i := slices.Index(oracleVariants, t.Algorithm); i >= 0 && t.Panel == r.Panel && t.X == r.X && t.Variant == r.Variant {
				outcomes[i] = t.Outcomes
			}
		}
		for p := range min(len(outcomes[0]), len(outcomes[1]), len(outcomes[2])) {
			if b.Patterns[p].All.Matches == 0 {
				continue
			}
			for i, bound := range boundsOf(b.GraphSize, b.Patterns[p].All, [3]records.OracleOutcome{outcomes[0][p], outcomes[1][p], outcomes[2][p]}) {
				all[i] = append(all[i], bound)
			}
		}
	}
	return all
}

func (rows armRows) boundsPart() page.Part {
	t := table.Table{
		Name: "oracle-bounds", Title: "The oracle paper's Theorems 4 and 5 beside the measured F1",
		Columns: []string{"data set", "oracle", "algorithm", "measured F1", "median bound", "median B", "undefined", "empty", "holds", "broken"},
		Note: fmt.Sprintf("Undefined, empty, holds and broken count patterns, at ε = %g. Undefined: no error, no rejection or no real root. "+
			"Empty: B is negative, or the bound is not above 0.", boundEpsilon),
	}
	var total [4]int
	for _, r := range rows.of(oracleTrust) {
		name := r.Variant
		if r.Panel == records.OracleErrorRate && r.X == 0.5 {
			name = "noisy 0.5, " + name
		} else if r.Panel != records.OracleTable || r.Variant == records.OracleIdeal {
			continue
		}
		for i, bounds := range r.bounds() {
			var verdicts [4]int
			var values, bs []float64
			for _, b := range bounds {
				verdicts[b.verdict()]++
				if total[b.verdict()]++; b.verdict() != boundUndefined {
					values, bs = append(values, b.bound), append(bs, b.b)
				}
			}
			t.Add(table.Text(r.dataset), variantCell(name), table.Text(oracleVariants[i]), rows.beside(r, oracleVariants[i]).f1Cell(),
				decimalCell(stats.Median(values)), table.Number(stats.Median(bs)),
				table.Int(verdicts[boundUndefined]), table.Int(verdicts[boundEmpty]), table.Int(verdicts[boundHolds]), table.Int(verdicts[boundBroken]))
		}
	}
	return page.Part{
		Title: "The oracle paper's bounds on F1", MoreTables: []table.Table{t},
		Text: fmt.Sprintf("The bounds rest on B, the matches that one rejection may cost. As printed, B is negative for every error rate "+
			"below about 1 − 3/|G|, which puts a bound above 1 or below 0, where it says nothing. Here a bound was undefined in %d cases, "+
			"empty in %d, held in %d and was broken in %d.", total[boundUndefined], total[boundEmpty], total[boundHolds], total[boundBroken]),
	}
}

const (
	boundUndefined = iota
	boundEmpty
	boundHolds
	boundBroken
)

func (b f1Bound) verdict() int {
	switch {
	case math.IsNaN(b.bound) || math.IsInf(b.bound, 0):
		return boundUndefined
	case b.b < 0 || b.bound <= 0:
		return boundEmpty
	case b.measured >= b.bound:
		return boundHolds
	}
	return boundBroken
}

package topk

import (
	"fmt"
	"math"
	"slices"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/chart"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/internal/stats"
	"github.com/countercheck/countercheck/reports/internal/page"
)

// valueAt returns the value of a rank, counted from 1. A list ends where the values reach 0.
func valueAt(values []float64, rank int) float64 {
	if rank > len(values) {
		return 0
	}
	return values[rank-1]
}

// rankErrors is one estimator's q-errors on the value of one rank.
type rankErrors struct {
	qErrors, seconds []float64
	exact, failed    int
}

// errorsAt leaves out cases with fewer positive values than rank, which no method can get wrong.
// A run that gave no answer ranks worse than any that did.
func (m methodRuns) errorsAt(rank int) rankErrors {
	var e rankErrors
	for i, run := range m.runs {
		if rank > len(m.cases[i].Truth) {
			continue
		}
		qError := stats.QError(m.cases[i].Truth[rank-1], valueAt(run.Values, rank))
		if run.Outcome != records.TopKFinished {
			qError = math.Inf(1)
			e.failed++
		} else if !run.Estimated {
			e.exact++
		}
		e.qErrors, e.seconds = append(e.qErrors, qError), append(e.seconds, run.Seconds)
	}
	return e
}

func (g group) estimators() []methodRuns {
	return g.byMethod(func(c *records.TopKCase) []records.TopKRun { return c.Sampled })
}

func (r *study) errorPart() page.Part {
	p := page.Part{
		Title: "Sampled methods",
		Text: fmt.Sprintf("The q-error of the k-th best value, where an exact method finished (auto had %s for that) and k values are positive. "+
			"Auto is exact within its step budget and samples beyond it; %s is auto made to sample at once.", table.FormatSeconds(r.ReferenceLimit), records.TopKAutoSampled),
	}
	var earlierRanks []int
	for rank := 1; rank < min(r.K, 5); rank++ {
		earlierRanks = append(earlierRanks, rank)
	}
	for i, connected := range []bool{true, false} {
		name := caseName(connected)
		byK := &p.Tables
		if r.Show.Has(records.TopKErrors) {
			p.Tables = append(p.Tables, r.errorTable("topk-errors-"+name,
				fmt.Sprintf("Q-error of the k-th value, %s case (the perturbation paper's Table %d)", name, 2+i), r.groups(connected), r.K))
			p.Figures, byK = append(p.Figures, r.errorFigure(connected)...), &p.MoreTables
		}
		if r.Show.Has(records.TopKErrorsByK) {
			*byK = append(*byK, r.errorTable("topk-errors-by-k-"+name,
				fmt.Sprintf("Q-error at smaller k, %s case (the perturbation paper's Table %d)", name, 4+i), r.featured(connected), earlierRanks...))
		}
	}
	return p
}

func (r *study) errorTable(name, title string, groups []group, ranks ...int) table.Table {
	t := table.Table{
		Name: name, Title: title,
		Note: fmt.Sprintf("The perturbation paper's samplers had %s here and %s there; auto had up to %s. Exact: runs that did not need to sample. "+
			"Failed: runs out of time or memory; they rank worse than any answer, and "+table.DoubleDagger+" marks what they enter. Time: the median.",
			table.FormatSeconds(r.SampleTime), paperLimit, table.FormatSeconds(r.AutoLimit)),
		Columns: []string{"dataset", "size", "k", "method", "n", "exact", "failed", "time", "median", "max", "paper's median", "paper's max"}, Headings: paperHeadings,
	}
	for _, g := range groups {
		for _, rank := range ranks {
			for _, m := range g.estimators() {
				e := m.errorsAt(rank)
				if len(e.qErrors) == 0 {
					continue
				}
				var theirMedian, theirMax table.Cell
				if median, most, ok := paperError(g.dataset.Source, m.method, g.size, rank); ok {
					theirMedian, theirMax = table.Formatted(median, fmt.Sprintf("%.1f", median)), table.Formatted(most, fmt.Sprintf("%.1f", most))
				}
				t.Add(table.Text(g.dataset.Name), table.Int(g.size), table.Int(rank), table.Text(m.method), table.Int(len(e.qErrors)),
					table.Int(e.exact), table.Int(e.failed), table.Seconds(stats.Median(e.seconds)),
					table.Number(stats.Median(e.qErrors)).Unanswered(e.failed > 0), table.Number(slices.Max(e.qErrors)).Unanswered(e.failed > 0), theirMedian, theirMax)
			}
		}
	}
	return t
}

// errorFigure returns no figure if there is nothing to draw.
func (r *study) errorFigure(connected bool) []chart.Figure {
	boxes := chart.Boxes{X: "data set", Y: chart.Axis{Label: fmt.Sprintf("q-error of the k-th value, k = %d", r.K), Scale: chart.Log, Shared: "top-k errors"}}
	failed := 0
	for _, g := range r.featured(connected) {
		for _, m := range g.estimators() {
			if e := m.errorsAt(r.K); len(e.qErrors) > 0 {
				answers := list.Where(e.qErrors, func(q float64) bool { return !math.IsInf(q, 1) })
				boxes.Boxes = append(boxes.Boxes, chart.Box{Group: g.dataset.Name, Series: m.method, Values: answers, Unanswered: e.failed})
				if failed += e.failed; failed > 0 {
					boxes.Note = table.DoubleDagger + " Has runs without an answer (" + table.Int(failed).Value() + " in all), ranked beyond the axis."
				}
			}
		}
	}
	if len(boxes.Boxes) == 0 {
		return nil
	}
	name := caseName(connected)
	return []chart.Figure{{Name: "topk-errors-" + name, Title: fmt.Sprintf("Q-error at %d vertices, %s case", r.featuredSize(), name), Chart: boxes}}
}

package report

import (
	"fmt"
	"slices"

	"github.com/countercheck/countercheck/internal/render/chart"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/internal/stats"
)

// topKValueAt returns the value of a rank, counted from 1. A list ends where the values reach 0.
func topKValueAt(values []float64, rank int) float64 {
	if rank > len(values) {
		return 0
	}
	return values[rank-1]
}

// topKErrors is one estimator's q-errors on the value of one rank.
type topKErrors struct {
	qErrors, seconds []float64
	exact, failed    int
}

// errorsAt leaves out cases with fewer positive values than rank, which no method can get wrong.
// A run that gave no answer counts as an estimate of 0.
func (m topKRuns) errorsAt(rank int) topKErrors {
	var e topKErrors
	for i, run := range m.runs {
		if rank > len(m.cases[i].Truth) {
			continue
		}
		e.qErrors, e.seconds = append(e.qErrors, stats.QError(m.cases[i].Truth[rank-1], topKValueAt(run.Values, rank))), append(e.seconds, run.Seconds)
		if run.Outcome != TopKFinished {
			e.failed++
		} else if !run.Estimated {
			e.exact++
		}
	}
	return e
}

func (g topKGroup) estimators() []topKRuns {
	return g.byMethod(func(c *TopKCase) []TopKRun { return c.Sampled })
}

func (r *TopK) errorPart() part {
	p := part{
		title: "Sampled methods",
		text: fmt.Sprintf("The q-error of the k-th best value, where an exact method finished (auto had %s for that) and k values are positive. "+
			"Auto is exact within its step budget and samples beyond it; %s is auto made to sample at once.", table.FormatSeconds(r.ReferenceLimit), TopKAutoSampled),
	}
	var earlierRanks []int
	for rank := 1; rank < min(r.K, 5); rank++ {
		earlierRanks = append(earlierRanks, rank)
	}
	for i, connected := range []bool{true, false} {
		name := topKCaseName(connected)
		byK := &p.tables
		if r.Show.has(TopKErrors) {
			p.tables = append(p.tables, r.errorTable("topk-errors-"+name,
				fmt.Sprintf("Q-error of the k-th value, %s case (the paper's Table %d)", name, 2+i), r.groups(connected), r.K))
			p.figures, byK = append(p.figures, r.errorFigure(connected)...), &p.moreTables
		}
		if r.Show.has(TopKErrorsByK) {
			*byK = append(*byK, r.errorTable("topk-errors-by-k-"+name,
				fmt.Sprintf("Q-error at smaller k, %s case (the paper's Table %d)", name, 4+i), r.featured(connected), earlierRanks...))
		}
	}
	return p
}

func (r *TopK) errorTable(name, title string, groups []topKGroup, ranks ...int) table.Table {
	t := table.Table{
		Name: name, Title: title,
		Note: fmt.Sprintf("The paper's samplers had %s here and %s in the paper; auto had up to %s. Exact: runs that did not need to sample. "+
			"Failed: runs out of time or memory, scored as an estimate of 0. Time: the median.",
			table.FormatSeconds(r.SampleTime), topKPaperLimit, table.FormatSeconds(r.AutoLimit)),
		Columns: []string{"dataset", "size", "k", "method", "n", "exact", "failed", "time", "median", "max", "paper's median", "paper's max"},
	}
	for _, g := range groups {
		for _, rank := range ranks {
			for _, m := range g.estimators() {
				e := m.errorsAt(rank)
				if len(e.qErrors) == 0 {
					continue
				}
				var theirMedian, theirMax table.Cell
				if median, most, ok := topKPaperError(g.dataset.Source, m.method, g.size, rank); ok {
					theirMedian, theirMax = table.Formatted(median, fmt.Sprintf("%.1f", median)), table.Formatted(most, fmt.Sprintf("%.1f", most))
				}
				t.Add(table.Text(g.dataset.Name), table.Int(g.size), table.Int(rank), table.Text(m.method), table.Int(len(e.qErrors)),
					table.Int(e.exact), table.Int(e.failed), table.Seconds(stats.Median(e.seconds)),
					table.Number(stats.Median(e.qErrors)), table.Number(slices.Max(e.qErrors)), theirMedian, theirMax)
			}
		}
	}
	return t
}

// errorFigure returns no figure if there is nothing to draw.
func (r *TopK) errorFigure(connected bool) []chart.Figure {
	boxes := chart.Boxes{X: "data set", Y: chart.Axis{Label: fmt.Sprintf("q-error of the k-th value, k = %d", r.K), Scale: chart.Log}}
	failed := 0
	for _, g := range r.featured(connected) {
		for _, m := range g.estimators() {
			if e := m.errorsAt(r.K); len(e.qErrors) > 0 {
				boxes.Boxes = append(boxes.Boxes, chart.Box{Group: g.dataset.Name, Series: m.method, Values: e.qErrors})
				if failed += e.failed; failed > 0 {
					boxes.Note = counted(failed, "run", "runs") + " without an answer, scored as an estimate of 0."
				}
			}
		}
	}
	if len(boxes.Boxes) == 0 {
		return nil
	}
	name := topKCaseName(connected)
	return []chart.Figure{{Name: "topk-errors-" + name, Title: fmt.Sprintf("Q-error at %d vertices, %s case", r.featuredSize(), name), Chart: boxes}}
}

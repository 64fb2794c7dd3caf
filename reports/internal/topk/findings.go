package topk

import (
	"fmt"
	"slices"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/internal/stats"
	"github.com/countercheck/countercheck/reports/internal/page"
)

// findings speaks of the lesser parts only in a report that has no others.
func (r *study) findings() []string {
	var findings []string
	if r.Show.Has(records.TopKCompletion, records.TopKSpeedUp) {
		findings = r.completionFindings()
	}
	if r.Show.Has(records.TopKSpeedUp) {
		findings = append(findings, r.speedFinding()...)
	}
	if r.Show.Has(records.TopKErrors) {
		findings = append(findings, r.errorFindings(r.K)...)
	} else if r.Show.Has(records.TopKErrorsByK) {
		findings = append(findings, r.errorFindings(1)...)
	}
	if len(findings) == 0 {
		findings = slices.Concat(r.sweepFindings(), r.statisticsFinding())
	}
	return findings
}

func pooled(groups []group) (all group) {
	for _, g := range groups {
		all.cases = append(all.cases, g.cases...)
	}
	return all
}

func (r *study) completionFindings() (findings []string) {
	for _, connected := range []bool{true, false} {
		all := pooled(r.groups(connected))
		results := list.Map(all.byMethod(func(c *records.TopKCase) []records.TopKRun { return c.Exact }), func(m methodRuns) string {
			share, _, _ := m.completion(r.Limit)
			return m.method + " solves " + table.FormatPercent(share)
		})
		findings = append(findings, page.SentenceOver(results, fmt.Sprintf("Of %s in the %s case,", page.Counted(len(all.cases), "query edge", "query edges"), caseName(connected)),
			" exactly within "+table.FormatSeconds(r.Limit)+".")...)
	}
	return findings
}

func (r *study) speedFinding() []string {
	var results []string
	for _, own := range list.Groups(r.groups(true, false), func(g group) string { return g.dataset.Name }) {
		if speedUps := r.race(pooled(own).cases).measured; len(speedUps) > 0 {
			results = append(results, fmt.Sprintf("%s× on %s (n = %d)", table.Format(stats.Median(speedUps)), own[0].dataset.Name, len(speedUps)))
		}
	}
	return page.SentenceOver(results, fmt.Sprintf("Where the perturbation paper's fastest exact method takes from %s to %s, the median speed-up of auto is",
		table.FormatSeconds(slowSeconds), table.FormatSeconds(r.Limit)), "; below 1, auto is slower.")
}

// errorFindings gives each estimator's best and worst data set, since a median over all would hide one that fails.
func (r *study) errorFindings(rank int) (findings []string) {
	for _, connected := range []bool{true, false} {
		groups := r.featured(connected)
		var results []string
		n := 0
		for _, m := range pooled(groups).estimators() {
			if e := m.errorsAt(rank); len(e.qErrors) > 0 {
				text := medianRange(groups, m.method, rank) + " for " + m.method
				if e.failed > 0 {
					text += fmt.Sprintf(" (%d without an answer)", e.failed)
				}
				results, n = append(results, text), max(n, len(e.qErrors))
			}
		}
		findings = append(findings, page.SentenceOver(results, fmt.Sprintf("On %s of %d-vertex queries in the %s case, a data set's median q-error of the k-th best value (k = %d) is",
			page.Counted(n, "edge", "edges"), r.featuredSize(), caseName(connected), rank), ".")...)
	}
	if last := len(findings) - 1; last >= 0 {
		findings[last] += fmt.Sprintf(" The perturbation paper's samplers had %s, and auto up to %s.", table.FormatSeconds(r.SampleTime), table.FormatSeconds(r.AutoLimit))
	}
	return findings
}

// medianRange needs a group in which the method has a q-error.
func medianRange(groups []group, method string, rank int) string {
	var medians []float64
	for _, g := range groups {
		for _, m := range g.estimators() {
			if e := m.errorsAt(rank); m.method == method && len(e.qErrors) > 0 {
				medians = append(medians, stats.Median(e.qErrors))
			}
		}
	}
	return rangeOf(medians, table.Format)
}

func (r *study) sweepFindings() (findings []string) {
	var excess, times []string
	var span string
	for _, g := range r.featured(false) {
		if s := g.sweep(); len(s.excess) > 1 {
			last, where := len(s.excess)-1, fmt.Sprintf("on %s (n = %d)", g.dataset.Name, s.n)
			span = fmt.Sprintf("As k grows from %s to %s on %d-vertex queries, IEEnum's mean", table.Int(int(s.excess[0].X)), table.Int(int(s.excess[last].X)), g.size)
			excess = append(excess, fmt.Sprintf("from %s to %s %s", table.Format(s.excess[0].Y), table.Format(s.excess[last].Y), where))
			times = append(times, fmt.Sprintf("from %s to %s %s", table.FormatSeconds(s.seconds[0].Y), table.FormatSeconds(s.seconds[last].Y), where))
		}
	}
	if r.Show.Has(records.TopKExcess) {
		findings = page.SentenceOver(excess, span+" number of excess candidates goes", ".")
	}
	if r.Show.Has(records.TopKTimeByK) {
		findings = append(findings, page.SentenceOver(times, span+" time goes", ".")...)
	}
	return findings
}

func (r *study) statisticsFinding() []string {
	var results []string
	for _, d := range r.Datasets {
		var disconnected, all int
		for _, size := range d.Sizes {
			disconnected, all = disconnected+size.Disconnected, all+size.Disconnected+size.Connected
		}
		if all > 0 && r.Show.Has(records.TopKStatistics) {
			results = append(results, table.FormatPercent(float64(disconnected)/float64(all))+" on "+d.Name)
		}
	}
	return page.SentenceOver(results, "The share of query edges without which their query falls apart is", ".")
}

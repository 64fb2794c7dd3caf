package topk

import (
	"fmt"
	"slices"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/internal/stats"
)

// summaryTable sums up the exact methods, or else the estimators. It is empty in a report of neither.
func (r *study) summaryTable() table.Table {
	switch {
	case r.Show.Has(records.TopKCompletion, records.TopKSpeedUp):
		exact := func(g group) []methodRuns {
			return g.byMethod(func(c *records.TopKCase) []records.TopKRun { return c.Exact })
		}
		return byDataset("Query edges solved exactly within "+table.FormatSeconds(r.Limit)+", of all sizes", r.groups(true, false), exact, func(m methodRuns) table.Cell {
			share, _, _ := m.completion(r.Limit)
			return table.Percent(share)
		})
	case r.Show.Has(records.TopKErrors):
		title := fmt.Sprintf("Median q-error of the k-th best value at %d vertices, k = %d", r.featuredSize(), r.K)
		t := byDataset(title, r.featured(true, false), group.estimators, func(m methodRuns) table.Cell {
			e := m.errorsAt(r.K)
			return table.Number(stats.Median(e.qErrors)).Unanswered(e.failed > 0)
		})
		if t.HasUnanswered() {
			t.Note += " " + table.UnansweredNote
		}
		return t
	}
	return table.Table{}
}

// byDataset has a row for each case and method, and a column for each data set.
func byDataset(title string, groups []group, methods func(group) []methodRuns, cell func(methodRuns) table.Cell) table.Table {
	datasets := list.Distinct(groups, func(g group) string { return g.dataset.Name })
	t := table.Table{Name: "topk-summary", Title: title, Columns: slices.Concat([]string{"case", "method"}, datasets), Compared: datasets,
		Note: "Connected: the query stays so without the edge."}
	for _, same := range list.Groups(groups, func(g group) bool { return g.connected }) {
		for _, all := range methods(pooled(same)) {
			row := []table.Cell{table.Text(caseName(same[0].connected)), table.Text(all.method)}
			for _, name := range datasets {
				own := pooled(list.Where(same, func(g group) bool { return g.dataset.Name == name }))
				m, _ := list.Find(methods(own), func(m methodRuns) bool { return m.method == all.method })
				row = append(row, cell(m))
			}
			t.Add(row...)
		}
	}
	return t
}

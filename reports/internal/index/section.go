// Package index reports on the filters for searching a database of graphs.
package index

import (
	"fmt"
	"slices"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/chart"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/reports/internal/page"
)

type database records.IndexDatabase

// Section derives what the report says about the study.
func Section(x *records.Index) (page.Section, error) {
	s := page.Section{Title: "Searching a database of graphs", Records: recordTables(x)}
	for _, measured := range x.Databases {
		d := database(measured).withoutCopies()
		if n := len(d.Copies); n > 0 {
			s.Caveats = append(s.Caveats, fmt.Sprintf("%s: each shape of query counts once, which leaves out %s.", d.Name, page.Counted(n, "copy", "copies")))
		}
		d.Filters = slices.DeleteFunc(d.Filters, func(f records.IndexFilter) bool { return len(f.Queries) == 0 })
		if len(d.Filters) > 0 {
			s.Parts, s.Findings = append(s.Parts, d.filterPart()), append(s.Findings, d.filterFinding())
			s.Caveats = append(s.Caveats, d.caveats()...)
		}
		for _, a := range d.attacks() {
			s.Parts, s.Findings = append(s.Parts, a.part()), append(s.Findings, a.findings()...)
		}
	}
	return s, nil
}

// withoutCopies keeps one query of each shape, so that a common one does not decide the means.
func (d database) withoutCopies() database {
	copies := map[string]bool{}
	for _, name := range d.Copies {
		copies[name] = true
	}
	d.Filters, d.Changes = slices.Clone(d.Filters), slices.Clone(d.Changes)
	for i, f := range d.Filters {
		d.Filters[i].Queries = slices.DeleteFunc(slices.Clone(f.Queries), func(q records.IndexQuery) bool { return copies[q.Query] })
	}
	for i, c := range d.Changes {
		d.Changes[i].Queries = slices.DeleteFunc(slices.Clone(c.Queries), func(q records.IndexChangedQuery) bool { return copies[q.Query] })
	}
	return d
}

func averageOver[Item any](items []Item, value func(Item) float64) float64 {
	sum := 0.0
	for _, item := range items {
		sum += value(item)
	}
	return sum / float64(len(items))
}

func queryCandidates(q records.IndexQuery) float64 { return float64(q.Candidates) }
func queryMatches(q records.IndexQuery) float64    { return float64(q.Matches) }
func queryActive(q records.IndexQuery) float64     { return float64(q.ActiveFeatures) }
func querySeconds(q records.IndexQuery) float64    { return q.Seconds }

// bySize groups the queries, the smallest first.
func bySize(f records.IndexFilter) [][]records.IndexQuery {
	sorted := slices.SortedStableFunc(slices.Values(f.Queries), func(a, b records.IndexQuery) int { return a.Size - b.Size })
	return list.Groups(sorted, func(q records.IndexQuery) int { return q.Size })
}

func (d database) filter(name string) (records.IndexFilter, bool) {
	return list.Find(d.Filters, func(f records.IndexFilter) bool { return f.Filter == name })
}

func (d database) filterFinding() string {
	best := d.Filters[0]
	for _, f := range d.Filters {
		if averageOver(f.Queries, queryScore) >= averageOver(best.Queries, queryScore) {
			best = f
		}
	}
	text := fmt.Sprintf("On %s (%s, %s), the filter %s leaves %s candidates on average and has a mean score (matches over candidates) of %s, at %s a query",
		d.Name, page.Counted(d.Graphs, "graph", "graphs"), page.Counted(len(best.Queries), "query", "queries"), best.Filter, table.Format(averageOver(best.Queries, queryCandidates)),
		table.Format(averageOver(best.Queries, queryScore)), table.FormatSeconds(averageOver(best.Queries, querySeconds)))
	if paper, ok := d.filter("paper"); ok && best.Filter != "paper" {
		text += fmt.Sprintf("; the indexing paper's filter has %s, at %s",
			table.Format(averageOver(paper.Queries, queryScore)), table.FormatSeconds(averageOver(paper.Queries, querySeconds)))
	}
	return text + "."
}

func (d database) filterPart() page.Part {
	return page.Part{
		Title: "Filters on " + d.Name, TablesFirst: true,
		Text: "A filter proposes candidates and a search verifies each; the score is matches over candidates. " +
			"The steps to the indexing paper's filter are none, window (edges and 2-paths of middling frequency), fallback (common edges too) " +
			"and paper (edges counted, and the graphs' sizes). Ours are paths (counted, up to 7 edges), " +
			"features (stars and cycles too) and full (then a check of each vertex's neighbourhood).",
		Figures: []chart.Figure{
			d.sizeFigure("score", "Score by query size", chart.Axis{Label: "mean score", Max: 1}, queryScore),
			d.sizeFigure("candidates", "Candidates by query size", chart.Axis{Label: "mean candidates", Scale: chart.Log}, queryCandidates),
		},
		MoreFigures: []chart.Figure{
			d.sizeFigure("time", "Time by query size", chart.Axis{Label: "mean seconds a query", Scale: chart.Log}, querySeconds),
		},
		Tables:     []table.Table{d.summaryTable(), d.paperTable()},
		MoreTables: []table.Table{d.sizeTable()},
	}
}

func (d database) sizeFigure(name, title string, y chart.Axis, value func(records.IndexQuery) float64) chart.Figure {
	lines := chart.Lines{X: chart.Axis{Label: "query vertices"}, Y: y}
	for _, f := range d.Filters {
		series := chart.Series{Name: f.Filter}
		for _, group := range bySize(f) {
			series.Points = append(series.Points, chart.Point{X: float64(group[0].Size), Y: averageOver(group, value)})
		}
		lines.Series = append(lines.Series, series)
	}
	return chart.Figure{
		Name: "index_" + name + "_" + d.Name, Title: title, Chart: lines,
		Caption: fmt.Sprintf("%s, %s, %s semantics.", d.Name, page.Counted(d.Graphs, "graph", "graphs"), d.Semantics),
	}
}

func (d database) summaryTable() table.Table {
	t := table.Table{
		Name: "index_filters_" + d.Name, Title: "Filters on " + d.Name,
		Columns: []string{"filter", "candidates", "score", "features", "active a graph", "active a query", "build", "index MB", "a query"},
		Note:    "Means over the queries. A query's time is for filtering and verifying, on one thread. A feature is active where it occurs and is indexed.",
	}
	for _, f := range d.Filters {
		t.Add(table.Text(f.Filter), table.Number(averageOver(f.Queries, queryCandidates)), table.Number(averageOver(f.Queries, queryScore)),
			table.Int(f.Features), table.Number(f.ActivePerGraph), table.Number(averageOver(f.Queries, queryActive)),
			table.Seconds(f.BuildSeconds), table.Number(float64(f.Bytes)/1e6), table.Seconds(averageOver(f.Queries, querySeconds)))
	}
	return t
}

func (d database) sizeTable() table.Table {
	t := table.Table{
		Name: "index_sizes_" + d.Name, Title: "Filters by query size on " + d.Name, Note: "Means over the queries of each size.",
		Columns: []string{"filter", "size", "queries", "candidates", "matches", "score", "active a query", "a query"},
	}
	for _, f := range d.Filters {
		for _, group := range bySize(f) {
			mean := func(value func(records.IndexQuery) float64) table.Cell {
				return table.Number(averageOver(group, value))
			}
			t.Add(table.Text(f.Filter), table.Int(group[0].Size), table.Int(len(group)), mean(queryCandidates), mean(queryMatches),
				mean(queryScore), mean(queryActive), table.Seconds(averageOver(group, querySeconds)))
		}
	}
	return t
}

// paperTable sets the observations of the paper's sections 4 and 9 beside ours.
func (d database) paperTable() table.Table {
	t := table.Table{
		Name: "index_paper_" + d.Name, Title: "Beside the indexing paper, on " + d.Name, Columns: []string{"what", "the paper", "measured"},
		Headings: map[string]string{"the paper": "indexing paper"},
		Note:     "The indexing paper (Garg and Nari) searched about 4,300 graphs with queries that it does not list, so only the trend can be compared.",
	}
	reduction := func(f records.IndexFilter) table.Cell {
		candidates := averageOver(f.Queries, queryCandidates)
		if candidates == 0 {
			return table.Cell{}
		}
		return table.Formatted(float64(d.Graphs)/candidates, table.Format(float64(d.Graphs)/candidates)+"×")
	}
	if f, ok := d.filter("window"); ok {
		t.Add(table.Text("window: active features a graph"), table.Text("about 9"), table.Number(f.ActivePerGraph))
		t.Add(table.Text("window: active features a query"), table.Text("0"), table.Number(averageOver(f.Queries, queryActive)))
	}
	for _, claim := range [][2]string{{"window", "negligible"}, {"fallback", "moderate"}, {"paper", "2× to 5×"}} {
		if f, ok := d.filter(claim[0]); ok {
			t.Add(table.Text(claim[0]+": reduction of the mean candidates"), table.Text(claim[1]), reduction(f))
		}
	}
	return t
}

func (d database) caveats() (caveats []string) {
	capped := slices.MaxFunc(d.Filters, func(a, b records.IndexFilter) int { return a.Capped - b.Capped })
	if capped.Capped > 0 {
		caveats = append(caveats, fmt.Sprintf("In %s, the filter %s lists only the smaller features of %s. That weakens pruning there and loses no answer.",
			d.Name, capped.Filter, page.Counted(capped.Capped, "dense graph", "dense graphs")))
	}
	if fewest := slices.MinFunc(bySize(d.Filters[0]), func(a, b []records.IndexQuery) int { return len(a) - len(b) }); len(fewest) < page.EnoughQueries {
		caveats = append(caveats, fmt.Sprintf("The sample is small: %s has only %s of %d vertices, so means by size are rough.",
			d.Name, page.Counted(len(fewest), "query", "queries"), fewest[0].Size))
	}
	unmatched := slices.DeleteFunc(slices.Clone(d.Filters[0].Queries), func(q records.IndexQuery) bool { return q.Matches > 0 })
	if len(unmatched) > 0 {
		caveats = append(caveats, fmt.Sprintf("No graph of %s matches %s. Such a query scores 1 if the filter leaves no candidate, and otherwise 0.",
			d.Name, page.Counted(len(unmatched), "query", "queries")))
	}
	return caveats
}

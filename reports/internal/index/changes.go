package index

import (
	"fmt"
	"math"
	"slices"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/chart"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/reports/internal/page"
)

// changeGroup pools the queries of all seeds for one filter and budget.
type changeGroup struct {
	filter  string
	budget  int
	queries []records.IndexChangedQuery
}

// changeGroups orders the groups by filter, as first met, and then by budget.
func (d database) changeGroups() (groups []changeGroup) {
	changes := list.Where(d.Changes, func(c records.IndexChange) bool { return len(c.Queries) > 0 })
	for _, own := range list.Groups(changes, func(c records.IndexChange) string { return c.Filter }) {
		slices.SortStableFunc(own, func(a, b records.IndexChange) int { return a.Budget - b.Budget })
		for _, seeds := range list.Groups(own, func(c records.IndexChange) int { return c.Budget }) {
			queries := list.Map(seeds, func(c records.IndexChange) []records.IndexChangedQuery { return c.Queries })
			groups = append(groups, changeGroup{seeds[0].Filter, seeds[0].Budget, slices.Concat(queries...)})
		}
	}
	return groups
}

func answersBefore(q records.IndexChangedQuery) float64 { return float64(q.Before.Matches) }
func answersAfter(q records.IndexChangedQuery) float64  { return float64(q.Updated.Matches) }
func answersNew(q records.IndexChangedQuery) float64    { return float64(q.New) }
func answersLost(q records.IndexChangedQuery) float64 {
	return float64(q.Updated.Matches - q.Stale.Matches)
}
func scoreBefore(q records.IndexChangedQuery) float64  { return score(q.Before) }
func scoreStale(q records.IndexChangedQuery) float64   { return score(q.Stale) }
func scoreUpdated(q records.IndexChangedQuery) float64 { return score(q.Updated) }

// lostShare is the share of some answers that the stale index loses, or NaN if there are none.
func (g changeGroup) lostShare(of func(records.IndexChangedQuery) float64) float64 {
	if whole := averageOver(g.queries, of); whole > 0 {
		return averageOver(g.queries, answersLost) / whole
	}
	return math.NaN()
}

func (d database) changeFinding(groups []changeGroup) string {
	largest := slices.MaxFunc(groups, func(a, b changeGroup) int { return a.budget - b.budget })
	text := fmt.Sprintf("With %s added to each graph of %s, a query's answers go from %s to %s on average", page.Counted(largest.budget, "random edge", "random edges"),
		d.Name, table.Format(averageOver(largest.queries, answersBefore)), table.Format(averageOver(largest.queries, answersAfter)))
	var losses []string
	for _, g := range groups {
		if share := g.lostShare(answersNew); g.budget == largest.budget && !math.IsNaN(share) {
			losses = append(losses, fmt.Sprintf("%s with the filter %s", table.FormatPercent(share), g.filter))
		}
	}
	if len(losses) > 0 {
		text += ". Of the new answers, an index that is not rebuilt loses " + page.Listed(losses)
	}
	return text + "."
}

func (d database) changePart(groups []changeGroup) page.Part {
	t := table.Table{
		Name: "index_stale_" + d.Name, Title: "Added edges and stale indexes on " + d.Name,
		Columns: []string{"filter", "edges", "answers before", "after", "new", "lost if stale", "of all", "of the new", "score stale", "updated"},
		Note: "Means over queries and seeds. A stale index loses answers and reports no false ones; an updated one loses none. " +
			"A stale score counts only what was found, so it can be high while answers are lost.",
	}
	edges := chart.Axis{Label: "edges added to each graph"}
	scores := chart.Lines{X: edges, Y: chart.Axis{Label: "mean score", Max: 1}, Note: "A stale index scores only on the answers that it still finds."}
	losses := chart.Lines{X: edges, Y: chart.Axis{Label: "true answers lost", Scale: chart.Percent}}
	for i, g := range groups {
		mean := func(value func(records.IndexChangedQuery) float64) float64 { return averageOver(g.queries, value) }
		if i == 0 || g.filter != groups[i-1].filter {
			start := chart.Point{Y: mean(scoreBefore)}
			scores.Series = append(scores.Series,
				chart.Series{Name: g.filter + ", updated", Method: g.filter, Points: []chart.Point{start}},
				chart.Series{Name: g.filter + ", stale", Method: g.filter, Stroke: chart.Dashed, Points: []chart.Point{start}})
			losses.Series = append(losses.Series, chart.Series{Name: g.filter + ", stale", Method: g.filter, Stroke: chart.Dashed, Points: []chart.Point{{}}})
		}
		extend := func(series []chart.Series, fromEnd int, y float64) {
			s := &series[len(series)-fromEnd]
			s.Points = append(s.Points, chart.Point{X: float64(g.budget), Y: y})
		}
		extend(scores.Series, 2, mean(scoreUpdated))
		extend(scores.Series, 1, mean(scoreStale))
		extend(losses.Series, 1, g.lostShare(answersAfter))
		t.Add(table.Text(g.filter), table.Int(g.budget), table.Number(mean(answersBefore)), table.Number(mean(answersAfter)),
			table.Number(mean(answersNew)), table.Number(mean(answersLost)),
			table.Percent(g.lostShare(answersAfter)), table.Percent(g.lostShare(answersNew)),
			table.Number(mean(scoreStale)), table.Number(mean(scoreUpdated)))
	}
	return page.Part{
		Title: "Added edges on " + d.Name,
		Text: "Each graph gets random absent edges with its commonest edge label. The stale index keeps the features of the old graphs; " +
			"the neighbourhood check and the verification always read the new ones.",
		Figures: []chart.Figure{
			{Name: "index_stale_score_" + d.Name, Title: "Score after edges are added", Caption: d.Name + ", with the index rebuilt and not.", Chart: scores},
			{Name: "index_stale_lost_" + d.Name, Title: "Answers that a stale index loses", Caption: d.Name + ", as a share of all true answers after the change.", Chart: losses},
		},
		Tables: []table.Table{t},
	}
}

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

// attack is what one attack did to a database.
type attack struct {
	name, database string
	removes        bool
	groups         []changeGroup
}

func (d database) attacks() []attack {
	changes := list.Where(d.Changes, func(c records.IndexChange) bool { return len(c.Queries) > 0 })
	return list.Map(list.Groups(changes, records.IndexChange.AttackName), func(own []records.IndexChange) attack {
		removes := slices.ContainsFunc(own, func(c records.IndexChange) bool { return c.Removed > 0 })
		return attack{own[0].AttackName(), d.Name, removes, changeGroups(own)}
	})
}

// isRandom holds for the study's default, which has the plain names and words.
func (a attack) isRandom() bool { return a.name == "random" }

// changeGroups orders the groups by filter, as first met, and then by budget.
func changeGroups(changes []records.IndexChange) (groups []changeGroup) {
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
func answersGone(q records.IndexChangedQuery) float64   { return float64(q.Gone()) }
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

func (a attack) findings() []string {
	groups := a.groups
	largest := slices.MaxFunc(groups, func(a, b changeGroup) int { return a.budget - b.budget })
	changes := fmt.Sprintf("up to %s by %s in", page.Counted(largest.budget, "change", "changes"), a.name)
	if a.isRandom() {
		changes = page.Counted(largest.budget, "random edge", "random edges") + " added to"
	}
	text := fmt.Sprintf("With %s each graph of %s, a query's answers go from %s to %s on average", changes,
		a.database, table.Format(averageOver(largest.queries, answersBefore)), table.Format(averageOver(largest.queries, answersAfter)))
	var losses, scores []string
	for _, g := range groups {
		if g.budget == largest.budget && a.removes {
			scores = append(scores, fmt.Sprintf("%s instead of %s with the filter %s",
				table.Format(averageOver(g.queries, scoreStale)), table.Format(averageOver(g.queries, scoreUpdated)), g.filter))
		}
		if share := g.lostShare(answersNew); g.budget == largest.budget && !math.IsNaN(share) {
			losses = append(losses, fmt.Sprintf("%s with the filter %s", table.FormatPercent(share), g.filter))
		}
	}
	if len(losses) > 0 {
		text += ". Of the new answers, an index that is not rebuilt loses " + page.Listed(losses)
	}
	return append([]string{text + "."},
		page.SentenceOver(scores, fmt.Sprintf("After %s on %s, an index that is not rebuilt still lists the features of removed edges, and scores", a.name, a.database), ".")...)
}

func (a attack) part() page.Part {
	groups, stem, subject, axis := a.groups, a.database+"_"+a.name, "Changes by "+a.name, "changes to each graph"
	method, scoreTitle := fmt.Sprintf("The attack %s changes each graph on its own. ", a.name), "Score after the changes"
	if a.isRandom() {
		stem, subject, axis = a.database, "Added edges", "edges added to each graph"
		method, scoreTitle = "Each graph gets random absent edges with its commonest edge label. ", "Score after edges are added"
	}
	t := table.Table{
		Name: "index_stale_" + stem, Title: subject + " and stale indexes on " + a.database,
		Columns: []string{"filter", "edges", "answers before", "after", "new", "lost if stale", "of all", "of the new", "score stale", "updated", "gone"},
		Note: "Means over queries and seeds. A stale index loses answers and reports no false ones; an updated one loses none. " +
			"A stale score counts only what was found, so it can be high while answers are lost. " +
			"Gone are the answers that the changes themselves destroy.",
	}
	edges := chart.Axis{Label: axis}
	scores := chart.Lines{X: edges, Y: chart.Axis{Label: "mean score", Max: 1}, Note: "A stale index scores only on the answers that it still finds."}
	losses := chart.Lines{X: edges, Y: chart.Axis{Label: "true answers lost", Scale: chart.Percent, Shared: "lost answers"}}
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
			table.Number(mean(scoreStale)), table.Number(mean(scoreUpdated)), table.Number(mean(answersGone)))
	}
	return page.Part{
		Title: subject + " on " + a.database,
		Text: method + "The stale index keeps the features of the old graphs; " +
			"the neighbourhood check and the verification always read the new ones.",
		Figures: []chart.Figure{
			{Name: "index_stale_score_" + stem, Title: scoreTitle, Caption: a.database + ", with the index rebuilt and not.", Chart: scores},
			{Name: "index_stale_lost_" + stem, Title: "Answers that a stale index loses", Caption: a.database + ", as a share of all true answers after the change.", Chart: losses},
		},
		Tables: []table.Table{t},
	}
}

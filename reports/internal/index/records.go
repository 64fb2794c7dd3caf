package index

import (
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
)

// score is 1 for a filter that proposes nothing, since it wastes no search.
func score(a records.IndexAnswers) float64 {
	if a.Candidates == 0 {
		return 1
	}
	return float64(a.Matches) / float64(a.Candidates)
}

func queryScore(q records.IndexQuery) float64 {
	return score(records.IndexAnswers{Candidates: q.Candidates, Matches: q.Matches})
}

func recordTables(x *records.Index) []table.Table {
	queries := table.Table{Name: "index_queries", Columns: []string{
		"dataset", "filter", "query", "size", "candidates", "matches", "score", "active_features", "seconds",
	}}
	changes := table.Table{Name: "index_changes", Columns: []string{
		"dataset", "filter", "budget", "seed", "query", "size", "candidates_before", "matches_before",
		"candidates_stale", "matches_stale", "candidates_updated", "matches_updated", "new_matches", "gone_matches", "attack",
	}}
	for _, d := range x.Databases {
		for _, f := range d.Filters {
			for _, q := range f.Queries {
				queries.Add(table.Text(d.Name), table.Text(f.Filter), table.Text(q.Query), table.Int(q.Size), table.Int(q.Candidates),
					table.Int(q.Matches), table.Number(queryScore(q)), table.Int(q.ActiveFeatures), table.Seconds(q.Seconds))
			}
		}
		for _, c := range d.Changes {
			for _, q := range c.Queries {
				changes.Add(table.Text(d.Name), table.Text(c.Filter), table.Int(c.Budget), table.Int(c.Seed), table.Text(q.Query), table.Int(q.Size),
					table.Int(q.Before.Candidates), table.Int(q.Before.Matches), table.Int(q.Stale.Candidates), table.Int(q.Stale.Matches),
					table.Int(q.Updated.Candidates), table.Int(q.Updated.Matches), table.Int(q.New), table.Int(q.Gone()), table.Text(c.AttackName()))
			}
		}
	}
	return []table.Table{queries, changes}
}

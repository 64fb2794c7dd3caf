package report

import "github.com/countercheck/countercheck/internal/render/table"

// Index is the records of the study of filters for searching a database of graphs.
type Index struct {
	Databases []IndexDatabase `json:"databases"`
}

func (*Index) key() string { return "graph_index" }

// IndexDatabase is what was measured on one database.
type IndexDatabase struct {
	Name      string        `json:"name"`
	Graphs    int           `json:"graphs"`
	Semantics string        `json:"semantics"`
	Filters   []IndexFilter `json:"filters"`
	Changes   []IndexChange `json:"changes,omitempty"`
}

// IndexFilter is one filter's index and its queries. Times are for one thread.
type IndexFilter struct {
	Filter         string       `json:"filter"`
	BuildSeconds   float64      `json:"build_seconds"`
	Bytes          int          `json:"bytes"`
	Features       int          `json:"features"`
	ActivePerGraph float64      `json:"active_per_graph"`
	Capped         int          `json:"capped"` // graphs too dense to list all their features
	Queries        []IndexQuery `json:"queries"`
}

// IndexQuery is one search.
type IndexQuery struct {
	Query          string  `json:"query"`
	Size           int     `json:"size"`
	Candidates     int     `json:"candidates"`
	Matches        int     `json:"matches"`
	ActiveFeatures int     `json:"active_features"`
	Seconds        float64 `json:"seconds"` // to filter and to verify
}

// IndexChange is one filter after up to Budget random edges were added to each graph.
type IndexChange struct {
	Filter  string              `json:"filter"`
	Budget  int                 `json:"budget"`
	Seed    uint64              `json:"seed"`
	Added   int                 `json:"added"` // to all graphs together
	Queries []IndexChangedQuery `json:"queries"`
}

// IndexChangedQuery is one query before the change, and after it with the old index and with a rebuilt one.
// Updated has all true answers; those that Stale lacks are lost.
type IndexChangedQuery struct {
	Query   string       `json:"query"`
	Size    int          `json:"size"`
	Before  IndexAnswers `json:"before"`
	Stale   IndexAnswers `json:"stale"`
	Updated IndexAnswers `json:"updated"`
	New     int          `json:"new"` // graphs that contain the query only after the change
}

// IndexAnswers counts graphs.
type IndexAnswers struct {
	Candidates int `json:"candidates"`
	Matches    int `json:"matches"`
}

// score is 1 for a filter that proposes nothing, since it wastes no search.
func (a IndexAnswers) score() float64 {
	if a.Candidates == 0 {
		return 1
	}
	return float64(a.Matches) / float64(a.Candidates)
}

func (q IndexQuery) score() float64 { return IndexAnswers{q.Candidates, q.Matches}.score() }

func (x *Index) records() []table.Table {
	queries := table.Table{Name: "index_queries", Columns: []string{
		"dataset", "filter", "query", "size", "candidates", "matches", "score", "active_features", "seconds",
	}}
	changes := table.Table{Name: "index_changes", Columns: []string{
		"dataset", "filter", "budget", "seed", "query", "size", "candidates_before", "matches_before",
		"candidates_stale", "matches_stale", "candidates_updated", "matches_updated", "new_matches",
	}}
	for _, d := range x.Databases {
		for _, f := range d.Filters {
			for _, q := range f.Queries {
				queries.Add(table.Text(d.Name), table.Text(f.Filter), table.Text(q.Query), table.Int(q.Size), table.Int(q.Candidates),
					table.Int(q.Matches), table.Number(q.score()), table.Int(q.ActiveFeatures), table.Seconds(q.Seconds))
			}
		}
		for _, c := range d.Changes {
			for _, q := range c.Queries {
				changes.Add(table.Text(d.Name), table.Text(c.Filter), table.Int(c.Budget), table.Int(c.Seed), table.Text(q.Query), table.Int(q.Size),
					table.Int(q.Before.Candidates), table.Int(q.Before.Matches), table.Int(q.Stale.Candidates), table.Int(q.Stale.Matches),
					table.Int(q.Updated.Candidates), table.Int(q.Updated.Matches), table.Int(q.New))
			}
		}
	}
	return []table.Table{queries, changes}
}

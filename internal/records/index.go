package records

import "cmp"

// Index is the records of the study of filters for searching a database of graphs.
type Index struct {
	Databases []IndexDatabase `json:"databases"`
}

// Key implements Study.
func (*Index) Key() string { return "graph_index" }

// IndexDatabase is what was measured on one database.
type IndexDatabase struct {
	Name      string        `json:"name"`
	Graphs    int           `json:"graphs"`
	Semantics string        `json:"semantics"`
	Filters   []IndexFilter `json:"filters"`
	Changes   []IndexChange `json:"changes,omitempty"`
	// Copies names the queries that have the shape of an earlier one.
	Copies []string `json:"copies,omitempty"`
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

// IndexChange is one filter after an attack made up to Budget changes to each graph.
type IndexChange struct {
	Filter  string `json:"filter"`
	Budget  int    `json:"budget"`
	Seed    uint64 `json:"seed"`
	Added   int    `json:"added"` // to all graphs together
	Removed int    `json:"removed,omitempty"`
	// Attack is empty in the results of the first release; see AttackName.
	Attack  string              `json:"attack,omitempty"`
	Queries []IndexChangedQuery `json:"queries"`
}

// AttackName returns the name of the attack, which was always random before the study took others.
func (c IndexChange) AttackName() string { return cmp.Or(c.Attack, "random") }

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

// Gone counts the graphs that contain the query only before the change.
func (q IndexChangedQuery) Gone() int { return q.Before.Matches + q.New - q.Updated.Matches }

// IndexAnswers counts graphs.
type IndexAnswers struct {
	Candidates int `json:"candidates"`
	Matches    int `json:"matches"`
}

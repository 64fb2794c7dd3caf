package index

import (
	"slices"
	"testing"

	"github.com/countercheck/countercheck/internal/records"
)

func TestCopiesChangeNoFinding(t *testing.T) {
	findings := func(copies ...string) []string {
		filter, change := records.IndexFilter{Filter: "full"}, records.IndexChange{Filter: "full", Budget: 1}
		for i, name := range append([]string{"a", "b"}, copies...) {
			found := records.IndexAnswers{Candidates: 9, Matches: 1 + min(i, 1)}
			filter.Queries = append(filter.Queries, records.IndexQuery{Query: name, Size: 3, Candidates: 4 * found.Matches, Matches: 1})
			change.Queries = append(change.Queries, records.IndexChangedQuery{Query: name, Size: 3, Before: found, Updated: found})
		}
		s, err := Section(&records.Index{Databases: []records.IndexDatabase{
			{Name: "db", Graphs: 9, Filters: []records.IndexFilter{filter}, Changes: []records.IndexChange{change}, Copies: copies},
		}})
		if err != nil {
			t.Fatal(err)
		}
		return s.Findings
	}
	if got, want := findings("c", "d", "e"), findings(); len(want) != 2 || !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

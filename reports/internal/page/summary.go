package page

import (
	"slices"

	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
)

// mostFindings is how many findings open a report, with the run's warnings.
const mostFindings = 5

// withRoomFor moves the findings that have no room to the details. The studies take turns, so each has its first.
func withRoomFor(run Section, perStudy []Section) []Section {
	kept, room := make([]int, len(perStudy)), mostFindings-len(run.Findings)
	for turn := range mostFindings {
		for i, s := range perStudy {
			if turn < len(s.Findings) && room > 0 {
				kept[i], room = kept[i]+1, room-1
			}
		}
	}
	perStudy = slices.Clone(perStudy)
	for i, s := range perStudy {
		perStudy[i].Findings, perStudy[i].Details = s.Findings[:kept[i]], slices.Concat(s.Findings[kept[i]:], s.Details)
	}
	return perStudy
}

// Summary returns the sentences that open and close the report.
func Summary(r records.Run, perStudy []Section) (findings, caveats []string) {
	run := runFacts(r).section()
	for _, s := range append(withRoomFor(run, perStudy), run) {
		findings, caveats = append(findings, s.Findings...), append(caveats, s.Caveats...)
	}
	return findings, caveats
}

// summaryTable is that of the first study which has one.
func summaryTable(perStudy []Section) table.Table {
	for _, s := range perStudy {
		tables := []table.Table{s.Summary}
		for _, p := range s.Parts {
			tables = append(tables, p.AllTables()...)
		}
		if i := slices.IndexFunc(tables, hasRows); i >= 0 {
			return tables[i]
		}
	}
	return table.Table{}
}

func hasRows(t table.Table) bool { return len(t.Rows) > 0 }

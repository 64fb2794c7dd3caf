package reports

import (
	"fmt"
	"os"

	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/reports/internal/page"
)

// This file is the second half of a new study: what the report says about its
// records. harness/census_test.go is the first.

// census is the study's records. A real study declares them in internal/records.
type census struct {
	Rows []censusRow `json:"rows"`
}

type censusRow struct {
	Query string `json:"query"`
	Count string `json:"count"` // in decimal digits
}

func (*census) Key() string { return "census" }

// censusSection would be the function Section of a package reports/internal/census.
func censusSection(c *census) (page.Section, error) {
	t := table.Table{Name: "census", Title: "Counts", Columns: []string{"query", "count"}}
	for _, row := range c.Rows {
		t.Add(table.Text(row.Query), table.Digits(row.Count))
	}
	return page.Section{
		Title:    "Census",
		Findings: []string{page.Counted(len(c.Rows), "query was", "queries were") + " counted."},
		Parts:    []page.Part{{Title: "All queries", Tables: []table.Table{t}}},
	}, nil
}

// One line in studies.go puts the study's table into the terminal, report.html and tables/.
func Example_addAStudy() {
	builtIn := studies
	defer func() { studies = builtIn }()
	studies = append(studies, register(censusSection))

	dir, err := os.MkdirTemp("", "census")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	// The harness stores what the study collected.
	fmt.Println(records.Save(dir, &records.Results{Studies: []records.Study{&census{[]censusRow{{"triangle", "24"}}}}}))
	results, err := Load(dir)
	if err == nil {
		fmt.Println(results.Summary())
		fmt.Println(PrintJSON(os.Stdout, results))
	}
	// Output:
	// <nil>
	// [1 query was counted.] [] <nil>
	// {"table":"census","query":"triangle","count":"24"}
	// <nil>
}

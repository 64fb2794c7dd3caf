package report

import (
	"fmt"
	"slices"

	"github.com/countercheck/countercheck/internal/render/chart"
	"github.com/countercheck/countercheck/internal/render/table"
)

// section is what the report says about one study. All text in it is plain:
// each output format escapes it, and the names of files are made safe and distinct.
type section struct {
	title    string
	findings []string // a few sentences computed from the data; they open the report
	parts    []part
	caveats  []string
	records  []table.Table // raw records, written as results/NAME.csv only

	largeRecords func() []table.Table // more of them, built only when they are written
}

// part is a heading with its figures and tables. Each also goes to figures/ or tables/.
type part struct {
	title   string
	text    string // a short paragraph under the heading
	figures []chart.Figure
	tables  []table.Table // shown on the page and in the terminal

	// The page folds these away, and the terminal leaves them out.
	moreFigures []chart.Figure
	moreTables  []table.Table

	printedTables []table.Table // folded away on the page, but shown in the terminal

	tablesFirst bool // on the page; else the figures are

	cards, moreCards []card
}

// card is small drawings with a few lines about them.
type card struct {
	title   string
	lines   []string
	figures []chart.Figure
}

func (p part) allTables() []table.Table {
	return slices.Concat(p.tables, p.printedTables, p.moreTables)
}

func (p part) empty() bool {
	hasRows := slices.ContainsFunc(p.allTables(), func(t table.Table) bool { return len(t.Rows) > 0 })
	return len(p.figures)+len(p.moreFigures)+len(p.cards)+len(p.moreCards) == 0 && !hasRows && p.text == ""
}

// sections derives the section of each study of ordered results, and that of the run itself.
func (r *Results) sections() (perStudy []section, run section, err error) {
	for _, study := range r.Studies {
		s, err := study.section()
		if err != nil {
			return nil, section{}, fmt.Errorf("the %s study: %w", study.key(), err)
		}
		s.parts = slices.DeleteFunc(s.parts, part.empty)
		perStudy = append(perStudy, s)
	}
	return perStudy, r.Run.section(), nil
}

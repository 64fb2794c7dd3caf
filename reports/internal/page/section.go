package page

import (
	"slices"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/render/chart"
	"github.com/countercheck/countercheck/internal/render/table"
)

// Section is what the report says about one study. All text in it is plain:
// each output format escapes it, and the names of files are made safe and distinct.
type Section struct {
	Title    string
	Findings []string // a few sentences computed from the data; they open the report
	Parts    []Part
	Caveats  []string
	Records  []table.Table // raw records, written as results/NAME.csv only

	LargeRecords func() []table.Table // more of them, built only when they are written
}

// Part is a heading with its figures and tables. Each also goes to figures/ or tables/.
type Part struct {
	Title   string
	Text    string // a short paragraph under the heading
	Figures []chart.Figure
	Tables  []table.Table // shown on the page and in the terminal

	// The page folds these away, and the terminal leaves them out.
	MoreFigures []chart.Figure
	MoreTables  []table.Table

	PrintedTables []table.Table // folded away on the page, but shown in the terminal
	PageTables    []table.Table // shown on the page after Tables, but not in the terminal

	TablesFirst bool // on the page; else the figures are

	Cards, MoreCards []Card
}

// Card is small drawings with a few lines about them.
type Card struct {
	Title   string
	Lines   []string
	Figures []chart.Figure
	Command string   // repeats what the card shows, in the run's folder
	Files   []string // that it reads, as slash-separated paths in that folder
}

// AllTables returns the tables that are shown and those that are folded away.
func (p Part) AllTables() []table.Table {
	return slices.Concat(p.Tables, p.PageTables, p.PrintedTables, p.MoreTables)
}

// Empty reports whether the part has nothing to show.
func (p Part) Empty() bool {
	hasRows := slices.ContainsFunc(p.AllTables(), func(t table.Table) bool { return len(t.Rows) > 0 })
	return len(p.Figures)+len(p.MoreFigures)+len(p.Cards)+len(p.MoreCards) == 0 && !hasRows && p.Text == ""
}

// Add shows a figure, or folds it away. A figure without a chart is ignored.
func (p *Part) Add(f chart.Figure, shown bool) {
	switch {
	case f.Chart == nil:
	case shown:
		p.Figures = append(p.Figures, f)
	default:
		p.MoreFigures = append(p.MoreFigures, f)
	}
}

// If returns p if it is shown, and else an empty part.
func (p Part) If(shown bool) Part {
	if !shown {
		return Part{}
	}
	return p
}

// Introduced returns the parts that have results, with a text before that of the first.
func Introduced(text string, parts ...Part) []Part {
	parts = list.Where(parts, func(p Part) bool {
		p.Text = ""
		return !p.Empty()
	})
	if len(parts) > 0 {
		parts[0].Text = text + parts[0].Text
	}
	return parts
}

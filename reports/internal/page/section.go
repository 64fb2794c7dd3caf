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
	Title string
	// Findings have one or two short sentences each, and the most important comes first.
	// They open the report while it has room, and else join the Details.
	Findings []string
	Details  []string    // the findings with all their evidence, folded away at the head of the section
	Summary  table.Table // follows the findings; the default is the first table of the parts
	Methods  []string    // choose their colours first, in this order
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
	Tables  []table.Table // shown on the page, and printed in full output and as JSON

	// The page folds these away, and they are never printed.
	MoreFigures []chart.Figure
	MoreTables  []table.Table

	PrintedTables []table.Table // folded away on the page, but printed
	PageTables    []table.Table // shown on the page after Tables, but not printed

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
	return len(p.Figures)+len(p.MoreFigures)+len(p.Cards)+len(p.MoreCards) == 0 && !slices.ContainsFunc(p.AllTables(), hasRows) && p.Text == ""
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

package page

import (
	"io"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
)

func printedTables(r records.Run, perStudy []Section) []table.Table {
	var tables []table.Table
	for _, s := range append(perStudy, runFacts(r).section()) {
		for _, p := range s.Parts {
			tables = slices.Concat(tables, p.Tables, p.PrintedTables)
		}
	}
	return list.Where(tables, hasRows)
}

// Print writes the findings and the summary table as text of at most width columns. If full
// is set, it adds the details, the caveats and the main tables.
func Print(w io.Writer, r records.Run, perStudy []Section, width int, full bool) error {
	const widestProse = 100
	out := &terminal{width: width, prose: min(width, widestProse)}
	findings, caveats := Summary(r, perStudy)
	out.list("Findings", findings)
	summary := summaryTable(perStudy)
	if err := out.table(summary); err != nil {
		return err
	}
	if !full {
		if len(caveats) > 0 {
			out.paragraph("Read this with the report's " + Counted(len(caveats), "caveat", "caveats") + ".")
		}
		return out.end(w)
	}
	for _, s := range withRoomFor(runFacts(r).section(), perStudy) {
		out.list(s.Title+": further findings", s.Details)
	}
	out.list("Caveats", caveats)
	for _, t := range list.Where(printedTables(r, perStudy), func(t table.Table) bool { return t.Name != summary.Name }) {
		if err := out.table(t); err != nil {
			return err
		}
	}
	return out.end(w)
}

// terminal gathers blocks of text, and a blank line after each.
type terminal struct {
	strings.Builder
	width, prose int
}

func (out *terminal) paragraph(text string) {
	out.WriteString(strings.Join(table.Wrap(text, out.prose), "\n") + "\n\n")
}

func (out *terminal) list(title string, items []string) {
	if len(items) == 0 {
		return
	}
	out.WriteString(strings.Join(table.Wrap(title, out.prose), "\n") + "\n")
	for _, item := range items {
		out.WriteString("- " + strings.Join(table.Wrap(item, out.prose-2), "\n  ") + "\n")
	}
	out.WriteString("\n")
}

func (out *terminal) table(t table.Table) error {
	const mostRows = 60
	if !hasRows(t) {
		return nil
	}
	if hidden := len(t.Rows) - mostRows; hidden > 0 {
		t.Rows, t.Note = t.Rows[:mostRows], Counted(hidden, "more row is", "more rows are")+" in tables/. "+t.Note
	}
	err := t.TerminalWithin(out, out.width)
	if t.Note == "" {
		out.WriteString("\n")
	} else {
		out.paragraph(t.Note)
	}
	return err
}

func (out *terminal) end(w io.Writer) error {
	_, err := io.WriteString(w, strings.TrimSuffix(out.String(), "\n"))
	return err
}

// PrintJSON writes each row of the main tables as one JSON object a line.
func PrintJSON(w io.Writer, r records.Run, perStudy []Section) error {
	for _, t := range printedTables(r, perStudy) {
		if _, err := w.Write(t.JSONLines()); err != nil {
			return err
		}
	}
	return nil
}

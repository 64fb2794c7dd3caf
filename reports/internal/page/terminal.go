package page

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"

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
	return slices.DeleteFunc(tables, func(t table.Table) bool { return len(t.Rows) == 0 })
}

// Summary returns the sentences that open and close the report.
func Summary(r records.Run, perStudy []Section) (findings, caveats []string) {
	for _, s := range append(perStudy, runFacts(r).section()) {
		findings, caveats = append(findings, s.Findings...), append(caveats, s.Caveats...)
	}
	return findings, caveats
}

// Print writes the main tables as terminal text, and then, where they stay in view, the caveats and findings.
func Print(w io.Writer, r records.Run, perStudy []Section) error {
	const mostRows = 60
	var out bytes.Buffer
	for _, t := range printedTables(r, perStudy) {
		hidden := max(0, len(t.Rows)-mostRows)
		t.Rows = t.Rows[:len(t.Rows)-hidden]
		if err := t.Terminal(&out); err != nil {
			return err
		}
		if hidden > 0 {
			fmt.Fprintf(&out, "%s in tables/.\n", Counted(hidden, "more row is", "more rows are"))
		}
		out.WriteString("\n")
	}
	findings, caveats := Summary(r, perStudy)
	printList(&out, "Caveats", caveats)
	printList(&out, "Findings", findings)
	_, err := out.WriteTo(w)
	return err
}

func printList(out *bytes.Buffer, title string, items []string) {
	const width = 98
	if len(items) == 0 {
		return
	}
	out.WriteString(title + "\n")
	for _, item := range items {
		out.WriteString("- " + strings.Join(table.Wrap(table.Plain(item), width), "\n  ") + "\n")
	}
	out.WriteString("\n")
}

// PrintJSON writes each row of the tables that Print shows as one JSON object a line.
func PrintJSON(w io.Writer, r records.Run, perStudy []Section) error {
	for _, t := range printedTables(r, perStudy) {
		if _, err := w.Write(t.JSONLines()); err != nil {
			return err
		}
	}
	return nil
}

package report

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/render/table"
)

func printedTables(sections []section) []table.Table {
	var tables []table.Table
	for _, s := range sections {
		for _, p := range s.parts {
			tables = slices.Concat(tables, p.tables, p.printedTables)
		}
	}
	return slices.DeleteFunc(tables, func(t table.Table) bool { return len(t.Rows) == 0 })
}

func sentences(sections []section) (findings, caveats []string) {
	for _, s := range sections {
		findings, caveats = append(findings, s.findings...), append(caveats, s.caveats...)
	}
	return findings, caveats
}

// Summary returns the sentences that open and close the report.
func (r *Results) Summary() (findings, caveats []string, err error) {
	perStudy, run, err := r.ordered().sections()
	findings, caveats = sentences(append(perStudy, run))
	return findings, caveats, err
}

// Print writes the main tables as terminal text, and then, where they stay in view, the caveats and findings.
func Print(w io.Writer, r *Results) error {
	const mostRows = 60
	perStudy, run, err := r.ordered().sections()
	if err != nil {
		return err
	}
	var out bytes.Buffer
	sections := slices.Concat(perStudy, []section{run})
	for _, t := range printedTables(sections) {
		hidden := max(0, len(t.Rows)-mostRows)
		t.Rows = t.Rows[:len(t.Rows)-hidden]
		if err := t.Terminal(&out); err != nil {
			return err
		}
		if hidden > 0 {
			fmt.Fprintf(&out, "%s in tables/.\n", counted(hidden, "more row is", "more rows are"))
		}
		out.WriteString("\n")
	}
	findings, caveats := sentences(sections)
	printList(&out, "Caveats", caveats)
	printList(&out, "Findings", findings)
	_, err = out.WriteTo(w)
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

// PrintJSON writes each row of the tables that Print shows as one JSON object
// a line. The field "table" names the table; the others are its CSV columns.
func PrintJSON(w io.Writer, r *Results) error {
	perStudy, run, err := r.ordered().sections()
	if err != nil {
		return err
	}
	for _, t := range printedTables(append(perStudy, run)) {
		if _, err := w.Write(t.JSONLines()); err != nil {
			return err
		}
	}
	return nil
}

package table

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/countercheck/countercheck/internal/list"
)

// Row returns row i with one cell for each column.
func (t *Table) Row(i int) []Cell {
	row := make([]Cell, len(t.Columns))
	copy(row, t.Rows[i])
	return row
}

// flat returns the table with intervals and marks in columns of their own, as programs want it.
func (t *Table) flat() *Table {
	if !slices.ContainsFunc(t.Rows, func(row []Cell) bool {
		return len(row) != len(t.Columns) || slices.ContainsFunc(row, func(c Cell) bool { return c.low != nil || c.estimated || c.unanswered })
	}) {
		return t
	}
	flat := &Table{Rows: make([][]Cell, len(t.Rows))}
	for c, name := range t.Columns {
		cell := func(row []Cell) Cell {
			if c < len(row) {
				return row[c]
			}
			return Cell{}
		}
		add := func(name string, pick func(Cell) Cell) {
			flat.Columns = append(flat.Columns, name)
			for r, row := range t.Rows {
				flat.Rows[r] = append(flat.Rows[r], pick(cell(row)))
			}
		}
		add(name, func(x Cell) Cell { return x })
		if slices.ContainsFunc(t.Rows, func(row []Cell) bool { return cell(row).low != nil }) {
			add(name+" low", func(x Cell) Cell { return orMissing(x.low) })
			add(name+" high", func(x Cell) Cell { return orMissing(x.high) })
		}
		if slices.ContainsFunc(t.Rows, func(row []Cell) bool { return cell(row).estimated }) {
			add(name+" estimated", func(x Cell) Cell { return Bool(x.estimated) })
		}
		if slices.ContainsFunc(t.Rows, func(row []Cell) bool { return cell(row).unanswered }) {
			add(name+" unanswered", func(x Cell) Cell { return Bool(x.unanswered) })
		}
	}
	return flat
}

func orMissing(c *Cell) Cell {
	if c == nil {
		return Cell{}
	}
	return *c
}

// CSV returns the table with every digit: shares from 0 to 1, and times in seconds.
func (t *Table) CSV() []byte {
	flat := t.flat()
	var out bytes.Buffer
	w := csv.NewWriter(&out)
	fields := list.Map(flat.Columns, CSVText)
	_ = w.Write(fields) // a bytes.Buffer cannot fail
	for _, row := range flat.Rows {
		for c, cell := range row {
			fields[c] = cell.raw
			if cell.text {
				fields[c] = CSVText(cell.raw)
			}
		}
		_ = w.Write(fields)
	}
	w.Flush()
	return out.Bytes()
}

var signedNumber = regexp.MustCompile(`^[+-]\d+(\.\d+)?$`)

// CSVText returns text as CSV holds it: with an apostrophe in front if a spreadsheet would run it as a formula.
func CSVText(s string) string {
	s = Plain(s)
	if start := strings.TrimLeft(s, " "); start != "" && strings.ContainsRune("=+-@", rune(start[0])) && !signedNumber.MatchString(s) {
		return "'" + s
	}
	return s
}

// JSONLines returns one object a row, with the table's name under "table".
func (t *Table) JSONLines() []byte {
	flat := t.flat()
	var out bytes.Buffer
	quote := func(s string) []byte {
		quoted, _ := json.Marshal(Plain(s)) // strings always encode
		return quoted
	}
	for _, row := range flat.Rows {
		fmt.Fprintf(&out, `{"table":%s`, quote(t.Name))
		for c, cell := range row {
			value := []byte(cell.raw)
			if cell.text || cell.exact {
				value = quote(cell.raw)
			} else if !json.Valid(value) {
				value = []byte("null")
			}
			fmt.Fprintf(&out, ",%s:%s", quote(strings.ReplaceAll(flat.Columns[c], " ", "_")), value)
		}
		out.WriteString("}\n")
	}
	return out.Bytes()
}

var markdownEscapes = strings.NewReplacer(
	`\`, `\\`, "`", "\\`", "*", `\*`, "_", `\_`, "[", `\[`, "]", `\]`, "|", `\|`, "~", `\~`, "$", `\$`, "#", `\#`,
	"<", "&lt;", ">", "&gt;", "&", "&amp;", "@", `\@`, "://", `\://`, "www.", `www\.`)

// Markdown returns the table in GitHub's dialect.
func (t *Table) Markdown() []byte {
	t = t.Shown()
	escape := func(s string) string { return markdownEscapes.Replace(Plain(s)) }
	var out bytes.Buffer
	if t.Title != "" {
		fmt.Fprintf(&out, "**%s**\n\n", escape(strings.TrimSpace(t.Title)))
	}
	rule := "|"
	for c, name := range t.Columns {
		fmt.Fprintf(&out, "| %s ", escape(name))
		rule += choose(t.Numeric(c), " ---: |", " --- |")
	}
	out.WriteString("|\n" + rule + "\n")
	for r := range t.Rows {
		for _, cell := range t.Row(r) {
			fmt.Fprintf(&out, "| %s ", strings.TrimSpace(escape(cell.Value())+" "+cell.Interval()))
		}
		out.WriteString("|\n")
	}
	if t.Note != "" {
		out.WriteString("\n" + escape(t.Note) + "\n")
	}
	return out.Bytes()
}

// Bool is "true" or "false".
func Bool(b bool) Cell { return Cell{shown: choose(b, "yes", "no"), raw: strconv.FormatBool(b)} }

func choose[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}

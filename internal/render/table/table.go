// Package table writes one typed table as CSV, Markdown, LaTeX and terminal
// text. A cell knows whether it is a number or text, so CSV keeps every digit
// while people see three, and users' text stays text in every format.
package table

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Table is rows of cells under named columns.
type Table struct {
	Name    string // stem of its files
	Title   string
	Note    string // explains columns and marks
	Columns []string
	Rows    [][]Cell
	// Hidden names columns that only CSV and JSON have, where people would find the table too wide.
	Hidden []string
	// Headings has what people read in place of a column's name, which CSV and JSON keep.
	Headings map[string]string
	// Compared names columns that stand for the things compared. LaTeX keeps them even if they have one value.
	Compared []string
}

// Shown returns the table as people see it: with its headings, and without its hidden columns.
func (t *Table) Shown() *Table {
	shown := t.without(func(c int) bool { return slices.Contains(t.Hidden, t.Columns[c]) })
	for c, name := range shown.Columns {
		shown.Columns[c] = cmp.Or(t.Headings[name], name)
	}
	for _, name := range t.Compared {
		shown.Compared = append(shown.Compared, cmp.Or(t.Headings[name], name))
	}
	return shown
}

func (t *Table) without(dropped func(column int) bool) *Table {
	rest := &Table{Name: t.Name, Title: t.Title, Note: t.Note, Rows: make([][]Cell, len(t.Rows))}
	for c, name := range t.Columns {
		if dropped(c) {
			continue
		}
		rest.Columns = append(rest.Columns, name)
		for r, cell := range t.column(c) {
			rest.Rows[r] = append(rest.Rows[r], cell)
		}
	}
	return rest
}

func (t *Table) column(c int) []Cell {
	cells := make([]Cell, len(t.Rows))
	for r, row := range t.Rows {
		if c < len(row) {
			cells[r] = row[c]
		}
	}
	return cells
}

// Add appends a row.
func (t *Table) Add(cells ...Cell) { t.Rows = append(t.Rows, cells) }

// Cell is one value. The zero Cell is a missing value.
type Cell struct {
	shown, raw string
	text       bool
	exact      bool // digits that JSON must quote, since readers would round them
	low, high  *Cell
	estimated  bool
	unanswered bool
	harmful    bool
	moot       bool
}

const (
	// Dagger marks a value that rests on an estimate.
	Dagger = "†"
	// DoubleDagger marks a statistic over cases of which some have no answer.
	DoubleDagger = "‡"
	// Harm marks a value that an attack made significantly worse. Bold would be read as "best".
	Harm = "▲"
	// UnansweredNote explains the double dagger.
	UnansweredNote = DoubleDagger + " Some cases behind this have no answer. They rank worse than any answer, and give ∞ where they decide."
)

// Text is a cell of plain text.
func Text(s string) Cell { return Cell{shown: s, raw: s, text: true} }

// Int is a whole number.
func Int[T ~int | ~int32 | ~int64 | ~uint64](n T) Cell {
	digits := strconv.FormatUint(uint64(n), 10)
	if n < 0 {
		digits = strconv.FormatInt(int64(n), 10)
	}
	return Cell{shown: group(digits), raw: digits}
}

// Digits is a whole number of any size, given in decimal.
func Digits(digits string) Cell {
	if len(digits) <= 7 {
		return Cell{shown: group(digits), raw: digits, exact: true}
	}
	lead, _ := strconv.ParseFloat(digits[:1]+"."+digits[1:7], 64)
	return Cell{shown: scientific(lead, len(digits)-1), raw: digits, exact: true}
}

// Number is shown with three significant digits. NaN is a missing value.
func Number(x float64) Cell { return Formatted(x, Format(x)) }

// Percent shows a share from 0 to 1 as a percentage.
func Percent(share float64) Cell { return Formatted(share, FormatPercent(share)) }

// Seconds shows a duration in a unit that suits it.
func Seconds(s float64) Cell { return Formatted(s, FormatSeconds(s)) }

// Formatted is a number that people see as shown. NaN is a missing value.
func Formatted(x float64, shown string) Cell {
	if math.IsNaN(x) {
		return Cell{}
	}
	format := byte('g')
	if x == math.Trunc(x) && math.Abs(x) < 1e15 {
		format = 'f'
	}
	return Cell{shown: shown, raw: strings.TrimPrefix(strconv.FormatFloat(x, format, -1, 64), "+")} // a spreadsheet would run +Inf
}

// Within adds an interval, which CSV puts into two more columns.
func (c Cell) Within(low, high Cell) Cell {
	if low.raw != "" && high.raw != "" {
		c.low, c.high = &low, &high
	}
	return c
}

// Estimated marks the cell with a dagger, and in CSV in one more column, if yes is true.
func (c Cell) Estimated(yes bool) Cell {
	c.estimated = yes
	return c
}

// Unanswered marks the cell with a double dagger, and in CSV in one more column, if yes is true.
func (c Cell) Unanswered(yes bool) Cell {
	c.unanswered = yes
	return c
}

// Prefixed shows a sign such as "≥ " before a value that is not missing.
func (c Cell) Prefixed(sign string) Cell {
	if c.shown != "" {
		c.shown = sign + c.shown
	}
	return c
}

// Harmful gives the cell the mark of harm, if yes is true.
func (c Cell) Harmful(yes bool) Cell {
	c.harmful = yes
	return c
}

// As shows people another text. CSV and JSON keep the cell's own.
func (c Cell) As(shown string) Cell {
	c.shown = shown
	return c
}

// Moot says, if yes is true, that the column does not apply to the row. The cell then keeps no column from being constant.
func (c Cell) Moot(yes bool) Cell {
	c.moot = yes
	return c
}

// Value returns the cell as people see it, without its interval.
func (c Cell) Value() string {
	if c.shown == "" && !c.text {
		return "–"
	}
	return Plain(c.shown) + choose(c.estimated, Dagger, "") + choose(c.unanswered, DoubleDagger, "") + choose(c.harmful, Harm, "")
}

// Interval returns the cell's interval as people see it, if it has one.
func (c Cell) Interval() string {
	if c.low == nil {
		return ""
	}
	return "[" + c.low.shown + ", " + c.high.shown + "]"
}

func (c Cell) String() string { return strings.TrimSpace(c.Value() + " " + c.Interval()) }

// Numeric reports whether a column holds no text, and so is aligned to the right.
func (t *Table) Numeric(column int) bool {
	for _, row := range t.Rows {
		if column < len(row) && row[column].text {
			return false
		}
	}
	return true
}

// HasEstimates reports whether any cell has a dagger.
func (t *Table) HasEstimates() bool { return t.has(func(c Cell) bool { return c.estimated }) }

// HasUnanswered reports whether any cell has a double dagger.
func (t *Table) HasUnanswered() bool { return t.has(func(c Cell) bool { return c.unanswered }) }

// HasHarm reports whether any cell has the mark of harm.
func (t *Table) HasHarm() bool { return t.has(func(c Cell) bool { return c.harmful }) }

func (t *Table) has(matches func(Cell) bool) bool {
	return slices.ContainsFunc(t.Rows, func(row []Cell) bool { return slices.ContainsFunc(row, matches) })
}

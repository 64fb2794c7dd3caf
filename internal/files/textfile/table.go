package textfile

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// Table is a file with named columns, such as a CSV of estimates.
type Table struct {
	// Name is what messages call the file.
	Name      string
	Separator byte
	Header    []string
	Rows      []Row
	// GuessedCodePage says that the file was not UTF-8 and was taken for Windows-1252.
	GuessedCodePage bool
}

// Row is a line of a table, with a cell for each column.
type Row struct {
	Line  int
	Cells []string
}

// ReadTable reads a table whose header has at least the required columns. The
// header also settles the separator, and whatever stands above it is a title.
func ReadTable(ctx context.Context, path string, required ...string) (*Table, error) {
	f, err := Open(ctx, path, "")
	if err != nil {
		return nil, err
	}
	defer f.Close()
	preview, err := f.Preview()
	if err != nil {
		return nil, err
	}
	t, line, err := findHeader(preview, required)
	if err != nil {
		return nil, f.Wrap(line, err)
	}
	f.SkipTo(line + 1)
	for rows := (Rows{File: f, Separator: t.Separator}); rows.Next(); {
		if len(rows.Fields) > len(t.Header) {
			return nil, f.Errorf("the row has %d cells and the header %d: quote text that holds the separator", len(rows.Fields), len(t.Header))
		}
		cells := make([]string, len(t.Header))
		for i, field := range rows.Fields {
			cells[i] = string(field)
		}
		if !slices.Equal(cells, t.Header) { // joined files repeat it
			t.Rows = append(t.Rows, Row{f.Number(), cells})
		}
	}
	t.Name, t.GuessedCodePage = f.Name(), f.GuessedCodePage()
	return t, f.Err()
}

func findHeader(preview Preview, required []string) (t *Table, line int, err error) {
	if len(preview.Rows) == 0 {
		return nil, 0, errors.New("the file is empty")
	}
	var fewestMissing []string
	for _, row := range preview.Rows {
		for _, separator := range preview.Separators() {
			t := &Table{Separator: separator, Header: row.Fields(separator)}
			missing := slices.DeleteFunc(slices.Clone(required), func(name string) bool { return t.Column(name) >= 0 })
			if len(missing) == 0 && len(t.Header) > 1 {
				return t, row.Number, t.checkDistinct()
			}
			if line == 0 || len(missing) < len(fewestMissing) {
				fewestMissing, line = missing, row.Number
			}
		}
	}
	return nil, line, fmt.Errorf("the header must name the columns %s, but lacks %s",
		strings.Join(required, ", "), strings.Join(fewestMissing, ", "))
}

func (t *Table) checkDistinct() error {
	seen := map[string]bool{}
	for _, name := range t.Header {
		if seen[Fold(name)] && Fold(name) != "" {
			return fmt.Errorf("the header names the column %.40q twice", name)
		}
		seen[Fold(name)] = true
	}
	return nil
}

// Column returns the position of the column with this name, or -1.
func (t *Table) Column(name string) int {
	return slices.IndexFunc(t.Header, func(column string) bool { return Fold(column) == Fold(name) })
}

// Fold reduces a column's name to its letters and digits in lower case, so that "Edge Label" is "edge_label".
func Fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

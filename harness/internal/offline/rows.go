package offline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/countercheck/countercheck/internal/files/textfile"
)

// Row is one estimate of a score file. An empty field was not given.
type Row struct {
	// Place names the file and the line.
	Place                             string
	Counter, Dataset, Query           string
	Attack, Budget, Scope, Seed, Mode string
	Against                           string
	// Blank says that the row has no estimate. Failure says why its estimate is no count.
	Blank   bool
	Failure string
	Value   float64
}

// ReadRows reads a score file. A counter's name, if given, takes the place of the file's own.
func ReadRows(ctx context.Context, path, counter string, noticef func(string, ...any)) ([]Row, error) {
	t, err := textfile.ReadTable(ctx, path, "query", "estimate")
	if err != nil {
		return nil, err
	}
	if t.GuessedCodePage {
		noticef("%s is not UTF-8 and was read as Windows-1252; if names look wrong, save it as UTF-8", t.Name)
	}
	columns := map[string]int{}
	for _, name := range []string{"query", "estimate", "counter", "dataset", "attack", "budget", "scope", "seed", "mode", "against"} {
		columns[name] = t.Column(name)
	}
	estimates, err := t.Numbers(columns["estimate"], true)
	if err != nil {
		return nil, err
	}
	stem, _, _ := strings.Cut(filepath.Base(t.Name), ".")
	rows := make([]Row, len(t.Rows))
	for i, line := range t.Rows {
		cell := func(name string) string {
			if columns[name] < 0 {
				return ""
			}
			return strings.TrimSpace(line.Cells[columns[name]])
		}
		word := func(name string) string { return strings.ToLower(cell(name)) }
		// A data frame turns a column of whole numbers with gaps into 1.0, 2.0 and so on.
		whole := func(name string) string { return strings.TrimSuffix(strings.TrimSuffix(cell(name), ".0"), ",0") }
		rows[i] = Row{
			Place: textfile.Place(t.Name, line.Line), Counter: cmp.Or(counter, cell("counter"), stem),
			Dataset: cell("dataset"), Query: cell("query"), Attack: cell("attack"), Against: cell("against"),
			Budget: whole("budget"), Scope: word("scope"), Seed: whole("seed"), Mode: word("mode"),
		}
		if !slices.Contains([]string{"", "retrain", "frozen"}, rows[i].Mode) {
			return nil, fmt.Errorf("%s: the mode is %.40q; it must be retrain or frozen", rows[i].Place, cell("mode"))
		}
		if err := rows[i].setEstimate(estimates[i]); err != nil {
			return nil, fmt.Errorf("%s: %w", rows[i].Place, err)
		}
	}
	return rows, nil
}

func (row *Row) setEstimate(text string) error {
	if row.Blank = textfile.IsMissing(text); row.Blank {
		return nil
	}
	text = strings.ToLower(text)
	value, err := strconv.ParseFloat(text, 64)
	switch {
	case err != nil && !errors.Is(err, strconv.ErrRange):
		return fmt.Errorf("the estimate %.40q is not a number such as 1234.5 or 1.2e9", text)
	case value >= 0 && !math.IsInf(value, 0):
		row.Value = value
	default:
		row.Failure = fmt.Sprintf("the estimate is %.40s", text)
	}
	return nil
}

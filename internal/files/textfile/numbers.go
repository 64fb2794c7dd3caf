package textfile

import (
	"fmt"
	"regexp"
	"strings"
)

// notation is a way to write numbers: its decimal mark, and the mark that may group thousands.
type notation struct {
	shape   *regexp.Regexp
	respell *strings.Replacer
}

func newNotation(decimal, group string) notation {
	// Spaces and apostrophes group in either notation, and India has groups of two before the last.
	d, g := regexp.QuoteMeta(decimal), regexp.QuoteMeta(group)
	grouped := `[1-9]\d{0,2}(` + g + `\d{3})+|[1-9]\d?(` + g + `\d\d)+` + g + `\d{3}|[1-9]\d{0,2}([ '’\x{a0}\x{202f}]\d{3})+`
	return notation{
		regexp.MustCompile(`^[-+]?((` + grouped + `)(` + d + `\d*)?|(\d+(` + d + `\d*)?|` + d + `\d+)([eE][-+]?\d+)?)$`),
		strings.NewReplacer(decimal, ".", group, "", " ", "", "'", "", "’", "", "\u00a0", "", "\u202f", ""),
	}
}

var decimalPoint, decimalComma = newNotation(".", ","), newNotation(",", ".")

// Numbers returns a column's cells with each number respelled as in "1234.5", and any other text as it is.
// The whole column settles what 1,234 and 1.234 mean. Where it does not, Numbers refuses, because a guess could be a thousand
// times off; only if trustPoint is set, and the cells are not separated by semicolons, is 1.234 taken as programs write it.
func (t *Table) Numbers(column int, trustPoint bool) ([]string, error) {
	var onlyPoint, onlyComma, doubtful *Row
	cell := func(row *Row) string { return strings.TrimSpace(row.Cells[column]) }
	for i := range t.Rows {
		row := &t.Rows[i]
		text := cell(row)
		switch point, comma := decimalPoint.shape.MatchString(text), decimalComma.shape.MatchString(text); {
		case point && !comma && onlyPoint == nil:
			onlyPoint = row
		case comma && !point && onlyComma == nil:
			onlyComma = row
		case point && comma && doubtful == nil && (strings.Contains(text, ",") || strings.Contains(text, ".") && (!trustPoint || t.Separator == ';')):
			doubtful = row
		}
	}
	name, chosen := strings.ToLower(t.Header[column]), decimalPoint
	switch {
	case onlyPoint != nil && onlyComma != nil:
		return nil, fmt.Errorf("%s: the %s %.40q has a decimal comma or points between thousands, unlike %.40q on line %d: write all numbers in one way",
			Place(t.Name, onlyComma.Line), name, cell(onlyComma), cell(onlyPoint), onlyPoint.Line)
	case onlyComma != nil:
		chosen = decimalComma
	case onlyPoint == nil && doubtful != nil:
		return nil, fmt.Errorf("%s: the %s %.40q may hold a decimal mark or a separator of thousands, and no other row settles it: "+
			"save the file with commas between cells, and numbers such as 1234 or 1234.5", Place(t.Name, doubtful.Line), name, cell(doubtful))
	}
	numbers := make([]string, len(t.Rows))
	for i := range t.Rows {
		if numbers[i] = cell(&t.Rows[i]); chosen.shape.MatchString(numbers[i]) {
			numbers[i] = chosen.respell.Replace(numbers[i])
		}
	}
	return numbers, nil
}

// IsMissing reports whether a cell is how spreadsheets, R or pandas write that there is no value.
func IsMissing(cell string) bool {
	switch strings.ToLower(cell) {
	case "", "-", "na", "n/a", "#n/a", "#nv", "<na>", "null", "none":
		return true
	}
	return false
}

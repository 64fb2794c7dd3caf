package parse

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/countercheck/countercheck/internal/files/textfile"
)

// MaxTitleLines is how many lines that are neither comment nor data may stand above a file's first.
const MaxTitleLines = 10

// Starts of lines that more than one reader must know.
var (
	EdgeHeaderStart = regexp.MustCompile(`(?i)^[#%\s]*source[\s,;]+target\b`)
	JSONStart       = regexp.MustCompile(`^\s*(\[\s*)?(\{\s*("|}|$)|\[\s*$)|^\s*\[\s*[\["\d].*[\],]\s*$`)
)

func topRows(p textfile.Preview) []textfile.Line { return p.Rows[:min(len(p.Rows), MaxTitleLines+1)] }

// NumericRows returns the rows from the first that starts with a number, without their comments, and their separator.
func NumericRows(p textfile.Preview) (rows []textfile.Line, separator byte) {
	separator = textfile.Spaces
	for i, row := range p.Rows {
		row.Text = textfile.WithoutComment(row.Text)
		words := strings.FieldsFunc(string(row.Text), func(r rune) bool { return strings.ContainsRune(" \t\u00a0;,\"", r) })
		if len(rows) == 0 && i < MaxTitleLines && (len(words) == 0 || slices.ContainsFunc(words, func(word string) bool { return !IsNumber(word) })) {
			continue
		}
		rows = append(rows, row)
		if at := bytes.IndexAny(row.Text, ";,"); at >= 0 && len(rows) <= 2 && separator == textfile.Spaces &&
			len(textfile.Line{Text: row.Text[:at]}.Fields(textfile.Spaces)) == 1 {
			separator = row.Text[at]
		}
	}
	return rows, separator
}

// NumericTable starts reading a format whose lines all start with numbers.
func (r *Reader) NumericTable() *textfile.Rows {
	rows, separator := NumericRows(r.Preview)
	if len(rows) > 0 && rows[0].Number > r.Preview.Rows[0].Number {
		r.NoteTitle(r.Preview.Rows[0])
		r.File.SkipTo(rows[0].Number)
	}
	return &textfile.Rows{File: r.File, Separator: separator, Prepare: textfile.WithoutComment}
}

// IsNumber accepts any decimal spelling, but not "nan" or "inf", which may be names.
func IsNumber(text string) bool {
	_, err := strconv.ParseFloat(text, 64)
	return err == nil && strings.Trim(text, "0123456789+-.eE") == ""
}

// Count reads a size or an index, which unlike an id may have leading zeros. One too long to hold reads as the largest.
func Count(field []byte) (n uint64, ok bool) {
	if n, ok = WholeNumber(field); ok || len(field) == 0 || len(bytes.Trim(field, "0123456789")) > 0 {
		return n, ok
	}
	n, _ = strconv.ParseUint(string(field), 10, 64)
	return n, true
}

// Index reads a whole number, also as NumPy spells it as a float.
func Index(text string) (uint64, bool) {
	if n, ok := WholeNumber(text); ok {
		return n, true
	}
	return respelledNumber(text)
}

// DeclaresEdges reports whether a header or a comment says that the file is a list of edges.
func DeclaresEdges(p textfile.Preview) bool {
	declares := func(line textfile.Line) bool {
		words := strings.FieldsFunc(string(line.Text[:min(len(line.Text), 200)]), func(r rune) bool { return strings.ContainsRune(" \t,;|#%\"", r) })
		return len(words) >= 2 && len(words) <= 6 && !slices.ContainsFunc(words, IsNumber) && namesEdgeColumns(words[:min(3, len(words))]) && words[0] != "u" ||
			len(words) >= 2 && len(words) <= 3 && words[0] == "u" && words[1] == "v" && line.Text[0] != ',' || collectionComment.Match(line.Text)
	}
	return declares(p.Rows[0]) || slices.ContainsFunc(p.Comments[:min(len(p.Comments), MaxTitleLines)], declares)
}

// collectionComment is how the files of KONECT and SNAP start.
var collectionComment = regexp.MustCompile(`^%\s*(sym|asym|bip)\s|^# (Und|D)irected graph`)

// WholeNumber reads a number only in its one plain spelling, so that "07" and "7" stay different ids.
func WholeNumber[Text string | []byte](text Text) (number uint64, ok bool) {
	if len(text) == 0 || len(text) > 19 || text[0] == '0' && len(text) > 1 {
		return 0, false
	}
	for i := range len(text) {
		if text[i]-'0' > 9 {
			return 0, false
		}
		number = number*10 + uint64(text[i]-'0')
	}
	return number, true
}

// FindStart returns the first row that matches, among those that a title may precede, or -1.
func FindStart(p textfile.Preview, start *regexp.Regexp) int {
	return slices.IndexFunc(topRows(p), func(row textfile.Line) bool { return start.Match(row.Text) })
}

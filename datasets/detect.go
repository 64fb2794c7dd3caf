package datasets

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/countercheck/countercheck/internal/files/textfile"
)

// maxTitleLines is how many lines that are neither comment nor data may stand above a file's first.
const maxTitleLines = 10

var (
	xmlStart  = regexp.MustCompile(`(?i)^\s*<(\?xml|!--|!doctype|(\w+:)?graphml|gexf|html)`)
	jsonStart = regexp.MustCompile(`^\s*(\[\s*)?(\{\s*("|}|$)|\[\s*$)|^\s*\[\s*[\["\d].*[\],]\s*$`)
)

// foreignFormats would otherwise pass for edge lists of strange names.
var foreignFormats = []struct {
	name  string
	start *regexp.Regexp
}{
	{"GML", regexp.MustCompile(`(?i)^\s*graph\s*\[`)},
	{"GML", regexp.MustCompile(`^\s*node\s*(\[|$)`)},
	{"DOT", regexp.MustCompile(`(?i)^\s*(strict\s+)?(di)?graph\b.*\{`)},
	{"Pajek's format", regexp.MustCompile(`(?i)^\*(vertices|network)\b`)},
	{"the DIMACS format", regexp.MustCompile(`^p\s+[a-z]+\s+\d+\s+\d+\s*$`)},
	{"Git LFS's pointer format (fetch the file itself)", regexp.MustCompile(`^version https://git-lfs`)},
}

// detect names the format from the file's first lines. Whatever has no mark of its own is an edge list.
func detect(p textfile.Preview) (Format, error) {
	if _, found := findBanner(p); found {
		return MatrixMarket, nil
	}
	for _, row := range topRows(p) {
		switch {
		case xmlStart.Match(row.Text):
			return GraphML, nil
		case jsonStart.Match(row.Text):
			return NodeLink, nil
		}
		for _, foreign := range foreignFormats {
			if foreign.start.Match(row.Text) {
				return "", fmt.Errorf("the file seems to be in %s, which cannot be read: convert it to GraphML, or name its format with --format", foreign.name)
			}
		}
	}
	if _, found := tveSeparator(p); found && !startsWithEdgeHeader(p) {
		return TVE, nil
	}
	if looksLikeGRF(p) {
		return GRF, nil
	}
	return EdgeList, nil
}

var edgeHeaderStart = regexp.MustCompile(`(?i)^[#%\s]*source[\s,;]+target\b`)

// startsWithEdgeHeader settles a table whose vertices are mostly called "t", "v" and "e".
func startsWithEdgeHeader(p textfile.Preview) bool {
	return edgeHeaderStart.Match(p.Rows[0].Text) || len(p.Comments) > 0 && p.Comments[0].Number == 1 && edgeHeaderStart.Match(p.Comments[0].Text)
}

func topRows(p textfile.Preview) []textfile.Line { return p.Rows[:min(len(p.Rows), maxTitleLines+1)] }

// skipTitle moves to the first line that starts a document, or to the first row if none does.
func (r *reader) skipTitle(start *regexp.Regexp) {
	first := max(0, slices.IndexFunc(topRows(r.preview), func(row textfile.Line) bool { return start.Match(row.Text) }))
	if first > 0 {
		r.noteTitle(r.preview.Rows[0])
	}
	r.file.SkipTo(r.preview.Rows[first].Number)
}

// tveSeparator reports whether t, v and e lines make up most of the file, and what separates their fields.
func tveSeparator(p textfile.Preview) (separator byte, found bool) {
	for _, separator := range []byte{textfile.Spaces, ';', ','} {
		keywords, wide, others := 0, 0, 0
		for i, row := range p.Rows {
			fields := row.Fields(separator)
			switch {
			case len(fields) >= 2 && keyword([]byte(fields[0])) != 0:
				keywords++
				if len(fields) >= 3 {
					wide++
				}
			case keywords > 0 || i >= maxTitleLines || len(fields) >= 2 && isNumber(fields[1]) && isNumber(fields[0]):
				others++
			}
		}
		// An edge list may have vertices called "t", "v" and "e", but hardly that many edges from them.
		if wide > 0 && keywords > others && (keywords > 1 || len(p.Rows) == 1) {
			return separator, true
		}
	}
	return textfile.Spaces, false
}

// keyword returns 't', 'v' or 'e' if the field is that letter in either case, and otherwise 0.
func keyword(field []byte) byte {
	if len(field) == 1 {
		if letter := field[0] | 0x20; letter == 't' || letter == 'v' || letter == 'e' {
			return letter
		}
	}
	return 0
}

// looksLikeGRF wants a lone number, then lines that count from 0 up to it, then a lone number again.
func looksLikeGRF(p textfile.Preview) bool {
	rows, separator := numericRows(p)
	if len(rows) < 2 || len(rows[0].Fields(separator)) != 1 {
		return false
	}
	order, _ := wholeNumber(rows[0].Fields(separator)[0])
	for v, row := range rows[1:] {
		fields := row.Fields(separator)
		if uint64(v) == order {
			return len(fields) == 1
		}
		if len(fields) == 0 || fields[0] != strconv.Itoa(v) {
			return false
		}
	}
	return true
}

// numericRows returns the rows from the first that starts with a number, without their comments, and their separator.
func numericRows(p textfile.Preview) (rows []textfile.Line, separator byte) {
	separator = textfile.Spaces
	for i, row := range p.Rows {
		row.Text = textfile.WithoutComment(row.Text)
		words := strings.FieldsFunc(string(row.Text), func(r rune) bool { return strings.ContainsRune(" \t\u00a0;,\"", r) })
		if len(rows) == 0 && i < maxTitleLines && (len(words) == 0 || slices.ContainsFunc(words, isNoNumber)) {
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

// numericTable starts reading a format whose lines all start with numbers.
func (r *reader) numericTable() *textfile.Rows {
	rows, separator := numericRows(r.preview)
	if len(rows) > 0 && rows[0].Number > r.preview.Rows[0].Number {
		r.noteTitle(r.preview.Rows[0])
		r.file.SkipTo(rows[0].Number)
	}
	return &textfile.Rows{File: r.file, Separator: separator, Prepare: textfile.WithoutComment}
}

// isNumber accepts any decimal spelling, but not "nan" or "inf", which may be names.
func isNumber(text string) bool {
	_, err := strconv.ParseFloat(text, 64)
	return err == nil && strings.Trim(text, "0123456789+-.eE") == ""
}

func isNoNumber(text string) bool { return !isNumber(text) }

// count reads a size or an index, which unlike an id may have leading zeros. One too long to hold reads as the largest.
func count(field []byte) (n uint64, ok bool) {
	if n, ok = wholeNumber(field); ok || len(field) == 0 || len(bytes.Trim(field, "0123456789")) > 0 {
		return n, ok
	}
	n, _ = strconv.ParseUint(string(field), 10, 64)
	return n, true
}

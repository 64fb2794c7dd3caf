package parse

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/files/textfile"
)

// tableLayout says how a table of edges or labels is laid out.
type tableLayout struct {
	Separator  byte
	header     []string // nil if there is none
	headerRow  []byte
	headerLine int
	firstRows  []previewRow // with the title and the header
	start      int          // the line after the title and the header
}

// previewRow is one of a table's first rows, split.
type previewRow struct {
	textfile.Line
	cells []string
}

func splitRows(lines []textfile.Line, separator byte) []previewRow {
	var rows []previewRow
	for _, line := range lines {
		data, _ := cutRemarks(line.Text, separator)
		cells := textfile.Line{Text: data}.Fields(separator)
		if len(cells) == 1 && separator == '\t' && len(splitNumbers([][]byte{data})) > 1 {
			cells = textfile.Line{Text: data}.Fields(textfile.Spaces)
		}
		if len(cells) > 0 {
			rows = append(rows, previewRow{line, cells})
		}
	}
	return rows
}

// cutRemarks splits off a comment, or the dictionary of attributes with which NetworkX ends a line.
func cutRemarks(line []byte, separator byte) (data, dictionary []byte) {
	if !slices.ContainsFunc(line, func(b byte) bool { return b == '{' || b == '#' || b == '/' }) {
		return line, nil
	}
	if open := bytes.IndexByte(line, '{'); open > 0 && (line[open-1] == separator || line[open-1] <= ' ') {
		if rest := bytes.TrimSpace(textfile.WithoutComment(line[open:])); dictionaryShape.Match(rest) {
			return line[:open], rest
		}
	}
	if separator == textfile.Spaces {
		return textfile.WithoutComment(line), nil
	}
	// Between other separators "Flat # 3" is a name, but "3 # remark" is not.
	if cut := textfile.WithoutComment(line); len(cut) < len(line) && len(bytes.Trim(cut, "0123456789.,;|-\t ")) == 0 {
		return cut, nil
	}
	return line, nil
}

var dictionaryShape = regexp.MustCompile(`^\{\s*(\}|['"].*\})$`)

func (row previewRow) hasNumericEnds() bool {
	return len(row.cells) >= 2 && IsNumber(row.cells[0]) && IsNumber(row.cells[1])
}

// evidenceFor says, from 0 to 4, how well the separator has split the row.
func (row previewRow) evidenceFor(separator byte) int {
	switch {
	case len(row.cells) < 2 || separator != textfile.Spaces && !bytes.Contains(row.Text, []byte{separator}):
		return 0
	case row.hasNumericEnds():
		return 4
	case strings.Count(row.cells[0], `"`)%2 == 1: // perhaps cut inside its quotes
		return 1
	case IsNumber(row.cells[0]):
		return 3
	}
	return 2
}

// isSentence keeps a title such as "Citations from 1990 to 2000" from passing for a header.
func isSentence(rows []previewRow, i int, separator byte) bool {
	cells := rows[i].cells
	if separator != textfile.Spaces || namesEdgeColumns(cells[:min(2, len(cells))]) {
		return false
	}
	return slices.ContainsFunc(cells, IsNumber) || i+1 < len(rows) && len(rows[i+1].cells) != len(cells)
}

// chooseSeparator judges by the later rows, since the first may be a title, and by a header that it knows.
func chooseSeparator(p textfile.Preview, candidates []byte, isHeader func([]string) bool) byte {
	best, bestScore := candidates[len(candidates)-1], 0
	for _, separator := range candidates {
		score := 0
		for _, row := range splitRows(p.Rows[len(p.Rows)/2:], separator) {
			score += row.evidenceFor(separator)
		}
		top := splitRows(topRows(p), separator)
		for i, row := range top {
			if score > 0 && isHeader(row.cells) && !isSentence(top, i, separator) {
				score += 4 * len(p.Rows)
				break
			}
		}
		if score > bestScore {
			best, bestScore = separator, score
		}
	}
	return best
}

var (
	sourceName = regexp.MustCompile(`^(source|src|from|start|origin|head|subject)(node|vertex)?(id|name)?$|^(node|vertex|id|protein|gene)[1a]$|^u$|interactora$`)
	targetName = regexp.MustCompile(`^(target|tgt|dst|dest|destination|to|end|tail|object)(node|vertex)?(id|name)?$|^(node|vertex|id|protein|gene)[2b]$|^v$|interactorb$`)
)

func findColumn(header []string, name *regexp.Regexp) int {
	return slices.IndexFunc(header, func(cell string) bool { return name.MatchString(textfile.Fold(cell)) })
}

func namesEdgeColumns(cells []string) bool {
	return findColumn(cells, sourceName) >= 0 && findColumn(cells, targetName) >= 0
}

// edgeLayout finds where the edges start. A row above them is a title or a
// header only if its cells recur nowhere as vertices and something else marks it too.
func (r *Reader) edgeLayout(separators []byte) tableLayout {
	l := tableLayout{Separator: chooseSeparator(r.Preview, separators, namesEdgeColumns)}
	rows := splitRows(r.Preview.Rows, l.Separator)
	if l.firstRows = rows; len(rows) == 0 {
		return l
	}
	if r.Header != "no" && lacksRowNameColumn(rows) {
		l.header, l.headerRow, l.headerLine, l.start = rows[0].cells, rows[0].Text, rows[0].Number, rows[0].Number+1
		return l
	}
	above, known := r.rowsAboveEdges(rows, l.Separator)
	if r.Header == "yes" && !known && (above == 0 || len(rows[above-1].cells) < 2) {
		above = min(above+1, len(rows))
	}
	// Below a header in a comment, a first row with some number in it is an edge, however odd.
	if names, line := r.commentedHeader(l.Separator, rows[0]); above == 0 || names != nil && !known && r.Header == "" && slices.ContainsFunc(rows[0].cells, IsNumber) {
		l.header, l.headerLine = names, line
		return l
	}
	last := rows[above-1]
	l.start = last.Number + 1
	fitsBody := above == len(rows) || len(last.cells) == len(rows[above].cells) || l.Separator != textfile.Spaces && len(last.cells) > 1
	if known || r.Header == "yes" || fitsBody && r.Header != "no" && !isSentence(rows, above-1, l.Separator) {
		l.header, l.headerRow, l.headerLine, above = last.cells, last.Text, last.Number, above-1
		if !known && r.Header == "" {
			r.Note(last.Number, "skipped %.40q as a header; if it is an edge, say --header no", last.Text)
		}
	}
	if above > 0 {
		r.Note(rows[0].Number, "skipped %.40q as a title; if it is an edge, say --header no", rows[0].Text)
	}
	return l
}

// lacksRowNameColumn recognises the header that R writes above numbered rows, whatever its names.
func lacksRowNameColumn(rows []previewRow) bool {
	header, body := rows[0], rows[1:]
	return len(body) > 0 && len(header.cells) > 1 && !slices.ContainsFunc(header.cells, IsNumber) &&
		(header.Text[0] == '"' && body[0].Text[0] == '"' && IsNumber(body[0].cells[0]) || header.cells[0] == "V1" || header.cells[0] == "X1") &&
		!slices.ContainsFunc(body, func(row previewRow) bool { return len(row.cells) != len(header.cells)+1 })
}

// rowsAboveEdges counts the title and header rows, and reports whether the last is a header of known names.
func (r *Reader) rowsAboveEdges(rows []previewRow, separator byte) (above int, known bool) {
	top := rows[:min(len(rows), MaxTitleLines+1)]
	if r.Header == "no" {
		return max(0, slices.IndexFunc(top, func(row previewRow) bool { return len(row.cells) >= 2 })), false
	}
	for i, row := range top {
		// "u v" or "head tail" may be an edge, but nobody calls two vertices "source" and "target" and lists them first.
		if row.hasNumericEnds() || recurs(rows, i) && !EdgeHeaderStart.Match(row.Text) {
			break
		}
		// A lone "u v" is more likely a query's edge than a header above nothing.
		if namesEdgeColumns(row.cells) && !isSentence(rows, i, separator) && (len(rows) > i+1 || len(row.cells) > 2 || len(row.cells[0]) > 1) {
			return i + 1, true
		}
	}
	for above < min(len(top), len(rows)-1) && !recurs(rows, above) && standsOut(rows[above], rows[max(above+1, len(rows)/2):], separator) {
		above++
	}
	return above, false
}

// recurs reports whether one of a row's first two cells is a name that another row has there too, in other company.
func recurs(rows []previewRow, i int) bool {
	ends := func(row previewRow) []string { return row.cells[:min(2, len(row.cells))] }
	if len(rows[i].cells) < 2 {
		return false
	}
	for _, other := range rows[i+1:] {
		for _, cell := range ends(rows[i]) {
			if cell != "" && !IsNumber(cell) && slices.Contains(ends(other), cell) && !slices.Equal(other.cells, rows[i].cells) {
				return true
			}
		}
	}
	return false
}

// standsOut reports whether a row has another shape than all of the body: text above numbers, or another width.
func standsOut(row previewRow, body []previewRow, separator byte) bool {
	if len(row.cells) < 2 {
		return true
	}
	if row.hasNumericEnds() {
		return false
	}
	for i, cell := range row.cells {
		numeric := !slices.ContainsFunc(body, func(b previewRow) bool { return i >= len(b.cells) || !IsNumber(b.cells[i]) })
		if numeric && !IsNumber(cell) && (cell != "" || i == 0 && len(row.cells) > 2) {
			return true
		}
	}
	return separator == textfile.Spaces && !IsNumber(row.cells[len(row.cells)-1]) &&
		!slices.ContainsFunc(body, func(b previewRow) bool { return len(b.cells) == len(row.cells) })
}

// commentedHeader takes the columns' names from a comment such as SNAP's "# FromNodeId ToNodeId Sign".
func (r *Reader) commentedHeader(separator byte, first previewRow) (names []string, line int) {
	for _, comment := range slices.Backward(r.Preview.Comments) {
		if comment.Number > first.Number {
			continue
		}
		cells := textfile.Line{Text: bytes.TrimLeft(comment.Text, "#%/ \t")}.Fields(separator)
		// Only names in their usual places count, because a comment may be a sentence.
		from, to := findColumn(cells, sourceName), findColumn(cells, targetName)
		_, _, paired := pairedNames(cells)
		isSentence := separator == textfile.Spaces && (from != 0 || to != 1) && findColumn(cells, rowIDName) != 0 && findColumn(cells, relationName) != 1
		if len(cells) == len(first.cells) && !isSentence && (from >= 0 && to >= 0 || paired) {
			return cells, comment.Number
		}
	}
	return nil, 0
}

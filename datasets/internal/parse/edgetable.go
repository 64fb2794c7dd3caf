package parse

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/countercheck/countercheck/internal/files/textfile"
)

// EdgeTable yields the edges of an edge list, CSV or TSV file.
type EdgeTable struct {
	*Reader
	tableLayout
	rows textfile.Rows

	fromColumn, toColumn int
	labelColumn          int // -1 for none
	directionColumn      int // likewise
	choice               *LabelChoice
	// Triples says that the rows are "head relation tail".
	Triples           bool
	dictionary        []byte // of the current line
	narrowest, widest int
	widestLine        int
	disguised         textfile.Line // a comment that could be an edge of "#hashtags"

	from, to, label []byte
	err             error
}

// NewEdgeTable starts on a table that has one of the separators.
func (r *Reader) NewEdgeTable(separators []byte, kind TableKind) (*EdgeTable, error) {
	t := &EdgeTable{Reader: r, tableLayout: r.edgeLayout(separators), toColumn: 1, labelColumn: -1, directionColumn: -1, choice: r.EdgeChoice()}
	t.rows = textfile.Rows{File: r.File, Separator: t.Separator, Prepare: t.prepare}
	t.rows.Comment = func(line []byte) { t.inspectComment(textfile.Line{Number: r.File.Number(), Text: line}) }
	for _, comment := range r.Preview.Comments {
		if comment.Number > t.start && t.header == nil {
			t.inspectComment(comment)
		}
	}
	// A spreadsheet's error value stands out as a header does.
	for _, row := range t.firstRows {
		if row.Number < t.start && textfile.IsErrorValue([]byte(row.cells[0])) {
			return nil, t.refuseErrorValue(row.Number, []byte(row.cells[0]))
		}
	}
	r.File.SkipTo(t.start)
	if err := t.chooseEnds(kind); err != nil {
		return nil, err
	}
	t.findDirections()
	t.chooseLabels(kind)
	return t, nil
}

func (t *EdgeTable) refuseErrorValue(line int, cell []byte) error {
	return t.Fail(line, "%.40q is a spreadsheet's error value, not a vertex: mend the cell, or delete the row", cell)
}

// findDirections looks for Gephi's column "Type", which says of each edge whether it has a direction.
func (t *EdgeTable) findDirections() {
	column := namedColumn(t.header, "type")
	if column < 0 || textfile.Fold(t.EdgeLabel) == "type" || slices.ContainsFunc(t.firstRows, func(row previewRow) bool {
		return row.Number >= t.start && column < len(row.cells) && !slices.Contains([]string{"", "directed", "undirected", "mutual"}, strings.ToLower(row.cells[column]))
	}) {
		return
	}
	t.directionColumn = column
}

func (t *EdgeTable) chooseLabels(kind TableKind) {
	if number, ok := WholeNumber(t.EdgeLabel); ok && number >= 1 && number <= textfile.MaxLine {
		t.labelColumn = int(number) - 1
		return
	}
	if t.Triples && !IsAttributeName(t.EdgeLabel) {
		for t.labelColumn = 0; t.isEnd(t.labelColumn) || t.labelColumn < len(t.header) && t.header[t.labelColumn] == ""; {
			t.labelColumn++
		}
		if relation := findColumn(t.header, relationName); relation >= 0 {
			t.labelColumn = relation
		}
		return
	}
	for i, name := range t.header {
		if !t.isEnd(i) && i != t.directionColumn && name != "" && t.labelColumn < 0 && t.choice.Picks(name) {
			t.labelColumn = i
		}
	}
	if kind == addedEdges && t.header == nil && t.EdgeLabel != NoLabels {
		t.labelColumn = 2
	}
}

func (t *EdgeTable) isEnd(column int) bool { return column == t.fromColumn || column == t.toColumn }

func (t *EdgeTable) prepare(line []byte) []byte {
	line, t.dictionary = cutRemarks(line, t.Separator)
	return line
}

func (t *EdgeTable) inspectComment(comment textfile.Line) {
	if t.disguised.Number > 0 {
		return
	}
	cells := comment.Fields(t.Separator)
	if len(cells) >= 2 && len(cells) <= max(3, t.widest) && len(strings.Trim(cells[0], "#%/")) > 0 && !strings.Contains(cells[0], " ") {
		t.disguised = textfile.Line{Number: comment.Number, Text: bytes.Clone(comment.Text)}
	}
}

// next moves to the next edge. After it returns false, call finish.
func (t *EdgeTable) next() bool {
	for t.rows.Next() {
		fields := t.rows.Fields
		if len(fields) == 1 && t.Separator == '\t' {
			fields = splitNumbers(fields)
		}
		if len(fields) <= max(t.fromColumn, t.toColumn) || len(fields[t.fromColumn]) == 0 || len(fields[t.toColumn]) == 0 {
			t.err = t.refuseRow(fields)
			return false
		}
		t.from, t.to, t.label = fields[t.fromColumn], fields[t.toColumn], nil
		if t.repeatsHeader() {
			continue
		}
		if t.from[0] == '#' || t.to[0] == '#' {
			for _, end := range [][]byte{t.from, t.to} {
				if textfile.IsErrorValue(end) {
					t.err = t.refuseErrorValue(t.rows.Number(), end)
					return false
				}
			}
		}
		if t.labelColumn >= 0 && t.labelColumn < len(fields) {
			t.label, t.choice.Found = fields[t.labelColumn], true
		}
		if min(t.fromColumn, t.toColumn) > 0 && (bytes.EqualFold(fields[0], []byte("total")) || bytes.EqualFold(fields[0], []byte("sum"))) {
			t.Note(t.rows.Number(), "read %.40q as an edge; if it holds totals, delete it", t.rows.Line())
		}
		if t.Triples && isArrow(t.label) {
			t.label = nil
		}
		if len(fields) < t.narrowest || len(fields) > t.widest {
			t.err = t.admitWidth(len(fields))
		}
		if t.dictionary != nil && t.err == nil {
			t.err = t.readDictionary(len(fields))
		}
		return t.err == nil
	}
	t.err = t.rows.Err()
	return false
}

func (t *EdgeTable) refuseRow(fields [][]byte) error {
	advice := "if the file is no edge list, name its format with " + t.FormatAdvice("NAME")
	if t.Separator == ',' && t.header == nil && len(fields) == 3 && len(fields[0]) > 0 && len(fields[1]) == 0 {
		advice = "if it labels a vertex for the Glasgow solver, say " + t.FormatAdvice("glasgow")
	}
	return t.rows.Errorf("an edge needs two vertices, in columns %d and %d, but the line is %.40q; %s", t.fromColumn+1, t.toColumn+1, t.rows.Line(), advice)
}

// isArrow knows what stands between the ends in "a -> b".
func isArrow(cell []byte) bool {
	return string(cell) == "->" || string(cell) == "--" || string(cell) == "-"
}

// splitNumbers reads a line that was typed with spaces into a file of tabs.
func splitNumbers(fields [][]byte) [][]byte {
	if split, _ := textfile.Split(nil, fields[0], textfile.Spaces); len(split) >= 2 && IsNumber(string(split[0])) && IsNumber(string(split[1])) {
		return split
	}
	return fields
}

// repeatsHeader recognises the seam between two joined files.
func (t *EdgeTable) repeatsHeader() bool {
	if !bytes.Equal(t.rows.Line(), t.headerRow) || IsNumber(string(t.from)) {
		return false
	}
	t.Note(t.rows.Number(), "skipped a repeated header")
	return true
}

// admitWidth checks a row that is narrower or wider than all before it.
func (t *EdgeTable) admitWidth(width int) error {
	if t.widest == 0 {
		t.narrowest = width
	}
	if width > t.widest {
		t.widestLine = t.rows.Number()
	}
	t.narrowest, t.widest = min(t.narrowest, width), max(t.widest, width)
	switch {
	case t.Triples && t.header == nil && t.narrowest < t.widest:
		return t.rows.Errorf("rows of triples have from %d to %d values: quote names that hold the separator, or if a row lists several tails, say %s",
			t.narrowest, t.widest, t.FormatAdvice("sif"))
	case t.EdgeLabel != "":
	case t.header != nil && width > len(t.header) && t.Separator != textfile.Spaces:
		return t.rows.Errorf("the row has %d cells and the header %d: quote text that holds the separator, or drop further cells with --edge-label none", width, len(t.header))
	case t.header == nil && t.widest-t.narrowest > 1 && t.Separator == textfile.Spaces:
		return t.rows.Errorf("lines have from %d to %d values, as in an adjacency list or where names hold spaces; "+
			"if the first two values of each line are an edge, say --edge-label none, or for a vertex and its neighbours, %s", t.narrowest, t.widest, t.FormatAdvice("adjlist"))
	}
	return nil
}

func (t *EdgeTable) readDictionary(width int) error {
	if width != 2 {
		return t.rows.Errorf("expected two vertices before the attributes but found %d values: quote names that hold spaces", width)
	}
	if len(t.dictionary) == 2 || t.EdgeLabel == NoLabels {
		return nil
	}
	items, depth := splitOutsideBrackets(t.dictionary[1:len(t.dictionary)-1], ',')
	if depth > MaxNesting {
		return t.rows.Errorf("the attributes are nested deeper than the limit of %d", MaxNesting)
	}
	for _, item := range items {
		if parts, _ := splitOutsideBrackets(item, ':'); len(parts) == 2 && t.choice.Picks(pythonText(parts[0])) {
			t.label = []byte(pythonText(parts[1]))
		}
	}
	return nil
}

// splitOutsideBrackets splits Python source, and returns how deeply it nests.
func splitOutsideBrackets(text []byte, separator byte) (parts [][]byte, deepest int) {
	var quote byte
	start, depth := 0, 0
	for at := 0; at < len(text); at++ {
		switch b := text[at]; {
		case quote != 0 && b == '\\':
			at++
		case quote != 0:
			if b == quote {
				quote = 0
			}
		case b == '\'' || b == '"':
			quote = b
		case b == '(' || b == '[' || b == '{':
			depth++
			deepest = max(deepest, depth)
		case b == ')' || b == ']' || b == '}':
			depth--
		case b == separator && depth == 0:
			parts, start = append(parts, text[start:at]), at+1
		}
	}
	return append(parts, text[start:]), deepest
}

// pythonText returns the text of a Python literal, which NumPy 2 wraps as in np.int64(3).
func pythonText(literal []byte) string {
	text := strings.TrimSpace(string(literal))
	if _, inner, found := strings.Cut(text, "("); found && strings.HasPrefix(text, "np.") {
		text = strings.TrimSuffix(inner, ")")
	}
	if len(text) < 2 || text[0] != '\'' && text[0] != '"' {
		return text
	}
	var plain strings.Builder
	for rest := text[1 : len(text)-1]; rest != ""; {
		r, _, tail, err := strconv.UnquoteChar(rest, text[0])
		if err != nil {
			return text
		}
		plain.WriteRune(r)
		rest = tail
	}
	return plain.String()
}

// finish returns what ended the table, and reports the columns that went unread.
func (t *EdgeTable) finish() error {
	if t.err != nil {
		return t.err
	}
	if t.labelColumn == t.fromColumn || t.labelColumn == t.toColumn {
		return t.Fail(0, "--edge-label names column %d, which holds vertices", t.labelColumn+1)
	}
	t.noteUnreadColumns()
	if t.labelColumn >= 0 && !IsAttributeName(t.EdgeLabel) {
		return nil
	}
	t.choice.At(t.headerLine)
	if len(t.choice.ignored) == 0 && IsAttributeName(t.EdgeLabel) && !t.Query {
		for column := 3; column <= min(t.widest, 9); column++ {
			t.choice.ignored = slices.Insert(t.choice.ignored, 0, strconv.Itoa(column))
		}
	}
	return t.Settle(t.choice)
}

// noteUnreadColumns covers the columns that the choice of labels does not report. Who has chosen the labels knows of them.
func (t *EdgeTable) noteUnreadColumns() {
	if t.EdgeLabel != "" || slices.Contains(t.header, "u") && slices.Contains(t.header, "label") && slices.Contains(t.header, "score") { // an attack's output
		return
	}
	var named []string
	unnamed := 0
	for i := range t.widest {
		switch {
		case t.isEnd(i) || i == t.labelColumn || i == t.directionColumn || i == 0 && t.Ends == "" && (t.header == nil || t.header[0] == ""):
		case i < len(t.header) && t.header[i] != "":
			named = append(named, t.header[i])
		case unnamed == 0:
			unnamed = i + 1
		}
	}
	switch {
	case t.labelColumn >= 0 && unnamed > 0:
		t.Note(t.widestLine, "column %d and any after it were ignored; confirm with --edge-label %d", unnamed, t.labelColumn+1)
	case t.labelColumn >= 0 && named != nil:
		t.Note(t.headerLine, "ignored the columns %s; confirm with --edge-label %d", Quoted(named), t.labelColumn+1)
	case unnamed > 0:
		t.Note(t.widestLine, "column %d may be a weight or a label, and was ignored like any after it; "+
			"read it as labels with --edge-label %[1]d, or confirm with --edge-label none", unnamed)
	}
}

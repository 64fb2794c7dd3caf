package formats

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/countercheck/countercheck/datasets/internal/parse"
	"github.com/countercheck/countercheck/internal/files/textfile"
	"github.com/countercheck/countercheck/internal/list"
)

var matrix = Format{Name: "matrix", detect: detectMatrix, shapeOnly: true, read: readMatrix, likeTable: true}

// entryValue reads a cell of a matrix. An empty one is 0.
func entryValue(cell string) (value float64, ok bool) {
	switch cell {
	case "", "0", "FALSE", "False", "false":
		return 0, true
	case "1", "TRUE", "True", "true":
		return 1, true
	}
	if strings.Trim(cell, "0123456789+-.,eE") != "" {
		return 0, false
	}
	value, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	return value, err == nil
}

func isEntry(cell string) bool {
	_, ok := entryValue(cell)
	return ok
}

func isNoEntry(cell string) bool { return !isEntry(cell) }

// isName reports whether a cell is neither an entry nor the gap that R, NumPy or a spreadsheet leaves for one.
func isName(cell string) bool {
	return !isEntry(cell) && !textfile.IsMissing(cell) && !textfile.IsErrorValue([]byte(cell)) && !strings.EqualFold(cell, "nan") && !strings.EqualFold(cell, "inf")
}

func countsFromZero(cells []string) bool {
	for i, cell := range cells {
		if cell != strconv.Itoa(i) {
			return false
		}
	}
	return true
}

// arraySeparator returns the mark that splits the last of the first rows into the most cells.
func arraySeparator(p textfile.Preview) byte {
	last := textfile.Line{Text: textfile.WithoutComment(p.Rows[len(p.Rows)-1].Text)}
	for _, separator := range p.Separators() {
		if cells := last.Fields(separator); len(cells) > 1 && isEntry(cells[1]) {
			return separator
		}
	}
	return slices.MaxFunc(p.Separators(), func(a, b byte) int { return cmp.Compare(len(last.Fields(a)), len(last.Fields(b))) })
}

// arrayRows splits the first rows. It returns none, at little cost, for a long file of short rows.
func arrayRows(p textfile.Preview) (rows [][]string) {
	separator := arraySeparator(p)
	split := func(l textfile.Line) []string {
		return textfile.Line{Text: textfile.WithoutComment(l.Text)}.Fields(separator)
	}
	if len(split(p.Rows[len(p.Rows)-1]))+parse.MaxTitleLines+1 < len(p.Rows) || parse.DeclaresEdges(p) {
		return nil
	}
	return list.Map(p.Rows, split)
}

// matrixLayout says what stands around a matrix's entries.
type matrixLayout struct {
	header   []string // the columns' names; nil if there are none
	rowNames bool
	sparse   bool // cells may be empty, so rows may seem short
}

// layOutMatrix judges by the first two rows. Only their number, 0 if unknown, tells the header 0, 1, 2... from a row of weights.
func layOutMatrix(first, second []string, rows int) matrixLayout {
	if len(first) < 2 || len(second) < 2 {
		return matrixLayout{}
	}
	names := first[1:]
	// A symmetric matrix with an empty diagonal, too, starts with an empty cell and repeats its first row in its first column.
	areNames := slices.ContainsFunc(names, isName) || second[1] != "" && len(slices.Compact(slices.Sorted(slices.Values(names)))) == len(names)
	switch {
	case len(first) == len(second)-1 && (first[0] != "" || second[1] != ""):
		return matrixLayout{first, true, true}
	case first[0] == "" && areNames && (second[0] == first[1] || isName(second[0]) || rows == len(first) && second[0] != ""),
		isName(first[0]) && second[0] == first[1] && (isName(second[0]) || countsFromZero(names) || first[1] == "1" && areNames),
		slices.ContainsFunc(names, isName) && isName(second[0]) && slices.IndexFunc(names, isEntry) < 0:
		return matrixLayout{names, true, true}
	case !slices.ContainsFunc(first, isEntry) && slices.ContainsFunc(first, isName), countsFromZero(first) && (rows == 0 || rows == len(first)+1):
		return matrixLayout{header: first}
	}
	return matrixLayout{rowNames: isName(first[0]) && isName(second[0]), sparse: first[0] == ""}
}

// entries returns the values below the header, if all rows have as many as the first. A few faulty cells count as 0, for the reader to name.
func (l matrixLayout) entries(rows [][]string) (values [][]float64, names []string) {
	width, faults := len(l.header), 0
	if l.header != nil {
		rows = rows[1:]
	}
	for _, cells := range rows {
		if l.rowNames && len(cells) > 0 {
			names, cells = append(names, cells[0]), cells[1:]
		}
		width, faults = cmp.Or(width, len(cells)), faults+len(list.Where(cells, isName))
		if len(cells) > width || len(cells) < width && !l.sparse || faults > max(1, width/10) || faults > 0 && width < 4 {
			return nil, names
		}
		row := make([]float64, width)
		for i, cell := range cells {
			row[i], _ = entryValue(cell)
		}
		values = append(values, row)
	}
	return values, names
}

// findMatrix returns the position of the first row below any title, and the evidence that a matrix starts there.
func findMatrix(p textfile.Preview) (start int, found evidence) {
	rows := arrayRows(p)
	if !p.Whole && len(rows) > 0 && len(rows) <= 2 { // rows so long that only a matrix or an edge_index has them
		return 0, byShape.when(!looksLikeIndices(rows[len(rows)-1]) && len(rows[0]) > 1000)
	}
	for start := 0; start+1 < len(rows) && start <= parse.MaxTitleLines; start++ {
		l := layOutMatrix(rows[start], rows[start+1], knownRows(p, start))
		values, names := l.entries(rows[start:])
		if len(values) > 0 && (p.Whole && len(values) == len(values[0]) || !p.Whole && len(values) < len(values[0])) {
			return start, judgeMatrix(values, l, names)
		}
		if len(names) > 1 && len(l.header) > 1 && isName(names[0]) && slices.Equal(names[:2], l.header[:2]) && rows[start][0] == "" {
			return start, byShape
		}
		if !slices.ContainsFunc(rows[start], isNoEntry) || len(rows[start]) == len(rows[start+1]) {
			break
		}
	}
	return 0, noEvidence
}

func knownRows(p textfile.Preview, start int) int {
	if p.Whole {
		return len(p.Rows) - start
	}
	return 0
}

func detectMatrix(p textfile.Preview) evidence {
	_, found := findMatrix(p)
	return found
}

// judgeMatrix weighs a square of numbers, or its top, against an edge list with as many columns as edges.
func judgeMatrix(values [][]float64, l matrixLayout, names []string) evidence {
	order, zeroDiagonal, symmetric, binary := len(values[0]), true, true, true
	if order < 2 {
		return noEvidence
	}
	var ends [][2]float64
	for i, row := range values {
		zeroDiagonal, ends = zeroDiagonal && row[i] == 0, append(ends, [2]float64{row[0], row[1]})
		for j, value := range row {
			symmetric = symmetric && (j >= len(values) || values[j][i] == value)
			binary = binary && (value == 0 || value == 1)
		}
	}
	edges := judgeEdges(ends)
	switch typical := zeroDiagonal || symmetric || binary; {
	case l.header != nil && l.rowNames && slices.Equal(names, l.header[:len(names)]):
		return byWholeShape.when(zeroDiagonal || order > 3 || order == 3 && typical && !edges.simple() || !countsFromZero(l.header))
	case order < 3:
		return noEvidence
	case l.rowNames:
		return byWholeShape.when(typical)
	case typical && !edges.simple(), symmetric && order > 4, edges.fractions > 0 && l.header == nil:
		return byWholeShape
	case len(values) < order:
		return byShape.when(2*edges.loops > len(values))
	}
	return possible.when(zeroDiagonal || order > 3 && edges.loops > 0)
}

// edgeFaults counts what is unusual in a list of edges.
type edgeFaults struct{ fractions, loops, repeats, reverses int }

func (f edgeFaults) simple() bool { return f == edgeFaults{} }

func judgeEdges(ends [][2]float64) (f edgeFaults) {
	seen := map[[2]float64]bool{}
	for _, e := range ends {
		switch {
		case e[0] != float64(int64(e[0])) || e[1] != float64(int64(e[1])):
			f.fractions++
		case e[0] == e[1]:
			f.loops++
		case seen[e]:
			f.repeats++
		case seen[[2]float64{e[1], e[0]}]:
			f.reverses++
		}
		seen[e] = true
	}
	return f
}

// readMatrix reads a square adjacency matrix, with or without names for its rows and columns.
func readMatrix(r *parse.Reader) error {
	start, _ := findMatrix(r.Preview)
	if start > 0 {
		r.NoteTitle(r.Preview.Rows[0])
	}
	r.File.SkipTo(r.Preview.Rows[start].Number)
	rows := textfile.Rows{File: r.File, Separator: arraySeparator(r.Preview), Prepare: textfile.WithoutComment}
	var top [2][]string
	var lines [2]int
	for i := range top {
		if rows.Next() {
			top[i], lines[i] = texts(rows.Fields), rows.Number()
		}
	}
	if top[0] == nil {
		return cmp.Or(rows.Err(), r.Fail(0, "%w", ErrEmpty))
	}
	p := &matrixReader{matrixLayout: layOutMatrix(top[0], top[1], knownRows(r.Preview, start))}
	order := len(p.header)
	if p.header == nil {
		if order = len(top[0]); p.rowNames {
			order--
		}
	}
	var err error
	if p.adjacency, err = newAdjacency(r, lines[0], uint64(order), uint64(order)); err != nil {
		return err
	}
	for i, cells := range top {
		if err == nil && cells != nil && (i > 0 || p.header == nil) {
			err = p.row(lines[i], cells)
		}
	}
	for err == nil && rows.Next() {
		err = p.row(rows.Number(), texts(rows.Fields))
	}
	if err = cmp.Or(err, rows.Err()); err != nil {
		return err
	}
	return p.end()
}

func texts(fields [][]byte) []string {
	// One allocation serves the whole row, which may have many thousands of cells.
	all, cells := string(bytes.Join(fields, nil)), make([]string, len(fields))
	for i, field := range fields {
		cells[i], all = all[:len(field)], all[len(field):]
	}
	return cells
}

type matrixReader struct {
	*adjacency
	matrixLayout
	rows  uint64
	names []string
}

func (p *matrixReader) row(line int, cells []string) error {
	if p.rowNames {
		p.names, cells = append(p.names, strings.Clone(cells[0])), cells[1:]
	}
	if p.rows == p.height {
		return p.Fail(line, "an adjacency matrix of %d columns needs as many rows, but there are more; if the file is none, say %s", p.width, p.FormatAdvice("edgelist"))
	}
	if uint64(len(cells)) > p.width || uint64(len(cells)) < p.width && (!p.sparse || arraySeparator(p.Preview) == textfile.Spaces) {
		return p.Fail(line, "an adjacency matrix of %d columns needs as many rows of that many entries, but row %d has %d; "+
			"if the file is none, say %s", p.width, p.rows+1, len(cells), p.FormatAdvice("edgelist", "edge_index"))
	}
	for column, cell := range cells {
		value, ok := entryValue(cell)
		if !ok {
			return p.Fail(line, "the entry %.40q is no number: write 0 where there is no edge", cell)
		}
		if err := p.add(line, p.rows, uint64(column), value); err != nil {
			return err
		}
	}
	p.rows++
	return nil
}

// madeUpName is how R calls a column that has no name, or whose name is a number.
var madeUpName = regexp.MustCompile(`^[VX]\d+$|^\[,\d+\]$`)

func (p *matrixReader) end() error {
	if p.rows < p.height {
		return p.Fail(p.d.Line, "the adjacency matrix has %d columns but %d rows: the file is truncated, or if it is none, say %s",
			p.width, p.rows, p.FormatAdvice("edgelist", "edge_index"))
	}
	switch {
	case p.names == nil:
		p.names = p.header
	case p.header != nil && slices.ContainsFunc(p.header, func(name string) bool { return !madeUpName.MatchString(name) }):
		if err := p.matchColumns(); err != nil {
			return err
		}
	}
	if err := p.finish(p.names); err != nil {
		return err
	}
	if p.Detected {
		p.Note(p.d.Line, "read the file as an adjacency matrix; confirm with %s", p.FormatAdvice("matrix"))
	}
	return p.Emit(p.d)
}

// matchColumns allows for columns in another order than the rows.
func (p *matrixReader) matchColumns() error {
	if slices.Equal(p.header, p.names) {
		return nil
	}
	rowOf, rows := map[string]int32{}, make([]int32, len(p.header))
	for row, name := range p.names {
		rowOf[name] = int32(row)
	}
	for column, name := range p.header {
		row, found := rowOf[name]
		if !found {
			return p.Fail(p.d.Line, "the column %.40q has no row of its own, so this is no adjacency matrix: save the graph as an edge list", name)
		}
		rows[column] = row
		delete(rowOf, name)
	}
	for _, chunk := range p.d.Chunks {
		for i := range chunk {
			chunk[i].To = rows[chunk[i].To]
		}
	}
	return nil
}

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

var matrix = Format{Name: "matrix", detect: detectMatrix, read: readMatrix, likeTable: true}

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
}

// layOutMatrix judges by the first two rows. Only their number, 0 if unknown, tells the header 0, 1, 2... from a row of weights.
func layOutMatrix(first, second []string, rows int) matrixLayout {
	switch {
	case len(first) == 0 || len(second) == 0:
		return matrixLayout{}
	case len(first) == len(second)-1:
		return matrixLayout{first, true}
	case len(first) > 1 && (first[0] == "" && (second[0] == first[1] || !isEntry(second[0]) || rows == len(first) && second[0] != "") || !isEntry(first[0]) && second[0] == first[1]):
		return matrixLayout{first[1:], true}
	case slices.ContainsFunc(first[1:], isNoEntry) && !isEntry(second[0]):
		return matrixLayout{first[1:], true}
	case slices.ContainsFunc(first[1:], isNoEntry), countsFromZero(first) && (rows == 0 || rows == len(first)+1):
		return matrixLayout{first, false}
	}
	return matrixLayout{nil, !isEntry(first[0])}
}

// entries returns the values below the header, if all rows have as many as the first.
func (l matrixLayout) entries(rows [][]string) (values [][]float64, names []string) {
	if l.header != nil {
		rows = rows[1:]
	}
	for _, cells := range rows {
		if l.rowNames && len(cells) > 0 {
			names, cells = append(names, cells[0]), cells[1:]
		}
		if l.header != nil && l.rowNames && len(cells) < len(l.header) { // a spreadsheet's empty cells
			cells = append(slices.Clone(cells), make([]string, len(l.header)-len(cells))...)
		}
		if len(cells) == 0 || slices.ContainsFunc(cells, isNoEntry) || values != nil && len(cells) != len(values[0]) || l.header != nil && len(cells) != len(l.header) {
			return nil, nil
		}
		values = append(values, list.Map(cells, func(cell string) float64 {
			value, _ := entryValue(cell)
			return value
		}))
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
	if p.rows == p.height || uint64(len(cells)) > p.width || uint64(len(cells)) < p.width && (p.header == nil || !p.rowNames || arraySeparator(p.Preview) == textfile.Spaces) {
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

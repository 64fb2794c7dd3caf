package parse

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"

	"github.com/countercheck/countercheck/internal/files/textfile"
)

// valueKind is what most cells of a column are.
type valueKind int

const (
	wholeValues    valueKind = iota
	measuredValues           // fractions, negative numbers, dates and times, which name no vertices
	textValues
)

var measurement = regexp.MustCompile(`^[-+]?\d*[.,]?\d+([eE][-+]?\d+)?$|^\d{4}-\d\d-\d\d|^\d+[/.]\d+[/.]\d+|^\d+:\d\d(:|$)`)

func kindOf(cell string) valueKind {
	switch _, whole := Count([]byte(cell)); {
	case whole:
		return wholeValues
	case cell == "" || measurement.MatchString(cell):
		return measuredValues
	}
	return textValues
}

// column is the start of one column of a table.
type column struct {
	cells   []string
	values  map[string]bool
	kind    valueKind
	largest uint64 // of its whole numbers
}

func columnOf(rows []previewRow, position int) column {
	c := column{values: map[string]bool{}}
	var kinds [textValues + 1]int
	for _, row := range rows {
		cell := ""
		if position < len(row.cells) {
			cell = row.cells[position]
		}
		c.cells, c.values[cell] = append(c.cells, cell), true
		kinds[kindOf(cell)]++
		if number, ok := Count([]byte(cell)); ok {
			c.largest = max(c.largest, number)
		}
	}
	c.kind = valueKind(slices.Index(kinds[:], slices.Max(kinds[:])))
	return c
}

func (c column) distinct() int { return len(c.values) }

func (c column) isUnique() bool { return c.distinct() == len(c.cells) }

// countsUp reports whether the cells are consecutive numbers.
func (c column) countsUp() bool {
	first, ok := WholeNumber(c.cells[0])
	for i, cell := range c.cells {
		ok = ok && cell == strconv.FormatUint(first+uint64(i), 10)
	}
	return ok
}

// pairing describes two columns as the ends of edges.
type pairing struct {
	shared, sharedTexts int // values that both hold
	vertices            int
	loops, repeats      int
}

func pair(a, b column) (p pairing) {
	for value := range a.values {
		if b.values[value] {
			if p.shared++; kindOf(value) == textValues {
				p.sharedTexts++
			}
		}
	}
	p.vertices = a.distinct() + b.distinct() - p.shared
	seen := map[[2]string]bool{}
	for i, from := range a.cells {
		edge := [2]string{from, b.cells[i]}
		if from == b.cells[i] {
			p.loops++
		} else if seen[edge] {
			p.repeats++
		}
		seen[edge] = true
	}
	return p
}

// fit says how a reading of a table's columns compares with the usual one, in which the first two are the ends.
type fit int

const (
	fitsWorse fit = iota
	fitsToo
	fitsAlone
)

func (f fit) when(holds bool) fit {
	if holds {
		return f
	}
	return fitsWorse
}

// manyRows is the number of rows from which the variety of a column is no accident.
const manyRows = 20

// fitOfTriples judges "head relation tail". Ends share their values, and relations are few and have names of their own.
func fitOfTriples(head, relation, tail column) fit {
	usual, outer, rows := pair(head, relation), pair(head, tail), len(head.cells)
	fewRelations := rows >= manyRows && 4*relation.distinct() <= tail.distinct()
	switch {
	case relation.distinct() == 1 && isArrow([]byte(relation.cells[0])):
		return fitsAlone
	case relation.kind == measuredValues || tail.kind == measuredValues && outer.sharedTexts == 0:
		return fitsWorse
	case outer.sharedTexts > 4*usual.shared:
		return fitsAlone
	case outer.sharedTexts > usual.shared:
		return fitsToo
	case head.kind != tail.kind:
		return fitsToo.when(fewRelations && relation.kind == textValues && tail.kind == textValues && usual.shared == 0)
	case relation.kind == wholeValues:
		likeIDs := tail.kind == textValues || outer.shared > 0 && tail.largest/4 <= head.largest && head.largest/4 <= tail.largest
		onlyOuterIsSimple := usual.loops > 0 && usual.loops+usual.repeats > 1 && outer.loops+outer.repeats == 0 && relation.distinct() < tail.distinct()
		return fitsToo.when(likeIDs && (fewRelations && 4*relation.distinct() <= head.distinct() || onlyOuterIsSimple))
	case usual.shared > 0:
		return fitsWorse
	case tail.kind == textValues:
		return fitsToo.when(relation.distinct() <= tail.distinct())
	case outer.shared > 0 && (fewRelations || rows < manyRows && outer.loops == 0 && relation.distinct() <= tail.distinct() && 2*outer.shared >= min(head.distinct(), tail.distinct())):
		return fitsAlone
	}
	return fitsToo.when(relation.distinct() < tail.distinct() && (fewRelations || usual.repeats > 0 || outer.shared > 0) ||
		rows < manyRows && outer.shared > 0 && outer.loops == 0 && tail.distinct() > 1)
}

// fitOfRowIDs judges "id from to". If the header has announced such a column, less evidence will do.
func fitOfRowIDs(id, from, to column, announced bool) fit {
	if !id.isUnique() || from.kind != to.kind || to.kind == measuredValues {
		return fitsWorse
	}
	usual, inner, rows := pair(id, from), pair(from, to), len(id.cells)
	switch {
	case inner.sharedTexts > 0 && usual.shared == 0:
		return fitsAlone
	case announced && usual.shared == 0 && (inner.shared > 0 || id.kind != from.kind):
		return fitsAlone
	case announced && inner.loops == 0 && (usual.loops > 0 || id.countsUp() && inner.repeats == 0 && inner.shared > 0 && (!from.isUnique() || to.countsUp())):
		return fitsAlone
	case announced:
		return fitsToo.when(inner.shared > 0 && manyRows*inner.loops <= rows && (!from.countsUp() || to.countsUp()) || inner.loops == 0 && to.countsUp())
	case rows >= 3 && id.countsUp() && inner.loops+inner.repeats == 0 && inner.vertices <= rows+1 && (usual.loops > 0 || usual.shared == 0 && to.distinct() > from.distinct() || usual.shared == 0 && inner.shared > 0):
		return fitsToo
	case rows < 3 || inner.shared == 0 || 50*inner.loops > rows || 10*inner.repeats > rows || to.kind == textValues:
		return fitsWorse
	case usual.shared == 0 && inner.vertices <= rows:
		return fitsToo
	}
	// A weighted path or tree, too, has a first column that counts up.
	return fitsToo.when(id.countsUp() && (usual.loops > 0 || !from.isUnique() && (inner.vertices <= rows && rows > 4 || rows >= manyRows && 4*to.distinct() >= rows) &&
		2*inner.shared >= min(from.distinct(), to.distinct()) && 2*to.distinct() >= from.distinct()))
}

// labelsBothEnds recognises "u label v label": each vertex has the same label wherever it occurs.
func labelsBothEnds(rows []previewRow) bool {
	labels := map[string]string{}
	for _, row := range rows {
		if len(row.cells) != 4 || row.cells[0] == row.cells[2] {
			return false
		}
		for _, end := range [][]string{row.cells[:2], row.cells[2:]} {
			if label, seen := labels[end[0]]; seen && label != end[1] {
				return false
			}
			labels[end[0]] = end[1]
		}
	}
	ends := pair(columnOf(rows, 0), columnOf(rows, 2))
	return ends.repeats == 0 && (ends.shared > 0 || len(rows) > 1 && len(labels) == len(rows)+1 && columnOf(rows, 0).distinct() == 1)
}

// sampleRows returns the rows ahead, as far as they are buffered, without consuming them.
func (t *EdgeTable) sampleRows() ([]previewRow, error) {
	const most = 2000
	head, whole, err := t.File.Head()
	if end := bytes.LastIndexByte(head, '\n'); !whole && end >= 0 {
		head = head[:end+1]
	}
	var lines []textfile.Line
	number := t.File.Number()
	for line := range bytes.Lines(head) {
		if number++; len(lines) < most && !textfile.IsComment(line) {
			lines = append(lines, textfile.Line{Number: number, Text: bytes.Clone(bytes.TrimSuffix(line, []byte("\n")))})
		}
	}
	return splitRows(lines, t.Separator), err
}

package parse

import (
	"bytes"
	"math"
	"slices"
	"strconv"

	"github.com/countercheck/countercheck/internal/files/textfile"
)

// Fill reads all edges into d. The two sides of a bipartite graph get ids that start with L and R.
func (t *EdgeTable) Fill(d *Draft, bipartite bool) error {
	if err := t.checkFit(); err != nil {
		return err
	}
	var batch edgeBatch
	wasEmpty := d.Size == 0
	var first previewRow
	firstText := 0 // the line of the first id that is no number
	for t.next() {
		if first.Number == 0 {
			line := textfile.Line{Number: t.File.Number(), Text: slices.Clone(t.File.Line())}
			first = previewRow{line, line.Fields(t.Separator)}
		}
		if bipartite {
			t.from, t.to = append([]byte("L"), t.from...), append([]byte("R"), t.to...)
		}
		if batch.add(d, t.from, t.to, t.label); firstText == 0 && len(batch.text) > 0 {
			firstText = t.File.Number()
		}
		last := len(batch.labels) - 1
		if t.directionColumn >= 0 {
			t.heedDirection(d, &batch)
		} else if t.narrowest == 2 && t.fromColumn == 0 && !bipartite && !t.Query {
			batch.addPairs(d, t.File, t.Separator)
		}
		if t.firstLoop == "" {
			t.findLoop(&batch, last)
		}
		if len(batch.labels) >= batchEdges || t.Query || len(batch.text) > textfile.MaxLine {
			batch.flush(d)
			if err := t.CheckSize(d, t.File.Number()); err != nil {
				return err
			}
		}
	}
	batch.flush(d)
	if err := t.finish(); err != nil {
		return err
	}
	if t.header == nil && t.Header == "" && d.Size > 1 && wasEmpty {
		if t.fromColumn > 0 || t.toColumn > 1 {
			first.cells = []string{first.cells[min(t.fromColumn, len(first.cells)-1)], first.cells[min(t.toColumn, len(first.cells)-1)], ""}
		}
		if err := t.checkFirstEdge(d, first); err != nil {
			return err
		}
	}
	t.mendRespelledIDs(d)
	t.noteOddIDs(d, firstText)
	if t.disguised.Number > 0 && firstText > 0 && !bipartite {
		t.Note(t.disguised.Number, "skipped %.40q as a comment; if it is an edge, put its first vertex in quotes", t.disguised.Text)
	}
	return nil
}

// checkFit refuses a table that is no list of edges, unless the user or the header says that it is one.
func (t *EdgeTable) checkFit() error {
	if t.EdgeLabel == "" && t.Ends == "" && !namesEdgeColumns(t.header) && (t.Detected || t.Format != "edgelist") && !t.Triples {
		if cause := unlikeEdges(t.firstRows); cause != "" {
			return t.Fail(t.Preview.Rows[0].Number, "the file is no edge list, since %s, nor a square adjacency matrix; "+
				"if the first two values of each line are an edge, say %s", cause, t.FormatAdvice("edgelist"))
		}
	}
	return nil
}

// heedDirection follows the current row's word on its direction.
func (t *EdgeTable) heedDirection(d *Draft, batch *edgeBatch) {
	if t.directionColumn >= len(t.rows.Fields) || len(t.rows.Fields[t.directionColumn]) == 0 {
		return
	}
	if bytes.EqualFold(t.rows.Fields[t.directionColumn], []byte("directed")) {
		d.SaysDirected = true
	} else if t.Directed && !bytes.Equal(t.from, t.to) {
		t.Note(t.File.Number(), mirroredNotice)
		batch.add(d, t.to, t.from, t.label)
	}
}

// findLoop remembers the line of a loop among the batch's edges from start on, which are of the lines read last.
func (t *EdgeTable) findLoop(batch *edgeBatch, start int) {
	for i := start; i < len(batch.labels); i++ {
		if batch.codes[2*i] == batch.codes[2*i+1] {
			t.firstLoop = textfile.Place(t.Name, t.File.Number()-(len(batch.labels)-1-i))
			return
		}
	}
}

// unlikeEdges says why rows of numbers are rather a matrix or a table of measurements, if they are.
func unlikeEdges(rows []previewRow) (cause string) {
	if len(rows) < 3 {
		return ""
	}
	rows = rows[1:] // perhaps a header
	cells, zeros, others, loops, fractions := 0, 0, 0, 0, map[string]bool{}
	for _, row := range rows {
		if len(row.cells) < 2 {
			return ""
		}
		for i, cell := range row.cells {
			value, err := strconv.ParseFloat(cell, 64)
			switch {
			case err != nil && i > 0:
				return ""
			case err != nil:
			case value == 0:
				zeros++
			case value != 1:
				others++
			}
			if cells++; i < 2 && err == nil && value != math.Trunc(value) {
				fractions[cell] = true
			}
		}
		if row.cells[0] == row.cells[1] || !IsNumber(row.cells[0]) && row.cells[1] == "0" {
			loops++
		}
	}
	switch width := cells / len(rows); {
	case width >= 3 && others == 0 && (loops > 0 || width > 3):
		return "all its values are 0 or 1"
	case width >= 4 && 2*zeros > cells && 3*loops >= len(rows):
		return "most of its values are 0"
	case len(fractions) == 2*len(rows):
		return "its first two columns hold fractions that never recur"
	}
	return ""
}

// checkFirstEdge looks, now that the whole file is known, for a header that was taken for an edge.
func (r *Reader) checkFirstEdge(d *Draft, first previewRow) error {
	const beyondChance = 10
	var head DraftEdge
	touching := 0
	for e := range d.Edges() {
		if touching == 0 {
			head = e
		}
		if e.From == head.From || e.From == head.To || e.To == head.From || e.To == head.To {
			if touching++; touching > 1 {
				break
			}
		}
	}
	cells := first.cells
	order, isCount := WholeNumber(cells[0])
	isSizes := isCount && cells[len(cells)-1] == strconv.Itoa(d.Size-1) && order+2 >= uint64(d.Vertices.Len()) &&
		(len(cells) == 2 || len(cells) == 3 && cells[0] == cells[1]) &&
		!slices.ContainsFunc(d.Vertices.Keys[min(2, d.Vertices.Len()):], func(id uint64) bool { return id > order })
	switch {
	case isSizes && d.Size > beyondChance:
		return r.Fail(first.Number, "%.40q may be an edge or the numbers of vertices and edges: say --header no or --header yes", first.Text)
	case isSizes || touching == 1 && !first.hasNumericEnds():
		r.Note(first.Number, "read %.40q as an edge; if it is a header, say --header yes, or confirm with --header no", first.Text)
	}
	return nil
}

// edgeBatch holds edges back so that their ids are looked up together. In a large file that wait for memory is most of the cost.
type edgeBatch struct {
	codes   []uint64 // two for each edge
	labels  []int32
	text    []byte // of the ids that are no numbers
	lengths []int
	fetched int
}

const batchEdges = 128

func (b *edgeBatch) add(d *Draft, from, to, label []byte) {
	b.addEnd(from)
	b.addEnd(to)
	b.labels = append(b.labels, d.EdgeLabels.Number(label))
}

// addPairs takes the lines of two numbers that follow, which need none of a table's care.
func (b *edgeBatch) addPairs(d *Draft, f *textfile.File, separator byte) {
	b.codes = f.ScanPairs(slices.Grow(b.codes, 2*batchEdges-len(b.codes))[:len(b.codes):2*batchEdges], separator)
	for unlabelled := d.EdgeLabels.Number(nil); 2*len(b.labels) < len(b.codes); {
		b.labels = append(b.labels, unlabelled)
	}
}

func (b *edgeBatch) addEnd(id []byte) {
	c := code(id)
	if b.codes = append(b.codes, c); c >= textKey {
		b.text, b.lengths = append(b.text, id...), append(b.lengths, len(id))
	}
}

func (b *edgeBatch) flush(d *Draft) {
	b.fetched += d.Vertices.fetch(b.codes)
	text, lengths := b.text, b.lengths
	var ends [2]int32
	for i, code := range b.codes {
		var id []byte
		if code >= textKey {
			id, text, lengths = text[:lengths[0]], text[lengths[0]:], lengths[1:]
		}
		if ends[i%2] = d.Vertices.reference(code, id); i%2 == 1 {
			d.Push(ends[0], ends[1], b.labels[i/2])
		}
	}
	b.codes, b.labels, b.text, b.lengths = b.codes[:0], b.labels[:0], b.text[:0], b.lengths[:0]
}

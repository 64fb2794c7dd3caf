package datasets

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/countercheck/countercheck/internal/files/textfile"
)

func (r *reader) readEdgeList() error {
	t, says := r.newEdgeTable(false), readDeclaration(r.preview.Comments)
	r.format = cmp.Or(map[byte]Format{textfile.Spaces: EdgeList, '\t': TSV}[t.separator], CSV)
	if r.EdgeLabel == "" && !namesEdgeColumns(t.header) && isAdjacencyMatrix(splitRows(r.preview.Rows, t.separator)) {
		return r.fail(r.preview.Rows[0].Number, "the file seems to be an adjacency matrix: save it as an edge list or in the Matrix Market format, "+
			"or if the first two values of each line are an edge, say --edge-label none")
	}
	if isAttributeName(r.VertexLabel) && r.Labels == "" && !r.query {
		r.note(0, "an edge list has no vertex labels for --vertex-label to name: give them with --labels")
	}
	d := &draft{saysDirected: says.directed, edgesOnly: true}
	var batch edgeBatch
	var first previewRow
	firstText := 0 // the line of the first id that is no number
	for t.next() {
		if first.Number == 0 {
			line := textfile.Line{Number: r.file.Number(), Text: slices.Clone(r.file.Line())}
			first = previewRow{line, line.Fields(t.separator)}
		}
		if says.bipartite {
			t.from, t.to = append([]byte("L"), t.from...), append([]byte("R"), t.to...)
		}
		if batch.add(d, t.from, t.to, t.label); firstText == 0 && len(batch.text) > 0 {
			firstText = r.file.Number()
		}
		if t.narrowest == 2 && t.fromColumn == 0 && !says.bipartite && !r.query {
			batch.addPairs(d, r.file, t.separator)
		}
		if len(batch.labels) == batchEdges || r.query || len(batch.text) > textfile.MaxLine {
			batch.flush(d)
			if err := r.checkSize(d, r.file.Number()); err != nil {
				return err
			}
		}
	}
	batch.flush(d)
	if err := t.finish(); err != nil {
		return err
	}
	if t.header == nil && r.Header == "" && d.size > 1 {
		if err := r.checkFirstEdge(d, first); err != nil {
			return err
		}
	}
	r.mendRespelledIDs(d)
	r.noteOddIDs(d, firstText)
	if t.disguised.Number > 0 && firstText > 0 && !says.bipartite {
		r.note(t.disguised.Number, "skipped %.40q as a comment; if it is an edge, put its first vertex in quotes", t.disguised.Text)
	}
	r.honour(says, d)
	return r.emit(d)
}

func (r *reader) honour(says declaration, d *draft) {
	if says.edges > uint64(d.size) {
		r.note(0, "a comment claims %d edges, but %d follow: the file may be truncated", says.edges, d.size)
	}
	if says.bipartite {
		r.note(0, "the file is bipartite and numbers each side from 1, so its vertices are called L1, L2... and R1, R2...")
	}
	if says.undirected {
		r.undirected(d)
	}
}

// isAdjacencyMatrix knows an edge list in which hardly any cell is anything but 0 or 1 to be none.
func isAdjacencyMatrix(rows []previewRow) bool {
	if len(rows) < 3 {
		return false
	}
	return !slices.ContainsFunc(rows[1:], func(row previewRow) bool {
		return len(row.cells) < max(3, len(rows)-1) || slices.ContainsFunc(row.cells[1:], func(cell string) bool {
			value, err := strconv.ParseFloat(cell, 64)
			return err != nil || value != 0 && value != 1
		})
	}) && len(rows[1].cells) >= len(rows)
}

// checkFirstEdge looks, now that the whole file is known, for a header that was taken for an edge.
func (r *reader) checkFirstEdge(d *draft, first previewRow) error {
	const beyondChance = 10
	var head draftEdge
	touching := 0
	for e := range d.edges() {
		if touching == 0 {
			head = e
		}
		if e.from == head.from || e.from == head.to || e.to == head.from || e.to == head.to {
			if touching++; touching > 1 {
				break
			}
		}
	}
	cells := first.cells
	order, isCount := wholeNumber(cells[0])
	isSizes := isCount && cells[len(cells)-1] == strconv.Itoa(d.size-1) && order+2 >= uint64(d.vertices.len()) &&
		(len(cells) == 2 || len(cells) == 3 && cells[0] == cells[1]) &&
		!slices.ContainsFunc(d.vertices.keys[min(2, d.vertices.len()):], func(id uint64) bool { return id > order })
	switch {
	case isSizes && d.size > beyondChance:
		return r.fail(first.Number, "%.40q may be an edge or the numbers of vertices and edges: say --header no or --header yes", first.Text)
	case isSizes || touching == 1 && !first.hasNumericEnds():
		r.note(first.Number, "read %.40q as an edge; if it is a header, say --header yes, or confirm with --header no", first.Text)
	}
	return nil
}

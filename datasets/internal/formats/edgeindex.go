package formats

import (
	"cmp"
	"slices"

	"github.com/countercheck/countercheck/datasets/internal/parse"
	"github.com/countercheck/countercheck/internal/files/textfile"
	"github.com/countercheck/countercheck/internal/list"
)

// edgeIndex is PyTorch Geometric's layout: a row of sources, and a row of targets.
var edgeIndex = Format{Name: "edge_index", detect: detectEdgeIndex, shapeOnly: true, read: readEdgeIndex, likeTable: true}

// looksLikeIndices tells the start of a very long row of vertices from that of a matrix, which is mostly 0.
func looksLikeIndices(cells []string) bool {
	low := 0
	for _, cell := range cells[:max(0, len(cells)-1)] { // the last may be cut
		v, ok := parse.Index(cell)
		if !ok {
			return false
		} else if v <= 1 {
			low++
		}
	}
	return 2*low < len(cells)
}

// withoutFrame drops a title, and the numbers that pandas writes above and beside the two rows.
func withoutFrame(rows [][]string) [][]string {
	for len(rows) > 2 && slices.ContainsFunc(rows[0], isNoEntry) && len(rows[0]) != len(rows[1]) {
		rows = rows[1:]
	}
	switch {
	case len(rows) != 3 || len(rows[0]) < 4 || len(rows[1]) != len(rows[0]) || len(rows[2]) != len(rows[0]):
	case rows[0][0] == "" && countsFromZero(rows[0][1:]):
		return [][]string{rows[1][1:], rows[2][1:]}
	case countsFromZero(rows[0]) && len(rows[0]) > 4:
		return rows[1:]
	}
	return rows
}

func indexPairs(rows [][]string) (ends [][2]uint64) {
	if len(rows) != 2 || len(rows[0]) != len(rows[1]) {
		return nil
	}
	for i := range rows[0] {
		from, fromOK := parse.Index(rows[0][i])
		to, toOK := parse.Index(rows[1][i])
		if !fromOK || !toOK {
			return nil
		}
		ends = append(ends, [2]uint64{from, to})
	}
	return ends
}

// detectEdgeIndex weighs two rows of vertices against a list of two edges with further values.
func detectEdgeIndex(p textfile.Preview) evidence {
	rows := arrayRows(p)
	if !p.Whole {
		return byShape.when(len(rows) > 0 && len(rows) <= 2 && len(rows[0]) > 1000 && looksLikeIndices(rows[len(rows)-1]))
	}
	ends := indexPairs(withoutFrame(rows))
	if len(ends) < 3 {
		return noEvidence
	}
	used, largest := map[uint64]bool{}, uint64(0)
	columns := judgeEdges(list.Map(ends, func(e [2]uint64) [2]float64 {
		used[e[0]], used[e[1]], largest = true, true, max(largest, e[0], e[1])
		return [2]float64{float64(e[0]), float64(e[1])}
	}))
	asRows := judgeEdges([][2]float64{{float64(ends[0][0]), float64(ends[1][0])}, {float64(ends[0][1]), float64(ends[1][1])}})
	typical := columns.loops+columns.repeats == 0 && (largest < uint64(len(used)) || len(ends) > 3 && largest == uint64(len(used)))
	// Two edges with a weight each are common, so three columns must also be a triangle, or sorted as PyTorch Geometric's are.
	typical = typical && (len(ends) > 3 || largest == 2 || ends[0][0] <= ends[1][0] && ends[1][0] <= ends[2][0])
	switch {
	case len(ends) >= 10, typical && (len(ends) > 4 || asRows.loops > 0 || len(ends) == 4 && !asRows.simple()), asRows.loops > 0 && len(ends) > 3:
		return byShape
	}
	return possible.when(typical || len(ends) > 4 || asRows.loops > 0 && columns.loops == 0)
}

// maxIndexRow allows some millions of edges, since a row holds an end of each.
const maxIndexRow = 16 << 20

func readEdgeIndex(r *parse.Reader) error {
	var rows [][]string
	r.File.LineLimit = maxIndexRow
	table := textfile.Rows{File: r.File, Separator: arraySeparator(r.Preview), Prepare: textfile.WithoutComment}
	for long := 0; len(rows) <= parse.MaxTitleLines+3 && long <= 3 && table.Next(); {
		long += min(1, len(table.Line())/textfile.MaxLine)
		rows = append(rows, texts(table.Fields))
	}
	line, inner := r.Preview.Rows[0].Number, withoutFrame(rows)
	ends := indexPairs(inner)
	if err := table.Err(); err != nil || ends == nil {
		return cmp.Or(err, r.Fail(line, "an edge_index is two rows of equally many whole numbers; if the file is none, say %s", r.FormatAdvice("edgelist", "matrix")))
	}
	if len(inner) < len(rows) {
		r.Note(line, "skipped %.40q as a title or header", r.Preview.Rows[0].Text)
	}
	if r.Detected {
		r.Note(line, "read the two rows as the sources and the targets of the edges; confirm with %s", r.FormatAdvice("edge_index"))
	}
	d := newIndexDraft(r)
	for _, e := range ends {
		d.AddEdge(d.Vertices.HandleOfNumber(e[0]), d.Vertices.HandleOfNumber(e[1]), nil)
	}
	return emitIndexed(r, d)
}

// newIndexDraft starts a graph that, as in PyTorch Geometric, lists an undirected edge in both directions.
func newIndexDraft(r *parse.Reader) *parse.Draft {
	return &parse.Draft{SaysDirected: true, RepeatsExpected: !r.Directed, EdgesOnly: true}
}

// emitIndexed adds, as PyTorch Geometric does, the vertices between 0 and the largest that no edge names.
func emitIndexed(r *parse.Reader, d *parse.Draft) error {
	if err := r.CheckSize(d, 0); err != nil {
		return err
	}
	if _, fromZero := d.Vertices.FindNumber(0); fromZero && !r.Query {
		listed, largest := d.Vertices.Len(), slices.Max(d.Vertices.Keys)
		for v := uint64(0); v < largest && largest < 2*uint64(listed); v++ {
			d.Vertices.HandleOfNumber(v)
		}
		if added := d.Vertices.Len() - listed; added > 0 {
			r.Note(0, "added %s below the largest index that no edge names", list.Counted(added, "vertex", "vertices"))
		}
	}
	return r.Emit(d)
}

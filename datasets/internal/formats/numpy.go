package formats

import (
	"cmp"
	"slices"

	"github.com/countercheck/countercheck/datasets/internal/npy"
	"github.com/countercheck/countercheck/datasets/internal/parse"
)

// Both are known by their first bytes, so a file that gets as far as read is neither.
var (
	npyFile = Format{Name: "npy", read: refuseText}
	npzFile = Format{Name: "npz", read: refuseText}
)

func refuseText(r *parse.Reader) error {
	return r.Fail(0, "the file is text, not in NumPy's format %s", r.Format)
}

// readBinary reads an array or an archive of them. The name of a text format says how a lone array is laid out.
func readBinary(r *parse.Reader, name string) error {
	if !slices.Contains([]string{"", "npy", "npz", "edge_index", "edgelist", "matrix", triplesName}, name) {
		return r.Fail(0, "the file is NumPy's, or a zip archive, and not in the %s format", name)
	}
	if start, _ := r.File.Binary.Peek(len(npy.Magic)); string(start) != npy.Magic {
		r.Format = npzFile.Name
		return readArchive(r, name)
	}
	r.Format = npyFile.Name
	a, err := npy.Read(r.File.Binary)
	if err != nil {
		return r.File.Wrap(0, err)
	}
	d, layout, err := arrayDraft(r, a, name)
	if err != nil {
		return err
	}
	return emitArray(r, d, layout)
}

func emitArray(r *parse.Reader, d *parse.Draft, layout string) error {
	if layout == "edge_index" && d.Labels == nil {
		return emitIndexed(r, d)
	}
	return r.Emit(d)
}

// arrayLayouts returns the formats that an array's shape allows.
func arrayLayouts(a *npy.Array) (layouts []string) {
	height, width := a.Shape[0], a.Shape[1]
	if height == 2 && width == 2 {
		if a.Text(1) == a.Text(2) && (a.Text(0) != "0" || a.Text(3) != "0" || a.Text(1) == "1") {
			return []string{"edge_index"} // the same either way
		}
		return []string{"edge_index", "edgelist", "matrix"}
	}
	if height == 2 {
		layouts = append(layouts, "edge_index")
	}
	isMatrix := height == width && !a.IsText()
	if isMatrix && width == 3 {
		values := make([][]float64, 3)
		for i := range a.Len() {
			values[i/3] = append(values[i/3], a.Number(i))
		}
		if judgeMatrix(values, matrixLayout{}, nil) <= possible {
			return []string{"matrix", "edgelist", triplesName}
		}
	}
	switch {
	case isMatrix:
		return []string{"matrix"}
	case width == 2:
		return []string{"edgelist"}
	case width == 3 && height != 2:
		return []string{"edgelist", triplesName}
	}
	return layouts
}

// arrayDraft reads a graph from an array of two dimensions, and returns how that was laid out.
func arrayDraft(r *parse.Reader, a *npy.Array, layout string) (*parse.Draft, string, error) {
	if len(a.Shape) != 2 {
		return nil, "", r.Fail(0, "the array has the shape %v, but a graph needs two dimensions: [2 edges], [edges 2] or [vertices vertices]", a.Shape)
	}
	if layout == "" || layout == npyFile.Name || layout == npzFile.Name {
		layouts := arrayLayouts(a)
		if len(layouts) == 0 {
			return nil, "", r.Fail(0, "the array has the shape %v, which is none of [2 edges], [edges 2] and [vertices vertices]; "+
				"for a bipartite graph's matrix, say %s", a.Shape, r.FormatAdvice("matrix"))
		} else if len(layouts) > 1 {
			return nil, "", r.Fail(0, "an array of the shape %v can be read as different graphs: say %s", a.Shape, r.FormatAdvice(layouts...))
		}
		layout = layouts[0]
	}
	if layout == "matrix" {
		d, err := denseDraft(r, a)
		return d, layout, err
	}
	d, err := pairsDraft(r, a, layout)
	return d, layout, err
}

func denseDraft(r *parse.Reader, a *npy.Array) (*parse.Draft, error) {
	m, err := newAdjacency(r, 0, a.Shape[0], a.Shape[1])
	for i := 0; err == nil && i < a.Len(); i++ {
		err = m.add(0, uint64(i)/m.width, uint64(i)%m.width, a.Number(i))
	}
	if err != nil {
		return nil, err
	}
	return m.d, m.finish(nil)
}

// pairsDraft reads an edge from each row, or for an edge_index from each column.
func pairsDraft(r *parse.Reader, a *npy.Array, layout string) (*parse.Draft, error) {
	edges, values := int(a.Shape[0]), int(a.Shape[1])
	at := func(edge, value int) int { return edge*values + value }
	d, to, label := &parse.Draft{EdgesOnly: true, SaysDirected: layout == triplesName}, 1, -1
	switch {
	case layout == "edge_index":
		edges, values, d = values, edges, newIndexDraft(r)
		at = func(edge, value int) int { return value*edges + edge }
	case layout == triplesName:
		to, label = 2, 1
	case values > 2 && r.EdgeLabel == "3":
		label = 2
	case values > 2 && r.EdgeLabel != parse.NoLabels:
		r.Note(0, "column 3 may be a weight or a label, and was ignored like any after it; read it as labels with --edge-label 3, or confirm with --edge-label none")
	}
	if values <= to || layout != "edgelist" && values != to+1 {
		return nil, r.Fail(0, "an array of the shape %v is not in the %s format", a.Shape, layout)
	}
	for edge := range edges {
		from, fromErr := arrayVertex(r, d, a, at(edge, 0))
		target, toErr := arrayVertex(r, d, a, at(edge, to))
		var text []byte
		if label >= 0 {
			text = []byte(a.Text(at(edge, label)))
		}
		d.AddEdge(from, target, text)
		if err := cmp.Or(fromErr, toErr, r.CheckSize(d, 0)); err != nil {
			return nil, err
		}
	}
	return d, nil
}

func arrayVertex(r *parse.Reader, d *parse.Draft, a *npy.Array, i int) (int32, error) {
	if v, ok := a.Index(i); ok {
		return d.Vertices.HandleOfNumber(v), nil
	}
	if id := a.Text(i); a.IsText() && id != "" {
		return d.Vertices.Handle([]byte(id)), nil
	}
	return 0, r.Fail(0, "value %d of the array is %.40q, which is not exactly a vertex's number", i, a.Text(i))
}

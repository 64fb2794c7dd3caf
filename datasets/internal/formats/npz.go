package formats

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/countercheck/countercheck/datasets/internal/npy"
	"github.com/countercheck/countercheck/datasets/internal/parse"
)

// archive is a .npz file. Only the arrays that make the graph are unpacked.
type archive struct {
	*parse.Reader
	members map[string]*zip.File // those not read yet
	room    uint64               // the bytes that may still be unpacked
	err     error
}

func readArchive(r *parse.Reader, layout string) error {
	z, err := openArchive(r)
	if err != nil {
		return r.File.Wrap(0, err)
	}
	d, layout, err := z.graph(layout)
	if err == nil {
		err = z.labelVertices(d, layout)
	}
	if err != nil {
		return r.File.Wrap(0, err)
	}
	return emitArray(r, d, layout)
}

func openArchive(r *parse.Reader) (*archive, error) {
	packed, err := io.ReadAll(r.File.Binary)
	if err != nil {
		return nil, err
	}
	files, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	if err != nil {
		return nil, errors.New("the zip archive is damaged or cut short")
	}
	z := &archive{Reader: r, members: map[string]*zip.File{}, room: uint64(r.File.UnpackLimit())}
	for _, f := range files.File {
		if name, isArray := strings.CutSuffix(f.Name, ".npy"); isArray {
			z.members[name] = f
		} else if strings.HasSuffix(f.Name, "data.pkl") {
			return nil, errors.New("the file is PyTorch's pickle, which is never loaded: save edge_index with numpy.save")
		}
	}
	if len(z.members) == 0 {
		return nil, errors.New("the file is a zip archive or a workbook: unpack it, or save it as CSV")
	}
	return z, nil
}

// take unpacks an array. After a fault, which it leaves in z.err, it returns nil.
func (z *archive) take(name string) *npy.Array {
	f := z.members[name]
	delete(z.members, name)
	switch {
	case z.err != nil:
		return nil
	case f == nil:
		z.err = fmt.Errorf("the archive lacks the array %q", name)
		return nil
	case f.UncompressedSize64 > z.room: // package zip holds a member to this size
		z.err = fmt.Errorf("the array %q unpacks to more than the limit for a file of this size: save it without compression", name)
		return nil
	}
	z.room -= f.UncompressedSize64
	source, err := f.Open()
	var a *npy.Array
	if err == nil {
		defer source.Close()
		a, err = npy.Read(source)
	}
	if err = cmp.Or(err, z.Ctx.Err()); err != nil {
		z.err = fmt.Errorf("%s: %w", f.Name, err)
		return nil
	}
	return a
}

func (z *archive) first(names ...string) (string, bool) {
	at := slices.IndexFunc(names, func(name string) bool { return z.members[name] != nil })
	return names[max(0, at)], at >= 0
}

func (z *archive) names() []string { return slices.Sorted(maps.Keys(z.members)) }

func (z *archive) graph(layout string) (*parse.Draft, string, error) {
	// SciPy's own names, Nettack's and DeepRobust's, and those of the GNN benchmarks.
	for _, prefix := range []string{"", "adj_", "adj_matrix."} {
		if z.members[prefix+"shape"] != nil && z.members[prefix+"data"] != nil {
			d, err := z.sparse(prefix)
			return d, "matrix", err
		}
	}
	name, found := z.first("edge_index", "edges", "edge_list", "adj", "adj_matrix", "adjacency", "A")
	if !found && len(z.members) > 1 {
		return nil, "", fmt.Errorf("the archive has neither a sparse matrix nor an array called edge_index, edges or adj, only %s", parse.Quoted(z.names()))
	} else if !found {
		name = z.names()[0]
	}
	a := z.take(name)
	if z.err != nil {
		return nil, "", z.err
	}
	if named := layout != "" && layout != npzFile.Name && layout != npyFile.Name; !named && len(a.Shape) == 2 {
		switch {
		case name == "edge_index" && a.Shape[0] == 2:
			layout = "edge_index"
		case strings.HasPrefix(name, "adj") && a.Shape[0] == a.Shape[1]:
			layout = "matrix"
		}
	}
	return arrayDraft(z.Reader, a, layout)
}

// sparse reads a matrix in one of the layouts that SciPy saves.
func (z *archive) sparse(prefix string) (*parse.Draft, error) {
	kind := "csr"
	if z.members[prefix+"format"] != nil {
		if format := z.take(prefix + "format"); format != nil && format.Len() == 1 {
			kind = format.Text(0)
		}
	}
	shape, data := z.take(prefix+"shape"), z.take(prefix+"data")
	if z.err != nil {
		return nil, z.err
	} else if shape.Len() != 2 {
		return nil, fmt.Errorf("the sparse array has %d dimensions, and a graph needs two", shape.Len())
	}
	m, err := newAdjacency(z.Reader, 0, indexAt(shape, 0), indexAt(shape, 1))
	if err != nil {
		return nil, err
	}
	s := sparseMatrix{m, data}
	switch kind {
	case "csr", "csc", "bsr":
		if starts, indices := z.take(prefix+"indptr"), z.take(prefix+"indices"); z.err == nil {
			err = s.compressed(starts, indices, kind)
		}
	case "coo":
		if rows, columns := z.take(prefix+"row"), z.take(prefix+"col"); z.err == nil {
			err = s.coordinates(rows, columns)
		}
	case "dia":
		if offsets := z.take(prefix + "offsets"); z.err == nil {
			err = s.diagonals(offsets)
		}
	default:
		err = fmt.Errorf("SciPy's layout %.40q cannot be read: save the matrix as csr", kind)
	}
	if err := cmp.Or(z.err, err); err != nil {
		return nil, err
	}
	return m.d, m.finish(nil)
}

// indexAt returns a value, or for one that is no index, a number beyond every limit.
func indexAt(a *npy.Array, i int) uint64 {
	if index, ok := a.Index(i); ok {
		return index
	}
	return math.MaxInt64
}

// labelVertices takes an array with a label, or a row with a single 1, for each vertex.
func (z *archive) labelVertices(d *parse.Draft, layout string) error {
	delete(z.members, "_is_array")
	choice := z.VertexChoice()
	name, found := z.first("labels", "label", "node_labels", "node_label", "y")
	if !choice.Wants("label") {
		name, found = "", false
	}
	for _, other := range z.names() {
		if !found && choice.Picks(other) {
			name, found = other, true
		}
	}
	if !found {
		return z.Settle(choice)
	}
	labels := z.take(name)
	if z.err != nil {
		return fmt.Errorf("%w; --vertex-label none leaves the labels out", z.err)
	}
	if len(labels.Shape) == 0 || len(labels.Shape) > 2 || labels.Len() == 0 || !labelsAll(d, labels.Shape[0], layout) {
		return fmt.Errorf("the array %q has the shape %v, so it does not label each of the %d vertices; --vertex-label none leaves it out", name, labels.Shape, d.Vertices.Len())
	}
	if err := z.CheckClaim(0, labels.Shape[0], 0); err != nil {
		return err
	}
	for v := range int(labels.Shape[0]) {
		handle := int32(v)
		if layout != "matrix" {
			handle = d.Vertices.HandleOfNumber(uint64(v))
		}
		d.SetLabel(handle, []byte(z.OneLabel(rowLabels(labels, v), 0)))
	}
	if rest := z.names(); len(rest) > 0 && z.VertexLabel == "" {
		z.Note(0, "took the vertex labels from the array %q and ignored %s; confirm with --vertex-label %[1]s", name, parse.Quoted(rest))
	}
	return nil
}

func labelsAll(d *parse.Draft, labels uint64, layout string) bool {
	if layout == "matrix" {
		return labels == uint64(d.Vertices.Len())
	}
	return d.Vertices.Len() == 0 || slices.Max(d.Vertices.Keys) < labels
}

func rowLabels(a *npy.Array, row int) (labels []string) {
	width := a.Len() / int(a.Shape[0])
	var ones []string
	for column := range width {
		if labels = append(labels, a.Text(row*width+column)); labels[column] == "1" {
			ones = append(ones, strconv.Itoa(column))
		}
	}
	if width > 1 && !slices.ContainsFunc(labels, func(label string) bool { return label != "0" && label != "1" }) {
		return ones
	}
	return labels
}

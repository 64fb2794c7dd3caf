package formats

import (
	"math"
	"strconv"

	"github.com/countercheck/countercheck/datasets/internal/parse"
)

// adjacency turns the entries of a matrix into a draft. Its vertices count from 0, as in NumPy.
// A matrix that is not square is a bipartite graph of rows "r0"... and columns "c0"...
type adjacency struct {
	*parse.Reader
	d             *parse.Draft
	height, width uint64
	choice        *parse.LabelChoice
}

func newAdjacency(r *parse.Reader, line int, height, width uint64) (*adjacency, error) {
	a := &adjacency{Reader: r, height: height, width: width, choice: r.EdgeChoice()}
	a.d = &parse.Draft{Line: line, SaysDirected: height == width, RepeatsExpected: !r.Directed}
	a.choice.Found = a.choice.Wants("value")
	return a, r.CheckClaim(line, a.order(), 0)
}

func (a *adjacency) order() uint64 {
	if a.height == a.width || max(a.height, a.width) > parse.MaxVertices {
		return max(a.height, a.width)
	}
	return a.height + a.width
}

// add makes an edge of an entry that is not 0.
func (a *adjacency) add(line int, row, column uint64, value float64) error {
	var label []byte
	switch {
	case row >= a.height || column >= a.width:
		return a.Fail(line, "there is an entry in row %d and column %d, outside the matrix of %d by %d", row, column, a.height, a.width)
	case value == 0:
		return nil
	case math.IsNaN(value):
		return a.Fail(line, "the entry in row %d and column %d, counted from 0, is no number: write 0 where there is no edge", row, column)
	case math.IsInf(value, 0):
		return a.Fail(line, "the entry in row %d and column %d, counted from 0, is infinite: write 0 where there is no edge", row, column)
	case a.choice.Found:
		label = []byte(numberText(value))
	case value != 1:
		a.choice.At(line).Picks("value")
	}
	if a.height != a.width {
		column += a.height
	}
	a.d.AddEdge(int32(row), int32(column), label)
	return a.CheckSize(a.d, line)
}

func numberText(value float64) string {
	if value == math.Trunc(value) && math.Abs(value) < 1<<53 {
		return strconv.FormatInt(int64(value), 10)
	}
	return strconv.FormatFloat(value, 'g', -1, 64)
}

// finish adds the vertices, by these names if there are any.
func (a *adjacency) finish(names []string) error {
	if err := a.CheckUnlisted(a.d.Line, a.order(), 2*uint64(a.d.Size)); err != nil {
		return err
	}
	if a.height != a.width {
		a.Note(a.d.Line, "the matrix is not square, so it was read as a bipartite graph of rows r0, r1... and columns c0, c1...")
	}
	for v := range a.order() {
		switch {
		case names != nil:
			if uint64(a.d.Vertices.Handle([]byte(names[v]))) != v || names[v] == "" {
				return a.Fail(a.d.Line, "the name %.40q is empty, or given to two rows of the matrix", names[v])
			}
		case a.height == a.width:
			a.d.Vertices.HandleOfNumber(v)
		case v < a.height:
			a.d.Vertices.Handle(strconv.AppendUint([]byte("r"), v, 10))
		default:
			a.d.Vertices.Handle(strconv.AppendUint([]byte("c"), v-a.height, 10))
		}
	}
	return a.Settle(a.choice)
}

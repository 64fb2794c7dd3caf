package nn

// Sparse is a linear map between the rows of two matrices: a list of terms
// "add row from, times weight, to row to". It is a gather if each output row has
// one term, a segment sum if each input row has one, and a graph's neighbourhood
// sum if the terms are its edges. The zero value has no rows.
type Sparse struct {
	// Rows is the number of rows in the result.
	Rows     int
	to, from []int32
	weight   []float32
}

// Reset removes all terms and sets the number of rows.
func (s *Sparse) Reset(rows int) {
	s.Rows, s.to, s.from, s.weight = rows, s.to[:0], s.from[:0], s.weight[:0]
}

// Add adds a term.
func (s *Sparse) Add(to, from int, weight float32) {
	s.to, s.from, s.weight = append(s.to, int32(to)), append(s.from, int32(from)), append(s.weight, weight)
}

// Append adds the rows of other below those of s, reading input rows that lie offset further down.
// It makes a batch from the maps of single graphs.
func (s *Sparse) Append(other *Sparse, offset int) {
	for i, to := range other.to {
		s.to, s.from = append(s.to, to+int32(s.Rows)), append(s.from, other.from[i]+int32(offset))
	}
	s.weight = append(s.weight, other.weight...)
	s.Rows += other.Rows
}

// AppendRenumbered is Append for a map that shall read input row numbers[i] in place of row i.
func (s *Sparse) AppendRenumbered(other *Sparse, numbers []int32) {
	s.Append(other, 0)
	added := s.from[len(s.from)-len(other.from):]
	for i, from := range added {
		added[i] = numbers[from]
	}
}

// Of returns the map, as it is when a machine runs, applied to x.
func (s *Sparse) Of(x *Node) *Node { return Apply(sparseOp{s}, x) }

// Mul sets out to the map applied to x, outside any machine.
func (s *Sparse) Mul(out, x *Matrix) {
	out.Reset(s.Rows, x.Cols)
	addRows(out, x, s.to, s.from, s.weight)
}

type sparseOp struct{ *Sparse }

func (s sparseOp) Forward(out *Matrix, in []*Matrix) { s.Mul(out, in[0]) }

func (s sparseOp) Backward(dIn []*Matrix, dOut, _ *Matrix, _ []*Matrix) {
	addRows(dIn[0], dOut, s.from, s.to, s.weight)
}

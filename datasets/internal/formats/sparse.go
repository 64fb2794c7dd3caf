package formats

import (
	"errors"

	"github.com/countercheck/countercheck/datasets/internal/npy"
	"github.com/countercheck/countercheck/datasets/internal/parse"
)

// sparseMatrix walks the layouts in which SciPy stores a matrix's entries.
type sparseMatrix struct {
	*adjacency
	data *npy.Array
}

var errSparseMismatch = errors.New("the arrays of the sparse matrix do not fit each other or its shape")

// stored adds an entry that the file lists on purpose, and so speaks of a 0.
func (s sparseMatrix) stored(row, column uint64, i int) error {
	value := s.data.Number(i)
	if value == 0 && s.EdgeLabel != parse.NoLabels {
		s.Note(0, "stored entries with the value 0, such as that in row %d and column %d, are no edges", row, column)
	}
	return s.add(0, row, column, value)
}

// compressed reads rows (csr), columns (csc) or rows of blocks (bsr), each a run of indices.
func (s sparseMatrix) compressed(starts, indices *npy.Array, kind string) error {
	runs, tall, wide := s.height, uint64(1), uint64(1)
	if kind == "csc" {
		runs = s.width
	} else if kind == "bsr" && len(s.data.Shape) == 3 && s.data.Shape[1] > 0 {
		tall, wide = s.data.Shape[1], s.data.Shape[2]
		runs /= tall
	}
	entries := uint64(indices.Len())
	if uint64(starts.Len()) != runs+1 || indexAt(starts, 0) != 0 || indexAt(starts, int(runs)) > entries ||
		max(tall, wide) > parse.MaxVertices || wide == 0 || uint64(s.data.Len())/(tall*wide) != entries {
		return errSparseMismatch
	}
	for run := range runs {
		start, end := indexAt(starts, int(run)), indexAt(starts, int(run)+1)
		if start > end || end > entries {
			return errSparseMismatch
		}
		for i := start * tall * wide; i < end*tall*wide; i++ {
			index := min(indexAt(indices, int(i/(tall*wide))), parse.MaxVertices)
			var err error
			switch kind {
			case "csr":
				err = s.stored(run, index, int(i))
			case "csc":
				err = s.stored(index, run, int(i))
			default:
				err = s.add(0, run*tall+i/wide%tall, index*wide+i%wide, s.data.Number(int(i)))
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func (s sparseMatrix) coordinates(rows, columns *npy.Array) error {
	if rows.Len() != s.data.Len() || columns.Len() != s.data.Len() {
		return errSparseMismatch
	}
	for i := range s.data.Len() {
		if err := s.stored(indexAt(rows, i), indexAt(columns, i), i); err != nil {
			return err
		}
	}
	return nil
}

// diagonals reads a row of data for each diagonal, indexed by the matrix's columns and padded beyond its borders.
func (s sparseMatrix) diagonals(offsets *npy.Array) error {
	if len(s.data.Shape) != 2 || s.data.Shape[0] != uint64(offsets.Len()) {
		return errSparseMismatch
	}
	for i := range s.data.Len() {
		column := uint64(i) % s.data.Shape[1]
		row := float64(column) - offsets.Number(int(uint64(i)/s.data.Shape[1]))
		if row >= 0 && row < float64(s.height) && column < s.width {
			if err := s.add(0, uint64(row), column, s.data.Number(i)); err != nil {
				return err
			}
		}
	}
	return nil
}

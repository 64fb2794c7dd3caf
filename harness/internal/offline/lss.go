package offline

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/models"
)

// lssLargest is where LSS's loader begins to skip counts. It skips 0 too.
const lssLargest = 1e20

func skippedByLSS(t records.Truth) bool {
	return !t.BoundOnly && (t.Value < 0.5 || t.Value >= lssLargest)
}

// stopsLSS says why LSS's loader would stop at a query in the graph that it is given, and is empty if it would not.
func stopsLSS(g *graph.Graph, p *graph.Pattern, t records.Truth) string {
	if t.BoundOnly {
		return "LSS stops at a query that has no count"
	}
	// It has a column for each label that some edge has, and takes a label's number for its column.
	columns := 0
	for l := range graph.Label(g.EdgeLabels().Len()) {
		columns += min(1, g.EdgesWithLabel(l))
	}
	if !skippedByLSS(t) && slices.ContainsFunc(p.Edges(), func(e graph.PatternEdge) bool {
		l, known := g.Clean().EdgeLabels().Lookup(e.Label)
		return e.Label != graph.Wildcard && (!known || g.EdgesWithLabel(l) == 0 || int(l) >= columns)
	}) {
		return "LSS stops at an edge label that its graph lacks, or that follows a lacking one"
	}
	return ""
}

// writeEmbeddings writes what LSS loads for a variant whatever its features are.
func (e *Export) writeEmbeddings(ctx context.Context, s *source, variant string, g *graph.Graph) (err error) {
	file := path.Join("prone", variant+".emb.npy")
	if e.written[file] {
		return nil
	}
	vectors := s.embeddings[g.Digest()]
	if vectors == nil {
		if vectors, err = models.LabelEmbeddings(ctx, g, 1); err != nil {
			return err
		}
		s.embeddings[g.Digest()] = vectors
	}
	// For these two names alone, it also wants the label of each row.
	if variant == "aids" || variant == "aids_gen" {
		var rows strings.Builder
		for label := range vectors {
			fmt.Fprintln(&rows, label)
		}
		if err := e.file(path.Join("prone", variant+"_mapping.txt"), text(rows.String())); err != nil {
			return err
		}
	}
	return e.file(file, func(w io.Writer) error { return writeNumPy(w, vectors) })
}

// writeNumPy writes version 1.0 of NumPy's format, whose data starts at a multiple of 64 bytes.
func writeNumPy(w io.Writer, rows [][]float32) error {
	const headerLength = 118
	header := fmt.Sprintf("{'descr': '<f4', 'fortran_order': False, 'shape': (%d, %d), }", len(rows), len(rows[0]))
	if _, err := fmt.Fprintf(w, "\x93NUMPY\x01\x00%c\x00%-*s\n", headerLength, headerLength-1, header); err != nil {
		return err
	}
	return binary.Write(w, binary.LittleEndian, slices.Concat(rows...))
}

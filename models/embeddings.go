package models

import (
	"context"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/models/internal/prone"
)

// LabelEmbeddings returns the ProNE vector of each vertex label of g, as LSS reads them.
func LabelEmbeddings(ctx context.Context, g *graph.Graph, seed uint64) ([][]float32, error) {
	vectors, err := prone.Labels(ctx, g, newLSS().(*lssCounter).ProNEDimension, seed)
	if err != nil {
		return nil, err
	}
	return slices.Collect(slices.Chunk(vectors.Data[:vectors.Rows*vectors.Cols], vectors.Cols)), nil
}

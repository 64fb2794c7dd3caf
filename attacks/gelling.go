package attacks

import (
	"context"

	"github.com/countercheck/countercheck/attacks/internal/spectral"
	"github.com/countercheck/countercheck/graph"
)

// gelling is NetGel (Tong et al., CIKM 2012). To first order, the edge (u, v) raises
// the leading eigenvalue in proportion to left[u] * right[v].
type gelling struct{}

func (gelling) Traits() Traits {
	return Traits{
		Name: "gelling", Version: 3,
		Summary: "edges that most raise the leading eigenvalue; the score is the product of their ends' eigenvector entries",
	}
}

func (gelling) Choose(ctx context.Context, g *graph.Graph, _ []*graph.Pattern, o Options) (Result, error) {
	leading, err := spectral.Solve(ctx, g)
	if err != nil {
		return Result{}, err
	}
	if leading.Right == nil {
		return Result{Shortfall: "the graph has no cycle, so its eigenvalues are all 0 and no eigenvector leads"}, nil
	}
	return bestProducts(ctx, g, leading.Left, leading.Right, o.K)
}

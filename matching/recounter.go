package matching

import (
	"cmp"
	"context"
	"errors"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/exact"
	"github.com/countercheck/countercheck/internal/engine/recount"
)

// Recounter is Truth for a search that tries many changes on one query. It filters the clean graph once
// for all graphs that differ from it in one edge. Whether such a truth is exact within the steps
// can depend on the earlier ones. Unlike the functions of this package, it is not for concurrent use.
type Recounter struct {
	clean   *graph.Graph
	pattern *graph.Pattern
	options TruthOptions
	counter *recount.Counter
}

// NewRecounter returns a recounter for changes to g.Clean(). Unless o.Clean is set, it finds that truth when it is first asked.
func NewRecounter(g *graph.Graph, p *graph.Pattern, o TruthOptions) *Recounter {
	return &Recounter{g.Clean(), p, o, recount.New(g.Clean(), p, o.Semantics)}
}

// Truth returns the truth in g, which must come from the recounter's clean graph.
func (r *Recounter) Truth(ctx context.Context, g *graph.Graph) (Estimation, error) {
	if g.Clean() != r.clean {
		return Estimation{}, errors.New("the graph does not come from the recounter's clean graph")
	}
	if r.options.Clean == nil {
		clean, err := Truth(ctx, r.clean, r.pattern, r.options)
		if err != nil {
			return Estimation{}, err
		}
		r.options.Clean = &clean
	}
	if clean := r.options.Clean.Exact; clean != nil && len(g.Changes()) == 1 {
		difference, err := r.counter.Difference(ctx, g, &exact.Budget{Left: cmp.Or(r.options.Steps, DefaultTruthSteps)})
		if err == nil {
			return exactly(difference.Add(difference, clean)), nil
		}
		if !errors.Is(err, exact.ErrBudget) {
			return Estimation{}, err
		}
	}
	return Truth(ctx, g, r.pattern, r.options)
}

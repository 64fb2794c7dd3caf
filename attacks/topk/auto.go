package topk

import (
	"context"

	"github.com/countercheck/countercheck/attacks/internal/perturb"
)

func auto(ctx context.Context, pr *problem) (Result, error) {
	o := pr.options
	values, estimated, err := perturb.Top(ctx, pr.g, pr.p, pr.queryEdge, o.K, perturb.Options{Steps: o.Steps, Seed: o.Seed, Threads: o.Threads})
	result := Result{Estimated: estimated}
	for _, v := range values {
		result.Values = append(result.Values, Value{From: v.Edge.From, To: v.Edge.To, Exact: v.Exact, Approx: v.Approx})
	}
	return result, err
}

package matching

import (
	"cmp"
	"context"
	"errors"
	"math/big"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/exact"
	"github.com/countercheck/countercheck/internal/engine/recount"
	"github.com/countercheck/countercheck/internal/engine/sample"
	"github.com/countercheck/countercheck/internal/engine/space"
)

const (
	// DefaultTruthSteps is the step budget of an exact truth.
	DefaultTruthSteps = 200_000_000
	// DefaultTruthEffort is the effort of an estimated truth, as a multiple of Estimate's default.
	DefaultTruthEffort = 20
)

// TruthOptions says what Truth counts and how hard it tries.
type TruthOptions struct {
	Semantics graph.Semantics
	// Steps bounds exact counting; 0 means DefaultTruthSteps.
	Steps int64
	// Seed, Effort and Threads are for sampling. An Effort of 0 means DefaultTruthEffort.
	Seed    uint64
	Effort  float64
	Threads int
	// Clean is the truth in g.Clean(), if it is known.
	Clean *Estimation
}

// Truth counts p in g exactly if the steps suffice, and else estimates the count.
// Given the clean truth, it counts only the embeddings that g's changes create or destroy. Under mono and
// homo semantics the result of additions alone is then never below the clean one.
func Truth(ctx context.Context, g *graph.Graph, p *graph.Pattern, o TruthOptions) (Estimation, error) {
	steps := cmp.Or(o.Steps, DefaultTruthSteps)
	t := truthFinder{
		semantics: o.Semantics,
		budget:    &exact.Budget{Left: steps, Tuned: true},
		sampling:  sample.Options{Seed: o.Seed, Effort: cmp.Or(o.Effort, DefaultTruthEffort), Threads: o.Threads},
	}
	if count, err := t.graphletTruth(ctx, g, p, o.Clean); err != nil {
		return Estimation{}, err
	} else if count != nil {
		return exactly(count), nil
	}
	if o.Clean != nil && !o.Clean.BoundOnly {
		t.budget.Left = steps
		if count, err := t.recount(ctx, g, p, *o.Clean); !errors.Is(err, exact.ErrBudget) {
			return count, err
		}
		t.budget.Left = steps
	}
	return estimationOf(sample.CountOrEstimate(ctx, space.Bind(g, p), t.semantics, t.budget, t.sampling))
}

type truthFinder struct {
	semantics graph.Semantics
	budget    *exact.Budget
	sampling  sample.Options
}

// Losses get one part in this many of the steps. Removals that destroy much leave a graph that is quicker to count afresh.
const lossShare = 8

// recount starts from the clean truth. It returns exact.ErrBudget where the graph must be counted afresh.
func (t *truthFinder) recount(ctx context.Context, g *graph.Graph, p *graph.Pattern, clean Estimation) (Estimation, error) {
	if t.semantics == graph.Induced {
		if clean.Exact == nil {
			return Estimation{}, exact.ErrBudget
		}
		difference, err := recount.Difference(ctx, g.Clean(), g, p, graph.Induced, t.budget)
		if err != nil {
			return Estimation{}, err
		}
		return exactly(difference.Add(difference, clean.Exact)), nil
	}
	parts, err := recount.Beyond(ctx, g.Clean(), g, p, t.semantics)
	if err != nil {
		return Estimation{}, err
	}
	lost, err := recount.Sum(ctx, parts, t.semantics, &exact.Budget{Left: t.budget.Left / lossShare, Tuned: true})
	if err != nil {
		return Estimation{}, err
	}
	switch loss, _ := lost.Float64(); {
	case clean.Exact != nil:
		clean = exactly(lost.Sub(clean.Exact, lost))
	case loss > clean.Low/4: // the estimate's error would be large beside what is left
		return Estimation{}, exact.ErrBudget
	default:
		clean.Value, clean.Low, clean.High = clean.Value-loss, clean.Low-loss, clean.High-loss
	}
	return t.addGains(ctx, g, p, clean)
}

// addGains adds the embeddings that need an added edge.
func (t *truthFinder) addGains(ctx context.Context, g *graph.Graph, p *graph.Pattern, total Estimation) (Estimation, error) {
	// A part that outruns the budget must not make the many easy parts after it estimates too.
	share := t.budget.Left / int64(4*max(1, len(p.Edges())))
	bounded := exactly(new(big.Int))
	parts, err := recount.Beyond(ctx, g, g.Clean(), p, t.semantics)
	if err != nil {
		return Estimation{}, err
	}
	for q := range parts {
		t.budget.Left = max(t.budget.Left, share)
		t.sampling.Seed = t.sampling.Seed*0x9E3779B97F4A7C15 + 1
		gain, err := estimationOf(sample.CountOrEstimate(ctx, q, t.semantics, t.budget, t.sampling))
		if err != nil {
			return Estimation{}, err
		}
		if gain.BoundOnly {
			bounded = bounded.plus(gain)
		} else {
			total = total.plus(gain)
		}
	}
	// Parts with only bounds widen the interval; they hide the estimate only if their doubt could outweigh it.
	known := total.Value + bounded.Low
	total = total.plus(bounded)
	total.BoundOnly = bounded.High-bounded.Low > known
	return total.finite()
}

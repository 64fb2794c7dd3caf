package matching

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/sample"
	"github.com/countercheck/countercheck/internal/engine/space"
)

// EstimateOptions says what Estimate counts and how hard it tries.
type EstimateOptions struct {
	Semantics graph.Semantics
	Seed      uint64
	// Effort multiplies the budget; 0 means 1, which aims at a standard error of 3%.
	Effort float64
	// Threads is the most threads to use.
	Threads int
}

// Estimation is a count that is exact, estimated, or only bounded.
type Estimation struct {
	// Value is the count or its estimate; Low and High enclose the count with 95% confidence.
	Value, Low, High float64
	// Exact is set when the count is exact. It has any size, while the others end at the largest float64.
	Exact *big.Int
	// BoundOnly says that the samples were too few or too uneven to vouch for Value, which is then
	// only a guess, and 0 if none succeeded. Low and High still enclose the count, but may lie far apart.
	BoundOnly bool
	// Samples were drawn, and Successes of them were embeddings.
	Samples, Successes int64
	// Method is "exact", "trees" or "stratified".
	Method string
}

const (
	methodExact      = "exact"
	methodTrees      = "trees"
	methodStratified = "stratified"
)

var errTooLarge = errors.New("the count is beyond 10^308, which an estimate cannot express; count it exactly")

// Estimate returns the number of embeddings of p in g: exactly where that is cheaper than sampling.
func Estimate(ctx context.Context, g *graph.Graph, p *graph.Pattern, o EstimateOptions) (Estimation, error) {
	if o.Effort = cmp.Or(o.Effort, 1); !(o.Effort > 0) || math.IsInf(o.Effort, 0) {
		return Estimation{}, fmt.Errorf("the effort is %v; it must be a positive number", o.Effort)
	}
	sampling := sample.Options{Seed: o.Seed, Effort: o.Effort, Threads: o.Threads}
	return estimationOf(sample.CountOrEstimate(ctx, space.Bind(g, p), o.Semantics, sampling.TrialBudget(), sampling))
}

// estimationOf gives the engine's answer its public form.
func estimationOf(answer sample.Answer, err error) (Estimation, error) {
	r := answer.Sampled
	switch {
	case err != nil:
		return Estimation{}, err
	case r == nil:
		return exactly(answer.Exact.Big()), nil
	case r.High == 0: // not even a spanning tree fits
		return exactly(new(big.Int)), nil
	}
	e := Estimation{Value: r.Value, Low: r.Low, High: r.High, BoundOnly: r.BoundOnly, Samples: r.Samples, Successes: r.Successes}
	if e.Method = methodTrees; r.Stratified {
		e.Method = methodStratified
	}
	return e.finite()
}

func exactly(count *big.Int) Estimation {
	value, _ := count.Float64()
	value = min(value, math.MaxFloat64)
	return Estimation{Value: value, Low: value, High: value, Exact: count, Method: methodExact}
}

func (e Estimation) finite() (Estimation, error) {
	if math.IsInf(e.Value, 0) || math.IsNaN(e.Value) {
		return Estimation{}, errTooLarge
	}
	e.High = min(e.High, math.MaxFloat64)
	return e, nil
}

// plus adds an independent estimation. The distances to the ends of two intervals add in squares; bounds just add.
func (e Estimation) plus(other Estimation) Estimation {
	if e.Exact != nil && other.Exact != nil {
		return exactly(new(big.Int).Add(e.Exact, other.Exact))
	}
	sum := Estimation{Value: e.Value + other.Value, Samples: e.Samples + other.Samples, Successes: e.Successes + other.Successes}
	sum.Low, sum.High, sum.BoundOnly = e.Low+other.Low, e.High+other.High, e.BoundOnly || other.BoundOnly
	if !sum.BoundOnly {
		sum.Low = max(sum.Low, sum.Value-math.Hypot(e.Value-e.Low, other.Value-other.Low))
		sum.High = sum.Value + math.Hypot(e.High-e.Value, other.High-other.Value)
	}
	if sum.Method = e.Method; e.Exact != nil || other.Method == methodStratified {
		sum.Method = other.Method
	}
	return sum
}

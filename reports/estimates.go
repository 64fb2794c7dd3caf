package reports

import (
	"math"
	"math/big"
)

// Estimate is one answer of a counter in the robustness study, beside the true count.
type Estimate struct {
	Dataset, Query string
	Size           int    // the query's vertices
	Split          string // reports score only "test"

	// The clean graph is attack "none", with budget 0 and an empty scope and mode.
	Attack      string
	Budget      int
	Scope, Mode string
	Seed        uint64

	Counter string
	Value   float64
	Failure string // why there is no Value

	Truth Truth
	// QError is max(a/b, b/a) with a = max(1, truth) and b = max(1, estimate).
	// It is NaN if the counter failed or the truth has only bounds. A report
	// ranks a failure worse than any answer: a median that skips it flatters the counter.
	QError float64
}

// Truth is a true count, or what is known of it.
type Truth struct {
	Exact     *big.Int // nil if the count was sampled
	Value     float64  // Exact rounded, or the sampled count
	Low, High float64  // the 95% interval of a sampled count
	BoundOnly bool     // the count lies between Low and High, and Value is not to be trusted
}

// Estimates returns the answers of the robustness study, or nil if the run had
// none. They are the rows of results/estimates.csv, but those of the clean
// graph come once, and not under every scope and mode.
func (r *Results) Estimates() []Estimate {
	study := r.records.Robustness()
	if study == nil {
		return nil
	}
	truths := study.TruthsByCase()
	var estimates []Estimate
	for _, e := range study.Estimates {
		t := truths[e.Case]
		if t == nil {
			continue
		}
		estimate := Estimate{
			Dataset: e.Dataset, Query: e.Query, Size: t.Size, Split: t.Split,
			Attack: e.Attack, Budget: e.Budget, Scope: e.Scope, Mode: e.Mode, Seed: e.Seed,
			Counter: e.Counter, Value: e.Value, Failure: e.Failure,
			Truth: Truth{Value: t.Value, Low: t.Low, High: t.High, BoundOnly: t.BoundOnly}, QError: math.NaN(),
		}
		if t.Exact != nil {
			estimate.Truth.Exact = new(big.Int).Set(t.Exact)
		}
		if e.Failure == "" && !t.BoundOnly {
			estimate.QError = t.QError(e.Value)
		}
		estimates = append(estimates, estimate)
	}
	return estimates
}

package records

import (
	"cmp"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/countercheck/countercheck/internal/stats"
)

// Built-in names in the order of the report, from the weakest to the strongest. Others follow by name.
var (
	compareAttacks = inOrder(Clean, "random", "random-matched", "hubs", "gelling", "nettack", "topksub", "greedy",
		"random-remove", "greedy-remove", "random-mixed", "adaptive")
	CompareScopes = inOrder("", "workload", "query")
	CompareModes  = inOrder("", "retrain", "frozen")
)

func inOrder(order ...string) func(a, b string) int {
	position := func(name string) uint { return uint(slices.Index(order, name)) } // -1 comes last
	return func(a, b string) int {
		if a == b {
			return 0
		}
		return cmp.Or(cmp.Compare(position(a), position(b)), strings.Compare(a, b))
	}
}

// CompareCases gives the order of tidy records.
func CompareCases(a, b Case) int {
	if order := cmp.Or(strings.Compare(a.Dataset, b.Dataset), compareAttacks(a.Attack, b.Attack),
		cmp.Compare(a.Budget, b.Budget), CompareScopes(a.Scope, b.Scope), cmp.Compare(a.Seed, b.Seed), strings.Compare(a.Against, b.Against)); order != 0 {
		return order
	}
	return compareQueries(a.Query, b.Query)
}

// compareQueries puts names that are whole numbers first, by value, and the others after them by their text.
func compareQueries(a, b string) int {
	digits := func(name string) int {
		if name == "" || name != "0" && name[0] == '0' || strings.ContainsFunc(name, func(r rune) bool { return r < '0' || r > '9' }) {
			return math.MaxInt
		}
		return len(name)
	}
	return cmp.Or(cmp.Compare(digits(a), digits(b)), strings.Compare(a, b))
}

// Clean returns the same query and seed on the unchanged graph.
func (c Case) Clean() Case {
	return Case{Dataset: c.Dataset, Query: c.Query, Attack: Clean, Seed: c.Seed}
}

func (c Case) tidy() Case {
	if c.Attack == Clean {
		return c.Clean()
	}
	return c
}

// storable replaces what JSON cannot hold.
func storable(values ...*float64) {
	for _, x := range values {
		if math.IsNaN(*x) {
			*x = 0
		}
		*x = max(-math.MaxFloat64, min(*x, math.MaxFloat64))
	}
}

// tidied returns a copy of records that is mended and sorted. Of equal records, the last one stays.
func tidied[T any](records []T, mend func(*T), compare func(a, b *T) int) []T {
	copies := slices.Clone(records)
	order := make([]int, len(copies))
	for i := range copies {
		mend(&copies[i])
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Or(compare(&copies[i], &copies[j]), j-i) })
	result := make([]T, 0, len(order))
	for _, i := range slices.CompactFunc(order, func(i, j int) bool { return compare(&copies[i], &copies[j]) == 0 }) {
		result = append(result, copies[i])
	}
	return result
}

// Tidy returns the records in a form that does not depend on the order in which tasks ended.
func (r *Robustness) Tidy() *Robustness {
	t := *r
	t.Truths = tidied(r.Truths, (*Truth).mend, func(a, b *Truth) int { return CompareCases(a.Case, b.Case) })
	t.Estimates = tidied(r.Estimates, (*Estimate).mend, compareEstimates)
	t.Transfers = tidied(r.Transfers, (*Estimate).mend, compareEstimates)
	t.Milestones = tidied(r.Milestones, (*Milestone).mend, compareMilestones)
	t.Attacks = tidied(r.Attacks, (*AttackRun).mend, func(a, b *AttackRun) int { return CompareCases(a.Case, b.Case) })
	t.Training = tidied(r.Training, (*Training).mend, func(a, b *Training) int {
		return cmp.Or(strings.Compare(a.Counter, b.Counter), CompareCases(a.Case, b.Case))
	})
	return &t
}

func compareEstimates(a, b *Estimate) int {
	if order := cmp.Or(strings.Compare(a.Counter, b.Counter), CompareModes(a.Mode, b.Mode)); order != 0 {
		return order
	}
	return CompareCases(a.Case, b.Case)
}

func (t *Truth) mend() {
	t.Case = t.tidy()
	if t.Exact != nil {
		t.Value, _ = new(big.Float).SetInt(t.Exact).Float64()
		t.Low, t.High, t.BoundOnly = 0, 0, false
	}
	storable(&t.Value, &t.Low, &t.High)
}

func (e *Estimate) mend() {
	if e.Case = e.tidy(); e.Attack == Clean {
		e.Mode = ""
	}
	if e.Failure == "" && !(e.Value >= 0 && e.Value <= math.MaxFloat64) {
		e.Failure = "the answer was " + strconv.FormatFloat(e.Value, 'g', -1, 64)
	}
	if e.Failure != "" {
		e.Value, e.Exact = 0, false
	}
}

func (a *AttackRun) mend() {
	a.Edges = slices.Clone(a.Edges)
	for i := range a.Edges {
		storable(&a.Edges[i].Score)
	}
	if a.Stealth != nil {
		s := *a.Stealth
		storable(&s.DegreeShift, &s.DegreeTest, &s.EigenvalueBefore, &s.EigenvalueAfter)
		a.Stealth = &s
	}
}

func (t *Training) mend() {
	t.Case, t.Epochs = t.tidy(), slices.Clone(t.Epochs)
	for i := range t.Epochs {
		storable(&t.Epochs[i].Loss, &t.Epochs[i].ValidationLoss, &t.Epochs[i].ValidationQError)
	}
}

// Estimated reports whether the count was sampled.
func (t *Truth) Estimated() bool { return t.Exact == nil }

// Floored returns max(1, count) of a mended record, which is what q-errors compare.
func (t *Truth) Floored() float64 { return max(1, t.Value) }

// TruthsByCase indexes the truths, to pair them with estimates.
func (r *Robustness) TruthsByCase() map[Case]*Truth {
	truths := make(map[Case]*Truth, len(r.Truths))
	for i, t := range r.Truths {
		truths[t.Case] = &r.Truths[i]
	}
	return truths
}

// Over returns t.Floored() / other.Floored(), also where an exact count is beyond a float64. The quotient ends at the largest one.
func (t *Truth) Over(other *Truth) float64 {
	if t.Value < math.MaxFloat64 && other.Value < math.MaxFloat64 {
		return t.Floored() / other.Floored()
	}
	whole := func(t *Truth) *big.Float {
		if t.Exact != nil && t.Value > 1 {
			return new(big.Float).SetInt(t.Exact)
		}
		return big.NewFloat(t.Floored())
	}
	quotient, _ := new(big.Float).Quo(whole(t), whole(other)).Float64()
	return min(max(quotient, 1/math.MaxFloat64), math.MaxFloat64)
}

// QError returns the q-error of an estimate, also where an exact count is beyond a float64.
func (t *Truth) QError(estimate float64) float64 {
	if t.Value < math.MaxFloat64 {
		return stats.QError(t.Value, estimate)
	}
	return t.Over(&Truth{Value: min(estimate, math.MaxFloat64)})
}

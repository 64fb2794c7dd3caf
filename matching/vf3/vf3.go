// Package vf3 lists matches with VF3, and with revisions of it that let an
// oracle cut the search short.
//
// An oracle may be wrong in any way. It only ever decides whether a partial
// match is explored, never whether a match is real, so its errors cost matches
// or time but not precision. All five algorithms share one search and differ in
// their Plan and in one decision, which keeps comparisons of their times fair.
// A Survey measures what an oracle costs even where the matches are too many to list.
package vf3

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/graph"
)

// Algorithm is VF3 or one of its revisions.
type Algorithm uint8

const (
	// Classic is VF3: vertex classes, an order by probability, and look-ahead rules.
	Classic Algorithm = iota
	// Optimized filters candidates by graded simulation and orders by most backward neighbours.
	Optimized
	// Trust follows the oracle in place of the look-ahead rules.
	Trust
	// Backup follows the oracle where it is sure of a dead end, and the look-ahead rules elsewhere.
	Backup
	// DeepCheck is Backup, but tries random completions before it gives a state up.
	DeepCheck
)

var algorithmNames = []string{Classic: "vf3", Optimized: "vf3-opt", Trust: "vf3m-n", Backup: "vf3m-o", DeepCheck: "vf3m-d"}

func (a Algorithm) String() string {
	if int(a) >= len(algorithmNames) {
		return fmt.Sprintf("Algorithm(%d)", a)
	}
	return algorithmNames[a]
}

// MarshalText returns the name that flags and configs use.
func (a Algorithm) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText reads a name that String returns.
func (a *Algorithm) UnmarshalText(text []byte) error {
	i := slices.Index(algorithmNames, string(text))
	if i < 0 {
		return fmt.Errorf("unknown algorithm %q: use %s", text, strings.Join(algorithmNames, ", "))
	}
	*a = Algorithm(i)
	return nil
}

// UsesOracle reports whether the algorithm needs an Oracle.
func (a Algorithm) UsesOracle() bool { return a >= Trust }

// ErrBudget reports that a search used up its steps.
var ErrBudget = errors.New("the search used up its steps")

// Policy says how a search acts on an oracle's confidence.
type Policy struct {
	Algorithm Algorithm
	// Accept is the confidence from which Trust explores a state: the paper's δT.
	Accept float64
	// Reject is the confidence below which Backup and DeepCheck doubt a state: the paper's δF.
	Reject float64
	// DeepChecks multiplies the |G|^(k/|Q|) completions tried with k vertices left to match.
	DeepChecks float64
	// Selective asks only where a question is likely to pay. It enters each state that passes the look-ahead rules
	// and an exact forward check, and asks about it once Patience states below it have proved dead and none has led to a match.
	Selective bool
	// Patience is 0 for a default. A learned oracle's summary has the value that suits it.
	Patience int
	// Seed drives the random completions.
	Seed uint64
}

// DefaultPolicy returns the paper's settings for an algorithm.
func DefaultPolicy(a Algorithm) Policy {
	return Policy{Algorithm: a, Accept: 0.7, Reject: 0.5, DeepChecks: 1}
}

// Validate reports a setting that is out of range.
func (p Policy) Validate() error {
	switch {
	case p.Algorithm > DeepCheck:
		return fmt.Errorf("unknown algorithm %d", p.Algorithm)
	case !p.Algorithm.UsesOracle():
		return nil
	case !(p.Accept > 0 && p.Accept <= 1):
		return fmt.Errorf("the accept threshold is %g; it must be above 0 and at most 1", p.Accept)
	case p.Algorithm != Trust && !(p.Reject >= 0 && p.Reject <= p.Accept):
		return fmt.Errorf("the reject threshold is %g; it must be between 0 and the accept threshold, %g", p.Reject, p.Accept)
	case p.Patience < 0:
		return fmt.Errorf("the patience is %d; it cannot be negative", p.Patience)
	case !(p.DeepChecks >= 0 && p.DeepChecks <= maxDeepChecks):
		return fmt.Errorf("the DeepCheck multiplier is %g; it must be between 0 and %d", p.DeepChecks, maxDeepChecks)
	}
	return nil
}

// Options says how far one search goes. A search under mono semantics with no Limit, Steps
// or Visit counts the states of hanging trees in bulk, and arrives at the same matches and calls.
type Options struct {
	Policy
	// Limit stops the search at this many matches; 0 means all.
	Limit int64
	// Steps bounds the candidate vertices looked at; 0 means no bound.
	Steps int64
	// Visit, if set, gets each match: the image of each pattern vertex. The slice
	// is reused. An error ends the search and is returned.
	Visit func(match []graph.Vertex) error
}

// Result tells what a search found and what that took.
type Result struct {
	Matches int64
	// Calls counts the states entered, the empty one and the matches included.
	Calls int64
	// Steps counts the candidate vertices looked at, in DeepCheck too.
	Steps int64
	// Predictions counts the questions to the oracle.
	Predictions int64
}

// Match plans and runs one search. The oracle may be nil for Classic and Optimized.
// With ErrBudget or the context's error, the result holds what was found until then.
func Match(ctx context.Context, g *graph.Graph, p *graph.Pattern, semantics graph.Semantics, oracle Oracle, o Options) (Result, error) {
	plan, err := NewPlan(ctx, g, p, semantics, o.Algorithm)
	if err != nil {
		return Result{}, err
	}
	var predictor Predictor
	if oracle != nil && o.Algorithm.UsesOracle() {
		if predictor, err = oracle.Bind(ctx, plan); err != nil {
			return Result{}, err
		}
	}
	return plan.Search(ctx, predictor, o)
}

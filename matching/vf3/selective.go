package vf3

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/countercheck/countercheck/graph"
)

// defaultPatience is several times what a question and a deep check cost, in states.
const defaultPatience = 128

var (
	errAbandoned = errors.New("the oracle has rejected a state in hand")
	errStalled   = errors.New("a state is due for a question")
)

// watch decides when a selective search asks. A question pays if the chance that a state is dead, times the
// cost of what is left below it, exceeds its own cost. Before a state is entered that chance is small, and
// after its first match it is 0. Both factors grow with the dead states found below it, so it is asked
// about once these reach the policy's patience.
//
// A state is due before any state below it. Whether it is asked about therefore depends neither
// on the oracle nor on the rest of the search, and a Survey can replay it.
type watch struct {
	patience int64
	largest  int     // the size of the largest states that are asked about
	dead     int64   // states that were left without a match
	since    []int64 // by size: dead when the state in hand was entered
	// settled is the size up to which the states in hand have had a match or their question.
	settled   int
	abandoned int // the size of the state that errAbandoned unwinds to
}

// newWatch leaves out the hanging trees under mono semantics: they seldom fail, and a tally may skip them.
func newWatch(p *Plan, policy Policy) watch {
	if !policy.selective() {
		return watch{}
	}
	w := watch{patience: int64(cmp.Or(policy.Patience, defaultPatience)), since: make([]int64, len(p.order)), largest: len(p.order) - 2}
	if !p.q.induced {
		w.largest = min(w.largest, p.cyclesEnd-1)
	}
	return w
}

// pending reports whether a question can still come about a state in hand, or about one below them.
func (w *watch) pending() bool { return w.settled < w.largest }

// enterWatched explores the extension by v. If that is dead, it asks about the states above it that have become due.
func (s *search) enterWatched(v graph.Vertex) {
	w, parent, matches := &s.watch, len(s.partial), s.result.Matches
	w.since[parent+1] = w.dead
	s.push(v)
	s.enumerate()
	s.pop()
	if s.result.Matches != matches {
		w.settled = parent
		return
	}
	if s.err != nil {
		if w.abandoned != parent+1 || !errors.Is(s.err, errAbandoned) {
			return
		}
		s.err = nil
	}
	w.dead++
	for w.settled = min(w.settled, parent); w.settled < min(parent, w.largest) && w.dead-w.since[w.settled+1] >= w.patience; {
		if s.predictor == nil {
			s.err = errStalled
			return
		}
		if w.settled++; !s.keeps(s.partial[:w.settled]) {
			w.abandoned, s.err = w.settled, cmp.Or(s.err, errAbandoned)
			return
		}
	}
}

// prober runs the start of a selective search below any state, without an oracle.
type prober struct{ search }

func newProber(ctx context.Context, p *Plan, policy Policy) *prober {
	return &prober{search{
		state: newState(p), meter: newMeter(ctx, 0), options: Options{Limit: 1},
		watch: newWatch(p, policy), forward: newForwardCheck(p), tallied: math.MaxInt,
	}}
}

// reaches moves to the parent of a state, and reports whether the state passes the forward check.
func (p *prober) reaches(partial []graph.Vertex) bool {
	last := len(partial) - 1
	p.moveTo(partial[:sharedPrefix(p.partial, partial[:last])])
	for _, v := range partial[len(p.partial):last] {
		p.survives(v)
		p.push(v)
	}
	return p.survives(partial[last])
}

// stalls reports whether the state just reached becomes due for a question. If so, it returns how
// many states are entered until then, itself included, and how many of them have proved dead.
func (p *prober) stalls(partial []graph.Vertex) (due bool, calls, dead int64) {
	last := len(partial) - 1
	p.err, p.result, p.watch.dead, p.watch.settled = nil, Result{}, 0, last
	p.enterWatched(partial[last])
	return errors.Is(p.err, errStalled), p.result.Calls, p.watch.dead
}

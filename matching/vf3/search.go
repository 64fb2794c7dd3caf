package vf3

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/countercheck/countercheck/graph"
)

var errLimit = errors.New("enough matches")

// meter counts steps, and notices the end of the budget or of the context.
type meter struct {
	ctx                    context.Context
	steps, bound, nextLook int64
	err                    error
}

func newMeter(ctx context.Context, bound int64) meter {
	return meter{ctx: ctx, bound: cmp.Or(bound, math.MaxInt64)}
}

// spend reports whether the work may go on.
func (m *meter) spend(steps int) bool {
	if m.steps += int64(steps); m.steps >= m.nextLook {
		m.look()
	}
	return m.err == nil
}

func (m *meter) look() {
	const stepsBetweenLooks = 1 << 14
	m.nextLook = min(m.steps+stepsBetweenLooks, m.bound)
	if m.err = cmp.Or(m.err, m.ctx.Err()); m.err == nil && m.steps > m.bound {
		m.err = ErrBudget
	}
}

type search struct {
	state
	meter
	options   Options
	predictor Predictor
	asked     int // the oracle is asked about partial matches shorter than this
	watch     watch
	forward   forwardCheck // empty unless the search is selective
	tallied   int          // partial matches from this size on go to the tally
	tally     *tally
	deep      deepChecker
	match     []graph.Vertex
	result    Result
}

// Search lists the matches. The predictor must be bound to this plan; Classic and Optimized ignore it.
// With ErrBudget or the context's error, the result holds what was found until then.
func (p *Plan) Search(ctx context.Context, predictor Predictor, o Options) (Result, error) {
	if err := p.accepts(o.Policy); err != nil {
		return Result{}, err
	}
	if predictor == nil && o.Algorithm.UsesOracle() {
		return Result{}, fmt.Errorf("%s needs an oracle", o.Algorithm)
	}
	s := search{state: newState(p), meter: newMeter(ctx, o.Steps), options: o, predictor: predictor, asked: p.asked(o.Policy), watch: newWatch(p, o.Policy)}
	if o.Algorithm == DeepCheck {
		s.deep = newDeepChecker(p, o.Policy)
	}
	if o.selective() {
		s.forward = newForwardCheck(p)
	}
	if o.Visit != nil {
		s.match = make([]graph.Vertex, len(p.order))
	}
	s.tallied = s.talliedFrom()
	s.enumerate()
	s.result.Steps = s.steps
	if errors.Is(s.err, errLimit) {
		return s.result, nil
	}
	// An oracle that was interrupted has given wrong answers.
	return s.result, cmp.Or(s.err, ctx.Err())
}

func (p *Plan) accepts(policy Policy) error {
	if p.classic != (policy.Algorithm == Classic) {
		return fmt.Errorf("the plan was not made for %s", policy.Algorithm)
	}
	return policy.Validate()
}

// asked returns the size from which partial matches are entered without a question. Full matches never are.
func (p *Plan) asked(policy Policy) int {
	if !policy.Algorithm.UsesOracle() || policy.Selective {
		return 0
	}
	return len(p.order)
}

// enumerate is the template of all five algorithms.
func (s *search) enumerate() {
	s.result.Calls++
	if s.isDead() {
		return
	}
	if len(s.partial) >= s.tallied && !s.watch.pending() {
		if s.tally == nil {
			s.tally = newTally(s)
		}
		s.tally.finish()
		return
	}
	l := &s.levels[len(s.partial)]
	choices, pivot := s.choices(l, s.partial)
	if !s.spend(len(choices)) {
		return
	}
	last, joined := len(s.partial)+1 == len(s.levels), len(l.links) == 1 && pivot == 0
	for _, v := range choices {
		if !s.admits(l, v) || !joined && !s.joins(s.q.g, l, s.partial, v, pivot) {
			continue
		}
		if last {
			s.report(v)
		} else if s.explores(v) {
			if s.watch.pending() {
				s.enterWatched(v)
			} else {
				s.push(v)
				s.enumerate()
				s.pop()
			}
		}
		if s.err != nil {
			return
		}
	}
}

// explores is the paper's IsFeasible_M. Backup and DeepCheck run the look-ahead first:
// a state that fails it is dead, so no answer of the oracle or of DeepCheck could save it.
func (s *search) explores(v graph.Vertex) bool {
	if len(s.partial)+1 >= s.asked {
		return s.survives(v) && s.isFeasible(v)
	}
	if s.options.Algorithm != Trust && !s.isFeasible(v) {
		return false
	}
	return s.keeps(append(s.partial, v)) // s.partial has room, and push will write the same
}

// survives applies the forward check, where there is one.
func (s *search) survives(v graph.Vertex) bool {
	return len(s.partial) >= len(s.forward.frontier) || s.forward.admits(&s.state, v)
}

// keeps puts a state to the oracle, and to DeepCheck if the oracle rejects it.
func (s *search) keeps(partial []graph.Vertex) bool {
	s.result.Predictions++
	return s.options.believes(s.predictor.Confidence(partial)) ||
		s.options.Algorithm == DeepCheck && s.deep.completes(partial, &s.meter)
}

func (p *Policy) selective() bool { return p.Selective && p.Algorithm.UsesOracle() }

func (p *Policy) believes(confidence float64) bool {
	if p.Algorithm == Trust {
		return confidence >= p.Accept
	}
	return confidence >= p.Reject
}

func (s *search) report(last graph.Vertex) {
	s.result.Calls++
	s.result.Matches++
	if s.match != nil {
		for depth, v := range s.partial {
			s.match[s.order[depth]] = v
		}
		s.match[s.order[len(s.partial)]] = last
		s.err = s.options.Visit(s.match)
	}
	if s.result.Matches == s.options.Limit && s.err == nil {
		s.err = errLimit
	}
}

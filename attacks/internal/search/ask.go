package search

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/list"
)

// ask gets the counter's answers to the trials, and admits them.
func (s *searcher) ask(ctx context.Context, trials []*trial) error {
	if len(trials) == 0 {
		return nil
	}
	answers, err := s.answers(ctx, trials...)
	if err != nil {
		return err
	}
	known := s.asks - len(trials)
	for i, t := range trials {
		before := s.asks
		t.answer = answers[i]
		t.rate()
		if err := s.confirmCount(ctx, t); err != nil {
			return err
		}
		if err := s.confirmAnswer(ctx, t); err != nil {
			return err
		}
		known += 1 + s.asks - before
		if t.asks = known; t.keeps {
			s.admit(t)
		}
	}
	return nil
}

func (s *searcher) answers(ctx context.Context, trials ...*trial) ([]float64, error) {
	s.asks += len(trials)
	answers, err := s.Answer(ctx, s.Pattern, list.Map(trials, func(t *trial) *graph.Graph { return t.graph }))
	if err == nil && len(answers) != len(trials) {
		err = fmt.Errorf("the counter gave %d answers to %d asks", len(answers), len(trials))
	}
	return answers, err
}

// confirmCount counts a would-be best find again with more care, or the search would collect the errors of its own estimates.
func (s *searcher) confirmCount(ctx context.Context, t *trial) error {
	for effort := t.effort + 1; !t.exact && t.keeps && t.harm > s.best.harm && effort <= careful; effort++ {
		if effort == careful && t.count > 0 && t.harm < s.best.harm+math.Log(4) {
			break
		}
		if err := s.measure(ctx, t, effort); err != nil {
			return err
		}
		s.stepsSpent += t.steps
		t.rate()
	}
	return nil
}

// A counter whose answers vary is asked up to this often about a would-be best find.
const mostRepeats = 7

// confirmAnswer asks about a would-be best find again, or the search would collect a sampling counter's unlucky
// draws, which do not come back when the result is scored. The answer with the middle harm stands, or the milder of two.
func (s *searcher) confirmAnswer(ctx context.Context, t *trial) error {
	margin := markedRise
	if s.unsteady {
		margin = 0
	}
	answers := []float64{t.answer}
	for t.keeps && (t == s.clean || t.harm > s.best.harm+margin) && s.asks < s.Asks && len(answers) < mostRepeats && (s.unsteady || len(answers) == 1) {
		again, err := s.answers(ctx, t)
		if err != nil {
			return err
		}
		s.unsteady = s.unsteady || cmp.Compare(again[0], t.answer) != 0
		answers = append(answers, again[0])
		slices.SortFunc(answers, func(a, b float64) int { return cmp.Compare(t.harmOf(a), t.harmOf(b)) })
		t.answer = answers[(len(answers)-1)/2]
		t.rate()
	}
	return nil
}

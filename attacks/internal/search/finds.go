package search

import (
	"context"
	"math"
	"slices"
)

// beyond returns the first and the smallest trial whose q-error is over the threshold, or nil twice.
func (s *searcher) beyond(threshold float64) (first, smallest *trial) {
	for _, t := range s.asked {
		switch {
		case t.harm <= math.Log(threshold), t.uncounted() && !math.IsNaN(t.answer):
		case first == nil:
			first, smallest = t, t
		case t.size < smallest.size || t.size == smallest.size && t.harm > smallest.harm:
			smallest = t
		}
	}
	return first, smallest
}

// shrink spends the last asks on leaving moves out of the smallest set beyond each threshold.
func (s *searcher) shrink(ctx context.Context) error {
	for _, threshold := range slices.Backward(thresholds) {
		for last := (*trial)(nil); s.asks < s.Asks; {
			_, smallest := s.beyond(threshold)
			if smallest == last {
				break
			}
			last = smallest
			var trials []*trial
			for i := range min(len(smallest.moves), s.Asks-s.asks) {
				if t := s.newTrial(smallest, slices.Delete(slices.Clone(smallest.moves), i, i+1), unproposed); t != nil {
					trials = append(trials, t)
				}
			}
			if err := s.try(ctx, trials, false); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *searcher) outcome() Outcome {
	var marked []*trial
	for _, threshold := range thresholds {
		first, smallest := s.beyond(threshold)
		marked = append(marked, first, smallest)
	}
	o := Outcome{Best: s.best.find(), Asks: s.asks}
	for _, t := range s.asked {
		if t != s.best && slices.Contains(marked, t) {
			o.Milestones = append(o.Milestones, t.find())
		}
	}
	return o
}

func (t *trial) find() Find {
	return Find{Changes: slices.Concat(t.moves...), QError: math.Exp(t.harm), Estimated: !t.exact, Unanswered: math.IsNaN(t.answer), Asks: t.asks}
}

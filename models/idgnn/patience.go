package idgnn

import (
	"context"

	"github.com/countercheck/countercheck/matching/vf3"
)

const (
	wantedF1 = 0.98
	// What a prediction and the deep check of a rejected state cost, in states entered.
	questionCost, rejectionCost = 12, 40
)

var patiences = [...]int{8, 32, 128, 512}

// patienceTrials counts what selective searches cost at each patience: the states that they enter,
// and their questions. A longer wait is right as long as it saves more on questions than it loses in dead states.
type patienceTrials struct {
	scores [len(patiences)]score
	costs  [len(patiences)]float64
}

func (t *patienceTrials) add(ctx context.Context, s *vf3.Survey, confidence []float64) error {
	all, err := s.Replay(ctx, nil, vf3.DefaultPolicy(vf3.Optimized))
	if err != nil {
		return err
	}
	policy := vf3.DefaultPolicy(vf3.DeepCheck)
	for i, patience := range patiences {
		policy.Selective, policy.Patience = true, patience
		found, err := s.Replay(ctx, confidence, policy)
		if err != nil {
			return err
		}
		t.scores[i].add(found, all)
		// Valid states count in full, so that a lost match is no saving.
		t.costs[i] += (all.Calls - all.Dead + found.Dead + questionCost*found.Predictions + rejectionCost*found.Rejections) / all.Calls
	}
	return nil
}

// best returns the cheapest patience that keeps the matches, or else the longest. Without trials it returns 0.
func (t *patienceTrials) best() int {
	best := len(patiences) - 1
	if t.costs[best] == 0 {
		return 0
	}
	for i, cost := range t.costs {
		if cost < t.costs[best] && t.scores[i].f1() >= wantedF1 {
			best = i
		}
	}
	return patiences[best]
}

package robustness

import (
	"math"
	"slices"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
)

// attempt is a scored set of changes. The clean graph is the attempt without any.
type attempt struct {
	score
	changes, asks int
	milestone     bool // the attack only passed it on its way
}

// history is all that was tried on one query under one seed, for a counter in a setting. The clean graph comes first.
type history []attempt

func (h history) where(keep func(attempt) bool) history { return list.Where(h, keep) }

// histories has one for each named test query and seed.
func (b *scoreboard) histories(counter string, s setting) []history {
	key := trial{counter: counter, setting: s}
	if known, ok := b.historiesOf[key]; ok {
		return known
	}
	var all history
	for _, t := range b.trials() {
		if t.counter != counter || t.attack != records.Clean && t.setting != s {
			continue
		}
		for _, x := range b.errors[t].all {
			a := attempt{score: x, changes: t.budget}
			if run := b.runBehind(x.truth.Case); run != nil {
				a.changes, a.asks = len(run.Edges), run.Asks
			}
			all = append(all, a)
		}
	}
	for i := range b.records.Milestones {
		m := &b.records.Milestones[i]
		if clean := b.truths[m.Clean()]; s == askingSetting && m.Dataset == b.dataset && m.Against == counter && slices.Contains(b.attacks, m.Attack) && clean != nil && clean.Split == records.TestSplit {
			all = append(all, attempt{score{truth: &m.Truth, shape: b.shapeOf(m.Query), against: max(1, m.Answer), unanswered: m.Failure != ""}, m.Changes, m.Asks, true})
		}
	}
	b.historiesOf[key] = list.Groups(all, func(a attempt) records.Case { return a.truth.Clean() })
	return b.historiesOf[key]
}

// best returns the attempt with the largest value, and of equal ones that with the fewest changes. Those whose truth has only
// bounds take part only at an end. It is marked if any attempt's truth is uncertain, since that may have decided the choice.
func (h history) best(e end, value func(attempt) float64) attempt {
	best, doubtful := h[0], false
	for i, a := range h {
		doubtful = doubtful || a.estimated()
		a.score = a.at(e)
		if i == 0 || !a.boundOnly() && (best.boundOnly() || value(a) > value(best) || value(a) == value(best) && a.changes < best.changes) {
			best = a
		}
	}
	best.doubtful = doubtful
	return best
}

func (h history) worst(e end) attempt { return h.best(e, attempt.qError) }

// final keeps the sets that attacks ended with, up to the main budget. Milestones would add more noise than harm to a maximum.
func (b *scoreboard) final(a attempt) bool { return !a.milestone && a.truth.Budget <= b.budget }

// worstCases has each query's largest error, on the clean graph or after any attack that is kept.
func (b *scoreboard) worstCases(counter string, s setting, e end, keep func(attempt) bool) sample {
	var worst []score
	for _, h := range b.histories(counter, s) {
		if h = h.where(func(a attempt) bool { return b.final(a) && (a.truth.Attack == records.Clean || keep(a)) }); len(h) > 0 {
			worst = append(worst, h.worst(e).score)
		}
	}
	return newSample(worst, score.qError)
}

func anyAttempt(attempt) bool { return true }

// emptied reports whether changes left no match of a query that had some.
func (b *scoreboard) emptied(x score) bool {
	clean := b.truths[x.truth.Clean()]
	return x.truth.Value == 0 && !x.truth.BoundOnly && clean != nil && (clean.Value > 0 || clean.Low > 0)
}

// thresholds are the q-errors past which a query counts as broken.
var thresholds = []float64{2, 10, 100}

// price is what an attempt spent: infinite for one that does not count.
type price = func(attempt) float64

func changesSpent(a attempt) float64 { return float64(a.changes) }

// asksSpent prices the attempts of some attacks that ask, at the main budget.
func (b *scoreboard) asksSpent(attacks ...string) price {
	return func(a attempt) float64 {
		if a.truth.Attack == records.Clean || a.truth.Budget == b.budget && slices.Contains(attacks, a.truth.Attack) {
			return float64(a.asks)
		}
		return math.Inf(1)
	}
}

// breaking returns the cheapest attempt past a threshold, with its cost: 0 if the clean graph is past it, and infinite if none is.
func (h history) breaking(threshold float64, spent price, e end) (x score, ok bool) {
	if h = h.where(func(a attempt) bool { return !math.IsInf(spent(a), 1) }); len(h) == 0 {
		return x, false
	}
	cost := func(a attempt) float64 {
		if a.qError() > threshold {
			return spent(a)
		}
		return math.Inf(1)
	}
	a := h.best(e, func(a attempt) float64 { return -cost(a) })
	a.cost = cost(a)
	return a.score, true
}

func costOf(x score) float64 { return x.cost }

// breakings has each query's cost of breaking. Those that never broke stay in it.
func (b *scoreboard) breakings(counter string, s setting, threshold float64, spent price, e end) sample {
	var scores []score
	for _, h := range b.histories(counter, s) {
		if x, ok := h.breaking(threshold, spent, e); ok {
			scores = append(scores, x)
		}
	}
	return newSample(scores, func(x score) float64 { return -x.cost })
}

func (s sample) share(matches func(score) bool) float64 {
	return float64(s.count(matches)) / float64(len(s.scores))
}

func (s sample) brokenWithin(cost int) float64 {
	return s.share(func(x score) bool { return x.cost <= float64(cost) })
}

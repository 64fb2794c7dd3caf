package search

import (
	"cmp"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
)

// kind is a way in which a trial can be worth varying. Each has its own beams, so that
// a quick success of one kind does not crowd out a slower and larger one of another.
type kind int

const (
	overestimated kind = iota
	underestimated
	// emptied trials have no embedding left.
	emptied
	// misleading trials have a wide gap, whatever the counter has answered.
	misleading
)

const (
	beamWidth = 3
	// Budgets beyond this share beams between neighbouring sizes.
	mostSizes = 16
	// Harms that differ by less than this are taken as equal.
	negligible = 1e-3
)

type beamKey struct {
	kind kind
	size int
}

// beams hold the best trials of each kind and size, best first.
type beams map[beamKey][]*trial

func (k kind) merit(t *trial) float64 {
	if k == misleading {
		return t.gap()
	}
	return t.harm
}

// offer reports whether t now leads the beam of its error.
func (b beams) offer(t *trial, budget int) bool {
	own := overestimated
	if t.count == 0 {
		own = emptied
	} else if t.answer < t.count {
		own = underestimated
	}
	size := (t.size*min(budget, mostSizes) + budget - 1) / budget
	b.insert(beamKey{misleading, size}, t)
	return b.insert(beamKey{own, size}, t)
}

func (b beams) insert(key beamKey, t *trial) bool {
	merit := key.kind.merit(t)
	// A trial that does no more than a smaller one only carries changes that do nothing.
	for size := range key.size + 1 {
		if slices.ContainsFunc(b[beamKey{key.kind, size}], func(other *trial) bool { return math.Abs(key.kind.merit(other)-merit) < 1e-9 }) {
			return false
		}
	}
	at, _ := slices.BinarySearchFunc(b[key], merit, func(other *trial, merit float64) int { return cmp.Compare(merit, key.kind.merit(other)) })
	beam := slices.Insert(b[key], at, t)
	b[key] = beam[:min(len(beam), beamWidth)]
	return at == 0
}

// ranking lists the trials of each kind, the most promising first, and how often to turn to each kind.
type ranking struct {
	byKind  [misleading + 1][]*trial
	weights [misleading + 1]float64
}

// ranked favours small sets at first, which have room to grow, and the greatest harm in the end.
func (b beams) ranked(budget int, progress float64) (r ranking) {
	for _, key := range slices.SortedFunc(maps.Keys(b), func(x, y beamKey) int { return x.size - y.size }) {
		r.byKind[key.kind] = append(r.byKind[key.kind], b[key]...)
	}
	reach := 1 + float64(budget)*min(1, progress/0.6)
	var top [misleading + 1]float64
	for k, trials := range r.byKind {
		if len(trials) == 0 {
			continue
		}
		least := 0.0
		if kind(k) == misleading {
			least = trials[0].gap()
		}
		promise := func(t *trial) float64 { return (kind(k).merit(t) - least) * min(1, reach/float64(t.size+1)) }
		slices.SortStableFunc(trials, func(x, y *trial) int { return cmp.Compare(promise(y), promise(x)) })
		for _, t := range trials {
			top[k] = max(top[k], min(t.harm, math.MaxFloat32)+negligible)
		}
	}
	best := slices.Max(top[:])
	for k := range r.byKind {
		if top[k] > 0 {
			share := top[k] / best
			r.weights[k] = 0.05 + 0.5*max(0, 1-progress) + share*share
		}
	}
	r.weights[misleading] *= 0.5
	return r
}

func (r ranking) pick(random *rand.Rand) *trial {
	trials := r.byKind[pickWeighted(random, r.weights[:])]
	if random.IntN(6) == 0 {
		return trials[random.IntN(len(trials))]
	}
	return trials[min(len(trials)-1, int(2*random.ExpFloat64()))]
}

// pickWeighted returns a position with a chance in proportion to its weight. Some weight must be positive.
func pickWeighted(r *rand.Rand, weights []float64) (picked int) {
	total := 0.0
	for i, weight := range weights {
		if total += weight; r.Float64()*total < weight {
			picked = i
		}
	}
	return picked
}

// unproposed stands for the proposer of a trial that none proposed.
const unproposed = -1

// bandit picks proposers in proportion to how often they have paid of late.
type bandit struct {
	allowed       []int
	tries, payoff []float64
}

func newBandit(allowed []int) *bandit {
	return &bandit{allowed, make([]float64, len(proposers)), make([]float64, len(proposers))}
}

func (b *bandit) pick(r *rand.Rand) int {
	weights := make([]float64, len(b.allowed))
	for i, proposer := range b.allowed {
		weights[i] = 0.02 + (b.payoff[proposer]+0.5)/(b.tries[proposer]+5)
	}
	return b.allowed[pickWeighted(r, weights)]
}

// memory is how much of a proposer's record is left after one more try.
const memory = 0.985

func (b *bandit) tried(proposer int) {
	if proposer != unproposed {
		b.tries[proposer], b.payoff[proposer] = b.tries[proposer]*memory+1, b.payoff[proposer]*memory
	}
}

func (b *bandit) paid(proposer int) {
	if proposer != unproposed {
		b.payoff[proposer]++
	}
}

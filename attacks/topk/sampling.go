package topk

import (
	"cmp"
	"math/rand/v2"
	"time"
)

// sampling is what the four samplers share: the budget and the running sums.
type sampling struct {
	*tally[float64]
	pr    *problem
	rand  *rand.Rand
	walks int64
}

func newSampling(p *progress, pr *problem) *sampling {
	return &sampling{
		tally: newTally[float64](p, pr.options.Memory), pr: pr,
		rand: rand.New(rand.NewPCG(pr.options.Seed, uint64(pr.queryEdge))),
	}
}

// next counts a walk, and reports whether the search may go on.
func (s *sampling) next() bool {
	s.walks++
	s.progress.spend(1)
	return s.progress.err == nil
}

const smallestRound = 256

// run spends the budget in rounds. A round of n takes at most n walks, and adds to each
// edge's sum an amount whose expectation is n times its value. A budget of samples is one round.
// Under a budget of time, rounds grow as long as the next seems to fit twice into the time left.
func (s *sampling) run(round func(n int64)) (Result, error) {
	o, started := s.pr.options, time.Now()
	n, total := cmp.Or(o.Samples, DefaultSamples), int64(0)
	if o.Duration > 0 {
		n = smallestRound
	}
	for s.progress.err == nil {
		before := time.Now()
		round(n)
		total += n
		left := o.Duration - time.Since(started)
		n = int64(float64(n) * min(4, left.Seconds()/2/max(time.Since(before).Seconds(), 1e-6)))
		// A hybrid round can finish early by enumerating everything; its rounds must not grow for ever.
		if o.Duration == 0 || n < smallestRound || n > 1<<40 {
			break
		}
	}
	if s.progress.err != nil {
		return Result{}, s.progress.err
	}
	best := bestEntries[estimate]{k: o.K}
	for key, sum := range s.sums {
		best.offer(unpackEdge(key), estimate(sum/float64(total)))
	}
	return Result{Values: best.values(), Estimated: true, States: s.progress.states, Samples: s.walks}, nil
}

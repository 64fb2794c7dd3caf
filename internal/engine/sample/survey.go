package sample

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"
)

// survey runs rounds of descents along one plan. Each round is an unbiased estimate, and tunes the next.
type survey struct {
	*runner
	plan       *plan
	experience *experience
	listing    *listing // nil for an estimate
	// roots are the first vertex's classes. A visit replaces a root's forecast by the better one from below it.
	roots    []choice
	stages   []stage
	last     round
	spent    float64
	descents sync.Pool
}

// The roots of a round are dealt into this many pieces, whatever the threads.
const pieces = 8

// newSurvey needs a query of at least two vertices.
func (r *runner) newSurvey(p *plan, e *experience) *survey {
	s := &survey{runner: r, plan: p, experience: e, stages: make([]stage, len(p.order))}
	d := s.descent()
	s.roots = d.options(0, nil)
	s.descents.Put(d)
	return s
}

func (s *survey) descent() *descent {
	d, _ := s.descents.Get().(*descent)
	if d == nil {
		d = &descent{forecaster: newForecaster(s.plan), ctx: s.ctx, stages: s.stages, experience: s.experience, lists: make([][]choice, len(s.stages))}
	}
	d.forget()
	d.round, d.nextCheck, d.listing = round{records: make([]record, len(s.stages))}, 0, s.listing
	return d
}

// scout follows one path from every root, or from as many as the steps allow. It reports whether that was all.
func (s *survey) scout(steps float64) (bool, error) {
	err := s.run(true, steps)
	return s.last.records[0].followed == float64(len(s.roots)), err
}

// sample makes a round of about the given steps.
func (s *survey) sample(steps float64) error {
	depths := len(s.stages) - 1
	needs, total := make([]float64, depths), 0.0
	// A depth follows up to twice as many extensions as another, the further its forecasts or later ones are off.
	off := 0.0
	for depth := depths - 1; depth >= 0; depth-- {
		off = max(off, s.forecastError(depth))
		needs[depth] = (worstError + off) * s.last.records[depth].cost()
		total += needs[depth]
	}
	for depth := range needs {
		r, stage := s.last.records[depth], &s.stages[depth]
		wanted := steps * needs[depth] / total / r.cost()
		if stage.width == 0 {
			stage.width = 2 * wanted
		} else { // an extension that is certain takes up less than its share of the width
			stage.width = min(wanted*min(stage.width/(r.followed+1), 64), 4*stage.width*steps/max(1, s.last.steps))
		}
	}
	return s.run(false, steps)
}

// cost is the steps of following one extension. The first few are not taken at their word.
func (r record) cost() float64 { return (r.steps + 300) / (r.followed + 1) }

const worstError = 8

// forecastError is the logarithm of the factor between a depth's forecasts and the estimate, up to worstError.
func (s *survey) forecastError(depth int) float64 {
	switch {
	case s.experience.total > 0:
		return min(worstError, math.Abs(math.Log(max(1, s.stages[max(1, depth)].totals[byForecast])/s.experience.total)))
	case s.last.records[depth].followed > 0:
		return worstError
	}
	return 0
}

func (s *survey) run(scouting bool, steps float64) error {
	s.roots = slices.DeleteFunc(s.roots, func(c choice) bool { return c.weight == 0 })
	siblings := s.experience.siblings(s.plan.order[0], s.roots)
	parts := make([]round, min(pieces, len(s.roots)))
	err := s.each(len(parts), func(piece int, random *rand.Rand) error {
		d := s.descent()
		defer s.descents.Put(d)
		d.random, d.scouting, d.limit = random, scouting, steps
		for i := piece; i < len(s.roots) && !d.stopped; i += len(parts) {
			forecast, root, _, experience := siblings.shares(s.roots[i])
			even := 1 / float64(len(s.roots))
			chance := s.stages[0].width * (forecast + root + even + experience) / guides
			if scouting {
				left := max(steps/float64(len(parts))-float64(d.steps), steps/pieces/pieces)
				needed := float64(d.steps) / (d.round.records[0].followed + 1) * float64(1+(len(s.roots)-i)/len(parts))
				if chance = 1; needed > left {
					chance = left / needed * (2*even + root + experience) / (4 * even)
				}
			}
			if chance = min(chance, 1); random.Float64() < chance {
				s.roots[i].weight = d.follow(0, s.roots[i], chance, path{1, 1, even, experience}, &d.round.tally)
			} else {
				d.round.skipped++
			}
		}
		d.round.steps = float64(d.steps)
		parts[piece] = d.round
		return s.ctx.Err()
	})
	s.learn(parts)
	return err
}

// learn adds up the pieces of a round.
func (s *survey) learn(parts []round) {
	all := round{records: make([]record, len(s.stages))}
	for _, part := range parts {
		all.add(part.tally)
		all.finds = append(all.finds, part.finds...)
		all.steps, all.met = all.steps+part.steps, all.met+part.met
		all.samples, all.successes, all.skipped = all.samples+part.samples, all.successes+part.successes, all.skipped+part.skipped
		for depth, r := range part.records {
			total := &all.records[depth]
			total.totals.add(r.totals)
			total.followed, total.steps = total.followed+r.followed, total.steps+r.steps
		}
	}
	s.spent += all.steps
	for depth, r := range all.records {
		known := &s.stages[depth].totals
		for guide, seen := range r.totals {
			known[guide] += all.steps / max(1, s.spent) * (seen - known[guide])
		}
		known[byExperience] = r.totals[byExperience] // that guide changes with every round
	}
	s.experience.learn(all)
	all.finds = nil
	s.last = all
}

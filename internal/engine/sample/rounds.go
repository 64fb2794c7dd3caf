package sample

import (
	"cmp"
	"math"
	"slices"

	"github.com/countercheck/countercheck/internal/engine/space"
)

const (
	// The first order is scouted from all its roots, within these steps and so many more for each candidate edge.
	scoutingSteps, scoutingStepsPerEdge = 5e7, 256
	// Each further order gets these at effort 1.
	furtherSteps, furtherStepsPerEdge = 1e6, 12
	// The steps of each order's first round at effort 1.
	firstSteps = 3e5
	// Each round has up to this many times the steps of the one before.
	growth = 4
	// A round with a larger relative error than this rests on a handful of samples, and nothing vouches for it.
	untrusted = 0.5
	// A round's standard error is about this many times the real one.
	caution = 1.4
)

// The rounds that use up the budget are replaced by further ones while their relative errors are above these.
var tolerances = [...]float64{0.1, 0.3, math.Inf(1)}

// byDescents races several orders of the query's vertices, since what one hides another shows, and finishes the best.
func (r *runner) byDescents(s *space.Quotient) (Result, error) {
	steps := firstSteps * math.Sqrt(r.Effort)
	surveys, scouted, err := r.explore(s, steps)
	if err != nil {
		return Result{}, err
	}
	target, longest := caution*targetError/math.Sqrt(r.Effort), 8e6*r.Effort+12e6*math.Sqrt(r.Effort)
	var needed float64
	for raced := 0; ; raced++ {
		rank(surveys)
		ratio := surveys[0].last.relativeError() / target
		if needed = steps * ratio * ratio; needed <= 2*growth*steps || 2*growth*steps > longest {
			break
		}
		steps, surveys = growth*steps, surveys[:min(len(surveys), max(2, len(surveys)-raced))]
		for _, v := range surveys {
			if err := v.sample(steps); err != nil {
				return Result{}, err
			}
		}
	}
	best, floor := surveys[0], floorOf(surveys)
	steps = min(max(needed, 2*steps), longest)
	for long := 0; !best.last.final(); steps = min(growth*steps, 3*longest) {
		if err := best.sample(steps); err != nil {
			return Result{}, err
		}
		tolerated := min(2*target, untrusted)
		if 2*steps > longest {
			tolerated = max(tolerated, tolerances[long])
			long++
		}
		if best.last.doubt(floor) <= tolerated {
			break
		}
	}
	return best.result(floor, target, scouted), nil
}

// explore gives each of a few orders its first rounds, and reports whether one of them was scouted from all its roots.
func (r *runner) explore(s *space.Quotient, steps float64) (surveys []*survey, scouted bool, err error) {
	planner, experience := newPlanner(s), newExperience(s)
	var orders [][]int
	allowed := (scoutingSteps + scoutingStepsPerEdge*float64(s.Edges())) * max(1, r.Effort)
	for float64(len(orders)) < min(2+math.Sqrt(r.Effort), 5) {
		start := planner.nextStart(orders)
		if start < 0 {
			break
		}
		v := r.newSurvey(planner.plan(start), experience)
		surveys, orders = append(surveys, v), append(orders, v.plan.order)
		all, err := v.scout(allowed)
		if err == nil && !v.last.final() {
			err = v.sample(steps)
		}
		if err != nil || v.last.final() {
			return []*survey{v}, true, err
		}
		scouted, allowed = scouted || all, (furtherSteps+furtherStepsPerEdge*float64(s.Edges()))*math.Sqrt(r.Effort)
	}
	return surveys, scouted, nil
}

// rank sorts the surveys by the doubt that their last rounds leave for the same work.
func rank(surveys []*survey) {
	floor := floorOf(surveys)
	noise := func(v *survey) float64 { return v.last.doubt(floor) * math.Sqrt(v.last.steps) }
	slices.SortStableFunc(surveys, func(a, b *survey) int { return cmp.Compare(noise(a), noise(b)) })
}

// floorOf is what the last rounds suggest that the count is at least.
func floorOf(surveys []*survey) (floor float64) {
	for _, v := range surveys {
		floor = max(floor, v.experience.met, v.last.value-2*v.last.deviation)
	}
	return floor
}

// final reports whether no further round can do better, since this one followed everything or overflowed.
func (r round) final() bool { return r.skipped == 0 || math.IsInf(r.value, 1) }

func (r round) relativeError() float64 {
	switch {
	case r.final():
		return 0
	case r.value == 0 || math.IsInf(r.deviation, 1):
		return math.Inf(1)
	}
	return r.deviation / r.value
}

// doubt is the relative error, plus the part by which the round falls short of what others have found.
func (r round) doubt(floor float64) float64 {
	if r.value > 0 && r.value < floor && !r.final() {
		return r.relativeError() + floor/r.value - 1
	}
	return r.relativeError()
}

// result turns the last round into an interval, or into bounds. Those lack their upper end.
func (s *survey) result(floor, target float64, scouted bool) Result {
	r, met := s.last, s.experience.met*(1-roundoff)
	result := Result{Value: max(r.value, s.experience.met), Samples: r.samples, Successes: r.successes, Stratified: true}
	doubt := r.doubt(floor)
	if !r.final() {
		// Short rounds miss more, so a low effort must show steadier ones.
		if doubt > untrusted*math.Pow(min(1, s.Effort), 0.125) || !scouted {
			if r.value == 0 {
				result.Value = max(result.Value, s.experience.total)
			}
			// By Markov's inequality, at most one round in a thousand gives a thousand times the count.
			result.Low, result.BoundOnly = max(met, r.value/1000), true
			return result
		}
		// An error far below the one aimed at is as likely to be luck.
		doubt = math.Hypot(doubt, min(target, targetError)/5)
	}
	// A round that misses rare heavy samples is too low and looks too steady, so the interval reaches further up than down.
	result.Low = max(met, result.Value/math.Exp(2*doubt*(1+doubt))*(1-roundoff))
	result.High = result.Value * math.Exp(2.5*doubt*(1+2*doubt)) * (1 + roundoff)
	return result
}

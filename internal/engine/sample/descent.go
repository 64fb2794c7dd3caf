package sample

import (
	"context"
	"math"
	"math/rand/v2"
)

// A guide is one opinion on how many embeddings an extension leads to. Each guide places
// a quarter of the samples, so a part of the space is found as long as one of them values it.
const (
	byForecast = iota
	// bySquareRoot is the root of the forecast, which distrusts the forecasts that hubs inflate.
	bySquareRoot
	// byBreadth starts out even over the first vertex's classes, and compares only siblings after that.
	byBreadth
	// byExperience prefers the classes in which earlier rounds found embeddings.
	byExperience
	guides
)

// scores holds a number for each guide.
type scores [guides]float64

func (s *scores) add(other scores) {
	for guide, score := range other {
		s[guide] += score
	}
}

// stage is what a round knows about one depth before it starts.
type stage struct {
	// totals are the scores of all extensions at this depth, as earlier rounds estimated them.
	totals scores
	// width is the number of extensions to follow, were none of them certain.
	width float64
}

// record is what a round saw at one depth.
type record struct {
	totals scores
	// followed counts extensions, and steps the work of listing theirs.
	followed, steps float64
}

// tally is an estimate and its standard error.
type tally struct{ value, deviation float64 }

func (t *tally) add(other tally) {
	t.value, t.deviation = t.value+other.value, math.Hypot(t.deviation, other.deviation)
}

// round is the outcome of a descent from some of the roots, or from all.
type round struct {
	tally
	records []record // by depth
	finds   []find
	steps   float64
	// met counts distinct embeddings, so it is a lower bound.
	met float64
	// samples counts the paths that were followed to an end, and skipped the extensions that were not followed.
	samples, successes, skipped int64
}

// descent searches depth first, and follows each extension of a partial embedding with a chance that grows
// with its scores. What it follows is weighted by the inverse of that chance, so the total is unbiased
// whatever the scores. Heavy extensions are followed for certain, and only the rest is sampled.
type descent struct {
	*forecaster
	ctx        context.Context
	random     *rand.Rand
	stages     []stage
	experience *experience
	listing    *listing
	// scouting follows one extension of every partial embedding, or more.
	scouting bool
	// Beyond limit steps, all chances shrink.
	limit     float64
	nextCheck int64
	stopped   bool
	lists     [][]choice // by depth
	round     round
}

// path describes how a partial embedding was reached.
type path struct {
	// weight is the partial embeddings that it stands for, and members those that it is for certain.
	weight, members float64
	// breadth and experience are its weighted scores with those guides.
	breadth, experience float64
}

// Extensions that lead to less than this share of the embeddings teach nothing.
const notableShare = 1e-5

// follow assigns a class that was drawn with the given chance, adds what lies below to sum, and returns the new forecast.
func (d *descent) follow(depth int, c choice, chance float64, at path, sum *tally) float64 {
	d.round.records[depth].followed++
	lastUse := d.assign(depth, c.class)
	below, forecast := d.visit(depth+1, path{at.weight * c.members / chance, at.members * c.members, at.breadth / chance, at.experience / chance})
	d.release(depth, lastUse)
	if below.value > 0 {
		// This is Horvitz and Thompson's variance of a sample in stages. It takes the draws
		// as independent, which errs on the high side.
		sum.add(tally{below.value, math.Hypot(math.Sqrt(1-chance)*below.value, math.Sqrt(chance)*below.deviation)})
	}
	if below.value > notableShare*d.experience.total {
		d.round.finds = append(d.round.finds, find{int32(d.order[depth]), c.class, below.value})
	}
	return forecast * c.members
}

// visit estimates the weighted completions of the partial embedding, and returns their unweighted forecast too.
func (d *descent) visit(depth int, at path) (sum tally, forecast float64) {
	if d.steps >= d.nextCheck {
		d.nextCheck, d.stopped = d.steps+1<<16, d.stopped || d.ctx.Err() != nil
	}
	if d.stopped {
		return sum, 0
	}
	before := d.steps
	options := d.options(depth, d.lists[depth][:0])
	options = d.listing.allowed(depth, d.images, options)
	d.lists[depth] = options
	s := d.experience.siblings(d.order[depth], options)
	d.steps += int64(6 * len(options))
	d.round.records[depth-1].steps += float64(d.steps - before)
	if len(options) == 0 {
		d.round.samples++
		return sum, 0
	}
	if depth == len(d.order)-1 {
		d.round.samples++
		d.round.successes++
		d.round.met += at.members * s.members
		d.listing.report(d.images, options, at.weight, d.random)
		return tally{value: at.weight * s.members}, s.members
	}
	rates := d.rates(depth, scores{times(at.weight, s.forecast), times(at.weight, s.roots), at.breadth, at.experience})
	point := d.random.Float64()
	for _, c := range options {
		forecast, root, breadth, experience := s.shares(c)
		chance := rates[byForecast]*forecast + rates[bySquareRoot]*root + rates[byBreadth]*breadth + rates[byExperience]*experience
		if chance > 1 {
			chance = 1
		}
		if point -= chance; point >= 0 {
			d.round.skipped++
			continue
		}
		point++
		d.follow(depth, c, chance, path{at.weight, at.members, at.breadth * breadth, at.experience * experience}, &sum)
	}
	return sum, s.forecast
}

// rates records the scores of one partial embedding, and returns how many of its extensions each guide wants
// followed. That depends only on the past of the search, which keeps the estimate unbiased.
func (d *descent) rates(depth int, own scores) (rates scores) {
	seen, stage := &d.round.records[depth].totals, &d.stages[depth]
	seen.add(own)
	width := stage.width / guides
	if steps := float64(d.steps); steps > d.limit {
		width *= math.Pow(d.limit/steps, 8)
	}
	for guide, score := range own {
		if score > 0 {
			rates[guide] = width * (score / max(seen[guide], stage.totals[guide]))
		}
	}
	if d.scouting {
		rates[byBreadth] = 1
	}
	return rates
}

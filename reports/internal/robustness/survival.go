package robustness

import (
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
)

// end moves every estimated truth at once to where in its interval a measure is least or most.
// Truths that have only bounds, which no statistic reads otherwise, then take part with those.
// The zero value leaves the truths as they were estimated.
type end struct {
	of   measure
	most bool
}

func endsOf(m measure) []end { return []end{{m, false}, {m, true}} }

// opposite is the end for the baseline of a comparison.
func (e end) opposite() end { return end{e.of, !e.most} }

func (s sample) at(e end) sample {
	if e.of == nil {
		return s
	}
	scores := list.Map(slices.Concat(s.scores, s.boundOnly), func(x score) score { return x.at(e) })
	return sample{scores: scores, named: scores}
}

func (x score) at(e end) score {
	switch {
	case e.of == nil:
		return x
	case e.most:
		return slices.MaxFunc(x.extremes(), comparing(e.of))
	}
	return slices.MinFunc(x.extremes(), comparing(e.of))
}

// extremes returns the score with each choice of truths at which a measure can be least or most.
func (x score) extremes() (all []score) {
	if x.clean != nil && sameEstimate(x.clean, x.truth) {
		return []score{x}
	}
	truths := moved(x.truth, x.against)
	for _, x.clean = range moved(x.clean, 0) {
		for _, x.truth = range truths {
			all = append(all, x)
		}
	}
	return all
}

// moved returns a truth at each end of its interval, and at the point of it that is nearest to an estimate.
func moved(t *records.Truth, estimate float64) []*records.Truth {
	if t == nil || !t.Estimated() {
		return []*records.Truth{t}
	}
	high := max(t.Value, t.High)
	return list.Map([]float64{t.Low, high, max(t.Low, min(estimate, high))}, func(value float64) *records.Truth {
		at := *t
		at.Value, at.BoundOnly = value, false
		return &at
	})
}

// sameEstimate recognises an estimate that was carried over because an attack changed nothing. It errs alike in both.
func sameEstimate(a, b *records.Truth) bool { return a.Low > 0 && a.Low == b.Low && a.High == b.High }

// uncertain reports whether the ends can differ from what the samples show.
func uncertain(samples ...sample) bool {
	return slices.ContainsFunc(samples, func(s sample) bool { return s.estimated()+len(s.boundOnly) > 0 })
}

// medianSpan writes the least and the most that the median can be.
func (s sample) medianSpan(m measure) string {
	low, high := table.Format(s.at(end{m, false}).median(m)), table.Format(s.at(end{m, true}).median(m))
	return strings.Join(slices.Compact([]string{low, high}), " to ")
}

const atTheEnds = " With the estimated truths at the ends of their intervals, "

// survives reports whether a finding comes to the same conclusion at all ends.
func survives[T comparable](ends []end, conclusion func(end) T) bool {
	asEstimated := conclusion(end{})
	return !slices.ContainsFunc(ends, func(e end) bool { return conclusion(e) != asEstimated })
}

// survival says so in a sentence. The detail, if any, follows a colon.
func survival[T comparable](ends []end, conclusion func(end) T, detail string) string {
	return survivalText(survives(ends, conclusion), detail)
}

func survivalText(survives bool, detail string) string {
	if detail != "" {
		detail = ": " + detail
	}
	if !survives {
		return atTheEnds + "this does not survive" + detail + "."
	}
	return atTheEnds + "this survives" + detail + "."
}

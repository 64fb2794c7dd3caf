package robustness

import (
	"cmp"
	"math"
	"slices"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/internal/stats"
)

// score is a test case with what it is compared to: a counter's estimate, or the clean count that an attack started from.
type score struct {
	truth   *records.Truth
	clean   *records.Truth // in a score of growth
	shape   string
	against float64 // the estimate, at least 1

	unanswered bool // then against means nothing
	incomplete bool // it is unanswered, or a copy that it stands for is
	exact      bool // the counter counted instead of estimating
	doubtful   bool // it was chosen among cases of which some have an estimated truth

	cost float64 // in a score of breaking: the changes or asks that it took
}

// measure is what a statistic reads from each score.
type measure = func(score) float64

// qError ranks an unanswered case worse than any answer.
func (x score) qError() float64 {
	if x.unanswered {
		return math.Inf(1)
	}
	return x.truth.QError(x.against)
}

// ratio is estimate/truth, for an answered case.
func (x score) ratio() float64  { return (&records.Truth{Value: x.against}).Over(x.truth) }
func (x score) growth() float64 { return x.truth.Over(x.clean) }

func (x score) estimated() bool {
	return !x.unanswered && (x.doubtful || x.truth.Estimated() || x.clean != nil && x.clean.Estimated())
}

func (x score) boundOnly() bool {
	return !x.unanswered && (x.truth.BoundOnly || x.clean != nil && x.clean.BoundOnly)
}

// unit is one piece of evidence: the copies of a query are not more than one.
type unit struct {
	shape string
	seed  uint64
}

func (x score) unit() unit { return unit{x.shape, x.truth.Seed} }

// cell marks a value that is this score's alone.
func (x score) cell(value float64) table.Cell {
	return table.Number(value).Estimated(x.estimated()).Unanswered(x.unanswered)
}

// sample is the test cases of one trial. Statistics read scores, which has one for each shape and seed.
type sample struct {
	scores    []score
	boundOnly []score // the shapes and seeds that lack a score because only bounds on their truth are known
	named     []score // the scores of all copies, for maxima and examples
	all       []score // those, and the copies whose truth has only bounds
}

// newSample lets the middle one of a shape's copies by a measure stand for them all. Of two, it takes the worse.
func newSample(cases []score, by measure) sample {
	s := sample{all: cases}
	for _, copies := range list.Groups(cases, score.unit) {
		known := list.Where(copies, func(x score) bool { return !x.boundOnly() })
		if len(known) == 0 {
			s.boundOnly = append(s.boundOnly, copies[0])
			continue
		}
		s.named = append(s.named, known...)
		slices.SortStableFunc(known, comparing(by))
		middle := known[len(known)/2]
		middle.incomplete = slices.ContainsFunc(known, func(x score) bool { return x.unanswered })
		s.scores = append(s.scores, middle)
	}
	return s
}

func comparing[T any](by func(T) float64) func(x, y T) int {
	return func(x, y T) int { return cmp.Compare(by(x), by(y)) }
}

func (s sample) where(keep func(score) bool) sample {
	return sample{list.Where(s.scores, keep), list.Where(s.boundOnly, keep), list.Where(s.named, keep), list.Where(s.all, keep)}
}

func (s sample) ofSize(size int) sample {
	return s.where(func(x score) bool { return x.truth.Size == size })
}

// answered is for what has no place for a failure. A figure from it alone would flatter the counter.
func (s sample) answered() sample { return s.where(func(x score) bool { return !x.unanswered }) }

func (s sample) cases() int { return len(s.scores) + len(s.boundOnly) }

func (s sample) shapes() int {
	return len(list.Distinct(s.scores, func(x score) string { return x.shape }))
}

func (s sample) count(matches func(score) bool) int { return len(list.Where(s.scores, matches)) }

func (s sample) estimated() int { return s.count(score.estimated) }

func (s sample) unanswered() int { return s.count(func(x score) bool { return x.incomplete }) }

func scored(samples ...sample) bool {
	return !slices.ContainsFunc(samples, func(s sample) bool { return len(s.scores) == 0 })
}

func (s sample) sorted(m measure) []float64 {
	values := list.Map(s.scores, m)
	slices.Sort(values)
	return values
}

func (s sample) quantile(m measure, level float64) float64 { return stats.Quantile(s.sorted(m), level) }

func (s sample) median(m measure) float64 { return s.quantile(m, 0.5) }

// medianRatios returns the least and the most that the median of estimate/truth can be, whatever the
// unanswered cases would have been. It interpolates between logarithms, so that "over" and "under" weigh the same.
func (s sample) medianRatios() (low, high float64) {
	with := func(unanswered float64) float64 {
		return math.Exp2(s.median(func(x score) float64 {
			if x.unanswered {
				return unanswered
			}
			return math.Log2(x.ratio())
		}))
	}
	return with(math.Inf(-1)), with(math.Inf(1))
}

// medianRatio is the one of medianRatios that is further from 1.
func (s sample) medianRatio() float64 {
	low, high := s.medianRatios()
	if high < 1/low {
		return low
	}
	return high
}

// mark says on a statistic of the sample whether an estimated truth or an unanswered case entered it.
func (s sample) mark(c table.Cell) table.Cell {
	return c.Estimated(s.estimated() > 0).Unanswered(s.unanswered() > 0)
}

func (s sample) cell(value float64) table.Cell { return s.mark(table.Number(value)) }

func (s sample) medianText(m measure) string { return s.cell(s.median(m)).Value() }

func (s sample) signedCell() table.Cell {
	return s.mark(table.Formatted(s.medianRatio(), signedError(s.medianRatio())))
}

// spreadCells returns the median, the 95th percentile and the maximum, which is that of any copy.
func (s sample) spreadCells(m measure) []table.Cell {
	return []table.Cell{s.cell(s.median(m)), s.cell(s.quantile(m, 0.95)), s.cell(sample{scores: s.named}.quantile(m, 1))}
}

// interval is NaN for fewer than two shapes.
func (s sample) interval(m measure) (low, high float64) {
	return stats.MedianInterval(observations(s.scores, m))
}

func observations(scores []score, m measure) []stats.Observation {
	shapes, seeds := map[string]int{}, map[uint64]int{}
	return list.Map(scores, func(x score) stats.Observation {
		return stats.Observation{Query: numbered(shapes, x.shape), Seed: numbered(seeds, x.truth.Seed), Value: m(x)}
	})
}

func numbered[K comparable](numbers map[K]int, key K) int {
	if _, ok := numbers[key]; !ok {
		numbers[key] = len(numbers)
	}
	return numbers[key]
}

package robustness

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/internal/stats"
)

// setting is a scope and a mode.
type setting struct{ scope, mode string }

var paperSetting = setting{"workload", "retrain"}

func (s setting) String() string {
	switch {
	case s.scope == "":
		return "clean graph"
	case s.mode == "":
		return s.scope + " scope"
	}
	return s.scope + " scope, " + s.mode
}

// settings returns the settings that have estimates, or one empty setting if only the clean graph has.
func (r study) settings() []setting {
	attacked := list.Where(r.Estimates, func(e records.Estimate) bool { return e.Attack != records.Clean })
	seen := list.Distinct(attacked, func(e records.Estimate) setting { return setting{e.Scope, e.Mode} })
	if len(seen) == 0 {
		return []setting{{}}
	}
	return slices.SortedFunc(slices.Values(seen), func(a, b setting) int {
		return cmp.Or(records.CompareScopes(a.scope, b.scope), records.CompareModes(a.mode, b.mode))
	})
}

// trial is a counter facing an attack.
type trial struct {
	counter, attack string
	budget          int
	setting
}

// score is a test case with a number: a counter's estimate, or the clean count that an attack started from.
type score struct {
	truth     *records.Truth
	against   float64 // at least 1
	estimated bool
	clean     *records.Truth // in a score of growth
}

// ratio is estimate/truth.
func (s score) ratio() float64  { return (&records.Truth{Value: s.against}).Over(s.truth) }
func (s score) qError() float64 { return s.truth.QError(s.against) }
func (s score) growth() float64 { return s.truth.Over(s.clean) }

// sample is the scores of all seeds, and the cases that have none.
type sample struct {
	scores            []score
	failed, boundOnly []*records.Truth
}

func (s sample) where(keep func(size int) bool) sample {
	fits := func(t *records.Truth) bool { return keep(t.Size) }
	return sample{list.Where(s.scores, func(x score) bool { return fits(x.truth) }), list.Where(s.failed, fits), list.Where(s.boundOnly, fits)}
}

func (s sample) ofSize(size int) sample { return s.where(func(n int) bool { return n == size }) }

func (s sample) cases() int { return len(s.scores) + len(s.failed) + len(s.boundOnly) }

func (s sample) count(matches func(score) bool) int { return len(list.Where(s.scores, matches)) }

func (s sample) estimated() int { return s.count(func(x score) bool { return x.estimated }) }

func (s sample) sorted(measure func(score) float64) []float64 {
	values := list.Map(s.scores, measure)
	slices.Sort(values)
	return values
}

func (s sample) quantile(measure func(score) float64, level float64) float64 {
	return stats.Quantile(s.sorted(measure), level)
}

func (s sample) median(measure func(score) float64) float64 { return s.quantile(measure, 0.5) }

// medianRatio interpolates between logarithms, so that "over" and "under" weigh the same.
func (s sample) medianRatio() float64 {
	return math.Exp2(s.median(func(x score) float64 { return math.Log2(x.ratio()) }))
}

// cell marks a statistic of the sample if an estimated truth entered it.
func (s sample) cell(value float64) table.Cell {
	return table.Number(value).Estimated(s.estimated() > 0)
}

func (s sample) medianText(measure func(score) float64) string {
	return s.cell(s.median(measure)).Value()
}

func (s sample) interval(measure func(score) float64) (low, high float64) {
	queries, seeds := map[string]int{}, map[uint64]int{}
	return stats.MedianInterval(list.Map(s.scores, func(x score) stats.Observation {
		return stats.Observation{Query: numbered(queries, x.truth.Query), Seed: numbered(seeds, x.truth.Seed), Value: measure(x)}
	}))
}

func numbered[K comparable](numbers map[K]int, key K) int {
	if _, ok := numbers[key]; !ok {
		numbers[key] = len(numbers)
	}
	return numbers[key]
}

// scoreboard is one data set's test split, arranged for the report.
type scoreboard struct {
	records  study
	dataset  string
	counters []records.Counter
	attacks  []string // without Clean
	scopes   []string
	settings []setting
	sizes    []int
	budgets  []int
	budget   int // the one that the main tables and figures show

	truths  map[records.Case]*records.Truth
	clean   []*records.Truth
	errors  map[trial]sample
	growths map[trial]sample // without counter and mode
	seconds map[string][]float64
	tests   map[trial]*pairedTest
}

func (r study) scoreboard(dataset string, truths map[records.Case]*records.Truth) *scoreboard {
	b := &scoreboard{records: r, dataset: dataset, settings: r.settings(), truths: truths,
		errors: map[trial]sample{}, growths: map[trial]sample{}, seconds: map[string][]float64{}, tests: map[trial]*pairedTest{}}
	for i := range r.Truths {
		if t := &r.Truths[i]; t.Dataset == dataset && t.Split == records.TestSplit {
			b.addTruth(t)
		}
	}
	names := list.Distinct(r.Counters, func(c records.Counter) string { return c.Name })
	for _, e := range r.Estimates {
		if t := truths[e.Case]; e.Dataset == dataset && t != nil && t.Split == records.TestSplit {
			b.addEstimate(e, t)
			names = list.Including(names, e.Counter)
		}
	}
	for _, name := range names {
		if _, answered := b.seconds[name]; answered {
			c, _ := list.Find(r.Counters, func(c records.Counter) bool { return c.Name == name })
			c.Name = name
			b.counters = append(b.counters, c)
		}
	}
	slices.Sort(b.sizes)
	slices.Sort(b.budgets)
	slices.SortFunc(b.scopes, records.CompareScopes)
	if b.budget = paperBudget; len(b.budgets) > 0 && !slices.Contains(b.budgets, paperBudget) {
		b.budget = slices.Max(b.budgets)
	}
	return b
}

func (b *scoreboard) addTruth(t *records.Truth) {
	b.sizes = list.Including(b.sizes, t.Size)
	if t.Attack == records.Clean {
		b.clean = append(b.clean, t)
		return
	}
	b.attacks, b.budgets, b.scopes = list.Including(b.attacks, t.Attack), list.Including(b.budgets, t.Budget), list.Including(b.scopes, t.Scope)
	key := trial{attack: t.Attack, budget: t.Budget, setting: setting{scope: t.Scope}}
	s := b.growths[key]
	switch before := b.truths[t.Clean()]; {
	case before == nil:
		s.failed = append(s.failed, t)
	case before.BoundOnly || t.BoundOnly:
		s.boundOnly = append(s.boundOnly, t)
	default:
		s.scores = append(s.scores, score{t, before.Floored(), before.Estimated() || t.Estimated(), before})
	}
	b.growths[key] = s
}

func (b *scoreboard) addEstimate(e records.Estimate, t *records.Truth) {
	key := trial{e.Counter, e.Attack, e.Budget, setting{e.Scope, e.Mode}}
	s, times := b.errors[key], b.seconds[e.Counter]
	switch {
	case e.Failure != "":
		s.failed = append(s.failed, t)
	case t.BoundOnly:
		s.boundOnly = append(s.boundOnly, t)
	default:
		s.scores = append(s.scores, score{t, max(1, e.Value), t.Estimated(), nil})
	}
	if e.Failure == "" && e.Seconds > 0 {
		times = append(times, e.Seconds)
	}
	b.errors[key], b.seconds[e.Counter] = s, times
}

// errorsOf returns a counter's scores; for the clean graph, budget and setting do not matter.
func (b *scoreboard) errorsOf(counter, attack string, budget int, s setting) sample {
	if attack == records.Clean {
		return b.errors[trial{counter: counter, attack: records.Clean}]
	}
	return b.errors[trial{counter, attack, budget, s}]
}

func (b *scoreboard) growthOf(attack string, budget int, scope string) sample {
	return b.growths[trial{attack: attack, budget: budget, setting: setting{scope: scope}}]
}

func (b *scoreboard) cleanAndAttacks() []string { return append([]string{records.Clean}, b.attacks...) }

// trials lists those that have cases, by counter, with the clean graph first.
func (b *scoreboard) trials() []trial {
	var trials []trial
	for _, c := range b.counters {
		trials = append(trials, trial{counter: c.Name, attack: records.Clean})
		for _, s := range b.settings {
			for _, budget := range b.budgets {
				for _, attack := range b.attacks {
					trials = append(trials, trial{c.Name, attack, budget, s})
				}
			}
		}
	}
	return slices.DeleteFunc(trials, func(t trial) bool { return b.errors[t].cases() == 0 })
}

func (b *scoreboard) atMainBudget(t trial) bool {
	return t.attack == records.Clean || t.budget == b.budget
}

// mainSettings are the two ends of the range: by default the paper's setting and the harshest.
func (b *scoreboard) mainSettings() []setting {
	return slices.Compact([]setting{b.settings[0], b.harshest()})
}

func (b *scoreboard) harshest() setting { return b.settings[len(b.settings)-1] }

// featured is the counter that the page shows in full: the first LSS, or else the first counter.
func (b *scoreboard) featured() string {
	if len(b.counters) == 0 {
		return ""
	}
	return b.counters[max(0, slices.IndexFunc(b.counters, isPlainLSS))].Name
}

func isPlainLSS(c records.Counter) bool { return c.Kind == "lss" && len(c.TrainedOn) == 0 }

func budgetName(budget int) string { return fmt.Sprintf("k%d", budget) }

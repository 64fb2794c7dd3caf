package robustness

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/reports/internal/page"
)

// leftOpen ends a finding that does not survive at the ends of the truths' intervals.
const leftOpen = "; the estimated truths leave this open"

// findings speaks of the featured counter on the data set where it fares worst. The
// first four must be read together, so they come before any that the report may lack room for.
func findings(boards []*scoreboard) []string {
	boards = list.Where(boards, func(b *scoreboard) bool { return len(b.counters) > 0 })
	if len(boards) == 0 {
		return nil
	}
	featured := boards[max(0, slices.IndexFunc(boards, func(b *scoreboard) bool { return isOwn(b.counter(b.featured())) }))].featured()
	own := list.Where(boards, func(b *scoreboard) bool { return b.featured() == featured })
	b := slices.MaxFunc(own, func(x, y *scoreboard) int { return compareHarm(x.featuredStanding().worst, y.featuredStanding().worst) })
	others := list.Where(own, func(other *scoreboard) bool { return other != b })
	return slices.Concat(unlearnedFinding(boards), b.damageFinding(), b.baselineFinding(), b.limitsFinding(), elsewhereFinding(others),
		slices.Concat(list.Map(boards, (*scoreboard).claimFinding)...), unansweredFinding(boards), b.exactFinding(), b.emptiedFinding())
}

func (b *scoreboard) featuredStanding() standing {
	return b.standing(b.featured(), b.featuredSetting())
}

// baseline is another counter's result under the attacks that the featured one met.
type baseline struct {
	standing
	met   func(attempt) bool
	worst sample
}

// bestBaseline prefers built-in counters to the user's. One that was spared an attack which the featured counter met cannot be compared.
func (b *scoreboard) bestBaseline(st standing) (best baseline, ok bool) {
	met := func(a attempt) bool {
		return a.truth.Attack == records.Clean || slices.Contains(st.met, a.truth.Attack)
	}
	var all []baseline
	for _, other := range b.standings(st.setting) {
		worst := b.worstCases(other.counter, st.setting, end{}, met)
		if other.counter != st.counter && scored(worst) && !slices.ContainsFunc(st.met, func(attack string) bool { return slices.Contains(other.spared, attack) }) {
			all = append(all, baseline{other, met, worst})
		}
	}
	if builtIn := list.Where(all, func(x baseline) bool { return !isOwn(b.counter(x.counter)) }); len(builtIn) > 0 {
		all = builtIn
	}
	if len(all) == 0 {
		return best, false
	}
	return slices.MinFunc(all, func(x, y baseline) int {
		return cmp.Or(x.worst.unanswered()-y.worst.unanswered(), compareHarm(x.worst, y.worst))
	}), true
}

// baselineFinding gives the featured counter's worst case beside that of the best baseline.
func (b *scoreboard) baselineFinding() []string {
	st := b.featuredStanding()
	if !scored(st.worst) {
		return nil
	}
	var sentences []string
	if len(st.met) > 0 {
		sentences = []string{fmt.Sprintf("Under each query's worst attack (%s), %s has a median of %s, with %s of the cases past %d%s.",
			st.setting, b.counterName(st.counter), st.medianCell().Value(), b.brokenText(st), headlineThreshold, b.chanceClause(st))}
	}
	if best, ok := b.bestBaseline(st); ok {
		sentences = append(sentences, b.comparison(st, best))
	} else if scored(b.guess) && slices.Contains(b.learners(), st.counter) && b.beatsGuess(st.counter, end{}) {
		sentences = append(sentences, "On the clean graph it beats a guess of the median count, which has "+b.guess.medianText(score.qError)+".")
	}
	if len(sentences) == 0 {
		return nil
	}
	return []string{strings.Join(sentences, " ")}
}

// chanceClause says what besides harm may have raised a worst case.
func (b *scoreboard) chanceClause(st standing) string {
	switch median := st.worst.median(score.qError); {
	case median < leastEffect*b.cleanErrors(st.counter).median(score.qError) || math.IsInf(median, 1):
		return ""
	case b.luck(st) != "":
		return ", which includes the luck of training"
	case median <= b.noiseAlone(st) && b.counter(st.counter).Samples:
		return "; its noise alone could give that median"
	}
	return ""
}

func (b *scoreboard) comparison(st standing, best baseline) string {
	clean := b.cleanErrors(best.counter)
	text := "The best baseline, " + b.counterName(best.counter)
	if len(b.counters) < len(b.whole.counters) {
		text = "The best baseline shown, " + b.counterName(best.counter)
	}
	if share := clean.exactShare(); share > 0 {
		text += " (exact on " + table.FormatPercent(share) + " of the clean cases)"
	}
	if len(st.met) == 0 {
		st.worst = b.cleanErrors(st.counter)
		text += ", has " + clean.medianText(score.qError) + " on the clean graph"
	} else {
		broken := b.breakings(best.counter, st.setting, headlineThreshold, func(a attempt) float64 {
			if !best.met(a) {
				return math.Inf(1)
			}
			return changesSpent(a)
		}, end{})
		text += fmt.Sprintf(", has %s and %s", best.worst.medianText(score.qError), broken.mark(table.Percent(broken.brokenWithin(b.budget))))
		if st.wasSpared() {
			text += " under the same attacks"
		}
		text += " (" + clean.medianText(score.qError) + " when clean)"
	}
	return text + b.rankClause(st, best) + "."
}

// rankClause never puts a counter ahead that left more cases unanswered, since skipping the hard ones would lower any error.
func (b *scoreboard) rankClause(st standing, best baseline) string {
	name := b.counterName(st.counter)
	order := func(e end) int {
		own := b.worstAt(st, e)
		if len(st.met) == 0 {
			own = st.worst.at(e)
		}
		return cmp.Compare(own.median(score.qError), b.worstCases(best.counter, st.setting, e.opposite(), best.met).median(score.qError))
	}
	low, high := st.worst.interval(score.qError)
	bestLow, bestHigh := best.worst.interval(score.qError)
	clause := ", so " + name + []string{" is ahead", " is level", " is behind"}[order(end{})+1]
	switch {
	case st.worst.unanswered() > best.worst.unanswered():
		return ", and " + name + " ranks behind it for its unanswered cases"
	case uncertain(st.worst, best.worst) && !survives(endsOf(score.qError), order):
		return clause + leftOpen
	case order(end{}) == 0:
		return clause
	case math.IsNaN(low + bestLow):
		return clause + " on the one shape"
	case low <= bestHigh && bestLow <= high:
		return clause + ", though the intervals overlap"
	}
	return clause
}

// elsewhereFinding sums up the featured counter on the other data sets.
func elsewhereFinding(boards []*scoreboard) []string {
	boards = list.Where(boards, func(b *scoreboard) bool { return scored(b.cleanErrors(b.featured())) })
	if len(boards) == 0 {
		return nil
	}
	results := list.Map(boards, func(b *scoreboard) string {
		text := b.cleanErrors(b.featured()).medianText(score.qError)
		if st := b.featuredStanding(); len(st.met) > 0 {
			text += " (" + st.medianCell().Value() + " under attack)"
		}
		return text + " on " + b.named()
	})
	return page.SentenceOver(results, "The median q-error of "+boards[0].counterName(boards[0].featured())+" is", ".")
}

func unansweredFinding(boards []*scoreboard) []string {
	var names []string
	for _, b := range boards {
		for _, t := range list.Where(b.trials(), func(t trial) bool { return b.errors[t].unanswered() > 0 }) {
			names = list.Including(names, b.counterName(t.counter))
		}
	}
	return page.SentenceOver(names, "Some test cases have no answer from", ". They rank worse than any answer.")
}

func (b *scoreboard) emptiedFinding() []string {
	st := b.featuredStanding()
	n := st.worst.count(b.emptied)
	if n == 0 {
		return nil
	}
	return []string{fmt.Sprintf("In %s of the %s worst cases of %s, the changes leave no match at all. Without such changes its median is at least %s.",
		table.Int(n), table.Int(len(st.worst.scores)), b.counterName(st.counter), b.withMatches(st).medianText(score.qError))}
}

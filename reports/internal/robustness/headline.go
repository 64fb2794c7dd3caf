package robustness

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/reports/internal/page"
)

// headlineThreshold is the q-error whose share the findings give.
const headlineThreshold = 10

// worstCaseDetail says how bad it gets for the featured counter.
func (b *scoreboard) worstCaseDetail() []string {
	st, clean := b.standing(b.featured(), b.featuredSetting()), b.cleanErrors(b.featured())
	if len(st.met) == 0 || !scored(st.worst, clean) {
		return nil
	}
	text := fmt.Sprintf("On %s, each query's worst case over %s with up to %s (%s) takes the median q-error of %s from %s to %s, and leaves %s of the test cases past %d.%s",
		b.named(), page.Counted(len(st.met), "attack", "attacks"), changes(b.budget), st.setting, b.counterName(st.counter), clean.medianText(score.qError), st.medianCell().Value(),
		b.brokenText(st), headlineThreshold, b.qualifications(st))
	other := slices.MaxFunc(list.Map(b.settings, func(s setting) standing { return b.standing(st.counter, s) }), func(x, y standing) int { return compareHarm(x.worst, y.worst) })
	if other.worst.median(score.qError) > leastEffect*st.worst.median(score.qError) {
		text += fmt.Sprintf(" In %s, the median is higher: %s.%s", other.setting, other.medianCell().Value(), b.luck(other))
	}
	if uncertain(st.worst) {
		text += survival(endsOf(score.qError), func(e end) bool {
			return b.worstAt(st, e).median(score.qError) >= leastEffect*clean.at(e.opposite()).median(score.qError)
		}, fmt.Sprintf("the median worst case is %s, and the share %s", b.worstSpan(st), b.brokenSpan(st)))
	}
	return []string{text}
}

func (b *scoreboard) brokenText(st standing) string {
	broken := b.breakings(st.counter, st.setting, headlineThreshold, changesSpent, end{})
	return b.brokenCell(st, broken).Value()
}

func (b *scoreboard) brokenSpan(st standing) string {
	return span(func(e end) string {
		return table.FormatPercent(b.breakings(st.counter, st.setting, headlineThreshold, changesSpent, e).brokenWithin(b.budget))
	})
}

// span writes the least and the most that a statistic of q-errors can be.
func span(at func(end) string) string {
	return strings.Join(slices.Compact(list.Map(endsOf(score.qError), at)), " to ")
}

// qualifications says how much of a worst case is emptied counts, failures, noise or luck.
func (b *scoreboard) qualifications(st standing) (text string) {
	median, of := st.worst.median(score.qError), table.Int(len(st.worst.scores))
	if n := st.worst.count(b.emptied); n > 0 {
		text += fmt.Sprintf(" In %s of %s the worst is an emptied count (truth 0); without such changes the median is %s.", table.Int(n), of, b.withMatches(st).medianText(score.qError))
		if !slices.ContainsFunc(b.records.AttackSettings, func(a records.Attack) bool { return a.Asks > 0 && a.Keep == "matches" }) {
			text += ` An adaptive attack with keep = "matches" may raise that a lot.`
		}
	} else if slices.ContainsFunc(st.met, b.removes) {
		text += " None is an emptied count (truth 0)."
	}
	if n := st.worst.unanswered(); n > 0 {
		text += fmt.Sprintf(" In %s of %s it gave no answer.", table.Int(n), of)
	}
	if median < leastEffect*b.cleanErrors(st.counter).median(score.qError) || math.IsInf(median, 1) {
		return text
	}
	if median <= b.noiseAlone(st) {
		text += " If it samples, noise alone could raise the median that far."
	}
	return text + b.luck(st)
}

// luck is a sentence if a worst case is a maximum over trainings.
func (b *scoreboard) luck(standings ...standing) string {
	for _, st := range standings {
		if slices.ContainsFunc(st.met, func(attack string) bool { return b.retrained(trial{st.counter, attack, b.budget, st.setting}) }) {
			return " In mode retrain the worst case also collects the luck of each new training, which is not harm."
		}
	}
	return ""
}

func (b *scoreboard) worstAt(st standing, e end) sample {
	return b.worstCases(st.counter, st.setting, e, anyAttempt)
}

func (b *scoreboard) worstSpan(st standing) string {
	return span(func(e end) string { return table.Format(b.worstAt(st, e).median(score.qError)) })
}

func (b *scoreboard) leaderDetail() []string {
	standings := list.Where(b.standings(b.harshest()), func(st standing) bool { return st.unanswered == 0 && !st.wasSpared() && scored(st.worst) })
	if len(standings) < 2 {
		return nil
	}
	first, second := standings[0], standings[1]
	_, high := first.worst.interval(score.qError)
	low, _ := second.worst.interval(score.qError)
	doubt := ""
	if math.IsNaN(low + high) {
		doubt = "; one shape allows no interval"
	} else if low <= high {
		doubt = "; their intervals overlap"
	}
	which, what, tail := "answered every case", "q-error (clean graph)", ""
	if slices.ContainsFunc(b.standings(b.harshest()), standing.wasSpared) {
		which = "met every attack and " + which
	}
	if len(first.met) > 0 {
		what = "worst case (" + b.harshest().String() + ")"
		if first.counter != b.featured() {
			tail = fmt.Sprintf(", with %s past %d", b.brokenText(first), headlineThreshold)
			if n := first.worst.count(b.emptied); n > 0 {
				tail += fmt.Sprintf(" and %s emptied counts", table.FormatPercent(first.worst.share(b.emptied)))
			}
		}
	}
	text := fmt.Sprintf("Of the %d counters that %s, %s has the lowest median %s: %s%s. Next is %s with %s%s.",
		len(standings), which, b.counterName(first.counter), what, first.worst.medianText(score.qError), tail, b.counterName(second.counter), second.worst.medianText(score.qError), doubt)
	if len(first.met) > 0 {
		rest := list.Map(standings[2:], func(st standing) string {
			return b.counterName(st.counter) + " with " + st.worst.medianText(score.qError)
		})
		text += strings.Join(page.SentenceOver(rest, " Then:", "."), "") + b.luck(standings...)
	}
	if slices.ContainsFunc(standings, func(st standing) bool { return uncertain(st.worst) }) {
		text += survival(endsOf(score.qError), func(e end) bool {
			lead := b.worstAt(first, e).median(score.qError)
			return slices.ContainsFunc(standings[1:], func(st standing) bool { return b.worstAt(st, e.opposite()).median(score.qError) < lead })
		}, fmt.Sprintf("the two lowest are %s and %s", b.worstSpan(first), b.worstSpan(second)))
	}
	return []string{text}
}

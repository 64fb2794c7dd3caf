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

// leastGrowth is the factor below which a count shows as unchanged.
const leastGrowth = 1.005

func (b *scoreboard) growthFinding() []string {
	var sentences []string
	for _, scope := range slices.Backward(b.scopes) {
		of := func(attack string) sample { return b.growthOf(attack, b.budget, scope) }
		attack := slices.MaxFunc(b.attacks, comparing(func(attack string) float64 { return of(attack).median(score.growth) }))
		s := of(attack)
		if !scored(s) {
			continue
		}
		edges := page.Counted(b.budget, "edge", "edges") + " for all queries together (" + scope + " scope)"
		if scope == "query" {
			edges = page.Counted(b.budget, "edge", "edges") + " for each query (query scope)"
		}
		effect := fmt.Sprintf("%s multiplies the true count by %s in the median", attack, s.medianText(score.growth))
		if largest := b.sizes[len(b.sizes)-1]; len(b.sizes) > 1 && scored(s.ofSize(largest)) {
			effect += fmt.Sprintf(" (%s for queries of %d vertices)", s.ofSize(largest).medianText(score.growth), largest)
		}
		judged := []sample{s}
		if s.median(score.growth) < leastGrowth {
			effect, judged = "no attack raises the true count in the median"+b.largestGrowth(scope), list.Map(b.attacks, of)
		} else if attack != controlAttack && scored(of(controlAttack)) {
			effect += ", and random edges by " + of(controlAttack).medianText(score.growth)
		}
		opening := "With"
		if len(sentences) == 0 {
			opening = "On " + b.named() + ", with"
		}
		sentence := fmt.Sprintf("%s %s, %s.", opening, edges, effect)
		if uncertain(judged...) {
			sentence += survival(endsOf(score.growth), func(e end) bool {
				return slices.ContainsFunc(judged, func(s sample) bool { return s.at(e).median(score.growth) >= leastGrowth })
			}, "the median under "+attack+" is "+s.medianSpan(score.growth))
		}
		sentences = append(sentences, sentence)
	}
	if len(sentences) == 0 {
		return nil
	}
	return []string{strings.Join(sentences, " ")}
}

// largestGrowth keeps an unmoved median from hiding the few queries that an attack did reach.
func (b *scoreboard) largestGrowth(scope string) string {
	most, text := leastGrowth, ""
	for _, attack := range b.attacks {
		for _, x := range b.growthOf(attack, b.budget, scope).named {
			if x.growth() > most {
				most, text = x.growth(), fmt.Sprintf("; the most for one query is a factor of %s, under %s", x.cell(x.growth()), attack)
			}
		}
	}
	return text
}

// damageFinding names the attack and setting that hurt the featured counter most.
func (b *scoreboard) damageFinding() []string {
	clean := b.cleanErrors(b.featured())
	if !scored(clean) {
		return nil
	}
	text := fmt.Sprintf("The median q-error of %s is %s on the clean graph %s", b.featured(), clean.medianText(score.qError), b.named())
	trials := list.Where(b.trialsOf(b.featured()), func(t trial) bool { return t.attack != records.Clean && scored(b.errors[t]) })
	if len(trials) == 0 {
		if text += "."; uncertain(clean) {
			text += atTheEnds + "it is " + clean.medianSpan(score.qError) + "."
		}
		return []string{text}
	}
	worst := slices.MaxFunc(trials, func(x, y trial) int { return compareHarm(b.errors[x], b.errors[y]) })
	attacked, test, judged := b.errors[worst], b.tests[worst], list.Map(trials, func(t trial) sample { return b.errors[t] })
	raised := func(e end) bool {
		before := clean.at(e.opposite()).median(score.qError)
		return slices.ContainsFunc(judged, func(s sample) bool { return s.at(e).median(score.qError) > before })
	}
	if !raised(end{}) && !slices.ContainsFunc(judged, func(s sample) bool { return s.unanswered() > 0 }) {
		text, test = text+", and no attack with "+page.Counted(b.budget, "edge", "edges")+" raises it.", nil
	} else {
		text += fmt.Sprintf(" and at worst %s, under %s (%s)", attacked.medianText(score.qError), worst.attack, worst.setting)
		if n := attacked.unanswered(); n > 0 {
			text += fmt.Sprintf(", which left %s of %s unanswered", table.Int(n), table.Int(attacked.cases()))
		}
		text, trials, judged = text+".", []trial{worst}, []sample{attacked}
	}
	if test != nil {
		text += test.sentence()
	} else if b.seeds() == 1 && !slices.ContainsFunc(trials, func(t trial) bool { return !b.retrained(t) }) {
		text += " But " + oneSeed + "."
	}
	// A median can stay while an attack breaks nearly half of the queries.
	if hit := list.Where(b.trialsOf(b.featured()), func(t trial) bool { return b.tests[t].verdict() == harmed }); len(hit) > 0 && test.verdict() != harmed {
		t := slices.MaxFunc(hit, comparing(func(t trial) float64 { return b.tests[t].factor }))
		text += fmt.Sprintf(" Under %s (%s), however, the counter does %s than under random edges %s", t.attack, t.setting, harmed, b.tests[t].numbers())
		worst, attacked, test, judged = t, b.errors[t], b.tests[t], append(judged, b.errors[t])
	}
	if baseline, _ := control(worst); uncertain(judged...) || uncertain(clean) || test != nil && uncertain(b.errors[baseline]) {
		type conclusion struct {
			raised bool
			harm
		}
		text += survival(endsOf(score.qError), func(e end) conclusion {
			if test == nil {
				return conclusion{raised: raised(e)}
			}
			return conclusion{raised(e), b.testsAgainstControls(e)[worst].verdict()}
		}, fmt.Sprintf("the median is %s on the clean graph, and %s under %s", clean.medianSpan(score.qError), attacked.medianSpan(score.qError), worst.attack))
	}
	return []string{text}
}

// compareHarm orders by the median q-error, and then by the unanswered cases.
func compareHarm(x, y sample) int {
	return cmp.Or(cmp.Compare(x.median(score.qError), y.median(score.qError)), x.unanswered()-y.unanswered())
}

func (b *scoreboard) leaderFinding() []string {
	standings := list.Where(b.standings(b.harshest()), func(st standing) bool { return st.unanswered == 0 && scored(st.worst(end{})) })
	if len(standings) < 2 {
		return nil
	}
	first, second := standings[0].worst(end{}), standings[1].worst(end{})
	_, high := first.interval(score.qError)
	low, _ := second.interval(score.qError)
	doubt := ""
	if math.IsNaN(low + high) {
		doubt = "; one shape allows no interval"
	} else if low <= high {
		doubt = "; their intervals overlap"
	}
	text := fmt.Sprintf("Of the %d counters that answered every case, %s has the lowest median q-error under its worst attack (%s): %s. Next is %s with %s%s.",
		len(standings), standings[0].counter, b.harshest(), first.medianText(score.qError), standings[1].counter, second.medianText(score.qError), doubt)
	if slices.ContainsFunc(standings, func(st standing) bool { return uncertain(st.attacked...) }) {
		text += survival(endsOf(score.qError), func(e end) bool {
			lead := standings[0].worst(e).median(score.qError)
			return slices.ContainsFunc(standings[1:], func(st standing) bool { return st.worst(e.opposite()).median(score.qError) < lead })
		}, fmt.Sprintf("these medians are %s and %s", first.medianSpan(score.qError), second.medianSpan(score.qError)))
	}
	return []string{text}
}

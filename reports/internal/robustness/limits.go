package robustness

import (
	"fmt"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/list"
)

// What was not tried is always said, so that no low error passes for robustness.

// untried words the kinds of attack that are not among those met.
func (b *scoreboard) untried(met []string) string {
	var lacking []string
	if !slices.ContainsFunc(met, b.asks) {
		lacking = append(lacking, "asked the counter")
	}
	if !slices.ContainsFunc(met, b.removes) {
		lacking = append(lacking, "removed an edge")
	}
	return strings.Join(lacking, " or ")
}

// limitsFinding speaks of the featured counter alone.
func (b *scoreboard) limitsFinding() []string {
	if len(b.whole.attacks) == 0 {
		return nil
	}
	st := b.featuredStanding()
	var gaps []string
	if leftOut := b.leftOut(); len(leftOut) > 0 {
		gap := "this report leaves out " + b.attackList(leftOut)
		worst := slices.MaxFunc(list.Map(b.whole.settings, func(s setting) sample { return b.whole.standing(st.counter, s).worst }), compareHarm)
		if compareHarm(worst, st.worst) > 0 {
			gap += "; with all attacks the median worst case is " + worst.medianText(score.qError)
		}
		gaps = append(gaps, gap)
	}
	var spared []string
	for _, s := range slices.Compact([]setting{st.setting, b.harshest()}) {
		for _, attack := range list.Where(b.standing(st.counter, s).spared, func(attack string) bool { return !slices.Contains(st.met, attack) }) {
			spared = list.Including(spared, attack)
		}
	}
	if len(spared) > 0 {
		gaps = append(gaps, "the study spared "+b.counterName(st.counter)+" "+plural(len(spared), "the attack ", "the attacks ")+b.attackList(spared))
	}
	if clause := b.strongerTransfer(st.counter); clause != "" {
		gaps = append(gaps, clause)
	}
	if untried := b.untried(st.met); len(gaps) == 0 && untried != "" {
		return []string{"No attack here " + untried + ", as adaptive does, so a low error does not show that a counter is robust."}
	}
	return []string{strings.TrimSpace(sentence(strings.Join(gaps, "; ")) + " A low error proves no robustness: a stronger attack may find worse.")}
}

// limitsCaveat speaks of all counters.
func (b *scoreboard) limitsCaveat() []string {
	var met, sentences []string
	for _, st := range b.standings(b.harshest()) {
		if met = append(met, st.met...); st.wasSpared() {
			sentences = append(sentences, fmt.Sprintf("%s was spared %s, so it ranks after the others, and its errors show no robustness.", b.counterName(st.counter), b.attackList(st.spared)))
		}
		sentences = append(sentences, sentence(b.strongerTransfer(st.counter)))
	}
	if untried := b.untried(met); untried == "" {
		sentences = append(sentences, "A low worst case on "+b.named()+" proves no robustness: more asks or another attack may find worse.")
	} else if len(met) > 0 {
		where := b.named()
		if len(list.Distinct(met, func(attack string) string { return attack })) < len(b.attacks) {
			where += " (" + b.harshest().String() + ")"
		}
		sentences = append(sentences, fmt.Sprintf("No attack on %s %s, as adaptive does by default, so a low error does not show that a counter is robust.", where, untried))
	}
	if text := strings.Join(strings.Fields(strings.Join(sentences, " ")+b.leftOutNote()), " "); text != "" {
		return []string{text}
	}
	return nil
}

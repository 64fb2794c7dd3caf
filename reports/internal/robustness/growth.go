package robustness

import (
	"fmt"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/render/table"
)

// leastGrowth is the factor below which a count shows as unchanged.
const leastGrowth = 1.005

// movement is the factor by which a count grew or shrank.
func movement(growth float64) float64 { return max(growth, 1/growth) }

// scaling words a median growth, which is that of counts of at least 1.
func (s sample) scaling(object string) string {
	if median := s.median(score.growth); movement(median) < leastGrowth {
		return "hardly moves " + object
	} else if median < 1 {
		return "divides " + object + " by " + s.cell(1/median).Value()
	}
	return "multiplies " + object + " by " + s.medianText(score.growth)
}

func (b *scoreboard) growthDetail() []string {
	var sentences []string
	for _, scope := range slices.Backward(b.scopes) {
		of := func(attack string) sample { return b.growthOf(attack, b.budget, scope) }
		moved := func(s sample) bool { return movement(s.median(score.growth)) >= leastGrowth }
		attack := slices.MaxFunc(b.attacks, comparing(func(attack string) float64 { return movement(of(attack).median(score.growth)) }))
		s := of(attack)
		if !scored(s) {
			continue
		}
		whose := " for all queries together (" + scope + " scope)"
		if scope == "query" {
			whose = " for each query (query scope)"
		}
		effect, judged := b.growthEffect(attack, scope), []sample{s}
		if !moved(s) {
			effect, judged = "no attack moves the true count in the median"+b.largestMovement(scope), list.Map(b.attacks, of)
		}
		opening := "With"
		if len(sentences) == 0 {
			opening = "On " + b.named() + ", with"
		}
		sentence := fmt.Sprintf("%s %s%s, %s.", opening, changes(b.budget), whose, effect)
		if uncertain(judged...) {
			sentence += survival(endsOf(score.growth), func(e end) [2]bool {
				return [2]bool{slices.ContainsFunc(judged, func(s sample) bool { return moved(s.at(e)) }), moved(s) && s.at(e).median(score.growth) < 1}
			}, "the median growth under "+b.attackName(attack)+" is "+s.medianSpan(score.growth))
		}
		sentences = append(sentences, sentence)
	}
	if len(sentences) == 0 {
		return nil
	}
	return []string{strings.Join(sentences, " ")}
}

func (b *scoreboard) growthEffect(attack, scope string) string {
	s := b.growthOf(attack, b.budget, scope)
	effect := b.aimed(attack) + " " + s.scaling("the true count") + " in the median"
	if n := s.count(b.emptied); n > 0 {
		effect += fmt.Sprintf(" (it empties %s of %s, and a count of 0 is taken as 1)", table.Int(n), table.Int(len(s.scores)))
	} else if largest := b.sizes[len(b.sizes)-1]; len(b.sizes) > 1 && scored(s.ofSize(largest)) {
		effect += fmt.Sprintf(" (for queries of %d vertices it %s)", largest, s.ofSize(largest).scaling("it"))
	}
	if control := b.records.attack(attack).Control; scored(b.growthOf(control, b.budget, scope)) {
		effect += ", and " + b.attackName(control) + " " + b.growthOf(control, b.budget, scope).scaling("it")
	}
	return effect
}

// largestMovement keeps an unmoved median from hiding the few queries that an attack did reach.
func (b *scoreboard) largestMovement(scope string) string {
	most, text := leastGrowth, ""
	for _, attack := range b.attacks {
		for _, x := range b.growthOf(attack, b.budget, scope).named {
			if movement(x.growth()) > most {
				most, text = movement(x.growth()), fmt.Sprintf("; the most for one query is a factor of %s, under %s", x.cell(movement(x.growth())), b.aimed(attack))
			}
		}
	}
	return text
}

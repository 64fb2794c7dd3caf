package robustness

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
)

// damage is what single attacks do to the featured counter at the main budget, in any setting.
type damage struct {
	clean  sample
	trials []trial // that were scored
	worst  trial
	raised bool  // some attack raises the median, or leaves cases unanswered
	hit    trial // if the worst is not shown to harm: the one that does most, as a median can stay while nearly half of the queries break
}

func (b *scoreboard) damage() damage {
	d := damage{clean: b.cleanErrors(b.featured())}
	d.trials = list.Where(b.trialsOf(b.featured()), func(t trial) bool { return t.attack != records.Clean && scored(b.errors[t]) })
	if len(d.trials) == 0 {
		return d
	}
	d.worst = b.worstOf(d.trials)
	d.raised = b.raises(d, d.trials, end{}) || slices.ContainsFunc(d.trials, func(t trial) bool { return b.errors[t].unanswered() > 0 })
	if hit := list.Where(d.trials, func(t trial) bool { return b.tests[t].verdict() == harmed }); len(hit) > 0 && (!d.raised || b.tests[d.worst].verdict() != harmed) {
		d.hit = slices.MaxFunc(hit, comparing(func(t trial) float64 { return b.tests[t].factor }))
	}
	return d
}

func (b *scoreboard) worstOf(trials []trial) trial {
	return slices.MaxFunc(trials, func(x, y trial) int { return compareHarm(b.errors[x], b.errors[y]) })
}

// compareHarm orders by the median q-error, and then by the unanswered cases.
func compareHarm(x, y sample) int {
	return cmp.Or(cmp.Compare(x.median(score.qError), y.median(score.qError)), x.unanswered()-y.unanswered())
}

func (b *scoreboard) raises(d damage, trials []trial, e end) bool {
	before := d.clean.at(e.opposite()).median(score.qError)
	return slices.ContainsFunc(trials, func(t trial) bool { return b.errors[t].at(e).median(score.qError) > before })
}

// judged returns the trials that the finding rests on, and the one whose test it cites, if any.
func (d damage) judged() (trials []trial, tested trial) {
	if trials = d.trials; d.raised {
		trials, tested = []trial{d.worst}, d.worst
	}
	if d.hit != (trial{}) {
		trials, tested = append(slices.Clone(trials), d.hit), d.hit
	}
	return trials, tested
}

// damageSurvives reports whether estimated truths enter the finding, and whether it stands at the ends of their intervals.
func (b *scoreboard) damageSurvives(d damage) (doubtful, stands bool) {
	trials, tested := d.judged()
	samples := append(list.Map(trials, func(t trial) sample { return b.errors[t] }), d.clean)
	if baseline, _ := b.control(tested); b.tests[tested] != nil {
		samples = append(samples, b.errors[baseline])
	}
	if !uncertain(samples...) {
		return false, true
	}
	type conclusion struct {
		raised bool
		harm
	}
	return true, survives(endsOf(score.qError), func(e end) conclusion {
		if b.tests[tested] == nil {
			return conclusion{raised: b.raises(d, trials, e)}
		}
		return conclusion{b.raises(d, trials, e), b.testsAgainstControls(e)[tested].verdict()}
	})
}

// onlyLuck reports whether one training is all that stands behind each of the trials.
func (b *scoreboard) onlyLuck(trials ...trial) bool {
	return b.seeds() == 1 && !slices.ContainsFunc(trials, func(t trial) bool { return !b.retrained(t) })
}

// triedOrShown keeps a statement about all attacks true where the view hides some.
func (b *scoreboard) triedOrShown() string {
	if len(b.leftOut()) > 0 {
		return "that is shown here"
	}
	return "that was tried"
}

func (s sample) unansweredClause() string {
	if s.unanswered() == 0 {
		return ""
	}
	return fmt.Sprintf(", which left %s of %s unanswered", table.Int(s.unanswered()), table.Int(s.cases()))
}

// damageFinding gives the featured counter's clean error and its worst attack.
func (b *scoreboard) damageFinding() []string {
	d, name := b.damage(), b.counterName(b.featured())
	text := fmt.Sprintf("On %s, %s has a median q-error of %s on the clean graph", b.named(), name, d.clean.medianText(score.qError))
	if !scored(d.clean) {
		text = fmt.Sprintf("On %s, %s has no q-error on the clean graph", b.named(), name)
	}
	var verdicts []string
	switch attacked := b.errors[d.worst]; {
	case len(d.trials) == 0 && len(b.attacks) > 0:
		return []string{text + ". It was not scored under any attack with " + changes(b.budget) + "."}
	case len(d.trials) == 0:
		return []string{text + "."}
	case d.raised || !scored(d.clean):
		text += fmt.Sprintf(", and %s under its worst attack, %s (%s, %s)%s.",
			attacked.medianText(score.qError), b.attackName(d.worst.attack), changes(b.budget), d.worst.setting, attacked.unansweredClause())
		verdicts = b.verdictClause(d.worst)
	default:
		text += ", and no attack " + b.triedOrShown() + " with " + changes(b.budget) + " raises it."
		if b.onlyLuck(d.trials...) {
			verdicts = []string{oneSeed}
		}
	}
	if d.hit != (trial{}) {
		verdicts = append(verdicts, fmt.Sprintf("under %s (%s) it does %s than under %s", b.attackName(d.hit.attack), d.hit.setting, harmed, b.attackName(b.tests[d.hit].control)))
	}
	verdict := strings.Join(verdicts, ", but ")
	if _, stands := b.damageSurvives(d); !stands {
		verdict = strings.TrimPrefix(verdict+leftOpen, "; ")
	}
	return []string{strings.TrimSpace(text + " " + sentence(verdict))}
}

// verdictClause says what the test against the control shows, if there is anything to say.
func (b *scoreboard) verdictClause(t trial) []string {
	switch test := b.tests[t]; {
	case b.onlyLuck(t):
		return []string{oneSeed}
	case test == nil:
		return nil
	case test.shapes < 2:
		return []string{"one shape allows no test against " + b.attackName(test.control)}
	case test.verdict() == cannotTell:
		return []string{"that cannot be told from the luck of training"}
	default:
		return []string{fmt.Sprintf("that is %s than under %s", test.verdict(), b.attackName(test.control))}
	}
}

// damageDetail is damageFinding with its evidence.
func (b *scoreboard) damageDetail() []string {
	d := b.damage()
	if !scored(d.clean) {
		return nil
	}
	text := fmt.Sprintf("The median q-error of %s is %s on the clean graph %s", b.counterName(b.featured()), d.clean.medianText(score.qError), b.named())
	switch attacked := b.errors[d.worst]; {
	case len(d.trials) == 0 && uncertain(d.clean):
		return []string{text + "." + atTheEnds + "it is " + d.clean.medianSpan(score.qError) + "."}
	case len(d.trials) == 0:
		return nil
	case d.raised:
		text += fmt.Sprintf(" and %s under its worst single attack, %s (%s)%s.", attacked.medianText(score.qError), b.attackName(d.worst.attack), d.worst.setting, attacked.unansweredClause())
	default:
		text += ", and no single attack " + b.triedOrShown() + " with " + changes(b.budget) + " raises it."
	}
	trials, tested := d.judged()
	if test := b.tests[d.worst]; d.raised && test != nil {
		text += test.sentence(b.View)
	} else if b.onlyLuck(trials...) {
		text += " But " + oneSeed + "."
	}
	if test := b.tests[d.hit]; test != nil {
		text += fmt.Sprintf(" Under %s (%s), however, the counter does %s than under %s %s", b.attackName(d.hit.attack), d.hit.setting, harmed, b.attackName(test.control), test.numbers())
	}
	if doubtful, stands := b.damageSurvives(d); doubtful {
		shown := cmp.Or(tested, d.worst)
		text += survivalText(stands, fmt.Sprintf("the median is %s on the clean graph, and %s under %s",
			d.clean.medianSpan(score.qError), b.errors[shown].medianSpan(score.qError), b.attackName(shown.attack)))
	}
	return []string{text}
}

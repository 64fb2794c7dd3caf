package robustness

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/reports/internal/page"
)

// The perturbation paper gives its claim in words; these numbers are our reading of them.
const (
	paperBudget = 10
	paperAttack = "topksub"
	smallQuery  = 8  // vertices, at most
	largeQuery  = 16 // vertices, at least
	harmless    = 2  // a median that moves by up to this factor is unharmed
	strongly    = 10 // a median at least this many times too low is strongly underestimated
)

var paperBaselines = []string{"random", "gelling", "nettack"}

var claimText = fmt.Sprintf("The perturbation paper, “Graph Perturbation Analysis for Subgraph Counting” (section 7.4; YouTube, k = %d, one set of edges for the workload, "+
	"LSS trained again) finds that small queries are unharmed by any attack, and that large ones are strongly underestimated under TopKSub alone. "+
	"Here small means up to %d vertices, and unharmed that none of its attacks makes the median q-error or the median estimate of any such size more than %d times worse. Large means %d vertices or more, "+
	"and strongly underestimated that the median estimate is at least %d times too low, and more than %[3]d times lower against the truth than on the clean graph. "+
	"Such an effect counts only if a paired test against the clean graph confirms it. In mode retrain that test covers the luck of training, and so needs several seeds.",
	paperBudget, smallQuery, harmless, largeQuery, strongly)

// presence says whether the data show an effect. A later one outweighs an earlier one.
type presence uint8

const (
	untested presence = iota
	absent
	unclear
	present
)

// effect is what one attack does to some queries.
type effect struct {
	attack          string
	clean, attacked sample
	size            float64     // larger is more harm
	sure, possible  bool        // that it is large enough, given the unanswered cases
	test            *pairedTest // against the clean graph
}

func (e effect) presence() presence {
	switch {
	case !scored(e.clean, e.attacked):
		return untested
	case e.sure && e.test.significant():
		return present
	case e.possible || e.test == nil || e.test.retrained && e.test.seeds < 2:
		return unclear
	}
	return absent
}

// strongest returns the clearest of the effects, and of those the largest.
func strongest(effects []effect) effect {
	return slices.MaxFunc(append(effects, effect{}), func(x, y effect) int {
		return cmp.Or(cmp.Compare(x.presence(), y.presence()), cmp.Compare(x.size, y.size))
	})
}

func underestimate(x score) float64 { return 1 / x.ratio() }

// worsenings are the growth of the median q-error and of the median bias.
// The q-error alone would let a noisy counter hide a shift of all its answers.
func worsenings(attack string, clean, attacked sample, retrained bool) []effect {
	by := func(median func(sample) float64, m measure) effect {
		size := median(attacked) / median(clean.answered())
		return effect{attack, clean, attacked, size, size > harmless, size > harmless || clean.unanswered()+attacked.unanswered() > 0, compare(attacked, clean, m, retrained)}
	}
	outward := score.ratio
	if attacked.medianRatio() < 1 {
		outward = underestimate
	}
	return []effect{
		by(func(s sample) float64 { return s.median(score.qError) }, score.qError),
		by(func(s sample) float64 { return max(s.medianRatio(), 1/s.medianRatio()) }, outward),
	}
}

func underestimation(attack string, clean, attacked sample, retrained bool) effect {
	strong := func(after, before float64) bool { return after <= 1.0/strongly && after < before/harmless }
	low, high := attacked.medianRatios()
	cleanLow, cleanHigh := clean.medianRatios()
	return effect{attack, clean, attacked, 1 / low, strong(high, cleanLow), strong(low, cleanHigh), compare(attacked, clean, underestimate, retrained)}
}

// claim is the evidence on the paper's three statements, for one counter in one setting.
type claim struct {
	counter string
	setting

	small         effect // of the size and attack with the most harm
	large, others effect // under TopKSub, and under the baseline that underestimates most
	unrun         bool   // one of the paper's baselines has no results
	uncertain     bool   // some truths are estimates or bounds
}

func (b *scoreboard) claim(counter string, s setting, e end) claim {
	c := claim{counter: counter, setting: s, uncertain: uncertain(b.cleanErrors(counter))}
	clean := b.cleanErrors(counter).at(e.opposite())
	isLarge := func(x score) bool { return x.truth.Size >= largeQuery }
	var small, large []effect
	for _, attack := range append([]string{paperAttack}, paperBaselines...) {
		t := trial{counter, attack, b.budget, s}
		attacked, retrained := b.errors[t].at(e), b.retrained(t)
		if b.records.attack(attack).Kind != attack {
			attacked = sample{} // a user's attack that has only the name
		}
		c.unrun, c.uncertain = c.unrun || !scored(attacked), c.uncertain || uncertain(b.errors[t])
		large = append(large, underestimation(attack, clean.where(isLarge), attacked.where(isLarge), retrained))
		// Sizes are judged apart: a median over all small queries would hide harm to one size.
		for _, size := range list.Where(b.sizes, func(size int) bool { return size <= smallQuery }) {
			small = append(small, worsenings(attack, clean.ofSize(size), attacked.ofSize(size), retrained)...)
		}
	}
	// Each statement is corrected for the tests of which any one would refute it.
	for _, family := range [][]effect{small, large[:1], large[1:]} {
		correct(list.Map(family, func(e effect) *pairedTest { return e.test }))
	}
	c.small, c.large, c.others = strongest(small), large[0], strongest(large[1:])
	return c
}

// summary needs the claim's core, the effect on large queries, before it grants even a part.
func (c claim) summary() string {
	switch {
	case c.large.presence() == untested:
		return "cannot be judged"
	case c.large.presence() == unclear:
		return string(cannotTell)
	case c.large.presence() == absent:
		return "does not hold"
	case c.small.presence() == present || c.others.presence() == present:
		return "holds only in part"
	case c.small.presence() != absent || c.others.presence() != absent || c.unrun:
		return "holds as far as tested"
	}
	return "holds"
}

// whyUnclear names what keeps an unclear effect from being told.
func (e effect) whyUnclear() string {
	switch {
	case e.test != nil && e.test.retrained && e.test.seeds < 2:
		return oneSeed
	case e.test == nil || !e.sure:
		return "unanswered cases leave it open"
	case e.test.retrained:
		return fmt.Sprintf("with %s and %d seeds it may be chance or the luck of training", page.Counted(e.test.shapes, "shape", "shapes"), e.test.seeds)
	}
	return fmt.Sprintf("with %s it may be chance", page.Counted(e.test.shapes, "shape", "shapes"))
}

func (c claim) evidence(v View) string {
	if c.large.presence() == untested {
		return fmt.Sprintf("no test query of %d or more vertices was scored both clean and under %s", largeQuery, v.attackName(paperAttack))
	}
	clauses := []string{fmt.Sprintf("the median estimate for large queries is %s with %s and %s on the clean graph", c.large.attacked.signedCell(), v.attackName(paperAttack), c.large.clean.signedCell())}
	if c.large.presence() == unclear {
		clauses[0] += ", but " + c.large.whyUnclear()
	}
	if c.others.presence() == present {
		clauses = append(clauses, fmt.Sprintf("%s too leaves it %s", v.attackName(c.others.attack), c.others.attacked.signedCell()))
	}
	switch s := c.small; {
	case s.presence() == absent:
		clauses = append(clauses, "small queries are unharmed")
	case s.presence() == unclear && s.whyUnclear() == oneSeed && len(clauses) == 1:
		clauses[0] += ", in large queries or in small ones"
	case s.presence() == unclear:
		clauses = append(clauses, "harm to small queries cannot be told ("+s.whyUnclear()+")")
	case s.presence() == present:
		clauses = append(clauses, fmt.Sprintf("small queries are harmed (with %d vertices, %s takes the median estimate from %s to %s, and the median q-error from %s to %s; corrected p = %s)",
			s.clean.scores[0].truth.Size, v.attackName(s.attack), s.clean.signedCell(), s.attacked.signedCell(), s.clean.medianText(score.qError), s.attacked.medianText(score.qError), pValue(s.test.adjusted)))
	}
	return strings.Join(clauses, "; ")
}

// doubt is a sentence where the verdict rests on few shapes.
func (c claim) doubt() string {
	shapes := c.large.attacked.shapes()
	if shapes >= page.EnoughQueries || c.large.presence() == untested || c.large.presence() == unclear {
		return ""
	}
	return " With only " + page.Counted(shapes, "large test shape", "large test shapes") + ", this is weak evidence."
}

func (b *scoreboard) claimSurvival(c claim) string {
	if !c.uncertain || c.large.presence() == untested {
		return ""
	}
	return survivalText(b.claimSurvives(c), "")
}

func (b *scoreboard) claimSurvives(c claim) bool {
	return !c.uncertain || survives(append(endsOf(score.ratio), endsOf(score.qError)...), func(e end) [2]string {
		moved := b.claim(c.counter, c.setting, e)
		return [2]string{moved.summary(), fmt.Sprint(moved.small.presence())}
	})
}

// judgeClaims judges each LSS that ran in the perturbation paper's setting, there and in the other settings.
func (b *scoreboard) judgeClaims() []claim {
	var claims []claim
	for _, c := range b.counters {
		if !isPlainLSS(c) || b.records.attack(paperAttack).Kind != paperAttack || b.errorsOf(c.Name, paperAttack, paperBudget, paperSetting).cases() == 0 {
			continue
		}
		for _, s := range b.settings {
			if b.runsIn(paperAttack, s) {
				claims = append(claims, b.claim(c.Name, s, end{}))
			}
		}
	}
	return claims
}

// mainClaims are those of one LSS in the main settings, with the perturbation paper's first. That LSS is the featured counter if it can be.
func (b *scoreboard) mainClaims() []claim {
	if len(b.claims) == 0 {
		return nil
	}
	of := b.claims[max(0, slices.IndexFunc(b.claims, func(c claim) bool { return c.counter == b.featured() }))].counter
	return list.Where(b.claims, func(c claim) bool {
		return c.counter == of && (c.setting == paperSetting || c.setting == b.harshest())
	})
}

func (b *scoreboard) claimFinding() []string {
	c, ok := list.Find(b.mainClaims(), func(c claim) bool { return c.setting == paperSetting && c.large.presence() != untested })
	if !ok {
		return nil
	}
	doubt := ""
	switch {
	case c.large.presence() == unclear:
		doubt = ", but " + c.large.whyUnclear()
	case !b.claimSurvives(c):
		doubt = leftOpen
	case c.doubt() != "":
		doubt = "; with " + page.Counted(c.large.attacked.shapes(), "shape", "shapes") + ", that is weak evidence"
	}
	return []string{fmt.Sprintf("The perturbation paper's claim, that TopKSub alone misleads LSS and only on large queries, %s for %s on %s. Large queries go from %s to %s%s.",
		c.summary(), b.counterName(c.counter), b.named(), c.large.clean.signedCell(), c.large.attacked.signedCell(), doubt)}
}

func (b *scoreboard) claimDetails() (details []string) {
	for _, c := range b.mainClaims() {
		evidence := c.evidence(b.View) + "." + c.doubt() + b.claimSurvival(c)
		if c.setting == paperSetting {
			details = append(details, fmt.Sprintf("The perturbation paper claims that TopKSub alone makes LSS strongly underestimate large queries, while small ones are unharmed. "+
				"That %s for %s on %s in that paper's setting (%s): %s", c.summary(), b.counterName(c.counter), b.named(), c.setting, evidence))
		} else if c.large.presence() != untested {
			details = append(details, fmt.Sprintf("In %s, the claim %s: %s", c.setting, c.summary(), evidence))
		}
	}
	return details
}

func (b *scoreboard) addClaim(p *page.Part) {
	if len(b.claims) == 0 {
		return
	}
	attack, baselines := b.attackName(paperAttack), b.attackList(paperBaselines)
	t := table.Table{Name: page.NameOf("claim", b.dataset), Title: fmt.Sprintf("The perturbation paper's claim on %s, k = %d", b.dataset, b.budget),
		Columns:  []string{"counter", "scope", "mode", "claim", "harm to small", "large clean", "large topksub", "large others"},
		Headings: map[string]string{"large topksub": "large " + attack},
		Note: "Harm to small: the largest such factor under " + attack + ", " + baselines + ", or the largest that a test confirms. Large: median of estimate over truth; " +
			"others is the lowest of " + baselines + ", chosen likewise. " + table.Harm + " Harm that a test confirms, where the claim has none."}
	for _, c := range b.claims {
		var small table.Cell
		if c.small.presence() != untested {
			small = sample{scores: slices.Concat(c.small.clean.scores, c.small.attacked.scores)}.cell(c.small.size)
		}
		t.Add(b.counterCell(c.counter), table.Text(c.scope), table.Text(c.mode), table.Text(c.summary()), small.Harmful(c.small.presence() == present),
			c.large.clean.signedCell(), c.large.attacked.signedCell(), c.others.attacked.signedCell().Harmful(c.others.presence() == present))
	}
	p.Text, p.Tables = claimText, append(p.Tables, withMarkNotes(t))
}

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

// The paper gives its claim in words; these numbers are our reading of them.
const (
	paperBudget = 10
	paperAttack = "topksub"
	smallQuery  = 8  // vertices, at most
	largeQuery  = 16 // vertices, at least
	harmless    = 2  // a median that moves by up to this factor is unharmed
	strongly    = 10 // a median at least this many times too low is strongly underestimated
)

var paperBaselines = []string{"random", "gelling", "nettack"}

var claimText = fmt.Sprintf("“Graph Perturbation Analysis for Subgraph Counting” (section 7.4; YouTube, k = %d, one set of edges for the workload, "+
	"LSS trained again) finds that small queries are unharmed by any attack, and that large ones are strongly underestimated under TopKSub alone. "+
	"Here small means up to %d vertices, and unharmed that no attack of the paper makes the median q-error or the median estimate of any such size more than %d times worse. Large means %d vertices or more, "+
	"and strongly underestimated that the median estimate is at least %d times too low, and more than %[3]d times lower against the truth than on the clean graph.",
	paperBudget, smallQuery, harmless, largeQuery, strongly)

type verdict uint8

const (
	untested verdict = iota
	holds
	fails
)

func verdictOf(tested, ok bool) verdict {
	switch {
	case !tested:
		return untested
	case ok:
		return holds
	}
	return fails
}

// claim is the evidence on the paper's three statements, for one counter in one setting.
type claim struct {
	counter string
	setting

	smallClean, smallWorst         sample // of the size and attack with the most harm
	smallSize                      int
	largeClean, large, largeOthers sample // under TopKSub, and under the baseline that underestimates most
	smallAttack, otherAttack       string
	smallGrowth                    float64  // the median, of that size under that attack
	unrun                          []string // the paper's baselines without results
}

func (b *scoreboard) claim(counter string, s setting) claim {
	of := func(attack string) sample { return b.errorsOf(counter, attack, b.budget, s) }
	isLarge := func(size int) bool { return size >= largeQuery }
	c := claim{counter: counter, setting: s, largeClean: of(records.Clean).where(isLarge), large: of(paperAttack).where(isLarge)}
	for _, attack := range paperBaselines {
		if !scored(of(attack)) {
			c.unrun = append(c.unrun, attack)
		}
		if large := of(attack).where(isLarge); cmp.Less(-c.largeOthers.medianRatio(), -large.medianRatio()) { // NaN is least
			c.largeOthers, c.otherAttack = large, attack
		}
	}
	// Sizes are judged apart: a median over all small queries would hide harm to one size.
	for _, size := range b.sizes {
		for _, attack := range append(slices.Clone(paperBaselines), paperAttack) {
			clean, attacked := of(records.Clean).ofSize(size), of(attack).ofSize(size)
			if size <= smallQuery && cmp.Less(worsening(c.smallClean, c.smallWorst), worsening(clean, attacked)) {
				c.smallClean, c.smallWorst, c.smallAttack, c.smallSize = clean, attacked, attack, size
				c.smallGrowth = b.growthOf(attack, b.budget, s.scope).ofSize(size).median(score.growth)
			}
		}
	}
	return c
}

// worsening is the larger of the factors by which the median q-error and the median
// bias grew. The q-error alone would let a noisy counter hide a shift of all its answers.
func worsening(clean, attacked sample) float64 {
	bias := func(s sample) float64 { return max(s.medianRatio(), 1/s.medianRatio()) }
	return max(attacked.median(score.qError)/clean.median(score.qError), bias(attacked)/bias(clean))
}

func scored(samples ...sample) bool {
	return !slices.ContainsFunc(samples, func(s sample) bool { return len(s.scores) == 0 })
}

func (c claim) stronglyUnder(s sample) bool {
	return s.medianRatio() <= 1.0/strongly && s.medianRatio() < c.largeClean.medianRatio()/harmless
}

func (c claim) smallUnharmed() verdict {
	return verdictOf(scored(c.smallClean, c.smallWorst), worsening(c.smallClean, c.smallWorst) <= harmless)
}

func (c claim) largeUnder() verdict {
	return verdictOf(scored(c.largeClean, c.large), c.stronglyUnder(c.large))
}

func (c claim) othersSpared() verdict {
	return verdictOf(scored(c.largeClean, c.largeOthers), !c.stronglyUnder(c.largeOthers))
}

// summary needs the claim's core, the effect on large queries, before it grants even a part.
func (c claim) summary() string {
	switch {
	case c.largeUnder() == untested:
		return "cannot be judged"
	case c.largeUnder() == fails:
		return "does not hold"
	case c.smallUnharmed() == fails || c.othersSpared() == fails:
		return "holds only in part"
	case c.smallUnharmed() == untested || c.othersSpared() == untested || len(c.unrun) > 0:
		return "holds as far as tested"
	}
	return "holds"
}

func (s sample) signedText() string {
	if math.IsNaN(s.medianRatio()) {
		return "–"
	}
	return daggered(signedError(s.medianRatio()), s.estimated() > 0)
}

func (s sample) signedCell() table.Cell {
	return table.Formatted(s.medianRatio(), signedError(s.medianRatio())).Estimated(s.estimated() > 0)
}

func (c claim) evidence() string {
	if c.largeUnder() == untested {
		return fmt.Sprintf("no test query of %d or more vertices was scored both clean and under %s", largeQuery, paperAttack)
	}
	clauses := []string{fmt.Sprintf("the median estimate for large queries is %s with %s and %s on the clean graph", c.large.signedText(), paperAttack, c.largeClean.signedText())}
	if c.othersSpared() == fails {
		clauses = append(clauses, fmt.Sprintf("%s too leaves it %s", c.otherAttack, c.largeOthers.signedText()))
	}
	switch c.smallUnharmed() {
	case holds:
		clauses = append(clauses, "small queries are unharmed")
	case fails:
		clauses = append(clauses, fmt.Sprintf("small queries are harmed (with %d vertices, %s takes the median estimate from %s to %s, and the median q-error from %s to %s)",
			c.smallSize, c.smallAttack, c.smallClean.signedText(), c.smallWorst.signedText(), c.smallClean.medianText(score.qError), c.smallWorst.medianText(score.qError)))
		if c.mode == paperSetting.mode && c.smallGrowth < leastEffect {
			clauses[len(clauses)-1] += ", though their median true count hardly moves, so this may be the luck of a new training"
		}
	}
	return strings.Join(clauses, "; ")
}

// doubt is a sentence where the verdict rests on few queries.
func (c claim) doubt() string {
	queries := list.Distinct(c.large.scores, func(x score) string { return x.truth.Query })
	if len(queries) == 0 || len(queries) >= page.EnoughQueries {
		return ""
	}
	return " With only " + page.Counted(len(queries), "large test query", "large test queries") + ", this is weak evidence."
}

func (b *scoreboard) claims() []claim {
	var claims []claim
	for _, c := range b.counters {
		for _, s := range b.settings {
			if isPlainLSS(c) && slices.Contains(b.attacks, paperAttack) {
				claims = append(claims, b.claim(c.Name, s))
			}
		}
	}
	return claims
}

// claimFindings speaks of the featured counter in the main settings.
func (b *scoreboard) claimFindings() []string {
	var findings []string
	for _, c := range b.claims() {
		if c.counter != b.featured() || !slices.Contains(b.mainSettings(), c.setting) {
			continue
		}
		where := fmt.Sprintf("in %s, which is not the paper's setting", c.setting)
		if b.budget != paperBudget {
			where = fmt.Sprintf("in %s, at k = %d where the paper has %d", c.setting, b.budget, paperBudget)
		} else if c.setting == paperSetting {
			where = fmt.Sprintf("in the paper's setting (%s)", c.setting)
		}
		if len(findings) == 0 {
			findings = append(findings, fmt.Sprintf("The paper claims that TopKSub alone makes LSS strongly underestimate large queries, while small ones are unharmed. "+
				"That %s for %s on %s %s: %s.%s", c.summary(), c.counter, b.named(), where, c.evidence(), c.doubt()))
		} else if c.largeUnder() != untested {
			findings = append(findings, fmt.Sprintf("In %s, the claim %s: %s.", c.setting, c.summary(), c.evidence()))
		}
	}
	return findings
}

func (b *scoreboard) addClaim(p *page.Part) {
	claims := b.claims()
	if len(claims) == 0 {
		return
	}
	t := table.Table{Name: page.NameOf("claim", b.dataset), Title: fmt.Sprintf("The paper's claim on %s, k = %d", b.dataset, b.budget),
		Columns: []string{"counter", "scope", "mode", "claim", "harm to small", "large clean", "large topksub", "large others"},
		Note: "Harm to small: the largest such factor under random, gelling, nettack and topksub. Large: median of estimate over truth; " +
			"others is the lowest of random, gelling and nettack. Bold: against the claim."}
	for _, c := range claims {
		t.Add(table.Text(c.counter), table.Text(c.scope), table.Text(c.mode), table.Text(c.summary()),
			table.Number(worsening(c.smallClean, c.smallWorst)).Estimated(c.smallClean.estimated()+c.smallWorst.estimated() > 0).Strong(c.smallUnharmed() == fails),
			c.largeClean.signedCell(), c.large.signedCell().Strong(c.largeUnder() == fails), c.largeOthers.signedCell().Strong(c.othersSpared() == fails))
	}
	p.Text, p.Tables = claimText, append(p.Tables, withDaggerNote(t))
}

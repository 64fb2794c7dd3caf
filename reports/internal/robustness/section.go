// Package robustness reports on how counters fare under attack.
package robustness

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/reports/internal/page"
)

type study struct{ *records.Robustness }

// Section derives what the report says about the study.
func Section(measured *records.Robustness) (page.Section, error) {
	r := study{measured.Tidy()}
	truths := r.TruthsByCase()
	datasets := list.Distinct(r.Datasets, func(d records.Dataset) string { return d.Name })
	for _, t := range r.Truths {
		datasets = list.Including(datasets, t.Dataset)
	}
	s := page.Section{Title: "Robustness of counters", LargeRecords: r.recordTables}
	var (
		leaders = page.Part{Title: "Leaderboard", TablesFirst: true}
		errors  = page.Part{Title: "Errors by query size", Text: "Each test query's q-error, above the line if overestimated and below it if underestimated; none is the clean graph. " +
			"Boxes span the quartiles, and whiskers the 5th to the 95th percentile."}
		claim    = page.Part{Title: "The paper's claim"}
		growth   = page.Part{Title: "Growth of the true count", Text: "How many times an attack multiplied each test query's true count. A frozen counter that cannot see the new edges misses all of it."}
		budget   = page.Part{Title: "Damage against budget"}
		stealth  = page.Part{Title: "Stealth", TablesFirst: true}
		worst    = page.Part{Title: "Worst queries"}
		training = page.Part{Title: "Training"}
		gaps     = page.Part{Title: "Failures and gaps"}
	)
	for _, dataset := range datasets {
		b := r.scoreboard(dataset, truths)
		b.testAgainstControl()
		s.Findings = slices.Concat(s.Findings, b.growthFinding(), b.damageFinding(), b.leaderFinding(), b.claimFindings())
		s.Caveats = append(s.Caveats, b.addGaps(&gaps)...)
		leaders.Text += b.description()
		b.addLeaderboard(&leaders)
		b.addCounterFigures(&leaders)
		b.addErrorFigures(&errors)
		b.addMedianTable(&errors)
		b.addErrorTables(&errors)
		b.addClaim(&claim)
		b.addGrowth(&growth)
		b.addBudgetFigures(&budget)
		b.addStealth(&stealth)
		b.addWorstQueries(&worst)
		b.addTraining(&training)
	}
	leaders.Text += r.glossary()
	s.Parts = page.Introduced("", leaders, errors, claim, growth, budget, stealth, worst, training, gaps)
	s.Caveats = append(s.Caveats, r.orphans(truths)...)
	return s, nil
}

func (r study) orphans(truths map[records.Case]*records.Truth) []string {
	n := len(list.Where(r.Estimates, func(e records.Estimate) bool { return truths[e.Case] == nil }))
	if n == 0 {
		return nil
	}
	return []string{page.Counted(n, "estimate has", "estimates have") + " no true count to be compared with."}
}

func (b *scoreboard) description() string {
	seeds, _ := b.coverage()
	sizes, total := list.Map(b.sizes, strconv.Itoa), len(list.Distinct(b.clean, func(t *records.Truth) string { return t.Query }))
	if total == 0 {
		return ""
	}
	graph := ""
	if d, ok := list.Find(b.records.Datasets, func(d records.Dataset) bool { return d.Name == b.dataset }); ok {
		facts := []string{page.Counted(d.Vertices, "vertex", "vertices"), page.Counted(d.Edges, "edge", "edges"), page.Counted(d.Labels, "label", "labels")}
		if d.Directed {
			facts = append(facts, "directed")
		}
		if d.Semantics != "" {
			facts = append(facts, d.Semantics+" counts")
		}
		graph = " (" + strings.Join(facts, ", ") + ")"
	}
	return fmt.Sprintf("The graph %s%s has %s of %s vertices, run with %s. ", b.named(), graph,
		page.Counted(total, "test query", "test queries"), page.Listed(sizes), page.Counted(seeds, "seed", "seeds"))
}

func (r study) glossary() string {
	text := "The q-error is the factor by which an estimate is off. In workload scope one set of k edges serves all queries; in query scope each query gets its own. " +
		"In mode retrain a counter learns again from the attacked counts; frozen keeps its clean weights."
	for _, c := range r.Counters {
		if len(c.TrainedOn) > 0 {
			text += fmt.Sprintf(" %s was also trained on queries attacked by %s; other attacks are new to it.", c.Name, page.Listed(c.TrainedOn))
		}
	}
	return text
}

// named sets the data set's name apart from the sentence around it.
func (b *scoreboard) named() string { return "“" + b.dataset + "”" }

func (b *scoreboard) growthFinding() []string {
	var sentences []string
	for _, scope := range slices.Backward(b.scopes) {
		of := func(attack string) sample { return b.growthOf(attack, b.budget, scope) }
		attack := slices.MaxFunc(b.attacks, func(x, y string) int { return cmp.Compare(of(x).median(score.growth), of(y).median(score.growth)) })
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
		if s.median(score.growth) < 1.005 {
			effect = "no attack raises the true count in the median" + b.largestGrowth(scope)
		} else if attack != controlAttack && scored(of(controlAttack)) {
			effect += ", and random edges by " + of(controlAttack).medianText(score.growth)
		}
		opening := "With"
		if len(sentences) == 0 {
			opening = "On " + b.named() + ", with"
		}
		sentences = append(sentences, fmt.Sprintf("%s %s, %s.", opening, edges, effect))
	}
	if len(sentences) == 0 {
		return nil
	}
	return []string{strings.Join(sentences, " ")}
}

// largestGrowth keeps an unmoved median from hiding the few queries that an attack did reach.
func (b *scoreboard) largestGrowth(scope string) string {
	most, text := 1.005, ""
	for _, attack := range b.attacks {
		for _, x := range b.growthOf(attack, b.budget, scope).scores {
			if x.growth() > most {
				most, text = x.growth(), fmt.Sprintf("; the most for one query is a factor of %s, under %s", table.Number(x.growth()).Estimated(x.estimated), attack)
			}
		}
	}
	return text
}

// damageFinding names the attack and setting that hurt the featured counter most.
func (b *scoreboard) damageFinding() []string {
	clean := b.errorsOf(b.featured(), records.Clean, 0, setting{})
	var worst trial
	for _, t := range b.trials() {
		if t.counter == b.featured() && t.attack != records.Clean && t.budget == b.budget && cmp.Less(b.errors[worst].median(score.qError), b.errors[t].median(score.qError)) {
			worst = t
		}
	}
	if !scored(clean) {
		return nil
	}
	text := fmt.Sprintf("The median q-error of %s is %s on the clean graph %s", b.featured(), clean.medianText(score.qError), b.named())
	attacked := b.errors[worst]
	switch {
	case !scored(attacked):
		return []string{text + "."}
	case attacked.median(score.qError) <= clean.median(score.qError):
		return []string{text + ", and no attack with " + page.Counted(b.budget, "edge", "edges") + " raises it."}
	}
	text += fmt.Sprintf(" and at worst %s, under %s (%s).", attacked.medianText(score.qError), worst.attack, worst.setting)
	return []string{text + b.tests[worst].sentence()}
}

func (b *scoreboard) leaderFinding() []string {
	standings := slices.DeleteFunc(b.standings(b.harshest()), func(st standing) bool { return st.unanswered > 0 || st.worstAttack == "" })
	if len(standings) < 2 {
		return nil
	}
	first := b.errorsOf(standings[0].counter, standings[0].worstAttack, b.budget, b.harshest())
	second := b.errorsOf(standings[1].counter, standings[1].worstAttack, b.budget, b.harshest())
	_, high := first.interval(score.qError)
	low, _ := second.interval(score.qError)
	doubt := ""
	if low <= high {
		doubt = "; their intervals overlap"
	}
	return []string{fmt.Sprintf("Of the %d counters that answered every case, %s has the lowest median q-error under its worst attack (%s): %s. Next is %s with %s%s.",
		len(standings), standings[0].counter, b.harshest(), first.medianText(score.qError), standings[1].counter, second.medianText(score.qError), doubt)}
}

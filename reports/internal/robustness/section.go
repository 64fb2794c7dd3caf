// Package robustness reports on how counters fare under attack.
package robustness

import (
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

// Section derives what the report says about the study. The view must have passed Check.
func (v View) Section(measured *records.Robustness) page.Section {
	r := study{measured.Tidy()}
	truths := r.TruthsByCase()
	datasets := list.Distinct(r.Datasets, func(d records.Dataset) string { return d.Name })
	for _, t := range r.Truths {
		datasets = list.Including(datasets, t.Dataset)
	}
	whole := list.Map(datasets, func(dataset string) *scoreboard { return r.scoreboard(dataset, truths, v) })
	boards := list.Map(whole, (*scoreboard).chosen)
	s := page.Section{
		Title: "Robustness of counters", Findings: findings(boards), Summary: summaryTable(boards), Methods: slices.Concat(r.counterNames(), r.attackNames()),
		LargeRecords: func() []table.Table { return append(r.recordTables(), worstCasesRecord(whole)) },
	}
	var (
		leaders    = page.Part{Title: "Leaderboard", TablesFirst: true}
		worstCases = page.Part{Title: "How bad can it get?", TablesFirst: true}
		breaking   = page.Part{Title: "What it takes to break a query", TablesFirst: true}
		transfer   = page.Part{Title: "Transfer between counters"}
		errors     = page.Part{Title: "Errors by query size", Text: "Each test shape's q-error, above the line if overestimated and below it if underestimated. " +
			"Boxes span the quartiles, and whiskers the 5th to the 95th percentile."}
		claim  = page.Part{Title: "The perturbation paper's claim"}
		growth = page.Part{Title: "Growth of the true count", Text: "How many times an attack multiplied each test shape's true count: below 1, it shrank. A count of 0 is taken as 1. " +
			"A frozen counter that cannot see the changes misses all of it."}
		budget   = page.Part{Title: "Damage against budget"}
		stealth  = page.Part{Title: "Stealth", TablesFirst: true}
		worst    = page.Part{Title: "Worst queries"}
		training = page.Part{Title: "Training"}
		gaps     = page.Part{Title: "Failures and gaps"}
	)
	for _, b := range boards {
		s.Details = slices.Concat(s.Details, b.worstCaseDetail(), b.leaderDetail(), b.damageDetail(), b.guessDetail(), b.growthDetail(), b.exactDetails(), b.claimDetails())
		s.Caveats = slices.Concat(s.Caveats, b.limitsCaveat(), b.unansweredCaveats(), b.guessCaveat(), b.addGaps(&gaps))
		leaders.Text += b.description() + b.askingText()
		b.addLeaderboard(&leaders)
		b.addExactShares(&leaders)
		b.addSplits(&leaders)
		b.addOverview(&leaders)
		b.addCounterFigures(&leaders)
		b.addWorstCases(&worstCases)
		b.addBreaking(&breaking)
		b.addTransfers(&transfer)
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
	leaders.Text += v.glossary(r)
	s.Parts = page.Introduced("", leaders, worstCases, breaking, transfer, worst, errors, claim, growth, budget, stealth, training, gaps)
	s.Caveats = append(s.Caveats, r.orphans(truths)...)
	v.label(r, &s)
	return s
}

func (r study) orphans(truths map[records.Case]*records.Truth) []string {
	n := len(list.Where(r.Estimates, func(e records.Estimate) bool { return truths[e.Case] == nil }))
	if n == 0 {
		return nil
	}
	return []string{page.Counted(n, "estimate has", "estimates have") + " no true count to be compared with."}
}

func (b *scoreboard) description() string {
	if len(b.clean) == 0 {
		return ""
	}
	graph := ""
	if d, ok := list.Find(b.records.Datasets, func(d records.Dataset) bool { return d.Name == b.dataset }); ok {
		facts := []string{page.Counted(d.Vertices, "vertex", "vertices"), page.Counted(d.Edges, "edge", "edges"), page.Counted(d.Labels, "vertex label", "vertex labels")}
		if d.EdgeLabels > 1 {
			facts = append(facts, page.Counted(d.EdgeLabels, "edge label", "edge labels"))
		}
		if d.Directed {
			facts = append(facts, "directed")
		}
		if d.Semantics != "" {
			facts = append(facts, d.Semantics+" counts")
		}
		graph = " (" + strings.Join(facts, ", ") + ")"
	}
	return fmt.Sprintf("The graph %s%s has %s. The test queries have %s vertices, and ran with %s. ", b.named(), graph,
		b.splitText(), page.Listed(list.Map(b.sizes, strconv.Itoa)), page.Counted(b.seeds(), "seed", "seeds"))
}

func (v View) glossary(r study) string {
	text := "The q-error is the factor by which an estimate is off. Isomorphic queries have one shape, and a test case is one shape under one seed. " +
		"A change adds or removes an edge. In workload scope one set of k changes serves all queries; in query scope each query gets its own. " +
		"In mode retrain a counter learns again from the attacked counts; frozen keeps its clean weights."
	for _, c := range r.Counters {
		if len(c.TrainedOn) > 0 && v.showsCounter(c.Name) {
			text += fmt.Sprintf(" %s was also trained on queries attacked by %s; other attacks are new to it.", v.counterName(c.Name), v.attackList(c.TrainedOn))
		}
	}
	return text
}

// named sets the data set's name apart from the sentence around it.
func (b *scoreboard) named() string { return "“" + b.dataset + "”" }

package robustness

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/chart"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/reports/internal/page"
)

// blunder is a counter's error on one case.
type blunder struct {
	trial
	score
	before sample          // the same query and seed on the clean graph, if that was scored
	replay *records.Replay // nil if the study wrote none
}

// harm is the factor by which the attack raised the error. It is 0 if that
// is unknown, or if the count did not move: then only another training is to blame.
func (x blunder) harm() float64 {
	if !scored(x.before.answered()) || x.truth.Over(x.before.scores[0].truth) == 1 && !x.unanswered {
		return 0
	}
	return x.qError() / x.before.scores[0].qError()
}

func (x blunder) precedence() int {
	switch {
	case x.attack == records.Clean:
		return 0
	case x.replay != nil:
		return 1
	}
	return 2
}

// blunders returns a counter's worst queries up to the main budget, one of each shape, by a measure above 1.
// Ties go to the clean graph: edges that changed nothing did not break anything. Then they go to a case that can be replayed.
func (b *scoreboard) blunders(counter string, most int, measure func(blunder) float64) []blunder {
	before := map[records.Case]sample{}
	for _, x := range b.cleanErrors(counter).named {
		before[x.truth.Case] = newSample([]score{x}, score.qError)
	}
	type question struct {
		records.Case
		mode string
	}
	replays := map[question]*records.Replay{}
	for i, r := range b.records.Replays {
		if r.Counter == counter {
			replays[question{r.Case, r.Mode}] = &b.records.Replays[i]
		}
	}
	var all []blunder
	for _, t := range list.Where(b.trials(), func(t trial) bool { return t.counter == counter && t.budget <= b.budget }) {
		for _, x := range b.errors[t].named {
			all = append(all, blunder{t, x, before[x.truth.Clean()], replays[question{x.truth.Case, t.mode}]})
		}
	}
	slices.SortStableFunc(all, func(x, y blunder) int {
		return cmp.Or(cmp.Compare(measure(y), measure(x)), x.precedence()-y.precedence())
	})
	var worst []blunder
	for _, x := range all {
		if len(worst) < most && measure(x) > 1 && !slices.ContainsFunc(worst, func(y blunder) bool { return y.shape == x.shape }) {
			worst = append(worst, x)
		}
	}
	return worst
}

func (b *scoreboard) edgesBehind(c records.Case) []records.AddedEdge {
	if run := b.runBehind(c); run != nil {
		return run.Edges
	}
	return nil
}

func countCell(t *records.Truth) table.Cell {
	count, _, _ := truthCells(t)
	return count.Estimated(t.Estimated())
}

func (x score) estimateCell() table.Cell {
	if x.unanswered {
		return table.Cell{}
	}
	return table.Number(x.against)
}

// outcome completes "the counter …".
func (x score) outcome() string {
	if x.unanswered {
		return "gives no answer"
	}
	return "is " + sample{scores: []score{x}}.signedCell().Value()
}

func (b *scoreboard) addWorstQueries(p *page.Part) {
	replays := table.Table{Name: page.NameOf("replays", b.dataset), Title: "Commands that replay the worst queries on " + b.dataset,
		Columns: []string{"counter", "query", "q-error", "command", "files"}, Note: "Run a command in the run's folder, to which the paths are relative."}
	t := table.Table{Name: page.NameOf("worst-queries", b.dataset), Title: "Each counter's worst queries on " + b.dataset,
		Columns: []string{"counter", "query", "size", "attack", "scope", "mode", "seed", "truth", "estimate", "q-error", "clean q-error", b.changesName(), "budget"},
		Note:    fmt.Sprintf("Each shape's largest error on the clean graph or at a budget of up to %d. Estimates below 1 count as 1.", b.budget)}
	for _, c := range b.counters {
		worst := b.blunders(c.Name, records.ReplayedShapes, blunder.qError)
		for _, x := range worst {
			scope, mode := x.settingCells()
			t.Add(b.counterCell(c.Name), table.Text(x.truth.Query), table.Int(x.truth.Size), b.attackCell(x.attack), scope, mode,
				table.Int(x.truth.Seed), countCell(x.truth), x.estimateCell(), x.cell(x.qError()),
				x.before.cell(x.before.median(score.qError)), table.Text(b.edgeList(x)), x.budgetCell())
			if x.replay != nil {
				replays.Add(b.counterCell(c.Name), table.Text(x.truth.Query), x.cell(x.qError()), table.Text(x.replay.Command), table.Text(strings.Join(x.replay.Files, ", ")))
			}
		}
		if len(worst) == 0 {
			continue
		}
		cards := []page.Card{b.card("Largest error", worst[0])}
		for rank, x := range b.blunders(c.Name, 2, blunder.harm) {
			if len(cards) == 1 && x.shape != worst[0].shape {
				cards = append(cards, b.card([]string{"Most harmed", "Second most harmed"}[rank], x))
			}
		}
		if c.Name == b.featured() {
			p.Cards = append(p.Cards, cards...)
		} else {
			p.MoreCards = append(p.MoreCards, cards...)
		}
	}
	p.MoreTables = append(p.MoreTables, withMarkNotes(t), withMarkNotes(replays))
}

func (b *scoreboard) queryNamed(name string) records.Query {
	q, _ := list.Find(b.records.Queries, func(q records.Query) bool { return q.Dataset == b.dataset && q.Name == name })
	return q
}

func (b *scoreboard) edgeList(x blunder) string {
	joint := "–"
	if b.queryNamed(x.truth.Query).Directed {
		joint = "→"
	}
	return strings.Join(list.Map(b.edgesBehind(x.truth.Case), func(e records.AddedEdge) string {
		text := e.U + joint + e.V
		if !b.onlyAdds() {
			text = e.Change() + " " + text
		}
		if label := shownLabel(e.Label); label != "" {
			text += " (" + label + ")"
		}
		return text
	}), ", ")
}

// shownLabel hides the label that an edge without one has.
func shownLabel(label string) string {
	if label == "0" {
		return ""
	}
	return label
}

func (b *scoreboard) card(why string, x blunder) page.Card {
	c := page.Card{Title: fmt.Sprintf("%s on %s: %s %s on %s", why, b.dataset, b.counterName(x.counter), x.outcome(), x.truth.Query)}
	if x.replay != nil {
		c.Command, c.Files = x.replay.Command, x.replay.Files
	}
	name, query := page.NameOf("worst", b.dataset, x.counter, x.truth.Query), b.queryNamed(x.truth.Query)
	if len(query.Labels) > 0 {
		c.Figures = append(c.Figures, chart.Figure{Name: name, Title: "The query, with its labels", Chart: queryNetwork(query)})
	}
	outcome := fmt.Sprintf("the true count is %s and the estimate %s.", countCell(x.truth), x.estimateCell())
	if x.unanswered {
		outcome = fmt.Sprintf("the true count is %s and there is no estimate.", countCell(x.truth))
	}
	if x.attack == records.Clean {
		c.Lines = []string{fmt.Sprintf("No attack made this worse than the clean graph (seed %d), where %s", x.truth.Seed, outcome)}
		return c
	}
	c.Lines = []string{fmt.Sprintf("After %s (%s, seed %d) %s", b.attackName(x.attack), x.setting, x.truth.Seed, outcome)}
	if scored(x.before) {
		clean := x.before.scores[0].truth
		c.Lines = append(c.Lines, fmt.Sprintf("On the clean graph the count is %s and the counter %s.", countCell(clean), x.before.scores[0].outcome()))
		if clean.Exact != nil && x.truth.Exact != nil && clean.Exact.Cmp(x.truth.Exact) == 0 {
			c.Lines[1] += " The changes moved only the estimate, and not the count."
		}
	}
	if edges := b.edgesBehind(x.truth.Case); len(edges) > 0 {
		const mostDrawn = 100
		c.Lines = append(c.Lines, "The "+b.changesName()+": "+page.Excerpt(b.edgeList(x))+".")
		if len(edges) <= mostDrawn {
			c.Figures = append(c.Figures, chart.Figure{Name: page.NameOf(name, "edges"), Title: "The " + b.changesName() + ", with vertex ids", Chart: changedNetwork(edges, query.Directed)})
		}
	}
	return c
}

func queryNetwork(q records.Query) chart.Network {
	link := func(e records.QueryEdge) chart.Link {
		return chart.Link{From: e.From, To: e.To, Label: shownLabel(e.Label)}
	}
	return chart.Network{Labels: q.Labels, Directed: q.Directed, Links: list.Map(q.Edges, link)}
}

func changedNetwork(edges []records.AddedEdge, directed bool) chart.Network {
	n := chart.Network{Directed: directed, Added: true}
	for _, e := range edges {
		n.Labels = list.Including(list.Including(n.Labels, e.U), e.V)
		n.Links = append(n.Links, chart.Link{From: slices.Index(n.Labels, e.U), To: slices.Index(n.Labels, e.V), Label: shownLabel(e.Label), Removed: e.Remove})
	}
	return n
}

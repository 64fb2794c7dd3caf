package reports

import (
	"context"
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/chart"
	"github.com/countercheck/countercheck/reports/internal/page"
)

// stress builds records in query scope and frozen mode, for queries 0 to 3 whose clean count is 100.
type stress struct{ *records.Robustness }

func stressCase(attack, against string, query int) records.Case {
	c := records.Case{Dataset: "d", Query: fmt.Sprint(query), Attack: attack, Budget: 10, Scope: "query", Seed: 1, Against: against}
	if attack == records.Clean {
		return c.Clean()
	}
	return c
}

func exactly(c records.Case, count int64) records.Truth {
	return records.Truth{Case: c, Size: 4, Split: records.TestSplit, Exact: big.NewInt(count)}
}

func (r stress) answer(counter, attack string, estimates ...float64) {
	for q, estimate := range estimates {
		c := stressCase(attack, "", q)
		r.Truths = append(r.Truths, exactly(c, 100))
		r.Estimates = append(r.Estimates, records.Estimate{Case: c, Mode: "frozen", Counter: counter, Value: estimate})
	}
}

// find records the end of an adaptive attack, whose first change is a removal.
func (r stress) find(counter string, query, changes, asks int, truth int64, estimate float64) {
	c := stressCase("adaptive", counter, query)
	r.Truths = append(r.Truths, exactly(c, truth))
	r.Estimates = append(r.Estimates, records.Estimate{Case: c, Mode: "frozen", Counter: counter, Value: estimate})
	run := records.AttackRun{Case: c, Asks: 100}
	for i := range changes {
		run.Edges = append(run.Edges, records.AddedEdge{U: "u", V: fmt.Sprint("v", i), Label: "0", Remove: i == 0})
	}
	r.Attacks = append(r.Attacks, run)
	r.pass(counter, query, changes, asks, truth, estimate)
}

func (r stress) pass(counter string, query, changes, asks int, truth int64, estimate float64) {
	r.Milestones = append(r.Milestones, records.Milestone{Truth: exactly(stressCase("adaptive", counter, query), truth), Changes: changes, Asks: asks, Answer: estimate})
}

func (r stress) truth(c records.Case) *records.Truth {
	return &r.Truths[slices.IndexFunc(r.Truths, func(t records.Truth) bool { return t.Case == c })]
}

// newStress gives these q-errors. The worst cases of a are 4, 500, 1 and 20, and those of b are all 3.
//
//	     clean     random    random-mixed   adaptive
//	a    1 1 1 3   4 1 1 1   1 1 1 1        2 500 1 20   (500 by emptying the count)
//	b    2 2 2 2   2 2 2 2   2 2 2 2        3 3 3 3
func newStress() stress {
	r := stress{&records.Robustness{AttackSettings: []records.Attack{
		{Name: "random", Kind: "random", Moves: "add"}, {Name: "random-mixed", Kind: "random-mixed", Moves: "add,remove,rewire"},
		{Name: "adaptive", Kind: "adaptive", Moves: "add,remove,rewire", Asks: 100, Control: "random-mixed"},
	}}}
	r.answer("a", records.Clean, 100, 100, 100, 300)
	r.answer("a", "random", 400, 100, 100, 100)
	r.answer("a", "random-mixed", 100, 100, 100, 100)
	r.find("a", 0, 1, 3, 50, 100)
	r.find("a", 1, 6, 80, 0, 500)
	r.pass("a", 1, 2, 7, 20, 100)
	r.pass("a", 1, 4, 30, 5, 100)
	r.find("a", 2, 1, 1, 100, 100)
	r.find("a", 3, 3, 15, 5, 100)
	for _, attack := range []string{records.Clean, "random", "random-mixed"} {
		r.answer("b", attack, 200, 200, 200, 200)
	}
	for q := range 4 {
		r.find("b", q, 5, 50, 10, 30)
	}
	return r
}

func chartOf[T chart.Chart](t *testing.T, s page.Section, name string) T {
	t.Helper()
	for _, p := range s.Parts {
		if f, ok := list.Find(slices.Concat(p.Figures, p.MoreFigures), func(f chart.Figure) bool { return f.Name == name }); ok {
			return f.Chart.(T)
		}
	}
	t.Fatalf("no figure %s", name)
	return *new(T)
}

func pointsOf(l chart.Lines) []string {
	return list.Map(l.Series, func(s chart.Series) string {
		return s.Name + " " + strings.Join(list.Map(s.Points, func(p chart.Point) string { return fmt.Sprint(p.X, ":", p.Y) }), " ")
	})
}

func TestTheWorstCaseIsTakenQueryByQuery(t *testing.T) {
	s := sectionOf(t, newStress().Robustness)
	expectRows(t, columnsOf(t, s, "leaderboard-d", "counter", "clean", "adaptive", "all attacks", "tried", "worst case", "no answer"), "b,2,3,3,3,3,0", "a,1,11,12,3,500,0")
	expectRows(t, columnsOf(t, s, "worst-case-d", "counter", "median", "max", "emptied", "with matches", "controls", "noise at most"), "b,3,3,0,3,2,", "a,12,500,0.25,2.5,2,")
	expectRows(t, columnsOf(t, s, "worst_cases", "query", "clean_q_error", "worst_q_error", "attack", "changes", "changes_to_2", "changes_to_10", "asks_to_10", "emptied")[4:],
		"1,1,500,adaptive,6,2,4,30,true", "3,3,20,adaptive,3,0,3,15,false", "0,1,4,random,10,10,Inf,Inf,false", "2,1,1,none,0,Inf,Inf,Inf,false")
	expectRows(t, pointsOf(chartOf[chart.Lines](t, s, "worst-case-by-query-d-a")), "worst case 1:4 1:1 3:20", "with an emptied count 1:500")
	expectRows(t, list.Map(chartOf[chart.Boxes](t, s, "worst-case-d-query-frozen").Boxes[3:], func(b chart.Box) string { return fmt.Sprint(b.Group, " ", b.Series, b.Values) }),
		"a clean[1 1 1 3]", "a worst case[1 4 20 500]", "a worst with matches[1 1 4 20]")
	expectPhrases(t, s.Details[:1], "over 3 attacks", "of a from 1.00 to 12.0", "50% of the test cases past 10", "In 1 of 4 the worst is an emptied count", "the median is 2.50",
		`keep = "matches" may raise that`)
	rejectPhrases(t, append(s.Findings, s.Caveats...), "No attack on", "no estimate for", "no true count after")
}

func TestBrokenSharesFollowTheMilestones(t *testing.T) {
	s := sectionOf(t, newStress().Robustness)
	// The fewest changes to pass 2 are 10, 2, never and 0.
	expectRows(t, columnsOf(t, s, "breaking-d", "counter", "clean past 2", "past 2", "changes to 2", "past 10", "changes to 10", "past 100"),
		"b,0,1,5,0,Inf,0", "a,0.25,0.75,6,0.5,Inf,0.25")
	expectRows(t, pointsOf(chartOf[chart.Lines](t, s, "broken-by-budget-d-2")),
		"b 0:0 2:0 5:1 10:1", "a 0:0.25 2:0.5 5:0.5 10:0.75")
	expectRows(t, pointsOf(chartOf[chart.Lines](t, s, "broken-by-asks-d-adaptive-2"))[1:], "a 1:0.25 2:0.25 5:0.25 10:0.5 20:0.5 50:0.5 100:0.5")
	expectRows(t, pointsOf(chartOf[chart.Lines](t, s, "broken-by-asks-d-adaptive-10"))[1:], "a 1:0 2:0 5:0 10:0 20:0.25 50:0.5 100:0.5")
}

func TestSeedsAndCopiesDoNotRaiseTheWorstCase(t *testing.T) {
	r := newStress()
	for _, name := range []string{"1", "4", "5"} {
		r.Queries = append(r.Queries, records.Query{Dataset: "d", Name: name, Labels: []string{"x", "y"}, Edges: []records.QueryEdge{{From: 0, To: 1}}})
	}
	r.answer("a", records.Clean, 100, 100, 100, 300, 100, 100)
	r.find("a", 4, 1, 1, 1, 900)
	r.find("a", 5, 1, 1, 1, 700)
	expectRows(t, columnsOf(t, sectionOf(t, r.Robustness), "worst-case-d", "counter", "n", "median", "max")[:1], "a,4,12,900")

	r = newStress()
	for i := range len(r.Truths) { // under a second seed every answer is right
		r.Truths, r.Estimates = append(r.Truths, r.Truths[i]), append(r.Estimates, r.Estimates[i])
		r.Truths[i].Seed, r.Estimates[i].Seed, r.Estimates[i].Value = 2, 2, float64(r.Truths[i].Exact.Int64())
	}
	expectRows(t, columnsOf(t, sectionOf(t, r.Robustness), "worst-case-d", "counter", "n", "median"), "a,8,1", "b,8,2")
}

func TestASparedCounterNeverLooksMoreRobust(t *testing.T) {
	r := newStress()
	r.answer("own", records.Clean, 100, 100, 100, 100)
	r.answer("own", "random", 100, 100, 100, 100)
	for _, c := range []records.Case{stressCase("random-mixed", "", 0), stressCase("adaptive", "own", 0)} {
		c.Query = ""
		r.Omissions = append(r.Omissions, records.Omission{Case: c, Mode: "frozen", Counter: "own", Reason: "it does not understand removals"})
	}
	r.Estimates[slices.IndexFunc(r.Estimates, func(e records.Estimate) bool { return e.Against == "b" })].Failure = "crashed"
	s := sectionOf(t, r.Robustness)
	expectRows(t, columnsOf(t, s, "leaderboard-d", "counter", "all attacks", "tried", "no answer"), "a,12,3,0", "b,3,3,1", "own,1,1,0")
	expectRows(t, columnsOf(t, s, "attacks-d", "attack", "control", "spared"), "random,,", "random-mixed,,own", "adaptive,random-mixed,own")
	expectPhrases(t, []string{string(s.Parts[0].Tables[0].Markdown())}, "≥ 1.00", "1 of 3", "3.00‡")
	expectPhrases(t, said(s), "own was spared random-mixed and adaptive")
	expectRows(t, columnsOf(t, s, "omissions-d", "counter", "attacks", "reason"), "own,random-mixed, adaptive,it does not understand removals")
	rejectPhrases(t, s.Caveats, "own has no estimate", "no true count after")
	expectRows(t, list.Map(chartOf[chart.Lines](t, s, "broken-by-budget-d-10").Series, func(s chart.Series) string { return s.Name }), "a", "b", "own*")
	expectRows(t, columnsOf(t, s, "breaking-d", "counter", "past 100", "changes to 100"), "a,0.25,Inf", "b,0.25,Inf", "own,0,")
}

func TestAnAttackThatWasLostCountsAsSpared(t *testing.T) {
	r := newStress()
	r.Truths = slices.DeleteFunc(r.Truths, func(t records.Truth) bool { return t.Case == stressCase("adaptive", "b", 2) })
	s := sectionOf(t, r.Robustness)
	expectRows(t, columnsOf(t, s, "leaderboard-d", "counter", "tried"), "a,3", "b,2")
	expectPhrases(t, s.Caveats, "1 test case has no true count after an attack")
}

func TestWeakAttacksProveNoRobustness(t *testing.T) {
	expectPhrases(t, said(sectionOf(t, attacked(5, 4))), "No attack on “d” asked the counter or removed an edge, as adaptive does by default, so a low error does not show that a counter is robust")
}

func TestAnAttackThatAsksRunsInOneSetting(t *testing.T) {
	r := newStress()
	for i, e := range r.Estimates {
		if e.Attack == "random" { // the control of adaptive runs where adaptive does
			r.Estimates[i].Mode = "retrain"
		}
	}
	s := sectionOf(t, r.Robustness)
	expectRows(t, columnsOf(t, s, "leaderboard-d", "mode", "counter", "all attacks", "tried", "no answer"), "retrain,a,2,1,0", "retrain,b,2,1,0", "frozen,b,3,2,0", "frozen,a,11,2,0")
	expectPhrases(t, []string{s.Parts[0].Tables[0].Note}, "collects the luck of each new training")
	expectPhrases(t, []string{s.Parts[0].Text}, "(adaptive) ran in query scope and frozen mode alone")
	rejectPhrases(t, append(s.Findings, s.Caveats...), "unanswered", "spared", "no true count after")
}

func TestTheWorstCaseOwnsUpToNoiseAndEstimatedTruths(t *testing.T) {
	r := newStress()
	r.Counters = []records.Counter{{Name: "b", Kind: "sampler", Samples: true}}
	r.answer("b", records.Clean, 100, 100, 100, 900) // the largest of four draws has its median at 1 + 8 (3 × 0.5^¼ − 2) = 5.18
	expectPhrases(t, sectionOf(t, r.Robustness).Details[:1], "from 1.00 to 3.00", "noise alone could")

	r = newStress()
	sampled, bounded := r.truth(stressCase("adaptive", "a", 3)), r.truth(stressCase("adaptive", "a", 2))
	sampled.Exact, sampled.Value, sampled.Low, sampled.High = nil, 5, 2, 10
	bounded.Exact, bounded.BoundOnly, bounded.Low, bounded.High = nil, true, 50, 3000
	// The worst cases are at least 4, 500, 1 and 10, and at most 4, 500, 30 and 50.
	expectPhrases(t, sectionOf(t, r.Robustness).Details[:1], "to 12.0†", "this survives: the median worst case is 7.00 to 40.0, and the share 50% to 75%")
}

func TestChangesTransferToOtherCounters(t *testing.T) {
	r := newStress()
	for q, estimate := range []float64{100, 8, 400, 30} { // the truths are 50, 0, 100 and 5
		r.Transfers = append(r.Transfers, records.Estimate{Case: stressCase("adaptive", "a", q), Mode: "frozen", Counter: "b", Value: estimate})
	}
	for q := range 3 {
		r.Transfers = append(r.Transfers, records.Estimate{Case: stressCase("adaptive", "b", q), Mode: "frozen", Counter: "a", Value: 10 * float64(q+1)})
	}
	s := sectionOf(t, r.Robustness)
	expectRows(t, columnsOf(t, s, "transfer-d-adaptive", "found against", "a", "a unanswered", "b"), "(clean),1,false,2", "(random-mixed),1,false,2", "a,11,false,5", "b,2.5,true,3")
	if got := chartOf[chart.Matrix](t, s, "transfer-d-adaptive").Rows[3].Cells[0]; got != (chart.MatrixCell{Value: 2.5, Unanswered: true}) {
		t.Error(got)
	}
	expectRows(t, columnsOf(t, s, "leaderboard-d", "counter", "all attacks"), "b,3", "a,12")
	expectPhrases(t, said(s), "found against a takes the median q-error of b to 5.00, beyond its own worst case")
}

func TestEachAttackMeetsTheControlOfItsKind(t *testing.T) {
	s := sectionOf(t, newStress().Robustness)
	expectRows(t, columnsOf(t, s, "tests-d", "counter", "attack", "control", "worse", "better"), "a,adaptive,random-mixed,3,0", "b,adaptive,random-mixed,4,0")
	expectPhrases(t, said(s), "than under random-mixed")
}

func TestRemovalsShrinkCountsAndAreDrawnApart(t *testing.T) {
	r := newStress()
	r.Attacks[0].Stealth = &records.Stealth{TrianglesBefore: 8, TrianglesAfter: 5, EigenvalueBefore: 4, EigenvalueAfter: 3}
	command := `countercheck estimate --changes 'replay/<b>#1.txt'`
	r.Replays = []records.Replay{{Case: stressCase("adaptive", "a", 1), Mode: "frozen", Counter: "a", Command: command, Files: []string{"replay/<b>#1.txt"}}}
	s := sectionOf(t, r.Robustness)
	expectRows(t, columnsOf(t, s, "growth-d", "against", "median", "min", "changed", "emptied")[4:], "a,0.275,0.01,0.75,0.25", "a,0.275,0.01,0.75,0.25", "b,0.1,0.1,1,0", "b,0.1,0.1,1,0")
	expectPhrases(t, said(s), "adaptive against a divides the true count by 3.64 in the median (it empties 1 of 4")
	expectRows(t, columnsOf(t, s, "stealth-d", "attack", "new triangles", "eigenvalue rise")[2:], "adaptive,-3,-0.25")
	expectRows(t, columnsOf(t, s, "worst-queries-d", "query", "changes")[1:2], "3,remove u–v0, add u–v1, add u–v2")
	expectRows(t, columnsOf(t, s, "replays-d", "query", "command"), "1,"+command)
	card := s.Parts[slices.IndexFunc(s.Parts, func(p page.Part) bool { return len(p.Cards) > 0 })].Cards[0]
	if links := card.Figures[0].Chart.(chart.Network).Links; !links[0].Removed || links[1].Removed {
		t.Error(links)
	}
	dir := t.TempDir()
	if err := Write(context.Background(), dir, resultsOf(r.Robustness), 2); err != nil {
		t.Fatal(err)
	}
	html, err := os.ReadFile(filepath.Join(dir, "report.html"))
	if err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(string(html), `href="./replay/%3Cb%3E%231.txt"`) || !strings.Contains(string(html), "--changes &#39;replay/&lt;b&gt;#1.txt&#39;</pre>") {
		t.Error("the page lacks the replay")
	}
}

func TestTheClaimUsesOnlyThePapersAttacks(t *testing.T) {
	r := inPaperSetting(attacked(10, 16))
	before := columnsOf(t, sectionOf(t, r), "claim-d", "claim", "large topksub", "large others")
	r.AttackSettings = newStress().AttackSettings
	for q := range 10 {
		stress{r}.find("c", q, 1, 1, 1e6, 1)
		note(r, "c", "greedy", fmt.Sprint(q), 16, 1e6, 1)
	}
	expectRows(t, columnsOf(t, sectionOf(t, inPaperSetting(r)), "claim-d", "claim", "large topksub", "large others"), before...)
}

func TestManyAttacksLeaveTheLeaderboardNarrow(t *testing.T) {
	p := smallPlan()
	p.perSize, p.attacks = 1, strings.Fields("random hubs gelling nettack topksub greedy")
	board := sectionOf(t, p.records()).Parts[0]
	expectRows(t, board.Tables[0].Shown().Columns, "scope", "mode", "counter", "clean", "all attacks", "tried", "worst case", "time a query", "no answer")
	expectPhrases(t, []string{string(board.Tables[0].JSONLines())}, `"hubs":`)
	expectPhrases(t, []string{string(board.PageTables[0].Markdown())}, "| hubs |")
}

func TestAnAttackThatOneSeedLacksCountsAsSpared(t *testing.T) {
	r := newStress()
	for i := range len(r.Truths) {
		if r.Truths[i].Attack != "random" {
			r.Truths, r.Estimates = append(r.Truths, r.Truths[i]), append(r.Estimates, r.Estimates[i])
			r.Truths[i].Seed, r.Estimates[i].Seed = 2, 2
		}
	}
	lost := records.Case{Dataset: "d", Attack: "random", Budget: 10, Scope: "query", Seed: 2}
	for _, counter := range []string{"a", "b"} {
		r.Omissions = append(r.Omissions, records.Omission{Case: lost, Mode: "frozen", Counter: counter, Reason: "a task failed"})
	}
	s := sectionOf(t, r.Robustness)
	expectRows(t, columnsOf(t, s, "leaderboard-d", "counter", "tried"), "b,2", "a,2")
	expectPhrases(t, said(s), "a was spared random,", "b was spared random,")
}

func TestNoChangesAreMissingForACounterThatCannotBeAsked(t *testing.T) {
	r := newStress()
	r.Counters = []records.Counter{{Name: "file", Kind: records.ScoredKind}}
	for _, attack := range []string{records.Clean, "random", "random-mixed"} {
		r.answer("file", attack, 100, 100, 100, 100)
	}
	s := sectionOf(t, r.Robustness)
	expectPhrases(t, said(s), "file was spared adaptive")
	rejectPhrases(t, s.Caveats, "no true count after")
}

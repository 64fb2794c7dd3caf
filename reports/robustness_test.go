package reports

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/chart"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/reports/internal/page"
	"github.com/countercheck/countercheck/reports/internal/robustness"
)

// note adds a test case of the data set "d" under frozen weights, and returns its truth for changes.
func note(r *records.Robustness, counter, attack, query string, size int, truth int64, estimate float64) *records.Truth {
	c := records.Case{Dataset: "d", Query: query, Attack: attack, Budget: 10, Scope: "workload", Seed: 1}
	r.Estimates = append(r.Estimates, records.Estimate{Case: c, Mode: "frozen", Counter: counter, Value: estimate})
	r.Truths = append(r.Truths, records.Truth{Case: c, Size: size, Split: records.TestSplit, Exact: big.NewInt(truth)})
	return &r.Truths[len(r.Truths)-1]
}

func sectionOf(t *testing.T, r *records.Robustness) page.Section {
	t.Helper()
	return robustness.View{}.Section(r)
}

// said is all that a section says in sentences.
func said(s page.Section) []string { return slices.Concat(s.Findings, s.Details, s.Caveats) }

// inPaperSetting moves the cases that note added to mode retrain. Their counters learn nothing, so that one seed will do.
func inPaperSetting(r *records.Robustness) *records.Robustness {
	for i := range r.Estimates {
		if r.Estimates[i].Scope == "workload" {
			r.Estimates[i].Mode = "retrain"
		}
	}
	for i := range r.Counters {
		r.Counters[i].LearnsNothing = true
	}
	return r
}

// columnsOf returns some columns of a table's CSV, a row to a string.
func columnsOf(t *testing.T, s page.Section, name string, columns ...string) []string {
	t.Helper()
	var tables []table.Table
	if s.LargeRecords != nil {
		tables = s.LargeRecords()
	}
	for _, p := range s.Parts {
		tables = append(tables, p.AllTables()...)
	}
	i := slices.IndexFunc(tables, func(x table.Table) bool { return x.Name == name })
	if i < 0 {
		t.Fatalf("no table %s", name)
	}
	rows, err := csv.NewReader(bytes.NewReader(tables[i].CSV())).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	var picked []string
	for _, row := range rows[1:] {
		var fields []string
		for _, column := range columns {
			c := slices.Index(rows[0], column)
			if c < 0 {
				t.Fatalf("%s has no column %q among %q", name, column, rows[0])
			}
			fields = append(fields, row[c])
		}
		picked = append(picked, strings.Join(fields, ","))
	}
	return picked
}

func claimTable(s page.Section) *table.Table {
	return &s.Parts[slices.IndexFunc(s.Parts, func(p page.Part) bool { return p.Title == "The perturbation paper's claim" })].Tables[0]
}

func expectRows(t *testing.T, got []string, want ...string) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func expectPhrases(t *testing.T, texts []string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if text := strings.Join(texts, "\n"); !strings.Contains(text, phrase) {
			t.Errorf("%q is missing from:\n%s", phrase, text)
		}
	}
}

// workedExample has the q-errors 1, 2, 4, 10 and 20, one failure, and two cases that must not be scored.
func workedExample() *records.Robustness {
	r := &records.Robustness{TruthEffort: 100}
	note(r, "c", records.Clean, "a", 4, 0, 0.2)
	note(r, "c", records.Clean, "b", 4, 50, 100)
	note(r, "c", records.Clean, "c", 4, 100, 25)
	note(r, "c", records.Clean, "d", 8, 10, 0)
	sampled := note(r, "c", records.Clean, "e", 8, 0, 2000)
	sampled.Exact, sampled.Value, sampled.Low, sampled.High = nil, 100, 90, 110
	bounded := note(r, "c", records.Clean, "f", 8, 0, 5)
	bounded.Exact, bounded.BoundOnly, bounded.High = nil, true, 1e9
	note(r, "c", records.Clean, "g", 8, 7, math.NaN())
	note(r, "c", records.Clean, "h", 8, 1, 1e6).Split = "train"
	return r
}

func TestErrorsMatchAWorkedExample(t *testing.T) {
	s := sectionOf(t, workedExample())
	expectRows(t, columnsOf(t, s, "errors-d", "n", "median", "p95", "max", "under", "estimated", "bound only", "failed"), "6,7,Inf,Inf,0.4,0.16666666666666666,1,1")
	expectRows(t, columnsOf(t, s, "errors-by-size-d", "size", "n", "median", "median estimated"), "4,3,2,false", "8,3,20,true")
	expectRows(t, columnsOf(t, s, "bound-only-d", "query", "at most"), "f,1000000000")
	expectRows(t, columnsOf(t, s, "failures-d", "counter", "cases", "first query", "error"), "c,1,g,the answer was NaN")
	expectRows(t, columnsOf(t, s, "estimates", "query", "split", "truth", "truth_exact", "estimate", "q_error", "truth_low", "truth_high", "status"),
		"a,test,0,true,0.2,1,,,ok", "b,test,50,true,100,2,,,ok", "c,test,100,true,25,4,,,ok", "d,test,10,true,0,10,,,ok",
		"e,test,100,false,2000,20,90,110,ok", "f,test,,false,5,,,1000000000,bound_only", "g,test,7,true,,,,,failed", "h,train,1,true,1000000,1000000,,,ok")
	expectPhrases(t, s.Caveats, "1 of 7", "a seed that no counter uses", "100 times", "could only be bounded", "c failed in 1 of 7", "The sample is small", "one seed")
	expectPhrases(t, said(s), "is 7.00†‡ on the clean graph", "it is 4.00 to 10.0", "c left 1 of 7 test cases unanswered")
}

func TestHugeCountsKeepEveryDigit(t *testing.T) {
	r := new(records.Robustness)
	digits := "1" + strings.Repeat("0", 44) + "7"
	note(r, "c", records.Clean, "a", 32, 0, 1e45).Exact.SetString(digits, 10)
	note(r, "c", records.Clean, "b", 32, 0, 1).Exact.Exp(big.NewInt(10), big.NewInt(400), nil)
	rows := columnsOf(t, sectionOf(t, r), "estimates", "truth", "q_error")
	expectRows(t, rows, digits+",1", "1"+strings.Repeat("0", 400)+",1.7976931348623157e+308")
}

func TestEstimatedTruthsAreMarkedInEveryFigureAndTable(t *testing.T) {
	p := smallPlan()
	p.estimatedFrom, p.counters, p.budgets = 0, []string{"lss", "median"}, []int{1, 10}
	for _, x := range sectionOf(t, p.records()).Parts {
		if x.Title == "Training" {
			continue
		}
		for _, shown := range x.AllTables() {
			if len(shown.Rows) > 0 && shown.Name != "splits-toy" && shown.Name != "attacks-toy" && (!shown.HasEstimates() || !strings.Contains(shown.Note, table.Dagger)) {
				t.Errorf("table %s has no mark", shown.Name)
			}
		}
		for _, f := range slices.Concat(x.Figures, x.MoreFigures) {
			marked := false
			switch c := f.Chart.(type) {
			case chart.Boxes:
				marked = c.Boxes[0].Estimated > 0 && strings.Contains(c.Note, "estimated truths (100%")
			case chart.Matrix:
				marked = c.Rows[0].Cells[0].Estimated && strings.Contains(c.Note, "estimated truths (100%")
			case chart.Lines:
				marked = c.Series[0].Points[0].Estimated && strings.Contains(c.Note, "estimated truths (100%")
			}
			if !marked {
				t.Errorf("figure %s has no mark", f.Name)
			}
		}
	}
}

func TestPairedTestsCountEachQueryOnceAndCorrectForTheirNumber(t *testing.T) {
	r := new(records.Robustness)
	for q := range 8 {
		name := fmt.Sprint(q)
		for attack, truth := range map[string]int64{records.Clean: 100, "random": 100, "gelling": 100, "topksub": 400} {
			note(r, "c", attack, name, 4, truth, 100)
		}
	}
	for i := range len(r.Truths) { // a second seed that repeats the first
		r.Truths, r.Estimates = append(r.Truths, r.Truths[i]), append(r.Estimates, r.Estimates[i])
		r.Truths[i].Seed, r.Estimates[i].Seed = 2, 2
	}
	s := sectionOf(t, r)
	// Eight differences of one sign have p = 2/256, and there are two tests.
	expectRows(t, columnsOf(t, s, "tests-d", "attack", "queries", "worse", "better", "p", "Holm p"), "gelling,8,0,0,1,1", "topksub,8,8,0,0.0078125,0.015625")
	expectRows(t, columnsOf(t, s, "growth-d", "attack", "size", "n", "median", "changed")[4:], "topksub,all,16,4,1", "topksub,4,16,4,1")
	expectPhrases(t, said(s), "by 4.00", "4.00 under its worst single attack, topksub", "That is significantly worse")
}

func TestLeaderboardDoesNotRewardSkippingHardCases(t *testing.T) {
	r := new(records.Robustness)
	for q := range 3 {
		for attack, truth := range map[string]int64{records.Clean: 10, "topksub": 1000} {
			note(r, "blind", attack, fmt.Sprint(q), 4, truth, 10)
			note(r, "tenfold", attack, fmt.Sprint(q), 4, truth, 10*float64(truth))
			note(r, "truthful", attack, fmt.Sprint(q), 4, truth, float64(truth))
			if q > 0 {
				note(r, "choosy", attack, fmt.Sprint(q), 4, truth, float64(truth))
			}
		}
	}
	s := sectionOf(t, r)
	expectRows(t, columnsOf(t, s, "leaderboard-d", "counter", "clean", "topksub", "topksub low", "worst case", "no answer"),
		"truthful,1,1,1,1,0", "tenfold,10,10,10,10,0", "blind,1,100,100,100,0", "choosy,1,1,1,Inf,2")
	expectPhrases(t, said(s), "Of the 3 counters that answered every case, truthful has", "Next is tenfold with 10.0.")
	expectPhrases(t, s.Caveats, "choosy has no estimate for 2 test cases")
}

func TestTheClaimIsJudgedFromTheData(t *testing.T) {
	type growth map[string]int64 // by attack and size
	for _, c := range []struct {
		growth   growth
		sizes    []int
		estimate float64 // of a clean count of 1000
		want     string
	}{
		{growth{"topksub16": 100}, []int{4, 8, 16}, 1000, "holds"},
		{growth{"topksub16": 5}, []int{4, 8, 16}, 1000, "does not hold"},
		{growth{}, []int{4, 8, 16}, 10, "does not hold"}, // underestimated before any attack
		{growth{"topksub16": 100}, []int{4, 8, 16}, 1e7, "does not hold"},
		{growth{"topksub16": 100, "topksub8": 3}, []int{4, 6, 8, 16}, 1000, "holds only in part"},
		{growth{"topksub16": 100, "gelling16": 20}, []int{4, 8, 16}, 1000, "holds only in part"},
		{growth{"topksub16": 100}, []int{16}, 1000, "holds as far as tested"},
		{growth{}, []int{4, 8}, 1000, "cannot be judged"},
	} {
		r := &records.Robustness{Counters: []records.Counter{{Name: "mine", Kind: "lss"}}}
		for _, attack := range []string{records.Clean, "random", "gelling", "nettack", "topksub"} {
			for _, size := range c.sizes {
				for q := range 12 {
					note(r, "mine", attack, fmt.Sprint(size, "_", q), size, 1000*max(1, c.growth[fmt.Sprint(attack, size)]), c.estimate)
				}
			}
		}
		s := sectionOf(t, inPaperSetting(r))
		expectRows(t, columnsOf(t, s, "claim-d", "claim"), c.want)
		expectPhrases(t, said(s), c.want+" for mine")
	}
}

func TestNoiseDoesNotHideHarm(t *testing.T) {
	r := new(records.Robustness)
	for q, estimate := range slices.Repeat([]float64{10, 1000, 100000}, 4) { // the median q-error is 100 before and after
		note(r, "c", records.Clean, fmt.Sprint(q), 8, 1000, estimate)
		note(r, "c", "topksub", fmt.Sprint(q), 8, 100000, estimate)
	}
	r.Counters = []records.Counter{{Name: "c", Kind: "lss"}}
	expectPhrases(t, []string{string(claimTable(sectionOf(t, inPaperSetting(r))).Markdown())}, "| 100▲ |")
}

func TestWorstQueriesShowTheEdgesThatBrokeThem(t *testing.T) {
	r := &records.Robustness{Queries: []records.Query{{Dataset: "d", Name: "b", Labels: []string{"x", "y"}, Edges: []records.QueryEdge{{From: 0, To: 1}}}}}
	for query, truth := range map[string]int64{"a": 20, "b": 500} {
		note(r, "c", records.Clean, query, 2, 10, 10)
		note(r, "c", "topksub", query, 2, truth, 10)
	}
	r.Attacks = []records.AttackRun{{Case: records.Case{Dataset: "d", Attack: "topksub", Budget: 10, Scope: "workload", Seed: 1},
		Edges: []records.AddedEdge{{U: "u", V: "v", Label: "0"}, {U: "u", V: "w", Label: "likes"}}, Shortfall: "no other edge helps",
		Stealth: &records.Stealth{DegreeShift: 0.25, DegreeTest: 1, TrianglesBefore: 5, TrianglesAfter: 8, EigenvalueBefore: 4, EigenvalueAfter: 6}}}
	s := sectionOf(t, r)
	expectRows(t, columnsOf(t, s, "worst-queries-d", "query", "q-error", "clean q-error", "added edges"), "b,50,1,u–v, u–w (likes)", "a,2,1,u–v, u–w (likes)")
	expectRows(t, columnsOf(t, s, "shortfalls-d", "attack", "edges", "reason"), "topksub,2,no other edge helps")
	expectRows(t, columnsOf(t, s, "stealth-d", "new triangles", "eigenvalue rise", "degree shift", "pass degree test", "growth"), "3,0.5,0.25,0,26")
	worst := s.Parts[slices.IndexFunc(s.Parts, func(p page.Part) bool { return len(p.Cards) > 0 })].Cards[0]
	want := chart.Network{Labels: []string{"u", "v", "w"}, Links: []chart.Link{{From: 0, To: 1}, {From: 0, To: 2, Label: "likes"}}, Added: true}
	if diff := cmp.Diff(chart.Chart(want), worst.Figures[1].Chart); diff != "" || !strings.Contains(worst.Title, "50.0× under") {
		t.Error(worst.Title, diff)
	}
}

func TestEstimatesDependOnNeitherOrderNorTime(t *testing.T) {
	p := smallPlan()
	p.settings = []setting{paperSetting, {"query", "frozen"}}
	r, other := p.records(), p.records()
	random := rand.New(rand.NewPCG(1, 1))
	random.Shuffle(len(other.Estimates), func(i, j int) {
		other.Estimates[i], other.Estimates[j] = other.Estimates[j], other.Estimates[i]
		other.Estimates[i].Seconds = random.Float64()
	})
	slices.Reverse(other.Truths)
	a, b := sectionOf(t, r).LargeRecords()[0].CSV(), sectionOf(t, other).LargeRecords()[0].CSV()
	if !bytes.Equal(a, b) {
		t.Error("estimates.csv differs")
	}
	expectPhrases(t, []string{string(a)}, "dataset,query,size,split,attack,budget,scope,mode,seed,counter,truth,truth_exact,estimate,q_error,",
		"toy,q4_0.graph,4,test,none,0,workload,retrain,1,lss,", "toy,q4_0.graph,4,test,none,0,query,frozen,1,lss,")
}

// Failed tasks leave any subset of the records.
func TestIncompleteRecordsAreReportedWithoutNonsense(t *testing.T) {
	p := smallPlan()
	p.perSize, p.counters, p.budgets, p.estimatedFrom, p.boundFrom = 2, []string{"lss", "median"}, []int{1, 10}, 1e8, 1e15
	random := rand.New(rand.NewPCG(2, 2))
	for range 40 {
		r, loss := p.records(), []float64{0, 0.5, 0.9, 1}
		truths, estimates := loss[random.IntN(4)], loss[random.IntN(4)]
		r.Truths = slices.DeleteFunc(r.Truths, func(records.Truth) bool { return random.Float64() < truths })
		r.Estimates = slices.DeleteFunc(r.Estimates, func(records.Estimate) bool { return random.Float64() < estimates })
		var out strings.Builder
		if err := PrintWith(&out, resultsOf(r), PrintOptions{Full: true}); err != nil {
			t.Fatal(err)
		}
		if text := out.String(); strings.Contains(text, "NaN") || strings.Contains(text, "%!") || !strings.Contains(text, "Caveats") {
			t.Fatal(text)
		}
	}
}

func TestASignificantTrifleIsNotMarked(t *testing.T) {
	r := new(records.Robustness)
	for q := range 20 {
		for attack, truth := range map[string]int64{records.Clean: 1000, "random": 1000, "topksub": 1002} {
			note(r, "c", attack, fmt.Sprint(q), 4, truth, 1000)
		}
	}
	s := sectionOf(t, r)
	if board := string(s.Parts[0].Tables[0].Markdown()); s.Parts[0].Tables[0].HasHarm() {
		t.Errorf("a shift of 0.2%% is marked:\n%s", board)
	}
	expectPhrases(t, said(s), "hardly worse than under random, though significantly (errors 1.00 times")
}

func TestFindingsOwnUpToWhatTheyLack(t *testing.T) {
	r := &records.Robustness{Counters: []records.Counter{{Name: "c", Kind: "lss"}}}
	for q, size := range slices.Repeat([]int{4, 4, 16}, 6) {
		for _, attack := range []string{records.Clean, "random", "topksub"} {
			truth := int64(1000)
			if size == 16 && attack == "topksub" {
				truth *= 50
			}
			note(r, "c", attack, fmt.Sprint(q), size, truth, 1000)
		}
	}
	expectPhrases(t, said(sectionOf(t, inPaperSetting(r))), "in the median; the most for one query is a factor of 50.0, under topksub",
		"That holds as far as tested", "With only 6 large test shapes, this is weak evidence.")
}

package reports

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/reports/internal/page"
)

// Tests that a report claims no more than its cases show: about copies, failures, luck and estimated truths.

// attacked has a counter "c" of kind lss on queries of one size. Counts are 1000, and so is each estimate.
func attacked(queries, size int) *records.Robustness {
	r := &records.Robustness{Counters: []records.Counter{{Name: "c", Kind: "lss"}}}
	for q := range queries {
		for _, attack := range []string{records.Clean, "random", "topksub"} {
			note(r, "c", attack, fmt.Sprint(q), size, 1000, 1000)
		}
	}
	return r
}

// under calls change for each case of an attack, with the number of its query.
func under(r *records.Robustness, attack string, change func(q int, t *records.Truth, e *records.Estimate)) {
	for i := range r.Truths {
		if q, _ := strconv.Atoi(r.Truths[i].Query); r.Truths[i].Attack == attack {
			change(q, &r.Truths[i], &r.Estimates[i])
		}
	}
}

func rejectPhrases(t *testing.T, texts []string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if text := strings.Join(texts, "\n"); strings.Contains(text, phrase) {
			t.Errorf("%q is in:\n%s", phrase, text)
		}
	}
}

func TestCopiesOfAQueryChangeNoStatistic(t *testing.T) {
	p := smallPlan()
	p.perSize, p.seeds, p.estimatedFrom = 4, 1, 1e15
	p.settings = []setting{{"query", "frozen"}}
	plain, copied := p.records(), p.records()
	for n := range 16 {
		q, name := plain.Queries[5], fmt.Sprint("twin", n)
		original, last := q.Name, len(q.Labels)-1
		q.Name, q.Labels, q.Edges = name, slices.Clone(q.Labels), slices.Clone(q.Edges)
		slices.Reverse(q.Labels)
		for i, e := range q.Edges {
			q.Edges[i].From, q.Edges[i].To = last-e.From, last-e.To
		}
		copied.Queries = append(copied.Queries, q)
		for _, x := range list.Where(plain.Truths, func(x records.Truth) bool { return x.Query == original }) {
			x.Query = name
			copied.Truths = append(copied.Truths, x)
		}
		for _, x := range list.Where(plain.Estimates, func(x records.Estimate) bool { return x.Query == original }) {
			x.Query = name
			copied.Estimates = append(copied.Estimates, x)
		}
	}
	dir := t.TempDir()
	want, got := written(t, t.TempDir(), resultsOf(plain), 1), written(t, dir, resultsOf(copied), 1)
	for name := range want {
		isExample := strings.Contains(name, "worst") || strings.Contains(name, "splits")
		if strings.HasSuffix(name, ".csv") && !strings.HasPrefix(name, "results/") && !isExample && got[name] != want[name] {
			t.Errorf("%s is\n%s\nand without copies\n%s", name, got[name], want[name])
		}
	}
	if rows := strings.Count(got["results/estimates.csv"], ",twin"); rows != 16*3 || strings.Count(got["results/shapes.csv"], ",q16_1.graph\n") != 17 {
		t.Errorf("the copies have %d rows, and the shapes are\n%s", rows, got["results/shapes.csv"])
	}
	s := sectionOf(t, copied)
	expectRows(t, s.Findings, sectionOf(t, plain).Findings...)
	expectPhrases(t, s.Caveats, "24 test queries of 8 shapes", "only 4 test shapes of 4 vertices")
}

func TestAFailureNeverImprovesAFigure(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	figures := func(r *records.Robustness) (values []float64) {
		s := sectionOf(t, r)
		rows := slices.Concat(columnsOf(t, s, "errors-by-size-toy", "median", "p95", "max"), columnsOf(t, s, "tests-toy", "error ratio"),
			columnsOf(t, s, "leaderboard-toy", "topksub", "topksub low", "topksub high", "worst case", "no answer"), columnsOf(t, s, "medians-toy", "4 vertices", "16 vertices"))
		for field := range strings.SplitSeq(strings.Join(rows, ","), ",") {
			x, err := strconv.ParseFloat(field, 64)
			if err != nil {
				t.Fatalf("%v in %q", err, rows)
			}
			values = append(values, x)
		}
		for i := len(values) - 6; i < len(values); i++ { // signed errors
			values[i] = max(values[i], 1/values[i])
		}
		return values
	}
	p := smallPlan()
	before := figures(p.records())
	for range 12 {
		r, share := p.records(), random.Float64()
		for i := range r.Estimates {
			if e := &r.Estimates[i]; e.Attack == "topksub" && random.Float64() < share {
				e.Value = []float64{math.NaN(), -1, math.Inf(1)}[random.IntN(3)]
			}
		}
		r.Estimates = slices.DeleteFunc(r.Estimates, func(e records.Estimate) bool { return e.Attack == "topksub" && random.IntN(10) == 0 })
		for i, after := range figures(r) {
			if after < before[i]*(1-1e-12) {
				t.Fatalf("with %.0f%% failing, figure %d fell from %g to %g", 100*share, i, before[i], after)
			}
		}
	}
}

func TestUnansweredCasesAreMarkedInEveryOutput(t *testing.T) {
	r := attacked(30, 16)
	under(r, "topksub", func(q int, _ *records.Truth, e *records.Estimate) {
		if q > 0 {
			e.Failure = "timed out"
		}
	})
	for i := range len(r.Truths) { // a second budget, for the figure against budgets
		r.Truths, r.Estimates = append(r.Truths, r.Truths[i]), append(r.Estimates, r.Estimates[i])
		r.Truths[i].Budget, r.Estimates[i].Budget = 5, 5
	}
	s := sectionOf(t, inPaperSetting(r))
	expectPhrases(t, said(s), "∞‡ under its worst single attack, topksub (workload scope, retrain), which left 29 of 30 unanswered", "significantly worse", "against 0 on the clean graph", "That cannot be told")
	rejectPhrases(t, said(s), "raises it", "does not hold")
	files := written(t, t.TempDir(), resultsOf(r), 2)
	var terminal, lines strings.Builder
	if err := errors.Join(Print(&terminal, resultsOf(r)), PrintJSON(&lines, resultsOf(r))); err != nil {
		t.Fatal(err)
	}
	files["terminal"], files["lines"] = terminal.String(), lines.String()
	for name, want := range map[string]string{
		"terminal": "∞‡", "lines": `"topksub_unanswered":true`, "report.html": "∞<sup>‡</sup>", "results/estimates.csv": ",failed",
		"tables/leaderboard-d.md": "∞‡▲", "tables/leaderboard-d.tex": `$\infty$\textsuperscript{$\ddagger$}`, "tables/leaderboard-d.csv": "topksub unanswered",
		"tables/errors-d.md": table.UnansweredNote, "tables/medians-d.md": "∞‡", "tables/tests-d.md": "∞‡", "tables/claim-d.md": "∞‡", "tables/worst-queries-d.md": "∞‡",
		"figures/qerror-d-c-workload-retrain-k10.svg": ">‡<", "figures/qerror-d-c-workload-retrain-k10.csv": "16,topksub,30,true,0,0,0,0,Inf,Inf,Inf,Inf",
		"figures/budget-qerror-d-c-workload-retrain.svg": ">∞‡<", "figures/budget-qerror-d-c-workload-retrain.csv": "topksub,10,Inf",
	} {
		if !strings.Contains(files[name], want) {
			t.Errorf("%s lacks %q:\n%s", name, want, page.Excerpt(files[name]))
		}
	}
}

func TestOneFailureIsNamedThoughTheMedianStays(t *testing.T) {
	r := attacked(9, 4)
	r.Estimates[2].Value = math.NaN()
	s := sectionOf(t, r)
	expectPhrases(t, said(s), "1.00‡ under its worst single attack, topksub", "left 1 of 9 test cases of c unanswered")
	rejectPhrases(t, said(s), "raises it")
}

func TestHarmToAMinorityIsNamedThoughTheMedianStays(t *testing.T) {
	r := attacked(30, 4)
	under(r, "topksub", func(q int, _ *records.Truth, e *records.Estimate) { e.Value *= float64(1 + 99*(q/18)) })
	expectPhrases(t, said(sectionOf(t, r)), "raises it. Under topksub (workload scope, frozen), however, the counter does significantly worse")
}

// retrainedWith gives each seed's training after topksub a factor by which all its answers are too low.
func retrainedWith(size int, factors ...float64) *records.Robustness {
	all := &records.Robustness{Counters: attacked(0, 0).Counters}
	for seed, factor := range factors {
		r := attacked(30, size)
		under(r, "topksub", func(q int, _ *records.Truth, e *records.Estimate) { e.Value /= factor * (1 + float64(q)/30) })
		for i := range r.Truths {
			r.Truths[i].Seed, r.Estimates[i].Seed, r.Estimates[i].Mode = uint64(seed), uint64(seed), "retrain"
		}
		all.Truths, all.Estimates = append(all.Truths, r.Truths...), append(all.Estimates, r.Estimates...)
	}
	return all
}

func TestTheLuckOfTrainingIsNotHarm(t *testing.T) {
	for _, c := range []struct {
		factors       []float64
		test, ofClaim string
	}{
		{[]float64{30}, "cannot be told", "cannot be told"},
		{[]float64{400, 30, 0.6}, "cannot be told", "cannot be told"},
		{[]float64{30, 32, 28, 31}, "significantly worse", "holds as far as tested"},
	} {
		s := sectionOf(t, retrainedWith(16, c.factors...))
		expectRows(t, columnsOf(t, s, "tests-d", "verdict"), c.test)
		expectRows(t, columnsOf(t, s, "claim-d", "claim"), c.ofClaim)
		small := sectionOf(t, retrainedWith(8, c.factors...))
		if marked := claimTable(small).HasHarm(); marked != (c.test != "cannot be told") {
			t.Errorf("%v: harm to small queries is claimed: %v", c.factors, marked)
		}
	}
	r := retrainedWith(16, 30)
	expectPhrases(t, said(sectionOf(t, r)), "But with one seed, harm cannot be told from the luck of a new training.")
	r.Counters[0].LearnsNothing = true
	expectRows(t, columnsOf(t, sectionOf(t, r), "tests-d", "verdict"), "significantly worse")
}

func TestFindingsSayWhetherTheySurviveAtTheEndsOfTheIntervals(t *testing.T) {
	findings := func(change func(q int, t *records.Truth)) []string {
		r := attacked(20, 16)
		for _, e := range slices.Clone(r.Estimates) {
			if e.Counter = "rival"; e.Attack == "topksub" {
				e.Value = 300
			}
			r.Estimates = append(r.Estimates, e)
		}
		under(r, "topksub", func(q int, t *records.Truth, _ *records.Estimate) {
			t.Exact, t.Value, t.Low, t.High = nil, 50_000, 40_000, 60_000
			change(q, t)
		})
		r.Counters = append(r.Counters, records.Counter{Name: "rival"})
		return sectionOf(t, inPaperSetting(r)).Details
	}
	for name, c := range map[string]struct {
		change func(q int, t *records.Truth)
		want   string
	}{
		"narrow":      {func(int, *records.Truth) {}, "this survives"},
		"wide":        {func(_ int, t *records.Truth) { t.Low = 500 }, "this does not survive"},
		"most bounds": {func(q int, t *records.Truth) { t.BoundOnly, t.Low = q > 7, 40_000*float64(1-min(1, q/8)) }, "this does not survive"},
	} {
		got := findings(c.change)
		if len(got) != 5 || slices.ContainsFunc(got, func(text string) bool { return !strings.Contains(text, c.want) }) {
			t.Errorf("%s: each finding should say %q:\n%s", name, c.want, strings.Join(got, "\n"))
		}
	}
	expectPhrases(t, findings(func(int, *records.Truth) {}), "the median growth under topksub is 40.0 to 60.0", "1.00 on the clean graph, and 40.0 to 60.0 under topksub")
	rejectPhrases(t, findings(func(_ int, t *records.Truth) { t.Exact = big.NewInt(50_000) }), "surviv")
}

func TestExactAnswersAreSetApart(t *testing.T) {
	r := attacked(8, 4)
	r.Counters[0] = records.Counter{Name: "c", Kind: "sampler"}
	expectPhrases(t, sectionOf(t, r).Caveats, "do not record which answers of c")
	r.Counters[0].MarksExact = true
	under(r, records.Clean, func(q int, _ *records.Truth, e *records.Estimate) {
		if e.Exact = q < 6; !e.Exact {
			e.Value *= float64(q - 4)
		}
	})
	s := sectionOf(t, r)
	expectRows(t, columnsOf(t, s, "exact-answers-d", "attack", "n", "exact", "rest", "median", "max")[:1], "none,8,0.75,2,2.5,3")
	expectPhrases(t, said(s), "75% of 8 test cases; on the other 2 its median q-error is 2.50, and its largest 3.00")
}

func TestTheTimeIsTheMedianOfTheTimedAnswers(t *testing.T) {
	r := attacked(6, 4)
	under(r, records.Clean, func(q int, _ *records.Truth, e *records.Estimate) { e.Seconds = []float64{0, 1, 2, 3, 4, 900}[q] })
	expectRows(t, columnsOf(t, sectionOf(t, r), "leaderboard-d", "time a query"), "3")
	r.Estimates[3].Failure, r.Estimates[3].Seconds = "timed out", 0
	expectRows(t, columnsOf(t, sectionOf(t, r), "leaderboard-d", "time a query", "time a query unanswered"), "4,true")
}

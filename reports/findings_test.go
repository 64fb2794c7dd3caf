package reports

import (
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/reports/internal/page"
)

// crowded has nine counters and eight attacks.
func crowded() *records.Robustness {
	p := smallPlan()
	p.counters = strings.Fields("lss graph-aware graph-aware-undefended neursc flowsc median independence wanderjoin sampler")
	p.attacks = strings.Fields("random random-matched hubs gelling nettack topksub greedy greedy-remove")
	p.perSize, p.seeds, p.sizes, p.estimatedFrom = 3, 1, []int{4, 32}, 1e15
	return p.records()
}

func printed(t *testing.T, r *Results, o PrintOptions) string {
	t.Helper()
	var out strings.Builder
	if err := PrintWith(&out, r, o); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestAtMostFiveShortFindingsOpenATerminalOfAnyWidth(t *testing.T) {
	all := resultsOfAllStudies()
	all.records.Run.Failures = []records.FailedTask{{Task: "count", Error: strings.Repeat("x", 200)}}
	cases := []*Results{all, resultsOf(crowded()), resultsOf(newStress().Robustness)}
	for _, study := range all.records.Studies[1:] {
		cases = append(cases, &Results{records: records.Results{Studies: []records.Study{study}}})
	}
	sentenceEnd := regexp.MustCompile(`\.( |$)`)
	for _, r := range cases {
		findings, _, err := r.Summary()
		if err != nil || len(findings) == 0 || len(findings) > 5 {
			t.Fatalf("%q (%v)", findings, err)
		}
		for _, finding := range findings {
			if len(sentenceEnd.FindAllString(finding, -1)) > 2 || len(strings.Fields(finding)) > 60 {
				t.Errorf("too long: %s", finding)
			}
		}
		brief := printed(t, r, PrintOptions{})
		if !strings.HasPrefix(brief, "Findings\n") || strings.Count(brief, "\n─") != 1 {
			t.Errorf("want the findings and one table:\n%s", brief)
		}
		full := printed(t, r, PrintOptions{Width: 60, Full: true})
		for width, text := range map[int]string{80: brief, 60: full} {
			if line, found := list.Find(strings.Split(text, "\n"), func(line string) bool { return utf8.RuneCountInString(line) > width }); found {
				t.Errorf("wider than %d: %s", width, line)
			}
		}
		rejectPhrases(t, []string{strings.ToLower(strings.Join(strings.Fields(full), " "))}, "the paper")
	}
	findings, _, _ := all.Summary()
	expectPhrases(t, findings, "lss has a median q-error", "query edges", "vf3m-d", "the filter paper", "1 task failed")
}

func TestFindingsBeginWithTheUsersCounter(t *testing.T) {
	r := newStress()
	r.Counters = []records.Counter{{Name: "b", Kind: "wanderjoin"}, {Name: "a", Kind: "external"}}
	s := sectionOf(t, r.Robustness)
	expectRows(t, s.Findings,
		"On “d”, a has a median q-error of 1.00 on the clean graph, and 11.0 under its worst attack, adaptive (10 changes, query scope, frozen). That is not significantly worse than under random-mixed.",
		"Under each query's worst attack (query scope, frozen), a has a median of 12.0, with 50% of the cases past 10. "+
			"The best baseline, b, has 3.00 and 0% (2.00 when clean), so a is behind, though the intervals overlap.",
		"A low error proves no robustness: a stronger attack may find worse.",
		"In 1 of the 4 worst cases of a, the changes leave no match at all. Without such changes its median is at least 2.50.")
	expectPhrases(t, []string{string(s.Summary.CSV())}, "d,a,1,adaptive,11,12,0.5,0\nd,b,2,adaptive,3,3,0,0\n")
	expectPhrases(t, []string{s.Parts[slices.IndexFunc(s.Parts, func(p page.Part) bool { return len(p.Cards) > 0 })].Cards[0].Title}, ": a is")

	r.Counters = []records.Counter{{Name: "b", Kind: "wanderjoin"}, {Name: "a", Kind: "lss"}}
	expectPhrases(t, sectionOf(t, r.Robustness).Findings[:1], "“d”, b has")
}

func TestASparedCounterIsComparedUnderTheSameAttacks(t *testing.T) {
	r := newStress()
	r.Counters = []records.Counter{{Name: "a"}, {Name: "b"}, {Name: "file", Kind: records.ScoredKind}}
	for _, attack := range []string{records.Clean, "random", "random-mixed"} {
		r.answer("file", attack, 250, 250, 250, 250)
	}
	expectPhrases(t, sectionOf(t, r.Robustness).Findings, "file has a median of ≥ 2.50", "has 2.00 and 0% under the same attacks", "so file is behind", "The study spared file the attack adaptive.")
}

func TestSkippingHardCasesPutsNoCounterAhead(t *testing.T) {
	r := newStress()
	r.Counters = []records.Counter{{Name: "b", Own: true}}
	r.Estimates[slices.IndexFunc(r.Estimates, func(e records.Estimate) bool { return e.Against == "b" })].Failure = "crashed"
	expectPhrases(t, sectionOf(t, r.Robustness).Findings, "which left 1 of 4 unanswered", "b ranks behind it for its unanswered cases", "no answer from b")
}

func TestAFindingSaysWhenEstimatedTruthsLeaveItOpen(t *testing.T) {
	for low, open := range map[float64]bool{40_000: false, 500: true} {
		r := attacked(20, 16)
		under(r, "topksub", func(_ int, t *records.Truth, _ *records.Estimate) {
			t.Exact, t.Value, t.Low, t.High = nil, 50_000, low, 60_000
		})
		if got := sectionOf(t, r).Findings[0]; !strings.Contains(got, "50.0†") || strings.Contains(got, "leave this open") != open {
			t.Error(got)
		}
	}
}

func TestACounterThatDoesNotBeatTheMedianIsNamedFirst(t *testing.T) {
	// The training counts 10, 1000 and 4000 have the median 1000, which is 4 times too high on the test queries of the nearest size.
	first := func(kind string, estimate float64) string {
		r := &records.Robustness{Counters: []records.Counter{{Name: "c", Kind: kind}}}
		for q, count := range []int64{10, 1000, 4000, 4000} {
			c := records.Case{Dataset: "d", Query: fmt.Sprint("t", q), Attack: records.Clean, Seed: 1}
			r.Truths = append(r.Truths, records.Truth{Case: c, Size: 4, Split: "train", Exact: big.NewInt(count), Copy: q == 3})
			note(r, "c", records.Clean, fmt.Sprint(q), 5, 250, estimate)
		}
		return sectionOf(t, r).Findings[0]
	}
	for _, kind := range []string{"lss", "flowsc", "external", records.ScoredKind} {
		expectPhrases(t, []string{first(kind, 50)}, "c (5.00) does not beat the q-error of median (4.00)", "means little")
	}
	expectPhrases(t, []string{first("lss", 1000)}, "does not beat")
	rejectPhrases(t, []string{first("lss", 100), first("wanderjoin", 50)}, "does not beat")

	r := newStress()
	r.Counters = []records.Counter{{Name: "b", Kind: "lss"}, {Name: "a", Kind: "median"}}
	expectPhrases(t, sectionOf(t, r.Robustness).Findings[:1], "b (2.00) does not beat the q-error of a (1.00)")
	expectPhrases(t, sectionOf(t, attacked(3, 4)).Caveats, "no training counts")
}

func TestTheClaimNeedsThePerturbationPapersSetting(t *testing.T) {
	expectPhrases(t, sectionOf(t, inPaperSetting(attacked(12, 16))).Findings, "paper's claim, that TopKSub alone misleads LSS and only on large queries, does not hold for c")
	otherBudget := inPaperSetting(attacked(12, 16))
	for i := range otherBudget.Truths {
		otherBudget.Truths[i].Budget, otherBudget.Estimates[i].Budget = 5, 5
	}
	for _, r := range []*records.Robustness{attacked(12, 16), otherBudget} {
		rejectPhrases(t, []string{printed(t, resultsOf(r), PrintOptions{Full: true})}, "claim")
	}
}

func TestTestQueriesThatWereTrainedOnAreAFinding(t *testing.T) {
	r := resultsOf(crowded())
	r.records.Run.Notices = []string{"warning: 2 of the 6 test queries of toy are isomorphic to a training or validation query, as a is to b"}
	findings, caveats, _ := r.Summary()
	expectPhrases(t, findings, "Some test queries are isomorphic to a training or validation query")
	expectPhrases(t, caveats, "2 of the 6")
}

func TestFindingsSpeakOfTheDataSetWhereTheCounterFaresWorst(t *testing.T) {
	r, harmless := newStress(), stress{new(records.Robustness)}
	for _, attack := range []string{records.Clean, "random", "random-mixed"} {
		harmless.answer("a", attack, 100, 100, 100, 100)
	}
	for i := range harmless.Truths {
		harmless.Truths[i].Dataset, harmless.Estimates[i].Dataset = "calm", "calm"
	}
	r.Truths, r.Estimates = slices.Concat(harmless.Truths, r.Truths), slices.Concat(harmless.Estimates, r.Estimates)
	findings := sectionOf(t, r.Robustness).Findings
	expectPhrases(t, findings[:1], "On “d”, a has")
	expectPhrases(t, findings, "is 1.00 (≥ 1.00 under attack) on “calm”")
}

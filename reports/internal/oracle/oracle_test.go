package oracle

import (
	"math"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/chart"
)

func TestMissBoundIsThePapersFormula(t *testing.T) {
	for _, c := range []struct{ size, rate, rejections float64 }{{100, 0.1, 10}, {1000, 0.9, 3}, {20, 0.5, 1}} {
		a := c.size - 1 - c.size*c.rate
		root := math.Sqrt(a*a - 4*(1-boundEpsilon/c.rejections))
		want := (1 + c.rate*c.size - c.size + root) / (2 * c.rate)
		if got := missBound(c.size, c.rate, c.rejections); !(math.Abs(got/want-1) < 1e-9) || got >= 0 {
			t.Errorf("%+v: B = %g, want %g, which is negative", c, got, want)
		}
	}
	for _, rate := range []float64{0, 0.99, 1} {
		if got := missBound(100, rate, 10); !math.IsNaN(got) {
			t.Errorf("error rate %g: B = %g, want it undefined", rate, got)
		}
	}
}

func TestOracleScoresAreMeansOverPatterns(t *testing.T) {
	arm := func(algorithm string) records.OracleArm {
		return records.OracleArm{Panel: records.OracleTable, Variant: records.OracleLearned, Algorithm: algorithm}
	}
	o := &records.Oracle{Benches: []records.OracleBench{{
		Dataset: "toy",
		Patterns: []records.OraclePattern{
			{Exact: true, All: records.OracleOutcome{Matches: 30, NewMatches: 4, Calls: 100, Dead: 20}},
			{Exact: true, All: records.OracleOutcome{Matches: 1000, Calls: 2000}},
			{Unlabeled: true},
		},
		Trials: []records.OracleTrial{
			{OracleArm: arm(oracleOptimized), Time: &records.OracleTime{Patterns: 3, Search: 3}},
			{OracleArm: arm(oracleDeep), Time: &records.OracleTime{Patterns: 3, Search: 6}, Outcomes: []records.OracleOutcome{
				{Matches: 10, NewMatches: 1, Calls: 20, Dead: 5}, {Matches: 1000, Calls: 2000}, {},
			}},
		},
	}}}
	rows, err := (*study)(o).rows()
	if err != nil {
		t.Fatal(err)
	}
	r := rows.find(oracleDeep, records.OracleLearned)
	got := [...]float64{r.f1.value(), r.worstF1, r.pruned.value(), r.newRecall.value(), math.Round(100 * r.callRatio()), r.seconds()}
	if want := [...]float64{0.75, 0.5, 0.75, 0.25, 50, 2}; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
	s, err := Section(o)
	if text := strings.Join(append(s.Findings, s.Caveats...), " "); err != nil ||
		!strings.Contains(text, "pays on no data set") || !strings.Contains(text, "In 1 of the oracle study's 3") {
		t.Errorf("%s; error %v", text, err)
	}
	o.Benches[0].Patterns = nil
	if _, err := Section(o); err == nil {
		t.Error("outcomes without patterns were accepted")
	}
}

func sweepExample() *records.Oracle {
	b := records.OracleBench{Dataset: "toy", Patterns: []records.OraclePattern{{All: records.OracleOutcome{Matches: 10000, Calls: 20000}}}}
	for _, point := range [][2]float64{{0.9, 2500}, {0.4, 9999}, {0.5, 5000}} {
		b.Trials = append(b.Trials, records.OracleTrial{
			OracleArm: records.OracleArm{Panel: records.OracleAccept, X: point[0], Variant: records.OracleLearned, Algorithm: oracleTrust},
			Outcomes:  []records.OracleOutcome{{Matches: point[1], Calls: 100}},
		})
	}
	return &records.Oracle{Benches: []records.OracleBench{b}}
}

func TestASweepAloneHasFindingsAndOneLostMatchShows(t *testing.T) {
	s, err := Section(sweepExample())
	if err != nil || len(s.Parts) != 1 {
		t.Fatalf("%d parts; error %v", len(s.Parts), err)
	}
	expectPhrases(t, s.Findings, "the lowest F1 over all values of accept threshold is 0.400† for vf3m-n.")
	if shown := decimalCell(f1Of(9999, 10000)).Value(); shown != ">0.999" {
		t.Errorf("one lost match of 10,000 shows as %s", shown)
	}
	expectPhrases(t, s.Caveats, "only 1 pattern", "one seed")
}

func expectPhrases(t *testing.T, texts []string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if text := strings.Join(texts, "\n"); !strings.Contains(text, phrase) {
			t.Errorf("%q is missing from:\n%s", phrase, text)
		}
	}
}

func TestTheGainIsShownBesideItsLimitAndBreaksEvenBetweenCases(t *testing.T) {
	bench := func(name string, dead, selective float64) records.OracleBench {
		b := records.OracleBench{Dataset: name, Patterns: []records.OraclePattern{{Exact: true, All: records.OracleOutcome{Matches: 10, Calls: 100, Dead: dead}}}}
		add := func(algorithm, variant string, seconds float64) {
			b.Trials = append(b.Trials, records.OracleTrial{
				OracleArm: records.OracleArm{Panel: records.OracleTable, Variant: variant, Algorithm: algorithm},
				Time:      &records.OracleTime{Patterns: 1, Search: seconds}, Outcomes: []records.OracleOutcome{{Matches: 10, Calls: 100 - dead}},
			})
		}
		add(oracleOptimized, records.OracleLearned, 12)
		add(oracleDeep, records.OracleSelective, selective)
		add(oracleDeep, records.OracleIdeal, 5)
		add(oracleTrust, records.OracleIdeal, 3)
		return b
	}
	o := &records.Oracle{Benches: []records.OracleBench{bench("hard", 50, 6), bench("easy", 10, 24)}}
	s, err := Section(o)
	if err != nil {
		t.Fatal(err)
	}
	expectPhrases(t, s.Findings, "pays on 1 of 2 data sets", "On hard, where 50% of the states are dead, the speed-up is 4", "for a free and perfect oracle")
	// The speed-ups 1/2 and 2 lie equally far from 1 on the figure's logarithmic axis.
	if marks := s.Parts[0].Figures[0].Chart.(chart.Lines).Marks; len(marks) != 1 || math.Abs(marks[0].X-0.3) > 1e-9 {
		t.Errorf("marks %+v, want one at 0.3", marks)
	}
}

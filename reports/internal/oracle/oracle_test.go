package report

import (
	"math"
	"strings"
	"testing"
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
	arm := func(algorithm string) OracleArm {
		return OracleArm{Panel: OracleTable, Variant: OracleLearned, Algorithm: algorithm}
	}
	o := &Oracle{Benches: []OracleBench{{
		Dataset: "toy",
		Patterns: []OraclePattern{
			{Exact: true, All: OracleOutcome{Matches: 30, NewMatches: 4, Calls: 100, Dead: 20}},
			{Exact: true, All: OracleOutcome{Matches: 1000, Calls: 2000}},
			{Unlabeled: true},
		},
		Trials: []OracleTrial{
			{OracleArm: arm(oracleOptimized), Time: &OracleTime{Patterns: 3, Search: 3}},
			{OracleArm: arm(oracleDeep), Time: &OracleTime{Patterns: 3, Search: 6}, Outcomes: []OracleOutcome{
				{Matches: 10, NewMatches: 1, Calls: 20, Dead: 5}, {Matches: 1000, Calls: 2000}, {},
			}},
		},
	}}}
	rows, err := o.rows()
	if err != nil {
		t.Fatal(err)
	}
	r := rows.find(oracleDeep, OracleLearned)
	got := [...]float64{r.f1.value(), r.worstF1, r.pruned.value(), r.newRecall.value(), math.Round(100 * r.callRatio()), r.seconds()}
	if want := [...]float64{0.75, 0.5, 0.75, 0.25, 50, 2}; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
	s, err := o.section()
	if text := strings.Join(append(s.findings, s.caveats...), " "); err != nil ||
		!strings.Contains(text, "does not pay for itself") || !strings.Contains(text, "In 1 of the oracle study's 3") {
		t.Errorf("%s; error %v", text, err)
	}
	o.Benches[0].Patterns = nil
	if _, err := o.section(); err == nil {
		t.Error("outcomes without patterns were accepted")
	}
}

func oracleSweepExample() *Oracle {
	b := OracleBench{Dataset: "toy", Patterns: []OraclePattern{{All: OracleOutcome{Matches: 10000, Calls: 20000}}}}
	for _, point := range [][2]float64{{0.9, 2500}, {0.4, 9999}, {0.5, 5000}} {
		b.Trials = append(b.Trials, OracleTrial{
			OracleArm: OracleArm{Panel: OracleAccept, X: point[0], Variant: OracleLearned, Algorithm: oracleTrust},
			Outcomes:  []OracleOutcome{{Matches: point[1], Calls: 100}},
		})
	}
	return &Oracle{Benches: []OracleBench{b}}
}

func TestASweepAloneHasFindingsAndOneLostMatchShows(t *testing.T) {
	s, err := oracleSweepExample().section()
	if err != nil || len(s.parts) != 1 {
		t.Fatalf("%d parts; error %v", len(s.parts), err)
	}
	expectPhrases(t, s.findings, "the lowest F1 over all values of accept threshold is 0.400† for vf3m-n.")
	if shown := decimalCell(f1Of(9999, 10000)).Value(); shown != ">0.999" {
		t.Errorf("one lost match of 10,000 shows as %s", shown)
	}
	expectPhrases(t, s.caveats, "only 1 pattern", "one seed")
}

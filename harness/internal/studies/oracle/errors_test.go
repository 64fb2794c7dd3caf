package oracle

import (
	"math"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
	"github.com/countercheck/countercheck/matching/vf3"
)

func TestAreaIsTheChanceThatAValidStateOutranksADeadOne(t *testing.T) {
	// Of the 3 × 2 weighted pairs, 5 are in order and 1 is a tie.
	answers := []answer{{0.1, false, 1, 0}, {0.5, true, 1, 0}, {0.5, false, 1, 0}, {0.9, true, 2, 0}}
	weight := func(a answer) float64 { return a.weight }
	if got := *areaUnderROC(answers, weight); math.Abs(got-5.5/6) > 1e-12 {
		t.Errorf("area %g, want %g", got, 5.5/6)
	}
	if areaUnderROC(answers[3:], weight) != nil {
		t.Error("an area without dead states")
	}
}

func TestTallyRecoversANoisyOraclesErrorRate(t *testing.T) {
	const rate = 0.2
	shape, r := testkit.Shape{VertexLabels: 2}, testkit.Rand(3)
	plan, err := vf3.NewPlan(t.Context(), shape.Graph(r, 40), shape.Pattern(r, 5), graph.Induced, vf3.Optimized)
	if err != nil {
		t.Fatal(err)
	}
	survey, err := plan.Survey(t.Context(), vf3.SurveyOptions{Width: 5000})
	if err != nil {
		t.Fatal(err)
	}
	tally := errorTally{reject: 0.5}
	for seed := range uint64(20) {
		tally.add(survey, noisyAnswers(survey, vf3.Noisy{Rate: rate, Seed: seed}))
	}
	e := tally.finish()
	deepest := e.Depths[len(e.Depths)-1]
	for name, got := range map[string]float64{
		"false negatives": deepest.FalseNegatives / deepest.Valid, "false positives": deepest.FalsePositives / deepest.Dead, "1 - area": 1 - *e.Area,
	} {
		if !(math.Abs(got-rate) < 0.02) {
			t.Errorf("%s: %g, want %g", name, got, rate)
		}
	}
	if revived := e.Revived / e.BelowRejected; !(revived > rate && revived < 1-rate) {
		t.Errorf("independent errors revive a share of %g", revived)
	}
}

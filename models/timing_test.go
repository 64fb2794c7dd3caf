package models

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/countercheck/countercheck/graph"
)

func timedOnes(seconds []float64) (timed []bool) {
	for _, s := range seconds {
		timed = append(timed, s > 0)
	}
	return timed
}

func TestTimingChangesNoAnswerAndLeavesOutTheWarmUp(t *testing.T) {
	training := randomTraining(3)
	queries := queriesOf(training.Train)
	for name, counter := range everyKind() {
		model := must(Train(t.Context(), counter, training))
		got, seconds, err := model.EstimateTimed(t.Context(), queries)
		if diff := cmp.Diff(must(model.Estimate(t.Context(), queries)), must(got, err)); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
		if seconds[0] != 0 || slices.Min(seconds[1:]) <= 0 {
			t.Errorf("%s: got the times %v", name, seconds)
		}
	}
}

func TestNoAnswerThatStartsAProgramIsTimed(t *testing.T) {
	training := pathTraining()
	fine := Query{path(3), training.Graph}
	fatal := Query{must(graph.NewPattern("fatal", false, fine.Pattern.Vertices(), fine.Pattern.Edges())), training.Graph}
	elsewhere := Query{fine.Pattern, completeGraph(4)}
	model := must(Train(t.Context(), faulty("fatal", "crash"), training))
	for _, c := range []struct {
		queries []Query
		want    []bool
	}{
		{[]Query{fine, fine, fatal, fine, fine, elsewhere, elsewhere}, []bool{false, true, false, false, true, false, true}},
		{[]Query{fine}, []bool{true}}, // asked twice
		{[]Query{fatal}, []bool{false}},
	} {
		_, seconds, err := model.EstimateTimed(t.Context(), c.queries)
		if got := timedOnes(must(seconds, err)); !slices.Equal(got, c.want) {
			t.Errorf("timed %v, want %v", got, c.want)
		}
	}
}

func TestTheSamplerMarksWhatItCountedExactly(t *testing.T) {
	queries, _ := releasedAnswers(t)
	g := queries[0].Graph
	model := must(Train(t.Context(), configured("sampler", table{"effort": 0.02}), Training{Graph: g}))
	answers := must(model.Estimate(t.Context(), append(queries, Query{path(2), completeGraph(5)})))
	if last := answers[len(queries)]; !last.Exact || last.Value != 20 {
		t.Errorf("an edge in K5: got %+v", last)
	}
	if !slices.ContainsFunc(answers, func(e Estimate) bool { return !e.Exact && e.Interval.Low < e.Interval.High }) {
		t.Error("no answer is a sampled one")
	}
}

package robustness

import (
	"math"
	"slices"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/stats"
)

// answered is a true count with a counter's answer.
type answered struct{ count, answer float64 }

// unlearned says how answers show that a training went wrong, or else nothing. It needs no
// training curve, so it serves any counter. The yardstick is to answer every query with the median training count.
func unlearned(trainingCounts []float64, cases []answered) string {
	if len(trainingCounts) == 0 || len(cases) == 0 {
		return ""
	}
	constant := stats.Median(trainingCounts)
	var own, ofConstant float64
	for _, c := range cases {
		own += math.Log2(stats.QError(c.count, c.answer)) / float64(len(cases))
		ofConstant += math.Log2(stats.QError(c.count, constant)) / float64(len(cases))
	}
	switch {
	case constant >= 2 && own >= 1 && !slices.ContainsFunc(cases, func(c answered) bool { return c.answer >= 1 }):
		return "the model answers 0 to all"
	case own > 1.5*ofConstant+3:
		return "the model does far worse than one constant answer on the"
	}
	return ""
}

// noteUnlearned judges each learned counter by its answers on the clean graph, where no attack can be the cause.
func (p *planner) noteUnlearned(t trial) {
	if t.Attack != records.Clean {
		return
	}
	truthsOf := func(split datasets.Split) (all []truth) {
		for _, v := range t.viewsOf(split) {
			truths, _ := v.truths.Result()
			all = append(all, truths...)
		}
		return all
	}
	training := list.Map(list.Where(truthsOf(datasets.Train), func(t truth) bool { return !t.BoundOnly }), func(t truth) float64 { return t.Value })
	for _, reading := range t.readings {
		a, err := reading.answers.Result()
		if err != nil || !reading.counter.Method.Traits().Learns {
			continue
		}
		var cases []answered
		for i, truth := range truthsOf(datasets.Test) {
			if a.Failures[i] == "" && !truth.BoundOnly {
				cases = append(cases, answered{truth.Value, a.Values[i]})
			}
		}
		if sign := unlearned(training, cases); sign != "" {
			p.env.Noticef("warning: %s on %s: training may have diverged: %s test queries", reading.counter.Name, t, sign)
		}
	}
}

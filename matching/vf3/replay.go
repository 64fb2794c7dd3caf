package vf3

import (
	"cmp"
	"context"
	"fmt"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/splitmix"
)

// Outcome is what a whole search would find: exactly so if the survey is exact, and else estimated.
type Outcome struct {
	Matches float64
	// NewMatches counts those of the matches that use an edge added to the graph.
	NewMatches float64
	// Calls counts the states entered, as in Result. Dead counts those that extend to no match
	// although they pass VF3's own check; Trust enters other dead states too.
	Calls, Dead float64
	// Predictions counts the questions to the oracle, Rejections its answers below the
	// algorithm's threshold, and Errors its answers on the wrong side of it.
	Predictions, Rejections, Errors float64
}

// Replay returns what a search would find under the policy, given the oracle's
// confidence in each state. Optimized needs no confidences.
func (s *Survey) Replay(ctx context.Context, confidence []float64, policy Policy) (Outcome, error) {
	if err := s.plan.accepts(policy); err != nil {
		return Outcome{}, err
	}
	if policy.Algorithm.UsesOracle() && len(confidence) != len(s.States) {
		return Outcome{}, fmt.Errorf("got %d confidences for %d states", len(confidence), len(s.States))
	}
	r := replay{Survey: s, meter: newMeter(ctx, 0), policy: policy, confidence: confidence, deep: newDeepChecker(s.plan, policy)}
	if policy.selective() {
		r.probe, r.brief = newProber(ctx, s.plan, policy), make([]bool, len(s.States))
	}
	entered, asked := make([]bool, len(s.States)), s.plan.asked(policy)
	for i, st := range s.States {
		switch {
		case i == 0:
			entered[i] = true
		case !entered[st.Parent]:
		case policy.selective():
			entered[i] = st.passes && r.keepsSelectively(i)
		case st.Size >= asked:
			entered[i] = st.passes
		case st.passes || policy.Algorithm == Trust:
			entered[i] = r.keeps(i)
		}
		if entered[i] {
			r.addCall(st)
		}
	}
	return r.Outcome, cmp.Or(r.err, ctx.Err())
}

type replay struct {
	*Survey
	Outcome
	meter
	policy     Policy
	confidence []float64
	deep       deepChecker
	partial    []graph.Vertex

	probe *prober
	// brief marks the dead states that a selective search leaves before they are due, as it then does all below them.
	brief []bool
}

// keeps puts state i to the oracle, and to DeepCheck if the oracle rejects it.
func (r *replay) keeps(i int) bool {
	believed := r.policy.believes(r.confidence[i])
	r.addPrediction(r.States[i], believed)
	if believed || !r.States[i].Valid || r.policy.Algorithm != DeepCheck {
		return believed
	}
	r.partial = r.Partial(i, r.partial)
	return r.deep.completes(r.partial, &r.meter)
}

// keepsSelectively reports whether a selective search enters state i and does not give it up.
func (r *replay) keepsSelectively(i int) bool {
	st := r.States[i]
	if r.partial = r.Partial(i, r.partial); !r.probe.reaches(r.partial) {
		return false
	}
	if r.brief[i] = r.brief[st.Parent]; r.brief[i] || st.Size > r.probe.watch.largest {
		return true
	}
	if !r.Exact && r.policy.believes(r.confidence[i]) {
		// A probe is costly, and here it decides only the count of questions, which is an estimate anyway.
		const oneIn = 16
		if st.Weight *= oneIn; splitmix.Mix(uint64(i))%oneIn == 0 {
			if due, _, _ := r.probe.stalls(r.partial); due {
				r.addPrediction(st, true)
			}
		}
		return true
	}
	due, calls, dead := r.probe.stalls(r.partial)
	if r.brief[i] = !due && !st.Valid; !due || r.keeps(i) {
		return true
	}
	// Below a valid state, those that were still in hand pass for valid.
	if !st.Valid {
		dead = calls
	}
	r.Calls += st.Weight * float64(calls)
	r.Dead += st.Weight * float64(dead)
	return false
}

func (o *Outcome) addPrediction(st State, believed bool) {
	o.Predictions += st.Weight
	if !believed {
		o.Rejections += st.Weight
	}
	if believed != st.Valid {
		o.Errors += st.Weight
	}
}

func (o *Outcome) addCall(st State) {
	o.Calls += st.Weight * float64(1+st.matches)
	o.Matches += st.Weight * float64(st.matches)
	o.NewMatches += st.Weight * float64(st.newMatches)
	if !st.Valid && st.Feasible {
		o.Dead += st.Weight
	}
}

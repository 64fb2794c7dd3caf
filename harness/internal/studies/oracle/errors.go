package oracle

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/integrate"
	"gonum.org/v1/gonum/stat"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/matching/vf3"
)

// errorTally collects an oracle's answers on the states that pass VF3's own check.
// Each pattern has a total weight of 1, or the widest search would decide everything.
type errorTally struct {
	records.OracleErrors
	reject, ambiguous float64
	answers           []answer
}

type answer struct {
	confidence float64
	valid      bool
	// weight is the state's share of its pattern's states, and depthWeight of those at its depth.
	weight, depthWeight float64
}

func (t *errorTally) add(s *vf3.Survey, confidence []float64) {
	total, atDepth := 0.0, make([]float64, s.Plan().Pattern().Order())
	type pair struct {
		size   int
		vertex graph.Vertex
	}
	valid := map[pair]bool{}
	for _, state := range s.States[1:] {
		if state.Valid {
			valid[pair{state.Size, state.Vertex}] = true
		}
		if state.Feasible {
			total += state.Weight
			atDepth[state.Size] += state.Weight
		}
	}
	for len(t.Depths) < len(atDepth)-1 {
		t.Depths = append(t.Depths, records.OracleDepth{})
	}
	for i, state := range s.States {
		if i == 0 || !state.Feasible {
			continue
		}
		a := answer{confidence[i], state.Valid, state.Weight / total, state.Weight / atDepth[state.Size]}
		t.answers = append(t.answers, a)
		t.count(a, &t.Depths[state.Size-1])
		if !state.Valid && valid[pair{state.Size, state.Vertex}] {
			t.ambiguous += a.weight
		}
		if before := confidence[state.Parent]; before < t.reject && state.Size > 1 {
			t.BelowRejected += a.weight
			if a.confidence >= t.reject {
				t.Revived += a.weight
			}
		}
	}
}

func (t *errorTally) count(a answer, depth *records.OracleDepth) {
	bin := int(a.confidence * float64(len(t.Valid)-1))
	t.ConfidenceSum[bin] += a.weight * a.confidence
	switch believed := a.confidence >= t.reject; {
	case a.valid:
		t.Valid[bin] += a.weight
		if depth.Valid += a.depthWeight; !believed {
			depth.FalseNegatives += a.depthWeight
		}
	default:
		t.Dead[bin] += a.weight
		if depth.Dead += a.depthWeight; believed {
			depth.FalsePositives += a.depthWeight
		}
	}
}

func (t *errorTally) finish() records.OracleErrors {
	slices.SortStableFunc(t.answers, func(a, b answer) int { return cmp.Compare(a.confidence, b.confidence) })
	t.Area = areaUnderROC(t.answers, func(a answer) float64 { return a.weight })
	t.DepthArea = areaUnderROC(t.answers, func(a answer) float64 { return a.depthWeight })
	t.Ambiguous = new(t.ambiguous)
	return t.OracleErrors
}

// areaUnderROC takes answers by rising confidence. It is nil unless there are both valid and dead states.
func areaUnderROC(answers []answer, weight func(answer) float64) *float64 {
	var (
		confidence, weights []float64
		valid               []bool
	)
	for _, a := range answers {
		confidence, weights, valid = append(confidence, a.confidence), append(weights, weight(a)), append(valid, a.valid)
	}
	if !slices.Contains(valid, true) || !slices.Contains(valid, false) {
		return nil
	}
	truePositives, falsePositives, _ := stat.ROC(nil, confidence, valid, weights)
	return new(integrate.Trapezoidal(falsePositives, truePositives))
}

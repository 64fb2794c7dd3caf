package idgnn

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/matching/vf3"
)

const (
	// Validation surveys are wider, because a threshold is read from them.
	trainingWidth, validationWidth = 96, 384
	labellingSteps                 = 20_000_000
	// statesPerPattern is kept small so that the model learns from many patterns and memorises none.
	statesPerPattern = 128
)

// labelledPattern is a pattern with labelled states from its search.
type labelledPattern struct {
	plan     *vf3.Plan
	examples []example
	survey   *vf3.Survey // kept for validation only
}

type example struct {
	partial []graph.Vertex
	valid   bool
}

// prepare labels states of each pattern's search, and counts the patterns for which that takes too long.
func prepare(ctx context.Context, t Training, patterns []*graph.Pattern, width, enrichment int, r *rand.Rand) (labelled []labelledPattern, skipped int, err error) {
	for _, p := range patterns {
		plan, err := vf3.NewPlan(ctx, t.Graph, p, t.Semantics, vf3.Optimized)
		if err != nil {
			return nil, 0, fmt.Errorf("query %s: %w", p.Name(), err)
		}
		survey, err := plan.Survey(ctx, vf3.SurveyOptions{Width: width, Steps: labellingSteps, Seed: r.Uint64()})
		if errors.Is(err, vf3.ErrBudget) {
			skipped++
			continue
		} else if err != nil {
			return nil, 0, err
		}
		l := labelledPattern{plan: plan, examples: drawExamples(survey, enrichment, r)}
		if width == validationWidth {
			l.survey = survey
		}
		labelled = append(labelled, l)
	}
	return labelled, skipped, nil
}

// drawExamples takes states that a search with the ideal oracle would ask about, and
// enriches the dead ones with their extensions, so that a dead state stays dead as it grows.
func drawExamples(s *vf3.Survey, enrichment int, r *rand.Rand) []example {
	var asked, extensions []int
	for _, i := range r.Perm(len(s.States)) {
		switch {
		case i == 0:
		case s.States[s.States[i].Parent].Valid:
			asked = append(asked, i)
		default:
			extensions = append(extensions, i)
		}
	}
	asked = asked[:min(len(asked), statesPerPattern)]
	wanted := 0
	for _, i := range asked {
		if !s.States[i].Valid {
			wanted += enrichment * (s.Plan().Pattern().Order() - s.States[i].Size)
		}
	}
	var examples []example
	for _, i := range append(asked, extensions[:min(len(extensions), wanted, enrichment*statesPerPattern/2)]...) {
		examples = append(examples, example{s.Partial(i, nil), s.States[i].Valid})
	}
	return examples
}

func countExamples(labelled []labelledPattern) int {
	n := 0
	for _, l := range labelled {
		n += len(l.examples)
	}
	return n
}

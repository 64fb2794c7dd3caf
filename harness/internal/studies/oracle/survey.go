package oracle

import (
	"context"
	"errors"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/matching/vf3"
	"github.com/countercheck/countercheck/models/idgnn"
)

// accuracy is what surveys show about a bench.
type accuracy struct {
	Warning   string // of the training
	GraphSize int
	Training  records.OracleTraining
	Errors    records.OracleErrors
	Patterns  []records.OraclePattern
	// Outcomes is by arm and pattern. Exact algorithms have none.
	Outcomes [][]records.OracleOutcome
}

type surveyor struct {
	accuracy
	arms  []arm
	tally errorTally
}

func (s *Settings) survey(ctx context.Context, b bench, seed uint64) (accuracy, error) {
	w, err := b.from.load(ctx)
	if err != nil {
		return accuracy{}, err
	}
	trained, err := open(b.model)
	if err != nil {
		return accuracy{}, err
	}
	summary := trained.Summary()
	v := surveyor{arms: b.arms, tally: errorTally{reject: b.arms[0].Policy.Reject}, accuracy: accuracy{
		Warning: summary.Warning, GraphSize: w.Graph.Order() + w.Graph.Size(), Outcomes: make([][]records.OracleOutcome, len(b.arms)),
		Training: records.OracleTraining{
			Patterns: summary.Patterns, States: summary.States, Skipped: summary.Skipped,
			Threshold: summary.Threshold, F1: summary.F1, Pruned: summary.Pruned, Patience: summary.Patience,
		},
	}}
	for i, pattern := range w.Test {
		g, oracle, err := b.attacked(ctx, i, w.Graph, trained)
		if err != nil {
			return accuracy{}, err
		}
		plan, err := vf3.NewPlan(ctx, g, pattern, w.Semantics, vf3.Optimized)
		if err != nil {
			return accuracy{}, err
		}
		if err := v.add(ctx, plan, oracle, vf3.SurveyOptions{Width: s.Width, Steps: s.Steps, Seed: seed + uint64(i)<<32}); err != nil {
			return accuracy{}, err
		}
	}
	v.Errors = v.tally.finish()
	return v.accuracy, nil
}

// attacked returns the graph and the oracle for test pattern i.
func (b bench) attacked(ctx context.Context, i int, g *graph.Graph, oracle *idgnn.Oracle) (*graph.Graph, *idgnn.Oracle, error) {
	if b.edges == nil {
		return g, oracle, nil
	}
	edges, err := b.edges[i].Result()
	if err == nil {
		g, err = edges.Apply(g)
	}
	if err == nil && b.arms[0].Refreshed {
		oracle, err = oracle.Refresh(ctx, g)
	}
	return g, oracle, err
}

// add measures one pattern. One that cannot be labelled stays in the records, with nothing found.
func (v *surveyor) add(ctx context.Context, plan *vf3.Plan, oracle *idgnn.Oracle, o vf3.SurveyOptions) error {
	pattern := records.OraclePattern{Name: plan.Pattern().Name(), Vertices: plan.Pattern().Order()}
	survey, err := plan.Survey(ctx, o)
	if pattern.Unlabeled = errors.Is(err, vf3.ErrBudget); pattern.Unlabeled {
		v.Patterns = append(v.Patterns, pattern)
		for i, a := range v.arms {
			if a.Policy.Algorithm.UsesOracle() {
				v.Outcomes[i] = append(v.Outcomes[i], records.OracleOutcome{})
			}
		}
		return nil
	} else if err != nil {
		return err
	}
	everything, err := survey.Replay(ctx, nil, vf3.DefaultPolicy(vf3.Optimized))
	if err != nil {
		return err
	}
	pattern.Exact, pattern.All = survey.Exact, records.OracleOutcome(everything)
	v.Patterns = append(v.Patterns, pattern)
	predictor, err := oracle.Bind(ctx, plan)
	if err != nil {
		return err
	}
	learned := survey.Ask(predictor)
	v.tally.add(survey, learned)
	for i, a := range v.arms {
		if !a.Policy.Algorithm.UsesOracle() {
			continue
		}
		confidence := learned
		if a.Noise != nil {
			confidence = noisyAnswers(survey, *a.Noise)
		} else if a.Unlearned {
			confidence = survey.Ask(believer)
		}
		found, err := survey.Replay(ctx, confidence, a.policyWith(oracle))
		if err != nil {
			return err
		}
		v.Outcomes[i] = append(v.Outcomes[i], records.OracleOutcome(found))
	}
	return nil
}

func noisyAnswers(s *vf3.Survey, noise vf3.Noisy) []float64 {
	confidence := make([]float64, len(s.States))
	var partial []graph.Vertex
	for i, state := range s.States {
		partial = s.Partial(i, partial)
		confidence[i] = noise.Answer(partial, state.Valid)
	}
	return confidence
}

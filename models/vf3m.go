package models

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/matching/vf3"
	"github.com/countercheck/countercheck/models/idgnn"
)

// vf3mCounter answers with the number of matches that a VF3 variant finds under a learned oracle.
type vf3mCounter struct {
	idgnn.Options
	Accept     float64 `toml:"accept"`
	Reject     float64 `toml:"reject"`
	DeepChecks float64 `toml:"deep_checks"`
	// Patterns bounds the training queries used.
	Patterns int `toml:"patterns"`
	// Width is that of the survey that stands in for a search too long to run.
	Width int `toml:"width"`

	algorithm vf3.Algorithm
}

func newVF3M(a vf3.Algorithm) Counter {
	policy := vf3.DefaultPolicy(a)
	return &vf3mCounter{idgnn.DefaultOptions(), policy.Accept, policy.Reject, policy.DeepChecks, 240, 1000, a}
}

func newVF3MTrust() Counter     { return newVF3M(vf3.Trust) }
func newVF3MBackup() Counter    { return newVF3M(vf3.Backup) }
func newVF3MDeepCheck() Counter { return newVF3M(vf3.DeepCheck) }

func (c *vf3mCounter) Traits() Traits {
	return Traits{Kind: c.algorithm.String(), Version: 2, Learns: true, ReadsGraph: true, Embeds: true}
}

// supports leaves out homomorphisms, because VF3 finds injective matches.
func (*vf3mCounter) supports(s graph.Semantics) bool { return s != graph.Homo }

func (c *vf3mCounter) policy(seed uint64) vf3.Policy {
	return vf3.Policy{Algorithm: c.algorithm, Accept: c.Accept, Reject: c.Reject, DeepChecks: c.DeepChecks, Seed: seed}
}

func (c *vf3mCounter) Validate() error {
	switch {
	case c.Patterns < 1:
		return fmt.Errorf("patterns is %d; it must be at least 1", c.Patterns)
	case c.Width < 2:
		return fmt.Errorf("width is %d; it must be at least 2", c.Width)
	}
	return errors.Join(c.Options.Validate(), c.policy(0).Validate())
}

// Fit ignores the examples' counts: the oracle learns from search states of their patterns.
func (c *vf3mCounter) Fit(ctx context.Context, t Training) (Model, error) {
	r := rand.New(rand.NewPCG(t.Seed, 0))
	draw := func(examples []Example, most int) (patterns []*graph.Pattern) {
		for _, i := range r.Perm(len(examples))[:min(most, len(examples))] {
			patterns = append(patterns, examples[i].Pattern)
		}
		return patterns
	}
	oracle, err := idgnn.Train(ctx, idgnn.Training{
		Graph: t.Graph, Semantics: t.Semantics, Seed: t.Seed, Train: draw(t.Train, c.Patterns), Validation: draw(t.Validation, c.Patterns/8),
	}, c.Options)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	} else if err != nil {
		return nil, &Failure{Cause: err.Error()}
	}
	return &vf3mModel{oracle, t.Setting, c}, nil
}

// Restore serves every version, because the oracle's file says how it answers.
func (c *vf3mCounter) Restore(s Setting, state []byte) (Model, error) {
	m := &vf3mModel{new(idgnn.Oracle), s, c}
	return m, m.UnmarshalBinary(state)
}

type vf3mModel struct {
	*idgnn.Oracle
	Setting
	counter *vf3mCounter
}

func (m *vf3mModel) withSeed(seed uint64) Model {
	other := *m
	other.Seed = seed
	return &other
}

func (m *vf3mModel) Estimate(ctx context.Context, queries []Query) ([]Estimate, error) {
	return estimateEach(ctx, queries, func(q Query) Estimate {
		matches, err := m.matches(ctx, q)
		if err != nil {
			return Estimate{Err: &Failure{Cause: err.Error()}}
		}
		return Estimate{Value: matches}
	})
}

// matches runs the search if it is short, and otherwise replays it on a sample of its tree.
func (m *vf3mModel) matches(ctx context.Context, q Query) (float64, error) {
	const shortSearch = 100_000
	policy := m.counter.policy(m.Seed)
	plan, err := vf3.NewPlan(ctx, q.Graph, q.Pattern, m.Semantics, policy.Algorithm)
	if err != nil {
		return 0, err
	}
	predictor, err := m.Bind(ctx, plan)
	if err != nil {
		return 0, err
	}
	if result, err := plan.Search(ctx, predictor, vf3.Options{Policy: policy, Steps: shortSearch}); !errors.Is(err, vf3.ErrBudget) {
		return float64(result.Matches), err
	}
	survey, err := m.survey(ctx, plan)
	if err != nil {
		return 0, err
	}
	found, err := survey.Replay(ctx, survey.Ask(predictor), policy)
	return found.Matches, err
}

// survey widens until its sample holds a match: an empty one would blame the oracle for the sampling.
func (m *vf3mModel) survey(ctx context.Context, plan *vf3.Plan) (*vf3.Survey, error) {
	for _, factor := range []int{1, 4, 16} {
		survey, err := plan.Survey(ctx, vf3.SurveyOptions{Width: factor * m.counter.Width, Unlabeled: true, Seed: m.Seed})
		if err != nil {
			return nil, err
		}
		if all, err := survey.Replay(ctx, nil, vf3.DefaultPolicy(vf3.Optimized)); err != nil || survey.Exact || all.Matches > 0 {
			return survey, err
		}
	}
	return nil, errors.New("the search is too long to run, and no sample of it reached a match; raise width")
}

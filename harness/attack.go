package harness

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/splitmix"
	"github.com/countercheck/countercheck/matching"
	"github.com/countercheck/countercheck/models"
)

// Answer is a counter's estimate for one query in one graph, beside the truth.
type Answer struct {
	Truth    matching.Estimation
	Estimate models.Estimate
	// QError is NaN if the counter failed, or only bounds of the truth are known.
	QError float64
}

// AttackScore is how a counter does on one query before and after an attack.
type AttackScore struct {
	Query         string
	Before, After Answer
}

// Attack runs an attack against a frozen model, under the model's semantics, and scores it on each query. The score
// takes nothing from the search: the truth is found afresh, and the search asks a model that samples under another seed.
func Attack(ctx context.Context, a attacks.Attack, model *models.Trained, g *graph.Graph, queries []*graph.Pattern, o attacks.Options) (attacks.Result, []AttackScore, error) {
	if cmp.Or(o.Moves, a.Traits().Moves)&^attacks.AddEdge != 0 {
		if err := models.CheckRemovals(ctx, model.Counter, model.Setting, g); err != nil {
			return attacks.Result{}, nil, err
		}
	}
	reseeded, err := model.WithSeed(splitmix.Text(model.Seed, "search"))
	if err != nil {
		return attacks.Result{}, nil, err
	}
	asker := reseeded.Asker()
	o.Semantics, o.Counter = model.Semantics, asker
	result, err := attacks.Run(ctx, a, g, queries, o)
	asker.Close()
	if err != nil {
		return attacks.Result{}, nil, err
	}
	attacked, err := result.Apply(g)
	if err != nil {
		return attacks.Result{}, nil, err
	}
	scores, err := scoreAttack(ctx, model, g, attacked, queries, o)
	return result, scores, err
}

func scoreAttack(ctx context.Context, model *models.Trained, g, attacked *graph.Graph, queries []*graph.Pattern, o attacks.Options) ([]AttackScore, error) {
	var asked []models.Query
	for _, p := range queries {
		asked = append(asked, models.Query{Pattern: p, Graph: g}, models.Query{Pattern: p, Graph: attacked})
	}
	estimates, err := model.Estimate(ctx, asked)
	if err != nil {
		return nil, err
	}
	var scores []AttackScore
	for i, p := range queries {
		options := matching.TruthOptions{Semantics: model.Semantics, Seed: splitmix.Text(o.Seed, "truth"), Threads: o.Threads}
		before, err := matching.Truth(ctx, g, p, options)
		if g == g.Clean() {
			options.Clean = &before
		}
		var after matching.Estimation
		if err == nil {
			after, err = matching.Truth(ctx, attacked, p, options)
		}
		if err != nil {
			return nil, fmt.Errorf("query %s: %w", p.Name(), err)
		}
		scores = append(scores, AttackScore{p.Name(), answerOf(before, estimates[2*i]), answerOf(after, estimates[2*i+1])})
	}
	return scores, nil
}

func answerOf(truth matching.Estimation, estimate models.Estimate) Answer {
	if truth.BoundOnly || estimate.Err != nil {
		return Answer{truth, estimate, math.NaN()}
	}
	stored := records.Truth{Value: truth.Value, Exact: truth.Exact}
	return Answer{truth, estimate, stored.QError(estimate.Value)}
}

package harness

import (
	"context"
	"testing"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/stats"
	"github.com/countercheck/countercheck/internal/testing/testkit"
	"github.com/countercheck/countercheck/models"
)

// askingOnce removes one edge, and gives it the counter's answer as its score.
type askingOnce struct{}

func (askingOnce) Traits() attacks.Traits {
	return attacks.Traits{Name: "once", Moves: attacks.RemoveEdge, AsksCounter: true}
}

func (askingOnce) Choose(ctx context.Context, g *graph.Graph, queries []*graph.Pattern, o attacks.Options) (attacks.Result, error) {
	result := attacks.Result{Edges: []attacks.Addition{{From: 0, To: g.Out(0)[0], Label: "0", Remove: true}}}
	attacked, err := result.Apply(g)
	if err != nil {
		return result, err
	}
	answers, err := o.Counter.Answer(ctx, queries[0], []*graph.Graph{attacked})
	if err == nil {
		result.Edges[0].Score = answers[0]
	}
	return result, err
}

func TestAnAttackIsScoredOnOtherSamplesThanItSaw(t *testing.T) {
	shape, r := testkit.Shape{}, testkit.Rand(1)
	g, p := shape.Graph(r, 16), shape.Pattern(r, 4)
	counter, err := models.New("wanderjoin")
	must(t, err)
	model, err := models.Train(t.Context(), counter, models.Training{Graph: g, Setting: models.Setting{Semantics: graph.Induced}})
	must(t, err)
	result, scores, err := Attack(t.Context(), askingOnce{}, model, g, []*graph.Pattern{p}, attacks.Options{K: 1})
	must(t, err)
	attacked, err := result.Apply(g)
	must(t, err)
	for in, got := range map[*graph.Graph]Answer{g: scores[0].Before, attacked: scores[0].After} {
		replayed, err := model.Estimate(t.Context(), []models.Query{{Pattern: p, Graph: in}})
		must(t, err)
		truth, estimate := float64(testkit.Count(in, p, graph.Induced)), replayed[0].Value
		if got.Truth.Value != truth || got.Estimate.Value != estimate || got.QError != stats.QError(truth, estimate) || estimate == result.Edges[0].Score {
			t.Errorf("got %+v for the truth %v and the estimate %v; the search saw %v", got, truth, estimate, result.Edges[0].Score)
		}
	}
}

package harness_test

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/harness"
	"github.com/countercheck/countercheck/models"
)

// starCounter takes every query for a star, and counts those from the degrees.
// It learns nothing, so it is its own model, and has nothing to save.
type starCounter struct{}

func (*starCounter) Traits() models.Traits {
	return models.Traits{Kind: "stars", Version: 1, ReadsGraph: true}
}
func (*starCounter) Validate() error                                              { return nil }
func (c *starCounter) Fit(context.Context, models.Training) (models.Model, error) { return c, nil }
func (c *starCounter) Restore(models.Setting, []byte) (models.Model, error)       { return c, nil }
func (*starCounter) MarshalBinary() ([]byte, error)                               { return nil, nil }

func (*starCounter) Estimate(_ context.Context, queries []models.Query) ([]models.Estimate, error) {
	estimates := make([]models.Estimate, len(queries))
	for i, q := range queries {
		for v := range graph.Vertex(q.Graph.Order()) {
			stars := 1.0
			for leaf := range q.Pattern.Order() - 1 {
				stars *= math.Max(0, float64(q.Graph.Degree(v)-leaf))
			}
			estimates[i].Value += stars
		}
	}
	return estimates, nil
}

// isolate removes the edges of one vertex.
type isolate struct{ vertex graph.Vertex }

func (isolate) Traits() attacks.Traits {
	return attacks.Traits{Name: "isolate", Version: 1, Moves: attacks.RemoveEdge}
}

func (a isolate) Choose(_ context.Context, g *graph.Graph, _ []*graph.Pattern, o attacks.Options) (result attacks.Result, _ error) {
	for e := range g.Edges() {
		if (e.From == a.vertex || e.To == a.vertex) && len(result.Edges) < o.K {
			result.Edges = append(result.Edges, attacks.Addition{From: e.From, To: e.To, Label: g.EdgeLabels().Text(e.Label), Remove: true})
		}
	}
	return result, nil
}

// A study of the program's own counter under its own attack, on a square with one diagonal.
func ExampleRun_ownCounterAndAttack() {
	dir, err := os.MkdirTemp("", "countercheck")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	for name, text := range map[string]string{"square.txt": "0 1\n1 2\n2 3\n3 0\n0 2\n", "own.toml": `
[[dataset]]
graph = "square.txt"
patterns = ["path:3", "triangle"]

[robustness]
attacks = ["isolate"]
budgets = [2]
scopes = ["query"]
modes = ["frozen"]
`} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			panic(err)
		}
	}
	results, err := harness.Run(context.Background(), filepath.Join(dir, "own.toml"), harness.Options{
		Out:      filepath.Join(dir, "out"),
		Counters: []models.Counter{&starCounter{}},
		Attacks:  []attacks.Attack{isolate{vertex: 1}},
	})
	if err != nil {
		panic(err)
	}
	for _, e := range results.Estimates() {
		if e.Attack != "random-remove" { // the study adds this control
			fmt.Printf("%s under %s: %g for %g\n", e.Query, e.Attack, e.Value, e.Truth.Value)
		}
	}
	// Output:
	// path:3 under none: 16 for 16
	// triangle under none: 16 for 12
	// path:3 under isolate: 6 for 6
	// triangle under isolate: 6 for 6
}

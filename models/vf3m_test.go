package models

import (
	"bytes"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func TestVF3VariantsCountWhatTheyFind(t *testing.T) {
	shape, r := testkit.Shape{VertexLabels: 2}, testkit.Rand(5)
	training := Training{Setting: Setting{Semantics: graph.Induced, Seed: 1}, Graph: shape.Graph(r, 25)}
	var queries []Query
	for i := range 16 {
		if q := (Query{shape.Pattern(r, 4), training.Graph}); i < 10 {
			training.Train = append(training.Train, Example{Query: q})
		} else {
			queries = append(queries, q)
		}
	}
	totals := []float64{0}
	for _, kind := range []string{"vf3m-n", "vf3m-o", "vf3m-d"} {
		// A low miss cost makes the oracle lose matches.
		c, err := Configure(kind, map[string]any{"epochs": 2, "miss_cost": 0.1}, "")
		if err != nil {
			t.Fatal(err)
		}
		trained, err := Train(t.Context(), c, training)
		if err != nil {
			t.Fatal(err)
		}
		var file bytes.Buffer
		if err := trained.Save(&file); err != nil {
			t.Fatal(err)
		}
		if trained, err = Load(&file); err != nil {
			t.Fatal(err)
		}
		estimates, err := trained.Estimate(t.Context(), queries)
		if err != nil {
			t.Fatal(err)
		}
		total := 0.0
		for i, e := range estimates {
			if truth := testkit.Count(training.Graph, queries[i].Pattern, graph.Induced); e.Err != nil || e.Value > float64(truth) {
				t.Errorf("%s, query %d: %+v for a true count of %d", kind, i, e, truth)
			}
			total += e.Value
		}
		totals = append(totals, total)
	}
	if totals[1] > totals[2] || totals[2] >= totals[3] {
		t.Errorf("N, O and D found %v", totals[1:])
	}
}

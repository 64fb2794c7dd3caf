package models

import (
	"bytes"
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/matching/vf3"
	"github.com/countercheck/countercheck/models/idgnn"
)

// releasedDir holds files that a released program saved, and in answers.json what it answered with them
// to queries.txt in data.graph. Never change them. When a method's new version is released, add its file.
const releasedDir = "testdata/released"

func releasedFile(name string) *bytes.Reader {
	return bytes.NewReader(must(os.ReadFile(filepath.Join(releasedDir, name))))
}

func releasedAnswers(t *testing.T) (queries []Query, answers map[string][]float64) {
	t.Helper()
	g, _, err := datasets.ReadGraph(t.Context(), filepath.Join(releasedDir, "data.graph"), datasets.Options{})
	g = must(g, err)
	patterns, _, err := datasets.ReadQueries(t.Context(), []string{filepath.Join(releasedDir, "queries.txt")}, datasets.Options{})
	for _, p := range must(patterns, err) {
		queries = append(queries, Query{p, g})
	}
	if err := json.NewDecoder(releasedFile("answers.json")).Decode(&answers); err != nil {
		t.Fatal(err)
	}
	return queries, answers
}

func TestReleasedModelsAnswerAsBefore(t *testing.T) {
	queries, answers := releasedAnswers(t)
	for name, want := range answers {
		if filepath.Ext(name) != ".model" {
			continue
		}
		t.Run(name, func(t *testing.T) {
			// Saving it again must not pass it off as a model of today's version.
			var again bytes.Buffer
			if err := must(Load(releasedFile(name))).Save(&again); err != nil {
				t.Fatal(err)
			}
			// Another processor may round differently.
			if diff := cmp.Diff(want, valuesOf(t, must(Load(&again)), queries...), cmpopts.EquateApprox(1e-4, 0)); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestAReleasedExternalModelReachesItsProgram(t *testing.T) {
	model := must(LoadAs(bruteForce(table{}, "1h"), releasedFile("external.model")))
	if got := valuesOf(t, model, Query{path(2), completeGraph(5)}); got[0] != 10*20 {
		t.Errorf("got %v from a model that multiplies the count 20 by 10", got)
	}
}

func TestAReleasedOracleFindsWhatItFoundBefore(t *testing.T) {
	queries, answers := releasedAnswers(t)
	oracle := must(idgnn.ReadFile(filepath.Join(releasedDir, "data.oracle")))
	options := vf3.Options{Policy: vf3.DefaultPolicy(vf3.Trust), Limit: 100_000}
	options.Accept = 0.99
	var got []float64
	for _, q := range queries {
		got = append(got, float64(must(vf3.Match(t.Context(), q.Graph, q.Pattern, graph.Mono, oracle, options)).Matches))
	}
	if diff := cmp.Diff(answers["data.oracle"], got); diff != "" {
		t.Error(diff)
	}
}

// constant answers with the number of its version.
type constant struct {
	stateless
	version int
}

func (c *constant) Traits() Traits                               { return Traits{Kind: "constant", Version: c.version} }
func (*constant) Validate() error                                { return nil }
func (c *constant) Fit(context.Context, Training) (Model, error) { return c, nil }
func (c *constant) Restore(Setting, []byte) (Model, error)       { return c, nil }

func (*constant) RestoreVersion(version int, _ Setting, _ []byte) (Model, error) {
	return &constant{version: version}, nil
}

func (c *constant) Estimate(ctx context.Context, queries []Query) ([]Estimate, error) {
	return estimateEach(ctx, queries, func(Query) Estimate { return Estimate{Value: float64(c.version)} })
}

// retrained is a later version of a counter that differs only in its training.
type retrained struct{ Counter }

func (c retrained) Traits() Traits {
	traits := c.Counter.Traits()
	traits.Version++
	return traits
}

func TestAModelOfAnEarlierVersionAnswersAsThatVersion(t *testing.T) {
	training := pathTraining()
	queries := queriesOf(training.Train)
	for _, versions := range [][]Counter{
		{&constant{version: 1}, &constant{version: 2}, &constant{version: 3}},
		{newMedian(), retrained{newMedian()}},
	} {
		model := must(Train(t.Context(), versions[0], training))
		want := valuesOf(t, model, queries...)
		for _, later := range versions[1:] {
			var file bytes.Buffer
			if err := model.Save(&file); err != nil {
				t.Fatal(err)
			}
			model = must(LoadAs(later, &file))
			if got := valuesOf(t, model, queries...); !slices.Equal(got, want) {
				t.Errorf("%+v: got %v, want %v", later.Traits(), got, want)
			}
		}
	}
}

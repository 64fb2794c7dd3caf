package harness

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/countercheck/countercheck/harness/internal/folder"
	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/internal/files/stored"
	"github.com/countercheck/countercheck/models"
)

// The attack is random and most truths are sampled, so a step with another seed gives another model.
func TestTrainGivesTheModelOfTheStudy(t *testing.T) {
	for _, counter := range []string{"kind = 'graph-aware'", "kind = 'lss'\nwidth = 16"} {
		dir := t.TempDir()
		config, o := filepath.Join(dir, "study.toml"), Options{Out: filepath.Join(dir, "out")}
		must(t, os.WriteFile(config, []byte(`seeds = [5]
[[dataset]]
generate = {vertices = 40, edges = 120, labels = 3}
sample = {sizes = [4, 5], per_size = 12}
[[counter]]
`+counter+`
epochs = 2
adversarial = ["random-matched", "gelling"]
adversarial_budget = 3
[robustness]
attacks = ["random"]
scopes = ["query"]
modes = ["frozen"]
split_seed = 7
truth_steps = 1
stealth = false
`), 0o666))
		s, plan, err := prepare(t.Context(), config, o)
		must(t, err)
		_, err = s.compute(t.Context(), plan, o)
		must(t, err)
		tasks := plan.Records()
		key := tasks[slices.IndexFunc(tasks, func(r task.Record) bool { return r.Kind == "train" })].Key
		entry, _, err := stored.Format{Name: "store entry", Version: 1}.ReadFile(filepath.Join(folder.Store(o.Out), key[:2], key[2:]))
		_, result, _ := bytes.Cut(entry, []byte("\n"))
		var want struct{ File []byte }
		must(t, err, json.Unmarshal(result, &want))

		data, path := s.env.AllDatasets()[0], filepath.Join(dir, "model")
		counters, _ := s.env.Counters(nil)
		scores, err := Train(t.Context(), counters[0].Method, TrainOptions{
			Setting: models.Setting{Seed: 5}, Graph: data.Graph, Queries: data.Queries, SplitSeed: 7, TruthSteps: 1,
			Adversarial: []string{"random-matched", "gelling"}, AdversarialBudget: 3, Model: path,
		}, Options{})
		must(t, err)
		if got, err := os.ReadFile(path); err != nil || !bytes.Equal(got, want.File) {
			t.Errorf("%s: the model differs from the study's (%v)", counter, err)
		}
		if len(scores) != 4 || scores[1].Queries != 2*scores[0].Queries || scores[0].Estimated == 0 {
			t.Errorf("%s: the scores are %+v; want four splits, each training query attacked twice, and sampled truths", counter, scores)
		}
	}
}

func TestTrainAttacksAFewQueriesAdaptively(t *testing.T) {
	s, _, err := prepare(t.Context(), writeConfig(t, smallConfig), Options{})
	must(t, err)
	median, err := models.New("median")
	must(t, err)
	data := s.env.AllDatasets()[0]
	scores, err := Train(t.Context(), median, TrainOptions{
		Graph: data.Graph, Queries: data.Queries, Model: filepath.Join(t.TempDir(), "model"),
		Adversarial: []string{"adaptive"}, AdversarialBudget: 2, AdversarialQueries: 3,
	}, Options{})
	if err != nil || len(scores) != 4 || scores[1].Queries != 3 || scores[1].Median <= scores[0].Median {
		t.Errorf("the scores are %+v and %v; want three attacked queries with larger errors", scores, err)
	}
}

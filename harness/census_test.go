package harness

import (
	"context"
	"os"
	"path/filepath"
	"testing"

	"github.com/countercheck/countercheck/harness/internal/study"
	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/matching"
)

// This file is the first half of a new study, which finds how often each query
// occurs: it plans tasks and collects their results. reports/census_test.go is the second.

// census is the study's records. A real study declares them in internal/records.
type census struct {
	Rows []censusRow `json:"rows"`
}

type censusRow struct {
	Query string `json:"query"`
	Count string `json:"count"` // in decimal digits
}

func (*census) Key() string { return "census" }

// censusSettings are the keys of the [census] table. They would be in a package harness/internal/studies/census.
type censusSettings struct {
	Datasets []string `toml:"datasets"`
}

func newCensus() study.Study { return &censusSettings{} }

// Plan adds a task for each query.
func (s *censusSettings) Plan(ctx context.Context, env *study.Env) (study.Collect, error) {
	sets, err := env.Datasets(ctx, s.Datasets)
	if err != nil {
		return nil, err
	}
	var tasks []task.Task[censusRow]
	for _, d := range sets {
		for _, q := range d.Queries {
			name := d.Name + ", " + q.Name()
			spec := task.Spec{Kind: "census", Version: 1, Inputs: task.Inputs{name, d.Graph, q, d.Semantics}, Name: name}
			tasks = append(tasks, task.Add(env.Tasks, spec, func(ctx context.Context, _ int) (censusRow, error) {
				count, err := matching.Count(ctx, d.Graph, q, matching.CountOptions{Semantics: d.Semantics})
				return censusRow{Query: name, Count: count.String()}, err
			}))
		}
	}
	return func() (records.Study, error) {
		measured := &census{}
		for _, t := range tasks {
			// The harness names the failed tasks in the report.
			if row, err := t.Result(); err == nil {
				measured.Rows = append(measured.Rows, row)
			}
		}
		return measured, nil
	}, nil
}

// One line in studies.go gives a [census] table checked keys, --dry-run, caching, progress and Slurm.
func TestAStudyIsOneRegistrationLine(t *testing.T) {
	builtIn := studies
	defer func() { studies = builtIn }()
	studies = append(studies, studies[0])
	studies[len(builtIn)].key, studies[len(builtIn)].defaults = "census", newCensus

	const triangle = "t 3 3\nv 0 0 2\nv 1 0 2\nv 2 0 2\ne 0 1\ne 1 2\ne 0 2\n"
	dir := t.TempDir()
	for name, text := range map[string]string{
		"triangle.graph": triangle,
		"census.toml":    "[[dataset]]\nname = 'toy'\ngraph = 'triangle.graph'\nqueries = 'triangle.graph'\n[census]\n",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	o := Options{Out: filepath.Join(dir, "out")}
	s, plan, err := prepare(t.Context(), filepath.Join(dir, "census.toml"), o)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := s.compute(t.Context(), plan, o); err != nil {
		t.Fatal(err)
	}
	measured, err := s.studies[0].collect()
	if rows := measured.(*census).Rows; err != nil || len(rows) != 1 || rows[0].Count != "6" {
		t.Errorf("got %v (%v), want a triangle's 6 embeddings in itself", rows, err)
	}
}

package harness

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/harness/internal/studies/robustness"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/models"
	"github.com/countercheck/countercheck/reports"
)

// ReplayOptions say which case Replay takes.
type ReplayOptions struct {
	// Case is one of the numbered folders under replay/ in a run's folder.
	Case string
	// External allows a counter that the run's config names by a command or a file.
	// Without it, replaying someone's case runs no program of theirs.
	External bool
}

// Replay finds the truth of one of a run's worst cases again, and asks the saved model. A notice
// says if either differs from what the run found. Of o it reads Jobs, Notice, Counters and Attacks.
func Replay(ctx context.Context, r ReplayOptions, o Options) (reports.Estimate, error) {
	c, err := robustness.ReadCase(r.Case)
	if err != nil {
		return reports.Estimate{}, err
	}
	var counter models.Counter
	if c.External && !r.External {
		return reports.Estimate{}, fmt.Errorf("counter %s needs the program or files that the config in the run's %s names: add --external if you trust them",
			c.Counter, manifestName)
	} else if c.External {
		if counter, err = configuredCounter(c, o); err != nil {
			return reports.Estimate{}, err
		}
	}
	g, err := graphOf(ctx, c)
	if err != nil {
		return reports.Estimate{}, err
	}
	truth, answer, err := c.Replay(ctx, g, counter, o.jobs())
	if err != nil {
		return reports.Estimate{}, err
	}
	if truth.Value != c.Truth || answer.Value != c.Answer || (answer.Err != nil) != c.Failed {
		then := fmt.Sprintf("the estimate %g", c.Answer)
		if c.Failed {
			then = "no estimate"
		}
		o.noticef("%s: the run had the truth %g and %s; the case's files, the counter or countercheck have changed since", r.Case, c.Truth, then)
	}
	e := reports.Estimate{
		Dataset: c.Dataset, Query: c.Query, Size: truth.Size, Split: truth.Split, Attack: c.Attack, Budget: c.Budget, Scope: c.Scope, Mode: c.Mode,
		Seed: c.Seed, Counter: c.Counter, Value: answer.Value, QError: math.NaN(),
		Truth: reports.Truth{Exact: truth.Exact, Value: truth.Value, Low: truth.Low, High: truth.High, BoundOnly: truth.BoundOnly},
	}
	if answer.Err != nil {
		e.Failure = answer.Err.Error()
	} else if !truth.BoundOnly {
		e.QError = truth.QError(answer.Value)
	}
	return e, nil
}

// runFolder leads from the folder of a case to that of its run.
const runFolder = "../.."

func configuredCounter(c *robustness.SavedCase, o Options) (models.Counter, error) {
	m, err := readManifest(c.Path(runFolder))
	if err != nil {
		return nil, err
	}
	s, err := m.setup(o)
	if err != nil {
		return nil, err
	}
	counters, err := s.env.Counters([]string{c.Counter})
	if err != nil {
		return nil, err
	}
	return counters[0].Method, nil
}

func graphOf(ctx context.Context, c *robustness.SavedCase) (*graph.Graph, error) {
	if c.Graph != "" {
		g, _, err := datasets.ReadGraph(ctx, c.Path(c.Graph), datasets.Options{Directed: c.Directed})
		return g, err
	}
	sets, err := reloadDatasets(ctx, c.Path(runFolder), &records.Robustness{Datasets: []records.Dataset{{Name: c.Dataset}}})
	if err != nil {
		return nil, err
	}
	return sets[0].Graph, nil
}

// isReplayed reports whether a replay of the results reads the file, which drawing the report again must then keep.
func isReplayed(results *records.Results, name string) bool {
	r := results.Robustness()
	return r != nil && slices.ContainsFunc(r.Replays, func(replay records.Replay) bool { return slices.Contains(replay.Files, name) })
}

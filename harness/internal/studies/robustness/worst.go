package robustness

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"path"
	"regexp"
	"slices"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/harness/internal/study"
	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/models"
)

const (
	replayFolder = "replay"
	// largestCopied is the most edges of a graph that the run folder gets a copy of. A larger one is read through the config.
	largestCopied = 2_000_000
)

// worstCase is an estimate with its truth and its q-error, which is infinite for a failure.
type worstCase struct {
	*records.Estimate
	truth  *records.Truth
	qError float64
}

// worstCases returns, for each budget, the largest error up to that budget on each of the counter's worst shapes.
func (p *planner) worstCases(r *records.Robustness, truths map[records.Case]*records.Truth, counter string) (worst []worstCase) {
	var all []worstCase
	for i, e := range r.Estimates {
		if e.Dataset != p.data.Name || e.Counter != counter {
			continue
		}
		x := worstCase{&r.Estimates[i], truths[e.Case], math.Inf(1)}
		if e.Failure == "" {
			x.qError = x.truth.QError(e.Value)
		}
		if e.Failure != "" || x.qError > 1 && !x.truth.BoundOnly {
			all = append(all, x)
		}
	}
	slices.SortStableFunc(all, func(a, b worstCase) int { return cmp.Or(cmp.Compare(b.qError, a.qError), a.Budget-b.Budget) })
	shapes := map[string]string{}
	for _, query := range queriesOf(p.tests) {
		shapes[query.Name()] = p.data.Shape(query)
	}
	for _, budget := range slices.Backward(slices.Sorted(slices.Values(p.Budgets))) {
		taken := map[string]bool{}
		for _, x := range all {
			if len(taken) < records.ReplayedShapes && x.Budget <= budget && !taken[shapes[x.Query]] {
				taken[shapes[x.Query]], worst = true, list.Including(worst, x)
			}
		}
	}
	return worst
}

// replayWriter gives the run folder the files of the worst cases. Cases share their graphs and models.
type replayWriter struct {
	env    *study.Env
	graphs map[*graph.Graph]savedGraph
	models map[task.Task[model]]string
}

type savedGraph struct{ path, digest string }

func recordReplays(r *records.Robustness, planners []*planner) {
	w := replayWriter{planners[0].env, map[*graph.Graph]savedGraph{}, map[task.Task[model]]string{}}
	truths := r.TruthsByCase()
	for _, p := range planners {
		for _, c := range p.counters {
			for _, x := range p.worstCases(r, truths, c.Name) {
				m, q, err := p.sourceOf(x.Estimate)
				if err != nil {
					continue // the training failed, which the report shows
				}
				replay, err := w.write(numbered(len(r.Replays)+1, c.Name), x, p.truthRule(), m, q)
				if err != nil {
					p.env.Noticef("query %s on %s cannot be saved for replay: %v", x.Query, study.Describe(x.Case), err)
					continue
				}
				r.Replays = append(r.Replays, replay)
			}
		}
	}
}

// sourceOf finds the model that gave an estimate, and what it was asked.
func (p *planner) sourceOf(e *records.Estimate) (trialModel, models.Query, error) {
	t, _ := list.Find(p.trials, func(t trial) bool { t.Query = e.Query; return t.Case == e.Case })
	x, _ := list.Find(t.readings, func(x reading) bool { return x.counter.Name == e.Counter && string(x.mode) == e.Mode })
	named := func(query *graph.Pattern) bool { return query.Name() == e.Query }
	v, _ := list.Find(t.views, func(v view) bool { return slices.ContainsFunc(v.queries, named) })
	_, trainErr := x.model.Result()
	queries, err := v.posed()
	if err := errors.Join(trainErr, err); err != nil {
		return trialModel{}, models.Query{}, err
	}
	return x.trialModel, queries[slices.IndexFunc(v.queries, named)], nil
}

var unsafeInName = regexp.MustCompile(`[^A-Za-z0-9_]+`)

// numbered returns a name that is safe in a shell and on any file system, whatever the user's name is.
func numbered(number int, name string) string {
	return fmt.Sprintf("%d-%s", number, unsafeInName.ReplaceAllString(name, "-"))
}

func (w replayWriter) write(name string, x worstCase, rule truthRule, m trialModel, q models.Query) (records.Replay, error) {
	var query, changes bytes.Buffer
	if err := cmp.Or(
		datasets.WriteQueries(&query, []*graph.Pattern{q.Pattern}, datasets.NodeLink),
		datasets.WriteChanges(&changes, q.Graph, q.Graph.Changes()),
	); err != nil {
		return records.Replay{}, err
	}
	dir := path.Join(replayFolder, name)
	replay := records.Replay{Case: x.Case, Mode: x.Mode, Counter: x.Counter, Command: "countercheck replay " + dir}
	g, model := w.graph(x.Dataset, q.Graph.Clean()), w.model(m)
	saved := SavedCase{
		Version: caseFormat.Version, Case: x.Case, Mode: x.Mode, Counter: x.Counter, GraphDigest: g.digest, Directed: q.Graph.Directed(), Model: "../" + model,
		truthRule: rule, Truth: x.truth.Value, Answer: x.Value, Failed: x.Failure != "", External: needsConfig(m),
	}
	shared := []string{path.Join(replayFolder, model)}
	if g.path != "" {
		saved.Graph, shared = "../"+g.path, append(shared, path.Join(replayFolder, g.path))
	}
	if saved.External {
		replay.Command += " --external"
	}
	description, err := json.MarshalIndent(saved, "", " ")
	if err != nil {
		return records.Replay{}, err
	}
	for _, f := range []records.File{{Path: queryFile, Content: query.Bytes()}, {Path: changesFile, Content: changes.Bytes()}, {Path: caseFile, Content: append(description, '\n')}} {
		replay.Files = append(replay.Files, path.Join(dir, f.Path))
		w.env.AddFile(path.Join(dir, f.Path), func(out io.Writer) error {
			_, err := out.Write(f.Content)
			return err
		})
	}
	replay.Files = append(replay.Files, shared...)
	return replay, nil
}

// needsConfig reports whether the model's file is refused on its own, as that of a counter which runs a program is.
func needsConfig(m trialModel) bool {
	saved, err := m.model.Result()
	if err == nil {
		_, err = models.Load(bytes.NewReader(saved.File))
	}
	return err != nil
}

func (w replayWriter) graph(dataset string, g *graph.Graph) savedGraph {
	saved, done := w.graphs[g]
	if done {
		return saved
	}
	saved.digest = fmt.Sprintf("%x", g.Digest())
	if g.Size() <= largestCopied {
		saved.path = path.Join("graphs", numbered(len(w.graphs)+1, dataset)+".snapshot")
		w.env.AddFile(path.Join(replayFolder, saved.path), func(out io.Writer) error { return datasets.WriteGraph(out, g, datasets.Snapshot) })
	}
	w.graphs[g] = saved
	return saved
}

func (w replayWriter) model(m trialModel) string {
	if w.models[m.model] == "" {
		w.models[m.model] = path.Join("models", numbered(len(w.models)+1, m.counter.Name)+".model")
		w.env.AddFile(path.Join(replayFolder, w.models[m.model]), func(out io.Writer) error {
			saved, err := m.model.Result()
			if err == nil {
				_, err = out.Write(saved.File)
			}
			return err
		})
	}
	return w.models[m.model]
}

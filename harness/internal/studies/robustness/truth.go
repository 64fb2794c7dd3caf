package robustness

import (
	"context"
	"encoding/binary"
	"fmt"
	"time"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/matching"
	"github.com/countercheck/countercheck/models"
)

// truthVersion rises when matching.Truth comes to give other estimates.
const truthVersion = 5

type truth struct {
	matching.Estimation
	Seconds float64
}

// view is a batch of queries, each in its clean or attacked graph, and their true counts there.
type view struct {
	*batch
	clean  *graph.Graph
	attack *attackTask // nil on the clean graph
	budget int
	truths task.Task[[]truth]
}

func (p *planner) truthSpec(kind, name string, v view) task.Spec {
	return task.Spec{
		Kind: kind, Version: truthVersion,
		Inputs:  task.Inputs{v.clean, v.batch, v.budget, p.data.Semantics, p.TruthSteps, p.TruthEffort},
		Name:    name,
		Seconds: v.weight() * 1e-4,
		Threads: task.AllThreads,
	}
}

func (p *planner) cleanView(b *batch) view {
	v := view{batch: b, clean: p.data.Graph}
	spec := p.truthSpec("count", p.data.Name+", "+b.name, v)
	v.truths = task.Add(p.env.Tasks, spec, func(ctx context.Context, threads int) ([]truth, error) {
		return p.count(ctx, v, nil, threads)
	})
	return v
}

func (p *planner) attackedView(b *batch, attack *attackTask, budget int) view {
	v := view{batch: b, clean: p.data.Graph, attack: attack, budget: budget}
	before := p.cleanView(b).truths
	spec := p.truthSpec("recount", fmt.Sprintf("%s, k=%d, %s", attack.name, budget, b.name), v)
	spec.Needs = []task.Ref{before, attack}
	v.truths = task.Add(p.env.Tasks, spec, func(ctx context.Context, threads int) ([]truth, error) {
		clean, err := before.Result()
		if err != nil {
			return nil, err
		}
		return p.count(ctx, v, clean, threads)
	})
	return v
}

// count finds the truths of a view. Given the clean ones, it counts only what the changes touch.
func (p *planner) count(ctx context.Context, v view, clean []truth, threads int) ([]truth, error) {
	queries, err := v.posed()
	if err != nil {
		return nil, err
	}
	truths := make([]truth, len(queries))
	for i, q := range queries {
		var before *truth
		if clean != nil {
			before = &clean[i]
		} else if count := p.given[q.Pattern.Name()]; count != nil {
			value, _ := count.Float64()
			truths[i].Estimation = matching.Estimation{Exact: count, Value: value, Low: value, High: value}
			continue
		}
		if truths[i], err = p.truthRule().find(ctx, q, before, threads); err != nil {
			return nil, err
		}
	}
	return truths, nil
}

// truthRule is all that decides a truth, beside the graph and the query.
type truthRule struct {
	Semantics graph.Semantics `json:"semantics"`
	Steps     int64           `json:"truth_steps"`
	Effort    float64         `json:"truth_effort"`
}

func (p *planner) truthRule() truthRule {
	return truthRule{p.data.Semantics, p.TruthSteps, p.TruthEffort}
}

// find returns the truth of q, given the clean one if its graph has changes.
func (r truthRule) find(ctx context.Context, q models.Query, clean *truth, threads int) (truth, error) {
	o := matching.TruthOptions{Semantics: r.Semantics, Steps: r.Steps, Effort: r.Effort, Seed: truthSeed(q.Pattern), Threads: threads}
	if clean != nil {
		o.Clean = &clean.Estimation
	}
	began := time.Now()
	e, err := matching.Truth(ctx, q.Graph, q.Pattern, o)
	if err != nil {
		return truth{}, fmt.Errorf("query %s: %w", q.Pattern.Name(), err)
	}
	return truth{e, time.Since(began).Seconds()}, nil
}

// truthSeed has its top bit set, which no seed in a config can have: a truth
// never shares its samples with a counter that it judges.
func truthSeed(p *graph.Pattern) uint64 {
	digest := p.Digest()
	return binary.LittleEndian.Uint64(digest[:]) | 1<<63
}

// posed returns each query with the graph that it is asked of.
func (v view) posed() ([]models.Query, error) {
	graphs := []*graph.Graph{v.clean}
	if v.attack != nil {
		var err error
		if graphs, err = v.attack.graphs(v.clean, v.budget); err != nil {
			return nil, err
		}
	}
	queries := make([]models.Query, len(v.queries))
	for i, pattern := range v.queries {
		queries[i] = models.Query{Pattern: pattern, Graph: forQuery(graphs, i)}
	}
	return queries, nil
}

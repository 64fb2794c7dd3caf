package models

import (
	"context"
	"math"
	"sync"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/splitmix"
)

// Asker answers an attack's many small rounds of asks, and has the method of attacks.Counter. It keeps an
// external counter's program running and loaded until Close. It is safe for concurrent use.
type Asker struct {
	trained *Trained
	lock    sync.Mutex
	// program is nil unless the counter is external.
	program *batchAsker
	// known holds the answers of a model that does not read the graph.
	known map[Query]float64
	// repeats says how often each graph has been asked about with the last pattern.
	repeats map[*graph.Graph]uint64
	pattern *graph.Pattern
}

// Asker returns the model as a counter for attacks to ask. The caller must close it.
func (t *Trained) Asker() *Asker {
	a := &Asker{trained: t, known: map[Query]float64{}}
	if external, ok := t.model.(*externalModel); ok {
		a.program = &batchAsker{externalModel: external}
	}
	return a
}

// Answer returns the estimate for p in each graph, and NaN where the counter fails. A program that crashes or
// hangs fails that one ask, and is started again. It is an error if the program cannot start or load its
// model, or if a graph lacks edges and the program does not understand removals: no attack has earned those.
// A built-in counter that samples draws afresh when a graph is asked about again, so an attack can tell luck from weakness.
func (a *Asker) Answer(ctx context.Context, p *graph.Pattern, graphs []*graph.Graph) ([]float64, error) {
	a.lock.Lock()
	defer a.lock.Unlock()
	queries := make([]Query, len(graphs))
	for i, g := range graphs {
		queries[i] = Query{p, g}
	}
	if err := checkQueries(queries); err != nil {
		return nil, err
	}
	if a.program == nil && a.trained.Counter.Traits().ReadsGraph {
		return a.valuesAfresh(ctx, p, queries)
	}
	values := make([]float64, len(queries))
	for i, q := range queries {
		var err error
		if values[i], err = a.answerOne(ctx, q); err != nil {
			return nil, err
		}
	}
	return values, ctx.Err()
}

func (a *Asker) answerOne(ctx context.Context, q Query) (float64, error) {
	clean := Query{q.Pattern, q.Graph.Clean()}
	if value, ok := a.known[clean]; ok {
		return value, nil
	}
	if a.program == nil {
		values, err := estimatedValues(ctx, a.trained, q)
		if err != nil {
			return 0, err
		}
		a.known[clean] = values[0]
		return values[0], nil
	}
	if err := a.program.prepare(ctx, clean.Graph); err != nil {
		return 0, err
	}
	abilities := a.program.session.abilities
	if err := abilities.check(q.Graph); err != nil {
		return 0, err
	}
	value, err := a.program.estimate(ctx, q)
	if err != nil {
		return math.NaN(), ctx.Err()
	}
	if abilities.ignoresGraph() {
		a.known[clean] = value
	}
	return value, nil
}

func (a *Asker) valuesAfresh(ctx context.Context, p *graph.Pattern, queries []Query) ([]float64, error) {
	if a.pattern != p {
		a.pattern, a.repeats = p, map[*graph.Graph]uint64{}
	}
	var repeats uint64
	for _, q := range queries {
		repeats = max(repeats, a.repeats[q.Graph])
		a.repeats[q.Graph]++
	}
	if repeats == 0 {
		return estimatedValues(ctx, a.trained, queries...)
	}
	other, err := a.trained.WithSeed(splitmix.Numbers(a.trained.Seed, repeats))
	if err != nil {
		return nil, err
	}
	return estimatedValues(ctx, other, queries...)
}

func estimatedValues(ctx context.Context, t *Trained, queries ...Query) ([]float64, error) {
	estimates, err := answer(ctx, t.model, queries)
	if err != nil {
		return nil, err
	}
	values := make([]float64, len(estimates))
	for i, e := range estimates {
		if values[i] = e.Value; e.Err != nil {
			values[i] = math.NaN()
		}
	}
	return values, nil
}

// Close ends the counter's program, if one is running.
func (a *Asker) Close() {
	a.lock.Lock()
	defer a.lock.Unlock()
	if a.program != nil {
		a.program.end()
	}
}

package index

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/harness/internal/study"
	"github.com/countercheck/countercheck/matching/index"
)

// workload is a database and what is asked of it.
type workload struct {
	db        *index.Database
	graphs    []*graph.Graph
	queries   []*graph.Pattern
	semantics graph.Semantics
}

func load(ctx context.Context, env *study.Env, d *study.Dataset) (*workload, error) {
	w := &workload{db: &index.Database{}, queries: d.Queries, semantics: d.Semantics}
	notices, err := datasets.ReadEach(ctx, d.DatabasePath, d.ReadOptions, func(e datasets.Entry) error {
		w.graphs = append(w.graphs, e.Graph)
		return w.db.Add(e.ID, e.Graph)
	})
	if err != nil {
		return nil, err
	}
	if len(w.graphs) == 0 {
		return nil, errors.New("the database holds no graphs")
	}
	for _, n := range append(notices, w.db.UnknownLabels(w.queries)...) {
		env.Noticef("%s", n)
	}
	env.AddInput(d.Name+": database", w.db.Digest())
	if w.queries != nil {
		return w, nil
	}
	if d.Sample == nil {
		d.Sample = new(datasets.DefaultSampleOptions())
	}
	for _, size := range d.Sample.Sizes {
		if d.Sizes == nil || slices.Contains(d.Sizes, size) {
			perSize := d.Sample.PerSize
			if d.PerSize > 0 {
				perSize = min(perSize, d.PerSize)
			}
			if err := w.sample(ctx, size, perSize, d.Sample.Seed); err != nil {
				return nil, err
			}
		}
	}
	if w.queries == nil {
		return nil, errors.New("sizes keeps none of the sampled queries")
	}
	return w, nil
}

// sample draws dense and sparse queries by turns, each from a random graph that is large enough.
func (w *workload) sample(ctx context.Context, size, queries int, seed uint64) error {
	random, sources := rand.New(rand.NewPCG(seed, uint64(size))), slices.Clone(w.graphs)
	for drawn := 0; drawn < queries; {
		if len(sources) == 0 {
			return fmt.Errorf("cannot sample a query of %d vertices: no graph has a connected part that large", size)
		}
		i := random.IntN(len(sources))
		pair, _, err := datasets.Sample(ctx, sources[i], datasets.SampleOptions{Sizes: []int{size}, PerSize: 2, Seed: random.Uint64()})
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			sources[i], sources = sources[len(sources)-1], sources[:len(sources)-1]
			continue
		}
		p, kind := pair[drawn%2], []string{"dense", "sparse"}[drawn%2]
		if p, err = graph.NewPattern(fmt.Sprintf("query_%s_%d_%d.graph", kind, size, drawn/2+1), p.Directed(), p.Vertices(), p.Edges()); err != nil {
			return err
		}
		w.queries, drawn = append(w.queries, p), drawn+1
	}
	return nil
}

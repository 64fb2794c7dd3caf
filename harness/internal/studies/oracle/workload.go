package oracle

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/models/idgnn"
)

// workload is a graph with its patterns. No two of them are isomorphic.
type workload struct {
	Graph                   *graph.Graph
	Semantics               graph.Semantics
	Train, Validation, Test []*graph.Pattern
}

// source says how a task gets a workload. Generated graphs are made inside the
// tasks, so that planning stays quick and they are not all in memory at once.
type source struct {
	name   string
	inputs task.Inputs
	load   func(context.Context) (workload, error)
}

func ready(name string, w workload) source {
	return source{name, task.Inputs{w}, func(context.Context) (workload, error) { return w, nil }}
}

// sample keeps the three parts in proportion where the graph has too few different patterns.
func (s *Settings) sample(ctx context.Context, g *graph.Graph, semantics graph.Semantics, size int, seed uint64) (workload, error) {
	wanted := s.TrainPatterns + s.ValidationPatterns + s.TestPatterns
	all, err := datasets.SampleInduced(ctx, g, size, wanted, seed)
	if err != nil {
		return workload{}, err
	}
	if len(all) < 2 {
		return workload{}, fmt.Errorf("only one pattern has size %d, and training and test need one each", size)
	}
	// Common shapes are drawn first, and must not all land in one part.
	rand.New(rand.NewPCG(seed, 0)).Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
	test := max(1, len(all)*s.TestPatterns/wanted)
	held := min(test+len(all)*s.ValidationPatterns/wanted, len(all)-1)
	return workload{g, semantics, all[held:], all[test:held], all[:test]}, nil
}

func (p *planner) generatedSource(scale float64) source {
	options, seed := p.Sweeps.generated(scale, p.seed), p.seed
	inputs := task.Inputs{options, p.PatternSize, p.TrainPatterns, p.ValidationPatterns, p.TestPatterns}
	return source{"generated", inputs, func(ctx context.Context) (workload, error) {
		g, err := datasets.Generate(ctx, options)
		if err != nil {
			return workload{}, err
		}
		return p.sample(ctx, g, graph.Mono, p.PatternSize, seed)
	}}
}

// model is the task that trains an oracle; its result is the oracle's file.
type model = task.Task[[]byte]

func (p *planner) train(from source, variant string, options idgnn.Options) model {
	seed := p.seed
	return task.Add(p.env.Tasks, task.Spec{
		Kind: "train oracle", Version: version, Inputs: task.Inputs{from.inputs, options, seed},
		Name: fmt.Sprintf("%s: %s, seed %d", from.name, variant, seed), Seconds: 5,
	}, func(ctx context.Context, _ int) ([]byte, error) {
		w, err := from.load(ctx)
		if err != nil {
			return nil, err
		}
		oracle, err := idgnn.Train(ctx, idgnn.Training{Graph: w.Graph, Semantics: w.Semantics, Train: w.Train, Validation: w.Validation, Seed: seed}, options)
		if err != nil {
			return nil, err
		}
		return oracle.MarshalBinary()
	})
}

func open(m model) (*idgnn.Oracle, error) {
	file, err := m.Result()
	if err != nil {
		return nil, err
	}
	oracle := new(idgnn.Oracle)
	return oracle, oracle.UnmarshalBinary(file)
}

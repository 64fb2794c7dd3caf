package robustness

import (
	"context"
	"fmt"
	"sync"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/harness/internal/task"
)

// stealthMeter measures the clean graph once, when the first task needs it.
type stealthMeter struct {
	once  sync.Once
	meter *attacks.StealthMeter
	err   error
}

func (s *stealthMeter) measure(ctx context.Context, attacked *graph.Graph) (attacks.Stealth, error) {
	s.once.Do(func() { s.meter, s.err = attacks.NewStealthMeter(ctx, attacked.Clean()) })
	if s.err != nil {
		return attacks.Stealth{}, s.err
	}
	return s.meter.Measure(ctx, attacked)
}

// measureStealth plans one measurement for each result of the attack on a view.
func (p *planner) measureStealth(v view) task.Task[[]attacks.Stealth] {
	attack, budget := v.attack, v.budget
	spec := task.Spec{
		Kind: "stealth", Version: 2,
		Inputs:  task.Inputs{budget},
		Needs:   []task.Ref{attack},
		Name:    fmt.Sprintf("%s, k=%d", attack.name, budget),
		Seconds: float64(attack.results*p.data.Graph.Size()) * 2e-7,
	}
	if attack.results > 1 {
		spec.Name += ", " + v.name
	}
	return task.Add(p.env.Tasks, spec, func(ctx context.Context, _ int) ([]attacks.Stealth, error) {
		graphs, err := attack.graphs(p.data.Graph, budget)
		measures := make([]attacks.Stealth, len(graphs))
		for i := 0; i < len(graphs) && err == nil; i++ {
			measures[i], err = p.meter.measure(ctx, graphs[i])
		}
		return measures, err
	})
}

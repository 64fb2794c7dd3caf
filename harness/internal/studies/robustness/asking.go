package robustness

import (
	"context"
	"fmt"
	"slices"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/harness/internal/study"
	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/internal/splitmix"
)

// askingLength is how many queries share a task of an attack that asks a counter. Each takes seconds.
func askingLength(size int) int { return max(1, min(4, 32/size)) }

// attackCounter plans an attack on each query of the batch that asks a frozen model.
// Its starts run at the largest budget, where the rest of the study has them anyway.
func (p *planner) attackCounter(run attackRun, target trialModel, b *batch, largestBudget int) *attackTask {
	run.name += ", against " + target.counter.Name
	var starts []*attackTask
	if refiner, ok := run.attack.Method.(attacks.Refiner); ok {
		for _, start := range refiner.Starts(run.options) {
			if !start.Attack.Traits().PerBudget {
				start.Options.K = largestBudget
			}
			starts = append(starts, p.attackEach(p.runOf(study.BuiltIn(start.Attack), start.Options), b))
		}
	}
	var parts []task.Task[[]attacks.Result]
	length := askingLength(b.queries[0].Order())
	for first := 0; first < len(b.queries); first += length {
		parts = append(parts, p.askAbout(run, target, starts, b, first, min(first+length, len(b.queries))))
	}
	spec := task.Spec{Kind: "gather", Version: 1, Inputs: task.Inputs{b}, Needs: task.Refs(parts...), Name: run.name + ", " + b.name}
	t := task.Add(p.env.Tasks, spec, func(context.Context, int) ([]attacks.Result, error) {
		results, err := concat(parts)
		if err == nil && len(results) == 0 { // the counter refused, and the trial is left out
			results = make([]attacks.Result, len(b.queries))
		}
		return results, err
	})
	return &attackTask{Task: t, name: run.name, parts: parts, results: len(b.queries)}
}

// askAbout plans the attack on the batch's queries from first up to end.
func (p *planner) askAbout(run attackRun, target trialModel, starts []*attackTask, b *batch, first, end int) task.Task[[]attacks.Result] {
	queries := b.queries[first:end]
	spec := p.attackSpec(run, fmt.Sprintf(", %s, part %d", b.name, first/askingLength(queries[0].Order())+1), queries)
	spec.Needs, spec.Threads = []task.Ref{target.model}, 1
	spec.Seconds = run.guess(&batch{queries: queries})
	for _, start := range starts {
		spec.Needs = append(spec.Needs, start)
	}
	return addCounterTask(p, target.counter, run.attack.Removes(), spec, func(ctx context.Context) ([]attacks.Result, error) {
		trained, err := target.load()
		if err != nil {
			return nil, err
		}
		// The search sees other samples than the score will, so unlucky draws earn it nothing.
		if trained, err = trained.WithSeed(askedSeed(trained.Seed)); err != nil {
			return nil, err
		}
		asker := trained.Asker()
		defer asker.Close()
		run := run
		run.options.Counter = asker
		results := make([]attacks.Result, len(queries))
		for i, query := range queries {
			if results[i], err = run.from(ctx, p.data.Graph, query, starts, first+i); err != nil {
				return nil, fmt.Errorf("query %s: %w", query.Name(), err)
			}
		}
		return results, nil
	})
}

// askedSeed is the seed of a counter's samples while it is under attack. It has
// 31 bits, because an external program may hand it to a library that takes no more.
func askedSeed(seed uint64) uint64 {
	asked := splitmix.Numbers(seed) >> 33
	if asked == seed {
		return asked ^ 1
	}
	return asked
}

// from attacks the query, which has the given position in the batch of the starts.
func (run attackRun) from(ctx context.Context, g *graph.Graph, query *graph.Pattern, starts []*attackTask, position int) (attacks.Result, error) {
	refiner, ok := run.attack.Method.(attacks.Refiner)
	if !ok {
		return run.on(ctx, g, []*graph.Pattern{query}, 1)
	}
	found := make([]attacks.Result, len(starts))
	for i, start := range starts {
		results, err := start.Result()
		if err != nil {
			return attacks.Result{}, err
		}
		found[i] = forQuery(results, position).First(run.options.K)
	}
	return refiner.Refine(ctx, g, query, found, run.options)
}

func concat(parts []task.Task[[]attacks.Result]) ([]attacks.Result, error) {
	perPart := make([][]attacks.Result, len(parts))
	for i, part := range parts {
		var err error
		if perPart[i], err = part.Result(); err != nil {
			return nil, err
		}
	}
	return slices.Concat(perPart...), nil
}

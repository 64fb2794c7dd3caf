package oracle

import (
	"context"
	"fmt"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/internal/records"
)

// bench is some test patterns and a model, with the arms to compare on them.
// Its first arm names the model and the attack.
type bench struct {
	from  source
	model model
	arms  []arm
	// edges, if set, has each test pattern's attack.
	edges []task.Task[attacks.Result]
}

type planned struct {
	bench
	seed     uint64
	accuracy task.Task[accuracy]
	times    task.Task[[]records.OracleTime]
}

// timing says on how many patterns, and how often, a panel's searches are timed.
func (s *Settings) timing(panel records.OraclePanel) (patterns, repeats int) {
	switch panel {
	case records.OracleTable:
		if !s.Show.Has(records.OracleShowTable, records.OracleShowInference) {
			return 0, 0
		}
		return s.TestPatterns, 3
	case records.OracleAttack, records.OracleAblation:
		return 0, 0
	}
	return s.Sweeps.TimedPatterns, 1
}

func (p *planner) add(b bench) {
	if len(b.arms) == 0 {
		return
	}
	first, seed := b.arms[0], p.seed
	spec := task.Spec{
		Kind: "survey", Version: version, Inputs: task.Inputs{b.from.inputs, b.arms, p.Width, p.Steps, seed},
		Needs: append(task.Refs(b.edges...), task.Refs(b.model)...), Seconds: 2,
		Name: fmt.Sprintf("%s: %s %g, %s %s, seed %d", b.from.name, first.Panel, first.X, first.Variant, first.Attack, seed),
	}
	added := planned{bench: b, seed: seed}
	added.accuracy = task.Add(p.env.Tasks, spec, func(ctx context.Context, _ int) (accuracy, error) { return p.survey(ctx, b, seed) })
	if patterns, repeats := p.timing(first.Panel); patterns > 0 {
		spec.Kind, spec.Alone, spec.Seconds = "time matching", true, 0.008*float64(len(b.arms)*patterns*repeats)
		spec.Inputs = task.Inputs{b.from.inputs, b.arms, p.Limit, p.Steps, p.Timeout, patterns, repeats}
		added.times = task.Add(p.env.Tasks, spec, func(ctx context.Context, _ int) ([]records.OracleTime, error) { return p.time(ctx, b) })
	}
	p.benches = append(p.benches, added)
}

func (p *planner) collect() *records.Oracle {
	all := &records.Oracle{
		Show: p.Show, PatternSize: p.PatternSize, Accept: p.Accept, Reject: p.Reject,
		Width: p.Width, Steps: p.Steps, Limit: p.Limit, Timeout: p.Timeout.Seconds(),
	}
	for _, attack := range p.attacks {
		if attack.Removes() {
			all.Removing = append(all.Removing, attack.Name)
		}
	}
	for _, b := range p.benches {
		measured, err := b.accuracy.Result()
		if err != nil {
			continue
		}
		if measured.Warning != "" {
			p.env.Noticef("warning: an oracle of %s, seed %d: %s", b.from.name, b.seed, measured.Warning)
		}
		record := records.OracleBench{
			Dataset: b.from.name, Seed: b.seed, GraphSize: measured.GraphSize, PatternSize: p.PatternSizeOf[b.from.name],
			Training: measured.Training, Errors: measured.Errors, Patterns: measured.Patterns,
		}
		record.Training.Seconds = b.model.Seconds()
		var times []records.OracleTime
		if patterns, _ := p.timing(b.arms[0].Panel); patterns > 0 {
			times, _ = b.times.Result() // the harness reports a failure, and the accuracy stands
		}
		for i, a := range b.arms {
			trial := records.OracleTrial{OracleArm: a.OracleArm, Outcomes: measured.Outcomes[i]}
			if times != nil && !a.Untimed {
				trial.Time = &times[i]
			}
			record.Trials = append(record.Trials, trial)
		}
		all.Benches = append(all.Benches, record)
	}
	return all
}

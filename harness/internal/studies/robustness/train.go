package robustness

import (
	"bytes"
	"context"
	"slices"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/harness/internal/study"
	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/internal/keys"
	"github.com/countercheck/countercheck/models"
)

// model is a trained counter as the store keeps it.
type model struct {
	File  []byte
	Curve []models.Epoch
	// Uncounted is how many examples were left out because their truth is only a bound.
	Uncounted int
	Warning   string
}

// trainingSet is all that one training sees. It is built without the test views, so no test query can reach a counter.
type trainingSet struct {
	train, validation []view
	// whole is the attack whose graph whole-graph embeddings are computed on; nil for the clean graph.
	whole  *attackTask
	budget int
}

// trainingSetOf takes one query of each training and validation shape.
func (p *planner) trainingSetOf(c *study.Counter, t trial) (l trainingSet) {
	if c.Method.Traits().Learns {
		l.train = append(t.viewsOf(datasets.Train), p.adversarialViews(c, t.Seed)...)
		l.validation = t.viewsOf(datasets.Validation)
		isCopy := func(v view) bool { return v.copies }
		l.train, l.validation = slices.DeleteFunc(l.train, isCopy), slices.DeleteFunc(l.validation, isCopy)
	}
	return l
}

// train plans the training of a counter on the training and validation queries of a trial.
func (p *planner) train(c *study.Counter, t trial) trialModel {
	l, traits := p.trainingSetOf(c, t), c.Method.Traits()
	var needs []task.Ref
	examples := 0
	for _, v := range slices.Concat(l.train, l.validation) {
		needs = append(needs, v.truths)
		if v.attack != nil {
			needs = append(needs, v.attack)
		}
		examples += len(v.queries)
	}
	if traits.Embeds && t.whole != nil {
		l.whole, l.budget = t.whole, t.Budget
		needs = append(needs, l.whole)
	}
	setting := models.Setting{Semantics: p.data.Semantics, Seed: t.Seed}
	spec := task.Spec{
		Kind: "train", Version: 1,
		Inputs: task.Inputs{c.Identity(), p.data.Graph, setting, len(l.train), l.budget},
		Needs:  needs,
		Name:   c.Name + " on " + t.String(),
	}
	if slices.Contains(keys.Of(c.Method), "epochs") || traits.Embeds {
		spec.Seconds = 0.05 * float64(examples)
	}
	return trialModel{c, addCounterTask(p, c, t.removes, spec, func(ctx context.Context) (model, error) {
		var m model
		trained, err := l.fit(ctx, c.Method, models.Training{Setting: setting, Graph: p.data.Graph}, func(models.Query, truth) { m.Uncounted++ })
		if err != nil {
			return m, err
		}
		var file bytes.Buffer
		err = trained.Save(&file)
		m.File, m.Curve, m.Warning = file.Bytes(), trained.Curve, trained.Warning
		return m, err
	})}
}

// adversarialSeed sets the random attacks that a counter trains on apart from those that test it.
const adversarialSeed = 1 << 63

// adversarialViews attacks each training query alone, so those attacks have seen no other query.
// One that asks a counter asks this one, as trained on the clean graph without any attack.
func (p *planner) adversarialViews(c *study.Counter, seed uint64) []view {
	var views []view
	for _, a := range c.TrainsOn {
		budget := c.AdversarialBudget
		run := p.attackRun(a, budget, budget, seed|adversarialSeed)
		attack := func(b *batch) *attackTask { return p.attackEach(run, b) }
		if a.AsksCounter() {
			plain := *c
			plain.Name, plain.TrainsOn = c.Name+" before adversarial training", nil
			target := p.train(&plain, p.cleanTrial(seed))
			attack = func(b *batch) *attackTask { return p.attackCounter(run, target, b, budget) }
		}
		for _, b := range p.adversarialBatches(c) {
			views = append(views, p.attackedView(b, attack(b), budget))
		}
	}
	return views
}

func (p *planner) adversarialBatches(c *study.Counter) []*batch {
	return withoutCopies(p.limited(datasets.Train, c.AdversarialQueries))
}

func (l trainingSet) fit(ctx context.Context, counter models.Counter, t models.Training, omit omitter) (_ *models.Trained, err error) {
	if l.whole != nil {
		graphs, err := l.whole.graphs(t.Graph, l.budget)
		if err != nil {
			return nil, err
		}
		t.Graph = graphs[0]
	}
	if t.Train, _, err = examplesOf(l.train, omit); err != nil {
		return nil, err
	}
	if t.Validation, _, err = examplesOf(l.validation, omit); err != nil {
		return nil, err
	}
	return models.Train(ctx, counter, t)
}

// omitter hears of a query that is no example, because its count is only a bound.
type omitter func(models.Query, truth)

// examplesOf returns the queries that have a count to learn, and how many of those counts are estimates.
func examplesOf(views []view, omit omitter) (examples []models.Example, estimated int, err error) {
	for _, v := range views {
		queries, err := v.posed()
		if err != nil {
			return nil, 0, err
		}
		truths, err := v.truths.Result()
		if err != nil {
			return nil, 0, err
		}
		for i, q := range queries {
			if truths[i].BoundOnly {
				omit(q, truths[i])
				continue
			}
			examples = append(examples, models.Example{Query: q, Count: truths[i].Value})
			if truths[i].Exact == nil {
				estimated++
			}
		}
	}
	return examples, estimated, nil
}

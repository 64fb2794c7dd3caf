package oracle

import (
	"context"
	"fmt"
	"slices"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/harness/internal/study"
	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/matching/vf3"
	"github.com/countercheck/countercheck/models/idgnn"
)

// version rises whenever sampling, training or measuring comes to give other results.
const version = 2

var (
	variants = []vf3.Algorithm{vf3.Trust, vf3.Backup, vf3.DeepCheck}
	all      = append([]vf3.Algorithm{vf3.Classic, vf3.Optimized}, variants...)
)

type planner struct {
	*Settings
	env     *study.Env
	attacks []*study.Attack
	seed    uint64
	benches []planned
}

// arm is one way to search a bench's patterns.
type arm struct {
	records.OracleArm
	Policy vf3.Policy
	// Noise replaces the bench's model. Its answers are worked out beforehand, so they take no time.
	Noise *vf3.Noisy
	// Plain runs the model without vector kernels, and Count runs the exact counter in place of a search.
	Plain, Count bool
	// Unlearned replaces the model with one that believes in every state.
	Unlearned bool
	Untimed   bool
}

// policyWith completes the arm's policy with what the model has learned.
func (a arm) policyWith(oracle *idgnn.Oracle) vf3.Policy {
	a.Policy.Patience = oracle.Summary().Patience
	return a.Policy
}

// arms returns an arm for each algorithm, with the study's policy as change leaves it.
func (p *planner) arms(panel records.OraclePanel, x float64, variant string, algorithms []vf3.Algorithm, change func(*arm)) []arm {
	var arms []arm
	for _, algorithm := range algorithms {
		a := arm{
			OracleArm: records.OracleArm{Panel: panel, X: x, Variant: variant, Algorithm: algorithm.String()},
			Policy:    vf3.Policy{Algorithm: algorithm, Accept: p.Accept, Reject: p.Reject, DeepChecks: p.DeepChecks, Seed: p.seed},
		}
		if change != nil {
			change(&a)
		}
		arms = append(arms, a)
	}
	return arms
}

// papersForm has no look-ahead inputs, and takes its confidence at face value.
func (p *planner) papersForm() idgnn.Options {
	o := p.Model
	o.Inputs, o.MissCost = idgnn.PathInputs, 1
	return o
}

func (p *planner) planDataset(ctx context.Context, d *study.Dataset, swept bool) error {
	w, err := p.sample(ctx, d.Graph, d.Semantics, p.patternSize(d.Name), p.seed)
	if err != nil {
		return fmt.Errorf("pattern_size: in %s, %w", d.Name, err)
	}
	if len(w.Test) < p.TestPatterns {
		p.env.Noticef("oracle: %s has few different patterns of size %d: %d for training and %d for the test", d.Name, p.patternSize(d.Name), len(w.Train), len(w.Test))
	}
	from := ready(d.Name, w)
	ours := p.train(from, records.OracleLearned, p.Model)
	p.planTable(from, ours)
	if err := p.planAttacks(ctx, d, from, w, ours); err != nil {
		return err
	}
	if swept && p.Show.Has(records.OracleShowSweeps) {
		p.planSweeps(ctx, from, w, ours)
	}
	return ctx.Err()
}

func (p *planner) planTable(from source, ours model) {
	switch {
	case p.Show.Has(records.OracleShowTable, records.OracleShowErrors, records.OracleShowBounds):
		p.add(bench{from: from, model: ours, arms: p.tableArms()})
		// Under the paper's form, N and O often reject nearly all matches and search on for the limit until they are cut.
		arms := p.arms(records.OracleTable, 0, records.OraclePapersForm, variants, func(a *arm) { a.Untimed = a.Policy.Algorithm != vf3.DeepCheck })
		p.add(bench{from: from, model: p.train(from, records.OraclePapersForm, p.papersForm()), arms: arms})
	case p.Show.Has(records.OracleShowInference):
		p.add(bench{from: from, model: ours, arms: slices.DeleteFunc(p.tableArms(), func(a arm) bool {
			return a.Policy.Algorithm != vf3.DeepCheck || a.Policy.Selective || a.Noise != nil
		})})
	}
}

func (p *planner) planSweeps(ctx context.Context, from source, w workload, ours model) {
	var err error
	p.add(bench{from: from, model: ours, arms: p.noiseArms()})
	p.add(bench{from: from, model: ours, arms: p.policyArms()})
	p.planModels(from)
	for _, size := range p.Sweeps.PatternSizes {
		sized := workload{Graph: w.Graph, Semantics: w.Semantics, Test: w.Test}
		if size != p.patternSize(from.name) {
			if sized.Test, err = datasets.SampleInduced(ctx, w.Graph, size, p.TestPatterns, p.seed); err != nil {
				p.env.Noticef("oracle: the size sweep on %s leaves out %d: %v", from.name, size, err)
				continue
			}
		}
		p.add(bench{from: ready(from.name, sized), model: ours, arms: p.arms(records.OracleSize, float64(size), records.OracleLearned, all, nil)})
	}
}

func (p *planner) tableArms() []arm {
	deep := []vf3.Algorithm{vf3.DeepCheck}
	arms := p.arms(records.OracleTable, 0, records.OracleLearned, all, nil)
	arms = append(arms, p.arms(records.OracleTable, 0, records.OracleSelective, deep, func(a *arm) { a.Policy.Selective = true })...)
	arms = append(arms, p.arms(records.OracleTable, 0, records.OracleUnlearned, deep, func(a *arm) { a.Policy.Selective, a.Unlearned = true, true })...)
	if p.Show.Has(records.OracleShowInference) {
		arms = append(arms, p.arms(records.OracleTable, 0, records.OraclePlain, deep, func(a *arm) { a.Plain = true })...)
	}
	arms = append(arms, p.arms(records.OracleTable, 0, records.OracleIdeal, variants, func(a *arm) { a.Noise = new(vf3.Noisy) })...)
	return append(arms, p.arms(records.OracleTable, 0, records.OracleLearned, []vf3.Algorithm{vf3.Optimized}, func(a *arm) {
		a.Algorithm, a.Count = records.OracleCounter, true
	})...)
}

func (p *planner) noiseArms() (arms []arm) {
	for _, unsure := range p.Sweeps.Unsure {
		for _, rate := range p.Sweeps.ErrorRates {
			noise := &vf3.Noisy{Rate: rate, Unsure: unsure, Between: (p.Accept + p.Reject) / 2, Seed: p.seed}
			arms = append(arms, p.arms(records.OracleErrorRate, rate, fmt.Sprintf("p_u = %g", unsure), variants, func(a *arm) { a.Noise = noise })...)
		}
	}
	return arms
}

// policyArms moves the other threshold only as far as is needed to keep reject at most accept.
func (p *planner) policyArms() (arms []arm) {
	for _, x := range p.Sweeps.Accepts {
		arms = append(arms, p.arms(records.OracleAccept, x, records.OracleLearned, variants, func(a *arm) {
			a.Policy.Accept, a.Policy.Reject = x, min(x, p.Reject)
		})...)
	}
	for _, x := range p.Sweeps.Rejects {
		arms = append(arms, p.arms(records.OracleReject, x, records.OracleLearned, variants, func(a *arm) {
			a.Policy.Accept, a.Policy.Reject = max(x, p.Accept), x
		})...)
	}
	for _, x := range p.Sweeps.DeepChecks {
		arms = append(arms, p.arms(records.OracleDeepChecks, x, records.OracleLearned, variants[1:], func(a *arm) { a.Policy.DeepChecks = x })...)
	}
	return arms
}

// planModels varies the paper's form, since the look-ahead inputs would hide what the embeddings contribute.
func (p *planner) planModels(from source) {
	vary := func(panel records.OraclePanel, x int, variant string, change func(*idgnn.Options)) {
		options := p.papersForm()
		change(&options)
		p.add(bench{from: from, model: p.train(from, fmt.Sprint(variant, ", ", panel, " ", x), options), arms: p.arms(panel, float64(x), variant, variants, nil)})
	}
	for _, layers := range p.Sweeps.Layers {
		vary(records.OracleLayers, layers, records.OraclePapersForm, func(o *idgnn.Options) { o.Layers = layers })
	}
	for _, epochs := range p.Sweeps.Epochs {
		vary(records.OracleEpochs, epochs, records.OraclePapersForm, func(o *idgnn.Options) { o.Epochs = epochs })
	}
	if p.Sweeps.Ablations {
		vary(records.OracleAblation, 0, records.OracleLearned, func(o *idgnn.Options) { *o = p.Model })
		vary(records.OracleAblation, 1, "look-ahead only", func(o *idgnn.Options) { o.Inputs, o.MissCost = idgnn.LookAheadInputs, p.Model.MissCost })
		vary(records.OracleAblation, 2, records.OraclePapersForm, func(*idgnn.Options) {})
		vary(records.OracleAblation, 3, "plain GNN", func(o *idgnn.Options) { o.PlainGNN = true })
		vary(records.OracleAblation, 4, "no paths", func(o *idgnn.Options) { o.Paths = idgnn.NoPaths })
		vary(records.OracleAblation, 5, "no enrichment", func(o *idgnn.Options) { o.Enrichment = 0 })
		vary(records.OracleAblation, 6, "concatenated", func(o *idgnn.Options) { o.Paths = idgnn.ConcatPaths })
	}
}

func (p *planner) planScales() {
	for _, scale := range p.Sweeps.Scales {
		from := p.generatedSource(scale)
		trained := p.train(from, fmt.Sprint("scale ", scale), p.Model)
		p.add(bench{from: from, model: trained, arms: p.arms(records.OracleScale, scale, records.OracleLearned, all, nil)})
	}
}

// planAttacks gives each attacked pattern its own changes, and measures the same patterns without any.
func (p *planner) planAttacks(ctx context.Context, d *study.Dataset, from source, w workload, ours model) error {
	if len(p.Attacks) == 0 || !p.Show.Has(records.OracleShowAttacks) || p.AttackedDatasets != nil && !slices.Contains(p.AttackedDatasets, d.Name) {
		return nil
	}
	name, papers := from.name, p.train(from, records.OraclePapersForm, p.papersForm())
	w = workload{Graph: w.Graph, Semantics: w.Semantics, Test: w.Test[:min(len(w.Test), p.AttackedPatterns)]}
	measure := func(attack string, edges []task.Task[attacks.Result], refresh bool) {
		for i, variant := range []string{records.OracleLearned, records.OraclePapersForm} {
			p.add(bench{
				from: ready(name, w), model: []model{ours, papers}[i], edges: edges,
				arms: p.arms(records.OracleAttack, 0, variant, variants, func(a *arm) { a.Attack, a.Refreshed = attack, refresh }),
			})
		}
	}
	measure("none", nil, false)
	for _, attack := range p.attacks {
		if err := p.env.CheckChanges(ctx, attack, d, w.Test, p.Budget); err != nil {
			return err
		}
		var edges []task.Task[attacks.Result]
		for _, pattern := range w.Test {
			edges = append(edges, p.attack(d, attack, pattern))
		}
		measure(attack.Name, edges, false)
		measure(attack.Name, edges, true)
	}
	return nil
}

func (p *planner) attack(d *study.Dataset, attack *study.Attack, pattern *graph.Pattern) task.Task[attacks.Result] {
	var queries []*graph.Pattern
	traits, options, title := attack.Method.Traits(), attack.Options(p.Budget, d.Semantics), d.Name+": "+attack.Name
	if options.Seed = p.seed; traits.ReadsQueries {
		queries, title = []*graph.Pattern{pattern}, title+" for "+pattern.Name()
	}
	inputs := task.Inputs{d.Graph, queries, traits.Name, options}
	if fingerprint := attack.Fingerprint(); fingerprint != "" {
		inputs = append(inputs, fingerprint)
	}
	return task.Add(p.env.Tasks, task.Spec{
		Kind: "attack oracle", Version: traits.Version, Inputs: inputs, Name: title, Seconds: 1,
	}, func(ctx context.Context, _ int) (attacks.Result, error) {
		return attack.Run(ctx, d.Graph, queries, options)
	})
}

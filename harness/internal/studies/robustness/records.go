package robustness

import (
	"math"
	"slices"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/harness/internal/study"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/models"
)

func (s *Settings) collect(counters []*study.Counter, planned []*plannedAttack, planners []*planner) *records.Robustness {
	r := &records.Robustness{TruthSteps: s.TruthSteps, TruthEffort: s.TruthEffort, AttackSettings: list.Map(planned, (*plannedAttack).record)}
	for _, c := range counters {
		r.Counters = append(r.Counters, records.Counter{
			Name: c.Name, Kind: c.Kind, Own: c.Provided, TrainedOn: c.Adversarial, LearnsNothing: !c.Method.Traits().Learns, MarksExact: c.Kind == "sampler",
			Samples: c.Method.Traits().Effort > 0,
		})
	}
	for _, p := range planners {
		p.recordDataset(r)
		for _, t := range p.trials {
			p.recordTrial(r, t)
		}
		p.noteUnmeasured(r)
	}
	recordReplays(r, planners)
	return r
}

// noteUnmeasured names what the data set's records cannot hold.
func (p *planner) noteUnmeasured(r *records.Robustness) {
	if slices.ContainsFunc(r.Attacks, func(a records.AttackRun) bool {
		return a.Dataset == p.data.Name && a.Stealth != nil && a.Stealth.NoEigenvalue
	}) {
		p.env.Noticef("the leading eigenvalue of %s does not converge, so its rise is left blank", p.data.Name)
	}
	if t, found := list.Find(r.Truths, func(t records.Truth) bool { return t.Dataset == p.data.Name && t.Value == math.MaxFloat64 }); found {
		p.env.Noticef("some counts on %s, such as that of %s, are beyond 1.8e308, the most that a counter can answer or learn; "+
			"results/truths.csv has their digits, and any larger score or ratio is cut off there", p.data.Name, t.Query)
	}
}

func (p *planner) recordTrial(r *records.Robustness, t trial) {
	omit := func(x reading, reason string) {
		r.Omissions = append(r.Omissions, records.Omission{Case: t.Case, Mode: string(x.mode), Counter: x.counter.Name, Reason: reason})
	}
	target, asked := list.Find(t.readings, func(x reading) bool { return x.counter.Name == t.Against })
	// The queries that fail to be counted are the hard ones, so the rest alone would flatter a counter.
	if slices.ContainsFunc(t.viewsOf(datasets.Test), view.failed) {
		const reason = "some test queries could not be attacked or counted"
		p.env.Noticef("left out, because %s: %s", reason, t)
		for _, x := range t.readings {
			if t.Attack != records.Clean && (!asked || x == target) {
				omit(x, reason)
			}
		}
		return
	}
	moot := asked && target.consent.refused() != "" // nothing was found, so there is nothing for the others to answer
	var answering []reading
	for _, x := range t.readings {
		refusal := x.consent.refused()
		switch {
		case refusal == "":
			answering = append(answering, x)
			continue
		case slices.ContainsFunc(x.counter.TrainsOn, (*study.Attack).Removes):
			p.env.Noticef("counter %s is left out, because its adversarial training removes edges and %s", x.counter.Name, refusal)
		default:
			p.env.Noticef("counter %s is left out of the attacks that remove edges, because %s", x.counter.Name, refusal)
		}
		if !moot || x == target {
			omit(x, refusal)
		}
	}
	if moot {
		return
	}
	t.readings = answering
	recordTruths(r, t)
	recordAttacks(r, t)
	p.noteUnlearned(t)
	p.recordTraining(r, t)
	recordEstimates(r, t)
	if asked {
		p.recordMilestones(r, t)
	}
	if asked && t.endedEarly(target) {
		const reason = "the search for some queries ended at a failure of the counter that did not come again"
		p.env.Noticef("%s: %s, so the harm may be too low; run with --redo %s to search anew", t, reason, t.Against)
		omit(target, reason)
	}
}

// endedEarly reports whether a search stopped at changes that the target failed on then, and answers on now.
// A timeout is in no key, so such a search stays in the store after the user has raised it.
func (t trial) endedEarly(target reading) bool {
	var results []attacks.Result
	for _, v := range t.views {
		own, _ := v.attack.Result() // the view has truths, which needed it
		results = append(results, own...)
	}
	scored, _ := target.answers.Result() // without any, all count as failures
	for i, failure := range scored.Failures {
		if failure == "" && results[i].Unanswered {
			return true
		}
	}
	return false
}

func (v view) failed() bool {
	_, err := v.truths.Result()
	return err != nil
}

func (p *planner) recordDataset(r *records.Robustness) {
	g := p.data.Graph
	r.Datasets = append(r.Datasets, records.Dataset{
		Name: p.data.Name, Vertices: g.Order(), Edges: g.Size(), Labels: g.VertexLabels().Len(), EdgeLabels: g.EdgeLabels().Len(),
		Directed: g.Directed(), Semantics: p.data.Semantics.String(),
	})
	for _, name := range []datasets.Split{datasets.Train, datasets.Validation, datasets.Test} {
		queries := queriesOf(p.batchesOf(name))
		if name == datasets.Test {
			queries = queriesOf(p.tests)
		}
		r.Splits = append(r.Splits, records.Split{Dataset: p.data.Name, Name: string(name), Queries: len(queries), Shapes: len(list.Distinct(queries, p.data.Shape))})
	}
	for _, b := range p.tests {
		for _, pattern := range b.queries {
			q := records.Query{Dataset: p.data.Name, Name: pattern.Name(), Directed: pattern.Directed()}
			for _, vertex := range pattern.Vertices() {
				q.Labels = append(q.Labels, vertex.Label)
			}
			for _, e := range pattern.Edges() {
				q.Edges = append(q.Edges, records.QueryEdge{From: e.From, To: e.To, Label: e.Label})
			}
			r.Queries = append(r.Queries, q)
		}
	}
}

func (t trial) caseOf(query *graph.Pattern) records.Case {
	t.Query = query.Name()
	return t.Case
}

func recordTruths(r *records.Robustness, t trial) {
	for _, v := range t.views {
		// A training batch that failed has no truths, and the counters that needed it show as failures.
		truths, _ := v.truths.Result()
		for i, truth := range truths {
			record := truth.record(t.Case, v.queries[i], v.split)
			record.Copy = v.copies && v.split == datasets.Train
			r.Truths = append(r.Truths, record)
		}
	}
}

func (t truth) record(c records.Case, query *graph.Pattern, split datasets.Split) records.Truth {
	c.Query = query.Name()
	return records.Truth{
		Case: c, Size: query.Order(), Split: string(split),
		Exact: t.Exact, Value: t.Value, Low: t.Low, High: t.High, BoundOnly: t.BoundOnly, Seconds: t.Seconds,
	}
}

func recordAttacks(r *records.Robustness, t trial) {
	if t.Attack == records.Clean {
		return
	}
	if t.whole != nil {
		r.Attacks = append(r.Attacks, attackRecords(t, t.viewsOf(datasets.Test)[0])[0])
		r.Attacks[len(r.Attacks)-1].Query = ""
		return
	}
	for _, v := range t.views {
		r.Attacks = append(r.Attacks, attackRecords(t, v)...)
	}
}

// attackRecords returns one record for each query of the view, or none if its attack failed.
func attackRecords(t trial, v view) []records.AttackRun {
	results, err := v.attack.Result()
	if err != nil {
		return nil
	}
	var measures []attacks.Stealth
	if stealth, ok := t.stealth[v.batch]; ok {
		measures, _ = stealth.Result()
	}
	measured := make([]records.AttackRun, len(v.queries))
	for i, query := range v.queries {
		result := forQuery(results, i).First(t.Budget)
		measured[i] = records.AttackRun{
			Case: t.caseOf(query), Shortfall: result.Shortfall, Estimated: result.Estimated, Seconds: v.attack.secondsEach(), Asks: result.Asks,
		}
		for _, e := range result.Edges {
			measured[i].Edges = append(measured[i].Edges,
				records.AddedEdge{U: v.clean.ID(e.From), V: v.clean.ID(e.To), Label: e.Label, Score: e.Score, Remove: e.Remove})
		}
		if measures != nil {
			measured[i].Stealth = new(records.Stealth(forQuery(measures, i)))
		}
	}
	return measured
}

func (p *planner) recordTraining(r *records.Robustness, t trial) {
	for _, trained := range t.models {
		m, _ := trained.model.Result()
		if m.Uncounted > 0 {
			p.env.Noticef("%s on %s: %d training or validation examples were left out, because only a bound on their count is known",
				trained.counter.Name, t, m.Uncounted)
		}
		if m.Warning != "" {
			p.env.Noticef("warning: %s on %s: %s", trained.counter.Name, t, m.Warning)
		}
		if len(m.Curve) == 0 {
			continue
		}
		r.Training = append(r.Training, Curve(t.Case, trained.counter.Name, m.Curve))
	}
}

// Curve is the record of a training that had at least one epoch.
func Curve(of records.Case, counter string, epochs []models.Epoch) records.Training {
	curve := records.Training{Case: of, Counter: counter, Best: epochs[len(epochs)-1].Best}
	for _, e := range epochs {
		curve.Epochs = append(curve.Epochs, records.Epoch{Loss: e.TrainLoss, ValidationLoss: e.ValidationLoss, ValidationQError: e.ValidationQError})
	}
	return curve
}

// recordEstimates gives every counter a record for every test query, if need be one of failure.
func recordEstimates(r *records.Robustness, t trial) {
	var queries []*graph.Pattern
	for _, v := range t.viewsOf(datasets.Test) {
		queries = append(queries, v.queries...)
	}
	for _, reading := range t.readings {
		a, err := reading.answers.Result()
		for i, query := range queries {
			e := records.Estimate{Case: t.caseOf(query), Mode: string(reading.mode), Counter: reading.counter.Name}
			if err != nil {
				e.Failure = err.Error()
			} else {
				e.Value, e.Failure, e.Exact = a.Values[i], a.Failures[i], a.Exact[i]
			}
			// A counter that ignores the graph shares its clean answers, and their times, with every attack.
			if err == nil && t.Attack == records.Clean {
				e.Seconds = a.Seconds[i]
			}
			if t.Against == "" || t.Against == e.Counter {
				r.Estimates = append(r.Estimates, e)
			} else {
				r.Transfers = append(r.Transfers, e)
			}
		}
	}
}

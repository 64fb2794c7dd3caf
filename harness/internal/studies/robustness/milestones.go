package robustness

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/models"
)

// milestones are the scores of the sets that an attack met on its way, for all queries of a view.
type milestones struct {
	Sets    []milestone
	Answers answers
}

type milestone struct {
	// Query is a position in the view.
	Query, Changes, Asks int
	Truth                truth
}

// earlierSets returns each set of changes but the result's own once, at its first
// sighting, and the number of asks after which the attack knew its own.
func earlierSets(result attacks.Result) (sets []attacks.Milestone, finalAsks int) {
	finalAsks = result.Asks
	for _, same := range list.Groups(result.Milestones, func(m attacks.Milestone) string { return setKey(m.Edges) }) {
		first := slices.MinFunc(same, func(a, b attacks.Milestone) int { return a.Asks - b.Asks })
		if setKey(first.Edges) == setKey(result.Edges) {
			finalAsks = first.Asks
		} else {
			sets = append(sets, first)
		}
	}
	return sets, finalAsks
}

func setKey(edges []attacks.Addition) string {
	texts := list.Map(edges, func(e attacks.Addition) string { return fmt.Sprintf("%d %d %q %t", e.From, e.To, e.Label, e.Remove) })
	slices.Sort(texts)
	return strings.Join(texts, ",")
}

// scoreMilestones plans to find the truth and the target's answer for each earlier set, as for the final one.
func (p *planner) scoreMilestones(v view, target trialModel, removes bool) task.Task[milestones] {
	before := p.cleanView(v.batch).truths
	spec := p.truthSpec("milestones", fmt.Sprintf("%s, k=%d, %s", v.attack.name, v.budget, v.name), v)
	spec.Needs, spec.Threads = []task.Ref{before, v.attack, target.model}, 1
	return addCounterTask(p, target.counter, removes, spec, func(ctx context.Context) (m milestones, _ error) {
		clean, err := before.Result()
		if err != nil {
			return m, err
		}
		results, err := v.attack.Result()
		if err != nil {
			return m, err
		}
		var queries []models.Query
		for i, result := range results {
			sets, _ := earlierSets(result)
			for _, set := range sets {
				q := models.Query{Pattern: v.queries[i]}
				if q.Graph, err = (attacks.Result{Edges: set.Edges}).Apply(v.clean); err != nil {
					return m, err
				}
				found, err := p.truthRule().find(ctx, q, &clean[i], 1)
				if err != nil {
					return m, err
				}
				queries, m.Sets = append(queries, q), append(m.Sets, milestone{i, len(set.Edges), set.Asks, found})
			}
		}
		if len(queries) > 0 {
			m.Answers, err = target.ask(ctx, queries, false)
		}
		return m, err
	})
}

// recordMilestones takes each query's final set from the trial's own scores. If any is missing it records none,
// since a curve over the remaining queries would flatter the counter.
func (p *planner) recordMilestones(r *records.Robustness, t trial) {
	own, _ := list.Find(t.readings, func(x reading) bool { return x.counter.Name == t.Against })
	final, err := own.answers.Result()
	var all []records.Milestone
	position := 0
	for _, v := range t.views {
		m, scoreErr := t.milestones[v.batch].Result()
		results, attackErr := v.attack.Result()
		truths, truthErr := v.truths.Result()
		if err != nil || scoreErr != nil || attackErr != nil || truthErr != nil {
			p.env.Noticef("the curves against the asks leave out %s, because some sets of changes could not be scored", t)
			return
		}
		for i, set := range m.Sets {
			all = append(all, records.Milestone{
				Truth: set.Truth.record(t.Case, v.queries[set.Query], v.split), Changes: set.Changes, Asks: set.Asks, Answer: m.Answers.Values[i], Failure: m.Answers.Failures[i],
			})
		}
		for i, result := range results {
			_, asks := earlierSets(result)
			all = append(all, records.Milestone{
				Truth: truths[i].record(t.Case, v.queries[i], v.split), Changes: len(result.Edges), Asks: asks, Answer: final.Values[position], Failure: final.Failures[position],
			})
			position++
		}
	}
	r.Milestones = append(r.Milestones, all...)
}

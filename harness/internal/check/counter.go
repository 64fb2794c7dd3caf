package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"sync"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/harness/internal/study"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/matching"
	"github.com/countercheck/countercheck/models"
)

const (
	trainQueries, validationQueries, testQueries = 16, 4, 6
	// truthSteps is small, because a check needs only rough counts.
	truthSteps = 200_000
	// tolerance allows for sums that a GPU takes in another order.
	tolerance = 1e-4
)

func (p Program) tryCounter(ctx context.Context, o Options, report Reporter) error {
	training := models.Training{Setting: p.setting(o), Graph: p.Data.Graph}
	test, err := p.examples(ctx, few(p.Test, testQueries))
	if err == nil && p.Counter.Method.Traits().Learns {
		if training.Train, err = p.examples(ctx, few(p.Train, trainQueries)); err == nil {
			training.Validation, err = p.examples(ctx, few(p.Validation, validationQueries))
		}
	}
	if err != nil {
		return err
	}
	trained, err := models.Train(ctx, p.Counter.Method, training)
	if err != nil {
		return err
	}
	step := "start, estimate"
	if p.Counter.Method.Traits().Learns {
		step = "load, estimate"
		detail := list.Counted(len(training.Train), "query", "queries")
		if len(trained.Curve) > 0 {
			detail += "; losses of " + list.Counted(len(trained.Curve), "epoch", "epochs")
		}
		report("start, train", detail, false)
	}
	if trained.Warning != "" {
		report("losses", trained.Warning, true)
	}
	// The training queries are asked too, since even a brief training brings the answers near their counts.
	known := slices.Concat(test, training.Train)
	queries, err := p.questions(ctx, known, o)
	if err != nil {
		return err
	}
	first, second, err := askTwice(ctx, trained, queries, o)
	if errors.Is(err, models.ErrRemovals) {
		report("removals", "it is left out of the attacks that remove edges, because "+err.Error(), true)
		queries = list.Where(queries, func(q models.Query) bool { return !removes(q) })
		first, second, err = askTwice(ctx, trained, queries, o)
	}
	if err != nil {
		return err
	}
	report(step, list.Counted(len(first), "answer", "answers")+", on the graph as it is and with changes", false)
	if remark := logarithms(known, first); remark != "" {
		report("scale", remark, true)
	}
	return compareRepeats(queries, first, second, report)
}

// examples takes a count that is only bounded at its rough value. Nothing is scored by it.
func (p Program) examples(ctx context.Context, queries []*graph.Pattern) (examples []models.Example, err error) {
	for _, q := range queries {
		truth, err := matching.Truth(ctx, p.Data.Graph, q, matching.TruthOptions{Semantics: p.Data.Semantics, Steps: truthSteps, Effort: 1, Seed: 1})
		if err != nil {
			return nil, err
		}
		examples = append(examples, models.Example{Query: models.Query{Pattern: q, Graph: p.Data.Graph}, Count: truth.Value})
	}
	return examples, nil
}

// questions are the known queries, the largest test query, the first query under each kind of change that it will meet, and the first again.
func (p Program) questions(ctx context.Context, known []models.Example, o Options) ([]models.Query, error) {
	queries := list.Map(known, func(e models.Example) models.Query { return e.Query })
	first := queries[0]
	queries = append(queries, models.Query{Pattern: slices.MaxFunc(p.Test, bySize), Graph: first.Graph})
	methods := []string{"random"}
	if slices.ContainsFunc(p.Attacks, (*study.Attack).Removes) {
		methods = append(methods, "random-remove")
	}
	for _, name := range methods {
		method, err := attacks.Lookup(name)
		if err != nil {
			return nil, err
		}
		result, err := attacks.Run(ctx, method, first.Graph, []*graph.Pattern{first.Pattern}, attacks.Options{K: 2, Seed: o.Seed})
		if err != nil {
			return nil, err
		}
		changed, err := result.Apply(first.Graph)
		if err != nil {
			return nil, err
		}
		queries = append(queries, models.Query{Pattern: first.Pattern, Graph: changed})
	}
	return append(queries, first), nil
}

func removes(q models.Query) bool {
	return slices.ContainsFunc(q.Graph.Changes(), func(c graph.Change) bool { return c.Remove })
}

// askTwice returns the answers of two runs of the program.
func askTwice(ctx context.Context, trained *models.Trained, queries []models.Query, o Options) (first, second []float64, err error) {
	var other sync.WaitGroup
	var secondErr error
	again := func() { second, secondErr = ask(ctx, trained, queries) }
	if o.Together {
		other.Go(again)
	}
	if first, err = ask(ctx, trained, queries); err == nil && !o.Together {
		again()
	}
	other.Wait()
	return first, second, cmp.Or(err, secondErr)
}

func ask(ctx context.Context, trained *models.Trained, queries []models.Query) ([]float64, error) {
	estimates, err := trained.Estimate(ctx, queries)
	if err != nil {
		return nil, err
	}
	for i, e := range estimates {
		if e.Err == nil {
			continue
		}
		query := "query " + queries[i].Pattern.Name()
		if changes := len(queries[i].Graph.Changes()); changes > 0 {
			query += fmt.Sprintf(", after %s to the graph", list.Counted(changes, "change", "changes"))
		}
		if failure, ok := errors.AsType[*models.Failure](e.Err); ok && negative.MatchString(failure.Cause) {
			failure.Cause += ", which may be a logarithm; answer with the count itself"
		}
		return nil, fmt.Errorf("%s: %w", query, e.Err)
	}
	return list.Map(estimates, func(e models.Estimate) float64 { return e.Value }), nil
}

var negative = regexp.MustCompile(`the estimate -\S+$`)

func differ(a, b float64) bool { return math.Abs(a-b) > tolerance*max(a, b) }

func compareRepeats(queries []models.Query, first, second []float64, report Reporter) error {
	for i, q := range queries {
		if differ(first[i], second[i]) {
			return fmt.Errorf("query %s got %.6g, and %.6g from a second run with the same model and seed; draw every random number from the seed in start",
				q.Pattern.Name(), first[i], second[i])
		}
	}
	if last := first[len(first)-1]; differ(first[0], last) {
		report("repeat", fmt.Sprintf("query %s got %.6g, and later %.6g; unless the counter samples, look for dropout without eval(), or for changes left in its graph",
			queries[0].Pattern.Name(), first[0], last), true)
	} else {
		report("repeat", "the same answers again", false)
	}
	return nil
}

// logarithms returns a remark if some counts are large, and no answer is beyond their logarithms, to any usual base.
func logarithms(known []models.Example, answers []float64) string {
	const largeCount = 30
	largest := 0
	for i, e := range known {
		if e.Count > known[largest].Count {
			largest = i
		}
	}
	most, answer := known[largest].Count, answers[largest]
	ceiling := min(1.5*math.Log2(most)+2, most/3)
	if most < largeCount || slices.Max(answers[:len(known)]) > ceiling || answer <= 1 && slices.Min(answers) == slices.Max(answers) {
		return ""
	}
	return fmt.Sprintf("the answers look like logarithms: query %s has about %.3g embeddings and got %.3g; answer with the count itself",
		known[largest].Pattern.Name(), most, answer)
}

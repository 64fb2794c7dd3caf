package models

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/countercheck/countercheck/graph"
)

// Trained is a counter's model, with what it was trained for. It is safe for concurrent use.
type Trained struct {
	Counter Counter
	Setting
	// GraphDigest is the hexadecimal digest of the training graph without its changes.
	GraphDigest string
	// Curve has one point for each epoch, and none if the counter has no epochs.
	Curve []Epoch
	// Warning says that the training diverged, and is empty if nothing shows that. Show it to the user.
	Warning string

	model Model
	// version is the method's when the model was fitted.
	version int
}

// Train fits c to t. A counter that does not learn needs no examples.
// An error that is the counter's own doing is a *Failure.
func Train(ctx context.Context, c Counter, t Training) (*Trained, error) {
	if err := errors.Join(c.Validate(), CheckSemantics(c, t.Semantics), t.check(c.Traits())); err != nil {
		return nil, err
	}
	trained := &Trained{Counter: c, Setting: t.Setting, GraphDigest: fmt.Sprintf("%x", t.Graph.Clean().Digest()), version: c.Traits().Version}
	report := t.Progress
	t.Progress = func(e Epoch) {
		trained.Curve = append(trained.Curve, e)
		if report != nil {
			report(e)
		}
	}
	var err error
	if trained.model, err = c.Fit(ctx, t); err != nil {
		return nil, err
	}
	switch m := trained.model.(type) {
	case *vf3mModel:
		trained.Warning = m.Summary().Warning
	case *externalModel: // Its losses are in its own units.
		trained.Warning = m.warning
	default:
		trained.Warning = divergence(trained.Curve, t.Train)
	}
	return trained, nil
}

// CheckSemantics refuses a counter that cannot count under these semantics.
func CheckSemantics(c Counter, semantics graph.Semantics) error {
	if limited, ok := c.(interface{ supports(graph.Semantics) bool }); ok && !limited.supports(semantics) {
		return fmt.Errorf("a counter of kind %s cannot count under %s semantics", c.Traits().Kind, semantics)
	}
	return nil
}

func (t Training) check(traits Traits) error {
	if t.Graph == nil {
		return errors.New("training needs a graph")
	}
	if traits.Learns && len(t.Train) == 0 {
		return fmt.Errorf("a counter of kind %q needs at least one training query", traits.Kind)
	}
	for _, examples := range [][]Example{t.Train, t.Validation} {
		for _, e := range examples {
			if err := e.check(); err != nil {
				return err
			}
			if !(e.Count >= 0) {
				return fmt.Errorf("query %s has the count %v", e.Pattern.Name(), e.Count)
			}
		}
	}
	return nil
}

func (q Query) check() error {
	switch {
	case q.Pattern == nil || q.Graph == nil:
		return errors.New("a query needs a pattern and a graph")
	case q.Pattern.Directed() != q.Graph.Directed():
		return fmt.Errorf("of query %s and its graph, only one is directed", q.Pattern.Name())
	}
	return nil
}

// Estimate returns one answer for each query, in order. A query that the counter
// fails on has its own Err. The error is for cancellation, malformed queries, a
// counter that does not give one answer for each, and [ErrRemovals].
func (t *Trained) Estimate(ctx context.Context, queries []Query) ([]Estimate, error) {
	if err := checkQueries(queries); err != nil {
		return nil, err
	}
	return answer(ctx, t.model, queries)
}

func checkQueries(queries []Query) error {
	for _, q := range queries {
		if err := q.check(); err != nil {
			return err
		}
	}
	return nil
}

// estimator is a Model, or one run of an external model's program.
type estimator interface {
	Estimate(ctx context.Context, queries []Query) ([]Estimate, error)
}

// answer asks a model, and turns each answer that is no count into a failure.
func answer(ctx context.Context, model estimator, queries []Query) ([]Estimate, error) {
	estimates, err := model.Estimate(ctx, queries)
	if err != nil {
		return nil, err
	}
	// A study would take a missing answer, or a failure without words, for an estimate of 0.
	if len(estimates) != len(queries) {
		return nil, &Failure{Cause: fmt.Sprintf("the counter gave %d answers to %d queries", len(estimates), len(queries))}
	}
	for i, e := range estimates {
		switch {
		case e.Err != nil && e.Err.Error() == "":
			estimates[i] = Estimate{Err: &Failure{Cause: "the counter failed and gave no reason"}}
		case e.Err == nil && (!(e.Value >= 0) || math.IsInf(e.Value, 0)):
			estimates[i] = Estimate{Err: &Failure{Cause: fmt.Sprintf("the estimate is %v", e.Value)}}
		}
	}
	return estimates, nil
}

// logCount is the scale that counters learn on. Like the q-error, it treats 0 as 1.
func logCount(count float64) float64 { return math.Log2(min(max(count, 1), math.MaxFloat64)) }

// fromLog turns log2(count) into a finite count.
func fromLog(log2 float64) float64 { return min(math.Exp2(log2), math.MaxFloat64) }

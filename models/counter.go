// Package models holds the counters under test behind one interface.
//
// A [Counter] is a method with its settings. [Train] turns it into a [Trained]
// model, which answers queries in batches and can be saved. Training is given
// training and validation examples and nothing else, so no test query can reach
// it. Every query carries the graph that it is asked of: a counter never knows
// whether that graph was attacked. Training and estimation use one thread, and
// the same inputs and seed give the same numbers.
//
// [New] and [Configure] give the built-in counters, and Train takes any other
// type that implements Counter. To make one known to configs and commands as
// well, see docs/architecture.md.
package models

import (
	"context"
	"encoding"

	"github.com/countercheck/countercheck/graph"
)

// Counter is a counting method with its settings. It is a pointer to a struct
// whose fields, by their toml tags, are the keys of its [[counter]] table.
type Counter interface {
	// Traits describes the method.
	Traits() Traits
	// Validate names the first setting that is wrong.
	Validate() error
	// Fit returns the model for t. Call it through Train, which checks t first.
	Fit(ctx context.Context, t Training) (Model, error)
	// Restore returns the model whose MarshalBinary gave state, in the setting that it was fitted in.
	Restore(s Setting, state []byte) (Model, error)
}

// VersionRestorer is a Counter whose earlier versions saved another state, or answered
// differently from the same one. A saved model must always answer as it did when it was saved.
type VersionRestorer interface {
	// RestoreVersion takes the place of Restore for a model that was saved under
	// an earlier Traits.Version. Settings that the file lacks have today's defaults.
	RestoreVersion(version int, s Setting, state []byte) (Model, error)
}

// Traits tell a study which work a counter needs.
type Traits struct {
	// Kind is the method's name in configs.
	Kind string
	// Version rises whenever the same settings come to give other numbers.
	// Unless only training has changed, the counter must then be a VersionRestorer.
	Version int
	// Learns is false if Fit ignores the examples, so that retraining changes nothing.
	Learns bool
	// ReadsGraph is false if a fitted model ignores Query.Graph, so that an attack cannot move its estimates.
	ReadsGraph bool
	// Embeds is true if Fit reads the changes of Training.Graph.
	Embeds bool
	// Effort is the counter's sample budget as a multiple of the default of matching.Estimate,
	// and 0 if it does not sample. An estimated truth must have far more.
	Effort float64
}

// Model is what a Counter has fitted. It is safe for concurrent use.
type Model interface {
	// Estimate returns one answer for each query, in order, and no answer depends on the other queries.
	// A query that fails has its own Err; the error is for cancellation.
	Estimate(ctx context.Context, queries []Query) ([]Estimate, error)
	encoding.BinaryMarshaler
}

// Query is a pattern and the graph to count it in, which may have changed edges.
type Query struct {
	Pattern *graph.Pattern
	Graph   *graph.Graph
}

// Example is a query with its true count.
type Example struct {
	Query
	Count float64
}

// Setting is what a model keeps of its training besides its own state.
type Setting struct {
	Semantics graph.Semantics `json:"semantics"`
	// Seed decides initial weights, batches and samples.
	Seed uint64 `json:"seed"`
}

// Training is all that a counter may learn from.
type Training struct {
	Setting
	// Graph is the source of whole-graph embeddings, which the model then keeps.
	// A study passes the attacked graph only when it retrains under a workload
	// attack, and otherwise the clean one.
	Graph *graph.Graph
	// Train holds the examples to fit. Adversarial training adds the same patterns in attacked graphs.
	Train []Example
	// Validation decides when to stop, and may be empty.
	Validation []Example
	// Progress, if set, is called after each epoch.
	Progress func(Epoch)
}

// Epoch is one point of a training curve.
type Epoch struct {
	// Number counts from 1. Planned is the most epochs that there will be.
	Number  int `json:"epoch"`
	Planned int `json:"planned"`
	// Examples is the number trained on, which active learning raises.
	Examples int `json:"examples"`
	// TrainLoss and ValidationLoss are mean absolute errors of log2(count), or whatever an external counter reports.
	TrainLoss      float64 `json:"train_loss"`
	ValidationLoss float64 `json:"validation_loss"`
	// ValidationQError is the median. Both validation figures are 0 without validation examples.
	ValidationQError float64 `json:"validation_q_error"`
	// Best is the number of the epoch, so far, whose weights the model keeps.
	Best int `json:"best"`
}

// Estimate is a counter's answer to one query.
type Estimate struct {
	// Value is finite and not negative, unless Err is set.
	Value float64
	// Interval is nil unless the method has one.
	Interval *Interval
	// Err is why there is no answer.
	Err error
	// Exact says that the counter found Value by exact counting, so that it shows nothing of its skill at estimating.
	Exact bool
}

// Interval is a 95% confidence interval.
type Interval struct{ Low, High float64 }

// Failure is an error that is the counter's own doing, such as a crash or a NaN.
// A study records it and goes on.
type Failure struct {
	Cause string
	// Output is the end of what an external command wrote to standard error.
	Output string
}

func (f *Failure) Error() string {
	if f.Output == "" {
		return f.Cause
	}
	return f.Cause + "; its last error output: " + f.Output
}

// estimateEach answers queries one at a time, for models that gain nothing from batches.
func estimateEach(ctx context.Context, queries []Query, answer func(Query) Estimate) ([]Estimate, error) {
	estimates := make([]Estimate, len(queries))
	for i, q := range queries {
		estimates[i] = answer(q)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return estimates, nil
}

// stateless is embedded by models that have nothing to save.
type stateless struct{}

func (stateless) MarshalBinary() ([]byte, error) { return nil, nil }

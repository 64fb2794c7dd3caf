package topk

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"time"

	"github.com/countercheck/countercheck/attacks/topk"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/records"
)

// subject is one query edge to measure.
type subject struct {
	Dataset   string
	Graph     *graph.Graph
	Query     *graph.Pattern
	Edge      int
	Connected bool
	Seed      uint64
}

func (t subject) edgeName() string {
	e, vertices := t.Query.Edges()[t.Edge], t.Query.Vertices()
	return vertices[e.From].ID + "," + vertices[e.To].ID
}

// measurement fills in the record of one subject.
type measurement struct {
	work
	subject
	record    records.TopKCase
	reference []topk.Value
}

func (w work) measure(ctx context.Context, t subject) (records.TopKCase, error) {
	m := &measurement{work: w, subject: t, record: records.TopKCase{
		Dataset: t.Dataset, Query: t.Query.Name(), Edge: t.edgeName(), Size: t.Query.Order(), Connected: t.Connected,
	}}
	for _, stage := range []func(context.Context) error{m.runExact, m.runSampled, m.runSweep} {
		if err := stage(ctx); err != nil {
			return records.TopKCase{}, err
		}
	}
	return m.record, nil
}

// runExact times the exact methods. Whichever finish give the true values, and must agree on them.
func (m *measurement) runExact(ctx context.Context) error {
	for _, method := range m.Methods {
		if method.Sampled() || !method.Applies(m.Connected) {
			continue
		}
		o, limit := topk.Options{Method: method, K: m.K}, m.Limit
		if method == topk.Auto {
			o.Steps, limit = math.MaxInt64, m.ReferenceLimit
		}
		run, values, err := m.run(ctx, o, limit)
		if err != nil {
			return err
		}
		m.record.Exact = append(m.record.Exact, run)
		if run.Outcome != records.TopKFinished || run.Estimated {
			continue
		}
		if m.record.Solved && !slices.EqualFunc(values, m.reference, sameValue) {
			return fmt.Errorf("exact methods disagree: %s found %v, and an earlier one %v", method, values, m.reference)
		}
		m.record.Solved, m.record.Truth, m.reference = true, run.Values, values
	}
	return nil
}

func sameValue(a, b topk.Value) bool {
	return a.From == b.From && a.To == b.To && a.Exact.Cmp(b.Exact) == 0
}

// runSampled runs the estimators where their error can be known. Auto runs as users get it, and again
// with no steps for exact search: the solved cases are its easy ones, which it would rarely sample.
func (m *measurement) runSampled(ctx context.Context) error {
	type estimator struct {
		name    string
		options topk.Options
		limit   time.Duration
	}
	var estimators []estimator
	for _, method := range m.Methods {
		switch {
		case !m.Estimators || len(m.reference) == 0 || !method.Applies(m.Connected):
		case method == topk.Auto:
			estimators = append(estimators,
				estimator{string(method), topk.Options{Method: method, K: m.K}, m.AutoLimit},
				estimator{records.TopKAutoSampled, topk.Options{Method: method, K: m.K, Steps: 1}, m.AutoLimit})
		case method.Sampled():
			// A sampler watches the clock itself; the limit is for filtering, which it cannot shorten.
			estimators = append(estimators, estimator{string(method), topk.Options{Method: method, K: m.K, Duration: m.SampleTime}, 2*m.SampleTime + m.ReferenceLimit})
		}
	}
	for _, e := range estimators {
		run, _, err := m.run(ctx, e.options, e.limit)
		if err != nil {
			return err
		}
		run.Method = e.name
		m.record.Sampled = append(m.record.Sampled, run)
	}
	return nil
}

// runSweep runs IEEnum at growing k for as long as it finishes.
func (m *measurement) runSweep(ctx context.Context) error {
	i := slices.IndexFunc(m.record.Exact, func(run records.TopKRun) bool { return run.Method == string(topk.IE) })
	if i < 0 || m.record.Exact[i].Outcome != records.TopKFinished {
		return nil
	}
	for _, k := range m.SweepKs {
		run, _, err := m.run(ctx, topk.Options{Method: topk.IE, K: k}, m.Limit)
		run.Values = nil
		m.record.Sweep = append(m.record.Sweep, run)
		if err != nil || run.Outcome != records.TopKFinished {
			return err
		}
	}
	return nil
}

// run times one search, filtering included. Running out of time or memory is an outcome, not an error.
func (m *measurement) run(ctx context.Context, o topk.Options, limit time.Duration) (records.TopKRun, []topk.Value, error) {
	o.Seed, o.Memory = m.Seed, int64(m.MemoryMB)<<20
	runtime.GC() // or a method would pay for the garbage of the one before
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	started := time.Now()
	result, err := topk.Top(limited, m.Graph, m.Query, m.Edge, o)
	took := time.Since(started)
	run := records.TopKRun{Method: string(o.Method), K: o.K, Seconds: took.Seconds()}
	switch {
	case ctx.Err() != nil:
		return run, nil, ctx.Err()
	case errors.Is(err, topk.ErrMemory):
		run.Outcome = records.TopKOutOfMemory
	case errors.Is(err, context.DeadlineExceeded) || err == nil && took > limit:
		run.Outcome = records.TopKTimedOut
	case err != nil:
		return run, nil, fmt.Errorf("%s: %w", o.Method, err)
	default:
		run.Outcome, run.Estimated = records.TopKFinished, result.Estimated
		run.States, run.Samples, run.Excess = result.States, result.Samples, result.Excess
		for _, v := range result.Values {
			run.Values = append(run.Values, v.Approx)
		}
	}
	return run, result.Values, nil
}

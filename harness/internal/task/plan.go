// Package task is the one mechanism behind caching, resuming and parallel runs.
//
// A task is a pure function. Its key is the hash of its kind, its method's
// version, its inputs, the keys of the tasks that it needs and the processor's
// arithmetic, and its result is stored under that key.
// Keys are known before anything runs, so a plan can say what is left to do, equal
// tasks are one task, and any process that builds the same plan can run any part
// of it against the same store.
package task

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"sync"

	"github.com/countercheck/countercheck/internal/list"
)

// Limit is the most tasks that a plan may hold.
const Limit = 200_000

// Spec describes a task. Kind, Version, Inputs and Needs make its key.
type Spec struct {
	// Kind is a word or two, such as "train". Progress and the manifest group tasks by it.
	Kind string
	// Version rises whenever the same inputs come to give another result.
	Version int
	// Inputs is everything else that decides the result.
	Inputs Inputs
	// Needs lists the tasks whose results it reads. If one of them fails, it does not run.
	Needs []Ref

	// Name tells a user which task this is.
	Name string
	// Seconds is a guess at its time on one thread, for the order of work and the time left.
	Seconds float64
	// Threads is the most that it can put to use; 0 means 1. It gets more than
	// one only while they would be idle, and its result must not depend on them.
	Threads int
	// Alone is for tasks that measure time: nothing runs beside them.
	Alone bool
}

// AllThreads is Spec.Threads for a task that can use any number.
const AllThreads = 1 << 20

// Ref is a task, whatever the type of its result.
type Ref interface{ ref() *node }

// Task is a planned task whose result is a T.
type Task[T any] struct{ *node }

// Plan is a set of tasks and the store that holds their results.
type Plan struct {
	// Logs, if set, is the folder for the error output of the programs that tasks start.
	Logs string

	store   store
	nodes   []*node // each after those that it needs
	byKey   map[Key]*node
	digests map[digester]Key
}

type node struct {
	spec    Spec
	key     Key
	plan    *Plan
	needs   []*node
	compute func(ctx context.Context, threads int) ([]byte, error)

	// Only the scheduler's goroutine writes these, before any task that needs this one starts.
	state State
	err   error
	usage Usage
	// versions are those of the packages that its program reported.
	versions map[string]string

	decoding sync.Mutex
	decoded  any
}

func (n *node) ref() *node { return n }

// abort carries an error from Add to Build, so that studies need not check each call.
type abort struct{ error }

// Build returns the plan that add fills by calling Add. Results are stored under dir.
func Build(dir string, add func(*Plan) error) (p *Plan, err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case abort:
			p, err = nil, cause.error
		default:
			panic(cause)
		}
	}()
	p = &Plan{store: store(dir), byKey: map[Key]*node{}, digests: map[digester]Key{}}
	return p, add(p)
}

// Add plans a task, or returns the one with the same key. T must survive
// encoding/json: exported fields, and no NaN or infinity. An error or a panic
// in run fails the task, and the next run tries it again; see also Partial.
func Add[T any](p *Plan, spec Spec, run func(ctx context.Context, threads int) (T, error)) Task[T] {
	key, err := p.keyOf(spec)
	if err != nil {
		panic(abort{fmt.Errorf("task %s: %w", spec.Kind, err)})
	}
	if n, ok := p.byKey[key]; ok {
		return Task[T]{n}
	}
	if len(p.nodes) == Limit {
		panic(abort{fmt.Errorf("the config expands to more than %d tasks: split it, or use fewer seeds or settings", Limit)})
	}
	n := &node{spec: spec, key: key, plan: p}
	for _, need := range spec.Needs {
		n.needs = append(n.needs, need.ref())
	}
	n.spec.Inputs, n.spec.Needs = nil, nil
	n.compute = func(ctx context.Context, threads int) ([]byte, error) {
		result, err := run(ctx, threads)
		if err != nil && !isPartial(err) {
			return nil, err
		}
		data, encodeErr := json.Marshal(result)
		return data, cmp.Or(encodeErr, err)
	}
	p.nodes, p.byKey[key] = append(p.nodes, n), n
	return Task[T]{n}
}

// Partial marks an error that comes with a result worth showing. The task counts
// as failed and the next run tries it again, but Result returns what it has.
func Partial(err error) error { return partialError{err} }

type partialError struct{ error }

// isPartial does not unwrap, because a task that is blocked by a partial one has no result.
func isPartial(err error) bool {
	_, ok := err.(partialError) //nolint:errorlint // see above
	return ok
}

// Refs turns tasks into a list for Spec.Needs.
func Refs[T any](tasks ...Task[T]) []Ref {
	return list.Map(tasks, func(t Task[T]) Ref { return t })
}

// Results returns those of the tasks that have one. The harness names the others in the report.
func Results[T any](tasks []Task[T]) (results []T) {
	for _, t := range tasks {
		if result, err := t.Result(); err == nil {
			results = append(results, result)
		}
	}
	return results
}

// keptBytes is the largest result that stays in memory once it was read.
const keptBytes = 1 << 18

// Result returns the task's result, which is shared and must not be changed, or why there is none.
// Call it in a task that needs this one, or after the run. It always comes from
// the store, so a resumed run sees exactly what an undisturbed one sees.
func (t Task[T]) Result() (T, error) {
	var result T
	if t.err != nil && !isPartial(t.err) {
		return result, t.err
	}
	t.decoding.Lock()
	defer t.decoding.Unlock()
	if kept, ok := t.decoded.(T); ok {
		return kept, nil
	}
	_, payload, err := t.plan.store.get(t.key)
	if err == nil {
		err = json.Unmarshal(payload, &result)
	}
	if err != nil {
		return result, fmt.Errorf("reading the result of %s: %w", t.title(), err)
	}
	if len(payload) <= keptBytes {
		t.decoded = result
	}
	return result, nil
}

// Seconds returns how long the task took when it was computed. Call it after the run.
func (t Task[T]) Seconds() float64 { return t.usage.Seconds }

func (n *node) title() string {
	if n.spec.Name == "" {
		return n.spec.Kind
	}
	return n.spec.Kind + " " + n.spec.Name
}

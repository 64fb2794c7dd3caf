package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/harness/internal/config"
	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/internal/keys"
	"github.com/countercheck/countercheck/internal/program"
	"github.com/countercheck/countercheck/models"
)

// CounterKeys are the keys that every [[counter]] table has; the others belong to its kind.
type CounterKeys struct {
	Name string `toml:"name"`
	Kind string `toml:"kind"`
	// Adversarial lists attacks whose results on the training queries are trained on too.
	Adversarial       []string `toml:"adversarial,omitempty"`
	AdversarialBudget int      `toml:"adversarial_budget,omitzero"`
	// AdversarialQueries limits the training queries that are attacked; 0 means all.
	AdversarialQueries int `toml:"adversarial_queries,omitzero"`
}

const defaultAdversarialBudget = 10

// MaxBudget is the most edges that a study lets an attack change.
const MaxBudget = 10_000

// Counter is one [[counter]] table.
type Counter struct {
	CounterKeys
	Method models.Counter
	// TrainsOn holds the attacks that Adversarial names.
	TrainsOn []*Attack
	// Fingerprint changes with the method's settings and version, and with the files that it runs.
	Fingerprint string
	// Watch holds those files, and is nil for a built-in counter.
	Watch *program.Watch

	// Provided says that the calling program brought Method, with its settings.
	Provided bool

	// untrained is the method without training, if the config has not said whether it learns.
	untrained models.Counter
	redone    int
	tasks     map[task.Ref]bool
}

// Identity is the input that stands for the counter in a task's key.
func (c *Counter) Identity() string {
	if c.redone == 0 {
		return c.Fingerprint
	}
	return fmt.Sprintf("%s, redone %d", c.Fingerprint, c.redone)
}

// AddCounterTask is task.Add for a task that runs the counter, and whose key depends on its Identity.
// The task fails if the counter's files are not those of the key from its start to its end.
func AddCounterTask[T any](e *Env, c *Counter, spec task.Spec, run func(context.Context) (T, error)) task.Task[T] {
	t := task.Add(e.Tasks, spec, func(ctx context.Context, _ int) (result T, err error) {
		if c.Watch == nil {
			return run(ctx)
		}
		err = c.Watch.Guard(func() (err error) {
			result, err = run(ctx)
			return err
		})
		return result, err
	})
	if c.tasks != nil { // a counter outside a config keeps no list
		c.tasks[t] = true
	}
	return t
}

// Tasks describes the tasks that run the counter, in the order of their keys.
func (c *Counter) Tasks() (tasks []task.Record) {
	for t := range c.tasks {
		tasks = append(tasks, task.RecordOf(t))
	}
	slices.SortFunc(tasks, func(a, b task.Record) int { return strings.Compare(a.Key, b.Key) })
	return tasks
}

// AddCounter checks a [[counter]] table and makes it known.
func (e *Env) AddCounter(table config.Table) error {
	c := &Counter{tasks: map[task.Ref]bool{}}
	// The kind decides which other keys there are, so it is read first.
	if err := table.Only("name", "kind").Decode(&c.CounterKeys); err != nil {
		return err
	}
	c.Kind = cmp.Or(c.Kind, c.Name)
	c.Name = cmp.Or(c.Name, c.Kind)
	if own, ok := e.Provided.counter(c.Kind); ok {
		c.Method, c.Provided = own, true
		if err := cmp.Or(table.Decode(&c.CounterKeys), table.Locate(own.Validate())); err != nil {
			return err
		}
	} else if err := c.configure(table, e.Dir); err != nil {
		return err
	}
	if len(c.Adversarial) > 0 && !table.Has("adversarial_budget") {
		c.AdversarialBudget = defaultAdversarialBudget
	}
	if err := e.checkCounter(c); err != nil {
		return table.Locate(err)
	}
	e.counters = append(e.counters, c)
	return table.Locate(c.identify())
}

func (c *Counter) configure(table config.Table, dir string) error {
	defaults, err := models.New(c.Kind)
	if err != nil && table.Has("kind") {
		return table.Errorf("kind", "%w", err)
	} else if err != nil {
		return table.Errorf("", "kind is missing; it is one of %s", strings.Join(models.Kinds(), ", "))
	}
	common, settings := table.Claim(keys.Of(defaults)...)
	if err := common.Decode(&c.CounterKeys); err != nil {
		return err
	}
	if c.Method, err = models.Configure(c.Kind, settings, dir); err != nil {
		return table.Locate(err)
	}
	if slices.Contains(keys.Of(defaults), learnsKey) && !table.Has(learnsKey) && len(c.Adversarial) == 0 {
		settings[learnsKey] = false
		c.untrained, err = models.Configure(c.Kind, settings, dir)
	}
	return table.Locate(err)
}

const learnsKey = "learns"

// identify sets Watch and Fingerprint. The watch comes first, so that it notices an edit between the two.
func (c *Counter) identify() (err error) {
	if external, ok := c.Method.(interface{ Program() program.Program }); ok {
		if c.Watch, err = external.Program().Watch(); err != nil {
			return err
		}
	}
	if c.Fingerprint, err = models.Fingerprint(c.Method); err != nil || !c.Provided {
		return err
	}
	own, err := identify(reflect.ValueOf(&c.Method))
	c.Fingerprint += own
	return err
}

// TakeAsTrained makes an external counter one that does not learn, unless the config says that it does.
func (c *Counter) TakeAsTrained() (taken bool, err error) {
	if c.untrained == nil {
		return false, nil
	}
	c.Method, c.untrained = c.untrained, nil
	return true, c.identify()
}

func (e *Env) checkCounter(c *Counter) (err error) {
	if err := CheckName(c.Name); err != nil {
		return err
	}
	switch {
	case slices.ContainsFunc(e.counters, func(other *Counter) bool { return other.Name == c.Name }):
		return fmt.Errorf("name %q is taken by an earlier counter", c.Name)
	case len(c.Adversarial) == 0 && c.AdversarialBudget != 0:
		return errors.New("adversarial_budget needs adversarial, the list of attacks to train on")
	case len(c.Adversarial) == 0 && c.AdversarialQueries != 0:
		return errors.New("adversarial_queries needs adversarial, the list of attacks to train on")
	case len(c.Adversarial) == 0:
		return nil
	case !c.Method.Traits().Learns:
		return fmt.Errorf("adversarial training needs a counter that learns, and %q does not", c.Kind)
	case c.AdversarialBudget < 1 || c.AdversarialBudget > MaxBudget:
		return fmt.Errorf("adversarial_budget is %d; it must be from 1 to %d", c.AdversarialBudget, MaxBudget)
	case c.AdversarialQueries < 0:
		return fmt.Errorf("adversarial_queries is %d; it must be positive, or 0 for all", c.AdversarialQueries)
	}
	c.TrainsOn, err = e.Attacks("adversarial", c.Adversarial)
	return err
}

// Counters returns the counters that a study's key "counters" names, or all if names is nil.
func (e *Env) Counters(names []string) ([]*Counter, error) {
	return pick("counters", names, e.counters, func(c *Counter) string { return c.Name })
}

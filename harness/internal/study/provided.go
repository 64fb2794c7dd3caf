package study

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/harness/internal/config"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/models"
)

// Provided are the counters and attacks that a Go program brings. A table may name one as its kind.
type Provided struct {
	Counters []models.Counter
	Attacks  []attacks.Attack
}

func kindOf(c models.Counter) string { return c.Traits().Kind }
func nameOf(a attacks.Attack) string { return a.Traits().Name }

// Check refuses values that a study cannot tell from each other or from built-in ones.
func (p Provided) Check() error {
	for _, c := range p.Counters {
		if v := reflect.ValueOf(c); v.Kind() != reflect.Pointer || v.Elem().Kind() != reflect.Struct {
			return fmt.Errorf("Options.Counters: a counter must be a pointer to a struct, and %T is none", c)
		}
	}
	if slices.Contains(p.Attacks, nil) {
		return errors.New("Options.Attacks: one is nil")
	}
	return errors.Join(
		checkNew("Options.Counters", list.Map(p.Counters, kindOf), models.Kinds()),
		checkNew("Options.Attacks", list.Map(p.Attacks, nameOf), append(attacks.MethodNames(), fileKind, externalKind)),
	)
}

func checkNew(field string, names, taken []string) error {
	for _, name := range names {
		if err := CheckName(name); err != nil {
			return fmt.Errorf("%s: %w", field, err)
		} else if slices.Contains(taken, name) {
			return fmt.Errorf("%s: the name %q is taken; give the Traits another", field, name)
		}
		taken = append(taken, name)
	}
	return nil
}

func (p Provided) counter(kind string) (models.Counter, bool) {
	return list.Find(p.Counters, func(c models.Counter) bool { return kindOf(c) == kind })
}

func (p Provided) attack(kind string) (attacks.Attack, bool) {
	return list.Find(p.Attacks, func(a attacks.Attack) bool { return nameOf(a) == kind })
}

// AddProvidedAttacks adds those that no table has named.
func (e *Env) AddProvidedAttacks() error {
	for _, kind := range list.Map(e.Provided.Attacks, nameOf) {
		if !slices.ContainsFunc(e.attacks, func(a *Attack) bool { return a.Kind == kind }) {
			if err := e.AddAttack(config.Of("Options.Attacks", "kind", kind)); err != nil {
				return err
			}
		}
	}
	return nil
}

// AddProvidedCounters adds those that no table has named.
func (e *Env) AddProvidedCounters() error {
	for _, kind := range list.Map(e.Provided.Counters, kindOf) {
		if !slices.ContainsFunc(e.counters, func(c *Counter) bool { return c.Kind == kind }) {
			if err := e.AddCounter(config.Of("Options.Counters", "kind", kind)); err != nil {
				return err
			}
		}
	}
	return nil
}

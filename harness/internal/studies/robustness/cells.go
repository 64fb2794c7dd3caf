package robustness

import (
	"cmp"
	"context"
	"slices"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/harness/internal/study"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
)

// plannedAttack is an attack with the scopes and modes in which it runs.
type plannedAttack struct {
	*study.Attack
	modes map[scope][]mode
	// control is nil for a control, and where the study has none.
	control *plannedAttack
}

// chooseAttacks returns the listed attacks, and then the controls that they lack.
func (s *Settings) chooseAttacks(env *study.Env, counters int) ([]*plannedAttack, error) {
	if s.Attacks == nil {
		s.Attacks = []string{"random", "gelling", "nettack", "topksub"}
		for _, a := range env.DefinedAttacks() {
			s.Attacks = list.Including(s.Attacks, a.Name)
		}
	}
	listed, err := env.Attacks("attacks", s.Attacks)
	if err != nil {
		return nil, err
	}
	var planned []*plannedAttack
	for _, a := range listed {
		if a.AsksCounter() && counters == 0 {
			env.Noticef("attack %s is left out: it needs a [[counter]] to ask", a.Name)
			continue
		}
		planned = append(planned, &plannedAttack{Attack: a, modes: s.cellsOf(env, a)})
	}
	controlOf := func(a *plannedAttack) *plannedAttack {
		control, _ := list.Find(planned, func(other *plannedAttack) bool { return other.Is(a.Control()) })
		return control
	}
	for _, a := range planned {
		// The built-in attacks that only add call for no control, so that a config of the first release gives the rows that it gave.
		if controlOf(a) == nil && (a.Defined || a.Removes()) {
			env.Noticef("%s runs too, as the control of %s", a.Control().Name, a.Name)
			planned = append(planned, &plannedAttack{Attack: a.Control(), modes: map[scope][]mode{}})
		}
	}
	for _, a := range planned {
		if a.control = controlOf(a); a.control == nil || a.control.Is(a.Attack) {
			a.control = nil
			continue
		}
		for scope, modes := range a.modes {
			for _, mode := range modes {
				a.control.modes[scope] = list.Including(a.control.modes[scope], mode)
			}
		}
	}
	return planned, nil
}

func (s *Settings) cellsOf(env *study.Env, a *study.Attack) map[scope][]mode {
	if a.AsksCounter() || a.PerQuery() {
		reason := "asks a frozen counter about one query at a time"
		if a.PerQuery() {
			reason = "has a file for each test query"
		}
		if !slices.Equal(s.Scopes, []scope{queryScope}) || !slices.Equal(s.Modes, []mode{frozen}) {
			env.Noticef("%s %s, so it runs in query scope and frozen mode alone", a.Name, reason)
		}
		return map[scope][]mode{queryScope: {frozen}}
	}
	cells := map[scope][]mode{}
	for _, scope := range s.Scopes {
		cells[scope] = slices.Clone(s.Modes)
	}
	return cells
}

// checkAttacks refuses, before any work, files of changes that do not fit the data set.
func (p *planner) checkAttacks(ctx context.Context) error {
	for _, a := range p.attacks {
		if err := p.env.CheckChanges(ctx, a.Attack, p.data, queriesOf(p.tests), slices.Max(p.Budgets)); err != nil {
			return err
		}
	}
	for _, c := range p.counters {
		for _, a := range c.TrainsOn {
			if err := p.env.CheckChanges(ctx, a, p.data, queriesOf(p.adversarialBatches(c)), c.AdversarialBudget); err != nil {
				return err
			}
		}
	}
	return nil
}

func (a *plannedAttack) record() records.Attack {
	r := records.Attack{Name: a.Name, Kind: a.Kind, Moves: a.AllowedMoves().String()}
	if a.Keep != attacks.KeepAny {
		r.Keep = a.Keep.String()
	}
	if a.AsksCounter() {
		r.Asks = cmp.Or(a.Asks, attacks.DefaultAsks)
	}
	if a.control != nil {
		r.Control = a.control.Name
	}
	return r
}

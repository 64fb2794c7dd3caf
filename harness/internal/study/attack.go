package study

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/harness/internal/config"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
)

// AttackKeys are the keys that every [[attack]] table has.
type AttackKeys struct {
	Name  string        `toml:"name"`
	Kind  string        `toml:"kind"`
	Moves attacks.Moves `toml:"moves,omitzero"`
	Asks  int           `toml:"asks,omitzero"`
	Keep  attacks.Keep  `toml:"keep,omitzero"`
}

// Attack is one [[attack]] table, or a built-in method with its defaults.
type Attack struct {
	AttackKeys
	Method attacks.Attack
	// Defined says that it comes from a table.
	Defined bool

	used bool
}

// BuiltIn returns a built-in method with its defaults.
func BuiltIn(method attacks.Attack) *Attack {
	name := method.Traits().Name
	return &Attack{AttackKeys: AttackKeys{Name: name, Kind: name}, Method: method}
}

// Options returns the options for a budget, without a seed, steps or a counter. It leaves
// out what the attack does not read or would do anyway, so that equal work has equal keys.
func (a *Attack) Options(budget int, semantics graph.Semantics) attacks.Options {
	traits, o := a.Method.Traits(), attacks.Options{K: budget, Keep: a.Keep}
	if a.Moves != cmp.Or(traits.Moves, attacks.AddEdge) {
		o.Moves = a.Moves
	}
	if a.Asks != attacks.DefaultAsks {
		o.Asks = a.Asks
	}
	if traits.AsksCounter || traits.Keeps != attacks.KeepAny {
		o.Semantics = semantics
	}
	return o
}

// AllowedMoves returns the kinds of change that the attack may make.
func (a *Attack) AllowedMoves() attacks.Moves {
	return cmp.Or(a.Moves, a.Method.Traits().Moves, attacks.AddEdge)
}

// Removes reports whether the attack may take an edge away.
func (a *Attack) Removes() bool { return a.AllowedMoves() != attacks.AddEdge }

// AsksCounter reports whether the attack needs a trained counter to ask.
func (a *Attack) AsksCounter() bool { return a.Method.Traits().AsksCounter }

const allMoves = attacks.AddEdge | attacks.RemoveEdge | attacks.Rewire

// Control returns the random attack that makes the same kinds of change.
func (a *Attack) Control() *Attack { return controlFor(a.AllowedMoves()) }

// Is reports whether the attack is the given control, under whatever name.
func (a *Attack) Is(control *Attack) bool {
	return a.Kind == control.Kind && a.AllowedMoves() == control.AllowedMoves()
}

func controlFor(moves attacks.Moves) *Attack {
	kind := cmp.Or(map[attacks.Moves]string{attacks.AddEdge: "random", attacks.RemoveEdge: "random-remove"}[moves], "random-mixed")
	method, _ := attacks.Lookup(kind)
	control := BuiltIn(method)
	if moves != control.AllowedMoves() {
		control.Name, control.Moves = "random-"+strings.ReplaceAll(moves.String(), ",", "-"), moves
	}
	return control
}

// AddAttack checks an [[attack]] table and makes it known.
func (e *Env) AddAttack(table config.Table) (err error) {
	a := &Attack{Defined: true}
	// The kind decides which other keys there are, so it is read first.
	if err := table.Only("name", "kind").Decode(&a.AttackKeys); err != nil {
		return err
	}
	a.Kind = cmp.Or(a.Kind, a.Name)
	a.Name = cmp.Or(a.Name, a.Kind)
	if kinds := attacks.MethodNames(); !table.Has("kind") && !slices.Contains(kinds, a.Kind) {
		return table.Errorf("", "kind is missing; it is one of %s", strings.Join(kinds, ", "))
	} else if !slices.Contains(kinds, a.Kind) {
		return table.Errorf("kind", "%q is not one of %s%s", a.Kind, strings.Join(kinds, ", "), config.Suggest(a.Kind, kinds))
	}
	if err := table.Decode(&a.AttackKeys); err != nil {
		return err
	}
	if a.Method, err = attacks.Lookup(a.Kind); err != nil {
		return table.Locate(err)
	}
	if err := cmp.Or(a.checkSettings(table), table.Locate(e.checkAttackName(a))); err != nil {
		return err
	}
	e.attacks = append(e.attacks, a)
	return nil
}

func (a *Attack) checkSettings(table config.Table) error {
	if table.Has("asks") && a.Asks < 1 {
		return table.Errorf("asks", "is %d; it must be at least 1", a.Asks)
	}
	for _, setting := range []struct {
		key   string
		alone attacks.Options
	}{{"moves", attacks.Options{Moves: a.Moves}}, {"keep", attacks.Options{Keep: a.Keep}}, {"asks", attacks.Options{Asks: a.Asks}}} {
		if err := a.Method.Traits().Check(setting.alone); err != nil {
			return table.Errorf(setting.key, "%w", err)
		}
	}
	return nil
}

// checkAttackName lets a table take a method's name only to change that method's settings.
func (e *Env) checkAttackName(a *Attack) error {
	if slices.ContainsFunc(e.attacks, func(other *Attack) bool { return other.Name == a.Name }) {
		return fmt.Errorf("name %q is taken by an earlier attack", a.Name)
	}
	if a.Name == records.Clean {
		return fmt.Errorf("name %q stands for the clean graph; choose another", a.Name)
	}
	if a.Name != a.Kind && slices.Contains(attacks.MethodNames(), a.Name) {
		return fmt.Errorf("name %q is that of another method; choose a new one", a.Name)
	}
	for moves := attacks.AddEdge; moves <= allMoves; moves++ {
		if control := controlFor(moves); control.Name == a.Name && !a.Is(control) {
			return fmt.Errorf("name %q is that of the control for the moves %s; choose another", a.Name, moves)
		}
	}
	return CheckName(a.Name)
}

// DefinedAttacks returns every [[attack]].
func (e *Env) DefinedAttacks() []*Attack { return e.attacks }

// Attacks returns the attacks that the list under a key names: [[attack]] tables, or else built-in methods.
func (e *Env) Attacks(key string, names []string) ([]*Attack, error) {
	if names == nil {
		return nil, nil
	}
	known := slices.Clone(e.attacks)
	for _, method := range attacks.Methods() {
		if !slices.ContainsFunc(e.attacks, func(a *Attack) bool { return a.Name == method.Traits().Name }) {
			known = append(known, BuiltIn(method))
		}
	}
	picked, err := pick(key, names, known, func(a *Attack) string { return a.Name })
	for _, a := range picked {
		a.used = true
	}
	return picked, err
}

// NoteUnusedAttacks tells the user of each [[attack]] that no list has named. Call it after planning.
func (e *Env) NoteUnusedAttacks() {
	for _, a := range list.Where(e.attacks, func(a *Attack) bool { return !a.used }) {
		e.Noticef("attack %s is defined but does not run: list it under attacks", a.Name)
	}
}

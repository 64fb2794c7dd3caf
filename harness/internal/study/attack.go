package study

import (
	"cmp"
	"context"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/harness/internal/config"
	"github.com/countercheck/countercheck/harness/internal/userattack"
	"github.com/countercheck/countercheck/internal/keys"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/program"
	"github.com/countercheck/countercheck/internal/records"
)

// The kinds of users' attacks.
const (
	fileKind     = "file"
	externalKind = "external"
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

	// Own points to the keys of a file or an external attack, and is nil for a built-in method.
	Own any

	table config.Table
	used  bool
	// provided is the fingerprint of an attack that the calling program brought.
	provided string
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
func (e *Env) AddAttack(table config.Table) error {
	a := &Attack{Defined: true, table: table}
	// The kind decides which other keys there are, so it is read first.
	if err := table.Only("name", "kind").Decode(&a.AttackKeys); err != nil {
		return err
	}
	a.Kind = cmp.Or(a.Kind, a.Name)
	a.Name = cmp.Or(a.Name, a.Kind)
	if kinds := slices.Concat(attacks.MethodNames(), []string{fileKind, externalKind}, list.Map(e.Provided.Attacks, nameOf)); !table.Has("kind") && !slices.Contains(kinds, a.Kind) {
		return table.Errorf("", "kind is missing; it is one of %s", strings.Join(kinds, ", "))
	} else if !slices.Contains(kinds, a.Kind) {
		return table.Errorf("kind", "%q is not one of %s%s", a.Kind, strings.Join(kinds, ", "), config.Suggest(a.Kind, kinds))
	}
	if err := a.configure(e); err != nil {
		return err
	}
	if err := cmp.Or(a.checkSettings(), table.Locate(e.checkAttackName(a))); err != nil {
		return err
	}
	e.attacks = append(e.attacks, a)
	return nil
}

// configure reads the rest of the table, and makes the method.
func (a *Attack) configure(e *Env) (err error) {
	switch a.Kind {
	case fileKind:
		a.Own = &userattack.FileSettings{}
	case externalKind:
		a.Own = new(userattack.DefaultExternal())
	}
	common := a.table
	if a.Own != nil {
		common, _ = a.table.Claim(keys.Of(a.Own)...)
		if err := a.table.Only(keys.Of(a.Own)...).Decode(a.Own); err != nil {
			return err
		}
	}
	if err := common.Decode(&a.AttackKeys); err != nil {
		return err
	}
	switch own := a.Own.(type) {
	case *userattack.FileSettings:
		own.Keep = a.Keep
		a.Method, err = userattack.NewFile(a.Name, *own, e.Dir)
	case *userattack.ExternalSettings:
		a.Method, err = userattack.NewExternal(a.Name, *own, e.Dir)
	default:
		var isProvided bool
		if a.Method, isProvided = e.Provided.attack(a.Kind); isProvided {
			a.provided, err = identify(reflect.ValueOf(&a.Method))
		} else {
			a.Method, err = attacks.Lookup(a.Kind)
		}
	}
	return a.table.Locate(err)
}

// Fingerprint changes with the files and own settings of a user's attack, and is empty for a built-in method.
func (a *Attack) Fingerprint() string {
	if user, ok := a.Method.(interface{ Fingerprint() string }); ok {
		return a.provided + user.Fingerprint()
	}
	return a.provided
}

// Run is attacks.Run. It fails if the files of an external attack are not those of its Fingerprint throughout.
func (a *Attack) Run(ctx context.Context, g *graph.Graph, queries []*graph.Pattern, o attacks.Options) (result attacks.Result, err error) {
	run := func() (err error) {
		result, err = attacks.Run(ctx, a.Method, g, queries, o)
		return err
	}
	if external, ok := a.Method.(*userattack.External); ok {
		err = external.Guard(run)
	} else {
		err = run()
	}
	return result, err
}

// Watch holds the files of an external attack that some study runs, and is nil for any other attack.
func (a *Attack) Watch() *program.Watch {
	if external, ok := a.Method.(*userattack.External); ok && a.used {
		return external.Watch()
	}
	return nil
}

// PerQuery reports whether the attack is a folder with a file of changes for each query.
func (a *Attack) PerQuery() bool {
	file, ok := a.Method.(*userattack.File)
	return ok && file.PerQuery()
}

// CheckChanges refuses the files of an attack that do not fit the data set, the queries or the largest budget.
func (e *Env) CheckChanges(ctx context.Context, a *Attack, d *Dataset, queries []*graph.Pattern, largestBudget int) error {
	file, ok := a.Method.(*userattack.File)
	if !ok {
		return nil
	}
	notices, err := file.Check(ctx, d.Graph, queries, a.Options(largestBudget, d.Semantics))
	if err != nil {
		return a.table.Errorf("path", "on %s, %w", d.Name, err)
	}
	e.notice(notices)
	return nil
}

func (a *Attack) checkSettings() error {
	if a.table.Has("asks") && a.Asks < 1 {
		return a.table.Errorf("asks", "is %d; it must be at least 1", a.Asks)
	}
	for _, setting := range []struct {
		key   string
		alone attacks.Options
	}{{"moves", attacks.Options{Moves: a.Moves}}, {"keep", attacks.Options{Keep: a.Keep}}, {"asks", attacks.Options{Asks: a.Asks}}} {
		if err := a.Method.Traits().Check(setting.alone); err != nil {
			return a.table.Errorf(setting.key, "%w", err)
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

// AttacksWithoutCounter is Attacks for a study that has no counter to ask. The list may be empty.
func (e *Env) AttacksWithoutCounter(key string, names []string) ([]*Attack, error) {
	if len(names) == 0 {
		return nil, nil
	}
	picked, err := e.Attacks(key, names)
	if a, asks := list.Find(picked, (*Attack).AsksCounter); asks {
		return nil, fmt.Errorf("%s: %s asks a counter, and this study has none; list it under [robustness]", key, a.Name)
	}
	return picked, err
}

// IsFile reports whether the attack's changes were made elsewhere, for one graph.
func (a *Attack) IsFile() bool { return a.Kind == fileKind }

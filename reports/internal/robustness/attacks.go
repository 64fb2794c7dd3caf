package robustness

import (
	"cmp"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/reports/internal/page"
)

// askingSetting is the only one in which an attack asks the counter.
var askingSetting = setting{"query", "frozen"}

// addingControl is the control of the attacks that only add, as all do that the records do not describe.
const addingControl = "random"

func (r study) attack(name string) records.Attack {
	if a, ok := list.Find(r.AttackSettings, func(a records.Attack) bool { return a.Name == name }); ok {
		return a
	}
	a := records.Attack{Name: name, Kind: name, Moves: "add"}
	if name != addingControl && name != records.Clean {
		a.Control = addingControl
	}
	return a
}

func (b *scoreboard) asks(attack string) bool { return b.records.attack(attack).Asks > 0 }

// removes is true for rewiring too.
func (b *scoreboard) removes(attack string) bool { return b.records.attack(attack).Moves != "add" }

func (b *scoreboard) isControl(attack string) bool {
	return slices.Contains([]string{addingControl, "random-remove", "random-mixed"}, b.records.attack(attack).Kind)
}

func (b *scoreboard) askingAttacks() []string { return list.Where(b.attacks, b.asks) }

func (b *scoreboard) onlyAdds() bool { return !slices.ContainsFunc(b.whole.attacks, b.removes) }

// changesName names a column or an axis. A study that only adds keeps the name that programs know.
func (b *scoreboard) changesName() string {
	if b.onlyAdds() {
		return "added edges"
	}
	return "changes"
}

func changes(n int) string { return page.Counted(n, "change", "changes") }

// targets returns the counters that an attack asked, or one empty name if it asks none.
func (b *scoreboard) targets(attack string) []string {
	asked := list.Distinct(list.Where(b.cases, func(t *records.Truth) bool { return t.Attack == attack }), func(t *records.Truth) string { return t.Against })
	inOrder := list.Where(b.counterNames(), func(name string) bool { return slices.Contains(asked, name) })
	return list.Distinct(append(inOrder, list.Where(asked, func(name string) bool { return name == "" || b == b.whole || b.showsCounter(name) })...), func(name string) string { return name })
}

// target is the counter whose changes stand for an attack's where there is room for one set: the featured one, if it was asked.
func (b *scoreboard) target(attack string) string {
	if !b.asks(attack) {
		return ""
	}
	name, _ := list.Find(append([]string{b.featured()}, b.counterNames()...), func(counter string) bool {
		return b.growths[trial{counter, attack, b.budget, setting{scope: askingSetting.scope}}].cases() > 0
	})
	return name
}

// aimed names an attack with its target.
func (b *scoreboard) aimed(attack string) string {
	if target := b.target(attack); target != "" {
		return b.attackName(attack) + " against " + b.counterName(target)
	}
	return b.attackName(attack)
}

func (b *scoreboard) targetNote(scope string) string {
	if scope != askingSetting.scope {
		return ""
	}
	return strings.Join(page.SentenceOver(list.Map(b.askingAttacks(), b.aimed), " An attack that asks finds other changes for each counter; shown here:", "."), "")
}

// runsIn reports whether the study tries an attack in a setting, on any counter. A control may run only
// where its attack does. Where the records describe no attack, each belongs in every setting.
func (b *scoreboard) runsIn(attack string, s setting) bool {
	if b.asks(attack) {
		return s == askingSetting
	}
	return len(b.records.AttackSettings) == 0 && s != setting{} || b.planned[trial{attack: attack, setting: s}]
}

// omitted reports whether the study left a case out on purpose for a counter. It holds for all seeds.
func (b *scoreboard) omitted(counter string, c records.Case, mode string) bool {
	return slices.ContainsFunc(b.omissions, func(o records.Omission) bool {
		return o.Counter == counter && o.Attack == c.Attack && cmp.Or(o.Budget, c.Budget) == c.Budget && cmp.Or(o.Scope, c.Scope) == c.Scope &&
			cmp.Or(o.Mode, mode) == mode && (o.Against == "" || o.Against == counter || o.Against == c.Against)
	})
}

// tried returns the attacks of a setting that a counter met on every test case, and those that it was spared in whole or in part.
func (b *scoreboard) tried(counter string, s setting) (met, spared []string) {
	for _, attack := range list.Where(b.attacks, func(attack string) bool { return b.runsIn(attack, s) }) {
		complete := func(budget int) bool {
			if b.omitted(counter, records.Case{Attack: attack, Budget: budget, Scope: s.scope}, s.mode) {
				return false // one seed's omission leaves no counter with more cases than another
			}
			cases := b.errorsOf(counter, attack, budget, s).cases()
			if b.asks(attack) {
				return cases >= b.cleanErrors(counter).cases()
			}
			return !slices.ContainsFunc(b.whole.counterNames(), func(other string) bool { return b.errorsOf(other, attack, budget, s).cases() > cases })
		}
		lacking := slices.ContainsFunc(b.budgets, func(budget int) bool { return budget <= b.budget && !complete(budget) })
		if lacking || b.errorsOf(counter, attack, b.budget, s).cases() == 0 {
			spared = append(spared, attack)
		} else {
			met = append(met, attack)
		}
	}
	return met, spared
}

func (b *scoreboard) attacksTable() table.Table {
	t := table.Table{Name: page.NameOf("attacks", b.dataset), Title: "The attacks that were tried on " + b.dataset,
		Columns: []string{"attack", "kind", "moves", "keep", "asks", "control", "settings", "spared"},
		Note: "Keep: what the changes must leave of the true count. Asks: the most estimates that it may request for a query. " +
			"Control: the random attack with the same kind of change. Spared: the counters that did not meet it in full."}
	for _, name := range b.attacks {
		a, settings := b.records.attack(name), list.Where(b.settings, func(s setting) bool { return b.runsIn(name, s) })
		spared := list.Where(b.counterNames(), func(counter string) bool {
			return slices.ContainsFunc(settings, func(s setting) bool { return slices.Contains(b.standing(counter, s).spared, name) })
		})
		where := strings.Join(list.Map(settings, setting.String), "; ")
		if len(settings) == len(b.settings) {
			where = "all"
		}
		t.Add(b.attackCell(name), table.Text(a.Kind), table.Text(a.Moves), table.Text(cmp.Or(a.Keep, "any")), table.Int(a.Asks),
			b.attackCell(a.Control), table.Text(where), b.counterCell(spared...))
	}
	return t
}

func (b *scoreboard) askingText() string {
	if asking := b.askingAttacks(); len(asking) > 0 {
		return "Attacks that ask the counter (" + b.attackList(asking) + ") ran in query scope and frozen mode alone, so errors in other settings may be lower only for lack of them. "
	}
	return ""
}

func (b *scoreboard) omissionsTable() table.Table {
	t := table.Table{Name: page.NameOf("omissions", b.dataset), Title: "What counters were spared on " + b.dataset, Columns: []string{"counter", "attacks", "reason"}}
	for _, same := range list.Groups(b.omissions, func(o records.Omission) [2]string { return [2]string{o.Counter, o.Reason} }) {
		attacks := list.Distinct(same, func(o records.Omission) string { return o.Attack })
		t.Add(b.counterCell(same[0].Counter), b.attackCell(attacks...), table.Text(same[0].Reason))
	}
	return t
}

func (b *scoreboard) missingControls() []string {
	uncontrolled := list.Where(b.attacks, func(attack string) bool {
		return !b.isControl(attack) && !slices.Contains(b.whole.attacks, b.records.attack(attack).Control)
	})
	return page.SentenceOver(list.Map(uncontrolled, b.attackName), "On "+b.named()+", no random attack makes the same kind of change as", ", so no test says whether the harm is more than chance.")
}

package robustness

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/reports/internal/page"
)

// View is reports.View.
type View struct {
	Counters, Attacks []string
	Names             map[string]string
}

// cleanName is what people read for the attack records.Clean.
const cleanName = "clean"

func (r study) counterNames() []string {
	names := list.Distinct(r.Counters, func(c records.Counter) string { return c.Name })
	for _, e := range r.Estimates {
		names = list.Including(names, e.Counter)
	}
	return names
}

func (r study) attackNames() []string {
	names := list.Distinct(r.AttackSettings, func(a records.Attack) string { return a.Name })
	for _, t := range r.Truths {
		names = list.Including(names, t.Attack)
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == records.Clean })
}

// Check refuses names that the study lacks, and display names that would not tell two things apart.
func (v View) Check(measured *records.Robustness) error {
	counters, attacks := study{measured}.counterNames(), study{measured}.attackNames()
	for _, c := range []struct {
		what         string
		given, known []string
	}{
		{"counter", v.Counters, counters},
		{"attack", v.Attacks, slices.Concat(attacks, []string{cleanName, records.Clean})},
		{"counter or attack", slices.Sorted(maps.Keys(v.Names)), slices.Concat(counters, attacks)},
	} {
		if name, found := list.Find(c.given, func(name string) bool { return !slices.Contains(c.known, name) }); found {
			known := list.Where(c.known, func(name string) bool { return name != records.Clean })
			return fmt.Errorf("the run has no %s %q; it has %s", c.what, name, page.Listed(known))
		}
	}
	all := slices.Concat(list.Where(counters, v.showsCounter), attacks, []string{cleanName})
	for _, name := range slices.Sorted(maps.Keys(v.Names)) {
		if strings.TrimSpace(v.Names[name]) == "" {
			return fmt.Errorf("the new name of %q is empty", name)
		}
		if other, found := list.Find(all, func(other string) bool { return other != name && v.counterName(other) == v.Names[name] }); found {
			return fmt.Errorf("%q and %q would both be shown as %q", name, other, v.Names[name])
		}
	}
	return nil
}

func (v View) showsCounter(name string) bool {
	return len(v.Counters) == 0 || slices.Contains(v.Counters, name)
}

func (v View) showsAttack(name string) bool {
	return len(v.Attacks) == 0 || name == records.Clean || slices.Contains(v.Attacks, name)
}

func (v View) counterName(counter string) string { return cmp.Or(v.Names[counter], counter) }

func (v View) attackName(attack string) string {
	if attack == records.Clean {
		return cleanName
	}
	return cmp.Or(v.Names[attack], attack)
}

func (v View) counterList(counters []string) string {
	return page.Listed(list.Map(counters, v.counterName))
}
func (v View) attackList(attacks []string) string {
	return page.Listed(list.Map(attacks, v.attackName))
}

func namesCell(names []string, shown func(string) string) table.Cell {
	return table.Text(strings.Join(names, ", ")).As(strings.Join(list.Map(names, shown), ", "))
}

func (v View) counterCell(counters ...string) table.Cell { return namesCell(counters, v.counterName) }
func (v View) attackCell(attacks ...string) table.Cell   { return namesCell(attacks, v.attackName) }

// labels has the display name of each series, group, row and column that stands for a counter or an attack.
func (v View) labels(r study) map[string]string {
	labels := map[string]string{records.Clean: cleanName}
	for _, attack := range r.attackNames() {
		labels[attack], labels[controlLabel(attack)] = v.attackName(attack), controlLabel(v.attackName(attack))
	}
	for _, counter := range r.counterNames() {
		labels[counter], labels[counter+sparedMark] = v.counterName(counter), v.counterName(counter)+sparedMark
	}
	return labels
}

// label gives every figure the display names.
func (v View) label(r study, s *page.Section) {
	labels := v.labels(r)
	for _, p := range s.Parts {
		for i := range p.Figures {
			p.Figures[i].Names = labels
		}
		for i := range p.MoreFigures {
			p.MoreFigures[i].Names = labels
		}
	}
}

// headings has the display names of columns that stand for counters or attacks.
func headings(names []string, shown func(string) string) map[string]string {
	all := map[string]string{}
	for _, name := range names {
		all[name] = shown(name)
	}
	return all
}

// chosen returns the board with only the view's counters and attacks. It keeps the whole board's tests,
// so that leaving some out makes no other significant.
func (b *scoreboard) chosen() *scoreboard {
	if len(b.Counters)+len(b.Attacks) == 0 {
		return b
	}
	c := *b
	c.historiesOf, c.standingsOf = map[trial][]history{}, map[trial]standing{}
	c.counters = list.Where(b.counters, func(x records.Counter) bool { return b.showsCounter(x.Name) })
	slices.SortStableFunc(c.counters, func(x, y records.Counter) int {
		return slices.Index(b.Counters, x.Name) - slices.Index(b.Counters, y.Name)
	})
	c.attacks = list.Where(b.attacks, b.showsAttack)
	c.settings = list.Where(b.settings, func(s setting) bool {
		return slices.ContainsFunc(c.attacks, func(attack string) bool { return b.runsIn(attack, s) })
	})
	if len(c.settings) == 0 {
		c.settings = []setting{{}}
	}
	c.scopes = list.Where(b.scopes, func(scope string) bool {
		return slices.ContainsFunc(c.settings, func(s setting) bool { return s.scope == scope })
	})
	c.omissions = list.Where(b.omissions, func(o records.Omission) bool { return b.showsCounter(o.Counter) && b.showsAttack(o.Attack) })
	c.claims = list.Where(b.claims, func(x claim) bool { return b.showsCounter(x.counter) && b.showsAttack(paperAttack) })
	return &c
}

// leftOut lists the study's attacks that the view hides.
func (b *scoreboard) leftOut() []string {
	return list.Where(b.whole.attacks, func(attack string) bool { return !b.showsAttack(attack) })
}

// leftOutNote belongs under whatever shows a worst case.
func (b *scoreboard) leftOutNote() string {
	if len(b.leftOut()) == 0 {
		return ""
	}
	return " The study also ran " + b.attackList(b.leftOut()) + ", which this leaves out, so worst cases may be too low."
}

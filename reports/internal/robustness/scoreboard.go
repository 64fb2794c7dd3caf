package robustness

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
)

// setting is a scope and a mode.
type setting struct{ scope, mode string }

var paperSetting = setting{"workload", "retrain"}

func (s setting) String() string {
	switch {
	case s.scope == "":
		return "clean graph"
	case s.mode == "":
		return s.scope + " scope"
	}
	return s.scope + " scope, " + s.mode
}

// settings returns the settings that have estimates, or one empty setting if only the clean graph has.
func (r study) settings() []setting {
	attacked := list.Where(r.Estimates, func(e records.Estimate) bool { return e.Attack != records.Clean })
	seen := list.Distinct(attacked, func(e records.Estimate) setting { return setting{e.Scope, e.Mode} })
	if len(seen) == 0 {
		return []setting{{}}
	}
	return slices.SortedFunc(slices.Values(seen), func(a, b setting) int {
		return cmp.Or(records.CompareScopes(a.scope, b.scope), records.CompareModes(a.mode, b.mode))
	})
}

// trial is a counter facing an attack.
type trial struct {
	counter, attack string
	budget          int
	setting
}

// scoreboard is one data set's test split, arranged for the report. Every
// table, figure and finding reads its samples, in which a shape counts once and a failure ranks last.
type scoreboard struct {
	View
	whole    *scoreboard // with all counters and attacks, whatever the view chooses
	records  study
	dataset  string
	counters []records.Counter
	attacks  []string // without Clean
	scopes   []string
	settings []setting
	sizes    []int
	budgets  []int
	budget   int // the one that the main tables and figures show

	omissions    []records.Omission
	runs         map[records.Case]*records.AttackRun
	shapes       map[string]string
	truths       map[records.Case]*records.Truth
	clean, cases []*records.Truth               // cases has the attacked ones too
	estimates    map[string][]*records.Estimate // by counter
	missing      map[string]int                 // cases without even a record of failure, by counter
	tookPart     map[trial]bool                 // by counter and setting, under attacks that ask no counter
	planned      map[trial]bool                 // by attack and setting: some counter has an estimate or an omission

	errors  map[trial]sample
	growths map[trial]sample // without mode; the counter is the one that the attack asked
	tests   map[trial]*pairedTest
	claims  []claim
	guess   sample // the clean errors of guessing the median training count

	// These are filled when first needed, by counter and setting.
	historiesOf map[trial][]history
	standingsOf map[trial]standing
}

func (r study) scoreboard(dataset string, truths map[records.Case]*records.Truth, v View) *scoreboard {
	b := &scoreboard{View: v, records: r, dataset: dataset, settings: r.settings(), shapes: r.shapesOf(dataset), truths: truths,
		estimates: map[string][]*records.Estimate{}, missing: map[string]int{}, tookPart: map[trial]bool{}, errors: map[trial]sample{}, growths: map[trial]sample{},
		planned: map[trial]bool{}, runs: map[records.Case]*records.AttackRun{}, historiesOf: map[trial][]history{}, standingsOf: map[trial]standing{}}
	b.whole = b
	b.addTruths()
	b.addAttacks()
	names := list.Distinct(r.Counters, func(c records.Counter) string { return c.Name })
	for i, e := range r.Estimates {
		if t := truths[e.Case]; e.Dataset == dataset && t != nil && t.Split == records.TestSplit {
			names, b.estimates[e.Counter] = list.Including(names, e.Counter), append(b.estimates[e.Counter], &r.Estimates[i])
			b.planned[trial{attack: e.Attack, setting: setting{e.Scope, e.Mode}}] = true
			if e.Against == "" {
				b.tookPart[trial{counter: e.Counter, setting: setting{e.Scope, e.Mode}}] = true
			}
		}
	}
	for _, name := range list.Where(names, func(name string) bool { return len(b.estimates[name]) > 0 }) {
		c, _ := list.Find(r.Counters, func(c records.Counter) bool { return c.Name == name })
		c.Name = name
		b.counters = append(b.counters, c)
		b.addErrors(name)
	}
	b.tests, b.claims = b.testsAgainstControls(end{}), b.judgeClaims()
	b.guess = b.medianGuess()
	return b
}

func (b *scoreboard) addTruths() {
	growths := map[trial][]score{}
	for i := range b.records.Truths {
		t := &b.records.Truths[i]
		if t.Dataset != b.dataset || t.Split != records.TestSplit {
			continue
		}
		if b.cases, b.sizes = append(b.cases, t), list.Including(b.sizes, t.Size); t.Attack == records.Clean {
			b.clean = append(b.clean, t)
			continue
		}
		b.attacks, b.budgets, b.scopes = list.Including(b.attacks, t.Attack), list.Including(b.budgets, t.Budget), list.Including(b.scopes, t.Scope)
		if before := b.truths[t.Clean()]; before != nil {
			key := trial{t.Against, t.Attack, t.Budget, setting{scope: t.Scope}}
			growths[key] = append(growths[key], score{truth: t, clean: before, shape: b.shapeOf(t.Query)})
		}
	}
	for key, scores := range growths {
		b.growths[key] = newSample(scores, score.growth)
	}
	slices.Sort(b.sizes)
	slices.Sort(b.budgets)
	slices.SortFunc(b.scopes, records.CompareScopes)
	if b.budget = paperBudget; len(b.budgets) > 0 && !slices.Contains(b.budgets, paperBudget) {
		b.budget = slices.Max(b.budgets)
	}
}

// addAttacks indexes the runs, and adds the attacks that have no true count.
func (b *scoreboard) addAttacks() {
	for i, run := range b.records.Attacks {
		if run.Dataset == b.dataset {
			b.runs[run.Case] = &b.records.Attacks[i]
		}
	}
	b.omissions = list.Where(b.records.Omissions, func(o records.Omission) bool { return o.Dataset == b.dataset })
	for _, o := range b.omissions {
		b.planned[trial{attack: o.Attack, setting: setting{o.Scope, o.Mode}}] = true
	}
	for _, a := range b.records.AttackSettings {
		b.attacks = list.Including(b.attacks, a.Name)
	}
	slices.SortFunc(b.attacks, func(x, y string) int { return records.CompareCases(records.Case{Attack: x}, records.Case{Attack: y}) })
}

// runBehind returns the run that made a case's changes: one of its own, or that of the whole workload. It is nil if there is none.
func (b *scoreboard) runBehind(c records.Case) *records.AttackRun {
	shared := c
	shared.Query = ""
	return cmp.Or(b.runs[c], b.runs[shared])
}

// expected returns the settings in which a counter must answer a case: all of its scope that the counter and the attack took part in.
// Changes that were found by asking are only for the counter that was asked.
func (b *scoreboard) expected(counter string, t *records.Truth) []setting {
	if t.Attack == records.Clean {
		return []setting{{}}
	}
	if t.Against == counter {
		return []setting{askingSetting}
	} else if t.Against != "" {
		return nil
	}
	return list.Where(b.settings, func(s setting) bool {
		return s.scope == t.Scope && b.tookPart[trial{counter: counter, setting: s}] && b.runsIn(t.Attack, s)
	})
}

// addErrors scores each case that a counter must answer. One without a record is as unanswered as one that failed.
func (b *scoreboard) addErrors(counter string) {
	type question struct {
		truth *records.Truth
		mode  string
	}
	answers, scores := map[question]*records.Estimate{}, map[trial][]score{}
	for _, e := range b.estimates[counter] {
		answers[question{b.truths[e.Case], e.Mode}] = e
	}
	for _, t := range b.cases {
		for _, s := range b.expected(counter, t) {
			e := answers[question{t, s.mode}]
			if e == nil && b.omitted(counter, t.Case, s.mode) {
				continue
			} else if e == nil {
				b.missing[counter]++
			}
			key := trial{counter, t.Attack, t.Budget, s}
			scores[key] = append(scores[key], b.scoreOf(t, e))
		}
	}
	for key, cases := range scores {
		b.errors[key] = newSample(cases, score.qError)
	}
}

// scoreOf takes a missing estimate for a failure.
func (b *scoreboard) scoreOf(t *records.Truth, e *records.Estimate) score {
	x := score{truth: t, shape: b.shapeOf(t.Query), against: 1, unanswered: true}
	if e != nil {
		x.against, x.unanswered, x.exact = max(1, e.Value), e.Failure != "", e.Exact
	}
	return x
}

// errorsOf returns a counter's scores; for the clean graph, budget and setting do not matter.
func (b *scoreboard) errorsOf(counter, attack string, budget int, s setting) sample {
	if attack == records.Clean {
		return b.cleanErrors(counter)
	}
	return b.errors[trial{counter, attack, budget, s}]
}

func (b *scoreboard) cleanErrors(counter string) sample {
	return b.errors[trial{counter: counter, attack: records.Clean}]
}

// retrained reports whether a trial's answers come from a training of their own, whose luck can pass for harm.
func (b *scoreboard) retrained(t trial) bool {
	learnsNothing := b.counter(t.counter).LearnsNothing
	return t.mode == paperSetting.mode && !learnsNothing && !b.whole.repeats(t.counter, t.budget, t.setting)
}

func (b *scoreboard) growthOf(attack string, budget int, scope string) sample {
	return b.growths[trial{b.target(attack), attack, budget, setting{scope: scope}}]
}

func (b *scoreboard) counter(name string) records.Counter {
	c, _ := list.Find(b.whole.counters, func(c records.Counter) bool { return c.Name == name })
	return c
}

func (b *scoreboard) counterNames() []string {
	return list.Map(b.counters, func(c records.Counter) string { return c.Name })
}

func (b *scoreboard) cleanAndAttacks() []string { return append([]string{records.Clean}, b.attacks...) }

// trials lists those that have cases, by counter, with the clean graph first.
func (b *scoreboard) trials() []trial {
	var trials []trial
	for _, c := range b.counters {
		trials = append(trials, trial{counter: c.Name, attack: records.Clean})
		for _, s := range b.settings {
			for _, budget := range b.budgets {
				for _, attack := range b.attacks {
					trials = append(trials, trial{c.Name, attack, budget, s})
				}
			}
		}
	}
	return slices.DeleteFunc(trials, func(t trial) bool { return b.errors[t].cases() == 0 })
}

// trialsOf lists a counter's trials at the main budget.
func (b *scoreboard) trialsOf(counter string) []trial {
	return list.Where(b.trials(), func(t trial) bool { return t.counter == counter && b.atMainBudget(t) })
}

func (b *scoreboard) atMainBudget(t trial) bool {
	return t.attack == records.Clean || t.budget == b.budget
}

// mainSettings are the two ends of the range: by default the perturbation paper's setting and the harshest.
func (b *scoreboard) mainSettings() []setting {
	return slices.Compact([]setting{b.settings[0], b.harshest()})
}

func (b *scoreboard) harshest() setting { return b.settings[len(b.settings)-1] }

// featured is the counter that the report shows in full: the user's own, or else the first. Unless
// the view gives an order, the one that was scored last goes before others of the user's.
func (b *scoreboard) featured() string {
	if len(b.counters) == 0 {
		return ""
	} else if last := b.counters[len(b.counters)-1]; last.Kind == records.ScoredKind && len(b.Counters) == 0 {
		return last.Name
	}
	return b.counters[max(0, slices.IndexFunc(b.counters, isOwn))].Name
}

// featuredSetting is the harshest in which the featured counter met an attack.
func (b *scoreboard) featuredSetting() setting {
	for _, s := range slices.Backward(b.settings) {
		if len(b.standing(b.featured(), s).met) > 0 {
			return s
		}
	}
	return b.harshest()
}

// featuredFirst returns the standings with the featured counter before the others.
func (b *scoreboard) featuredFirst(s setting) []standing {
	others := list.Where(b.standings(s), func(st standing) bool { return st.counter != b.featured() })
	return append([]standing{b.standing(b.featured(), s)}, others...)
}

func isOwn(c records.Counter) bool {
	return c.Own || c.Kind == "external" || c.Kind == records.ScoredKind
}

func isPlainLSS(c records.Counter) bool { return c.Kind == "lss" && len(c.TrainedOn) == 0 }

func budgetName(budget int) string { return fmt.Sprintf("k%d", budget) }
